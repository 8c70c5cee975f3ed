//! Lines of text whose parts stand in columns.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

const COMMENT_COLUMN: usize = 44;

/// Writes a line of a listing, and its comment. `line` is scratch space.
pub(super) fn noted(
    out: &mut impl Write,
    line: &mut String,
    directive: impl Display,
    note: impl Display,
) -> io::Result<()> {
    const SPACES: [u8; COMMENT_COLUMN] = [b' '; _];
    line.clear();
    write!(line, "{directive} ").map_err(io::Error::other)?;
    out.write_all(line.as_bytes())?;
    out.write_all(SPACES.get(line.len()..).unwrap_or_default())?;
    writeln!(out, "! {note}")
}

/// Writes a row of a summary.
pub(super) fn row(
    out: &mut impl Write,
    cells: &[impl Display],
    widths: &[usize],
) -> io::Result<()> {
    for (index, (cell, &width)) in cells.iter().zip(widths).enumerate() {
        write!(out, "{}{cell:>width$}", if index == 0 { "" } else { " " })?;
    }
    writeln!(out)
}

/// Bits for each byte of output.
pub(super) struct Rate {
    pub bits: u64,
    pub bytes: u64,
}

impl Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bytes {
            0 => f.write_str("-"),
            bytes => write!(f, "{:.3}", self.bits as f64 / bytes as f64),
        }
    }
}
