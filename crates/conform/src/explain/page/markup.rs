//! Bytes and words from a file, as HTML in which they stay text.

use std::fmt::{self, Write as _};
use std::ops::Range;

use crate::text::is_visible;

/// Text that stays text, in an element or an attribute.
pub(crate) struct Escaped<'a>(pub &'a str);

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

/// The markup for each byte. A character of several bytes goes with its first. What is not UTF-8,
/// or would be invisible or move other text, is shown in hexadecimal.
pub(super) struct Glyphs {
    markup: String,
    /// Where that of each byte starts, and where the last ends.
    bounds: Vec<usize>,
}

impl Glyphs {
    pub fn new(text: &[u8]) -> Self {
        let mut glyphs = Self { markup: String::new(), bounds: vec![0] };
        for chunk in text.utf8_chunks() {
            for next in chunk.valid().chars() {
                let bytes = next.to_string();
                match next {
                    '\n' => glyphs.push("<i>↵</i>\n", 1),
                    ' '..='~' | '\t' => glyphs.push(&Escaped(&bytes).to_string(), 1),
                    _ if is_visible(next) => glyphs.push(&bytes, bytes.len()),
                    _ => glyphs.push_hex(bytes.as_bytes()),
                }
            }
            glyphs.push_hex(chunk.invalid());
        }
        glyphs
    }

    pub fn of(&self, bytes: Range<usize>) -> &str {
        &self.markup[self.bounds[bytes.start]..self.bounds[bytes.end]]
    }

    fn push(&mut self, markup: &str, bytes: usize) {
        self.markup.push_str(markup);
        self.bounds.extend(std::iter::repeat_n(self.markup.len(), bytes));
    }

    fn push_hex(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.push(&format!("<i>{byte:02x}</i>"), 1));
    }
}
