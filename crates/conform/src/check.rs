//! The verdict on one file.

use std::fmt;
use std::io::{self, BufRead};

use relflate_engine::{Backend, DecodeError, Part};
use relflate_spec::block::Token;
use relflate_spec::container::FileFormat;

use crate::judge::Judge;
use crate::pump::{Event, Pump, Watcher, peek};
use crate::text::{Quoted, counted, place};
use crate::{Extent, Hazards, IoError};

/// The most input that is decoded at once, and so the most that is replayed for a mismatch.
const PIECE_BYTES: usize = 256 << 10;

const LONGEST_TRAILER_BYTES: u64 = 8;

/// Judges files at the speed of the decoder, in memory that does not grow with them.
///
/// ```
/// use relflate_conform::{Checker, Container, FileFormat, Profile};
///
/// let checker = Checker::new(FileFormat::new(Container::Raw).profile(Profile::Strict));
/// let report = checker.compare(&[0x4b, 0x04, 0x02, 0x00][..], &b"aaba"[..])?;
/// assert!(report.fault.is_none());
/// assert_eq!(report.mismatch.unwrap().offset, 2);
/// # Ok::<(), relflate_conform::IoError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Checker {
    format: FileFormat,
    extent: Extent,
}

/// What a [`Checker`] found. After a fault, the counts are of what came before it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The first rule that the file breaks. It is valid if there is none.
    pub fault: Option<DecodeError>,
    /// Where the output first differs from the original, if one was given.
    pub mismatch: Option<Mismatch>,
    /// What is valid, but refused by some decoders.
    pub hazards: Hazards,
    /// How many whole members there are.
    pub members: u64,
    /// How many block headers there are.
    pub blocks: u64,
    /// How many bytes of output there are.
    pub output_len: u64,
    /// How many bytes of input there are.
    pub input_len: u64,
    /// For an [embedded](Extent::embedded) stream: the CRC-32 of the output, which ZIP declares.
    pub output_crc32: Option<u32>,
    /// Whether the input stops at a flush, which only an [unfinished](Extent::unfinished) one may.
    pub stops_at_flush: bool,
}

/// The first difference between a file's output and the original.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// How many bytes agree before it.
    pub offset: u64,
    /// The original's byte, unless it has ended.
    pub expected: Option<u8>,
    /// The output's byte, unless it has ended.
    pub found: Option<u8>,
    /// What wrote the output's byte.
    pub origin: Option<Origin>,
}

/// The part of a file that wrote a byte of output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The token, or `None` for a byte of a stored block.
    pub token: Option<Token>,
    /// Its bit offset.
    pub bit: u64,
    /// How many blocks of the file come before its own.
    pub block: u64,
    /// How many bytes of output come before the first that it wrote.
    pub output_offset: u64,
}

impl Checker {
    /// A checker for this format, under its profile and with its dictionary.
    pub fn new(format: FileFormat) -> Self {
        Self { format, extent: Extent::default() }
    }

    /// Sets where the stream may end.
    #[must_use]
    pub fn extent(self, extent: Extent) -> Self {
        Self { extent, ..self }
    }

    /// Reads `file` to its end, or to its first fault.
    pub fn check(&self, file: impl BufRead) -> Result<Report, IoError> {
        self.run(file, None)
    }

    /// [`check`](Self::check), which also compares the output with `original`. A report with
    /// neither fault nor mismatch is the paper's `DeflateEncodes(original, file)`.
    pub fn compare(
        &self,
        file: impl BufRead,
        mut original: impl BufRead,
    ) -> Result<Report, IoError> {
        self.run(file, Some(&mut original))
    }

    fn run(
        &self,
        mut file: impl BufRead,
        original: Option<&mut dyn BufRead>,
    ) -> Result<Report, IoError> {
        let mut judge = Judge::new(&self.format, self.extent, Backend::Auto);
        let mut comparison = Comparison { original, offset: 0, found: Ok(None) };
        let mut mismatch = None;
        while !judge.has_ended() {
            let piece = peek(&mut file, PIECE_BYTES).map_err(IoError::Input)?;
            let checkpoint = comparison
                .original
                .is_some()
                .then(|| (judge.pump.clone(), judge.tally.report.blocks));
            let count = judge.feed(piece, &mut comparison);
            let found =
                std::mem::replace(&mut comparison.found, Ok(None)).map_err(IoError::Original)?;
            if let (Some(found), Some((pump, blocks))) = (found, checkpoint) {
                mismatch = Some(Mismatch {
                    origin: find_origin(pump, piece, blocks, found.offset),
                    ..found
                });
            }
            file.consume(count);
        }
        let (trailer, read) = (judge.tally.trailer, judge.read);
        let report = judge.into_report();
        // A fault in the file's last trailer leaves no doubt where the output ends.
        if let Some(original) = comparison.original
            && (report.fault.is_none()
                || trailer.is_some_and(|start| read <= start + LONGEST_TRAILER_BYTES)
                    && peek(&mut file, 1).map_err(IoError::Input)?.is_empty())
        {
            mismatch = Mismatch::at_end(original, report.output_len)?;
        }
        Ok(Report { mismatch, ..report })
    }
}

