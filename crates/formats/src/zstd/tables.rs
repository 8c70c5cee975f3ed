//! The three alphabets of the sequences, RFC 8878 3.1.1.3.2.

use std::sync::{Arc, OnceLock};

use super::fse::Table;
use super::tree::Probability;

/// What the symbols of an FSE table stand for.
#[derive(Debug)]
pub(super) struct Alphabet {
    pub name: &'static str,
    pub max_accuracy_log: u32,
    /// The least value of the first symbol. Each further one starts where the one before ends.
    first: u32,
    /// By symbol.
    pub extra_bits: &'static [u8],
    /// The accuracy log and the probabilities of the predefined table, with -1 for "less than 1".
    default: (u32, &'static [i8]),
    predefined: OnceLock<Arc<Table>>,
}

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

impl Alphabet {
    /// The least value and the number of extra bits of each symbol.
    pub fn ranges(&self) -> impl Iterator<Item = (u32, u8)> {
        let starts = |next: &mut u32, &bits: &u8| {
            Some((std::mem::replace(next, next.wrapping_add(1 << bits)), bits))
        };
        self.extra_bits.iter().scan(self.first, starts)
    }

    pub fn predefined(&self) -> Arc<Table> {
        let (accuracy_log, points) = self.default;
        let probabilities = points
            .iter()
            .map(|&points| points.try_into().map_or(Probability::BelowOne, Probability::Points));
        self.predefined
            .get_or_init(|| Table::new(self, accuracy_log, &Vec::from_iter(probabilities)))
            .clone()
    }
}
