//! Bytes and words from a file, as HTML in which they stay text.

use std::fmt::{self, Write as _};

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
pub(super) fn glyphs(text: &[u8]) -> Vec<String> {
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
