//! The cheap filter before the header's rule, for a decoder that looks for a block. It passes over
//! headers that are valid but that encoders do not write, for those are what noise is full of.

use core::ops::Range;

use super::skim::word;
use super::tables::*;
use crate::bits::low_mask;
use crate::block::Sought;

const HLIT_AT: u32 = 1 + BTYPE_BITS;
const HDIST_AT: u32 = HLIT_AT + HLIT.extra_bits();
const HCLEN_AT: u32 = HDIST_AT + HDIST.extra_bits();
const CLENS_AT: u32 = HCLEN_AT + HCLEN.extra_bits();

/// A word shows the counts of a header at each of so many bits.
const STRIDE: u32 = 40;

/// So many bits are listed before they are tested, and so many of each word without counting.
const BATCH: u32 = 16 * STRIDE;
const UNASKED: usize = 4;

/// So many lengths of the code-length coding are summed in one look-up.
const AT_ONCE: u32 = 4;

/// Kraft sums, in units of the longest codeword.
static SUMS: [u16; 1 << (AT_ONCE * CLEN_BITS)] = {
    let (mut sums, mut index) = ([0; _], 1);
    while index < 1 << (AT_ONCE * CLEN_BITS) {
        let length = index % (1 << CLEN_BITS);
        let own = if length == 0 { 0 } else { 1 << MAX_CLEN_LENGTH >> length };
        sums[index] = sums[index >> CLEN_BITS] + own;
        index += 1;
    }
    sums
};

#[inline(always)]
pub(super) fn sift(input: &[u8], bits: Range<u64>, sought: Sought) -> Option<u64> {
    if sought == Sought::Raw {
        return stored(input, bits);
    }
    // Bits are listed first and tested then, for a loop over each word's would be mispredicted.
    let mut listed = [0_u16; BATCH as usize + UNASKED];
    for batch in bits.clone().step_by(BATCH as usize) {
        let mut count = 0;
        for offset in (0..(bits.end - batch).min(BATCH.into()) as u16).step_by(STRIDE as usize) {
            let Some(word) = word(input, batch + u64::from(offset)) else { break };
            let mut starts = dynamic_starts(word, sought) & low_mask(STRIDE);
            let after = count + starts.count_ones() as usize;
            loop {
                for slot in &mut listed[count..][..UNASKED] {
                    *slot = offset + starts.trailing_zeros() as u16;
                    starts &= starts.wrapping_sub(1);
                }
                count = after.min(count + UNASKED);
                if starts == 0 {
                    break;
                }
            }
        }
        let mut starts = listed[..count].iter().map(|&offset| batch + u64::from(offset));
        if let Some(bit) = starts.find(|&bit| has_complete_clens(input, bit) == Some(true)) {
            return bits.contains(&bit).then_some(bit);
        }
    }
    None
}

/// Tests the fields of fixed width at all bits of `word` at once.
#[inline(always)]
fn dynamic_starts(word: u64, sought: Sought) -> u64 {
    let is_dynamic = (0..BTYPE_BITS).fold(u64::MAX, |all, place| {
        all & (if DYNAMIC >> place & 1 == 1 { word } else { !word }) >> (1 + place)
    });
    // Both counts have 30 usable values, so their top four bits are not all set.
    let four_ones = word & word >> 1 & word >> 2 & word >> 3;
    let any = is_dynamic & !(four_ones >> (HDIST_AT - 4));
    // A complete coding of 30 distances has a length of at most 4, and those come late in
    // `CLEN_ORDER`. So the top bit of HCLEN is set.
    let usual = !word & !(four_ones >> (HCLEN_AT - 4)) & word >> (CLENS_AT - 1);
    if sought == Sought::Usual { any & usual } else { any }
}

#[inline(always)]
fn has_complete_clens(input: &[u8], bit: u64) -> Option<bool> {
    let extra = word(input, bit + u64::from(HCLEN_AT))? & low_mask(HCLEN.extra_bits());
    let clens = word(input, bit + u64::from(CLENS_AT))?
        & low_mask((HCLEN.base() + extra as u32) * CLEN_BITS);
    let sum = |group: u32| SUMS[(clens >> (group * AT_ONCE * CLEN_BITS)) as usize % SUMS.len()];
    Some((0..HCLEN.max().div_ceil(AT_ONCE)).map(sum).sum::<u16>() == 1 << MAX_CLEN_LENGTH)
}

/// The first bit from which the padding leads to two lengths that agree.
fn stored(input: &[u8], bits: Range<u64>) -> Option<u64> {
    let first = (bits.start + u64::from(HLIT_AT)).div_ceil(8);
    let earliest = |byte: u64| (8 * byte).saturating_sub(u64::from(HLIT_AT) + 7).max(bits.start);
    (first..)
        .zip(input.get(first as usize..)?.array_windows())
        .take_while(|&(byte, _)| earliest(byte) < bits.end)
        .find(|&(_, &[len, len_high, nlen, nlen_high])| [len, len_high] == [!nlen, !nlen_high])
        .map(|(byte, _)| earliest(byte))
}
