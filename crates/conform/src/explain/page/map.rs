//! A bar for the whole file, with a cell for each of its parts.

use std::io::{self, Write};
use std::ops::Range;

use super::excerpt::Excerpt;
use super::markup::Escaped;

/// How many parts get a row and details.
pub(crate) const MAX_DETAILED_PARTS: usize = 32;

/// With more parts than this, neighbours share a cell.
const MAX_CELLS: usize = 512;

/// `page.css` has so many colours for kinds of parts.
const COLOURS: usize = 5;

const MIXED: &str = "mixed";

#[derive(Clone)]
pub(crate) struct Cell {
    kind: &'static str,
    /// The numbers of its parts.
    parts: Range<u64>,
    bits: u64,
    output: Range<u64>,
}

impl Cell {
    pub fn new(kind: &'static str, part: u64, bits: u64, output: Range<u64>) -> Self {
        Self { kind, parts: part..part + 1, bits, output }
    }

    fn count(&self) -> u64 {
        self.parts.end - self.parts.start
    }

    fn joined(self, next: &Self) -> Self {
        Self {
            kind: if self.kind == next.kind { self.kind } else { MIXED },
            parts: self.parts.start..next.parts.end,
            bits: self.bits + next.bits,
            output: self.output.start..next.output.end,
        }
    }
}

pub(crate) struct Map {
    /// What a part is called.
    noun: &'static str,
    kinds: Vec<&'static str>,
    cells: Vec<Cell>,
    parts_per_cell: u64,
}

impl Map {
    /// These `kinds` are in the legend even if the file lacks them.
    pub fn new(noun: &'static str, kinds: &[&'static str]) -> Self {
        Self { noun, kinds: kinds.to_vec(), cells: Vec::new(), parts_per_cell: 1 }
    }

    /// How many parts it has.
    pub fn len(&self) -> u64 {
        self.cells.last().map_or(0, |last| last.parts.end)
    }

    pub fn add(&mut self, cell: Cell) {
        if !self.kinds.contains(&cell.kind) {
            self.kinds.push(cell.kind);
        }
        match self.cells.last_mut() {
            Some(last) if last.count() < self.parts_per_cell => *last = last.clone().joined(&cell),
            _ => self.cells.push(cell),
        }
        if self.cells.len() > MAX_CELLS {
            let join = |pair: &[Cell]| pair[1..].iter().fold(pair[0].clone(), Cell::joined);
            self.cells = self.cells.chunks(2).map(join).collect();
            self.parts_per_cell *= 2;
        }
    }

    fn class(&self, kind: &str) -> String {
        let index = self.kinds.iter().position(|&known| known == kind);
        index.map_or(MIXED.to_owned(), |index| format!("k{}", index % COLOURS))
    }

    /// A part that `is_detailed` has an element whose id is the noun and its number.
    pub fn write(
        &self,
        out: &mut impl Write,
        excerpt: &Excerpt,
        is_detailed: impl Fn(u64) -> bool,
    ) -> io::Result<()> {
        let noun = self.noun;
        writeln!(out, "<div id=\"map\">")?;
        for cell @ Cell { kind, parts, bits, output } in &self.cells {
            let (first, bytes) = (parts.start, output.end - output.start);
            let name = match cell.count() {
                1 => format!("{noun} {first}"),
                _ => format!("{noun}s {first} to {}", parts.end - 1),
            };
            let link = if is_detailed(first) {
                format!(" href=\"#{noun}{first}\"")
            } else {
                String::new()
            };
            writeln!(
                out,
                "<a class=\"{}{}\" style=\"flex-grow:{bits}\"{link} \
                 title=\"{name}, {}: {bits} bits for {bytes} bytes from offset {}\"></a>",
                self.class(kind),
                if excerpt.shows(output) { " shown" } else { "" },
                Escaped(kind),
                output.start,
            )?;
        }
        write!(out, "</div>\n<p class=\"legend\">")?;
        let is_joined = self.parts_per_cell > 1;
        for kind in self.kinds.iter().chain(is_joined.then_some(&MIXED)) {
            write!(out, "<span class=\"key {}\"></span>{} ", self.class(kind), Escaped(kind))?;
        }
        write!(out, "<br>Width is compressed size. Underlined {noun}s are shown below.")?;
        if is_joined {
            write!(out, " Each cell is {} {noun}s.", self.parts_per_cell)?;
        }
        writeln!(out, "</p>")
    }

    /// Says so if only `count` parts have details, of the `near` ones that the excerpt touches.
    pub fn write_selection(&self, out: &mut impl Write, count: usize, near: u64) -> io::Result<()> {
        let which = match count as u64 {
            count if count < near => format!("the first {count} of the {near}"),
            count if count < self.len() => "the".to_owned(),
            _ => return Ok(()),
        };
        writeln!(
            out,
            "<p class=\"legend\">The table and the details show {which} {}s of the output below. \
             The total is of the whole file.</p>",
            self.noun,
        )
    }
}
