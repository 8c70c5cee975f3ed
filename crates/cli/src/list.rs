//! The table that `-l` prints, in gzip's columns.

use std::path::Path;
use std::time::SystemTime;

use crate::clock::stamp;
use crate::failure::{Failure, printable};
use crate::inputs::Sizes;
use crate::report::print;

const DETAILS_HEADING: &str = "method  crc     date  time";

/// What `gzip -lv` puts before the sizes.
pub struct Details {
    pub format: &'static str,
    /// Of all the output.
    pub crc32: u32,
    pub modified: Option<SystemTime>,
}

pub struct Table {
    /// Without heading and totals.
    is_bare: bool,
    is_detailed: bool,
    rows: u64,
    total: Sizes,
}

impl Table {
    pub fn new(is_bare: bool, is_detailed: bool) -> Self {
        Self { is_bare, is_detailed, rows: 0, total: Sizes::default() }
    }

    pub fn row(&mut self, sizes: Sizes, details: &Details, name: &Path) -> Result<(), Failure> {
        if self.rows == 0 && !self.is_bare {
            let rest =
                format!("{:>19} {:>19}  ratio uncompressed_name", "compressed", "uncompressed");
            self.line(DETAILS_HEADING, &rest)?;
        }
        self.rows += 1;
        self.total.compressed += sizes.compressed;
        self.total.plain += sizes.plain;
        // `zforce` tells a gzip file by this word.
        let method = if details.format == "gzip" { "deflate" } else { details.format };
        let details = format!("{method:5.5} {:08x} {}", details.crc32, stamp(details.modified));
        self.line(&details, &columns(sizes, &printable(name)))
    }

    pub fn finish(self) -> Result<(), Failure> {
        let has_totals = self.rows > 1 && !self.is_bare;
        if has_totals { self.line("", &columns(self.total, "(totals)")) } else { Ok(()) }
    }

    fn line(&self, details: &str, rest: &str) -> Result<(), Failure> {
        if self.is_detailed { print(format!("{details:27} {rest}")) } else { print(rest) }
    }
}

fn columns(sizes: Sizes, name: &str) -> String {
    format!("{:19} {:19} {:5.1}% {name}", sizes.compressed, sizes.plain, sizes.percent_saved())
}
