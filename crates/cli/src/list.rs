//! The table that `-l` prints, in gzip's columns.

use std::path::Path;

use crate::failure::{Failure, printable};
use crate::inputs::Sizes;
use crate::report::print;

pub struct Table {
    /// Without heading and totals.
    is_bare: bool,
    rows: u64,
    total: Sizes,
}

impl Table {
    pub fn new(is_bare: bool) -> Self {
        Self { is_bare, rows: 0, total: Sizes::default() }
    }

    pub fn row(&mut self, sizes: Sizes, name: &Path) -> Result<(), Failure> {
        if self.rows == 0 && !self.is_bare {
            print(format!("{:>19} {:>19}  ratio uncompressed_name", "compressed", "uncompressed"))?;
        }
        self.rows += 1;
        self.total.compressed += sizes.compressed;
        self.total.plain += sizes.plain;
        line(sizes, &printable(name))
    }

    pub fn finish(self) -> Result<(), Failure> {
        if self.rows > 1 && !self.is_bare { line(self.total, "(totals)") } else { Ok(()) }
    }
}

fn line(sizes: Sizes, name: &str) -> Result<(), Failure> {
    print(format!(
        "{:19} {:19} {:5.1}% {name}",
        sizes.compressed,
        sizes.plain,
        sizes.percent_saved()
    ))
}
