//! `decompress --recover`: what is written and said of a damaged file.

use std::io;

use relflate_engine::spec::Violation;
use relflate_engine::spec::container::reason::{DICTIONARY_MISMATCH, DICTIONARY_REQUIRED};
use relflate_engine::spec::reason::OUTPUT_LIMIT;
use relflate_engine::{Container, DecodeOptions, Finding, Recovery};
use relflate_formats::bzip2;

use crate::failure::{Failure, warn};
use crate::files::Outputs;
use crate::inputs::Sizes;
use crate::passthrough::first_fault;
use crate::reading::{Fault, ReadFormat, Reading};
use crate::sink::Sink;
use crate::source::Source;

/// The format of a file whose start may be lost, if it is another than its first bytes suggest.
pub fn format_behind_damage(
    source: &mut Source,
    reading: &Reading,
) -> Result<Option<ReadFormat>, Failure> {
    let Reading::Deflate(format) = reading else { return Ok(None) };
    let named = source.named_format();
    let guess = match format.container() {
        Container::Raw => named.or(Some(ReadFormat::Gzip)),
        // One start in some hundreds looks like zlib's.
        Container::Zlib => named,
        _ => None,
    };
    let guess = guess.filter(|&guess| guess != format.container().into());
    Ok(if guess.is_some() && first_fault(source, format)?.is_some() { guess } else { None })
}

/// What a recovery has come to.
#[derive(Default)]
pub struct Salvage {
    losses: u64,
    unchecked_len: u64,
    unknown_len: u64,
    /// How the first loss showed.
    first_cause: Option<Violation>,
    /// What it could not go on after.
    fault: Option<Fault>,
}

pub fn deflate(
    source: &mut Source,
    options: DecodeOptions,
    sink: &mut Sink,
) -> Result<Salvage, Failure> {
    let (mut recovery, mut salvage) = (Recovery::new(source.lend(), options), Salvage::default());
    while salvage.take(recovery.next_finding(), source, sink)? {}
    if let count @ 1.. = recovery.padding_len() {
        source.hide_progress();
        let name = source.name();
        warn(&format!(
            "{name}: the last {count} bytes are zeros, which may be padding or may have replaced lost members"
        ));
    }
    Ok(Salvage { unknown_len: recovery.unknown_len(), ..salvage })
}

pub fn bzip2(source: &mut Source, max_output: u64, sink: &mut Sink) -> Result<Salvage, Failure> {
    let (mut recovery, mut salvage) =
        (bzip2::Recovery::new(source.lend(), max_output), Salvage::default());
    while salvage.take(recovery.next_finding(), source, sink)? {}
    Ok(salvage)
}

impl Salvage {
    /// For a format that cannot be entered in the middle.
    pub fn up_to(mut fault: Option<Fault>, reading: &Reading) -> Self {
        if let Some(fault) = fault.as_mut().filter(|fault| !fault.is_after_the_data()) {
            let name = reading.name();
            fault.message += &format!(
                "; {name} cannot be recovered past a fault, and the last frame's output is unchecked"
            );
        }
        Self { fault, ..Self::default() }
    }

    /// Says whether there is more.
    fn take(
        &mut self,
        next: io::Result<Option<Finding<'_>>>,
        source: &mut Source,
        sink: &mut Sink,
    ) -> Result<bool, Failure> {
        let message = match next {
            Ok(Some(Finding::Data(bytes))) => return sink.put(bytes).map(|()| true),
            Ok(Some(Finding::Loss(loss))) => {
                self.losses += 1;
                self.first_cause.get_or_insert_with(|| loss.cause.clone());
                loss.to_string()
            }
            Ok(Some(Finding::Unchecked(range))) => {
                self.unchecked_len += range.end - range.start;
                let (first, last) = (range.start, range.end - 1);
                format!("no checksum vouches for bytes {first} to {last} of the output")
            }
            Ok(Some(_)) => return Ok(true),
            Ok(None) => return Ok(false),
            Err(error) => {
                self.fault = Some(Fault::of(error, source)?);
                return Ok(false);
            }
        };
        source.hide_progress();
        warn(&format!("{}: {message}", source.name()));
        Ok(true)
    }

    /// Keeps the output, unless the limit has cut it or damage has left nothing.
    pub fn conclude(
        self,
        mut source: Source,
        reading: &Reading,
        sink: Sink,
        outputs: &mut Outputs<'_>,
    ) -> Result<(), Failure> {
        source.hide_progress();
        let Self { losses, unchecked_len, unknown_len, first_cause, fault } = self;
        let (name, written) = (source.name().to_owned(), sink.written());
        // A sound file looks damaged without its dictionary.
        let hint = first_cause
            .filter(|cause| [DICTIONARY_REQUIRED, DICTIONARY_MISMATCH].contains(&cause.reason()))
            .and_then(|cause| reading.hint(&cause, &source));
        let message = match fault {
            None if losses == 0 => {
                let sizes = Sizes { compressed: source.bytes_read(), plain: written };
                return outputs.finish_keeping(source, sink, sizes);
            }
            Some(fault) if fault.violation.reason() == OUTPUT_LIMIT || written == 0 => {
                return Err(fault.into_failure(reading, &source));
            }
            None if written == 0 => {
                let message = format!("nothing could be recovered as {}", reading.name());
                let hint = hint.or_else(|| {
                    Some("if it had another format, name that with --format".to_owned())
                });
                return Err(Failure::Data { name, message, hint });
            }
            Some(fault) => format!("{}; wrote {written} bytes to {}", fault.message, sink.name()),
            None => format!(
                "damaged in {losses} {}; wrote {written} bytes to {}, of which {unchecked_len} are unchecked, \
                 and {unknown_len} of those unknown and written as ?",
                if losses == 1 { "place" } else { "places" },
                sink.name(),
            ),
        };
        outputs.keep(sink, false)?;
        Err(Failure::Data { name, message, hint })
    }
}
