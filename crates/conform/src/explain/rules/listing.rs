//! A line for each rule, field and piece of output, indented by the rules that hold it.

use std::fmt::Display;
use std::io::{self, Write};

use super::node::{Node, Piece, Values, Viewer};
use crate::Report;
use crate::explain::difference::Difference;
use crate::explain::request::Request;
use crate::explain::table::noted;
use crate::grammar::Described;
use crate::report::describe_fault;
use crate::text::counted;

pub(super) struct Listing<'a, W> {
    request: &'a Request<Described>,
    out: W,
    line: String,
    depth: usize,
}

impl<'a, W: Write> Listing<'a, W> {
    pub fn new(request: &'a Request<Described>, out: W) -> Self {
        Self { request, out, line: String::new(), depth: 0 }
    }

    fn noted(&mut self, text: impl Display, note: impl Display) -> io::Result<()> {
        let indented = format_args!("{:1$}{text}", "", 2 * self.depth);
        noted(&mut self.out, &mut self.line, indented, note)
    }
}

impl<W: Write> Viewer for Listing<'_, W> {
    fn begin(&mut self) -> io::Result<()> {
        self.request.heading().iter().try_for_each(|heading| writeln!(self.out, "! {heading}"))?;
        let name = self.request.name;
        self.noted(format_args!("for-reading {name}"), "only listings of Deflate assemble")?;
        writeln!(
            self.out,
            "! bit: offset in the file, in bits; out: offset in the output, in bytes"
        )
    }

    fn open(&mut self, node: &Node) -> io::Result<()> {
        let place = format_args!("bit {}, out {}", node.bits.start, node.output.start);
        match node.part {
            Some(number) => {
                writeln!(self.out)?;
                self.noted(format_args!("{} {number}", node.name), place)?;
            }
            None => self.noted(node.name, place)?,
        }
        self.depth += 1;
        Ok(())
    }

    fn close(&mut self, _: &Node) -> io::Result<()> {
        self.depth -= 1;
        Ok(())
    }

    fn field(&mut self, node: Option<&Node>, values: &Values) -> io::Result<()> {
        let Some(node) = node else {
            return writeln!(self.out, "{:1$}={values}", "", 2 * self.depth);
        };
        let size =
            if node.is_whole { counted(node.bit_count(), "bit") } else { "cut short".into() };
        self.noted(
            format_args!("{}{values}", node.name),
            format_args!("bit {}, {size}", node.bits.start),
        )
    }

    fn piece(&mut self, piece: &Piece) -> io::Result<()> {
        self.noted(format_args!("-> {piece}"), format_args!("out {}", piece.output.start))
    }

    fn difference(&mut self, difference: &Difference) -> io::Result<()> {
        difference.write_line(&mut self.out, '!')
    }

    fn finish(
        mut self,
        _: &Node,
        report: &Report,
        difference: Option<&Difference>,
    ) -> io::Result<()> {
        difference
            .iter()
            .filter(|it| it.writer.is_none())
            .try_for_each(|it| self.difference(it))?;
        if let Some(fault) = &report.fault {
            let bit = fault.violation().bit();
            writeln!(self.out, "! FAULT at bit {bit}: {}", describe_fault(fault))?;
        }
        self.out.flush()
    }
}
