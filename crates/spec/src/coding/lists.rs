//! The short lists that codings are built from. A short message spends much of its time here.

use alloc::vec::Vec;

/// `vec![item; len]`, but never by `calloc`, which passes by the allocator's cache of small blocks.
#[inline(always)]
pub(crate) fn filled<T: Clone>(item: T, len: usize) -> Vec<T> {
    let mut items = Vec::with_capacity(len);
    core::hint::black_box(&mut items).resize(len, item);
    items
}

/// The symbols that have a length, which is below 128. They are found eight at a time, and without a
/// branch, for which ones occur is hard to predict.
#[inline(always)]
pub(super) fn used_symbols(lengths: &[u8]) -> Vec<u16> {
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
    let (words, rest) = lengths.as_chunks();
    let last = rest.iter().rev().fold(0, |word, &length| word << 8 | u64::from(length));
    let (mut symbols, mut count) = (filled(0, lengths.len() + 8), 0);
    let mut add = |index: usize, word: u64| {
        // This sets the top bit of exactly the bytes that are not 0, and then gathers those bits.
        let tops = (word + 0x7f7f_7f7f_7f7f_7f7f) & 0x8080_8080_8080_8080;
        let set = (tops.wrapping_mul(0x0002_0408_1020_4081) >> 56) as usize;
        let found = ONES.0[set].map(|place| (8 * index) as u16 | place);
        symbols[count..count + 8].copy_from_slice(&found);
        count += usize::from(ONES.1[set]);
    };
    words.iter().enumerate().for_each(|(index, &word)| add(index, u64::from_le_bytes(word)));
    add(words.len(), last);
    symbols.truncate(count);
    symbols
}
