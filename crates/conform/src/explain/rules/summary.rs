//! A table with a row for each part. That of a frame follows those of its blocks.

use std::io::{self, Write};

use super::node::{Node, Viewer};
use crate::Report;
use crate::explain::difference::Difference;
use crate::explain::request::Request;
use crate::explain::table::{Rate, row};
use crate::grammar::Described;
use crate::report::describe_fault;

pub(super) const COLUMNS: [&str; 7] =
    ["part", "at bit", "bits", "literals", "matches", "output", "bits/byte"];
const WIDTHS: [usize; COLUMNS.len()] = [18, 11, 11, 10, 9, 10, 10];

/// The cells of the row of a part, or of the totals.
pub(super) fn cells(node: &Node) -> [String; COLUMNS.len()] {
    let cut = if node.is_whole { "" } else { "*" };
    let (name, bit) = match node.part {
        Some(number) => (format!("{} {number}{cut}", node.name), node.bits.start.to_string()),
        None => ("total".to_owned(), String::new()),
    };
    let rate = Rate { bits: node.bit_count(), bytes: node.output_len() }.to_string();
    let [bits, literals, matches, output] =
        [node.bit_count(), node.literals, node.matches, node.output_len()].map(|it| it.to_string());
    [name, bit, bits, literals, matches, output, rate]
}

pub(super) struct Summary<W> {
    heading: Option<String>,
    out: W,
}

impl<W: Write> Summary<W> {
    pub fn new(request: &Request<Described>, out: W) -> Self {
        Self { heading: request.heading(), out }
    }
}

impl<W: Write> Viewer for Summary<W> {
    fn begin(&mut self) -> io::Result<()> {
        self.heading.iter().try_for_each(|heading| writeln!(self.out, "{heading}"))?;
        row(&mut self.out, &COLUMNS, &WIDTHS)
    }

    fn close(&mut self, node: &Node) -> io::Result<()> {
        node.part.map_or(Ok(()), |_| row(&mut self.out, &cells(node), &WIDTHS))
    }

    fn finish(
        mut self,
        total: &Node,
        report: &Report,
        difference: Option<&Difference>,
    ) -> io::Result<()> {
        row(&mut self.out, &cells(total), &WIDTHS)?;
        difference.iter().try_for_each(|it| it.write_line(&mut self.out, '*'))?;
        if let Some(fault) = &report.fault {
            writeln!(self.out, "* FAULT: {}", describe_fault(fault))?;
        }
        self.out.flush()
    }
}
