//! A web page: a map of the whole file, and one part of its output in detail.

use std::fmt::{self, Write as _};
use std::io::{self, Write};
use std::ops::Range;

use relflate_engine::{DecodeError, Part};
use relflate_spec::block::{BlockFormat, Body, Token};
use relflate_spec::coding::Coding;
use relflate_spec::deflate::{BlockKind, END_OF_BLOCK, MAX_CODE_LENGTH};

use super::summary::{COLUMNS, cells};
use super::tally::{Block, Figures, kind_name};
use super::{Explainer, walk::Viewer};
use crate::check::describe_fault;
use crate::pump::Event;
use crate::text::{Quoted, counted, is_visible};

const SHOWN_BYTES: u64 = 64 << 10;
const MAX_DETAILED_BLOCKS: usize = 32;

/// With more blocks than this, neighbours share a cell of the map.
const MAX_CELLS: usize = 512;

/// The grid in `page.css` has a line for each five bits.
const PIXELS_PER_BIT: u32 = 5;

/// The bits per byte at which each shade after the first begins.
const SHADES: [f64; 7] = [0.5, 1.0, 2.0, 3.0, 4.5, 6.0, 8.0];

pub(super) struct Page<'a, W> {
    explainer: &'a Explainer,
    out: W,
    shown: Range<u64>,
    text: Vec<u8>,
    output_len: u64,
    pieces: Vec<Piece>,
    detailed: Vec<Block>,
    /// How many blocks write or lie in the part that is shown.
    blocks_in_part: u64,
    map: Vec<Cell>,
    blocks_per_cell: u64,
    total: Figures,
}

/// A token, or stored bytes, with output in the part that is shown.
struct Piece {
    token: Option<Token>,
    block: u64,
    bits: Range<u64>,
    output: Range<u64>,
}

#[derive(Clone, Copy)]
struct Cell {
    kind: &'static str,
    first: u64,
    output_offset: u64,
    figures: Figures,
}

impl Cell {
    fn joined(mut self, next: &Self) -> Self {
        self.kind = if self.kind == next.kind { self.kind } else { "mixed" };
        self.figures.add(&next.figures);
        self
    }
}

/// Text that stays text, in an element or an attribute.
struct Escaped<'a>(&'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|next| match next {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            _ => f.write_char(next),
        })
    }
}

impl<'a, W: Write> Page<'a, W> {
    pub fn new(explainer: &'a Explainer, out: W) -> Self {
        Self {
            explainer,
            out,
            shown: explainer.page_start..explainer.page_start.saturating_add(SHOWN_BYTES),
            text: Vec::new(),
            output_len: 0,
            pieces: Vec::new(),
            detailed: Vec::new(),
            blocks_in_part: 0,
            map: Vec::new(),
            blocks_per_cell: 1,
            total: Figures::default(),
        }
    }

    fn add_to_map(&mut self, cell: Cell) {
        match self.map.last_mut() {
            Some(last) if last.figures.blocks < self.blocks_per_cell => *last = last.joined(&cell),
            _ => self.map.push(cell),
        }
        if self.map.len() > MAX_CELLS {
            let join = |pair: &[Cell]| pair[1..].iter().fold(pair[0], Cell::joined);
            self.map = self.map.chunks(2).map(join).collect();
            self.blocks_per_cell *= 2;
        }
    }

    /// The part of `output` that is shown, as indices into `text`.
    fn clipped(&self, output: &Range<u64>) -> Range<usize> {
        let index = |offset: u64| offset.clamp(self.shown.start, self.shown.end) - self.shown.start;
        index(output.start) as usize..index(output.end) as usize
    }

    fn write_head(&mut self, fault: Option<&DecodeError>) -> io::Result<()> {
        let (title, format) =
            (Escaped(&self.explainer.title), Escaped(self.explainer.format_name()));
        let (style, total) = (include_str!("page.css"), self.total);
        let policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
        writeln!(
            self.out,
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>\n\
             <p>{format}: {} in {}, for {} of output.</p>",
            counted(total.bits(), "bit"),
            counted(total.blocks, "block"),
            counted(total.output_len, "byte"),
        )?;
        fault.iter().try_for_each(|fault| {
            let message = Escaped(&describe_fault(fault)).to_string();
            writeln!(self.out, "<p class=\"fault\"><strong>Fault:</strong> {message}.</p>")
        })
    }

