//! Where a file's output first differs from the original, and what wrote that byte.

use std::fmt;
use std::io::{self, BufRead};

use relflate_engine::Part;
use relflate_spec::block::Token;

use crate::IoError;
use crate::pump::{Event, Pump, Watcher, peek};
use crate::text::{Quoted, place};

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

pub(crate) struct Comparison<'a> {
    /// What is left of it, for as long as it agrees.
    pub original: Option<&'a mut dyn BufRead>,
    pub offset: u64,
    pub found: io::Result<Option<Mismatch>>,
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
pub(crate) fn find_origin<'i>(
    mut pump: Pump,
    input: impl IntoIterator<Item = &'i [u8]>,
    blocks: u64,
    offset: u64,
) -> Option<Origin> {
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
    for piece in input.into_iter().flat_map(|part| part.chunks(16 << 10)) {
        if finder.origin.is_some() || pump.feed(piece, &mut finder) != Ok(false) {
            break;
        }
    }
    finder.origin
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
    pub(crate) fn at_end(original: &mut dyn BufRead, offset: u64) -> Result<Option<Self>, IoError> {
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
