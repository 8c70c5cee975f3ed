//! The page of a Deflate file, with a chart of each block's code lengths.

use std::io::{self, Write};

use relflate_engine::{DecodeError, Part};
use relflate_spec::block::{self, BlockFormat, Body};
use relflate_spec::coding::Coding;
use relflate_spec::container::FileFormat;
use relflate_spec::deflate::{BlockHeader, BlockKind, END_OF_BLOCK, MAX_CODE_LENGTH};
use relflate_spec::{Cursor, Span};

use super::fields::fields;
use super::summary::{COLUMNS, cells};
use super::tally::{Block, Figures, kind_name};
use super::walk::Viewer;
use crate::explain::page::{
    self, Cell, Escaped, Excerpt, FieldRow, MAX_DETAILED_PARTS, Map, Token, TokenKind,
};
use crate::explain::request::Request;
use crate::pump::Event;
use crate::text::{Quoted, counted};

/// The grid in `page.css` has a line for each five bits.
const PIXELS_PER_BIT: u32 = 5;

pub(super) struct Page<'a, W> {
    request: &'a Request<FileFormat>,
    out: W,
    excerpt: Excerpt,
    map: Map,
    /// That of the block which is being read, for as long as the excerpt may want it.
    header: Option<BlockHeader>,
    detailed: Vec<Block>,
    /// How many blocks the excerpt touches.
    near_blocks: u64,
    total: Figures,
    /// The fields of a header that a fault has cut short.
    broken: Vec<FieldRow>,
}

impl<'a, W: Write> Page<'a, W> {
    pub fn new(request: &'a Request<FileFormat>, out: W) -> Self {
        Self {
            request,
            out,
            excerpt: Excerpt::new(request.page_start),
            map: Map::new("block", &["stored", "fixed", "dynamic"]),
            header: None,
            detailed: Vec::new(),
            near_blocks: 0,
            total: Figures::default(),
            broken: Vec::new(),
        }
    }

    /// The symbols of a token, with their codewords, and its extra bits.
    fn fields_of(&self, token: block::Token, bits: u64) -> Vec<String> {
        let body = self.header.as_ref().map(|header| self.request.format.blocks().body(header));
        let Some(Body::Tokens(codings) | Body::FixedTokens(codings)) = body else {
            return Vec::new();
        };
        let symbols = match token {
            block::Token::Literal(byte) => vec![("literal", &codings.litlen, byte.into())],
            block::Token::Match { length, distance } => vec![
                ("length", &codings.litlen, length.symbol),
                ("distance", &codings.distance, distance.symbol),
            ],
            block::Token::End => Vec::new(),
        };
        let (mut fields, mut extra_bits) = (Vec::new(), bits);
        for (name, coding, symbol) in symbols {
            let Some(codeword) = coding.codeword(symbol.into()) else { continue };
            extra_bits -= u64::from(codeword.length());
            fields.push(format!("{name} symbol {symbol}, codeword {codeword}"));
        }
        fields.extend((extra_bits > 0).then(|| counted(extra_bits, "extra bit")));
        fields
    }

    fn write_head(&mut self, fault: Option<&DecodeError>) -> io::Result<()> {
        let Figures { blocks, output_len, .. } = self.total;
        let sizes = match blocks {
            0 => "the file stops before the end of a block's header".to_owned(),
            _ => format!(
                "{} in {}, for {} of output",
                counted(self.total.bits(), "bit"),
                counted(blocks, "block"),
                counted(output_len, "byte"),
            ),
        };
        page::write_head(&mut self.out, self.request, &sizes)?;
        fault.map_or(Ok(()), |fault| page::write_fault(&mut self.out, fault, &self.broken))
    }

    fn write_map(&mut self) -> io::Result<()> {
        writeln!(self.out, "<h2>Blocks</h2>")?;
        let is_detailed = |index| self.detailed.iter().any(|block| block.index == index);
        self.map.write(&mut self.out, &self.excerpt, is_detailed)?;
        let rows = self.detailed.iter().map(|block| cells(Some(block), &block.figures()));
        page::write_table(&mut self.out, COLUMNS, rows.chain([cells(None, &self.total)]))?;
        self.map.write_selection(&mut self.out, self.detailed.len(), self.near_blocks)
    }

    fn write_codings(&mut self) -> io::Result<()> {
        writeln!(self.out, "<h2>Code lengths</h2>")?;
        for (position, block) in self.detailed.iter().enumerate() {
            let (index, kind) = (block.index, kind_name(&block.header.kind));
            let open = if position == 0 { " open" } else { "" };
            writeln!(self.out, "<details{open}><summary>Block {index}, {kind}</summary>")?;
            writeln!(self.out, "<div class=\"charts\" id=\"block{index}\">")?;
            let [litlens, distances] = block.uses();
            match self.request.format.blocks().body(&block.header) {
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

impl<W: Write> Viewer for Page<'_, W> {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let (kind, length) = match event.part {
            Part::BlockHeader(header) if self.excerpt.is_ahead_of(event.output_offset) => {
                self.header = Some(header.clone());
                return Ok(());
            }
            Part::Token(block::Token::Literal(byte)) => (TokenKind::Literal(byte), 1),
            Part::Token(block::Token::Match { length, distance }) => {
                (TokenKind::Match { distance: distance.value }, length.value.into())
            }
            Part::Raw(bytes) => (TokenKind::Stored, bytes.len() as u64),
            _ => return Ok(()),
        };
        let output = event.output_offset..event.output_offset + length;
        if self.excerpt.shows(&output) {
            let (bit, bits) = (event.bits.start, event.bits.end - event.bits.start);
            let fields = match event.part {
                Part::Token(token) => self.fields_of(token, bits),
                _ => Vec::new(),
            };
            let (cost, part, fields) =
                (Some(bits as f64), self.total.blocks, self.excerpt.fields(fields));
            self.excerpt.tokens.push(Token { kind, output, bit, cost, part, fields });
        }
        Ok(())
    }

    fn output(&mut self, bytes: &[u8]) {
        self.excerpt.extend(bytes);
    }

    fn block(&mut self, block: &Block) -> io::Result<()> {
        let figures = block.figures();
        let output = block.output_offset..block.output_offset + figures.output_len;
        if self.excerpt.touches(&output) {
            self.near_blocks += 1;
            if self.detailed.len() < MAX_DETAILED_PARTS {
                self.detailed.push(block.clone());
            }
        }
        self.total.add(&figures);
        self.map.add(Cell::new(kind_name(&block.header.kind), block.index, figures.bits(), output));
        Ok(())
    }

    fn broken(
        &mut self,
        _: Option<&DecodeError>,
        bits: Cursor<'_>,
        spans: &[Span],
    ) -> io::Result<()> {
        let rows = fields(bits, spans).into_iter().map(|(bits, text)| FieldRow { bits, text });
        self.broken = rows.collect();
        Ok(())
    }

    fn finish(mut self, fault: Option<&DecodeError>) -> io::Result<()> {
        self.write_head(fault)?;
        self.excerpt.mark(&mut self.out, self.request.difference.as_ref())?;
        if self.total.blocks > 0 {
            self.write_map()?;
            self.write_codings()?;
        }
        self.excerpt.write(&mut self.out, "block")?;
        page::write_foot(&mut self.out)
    }
}
