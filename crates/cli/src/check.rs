//! `relflate check`.

use std::path::{Path, PathBuf};

use relflate_conform::spec::block::Token;
use relflate_conform::{Checker, Hazards, Mismatch, Profile, Report};
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Outcome, warn};
use crate::inputs::{InputArgs, Reads, Sizes};
use crate::options::{DictionaryArg, ProfileArg, ReadFormat};
use crate::report::{format_of, hint_for, io_failure, print};
use crate::source::Source;
use crate::variants::variant_name;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// The format of the input
    #[arg(long, value_name = "F", default_value = "auto", ignore_case = true)]
    format: ReadFormat,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "strict", ignore_case = true)]
    profile: ProfileArg,
    #[command(flatten)]
    dictionary: DictionaryArg,
    /// Also compare the output with this file
    #[arg(long, value_name = "ORIGINAL")]
    expect: Option<PathBuf>,
    /// Fail on what is valid, but refused by some decoders
    #[arg(long)]
    deny_hazards: bool,
    /// Print one JSON object for each file
    #[arg(long)]
    json: bool,
}

/// All that is known about one file.
struct Checked {
    format: &'static str,
    profile: &'static str,
    report: Report,
    hint: Option<String>,
    has_passed: bool,
}

pub fn run(args: &Args) -> Outcome {
    let inputs = args.inputs.list(Reads::Compressed);
    let is_stdin = |path: &PathBuf| path == Path::new("-");
    if args.expect.as_ref().is_some_and(is_stdin)
        && (inputs.paths.len() != 1 || is_stdin(&inputs.paths[0]))
    {
        return Failure::Usage("--expect - takes one FILE, which is not `-`".to_owned()).report();
    }
    let dictionary = match args.dictionary.load() {
        Ok(dictionary) => dictionary,
        Err(failure) => return failure.report(),
    };
    inputs.for_each(|path| {
        let checked = Source::open_compressed(path).and_then(|mut source| {
            let checked = check(&mut source, args, dictionary.as_deref())?;
            if checked.has_passed {
                let sizes =
                    Sizes { compressed: source.bytes_read(), plain: checked.report.output_len };
                args.inputs.tell(source.name(), sizes, "OK");
            }
            Ok((checked, source.name().to_owned()))
        });
        if args.json {
            print(match &checked {
                Ok((checked, _)) => to_json(path, checked),
                Err(failure) => unread_json(path, args, failure),
            })?;
        }
        let (checked, name) = checked?;
        if !args.json {
            tell(&name, &checked)?;
        }
        Ok(if checked.has_passed { Outcome::Success } else { Outcome::Fault })
    })
}

fn check(source: &mut Source, args: &Args, dictionary: Option<&[u8]>) -> Result<Checked, Failure> {
    let profile = Profile::from(args.profile);
    let format = format_of(source, args.format, profile, dictionary);
    let checker = Checker::new(format.clone());
    let mut original = args.expect.as_deref().map(Source::open).transpose()?;
    let report = match &mut original {
        Some(original) => {
            original.hide_progress();
            checker.compare(&mut *source, original)
        }
        None => checker.check(&mut *source),
    };
    let original_name = original.as_ref().map_or("", Source::name);
    let report = report.map_err(|error| io_failure(error, source.name(), original_name))?;
    let is_denied = args.deny_hazards && report.hazards.total() > 0;
    Ok(Checked {
        format: variant_name(&format).unwrap_or(format.container().name()),
        profile: profile.name(),
        hint: report.fault.as_ref().and_then(|fault| hint_for(fault, &format, source)),
        has_passed: report.fault.is_none() && report.mismatch.is_none() && !is_denied,
        report,
    })
}

/// The verdict goes to standard output, and what is wrong to standard error.
fn tell(name: &str, checked: &Checked) -> Result<(), Failure> {
    let Checked { format, profile, report, hint, has_passed } = checked;
    report.hazards.kept().iter().for_each(|hazard| warn(&format!("{name}: hazard: {hazard}")));
    for (kind, count) in report.hazards.counts() {
        if let more @ 1.. = count.saturating_sub(Hazards::KEPT_PER_KIND) {
            warn(&format!("{name}: hazard: {more} more of {}", kind.id()));
        }
    }
    let complain = |message, hint| Failure::Data { name: name.to_owned(), message, hint }.report();
    if let Some(mismatch) = report.mismatch {
        complain(mismatch.to_string(), None);
    }
    if let Some(message) = report.fault_message() {
        complain(message, hint.clone());
    }
    let detail = match (&report.fault, report.mismatch, report.hazards.total()) {
        (Some(fault), ..) => {
            return print(format!("{name}: invalid {format} ({profile}): {}", fault.reason().id()));
        }
        (_, Some(mismatch), _) => {
            format!(", but differs from the original at offset {}", mismatch.offset)
        }
        (.., 0) => String::new(),
        (.., 1) if *has_passed => ", with 1 hazard".to_owned(),
        (.., count) if *has_passed => format!(", with {count} hazards"),
        _ => ", but hazards are denied".to_owned(),
    };
    print(format!("{name}: valid {format} ({profile}){detail}"))
}

fn to_json(path: &Path, checked: &Checked) -> Value {
    let Checked { format, profile, report, hint, has_passed } = checked;
    let fault = report.fault.as_ref();
    let violation = fault.map(|fault| fault.violation());
    let hazards = report.hazards.kept().iter().map(|hazard| {
        json!({ "id": hazard.kind.id(), "bit": hazard.bit, "block": hazard.block, "message": hazard.to_string() })
    });
    let counts =
        report.hazards.counts().iter().map(|&(kind, count)| (kind.id().to_owned(), count.into()));
    let facts = violation.map(|violation| {
        Map::from_iter(
            violation.facts().iter().map(|fact| (fact.name.to_owned(), fact.value.into())),
        )
    });
    let mismatch = report.mismatch.map(|mismatch| mismatch.to_string());
    json!({
        "file": path.to_string_lossy(),
        "format": format,
        "profile": profile,
        "valid": fault.is_none(),
        "passed": has_passed,
        "reason": fault.map(|fault| fault.reason().id()),
        "bit": violation.map(|violation| violation.bit()),
        "message": report.fault_message().or(mismatch).unwrap_or_else(|| "valid".to_owned()),
        "member": fault.map(|fault| fault.member()),
        "block": fault.and_then(|fault| fault.block()),
        "path": violation.map(|violation| Vec::from_iter(violation.path().iter().map(|rule| rule.name()))),
        "section": violation.and_then(|violation| violation.section()),
        "facts": facts,
        "hint": hint,
        "hazards": Vec::from_iter(hazards),
        "hazard_counts": Map::from_iter(counts),
        "mismatch": report.mismatch.as_ref().map(mismatch_json),
        "members": report.members,
        "blocks": report.blocks,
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
fn unread_json(path: &Path, args: &Args, failure: &Failure) -> Value {
    json!({
        "file": path.to_string_lossy(), "format": null, "profile": Profile::from(args.profile).name(),
        "valid": false, "passed": false, "reason": "io-error", "bit": null,
        "message": failure.to_string(), "hazards": [],
    })
}
