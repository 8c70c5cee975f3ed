//! The first byte of output that differs from an original, as the views mark it.

use std::fmt;
use std::io::{self, Write};

use serde_json::{Value, json};

use crate::Mismatch;

#[derive(Clone, Debug)]
pub(crate) struct Difference {
    pub mismatch: Mismatch,
    /// What wrote the byte. There is none if the output has ended.
    pub writer: Option<Writer>,
}

#[derive(Clone, Debug)]
pub(crate) struct Writer {
    /// The token and its place.
    pub words: String,
    pub bit: u64,
    pub output_offset: u64,
}

impl From<Mismatch> for Difference {
    fn from(mismatch: Mismatch) -> Self {
        let writer = mismatch.origin.map(|origin| Writer {
            words: origin.to_string(),
            bit: origin.bit,
            output_offset: origin.output_offset,
        });
        Self { mismatch: Mismatch { origin: None, ..mismatch }, writer }
    }
}

impl Difference {
    /// A line that starts with the view's sign for a remark.
    pub fn write_line(&self, out: &mut impl Write, sign: char) -> io::Result<()> {
        writeln!(out, "{sign} DIFFERS: {self}")
    }

    pub fn json(&self) -> Value {
        let Mismatch { offset, expected, found, .. } = self.mismatch;
        let token = self
            .writer
            .as_ref()
            .map(|it| json!({ "bit": it.bit, "output_offset": it.output_offset }));
        json!({ "offset": offset, "expected": expected, "found": found, "token": token, "message": self.to_string() })
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mismatch.fmt(f)?;
        self.writer.iter().try_for_each(|writer| write!(f, ", written by {}", writer.words))
    }
}