    fn write_map(&mut self) -> io::Result<()> {
        writeln!(self.out, "<h2>Blocks</h2>\n<div id=\"map\">")?;
        for Cell { kind, first, output_offset, figures } in &self.map {
            let blocks = match figures.blocks {
                1 => format!("block {first}"),
                count => format!("blocks {first} to {}", first + count - 1),
            };
            let (bits, bytes) = (figures.bits(), figures.output_len);
            let is_shown = !self.clipped(&(*output_offset..output_offset + bytes)).is_empty();
            let link = match self.detailed.iter().any(|block| block.index == *first) {
                true => format!(" href=\"#block{first}\""),
                false => String::new(),
            };
            writeln!(
                self.out,
                "<a class=\"{kind}{}\" style=\"flex-grow:{bits}\"{link} \
                 title=\"{blocks}, {kind}: {bits} bits for {bytes} bytes from offset {output_offset}\"></a>",
                if is_shown { " shown" } else { "" },
            )?;
        }
        write!(self.out, "</div>\n<p class=\"legend\">")?;
        for kind in ["stored", "fixed", "dynamic", "mixed"] {
            write!(self.out, "<span class=\"key {kind}\"></span>{kind} ")?;
        }
        write!(self.out, "<br>Width is compressed size. Underlined blocks are shown below.")?;
        if self.blocks_per_cell > 1 {
            write!(self.out, " Each cell is {} blocks.", self.blocks_per_cell)?;
        }

        writeln!(self.out, "</p>\n<div class=\"scroll\"><table>")?;
        writeln!(self.out, "<tr><th>{}</tr>", COLUMNS.join("<th>"))?;
        let rows = self.detailed.iter().map(|block| cells(Some(block), &block.figures()));
        for row in rows.chain([cells(None, &self.total)]) {
            writeln!(self.out, "<tr><td>{}</tr>", row.join("<td>"))?;
        }
        writeln!(self.out, "</table></div>")?;
        let (count, of) = (self.detailed.len() as u64, self.blocks_in_part);
        if count < self.total.blocks {
            let which = if count < of {
                format!("the first {count} of the {of}")
            } else {
                "the".to_owned()
            };
            writeln!(
                self.out,
                "<p class=\"legend\">The table and the code lengths show {which} blocks of the part \
                 below. The total is of the whole file.</p>",
            )?;
        }
        Ok(())
    }

    fn write_codings(&mut self) -> io::Result<()> {
        writeln!(self.out, "<h2>Code lengths</h2>")?;
        for (position, block) in self.detailed.iter().enumerate() {
            let (index, kind) = (block.index, kind_name(&block.header.kind));
            let open = if position == 0 { " open" } else { "" };
            writeln!(self.out, "<details{open}><summary>Block {index}, {kind}</summary>")?;
            writeln!(self.out, "<div class=\"charts\" id=\"block{index}\">")?;
            let [litlens, distances] = block.uses();
            match self.explainer.format.blocks().body(&block.header) {
                Body::Raw(_) => writeln!(self.out, "A stored block has no codes.")?,
                Body::Tokens(codings) | Body::FixedTokens(codings) => {
                    chart(&mut self.out, "literal/length", &codings.litlen, litlens)?;
                    chart(&mut self.out, "distance", &codings.distance, distances)?;
                }
            }
            if let BlockKind::Dynamic(header) = &block.header.kind {
                let mut uses = vec![0; header.clen_coding().lengths().len()];
                header.runs().iter().for_each(|run| uses[usize::from(run.symbol)] += 1);
                chart(&mut self.out, "code-length", header.clen_coding(), &uses)?;
            }
            writeln!(self.out, "</div></details>")?;
        }
        Ok(())
    }

    fn write_text(&mut self) -> io::Result<()> {
        let (start, count, total) = (self.shown.start, self.text.len() as u64, self.output_len);
        let part = match count {
            _ if count == total => format!("All {}.", counted(total, "byte")),
            0 => format!("Nothing from offset {start} on: there are {total} bytes."),
            _ => format!(
                "Showing bytes {start} to {} of {total}; <code>--from OFFSET</code> shows another part.",
                start + count - 1
            ),
        };
        write!(self.out, "<h2>Output</h2>\n<p class=\"legend\">{part} Bits per byte: ")?;
        for (shade, least) in [0.0].iter().chain(&SHADES).enumerate() {
            write!(self.out, "<span class=\"step s{shade}\">{least}+</span>")?;
        }
        write!(self.out, "</p>\n<div id=\"text\">")?;
        let glyphs = glyphs(&self.text);
        for piece in &self.pieces {
            let Piece { token, block, bits, output } = piece;
            let (size, length) = (bits.end - bits.start, output.end - output.start);
            let shade =
                SHADES.iter().filter(|&&least| size as f64 >= least * length as f64).count();
            let (kind, value) = match *token {
                Some(Token::Literal(byte)) => ('l', byte.into()),
                Some(Token::Match { distance, .. }) => ('m', distance.value),
                _ => ('s', 0),
            };
            write!(
                self.out,
                "<span class=s{shade} data-t={kind},{value},{},{length},{},{size},{block}>{}</span>",
                output.start,
                bits.start,
                glyphs[self.clipped(output)].concat(),
            )?;
        }
        writeln!(
            self.out,
            "</div>\n<div id=\"status\">Point at the output, a block or a bar.</div>"
        )
    }
}

