//! `decompress --entry`: one stream of a ZIP or PNG file.

use std::io::{self, BufRead, Read};

use relflate_engine::Container;
use relflate_engine::spec::container::Digest;
use relflate_engine::spec::reason::OUTPUT_LIMIT;
use relflate_formats::wrapper::{Content, Decoded};

use super::args::Args;
use crate::formats::entries::{OVERLAP, label, name_of};
use crate::formats::fault::Fault;
use crate::formats::hints::LIMIT_HINT;
use crate::formats::recognise::Recogniser;
use crate::formats::wrapped::Wrapped;
use crate::io::sink::Sink;
use crate::io::source::Source;
use crate::process::failure::{Failure, warn};

/// Writes the first entry of the wanted name, and holds it to its declared size and CRC.
pub fn extract(
    wrapped: Wrapped,
    source: &mut Source,
    sink: &mut Sink,
    recogniser: &Recogniser<'_>,
    args: &Args,
) -> Result<(), Failure> {
    let file = source.name().to_owned();
    let mut entries = args.place.entries(wrapped, source, args.profile.into())?;
    let Some(entry) = entries.next()? else { return Ok(()) };
    let name = label(&file, &entry);
    if entry.overlaps {
        warn(&format!("{name}: {OVERLAP}"));
    }
    let fault = match (recogniser.of_entry(&entry), &entry.content) {
        (Some(reading), _) => {
            let mut digest = Digest::new(Container::Gzip);
            let take = |output: &mut dyn BufRead| copy(output, sink, &mut digest);
            let fault = args.decode_stream(&mut entries.wrapper, &file, &reading, take)?.fault;
            let decoded = Decoded { len: digest.size(), crc32: digest.checksum() };
            let outer = entries.close_decoded(fault.is_none().then_some(decoded))?;
            fault.or(outer.map(Fault::from))
        }
        (_, Content::Stored) => {
            let limit = recogniser.settings.max_output;
            sink.fill_from(&mut entries.wrapper.by_ref().take(limit))?
                .map_err(Failure::io(&file))?;
            match entries.wrapper.fill_buf().map_err(Failure::io(&file))? {
                [] => entries.close(None)?.map(Fault::from),
                _ => Some(OUTPUT_LIMIT.with("limit", limit).offset_by(8 * limit).into()),
            }
        }
        (_, Content::Fault(fault)) => Some(fault.clone().into()),
        (_, content) => {
            let why = if let Content::Other(why) = content { why } else { "an unknown method" };
            let message = format!("it cannot be decompressed: {why}");
            return Err(Failure::Data { name, message, hint: None });
        }
    };
    if let Some(Fault { violation, message }) = fault {
        let hint = (violation.reason() == OUTPUT_LIMIT).then(|| LIMIT_HINT.to_owned());
        return Err(Failure::Data { name, message, hint });
    }
    if entries.next()?.is_some() {
        warn(&format!("{file}: several entries are named {}; this was the first", name_of(&entry)));
    }
    Ok(())
}

/// The inner error is the decoder's.
fn copy(
    output: &mut dyn BufRead,
    sink: &mut Sink,
    digest: &mut Digest,
) -> Result<io::Result<()>, Failure> {
    loop {
        let count = match output.fill_buf() {
            Ok(bytes @ [_, ..]) => {
                digest.update(bytes);
                sink.put(bytes).map(|()| bytes.len())?
            }
            end => return Ok(end.map(drop)),
        };
        output.consume(count);
    }
}
