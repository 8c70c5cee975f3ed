//! What a view is shown: rules that hold others, fields, and pieces of output.

use std::fmt;
use std::io;
use std::ops::Range;

use relflate_spec::format::Origin;

use crate::Report;
use crate::explain::difference::Difference;
use crate::text::{Quoted, counted};

/// A field keeps so many of its values, and a piece so many of its bytes.
const MAX_VALUES: usize = 16;
const MAX_PIECE_BYTES: usize = 32;

/// The calls come in the order of reading, and do not depend on how the input is cut.
pub(super) trait Viewer {
    fn begin(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// A part, or a rule that holds others, starts. Only the starts of its ranges are known.
    fn open(&mut self, _: &Node) -> io::Result<()> {
        Ok(())
    }

    /// That rule has ended, or a fault has cut it short.
    fn close(&mut self, _: &Node) -> io::Result<()> {
        Ok(())
    }

    /// A rule that holds no other, or with `None`, values that have no name of their own.
    fn field(&mut self, _: Option<&Node>, _: &Values) -> io::Result<()> {
        Ok(())
    }

    /// After the piece that wrote it.
    fn difference(&mut self, _: &Difference) -> io::Result<()> {
        Ok(())
    }

    fn piece(&mut self, _: &Piece) -> io::Result<()> {
        Ok(())
    }

    /// An item of a repetition starts.
    fn enter_item(&mut self) {}

    /// The innermost item has ended, and took these bits.
    fn leave_item(&mut self, _: Range<u64>) {}

    /// The next bytes of output, before the piece that they belong to.
    fn output(&mut self, _: &[u8]) {}

    /// `total` is the file as a node.
    fn finish(
        self,
        total: &Node,
        report: &Report,
        difference: Option<&Difference>,
    ) -> io::Result<()>;
}

/// One use of a named rule.
#[derive(Clone, Default)]
pub(super) struct Node {
    pub name: &'static str,
    /// How many rules hold it.
    pub depth: usize,
    pub bits: Range<u64>,
    pub output: Range<u64>,
    /// How many of its bytes of output no match or run has written.
    pub literals: u64,
    /// Runs count as matches.
    pub matches: u64,
    pub is_whole: bool,
    /// If it is one of the format's parts, how many of its name come before it.
    pub part: Option<u64>,
}

impl Node {
    pub fn bit_count(&self) -> u64 {
        self.bits.end - self.bits.start
    }

    pub fn output_len(&self) -> u64 {
        self.output.end - self.output.start
    }
}

pub(super) enum Value {
    Number(i128),
    /// The first bytes, and how many there are.
    Bytes(Vec<u8>, u64),
}

/// The first values of a field.
#[derive(Default)]
pub(super) struct Values {
    pub first: Vec<Value>,
    pub count: u64,
}

impl Values {
    pub fn push(&mut self, value: impl FnOnce() -> Value) {
        self.first.extend((self.first.len() < MAX_VALUES).then(value));
        self.count += 1;
    }
}

/// Each value follows a space.
impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// A number from here on is likelier to be a checksum or a signature than a size.
        const HEXADECIMAL_FROM: i128 = 1 << 28;
        for value in &self.first {
            match value {
                Value::Number(number @ HEXADECIMAL_FROM..) => write!(f, " {number:#x}")?,
                Value::Number(number) => write!(f, " {number}")?,
                Value::Bytes(first, len) => write!(f, " {}", Start(first, *len))?,
            }
        }
        match self.count > self.first.len() as u64 {
            true => write!(f, " ... ({})", counted(self.count, "value")),
            false => Ok(()),
        }
    }
}

/// The first bytes of so many.
struct Start<'a>(&'a [u8], u64);

impl fmt::Display for Start<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.len() as u64 == self.1 {
            true => Quoted(self.0).fmt(f),
            false => write!(f, "{}... ({})", Quoted(self.0), counted(self.1, "byte")),
        }
    }
}

/// Output that one step of a rule has made.
pub(super) struct Piece {
    pub origin: Origin,
    pub output: Range<u64>,
    pub first: Vec<u8>,
}

impl Piece {
    pub fn new(origin: Origin, offset: u64) -> Self {
        Self { origin, output: offset..offset, first: Vec::new() }
    }

    pub fn len(&self) -> u64 {
        self.output.end - self.output.start
    }

    /// Whether it is a match or a run.
    pub fn is_copy(&self) -> bool {
        matches!(self.origin, Origin::Match(_) | Origin::Run)
    }

    /// Whether the next output is more of the same, for the driver shows a long piece in several goes.
    pub fn goes_on_with(&self, origin: Origin, bytes: &[u8]) -> bool {
        self.origin == origin
            && match origin {
                Origin::Match(reference) => self.len() < reference.length.into(),
                Origin::Run => self.first.first() == bytes.first(),
                _ => true,
            }
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        let room = MAX_PIECE_BYTES - self.first.len();
        self.first.extend(bytes.iter().take(room));
        self.output.end += bytes.len() as u64;
    }

    pub fn word(&self) -> &'static str {
        match self.origin {
            Origin::Literal => "literal",
            Origin::Match(_) => "match",
            Origin::Run => "run",
            _ => "computed",
        }
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, len) = (self.word(), self.len());
        match self.origin {
            Origin::Match(reference) => write!(f, "{word} {len} {}", reference.distance),
            Origin::Run => write!(f, "{word} {len} {}", Quoted(&self.first[..1])),
            _ => write!(f, "{word} {}", Start(&self.first, len)),
        }
    }
}
