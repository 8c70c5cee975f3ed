//! The ranges that symbols stand for, from the tables of RFC 7932.

/// `base`, plus a number of `width` extra bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Range {
    pub base: u32,
    pub width: u8,
}

/// Ranges that follow each other from `base` on.
const fn ranges<const N: usize>(mut base: u32, widths: [u8; N]) -> [Range; N] {
    let (mut ranges, mut index) = ([Range { base, width: 0 }; N], 0);
    while index < N {
        ranges[index] = Range { base, width: widths[index] };
        base += 1 << widths[index];
        index += 1;
    }
    ranges
}

/// Section 6.
pub const BLOCK_COUNTS: [Range; 26] =
    ranges(1, [2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 7, 8, 9, 10, 11, 12, 13, 24]);
/// Section 5.
const INSERT_LENGTHS: [Range; 24] =
    ranges(0, [0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 12, 14, 24]);
const COPY_LENGTHS: [Range; 24] =
    ranges(2, [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 24]);
/// For each 64 symbols of commands: the first of their eight insert lengths, and of their copy lengths.
const CELLS: [(usize, usize); 11] =
    [(0, 0), (0, 8), (0, 0), (0, 8), (8, 0), (8, 8), (0, 16), (16, 0), (8, 16), (16, 8), (16, 16)];
/// A command below this has the latest distance.
pub const FIRST_WITH_DISTANCE: u16 = 128;

/// What the symbol of a command stands for.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub insert_base: u16,
    pub copy_base: u16,
    pub insert_width: u8,
    pub copy_width: u8,
    /// Section 7.2.
    pub distance_context: u8,
}

pub const COMMAND_SYMBOLS: usize = 64 * CELLS.len();

/// Its size is a power of two, so that an index needs no test.
pub static COMMANDS: [Lengths; 1024] = {
    let none = Lengths {
        insert_base: 0,
        copy_base: 0,
        insert_width: 0,
        copy_width: 0,
        distance_context: 0,
    };
    let (mut all, mut symbol) = ([none; 1024], 0);
    while symbol < COMMAND_SYMBOLS {
        let (insert, copy) = CELLS[symbol / 64];
        let (insert, copy) =
            (INSERT_LENGTHS[insert + symbol / 8 % 8], COPY_LENGTHS[copy + symbol % 8]);
        all[symbol] = Lengths {
            insert_base: insert.base as u16,
            copy_base: copy.base as u16,
            insert_width: insert.width,
            copy_width: copy.width,
            distance_context: if copy.base > 4 { 3 } else { copy.base as u8 - 2 },
        };
        symbol += 1;
    }
    all
};

/// What the symbol of a distance stands for: `base`, plus any of the latest distances, plus its extra
/// bits above the postfix.
#[derive(Clone, Copy, Debug)]
pub struct DistanceRange {
    pub base: i32,
    pub width: u8,
    /// 0 for the latest, and [`NO_RANK`] for none.
    pub rank: u8,
}

pub const NO_RANK: u8 = 4;
/// Section 4: the first 16 symbols, as the rank of an earlier distance and a difference.
const NEAR: [(u8, i32); 16] = [
    (0, 0),
    (1, 0),
    (2, 0),
    (3, 0),
    (0, -1),
    (0, 1),
    (0, -2),
    (0, 2),
    (0, -3),
    (0, 3),
    (1, -1),
    (1, 1),
    (1, -2),
    (1, 2),
    (1, -3),
    (1, 3),
];
/// No symbol of a large window may stand for more.
const MAX_DISTANCE: u64 = 0x7fff_fffc;

/// The ranges of all the symbols of distances that may be used, and how many symbols there are.
pub fn distances(postfix_bits: u8, direct: u8, is_large: bool) -> (Vec<DistanceRange>, usize) {
    let (direct, postfixes, max_width) =
        (u64::from(direct) << postfix_bits, 1 << postfix_bits, if is_large { 62 } else { 24 });
    let fixed = |base: u64, width| DistanceRange { base: base as i32, width, rank: NO_RANK };
    let mut all = Vec::from_iter(NEAR.map(|(rank, base)| DistanceRange { base, width: 0, rank }));
    all.extend((1..=direct).map(|distance| fixed(distance, 0)));
    let symbols = all.len() + 2 * max_width * postfixes as usize;
    let mut least = direct + 1;
    for width in (1..=max_width as u8).flat_map(|width| [width; 2]) {
        let next = least + (postfixes << width);
        if next - 1 > MAX_DISTANCE {
            break;
        }
        all.extend((0..postfixes).map(|postfix| fixed(least + postfix, width)));
        least = next;
    }
    (all, symbols)
}
