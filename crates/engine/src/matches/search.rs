//! What a format allows of a match, and what it charges.

use alloc::{boxed::Box, vec::Vec};
use core::ops::RangeInclusive;

use relflate_spec::backref::BackRef;

/// The greatest window. A finder's memory grows with it.
const MAX_WINDOW: u32 = 1 << 30;

/// The limits and the prices of a format's matches.
///
/// ```
/// use relflate_engine::matches::Search;
///
/// // A literal takes a flag and a byte, and a match a flag and two bytes.
/// let lzss = Search::new(4096, 3..=18).priced(9, |_| 17);
/// assert_eq!(lzss.window(), 4096);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub(super) window: usize,
    pub(super) min_length: usize,
    pub(super) max_length: usize,
    pub(super) last_literals: usize,
    pub(super) last_match: usize,
    literal_bits: u32,
    match_bits: fn(BackRef) -> u32,
    pub(super) repeat_bits: Option<u32>,
}

impl Search {
    /// Matches of these lengths, from at most `window` bytes back. It uses no more than 1 GiB of that, and
    /// the lower levels find few matches of less than four bytes.
    ///
    /// Until it is [priced](Self::priced), a literal costs 8 bits and a match 24.
    ///
    /// # Panics
    /// If `window` is 0, or `lengths` is empty or starts at 0.
    pub fn new(window: u32, lengths: RangeInclusive<u32>) -> Self {
        let (min, max) = lengths.into_inner();
        assert!(window > 0 && 0 < min && min <= max, "a match has a distance and a length");
        Self {
            window: window.min(MAX_WINDOW) as usize,
            min_length: min as usize,
            max_length: max as usize,
            last_literals: 0,
            last_match: 0,
            literal_bits: 8,
            match_bits: |_| 24,
            repeat_bits: None,
        }
    }

    /// Says about how many bits a literal takes, and a match. From level 4 on, they choose between matches, and
    /// true prices can save several percent.
    #[must_use]
    pub fn priced(self, literal_bits: u32, match_bits: fn(BackRef) -> u32) -> Self {
        Self { literal_bits, match_bits, ..self }
    }

    /// Says that a match takes only so many bits if its distance is one of the latest two. From level 3 on,
    /// those are tried first.
    #[must_use]
    pub fn with_repeats(self, bits: u32) -> Self {
        Self { repeat_bits: Some(bits), ..self }
    }

    /// Has a block end with at least `literals` literals, and its last match start at least `after_last_match`
    /// bytes before its end. For LZ4 these are 5 and 12.
    #[must_use]
    pub fn with_tail(self, literals: u32, after_last_match: u32) -> Self {
        Self { last_literals: literals as usize, last_match: after_last_match as usize, ..self }
    }

    /// The greatest distance.
    pub fn window(&self) -> u32 {
        self.window as u32
    }
}

/// Longer matches are priced as if they had this length.
const PRICED_LENGTHS: usize = 288;

/// No price counts for more, so that sums cannot overflow.
const MAX_BITS: u32 = 1 << 10;

/// A [`Search`]'s prices as a table. Distances with the same top bit share a row.
#[derive(Clone)]
pub(super) struct Prices {
    pub literal: i32,
    pub repeat: Option<i32>,
    rows: Box<[[u16; PRICED_LENGTHS]]>,
}

impl Prices {
    pub fn of(search: &Search) -> Self {
        let Search { min_length, max_length, match_bits, .. } = *search;
        let row = |top_bit: u32| {
            let bits = |length: usize| {
                let length = length.clamp(min_length, max_length) as u32;
                match_bits(BackRef { length, distance: 1 << top_bit }).min(MAX_BITS)
            };
            // A longer match than the format has is several.
            core::array::from_fn(|length| {
                let (whole, rest) = (length / max_length, length % max_length);
                let rest = if rest > 0 || whole == 0 { bits(rest) } else { 0 };
                (whole as u32 * bits(max_length) + rest).min(u16::MAX.into()) as u16
            })
        };
        Self {
            literal: search.literal_bits.min(MAX_BITS) as i32,
            repeat: search.repeat_bits.map(|bits| bits.min(MAX_BITS) as i32),
            rows: Vec::from_iter((0..=search.window.ilog2()).map(row)).into(),
        }
    }

    #[inline(always)]
    pub fn of_match(&self, length: usize, distance: usize) -> i32 {
        self.rows[(distance | 1).ilog2() as usize][length.min(PRICED_LENGTHS - 1)].into()
    }

    /// The bits that so many literals would take.
    #[inline(always)]
    pub fn of_literals(&self, count: usize) -> i32 {
        count.min(1 << 20) as i32 * self.literal
    }
}
