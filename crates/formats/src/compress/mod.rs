//! The `.Z` files of Unix `compress`: LZW, with codes that grow from 9 bits to at most 16.
//!
//! A code below 256 is a byte. Each code after the first adds a *phrase* to a table: the output of the
//! code before it, and the first byte of its own. Higher codes stand for those phrases. The format has no
//! end mark and no checksum, so much damage goes unseen.
//!
//! ```
//! use relflate_spec::format::Settings;
//!
//! let file = b"\x1f\x9d\x90\x61\x02\x0a\x04";
//! assert_eq!(relflate_formats::compress::format().decompress(file, &Settings::default())?, b"aaaaaa");
//! # Ok::<(), relflate_spec::Violation>(())
//! ```

use relflate_engine::Format;
use relflate_spec::format::*;

use self::phrases::Phrases;

mod phrases;

/// The ways to break a `.Z` file, beyond those in [`relflate_spec::reason`].
pub mod reason {
    use relflate_spec::Reason;

    /// It does not start with the bytes `1f 9d`.
    pub const BAD_MAGIC: Reason =
        Reason::new("bad-magic", "this is not the start of a file of compress");
    /// One of the header's two unused bits is set.
    pub const RESERVED_BIT: Reason = Reason::new("reserved-bit", "a reserved bit is set");
    /// The greatest width of a code is not from 9 to 16.
    pub const BAD_WIDTH: Reason = Reason::new("bad-width", "codes must have from 9 to 16 bits");
    /// A code stands for a phrase that the table does not have.
    pub const UNKNOWN_PHRASE: Reason =
        Reason::new("unknown-phrase", "a code is not in the table yet");
}

const MAGIC: &[u8] = b"\x1f\x9d";
const FIRST_WIDTH: u8 = 9;
/// In a file that may clear its table, the code that does.
const CLEAR: u16 = 256;
/// Codes are written in groups of so many. When their width changes, the rest of a group is unused.
const GROUP: u8 = 8;

/// A `.Z` file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// The greatest width of a code.
    pub max_width: u8,
    /// Whether the code 256 clears the table, as in all but the oldest files.
    pub may_clear: bool,
    /// With those that only fill a group.
    pub codes: Vec<u16>,
    /// The bits that fill the last byte.
    pub padding: u8,
}

/// `compress`, as a format.
pub fn format() -> Format {
    Format::new("compress", BitOrder::LsbFirst, |_| file())
        .about("Unix compress, as in .Z")
        .signature(MAGIC)
        .suffix(".Z")
        .suffix_for(".taz", ".tar")
        .parts(&["data"])
        .limited_by(crate::aims::compress())
        .tolerating(&[relflate_spec::reason::TRUNCATED, reason::BAD_WIDTH, reason::RESERVED_BIT])
}

/// What a reader has to know of the table.
#[derive(Clone, Copy)]
struct Table {
    width: u8,
    /// How many codes of the group have been read.
    in_group: u8,
    /// If the rest of the group is unused: the width after it.
    next_width: Option<u8>,
    /// The greatest code that may come. It may be that of the very phrase which it adds.
    greatest: u32,
    /// The code of the phrase that the next code adds. In an empty table it adds none, and this is 255.
    next_phrase: u32,
}

impl Table {
    const START: Self =
        Self { width: FIRST_WIDTH, in_group: 0, next_width: None, greatest: 255, next_phrase: 255 };

    /// After a code, or what fills its place.
    #[inline(always)]
    fn moved_on(self) -> Self {
        let in_group = (self.in_group + 1) % GROUP;
        match self.next_width {
            Some(width) if in_group == 0 => Self { width, in_group, next_width: None, ..self },
            _ => Self { in_group, ..self },
        }
    }

    #[inline(always)]
    fn after(self, code: u16, (max_width, may_clear): (u8, bool)) -> Self {
        if may_clear && code == CLEAR {
            return Self {
                next_width: Some(FIRST_WIDTH),
                greatest: CLEAR.into(),
                next_phrase: 255,
                ..self
            }
            .moved_on();
        }
        let size = 1 << max_width;
        let next_phrase = (self.next_phrase + 1).max(256 + u32::from(may_clear)).min(size);
        // A table of 9 bits that is full still makes the codes grow once, in every decoder.
        let grows = next_phrase >> self.width != 0 && self.width < max_width.max(FIRST_WIDTH + 1);
        let next_width = grows.then_some(self.width + 1);
        Self { next_width, greatest: next_phrase.min(size - 1), next_phrase, ..self }.moved_on()
    }
}

relation! {
    /// The rules of a whole file, whose bits are packed LSB first.
    #[unnamed]
    pub yield fn file() -> File {
        magic: magic(MAGIC, reason::BAD_MAGIC);
        max_width: lsb::<u8>(5);
        require (FIRST_WIDTH..=16).contains(&max_width) else reason::BAD_WIDTH.with("width", max_width);
        reserved: lsb::<u8>(2).exactly(0, reason::RESERVED_BIT);
        may_clear: bit();
        codes <- yield codes(max_width, may_clear).transformed(Some(Phrases::new(max_width, may_clear))).named("data");
        padding: padding();
        => File { max_width, may_clear, codes, padding }
    }

    /// It puts out each code as two bytes, which [`Phrases`] spells out.
    #[unnamed]
    yield fn codes(max_width: u8, may_clear: bool) -> Vec<u16> {
        yield window(0);
        codes <- yield many_with(Table::START, #[inline(always)] move |table| code(table, (max_width, may_clear))).while_bits::<8>();
        => codes
    }

    #[unnamed]
    yield fn code(table: Table, header: (u8, bool)) -> u16 means Table {
        if table.next_width.is_some() {
            unused: lsb::<u16>(table.width.into());
            => unused means table.moved_on()
        }
        code: lsb::<u16>(table.width.into());
        require u32::from(code) <= table.greatest else reason::UNKNOWN_PHRASE.with("code", code).with("greatest", table.greatest);
        yield code as u8;
        yield (code >> 8) as u8;
        => code means table.after(code, header)
    }
}
