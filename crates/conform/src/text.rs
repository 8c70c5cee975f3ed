//! Words for numbers and bytes. Whatever comes from a file leaves here as printable text.

use std::fmt;

/// Bytes as a string of the listing language.
pub(crate) struct Quoted<'a>(pub &'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("\"")?;
        for (index, piece) in self.0.split(|&byte| byte == b'\'').enumerate() {
            write!(f, "{}{}", if index == 0 { "" } else { "'" }, piece.escape_ascii())?;
        }
        f.write_str("\"")
    }
}

/// A count with its noun: `1 block`, `2 blocks`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A bit offset, worded as violations word it.
pub(crate) fn place(bit: u64) -> String {
    format!("byte {}, bit {}", bit / 8, bit % 8)
}

/// Whether it shows as itself: it is no control, format, private or unassigned character.
pub(crate) fn is_visible(next: char) -> bool {
    // `str::escape_debug` knows those, and spares a combining mark that follows a letter.
    next.is_ascii_graphic() || format!("a{next}").escape_debug().count() == 2
}

/// Another program's words, as one short line that cannot steer a terminal.
pub(crate) fn one_line(text: &str) -> String {
    const MAX_CHARS: usize = 300;
    let mut line = String::new();
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for next in words.chars().take(MAX_CHARS) {
        if is_visible(next) { line.push(next) } else { line.extend(next.escape_default()) }
    }
    line
}