struct Comparison<'a> {
    /// What is left of it, for as long as it agrees.
    original: Option<&'a mut dyn BufRead>,
    offset: u64,
    found: io::Result<Option<Mismatch>>,
}

impl Watcher for Comparison<'_> {
    fn output(&mut self, bytes: &[u8]) {
        if let Some(original) = self.original.take() {
            self.found = first_difference(original, bytes, self.offset);
            self.original = matches!(self.found, Ok(None)).then_some(original);
            self.offset += bytes.len() as u64;
        }
    }
}

fn first_difference(
    original: &mut dyn BufRead,
    mut output: &[u8],
    mut offset: u64,
) -> io::Result<Option<Mismatch>> {
    while !output.is_empty() {
        let expected = peek(original, output.len())?;
        let count = expected.len();
        if count == 0 || expected != &output[..count] {
            let same = expected.iter().zip(output).take_while(|(one, other)| one == other).count();
            let (expected, found) = (expected.get(same).copied(), Some(output[same]));
            return Ok(Some(Mismatch {
                offset: offset + same as u64,
                expected,
                found,
                origin: None,
            }));
        }
        original.consume(count);
        (output, offset) = (&output[count..], offset + count as u64);
    }
    Ok(None)
}

/// Compiled tables show no tokens, so the piece that held a mismatch is decoded again without them.
fn find_origin(mut pump: Pump, piece: &[u8], blocks: u64, offset: u64) -> Option<Origin> {
    struct Finder {
        offset: u64,
        blocks: u64,
        origin: Option<Origin>,
    }

    impl Watcher for Finder {
        fn event(&mut self, event: &Event<'_>) {
            let Some(ahead) = self.offset.checked_sub(event.output_offset) else { return };
            let (token, bit, output_offset) = match event.part {
                Part::BlockHeader(_) => return self.blocks += 1,
                Part::Token(token) if ahead < token.output_len().into() => {
                    (Some(token), event.bits.start, event.output_offset)
                }
                Part::Raw(bytes) if ahead < bytes.len() as u64 => {
                    (None, event.bits.start + 8 * ahead, self.offset)
                }
                _ => return,
            };
            self.origin = Some(Origin { token, bit, block: self.blocks - 1, output_offset });
        }
    }

    let mut finder = Finder { offset, blocks, origin: None };
    pump.decoder.switch_to_reference();
    // A fault further on is in the report already.
    let _ = pump.feed(piece, &mut finder);
    finder.origin
}

impl Report {
    /// The fault in words, with the block and the member that it lies in.
    pub fn fault_message(&self) -> Option<String> {
        self.fault.as_ref().map(describe_fault)
    }
}

pub(crate) fn describe_fault(fault: &DecodeError) -> String {
    let mut context = Vec::new();
    context.extend((fault.member() > 0).then(|| counted(fault.member(), "whole member")));
    context.push(counted(fault.output_len(), "byte") + " of output");
    let block = fault.block().map(|block| format!("in block {block}, ")).unwrap_or_default();
    format!("{fault}; {block}after {}", context.join(" and "))
}

impl Mismatch {
    /// Compares the `output` of any decoder with `original`, and stops at the first difference.
    /// An error of the decoder is [`IoError::Input`].
    pub fn between(
        mut output: impl BufRead,
        mut original: impl BufRead,
    ) -> Result<Option<Self>, IoError> {
        let mut offset = 0;
        while let piece @ [_, ..] = peek(&mut output, usize::MAX).map_err(IoError::Input)? {
            if let Some(mismatch) =
                first_difference(&mut original, piece, offset).map_err(IoError::Original)?
            {
                return Ok(Some(mismatch));
            }
            let count = piece.len();
            output.consume(count);
            offset += count as u64;
        }
        Self::at_end(&mut original, offset)
    }

    /// Where the output has ended, the original has to.
    fn at_end(original: &mut dyn BufRead, offset: u64) -> Result<Option<Self>, IoError> {
        let next = peek(original, 1).map_err(IoError::Original)?.first();
        Ok(next.map(|&byte| Self { offset, expected: Some(byte), found: None, origin: None }))
    }

    /// It in words, with these names for the two sides.
    pub(crate) fn describe(&self, output: &str, original: &str) -> String {
        let side = |byte: Option<u8>| match byte {
            Some(byte) if byte.is_ascii_graphic() => {
                format!("has 0x{byte:02x} {}", Quoted(&[byte]))
            }
            Some(byte) => format!("has 0x{byte:02x}"),
            None => "ends".to_owned(),
        };
        let (offset, found, expected) = (self.offset, side(self.found), side(self.expected));
        let origin = self.origin.map(|origin| format!(", written by {origin}")).unwrap_or_default();
        format!("at offset {offset} {original} {expected}, but {output} {found}{origin}")
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe("the output", "the original"))
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.token {
            Some(Token::Literal(byte)) => write!(f, "`literal {}`", Quoted(&[byte]))?,
            Some(Token::Match { length, distance }) => {
                let (length, distance, start) = (length.value, distance.value, self.output_offset);
                write!(f, "`match {length} {distance}` (from offset {start} on)")?;
            }
            Some(Token::End) | None => f.write_str("a stored byte")?,
        }
        write!(f, " at {}, in block {}", place(self.bit), self.block)
    }
}
