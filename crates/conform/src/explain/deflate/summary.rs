//! A table with a row for each block.

use std::fmt::Display;
use std::io::{self, Write};

use relflate_engine::DecodeError;
use relflate_spec::container::FileFormat;

use super::tally::{Block, Figures, kind_name};
use super::walk::Viewer;
use crate::explain::difference::Difference;
use crate::explain::request::Request;
use crate::explain::table::{Rate, row};
use crate::report::describe_fault;

pub(super) const COLUMNS: [&str; 10] = [
    "block",
    "type",
    "at bit",
    "header bits",
    "body bits",
    "literals",
    "matches",
    "output",
    "bits/byte",
    "lost bits",
];

/// The cells of the row of a block, or of the totals.
pub(super) fn cells(block: Option<&Block>, figures: &Figures) -> [String; COLUMNS.len()] {
    let Figures { header_bits, body_bits, literals, matches, output_len, lost_bits, .. } = figures;
    let (index, kind, bit) = match block {
        Some(block) => {
            let cut = if block.is_whole { "" } else { "*" };
            let kind = format!("{}{cut}", kind_name(&block.header.kind));
            (block.index.to_string(), kind, block.bit.to_string())
        }
        None => ("total".to_owned(), String::new(), String::new()),
    };
    let rate = Rate { bits: figures.bits(), bytes: *output_len }.to_string();
    let [header, body, literals, matches, output, lost] =
        [header_bits, body_bits, literals, matches, output_len, lost_bits].map(u64::to_string);
    [index, kind, bit, header, body, literals, matches, output, rate, lost]
}

pub(super) struct Summary<W> {
    difference: Option<Difference>,
    heading: Option<String>,
    out: W,
    total: Figures,
}

impl<W: Write> Summary<W> {
    pub fn new(request: &Request<FileFormat>, out: W) -> Self {
        Self {
            difference: request.difference.clone(),
            heading: request.heading(),
            out,
            total: Figures::default(),
        }
    }

    fn row(&mut self, cells: &[impl Display]) -> io::Result<()> {
        const WIDTHS: [usize; COLUMNS.len()] = [5, 8, 10, 12, 10, 9, 8, 9, 10, 10];
        row(&mut self.out, cells, &WIDTHS)
    }
}

impl<W: Write> Viewer for Summary<W> {
    fn begin(&mut self) -> io::Result<()> {
        self.heading.iter().try_for_each(|heading| writeln!(self.out, "{heading}"))?;
        self.row(&COLUMNS)
    }

    fn block(&mut self, block: &Block) -> io::Result<()> {
        let figures = block.figures();
        self.total.add(&figures);
        self.row(&cells(Some(block), &figures))
    }

    fn finish(mut self, fault: Option<&DecodeError>) -> io::Result<()> {
        self.row(&cells(None, &self.total))?;
        self.difference.iter().try_for_each(|it| it.write_line(&mut self.out, '*'))?;
        if let Some(fault) = fault {
            writeln!(self.out, "* FAULT: {}", describe_fault(fault))?;
        }
        self.out.flush()
    }
}
