//! A part of a file that is at hand.

use relflate_spec::Cursor;

/// Some of a file's bytes.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    pub bytes: &'a [u8],
    /// The offset of the first.
    pub origin: u64,
}

impl<'a> Stretch<'a> {
    /// It has no bits if `bit` lies past the end.
    pub fn at(self, bit: u64) -> Cursor<'a> {
        let skipped = (bit - 8 * self.origin).min(8 * self.bytes.len() as u64);
        Cursor::from(self.bytes).starting_at(8 * self.origin).skipped(skipped)
    }

    pub fn onwards(self, byte: u64) -> &'a [u8] {
        self.bytes.get((byte - self.origin) as usize..).unwrap_or_default()
    }

    pub fn end(self) -> u64 {
        self.origin + self.bytes.len() as u64
    }
}