/// A bar for each symbol, as tall as its codeword is long.
fn chart(out: &mut impl Write, name: &str, coding: &Coding, uses: &[u64]) -> io::Result<()> {
    let symbols = coding.lengths().len();
    write!(out, "<figure style=\"flex-grow:{symbols}\"><div class=\"y-axis\">")?;
    for bits in (0..=MAX_CODE_LENGTH).step_by(5) {
        write!(out, "<b style=\"bottom:{}px\">{bits}</b>", PIXELS_PER_BIT * bits)?;
    }
    write!(out, "</div><div class=\"bars\">")?;
    for (symbol, &used) in uses.iter().enumerate().take(symbols) {
        let Some(codeword) = coding.codeword(symbol) else {
            write!(out, "<i></i>")?;
            continue;
        };
        let (class, meaning) = match u8::try_from(symbol) {
            Ok(byte) if symbols > END_OF_BLOCK => ("", format!(" {}", Quoted(&[byte]))),
            _ if symbol == END_OF_BLOCK => ("other", " (end)".to_owned()),
            _ => ("other", String::new()),
        };
        write!(
            out,
            "<i class=\"{}\" style=\"height:{}px\" title=\"{name} symbol {symbol}{}: {}, {codeword}, used {}\"></i>",
            if used == 0 { "unused" } else { class },
            PIXELS_PER_BIT * codeword.length(),
            Escaped(&meaning),
            counted(codeword.length().into(), "bit"),
            counted(used, "time"),
        )?;
    }
    write!(out, "</div><div class=\"x-axis\">")?;
    for symbol in (0..symbols).step_by(if symbols > END_OF_BLOCK { 32 } else { 5 }) {
        let centre = 100.0 * (symbol as f64 + 0.5) / symbols as f64;
        write!(out, "<b style=\"left:{centre:.1}%\">{symbol}</b>")?;
    }
    let longest = counted(coding.max_length().into(), "bit");
    writeln!(out, "</div><figcaption>bits by {name} symbol; up to {longest}</figcaption></figure>")
}

/// The markup for each byte. A character of several bytes goes with its first. What is not UTF-8,
/// or would be invisible or move other text, is shown in hexadecimal.
fn glyphs(text: &[u8]) -> Vec<String> {
    let hex = |byte: u8| format!("<i>{byte:02x}</i>");
    let mut glyphs = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        for next in chunk.valid().chars() {
            let (bytes, end) = (next.to_string(), glyphs.len() + next.len_utf8());
            match next {
                '\n' => glyphs.push("<i>↵</i>\n".to_owned()),
                ' '..='~' | '\t' => glyphs.push(Escaped(&bytes).to_string()),
                _ if is_visible(next) => glyphs.push(bytes),
                _ => glyphs.extend(bytes.bytes().map(hex)),
            }
            glyphs.resize(end, String::new());
        }
        glyphs.extend(chunk.invalid().iter().copied().map(hex));
    }
    glyphs
}

impl<W: Write> Viewer for Page<'_, W> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let (token, length) = match event.part {
            Part::Token(token) => (Some(token), token.output_len().into()),
            Part::Raw(bytes) => (None, bytes.len() as u64),
            _ => return Ok(()),
        };
        let output = event.output_offset..event.output_offset + length;
        if !self.clipped(&output).is_empty() {
            let (block, bits) = (self.total.blocks, event.bits.clone());
            self.pieces.push(Piece { token, block, bits, output });
        }
        Ok(())
    }

    fn output(&mut self, bytes: &[u8]) {
        let skipped = self.shown.start.saturating_sub(self.output_len).min(bytes.len() as u64);
        let room = SHOWN_BYTES as usize - self.text.len();
        self.text.extend(bytes[skipped as usize..].iter().take(room));
        self.output_len += bytes.len() as u64;
    }

    fn block(&mut self, block: &Block) -> io::Result<()> {
        let (figures, output_offset) = (block.figures(), block.output_offset);
        let kind = kind_name(&block.header.kind);
        self.total.add(&figures);
        self.add_to_map(Cell { kind, first: block.index, output_offset, figures });
        if !self.clipped(&(output_offset..output_offset + figures.output_len.max(1))).is_empty() {
            self.blocks_in_part += 1;
            if self.detailed.len() < MAX_DETAILED_BLOCKS {
                self.detailed.push(block.clone());
            }
        }
        Ok(())
    }

    fn finish(mut self, fault: Option<&DecodeError>) -> io::Result<()> {
        self.write_head(fault)?;
        self.write_map()?;
        self.write_codings()?;
        self.write_text()?;
        writeln!(self.out, "<script>\n{}</script>\n</html>", include_str!("page.js"))?;
        self.out.flush()
    }
}
