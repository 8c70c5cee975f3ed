//! Which bytes of an input `check` and `explain` take for a stream.

use std::path::Path;

use relflate_conform::{Extent, Report};
use relflate_engine::spec::Violation;
use relflate_engine::spec::reason::TRAILING_GARBAGE;
use relflate_engine::{Container, DecodeOptions};

use crate::failure::Failure;
use crate::hex;
use crate::hints::is_text;
use crate::options::parse_size;
use crate::reading::Reading;
use crate::source::Source;
use crate::wrapped::Wrapped;

/// Hexadecimal text is read whole.
const MAX_HEX_BYTES: usize = 64 << 20;

#[derive(clap::Args)]
pub struct ExtentArgs {
    /// Only this stream of a ZIP or PNG file
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// The stream starts at this byte, and what follows it is not judged
    #[arg(long, value_name = "N", value_parser = parse_offset)]
    pub offset: Option<u64>,
    /// The input is hexadecimal text, or a dump from xxd
    #[arg(long)]
    hex: bool,
    /// The stream may stop at a flush, with or without its 00 00 ff ff, as a WebSocket message does
    #[arg(long)]
    unfinished: bool,
}

fn parse_offset(text: &str) -> Result<u64, String> {
    match text.trim().to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).map_err(|error| error.to_string()),
        None => parse_size(text),
    }
}

impl ExtentArgs {
    /// Opens an input at the first byte of its stream.
    pub fn open(&self, path: &Path) -> Result<Source, Failure> {
        let mut source = if self.hex { Source::open(path) } else { Source::open_compressed(path) }?;
        let name = source.name().to_owned();
        let refuse = |message| Failure::Data { name: name.clone(), message, hint: None };
        if self.hex {
            while let (text, false) = source.unread() {
                if text.len() > MAX_HEX_BYTES {
                    return Err(refuse("hexadecimal text may have at most 64 MiB".to_owned()));
                }
                source.look_further()?;
            }
            let bytes = hex::parse(source.unread().0).map_err(|message| {
                let hint = "--hex takes bytes as 78 9c, 0x78 or \\x78, a Python b'…', or a dump by `xxd`, `hexdump -C` or Wireshark";
                Failure::Data { name: name.clone(), message, hint: Some(hint.to_owned()) }
            })?;
            source.replace(bytes);
        }
        if let Some(offset @ 1..) = self.offset {
            let skipped = source.start_after(offset)?;
            if skipped < offset {
                return Err(refuse(format!("it has {skipped} bytes, so none at offset {offset}")));
            }
        }
        Ok(source)
    }

    /// Refuses what does not apply to the input's format.
    pub fn suit(&self, reading: &Reading, name: &str) -> Result<(), Failure> {
        let (flag, formats) = match reading {
            Reading::Deflate(_) | Reading::Other(_) if self.entry.is_some() => {
                ("--entry", "ZIP and PNG files")
            }
            Reading::Other(_) | Reading::Wrapped(_) if self.unfinished => {
                ("--unfinished", "raw, zlib and gzip streams")
            }
            _ => return Ok(()),
        };
        Err(Failure::Usage(format!(
            "{name}: {flag} is for {formats}, and this is read as {}",
            reading.name()
        )))
    }

    pub fn extent(&self) -> Extent {
        Extent::default().embedded(self.offset.is_some()).unfinished(self.unfinished)
    }

    /// A hint at one of these flags where that is the likely cure, and else at what `reading` suggests.
    pub fn hint(
        &self,
        fault: &Violation,
        report: &Report,
        reading: &Reading,
        source: &Source,
    ) -> Option<String> {
        let head = source.head();
        if report.stops_at_flush {
            return Some(
                "it stops at a flush, as a WebSocket message does; try --unfinished".to_owned(),
            );
        }
        // The head may end inside a number or a row.
        let whole_part = head
            .iter()
            .rposition(|&byte| byte == b'\n')
            .map_or(&head[..head.len() & !1], |end| &head[..end]);
        let spells_bytes = |text| hex::parse(text).is_ok_and(|bytes| bytes.len() > 1);
        if !self.hex && (spells_bytes(head) || is_text(head) && spells_bytes(whole_part)) {
            return Some("this looks like hexadecimal text; try --hex".to_owned());
        }
        let has_entry = head.windows(4).any(|four| Wrapped::sniff(four) == Some(Wrapped::Zip));
        let wrapped = source.path().and_then(Wrapped::named).or(has_entry.then_some(Wrapped::Zip));
        if let Some(wrapped) = wrapped.filter(|_| self.offset.is_none() && report.output_len < 256)
        {
            return Some(format!(
                "if this is a {}, try --format {}",
                wrapped.noun(),
                wrapped.name()
            ));
        }
        let start = self.offset.unwrap_or(0);
        if let Some((container, offset)) =
            later_stream(head).filter(|_| report.members == 0 && report.output_len < 256)
        {
            let (name, offset) = (container.name(), start + offset as u64);
            return Some(format!(
                "a {name} stream seems to start at byte {offset}; try --offset {offset}"
            ));
        }
        reading.hint(fault, source).or_else(|| {
            let hint = "--offset 0 judges the first stream alone, and tells where it ends";
            (fault.reason() == TRAILING_GARBAGE).then(|| hint.to_owned())
        })
    }
}

/// The first zlib or gzip stream after the start of `head` that is whole, or sound for a good while.
fn later_stream(head: &[u8]) -> Option<(Container, usize)> {
    const TRIAL_OUTPUT: u64 = 64 << 10;
    (1..head.len()).find_map(|offset| {
        let (rest, container) = (&head[offset..], Container::sniff(&head[offset..])?);
        let options = DecodeOptions::new(container).single_member(true).max_output(TRIAL_OUTPUT);
        let is_sound = options.decompress(rest).err().is_none_or(|stop| {
            let reached = stop.violation().bit() / 8;
            // Noise makes a stored block of any length once in 65,536 times, and a long fixed one never.
            reached >= 200
                && (reached == rest.len() as u64 || stop.output_len() + 258 > TRIAL_OUTPUT)
        });
        is_sound.then_some((container, offset))
    })
}
