//! The page of a file of any format, with the first fields of each part.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::ops::Range;

use super::costs::Costs;
use super::node::{Node, Piece, Values, Viewer};
use super::summary::{COLUMNS, cells};
use crate::Report;
use crate::explain::difference::Difference;
use crate::explain::page::{self, Cell, Escaped, Excerpt, FieldRow, MAX_DETAILED_PARTS, Map};
use crate::explain::request::Request;
use crate::grammar::Described;
use crate::text::counted;

/// A part shows its first so many fields, and a fault the last so many.
const MAX_FIELDS: usize = 48;

const NOUN: &str = "part";

#[derive(Default)]
struct Part {
    node: Node,
    fields: Vec<FieldRow>,
    /// Its number in the map, which has only parts that hold no other.
    cell: Option<u64>,
    holds_parts: bool,
}

pub(super) struct Page<'a, W> {
    request: &'a Request<Described>,
    out: W,
    excerpt: Excerpt,
    costs: Costs,
    map: Map,
    /// The names of the rules that have started and not ended, and the parts among them.
    path: Vec<&'static str>,
    open: Vec<Part>,
    detailed: Vec<Part>,
    /// How many parts the excerpt touches.
    near_parts: u64,
    /// The latest fields since a part has started or ended.
    latest: VecDeque<FieldRow>,
    /// Where the latest field has ended, and how much output there is.
    bit: u64,
    output_len: u64,
}

impl<'a, W: Write> Page<'a, W> {
    pub fn new(request: &'a Request<Described>, out: W) -> Self {
        Self {
            request,
            out,
            excerpt: Excerpt::new(request.page_start),
            costs: Costs::new(),
            map: Map::new(NOUN, &[]),
            path: Vec::new(),
            open: Vec::new(),
            detailed: Vec::new(),
            near_parts: 0,
            latest: VecDeque::new(),
            bit: 0,
            output_len: 0,
        }
    }

    fn write_parts(&mut self, total: &Node) -> io::Result<()> {
        writeln!(self.out, "<h2>Parts</h2>")?;
        self.detailed.sort_by_key(|part| (part.node.bits.start, part.node.depth));
        let is_detailed = |cell| self.detailed.iter().any(|part| part.cell == Some(cell));
        self.map.write(&mut self.out, &self.excerpt, is_detailed)?;
        let nodes = self.detailed.iter().map(|part| &part.node).chain([total]);
        page::write_table(&mut self.out, COLUMNS, nodes.map(cells))?;
        self.map.write_selection(&mut self.out, self.detailed.len(), self.near_parts)?;

        writeln!(
            self.out,
            "<h2>Fields</h2>\n<p class=\"legend\">The first {MAX_FIELDS} of each part.</p>"
        )?;
        for (position, Part { node, fields, cell, .. }) in self.detailed.iter().enumerate() {
            let ([name, ..], open) = (cells(node), if position == 0 { " open" } else { "" });
            let id = cell.map_or(String::new(), |cell| format!(" id=\"{NOUN}{cell}\""));
            writeln!(self.out, "<details{open}><summary>{}</summary><div{id}>", Escaped(&name))?;
            page::write_fields(&mut self.out, fields, None)?;
            writeln!(self.out, "</div></details>")?;
        }
        Ok(())
    }
}

impl<W: Write> Viewer for Page<'_, W> {
    fn open(&mut self, node: &Node) -> io::Result<()> {
        self.path.push(node.name);
        self.bit = node.bits.start;
        if node.part.is_some() {
            self.open.last_mut().into_iter().for_each(|outer| outer.holds_parts = true);
            self.open.push(Part::default());
            self.latest.clear();
        }
        Ok(())
    }

    fn close(&mut self, node: &Node) -> io::Result<()> {
        self.path.pop();
        let Some(mut part) = self.open.pop_if(|_| node.part.is_some()) else { return Ok(()) };
        if node.is_whole {
            self.latest.clear();
        }
        if !part.holds_parts {
            part.cell = Some(self.map.len());
            self.map.add(Cell::new(
                node.name,
                self.map.len(),
                node.bit_count(),
                node.output.clone(),
            ));
        }
        if self.excerpt.touches(&node.output) {
            self.near_parts += 1;
            if self.detailed.len() < MAX_DETAILED_PARTS {
                self.detailed.push(Part { node: node.clone(), ..part });
            }
        }
        Ok(())
    }

    fn field(&mut self, node: Option<&Node>, values: &Values) -> io::Result<()> {
        let name = node.map(|node| node.name).or(self.path.last().copied()).unwrap_or("=");
        let bits = node.map_or(self.bit..self.bit, |node| node.bits.clone());
        let row = FieldRow { bits, text: format!("{name}{values}") };
        self.bit = row.bits.end;
        if self.excerpt.is_ahead_of(self.output_len) {
            self.costs.add_field(|| match node {
                Some(node) => format!("{} ({})", row.text, counted(node.bit_count(), "bit")),
                None => row.text.clone(),
            });
        }
        if let Some(part) = self.open.last_mut().filter(|part| part.fields.len() < MAX_FIELDS) {
            part.fields.push(row.clone());
        }
        if self.latest.len() == MAX_FIELDS {
            self.latest.pop_front();
        }
        self.latest.push_back(row);
        Ok(())
    }

    fn piece(&mut self, piece: &Piece) -> io::Result<()> {
        self.output_len = piece.output.end;
        self.costs.add_piece(piece, self.map.len(), &mut self.excerpt);
        Ok(())
    }

    fn enter_item(&mut self) {
        self.costs.enter(&self.excerpt);
    }

    fn leave_item(&mut self, bits: Range<u64>) {
        self.costs.leave(bits, &mut self.excerpt);
    }

    fn output(&mut self, bytes: &[u8]) {
        self.excerpt.extend(bytes);
    }

    fn finish(
        mut self,
        total: &Node,
        report: &Report,
        difference: Option<&Difference>,
    ) -> io::Result<()> {
        let (bits, bytes) =
            (counted(total.bit_count(), "bit"), counted(total.output_len(), "byte"));
        let until = if total.is_whole { "" } else { " before the fault" };
        page::write_head(
            &mut self.out,
            self.request,
            &format!("{bits}{until}, for {bytes} of output"),
        )?;
        match &report.fault {
            Some(fault) => {
                self.costs.abandon(fault.violation().bit(), &mut self.excerpt);
                page::write_fault(&mut self.out, fault, self.latest.make_contiguous())?;
            }
            None => self.costs.leave(total.bits.clone(), &mut self.excerpt),
        }
        self.excerpt.mark(&mut self.out, difference)?;
        if self.map.len() > 0 {
            self.write_parts(total)?;
        }
        self.excerpt.write(&mut self.out, NOUN)?;
        page::write_foot(&mut self.out)
    }
}
