//! The verdict on one stream, as text and as JSON.

use std::path::Path;

use relflate_conform::spec::block::Token;
use relflate_conform::{Hazards, Mismatch, Profile};
use serde_json::{Map, Value, json};

use super::checked::Checked;
use crate::formats::entries::OVERLAP;
use crate::io::report::print;
use crate::process::failure::{Failure, warn};

const OVERLAP_ID: &str = "overlapping-entry";

/// The verdict goes to standard output, and what is wrong to standard error.
pub fn tell(name: &str, checked: &Checked) -> Result<(), Failure> {
    let Checked { format, profile, report, fault, hint, has_passed, .. } = checked;
    if checked.overlaps {
        warn(&format!("{name}: hazard: {OVERLAP} [{OVERLAP_ID}]"));
    }
    if let Some(why) = &checked.skipped {
        return print(format!("{name}: skipped: {why}"));
    }
    report.hazards.kept().iter().for_each(|hazard| warn(&format!("{name}: hazard: {hazard}")));
    for (id, count) in report.hazards.counts_by_id() {
        if let more @ 1.. = count.saturating_sub(Hazards::KEPT_PER_KIND) {
            warn(&format!("{name}: hazard: {more} more of {id}"));
        }
    }
    let complain = |message, hint| Failure::Data { name: name.to_owned(), message, hint }.report();
    if let Some(mismatch) = report.mismatch {
        complain(mismatch.to_string(), hint.clone().filter(|_| fault.is_none()));
    }
    if let Some(fault) = fault {
        complain(fault.message.clone(), hint.clone());
    }
    let detail = match (fault, report.mismatch, checked.hazard_count()) {
        (Some(fault), ..) => {
            return print(format!(
                "{name}: invalid {format} ({profile}): {}",
                fault.violation.reason().id()
            ));
        }
        (_, Some(mismatch), _) => {
            format!(", but differs from the original at offset {}", mismatch.offset)
        }
        (.., 0) => String::new(),
        (.., 1) if *has_passed => ", with 1 hazard".to_owned(),
        (.., count) if *has_passed => format!(", with {count} hazards"),
        _ => ", but hazards are denied".to_owned(),
    };
    let end = match checked.end {
        _ if report.stops_at_flush => "; it stops at a flush".to_owned(),
        Some(end) => format!("; it ends before byte {end}"),
        None => String::new(),
    };
    print(format!("{name}: valid {format} ({profile}){detail}{end}"))
}

pub fn to_json(path: &Path, checked: &Checked) -> Value {
    let Checked { format, profile, report, is_deflate, fault, hint, has_passed, skipped, .. } =
        checked;
    let violation = fault.as_ref().map(|fault| &fault.violation);
    let hazards = report.hazards.kept().iter().map(|hazard| {
        json!({ "id": hazard.id(), "bit": hazard.bit, "block": hazard.block, "message": hazard.to_string() })
    });
    let overlap = checked.overlaps.then_some(());
    let hazards = hazards.chain(
        overlap.map(|_| json!({ "id": OVERLAP_ID, "bit": 0, "block": 0, "message": OVERLAP })),
    );
    let counts = report.hazards.counts_by_id().map(|(id, count)| (id.to_owned(), count.into()));
    let counts = counts.chain(overlap.map(|_| (OVERLAP_ID.to_owned(), 1.into())));
    let facts = violation.map(|violation| {
        Map::from_iter(
            violation.facts().iter().map(|fact| (fact.name.to_owned(), fact.value.into())),
        )
    });
    let mismatch = report.mismatch.map(|mismatch| mismatch.to_string());
    let message = fault.as_ref().map(|fault| fault.message.clone()).or(mismatch);
    let message = message.or(skipped.as_ref().map(|why| format!("skipped: {why}")));
    json!({
        "file": path.to_string_lossy(),
        "entry": checked.entry,
        "offset": checked.offset,
        "end": checked.end,
        "skipped": skipped,
        "format": format,
        "profile": profile,
        "valid": skipped.is_none().then_some(fault.is_none()),
        "passed": has_passed,
        "reason": violation.map(|violation| violation.reason().id()),
        "bit": violation.map(|violation| violation.bit()),
        "file_bit": checked.file_bit,
        "message": message.unwrap_or_else(|| "valid".to_owned()),
        "member": report.fault.as_ref().filter(|_| *is_deflate).map(|fault| fault.member()),
        "block": report.fault.as_ref().and_then(|fault| fault.block()),
        "path": violation.map(|violation| Vec::from_iter(violation.path().iter().map(|rule| rule.name()))),
        "section": violation.and_then(|violation| violation.section()),
        "facts": facts,
        "hint": hint,
        "hazards": Vec::from_iter(hazards),
        "hazard_counts": Map::from_iter(counts),
        "mismatch": report.mismatch.as_ref().map(mismatch_json),
        "members": is_deflate.then_some(report.members),
        "blocks": is_deflate.then_some(report.blocks),
        "output_bytes": report.output_len,
    })
}

fn mismatch_json(mismatch: &Mismatch) -> Value {
    let token = mismatch.origin.map(|origin| {
        let mut fields = match origin.token {
            Some(Token::Literal(byte)) => json!({ "type": "literal", "literal": byte }),
            Some(Token::Match { length, distance }) => {
                json!({ "type": "match", "length": length.value, "distance": distance.value })
            }
            _ => json!({ "type": "stored" }),
        };
        fields["bit"] = origin.bit.into();
        fields["block"] = origin.block.into();
        fields["output_offset"] = origin.output_offset.into();
        fields
    });
    json!({
        "offset": mismatch.offset, "expected": mismatch.expected, "found": mismatch.found,
        "token": token, "message": mismatch.to_string(),
    })
}

/// A file that cannot be read gets its line too, so that lines and files stay in step.
pub fn unread_json(path: &Path, profile: Profile, failure: &Failure) -> Value {
    let reason = if matches!(failure, Failure::Data { .. }) { "unreadable" } else { "io-error" };
    json!({
        "file": path.to_string_lossy(), "format": null, "profile": profile.name(),
        "valid": false, "passed": false, "reason": reason, "bit": null,
        "message": failure.to_string(), "hazards": [],
    })
}
