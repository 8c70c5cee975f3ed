//! The short lists that codings are built from. A short message spends much of its time here.

use alloc::vec::Vec;

/// `vec![item; len]`, but never by `calloc`, which passes by the allocator's cache of small blocks.
#[inline(always)]
pub(crate) fn filled<T: Clone>(item: T, len: usize) -> Vec<T> {
    let mut items = Vec::with_capacity(len);
    core::hint::black_box(&mut items).resize(len, item);
    items
}

/// By a set of eight bits: where its ones are, and how many they are.
static ONES: ([[u16; 8]; 256], [u8; 256]) = {
    let (mut places, mut counts, mut index) = ([[0; 8]; 256], [0; 256], 0);
    while index < 256 * 8 {
        let (set, place) = (index / 8, index % 8);
        if set >> place & 1 == 1 {
            places[set][counts[set] as usize] = place as u16;
            counts[set] += 1;
        }
        index += 1;
    }
    (places, counts)
};

/// Room for the symbols of an alphabet, which for a usual one is on the stack.
pub(super) struct SymbolList {
    few: [u16; 304],
    many: Vec<u16>,
}

impl SymbolList {
    #[inline(always)]
    pub fn new() -> Self {
        Self { few: [0; _], many: Vec::new() }
    }

    /// The symbols that have a length, which is below 128. They are found eight at a time, and
    /// without a branch, for which ones occur is hard to predict.
    #[inline(always)]
    pub fn used(&mut self, lengths: &[u8]) -> &[u16] {
        let symbols = match lengths.len() + 8 {
            room if room <= self.few.len() => &mut self.few[..],
            room => {
                self.many.resize(room, 0);
                &mut self.many[..]
            }
        };
        let (words, rest) = lengths.as_chunks();
        let last = match lengths.last_chunk() {
            Some(&word) => u64::from_le_bytes(word).unbounded_shr(64 - 8 * rest.len() as u32),
            None => rest.iter().rev().fold(0, |word, &length| word << 8 | u64::from(length)),
        };
        let (mut count, mut firsts) = (0, [0_u16; 8]);
        for index in 0..words.len() + 1 {
            let word = words.get(index).map_or(last, |&word| u64::from_le_bytes(word));
            // This sets the top bit of exactly the bytes that are not 0, and then gathers those bits.
            let tops = (word + 0x7f7f_7f7f_7f7f_7f7f) & 0x8080_8080_8080_8080;
            let set = (tops.wrapping_mul(0x0002_0408_1020_4081) >> 56) as usize;
            let mut found = ONES.0[set];
            for (symbol, first) in found.iter_mut().zip(&mut firsts) {
                (*symbol, *first) = (*symbol | *first, first.wrapping_add(8));
            }
            symbols[count..count + 8].copy_from_slice(&found);
            count += usize::from(ONES.1[set]);
        }
        &symbols[..count]
    }
}
