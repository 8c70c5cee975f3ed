//! The numbers that RFC 8878 fixes: above all the three alphabets of the sequences, 3.1.1.3.2.

use std::sync::OnceLock;

use super::fse::Alphabet;

pub(super) const MAX_CODE_LENGTH: u32 = 11;

#[rustfmt::skip]
pub(super) static LITERAL_LENGTHS: Alphabet = Alphabet {
    name: "literal-length-table",
    max_accuracy_log: 9,
    first: 0,
    extra_bits: &[
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
        1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16,
    ],
    default: (6, &[
        4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1,
        2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 1, 1, 1, 1, 1, -1, -1, -1, -1,
    ]),
    predefined: OnceLock::new(),
};

#[rustfmt::skip]
pub(super) static OFFSETS: Alphabet = Alphabet {
    name: "offset-table",
    max_accuracy_log: 8,
    first: 1,
    extra_bits: &[
         0,  1,  2,  3,  4,  5,  6,  7,  8,  9, 10, 11, 12, 13, 14, 15,
        16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
    ],
    default: (5, &[
        1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1,
    ]),
    predefined: OnceLock::new(),
};

#[rustfmt::skip]
pub(super) static MATCH_LENGTHS: Alphabet = Alphabet {
    name: "match-length-table",
    max_accuracy_log: 9,
    first: 3,
    extra_bits: &[
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
        1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16,
    ],
    default: (6, &[
        1, 4, 3, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1,
    ]),
    predefined: OnceLock::new(),
};

/// The weights of a Huffman code stand for themselves (4.2.1.2). They have no predefined table.
pub(super) static WEIGHTS: Alphabet = Alphabet {
    name: "weight-table",
    max_accuracy_log: 6,
    first: 0,
    extra_bits: &[0; 12],
    default: (0, &[1]),
    predefined: OnceLock::new(),
};
