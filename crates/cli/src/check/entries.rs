//! `check` on a ZIP or PNG file: a verdict for each entry, and one for the whole.

use std::path::Path;

use relflate_conform::spec::Violation;
use relflate_conform::spec::reason::{TRAILING_GARBAGE, TRUNCATED};
use relflate_conform::{Checker, Extent, Report};
use relflate_formats::wrapper::{Content, Entry};

use super::{Args, Checked, check_deflate, check_other, failure_of};
use crate::failure::Failure;
use crate::hints::by_profile;
use crate::other::Counted;
use crate::reading::Fault;
use crate::report::print;
use crate::source::Source;
use crate::variants::format_name;
use crate::wrapped::{Entries, Wrapped, format_of, label};

pub fn check(
    path: &Path,
    wrapped: Wrapped,
    source: &mut Source,
    args: &Args,
) -> Result<bool, Failure> {
    let file = source.name().to_owned();
    if args.expect.is_some() && args.extent.entry.is_none() {
        return Err(Failure::Usage(format!(
            "{file}: --expect needs --entry for a {}",
            wrapped.noun()
        )));
    }
    let mut entries = Entries::new(wrapped, source, &args.extent, args.profile.into())?;
    let [mut passed, mut failed, mut skipped] = [0_u64; 3];
    while let Some(entry) = entries.next()? {
        let mut checked = check_entry(&entry, &mut entries, &file, wrapped, args)?;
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
    } else if !args.json && args.extent.entry.is_none() {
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
    args: &Args,
) -> Result<Checked, Failure> {
    let mut checked = match (format_of(entry, args.profile.into()), &entry.content) {
        (Some(format), _) => {
            let checker = Checker::new(format.clone()).extent(Extent::default().embedded(true));
            let report = check_deflate(&mut entries.wrapper, file, &checker, args)?;
            let hint = report
                .fault
                .as_ref()
                .and_then(|fault| by_profile(fault.reason()))
                .map(str::to_owned);
            Checked {
                format: format_name(&format),
                hint,
                ..Checked::of_deflate(report, |bit| entries.place(bit))
            }
        }
        (_, Content::Stored) => {
            let (mut original, mut report) = (args.original()?, Report::default());
            check_other(
                Counted::new(Box::new(&mut entries.wrapper)),
                original.as_mut(),
                &mut report,
            )
            .map_err(|error| failure_of(error, file, original.as_ref()))?;
            Checked { format: "stored", report, ..Checked::default() }
        }
        (_, Content::Other(why)) => {
            Checked { format: wrapped.name(), skipped: Some(why.clone()), ..Checked::default() }
        }
        _ => Checked { format: wrapped.name(), ..Checked::default() },
    };
    let outer = match &entry.content {
        Content::Fault(fault) => Some(fault.clone()),
        _ => entries.close(checked.is_deflate.then_some(&checked.report))?,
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
        checked.fault = Some(Fault { message: violation.to_string(), violation });
    }
    Ok(checked)
}
