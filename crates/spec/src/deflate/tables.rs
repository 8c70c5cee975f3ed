//! The tables of RFC 1951, as rows.

use super::reason;
use crate::coding::STRETCH;
use crate::combinator::{Alphabet, Symbol};

/// The greatest distance (3.2.5).
pub const WINDOW: u32 = 32_768;

/// The literal/length symbol that ends a block (3.2.5).
pub const END_OF_BLOCK: usize = 256;

/// The longest codeword of a literal/length or distance coding (3.2.7).
pub const MAX_CODE_LENGTH: u32 = 15;

/// The longest codeword of the code-length coding (3.2.7).
pub const MAX_CLEN_LENGTH: u32 = 7;

/// The literal/length symbols (3.2.5): 256 literals, the end, and lengths as
/// `range(extra bits, least, greatest)`. Symbols 286 and 287 are reserved.
#[rustfmt::skip]
pub const LITLEN_SYMBOLS: [Symbol; 288] = with_rows(literals(256), &[
    (END_OF_BLOCK, Symbol::END),
    (257, range(0,   3,   3)), (258, range(0,   4,   4)),
    (259, range(0,   5,   5)), (260, range(0,   6,   6)),
    (261, range(0,   7,   7)), (262, range(0,   8,   8)),
    (263, range(0,   9,   9)), (264, range(0,  10,  10)),
    (265, range(1,  11,  12)), (266, range(1,  13,  14)),
    (267, range(1,  15,  16)), (268, range(1,  17,  18)),
    (269, range(2,  19,  22)), (270, range(2,  23,  26)),
    (271, range(2,  27,  30)), (272, range(2,  31,  34)),
    (273, range(3,  35,  42)), (274, range(3,  43,  50)),
    (275, range(3,  51,  58)), (276, range(3,  59,  66)),
    (277, range(4,  67,  82)), (278, range(4,  83,  98)),
    (279, range(4,  99, 114)), (280, range(4, 115, 130)),
    (281, range(5, 131, 162)), (282, range(5, 163, 194)),
    (283, range(5, 195, 226)), (284, range(5, 227, 257)),
    (285, range(0, 258, 258)),
]);

/// The distance symbols (3.2.5). Symbols 30 and 31 are reserved.
#[rustfmt::skip]
pub const DISTANCE_SYMBOLS: [Symbol; 32] = with_rows(literals(0), &[
    ( 0, range( 0,     1,     1)), ( 1, range( 0,     2,     2)),
    ( 2, range( 0,     3,     3)), ( 3, range( 0,     4,     4)),
    ( 4, range( 1,     5,     6)), ( 5, range( 1,     7,     8)),
    ( 6, range( 2,     9,    12)), ( 7, range( 2,    13,    16)),
    ( 8, range( 3,    17,    24)), ( 9, range( 3,    25,    32)),
    (10, range( 4,    33,    48)), (11, range( 4,    49,    64)),
    (12, range( 5,    65,    96)), (13, range( 5,    97,   128)),
    (14, range( 6,   129,   192)), (15, range( 6,   193,   256)),
    (16, range( 7,   257,   384)), (17, range( 7,   385,   512)),
    (18, range( 8,   513,   768)), (19, range( 8,   769,  1024)),
    (20, range( 9,  1025,  1536)), (21, range( 9,  1537,  2048)),
    (22, range(10,  2049,  3072)), (23, range(10,  3073,  4096)),
    (24, range(11,  4097,  6144)), (25, range(11,  6145,  8192)),
    (26, range(12,  8193, 12288)), (27, range(12, 12289, 16384)),
    (28, range(13, 16385, 24576)), (29, range(13, 24577, 32768)),
]);

/// BTYPE's width, and its value for a dynamic block (3.2.3).
pub(super) const BTYPE_BITS: u32 = 2;
pub(super) const DYNAMIC: u8 = 2;

/// How many code lengths a dynamic header gives: HLIT, HDIST and HCLEN with their bases (3.2.7).
pub(super) const HLIT: Symbol = range(5, 257, 286);
pub(super) const HDIST: Symbol = range(5, 1, 32);
pub(super) const HCLEN: Symbol = range(4, 4, 19);

/// The width of each length of the code-length coding (3.2.7).
pub(super) const CLEN_BITS: u32 = 3;

/// Room for the code lengths of any header.
pub(super) const MAX_LENGTHS: usize = LITLEN_SYMBOLS.len() + DISTANCE_SYMBOLS.len() + STRETCH;

/// The code-length symbol that repeats the previous length. The two after it repeat zero (3.2.7).
pub const REPEAT_PREVIOUS: u16 = 16;

/// The code-length symbols (3.2.7): the lengths 0 to 15, then three repeats with their counts.
#[rustfmt::skip]
pub const CLEN_SYMBOLS: [Symbol; 19] = with_rows(literals(16), &[
    (16, range(2,  3,   6)),
    (17, range(3,  3,  10)),
    (18, range(7, 11, 138)),
]);

/// The order in which a header gives the lengths of the code-length symbols (3.2.7).
pub const CLEN_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// The fixed literal/length coding (3.2.6), as `(symbols, length)`.
pub(super) const FIXED_LITLEN: [(usize, u8); 4] = [(144, 8), (112, 9), (24, 7), (8, 8)];

/// The fixed distance coding (3.2.6), as `(symbols, length)`.
pub(super) const FIXED_DISTANCE: [(usize, u8); 1] = [(32, 5)];

pub(super) const LITLEN: Alphabet = Alphabet::new(&LITLEN_SYMBOLS)
    .on_unassigned(reason::UNASSIGNED_LITLEN_CODE)
    .on_reserved(reason::RESERVED_LENGTH_SYMBOL)
    .on_out_of_range(reason::LENGTH_284_EXTRA_31);

/// zlib lets symbol 284 run on to 258.
pub(super) static LITLEN_COMPAT: Alphabet =
    LITLEN.with_symbols(&const { with_rows(LITLEN_SYMBOLS, &[(284, range(5, 227, 258))]) });

pub(super) const DISTANCE: Alphabet = Alphabet::new(&DISTANCE_SYMBOLS)
    .on_unassigned(reason::UNASSIGNED_DISTANCE_CODE)
    .on_reserved(reason::RESERVED_DISTANCE_SYMBOL);

pub(super) static CLEN: Alphabet =
    Alphabet::new(&CLEN_SYMBOLS).on_unassigned(reason::UNASSIGNED_CLEN_CODE);

/// A table of symbols with some rows replaced, given as `(symbol, row)`.
///
/// # Panics
/// If a symbol is outside the table.
pub const fn with_rows<const N: usize>(
    mut table: [Symbol; N],
    mut rows: &[(usize, Symbol)],
) -> [Symbol; N] {
    while let [(symbol, row), rest @ ..] = rows {
        table[*symbol] = *row;
        rows = rest;
    }
    table
}

/// `count` symbols that stand for themselves, and then reserved ones.
const fn literals<const N: usize>(mut count: usize) -> [Symbol; N] {
    let mut table = [Symbol::RESERVED; N];
    while count > 0 {
        count -= 1;
        table[count] = Symbol::literal(count as u8);
    }
    table
}

const fn range(extra_bits: u8, least: u32, greatest: u32) -> Symbol {
    Symbol::range(extra_bits, least, greatest)
}
