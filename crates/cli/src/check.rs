//! `relflate check`.

use std::path::{Path, PathBuf};

use relflate_conform::spec::block::Token;
use relflate_conform::{Checker, Hazards, IoError, Mismatch, Profile, Report};
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Outcome, warn};
use crate::inputs::{InputArgs, Reads, Sizes};
use crate::options::ProfileArg;
use crate::other::Counted;
use crate::reading::{Fault, ReadArgs, Reading, WindowArg, skip_all};
use crate::report::{io_failure, print};
use crate::source::Source;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    #[command(flatten)]
    read: ReadArgs,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "strict", ignore_case = true)]
    profile: ProfileArg,
    #[command(flatten)]
    window: WindowArg,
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
    /// Of another format than Deflate, it has only the size and the mismatch.
    report: Report,
    is_deflate: bool,
    fault: Option<Fault>,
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
    let dictionary = match args.read.load_dictionary(&args.window) {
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
    let reading = args.read.resolve(source, profile, dictionary)?;
    let mut original = args.expect.as_deref().map(Source::open).transpose()?;
    original.iter_mut().for_each(Source::hide_progress);
    let mut report = Report::default();
    let ended = match &reading {
        Reading::Deflate(format) => {
            let checker = Checker::new(format.clone());
            let found = match &mut original {
                Some(original) => checker.compare(&mut *source, original),
                None => checker.check(&mut *source),
            };
            found.map(|found| report = found)
        }
        Reading::Other(other) => {
            let decoder = other.decoder(source, args.window.settings(dictionary, u64::MAX))?;
            check_other(decoder, original.as_mut(), &mut report)
        }
    };
    let fault = match ended {
        Ok(()) => report
            .fault
            .as_ref()
            .zip(report.fault_message())
            .map(|(fault, message)| Fault { violation: fault.violation().clone(), message }),
        Err(IoError::Input(error)) => Some(Fault::of(error, source)?),
        Err(error) => {
            return Err(io_failure(
                error,
                source.name(),
                original.as_ref().map_or("", Source::name),
            ));
        }
    };
    let is_denied = args.deny_hazards && report.hazards.total() > 0;
    Ok(Checked {
        format: reading.name(),
        profile: profile.name(),
        is_deflate: matches!(reading, Reading::Deflate(_)),
        hint: fault.as_ref().and_then(|fault| reading.hint(&fault.violation, source)),
        has_passed: fault.is_none() && report.mismatch.is_none() && !is_denied,
        fault,
        report,
    })
}

/// A fault in the data is an error of the input.
fn check_other(
    mut decoder: Counted<'_>,
    original: Option<&mut Source>,
    report: &mut Report,
) -> Result<(), IoError> {
    let compared = original.map_or(Ok(None), |original| Mismatch::between(&mut decoder, original));
    let ended = compared.and_then(|mismatch| {
        report.mismatch = mismatch;
        skip_all(&mut decoder).map_err(IoError::Input)
    });
    report.output_len = decoder.count;
    ended
}

/// The verdict goes to standard output, and what is wrong to standard error.
fn tell(name: &str, checked: &Checked) -> Result<(), Failure> {
    let Checked { format, profile, report, fault, hint, has_passed, .. } = checked;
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
    if let Some(fault) = fault {
        complain(fault.message.clone(), hint.clone());
    }
    let detail = match (fault, report.mismatch, report.hazards.total()) {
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
    print(format!("{name}: valid {format} ({profile}){detail}"))
}

fn to_json(path: &Path, checked: &Checked) -> Value {
    let Checked { format, profile, report, is_deflate, fault, hint, has_passed } = checked;
    let violation = fault.as_ref().map(|fault| &fault.violation);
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
        "reason": violation.map(|violation| violation.reason().id()),
        "bit": violation.map(|violation| violation.bit()),
        "message": fault.as_ref().map(|fault| fault.message.clone()).or(mismatch).unwrap_or_else(|| "valid".to_owned()),
        "member": report.fault.as_ref().map(|fault| fault.member()),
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
fn unread_json(path: &Path, args: &Args, failure: &Failure) -> Value {
    json!({
        "file": path.to_string_lossy(), "format": null, "profile": Profile::from(args.profile).name(),
        "valid": false, "passed": false, "reason": "io-error", "bit": null,
        "message": failure.to_string(), "hazards": [],
    })
}
