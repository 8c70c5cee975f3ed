//! `decompress --recover`: what is written and said of a damaged file.

use std::io;

use relflate_engine::spec::Violation;
use relflate_engine::spec::container::reason::{DICTIONARY_MISMATCH, DICTIONARY_REQUIRED};
use relflate_engine::spec::reason::{OUTPUT_LIMIT, WINDOW_TOO_LARGE};
use relflate_engine::{Container, DecodeOptions, Finding, Recovery};

use super::args::Args;
use crate::args::files::Outputs;
use crate::args::inputs::Sizes;
use crate::formats::fault::Fault;
use crate::formats::passthrough::{first_fault, makes_output};
use crate::formats::reading::{Basis, Decoding, Reading};
use crate::formats::recognise::Recogniser;
use crate::formats::table::Row;
use crate::io::sink::Sink;
use crate::io::source::Source;
use crate::process::failure::{Failure, warn};

/// Writes all that can be had of `source`.
pub fn recover<'t>(
    mut source: Source,
    mut reading: Reading<'t>,
    mut sink: Sink,
    outputs: &mut Outputs<'_>,
    recogniser: &Recogniser<'t>,
    args: &Args,
) -> Result<(), Failure> {
    if let Some(row) = format_behind_damage(&mut source, &reading, recogniser)? {
        reading = recogniser.reading(row, Basis::Name)?.one_stream(&source)?;
    }
    let salvage = match &reading.decoding {
        Decoding::Deflate(format) => deflate(&mut source, args.options(format), &mut sink)?,
        Decoding::Rules(format, settings) => {
            let mut recovery =
                format.recovery(source.lend(), settings).map_err(reading.refusal())?;
            let mut salvage = Salvage::default();
            while salvage.take(recovery.next_finding(), &mut source, &mut sink)? {}
            salvage
        }
    };
    salvage.conclude(source, &reading, sink, outputs)
}

/// The format of a file whose start may be lost, if it is another than its first bytes suggest.
fn format_behind_damage<'t>(
    source: &mut Source,
    reading: &Reading<'_>,
    recogniser: &Recogniser<'t>,
) -> Result<Option<&'t Row>, Failure> {
    let named = recogniser.named(source);
    let guess = match &reading.decoding {
        _ if reading.basis == Basis::Given => None,
        Decoding::Deflate(format) => match format.container() {
            Container::Raw => named.or(Some(recogniser.table.built_in("gzip"))),
            // One start in some hundreds looks like zlib's.
            Container::Zlib => named,
            _ => None,
        },
        Decoding::Rules(..) => named.filter(|_| reading.row.lacks_signature()),
    };
    let Some(guess) = guess.filter(|guess| guess.name != reading.name()) else { return Ok(None) };
    let is_sound = match &reading.decoding {
        Decoding::Deflate(format) => first_fault(source, format)?.is_none(),
        Decoding::Rules(format, settings) => {
            makes_output(source, &format.rules(settings).map_err(reading.refusal())?)?
        }
    };
    Ok((!is_sound).then_some(guess))
}

/// What a recovery has come to.
#[derive(Default)]
struct Salvage {
    losses: u64,
    unchecked_len: u64,
    unknown_len: u64,
    /// How the first loss showed.
    first_cause: Option<Violation>,
    /// What it could not go on after.
    fault: Option<Fault>,
}

fn deflate(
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

impl Salvage {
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
                self.fault = Some(Fault::of(error, source.name())?);
                return Ok(false);
            }
        };
        source.hide_progress();
        warn(&format!("{}: {message}", source.name()));
        Ok(true)
    }

    /// Keeps the output, unless the limit has cut it or damage has left nothing.
    fn conclude(
        self,
        mut source: Source,
        reading: &Reading<'_>,
        sink: Sink,
        outputs: &mut Outputs<'_>,
    ) -> Result<(), Failure> {
        source.hide_progress();
        let Self { losses, unchecked_len, unknown_len, first_cause, fault } = self;
        let (name, written) = (source.name().to_owned(), sink.written());
        // A sound file looks damaged without its dictionary, or without room for its window.
        let hint = first_cause
            .filter(|cause| {
                [DICTIONARY_REQUIRED, DICTIONARY_MISMATCH, WINDOW_TOO_LARGE]
                    .iter()
                    .any(|it| it.id() == cause.reason().id())
            })
            .and_then(|cause| reading.hint(&cause, source.head()))
            .or_else(|| match &reading.decoding {
                Decoding::Rules(format, _) if format.entries().is_none() => {
                    Some(format!("{} cannot be recovered past a fault", reading.name()))
                }
                _ => None,
            });
        let message = match fault {
            None if losses == 0 => {
                let sizes = Sizes { compressed: source.bytes_read(), plain: written };
                return outputs.finish_keeping(source, sink, sizes, "--recover");
            }
            Some(fault) if fault.violation.reason() == OUTPUT_LIMIT || written == 0 => {
                return Err(reading.failure(fault, &source));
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
