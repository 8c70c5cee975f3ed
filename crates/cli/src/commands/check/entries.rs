//! `check` on a ZIP or PNG file: a verdict for each entry, and one for the whole.

use std::io::BufRead;
use std::path::Path;

use relflate_conform::spec::Violation;
use relflate_conform::spec::reason::{TRAILING_GARBAGE, TRUNCATED};
use relflate_conform::{IoError, Mismatch, Report};
use relflate_formats::wrapper::{Content, Entry};

use super::args::Args;
use super::checked::Checked;
use crate::formats::entries::{Entries, label};
use crate::formats::hints::by_profile;
use crate::formats::recognise::Recogniser;
use crate::formats::wrapped::Wrapped;
use crate::io::report::print;
use crate::io::source::{Source, drain};
use crate::process::failure::Failure;

pub fn check(
    path: &Path,
    wrapped: Wrapped,
    source: &mut Source,
    recogniser: &Recogniser<'_>,
    args: &Args,
) -> Result<bool, Failure> {
    let file = source.name().to_owned();
    if args.expect.is_some() && args.extent.place.entry.is_none() {
        return Err(Failure::Usage(format!(
            "{file}: --expect needs --entry for a {}",
            wrapped.noun()
        )));
    }
    let mut entries = args.extent.place.entries(wrapped, source, args.profile.into())?;
    let [mut passed, mut failed, mut skipped] = [0_u64; 3];
    while let Some(entry) = entries.next()? {
        let mut checked = check_entry(&entry, &mut entries, &file, wrapped, recogniser, args)?;
        if entry.name.ends_with('/')
            && checked.report.output_len == 0
            && checked.fault.is_none()
            && !checked.is_deflate
            && !entry.overlaps
        {
            continue;
        }
        checked.entry = Some(entry.name.clone()).filter(|name| !name.is_empty());
        (checked.offset, checked.overlaps) = (Some(entry.offset), entry.overlaps);
        let is_skipped = checked.skipped.is_some();
        *match args.conclude(path, &label(&file, &entry), checked)? {
            false => &mut failed,
            true if is_skipped => &mut skipped,
            true => &mut passed,
        } += 1;
    }
    if passed + failed + skipped == 0 {
        args.conclude(path, &file, Checked { format: wrapped.name(), ..Checked::default() })?;
    } else if !args.json && args.extent.place.entry.is_none() {
        print(format!(
            "{file}: {}: {passed} passed, {failed} failed, {skipped} skipped",
            wrapped.name()
        ))?;
    }
    Ok(failed == 0)
}

fn check_entry(
    entry: &Entry,
    entries: &mut Entries<'_>,
    file: &str,
    wrapped: Wrapped,
    recogniser: &Recogniser<'_>,
    args: &Args,
) -> Result<Checked, Failure> {
    let reading = recogniser.of_entry(entry);
    let mut checked = match (&reading, &entry.content) {
        (Some(reading), _) => {
            let checker = reading.checker()?.extent(reading.entry_extent());
            let report = args.check(&checker, &mut entries.wrapper, file)?;
            let hint = report.fault.as_ref().and_then(|fault| by_profile(fault.reason()));
            let hint = hint.filter(|_| reading.is_deflate()).map(str::to_owned);
            Checked { hint, ..Checked::new(reading, report, |bit| entries.place(bit)) }
        }
        (_, Content::Stored) => {
            let report =
                args.with_original(file, |original| check_stored(&mut entries.wrapper, original))?;
            Checked { format: "stored", report, ..Checked::default() }
        }
        (_, Content::Other(why)) => {
            Checked { format: wrapped.name(), skipped: Some(why.clone()), ..Checked::default() }
        }
        _ => Checked { format: wrapped.name(), ..Checked::default() },
    };
    let outer = match &entry.content {
        Content::Fault(fault) => Some(fault.clone()),
        _ => entries.close(reading.is_some().then_some(&checked.report))?,
    };
    let is_cut = |fault: &Violation| fault.reason() == TRUNCATED;
    if outer.as_ref().is_some_and(is_cut) {
        checked.hint = Some(format!("this {} is cut short; was all of it copied?", wrapped.noun()));
    } else if wrapped == Wrapped::Png
        && outer.as_ref().is_some_and(|fault| fault.reason() == TRAILING_GARBAGE)
    {
        checked.hint =
            Some("after an image's data, --profile compat ignores unused bytes".to_owned());
    } else if checked.fault.as_ref().is_some_and(|fault| is_cut(&fault.violation)) {
        checked.hint =
            Some("the stream does not end within the bytes that are declared for it".to_owned());
    }
    if let Some(violation) = outer.filter(|_| checked.fault.is_none()) {
        (checked.file_bit, checked.skipped) = (Some(violation.bit()), None);
        checked.fault = Some(violation.into());
    }
    Ok(checked)
}

fn check_stored(data: impl BufRead, original: Option<&mut dyn BufRead>) -> Result<Report, IoError> {
    let (mut data, mut report) = (data.take(u64::MAX), Report::default());
    if let Some(original) = original {
        report.mismatch = Mismatch::between(&mut data, original)?;
    }
    drain(&mut data, |_| {}).map_err(IoError::Input)?;
    report.output_len = u64::MAX - data.limit();
    Ok(report)
}
