//! Which bytes of an input a command takes for a stream.

use std::path::Path;

use relflate_conform::{Extent, Report};
use relflate_engine::spec::Violation;
use relflate_engine::spec::reason::TRAILING_GARBAGE;
use relflate_engine::{Container, DecodeOptions, Profile};

use crate::args::options::parse_size;
use crate::formats::entries::Entries;
use crate::formats::hints::is_text;
use crate::formats::reading::{Reading, Recognised};
use crate::formats::wrapped::Wrapped;
use crate::io::hex;
use crate::io::source::Source;
use crate::process::failure::Failure;

/// Hexadecimal text is read whole.
const MAX_HEX_BYTES: usize = 64 << 20;

#[derive(clap::Args)]
pub struct PlaceArgs {
    /// Only this stream of a ZIP or PNG file
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// The stream starts at this byte, and what follows it is not judged
    #[arg(long, value_name = "N", value_parser = parse_offset)]
    pub offset: Option<u64>,
}

#[derive(clap::Args)]
pub struct ExtentArgs {
    #[command(flatten)]
    pub place: PlaceArgs,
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

fn unsuited(name: &str, rule: &str, format: &str) -> Failure {
    Failure::Usage(format!("{name}: {rule}, and this is read as {format}"))
}

impl PlaceArgs {
    /// The flag that is given, if one is.
    pub fn flag(&self) -> Option<&'static str> {
        self.entry.as_ref().map(|_| "--entry").or(self.offset.map(|_| "--offset"))
    }

    /// Has `source` start at the offset.
    pub fn skip(&self, source: &mut Source) -> Result<(), Failure> {
        let Some(offset @ 1..) = self.offset else { return Ok(()) };
        let skipped = source.start_after(offset)?;
        if skipped < offset {
            let message = format!("it has {skipped} bytes, so none at offset {offset}");
            return Err(Failure::Data { name: source.name().to_owned(), message, hint: None });
        }
        Ok(())
    }

    /// Refuses `--entry` for an input that has no entries.
    pub fn suit(&self, found: &Recognised<'_>, name: &str) -> Result<(), Failure> {
        match found {
            Recognised::Stream(reading) if self.entry.is_some() => {
                Err(unsuited(name, "--entry is for ZIP and PNG files", reading.name()))
            }
            _ => Ok(()),
        }
    }

    pub fn entries<'a>(
        &'a self,
        wrapped: Wrapped,
        source: &'a mut Source,
        profile: Profile,
    ) -> Result<Entries<'a>, Failure> {
        Entries::new(wrapped, source, (self.offset.unwrap_or(0), self.entry.as_deref()), profile)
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
        self.place.skip(&mut source).map(|()| source)
    }

    /// Refuses what does not apply to the input's format.
    pub fn suit(&self, found: &Recognised<'_>, name: &str) -> Result<(), Failure> {
        self.place.suit(found, name)?;
        let format = match found {
            Recognised::Stream(reading) if self.unfinished && !reading.is_deflate() => {
                reading.name()
            }
            Recognised::Wrapped(wrapped) if self.unfinished => wrapped.name(),
            _ => return Ok(()),
        };
        Err(unsuited(name, "--unfinished is for raw, zlib and gzip streams", format))
    }

    pub fn extent(&self) -> Extent {
        Extent::default().embedded(self.place.offset.is_some()).unfinished(self.unfinished)
    }

    /// A hint at one of these flags where that is the likely cure, and else at what `reading` suggests.
    pub fn hint(
        &self,
        fault: &Violation,
        report: &Report,
        reading: &Reading<'_>,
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
        if let Some(wrapped) =
            wrapped.filter(|_| self.place.offset.is_none() && report.output_len < 256)
        {
            return Some(format!(
                "if this is a {}, try --format {}",
                wrapped.noun(),
                wrapped.name()
            ));
        }
        let start = self.place.offset.unwrap_or(0);
        if let Some((container, offset)) =
            later_stream(head).filter(|_| report.members == 0 && report.output_len < 256)
        {
            let (name, offset) = (container.name(), start + offset as u64);
            return Some(format!(
                "a {name} stream seems to start at byte {offset}; try --offset {offset}"
            ));
        }
        reading.hint(fault, head).or_else(|| {
            let hint = match reading.is_deflate() {
                true => "--offset 0 judges the first stream alone, and tells where it ends",
                false => {
                    "--offset 0 leaves what follows the data unjudged, and tells where that starts"
                }
            };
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
