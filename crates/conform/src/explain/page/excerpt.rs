//! A stretch of the output, with what wrote each byte and what that cost.

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::Range;

use super::markup::{Escaped, Glyphs};
use crate::explain::difference::Difference;
use crate::text::counted;

const SHOWN_BYTES: u64 = 64 << 10;

/// The bits per byte at which each shade after the first begins.
const SHADES: [f64; 7] = [0.5, 1.0, 2.0, 3.0, 4.5, 6.0, 8.0];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TokenKind {
    Literal(u8),
    Match {
        distance: u32,
    },
    /// Bytes as they stand in the input.
    Stored,
    Run,
    Computed,
}

/// What wrote some of the output that is shown.
pub(crate) struct Token {
    pub kind: TokenKind,
    pub output: Range<u64>,
    pub bit: u64,
    /// In bits. It is unknown where a fault has cut short what pays for it.
    pub cost: Option<f64>,
    /// The number of the part that holds it.
    pub part: u64,
    /// The fields behind it, from [`Excerpt::fields`].
    pub fields: Range<u32>,
}

pub(crate) struct Excerpt {
    shown: Range<u64>,
    text: Vec<u8>,
    output_len: u64,
    pub tokens: Vec<Token>,
    /// Tokens have many fields in common, so each is written once.
    fields: HashMap<String, u32>,
    /// Their numbers, token after token.
    token_fields: Vec<u32>,
    /// The offset of a byte that differs from the original.
    marked: Option<u64>,
}

impl Excerpt {
    pub fn new(start: u64) -> Self {
        let shown = start..start.saturating_add(SHOWN_BYTES);
        Self {
            shown,
            text: Vec::new(),
            output_len: 0,
            tokens: Vec::new(),
            fields: HashMap::new(),
            token_fields: Vec::new(),
            marked: None,
        }
    }

    /// Whether any of this output is in it.
    pub fn shows(&self, output: &Range<u64>) -> bool {
        !self.clipped(output).is_empty()
    }

    /// Whether a part with this output writes in it, or if it writes nothing, lies in it.
    pub fn touches(&self, output: &Range<u64>) -> bool {
        self.shows(&(output.start..output.end.max(output.start + 1)))
    }

    /// Whether output from this offset on may still be in it.
    pub fn is_ahead_of(&self, offset: u64) -> bool {
        offset < self.shown.end
    }

    /// The part of `output` that is shown, as indices into `text`.
    fn clipped(&self, output: &Range<u64>) -> Range<usize> {
        let index = |offset: u64| offset.clamp(self.shown.start, self.shown.end) - self.shown.start;
        index(output.start) as usize..index(output.end) as usize
    }

    /// Takes the next bytes of the output.
    pub fn extend(&mut self, bytes: &[u8]) {
        let skipped = self.shown.start.saturating_sub(self.output_len).min(bytes.len() as u64);
        let room = SHOWN_BYTES as usize - self.text.len();
        self.text.extend(bytes[skipped as usize..].iter().take(room));
        self.output_len += bytes.len() as u64;
    }

    /// Keeps the words for a token's fields.
    pub fn fields(&mut self, texts: Vec<String>) -> Range<u32> {
        let start = self.token_fields.len() as u32;
        for text in texts {
            let next = self.fields.len() as u32;
            self.token_fields.push(*self.fields.entry(text).or_insert(next));
        }
        start..self.token_fields.len() as u32
    }

    /// Writes a paragraph on the difference, and will mark its token.
    pub fn mark(
        &mut self,
        out: &mut impl Write,
        difference: Option<&Difference>,
    ) -> io::Result<()> {
        let Some(difference) = difference else { return Ok(()) };
        let offset = difference.mismatch.offset;
        self.marked = Some(offset);
        let is_shown = self.shown.contains(&offset) && offset < self.output_len;
        let link = if is_shown { " <a href=\"#differs\">Show it.</a>" } else { "" };
        writeln!(
            out,
            "<p class=\"fault\"><strong>Differs:</strong> {}.{link}</p>",
            Escaped(&difference.to_string())
        )
    }

    /// `noun` is what a token's part is called.
    pub fn write(&self, out: &mut impl Write, noun: &str) -> io::Result<()> {
        let (start, count, total) = (self.shown.start, self.text.len() as u64, self.output_len);
        let which = match count {
            _ if count == total => format!("All {}.", counted(total, "byte")),
            0 => format!("Nothing from offset {start} on: there are {total} bytes."),
            _ => format!(
                "Showing bytes {start} to {} of {total}; <code>--from OFFSET</code> shows others.",
                start + count - 1
            ),
        };
        write!(out, "<h2>Output</h2>\n<p class=\"legend\">{which} Bits per byte: ")?;
        for (shade, least) in [0.0].iter().chain(&SHADES).enumerate() {
            write!(out, "<span class=\"step s{shade}\">{least}+</span>")?;
        }
        write!(out, "</p>\n<div id=\"text\" data-part=\"{noun}\">")?;
        let glyphs = Glyphs::new(&self.text);
        for token in &self.tokens {
            let fields = &self.token_fields[token.fields.start as usize..token.fields.end as usize];
            let is_marked = self.marked.is_some_and(|offset| token.output.contains(&offset));
            write!(out, "<span{}", if is_marked { " id=differs" } else { "" })?;
            write_token(out, token, fields, glyphs.of(self.clipped(&token.output)))?;
        }

        let mut fields: Vec<_> = self.fields.iter().collect();
        fields.sort_by_key(|&(_, number)| number);
        write!(out, "</div>\n<ol id=\"fields\" hidden>")?;
        fields.iter().try_for_each(|(text, _)| write!(out, "<li>{}", Escaped(text)))?;
        writeln!(out, "</ol>")
    }
}

/// All after the name of its tag. `page.js` reads the attributes.
fn write_token(
    out: &mut impl Write,
    token: &Token,
    fields: &[u32],
    markup: &str,
) -> io::Result<()> {
    let Token { kind, output, bit, cost, part, .. } = token;
    let length = output.end - output.start;
    let (kind, value) = match *kind {
        TokenKind::Literal(byte) => ('l', byte.into()),
        TokenKind::Match { distance } => ('m', distance),
        TokenKind::Stored => ('s', 0),
        TokenKind::Run => ('r', 0),
        TokenKind::Computed => ('c', 0),
    };
    if let Some(cost) = cost {
        let shade = SHADES.iter().filter(|&&least| *cost >= least * length as f64).count();
        write!(out, " class=s{shade}")?;
    }
    let cost = cost.map_or(-1.0, |cost| (cost * 10.0).round() / 10.0);
    write!(out, " data-t={kind},{value},{},{length},{bit},{cost},{part}", output.start)?;
    fields.iter().try_for_each(|field| write!(out, ",{field}"))?;
    write!(out, ">{markup}</span>")
}
