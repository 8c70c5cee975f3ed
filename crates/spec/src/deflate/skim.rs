//! The codings of a dynamic header, without its syntax tree.
//!
//! This is to the header's rule what the engine's tables are to the token's: it is compiled from the
//! same rows, it settles only what is plainly valid, and it leaves all else to the rule. So it never
//! reports a violation.

use super::header::in_symbol_order;
use super::tables::*;
use crate::bits::low_mask;
use crate::block::Skimmed;
use crate::coding::STRETCH;
use crate::combinator::Symbol;

/// A word has this many bits from any bit of its first byte on.
const WORD_BITS: u32 = 57;
const _: () = assert!(HCLEN.max() * CLEN_BITS <= WORD_BITS && AGAIN.max() as usize <= STRETCH);

const AGAIN: Symbol = CLEN_SYMBOLS[REPEAT_PREVIOUS as usize];

/// What the bits that start a run mean. Where no codeword starts, it is all zeros.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Run {
    code_bits: u8,
    total_bits: u8,
    /// How many lengths it gives, before the extra bits are added.
    count: u8,
    /// Each is this, or under this mask the length before.
    length: u8,
    kept: u8,
}

/// By symbol, as if its codeword had no bits.
static RUNS: [Run; CLEN_SYMBOLS.len()] = {
    let (mut runs, mut symbol) =
        ([Run { code_bits: 0, total_bits: 0, count: 1, length: 0, kept: 0 }; _], 0);
    while symbol < CLEN_SYMBOLS.len() {
        let (row, run) = (CLEN_SYMBOLS[symbol], &mut runs[symbol]);
        assert!(!row.has_hole() && row.base() <= u8::MAX as u32);
        if symbol < REPEAT_PREVIOUS as usize {
            run.length = row.base() as u8;
        } else {
            (run.total_bits, run.count) = (row.extra_bits() as u8, row.base() as u8);
            run.kept = if symbol == REPEAT_PREVIOUS as usize { u8::MAX } else { 0 };
        }
        symbol += 1;
    }
    runs
};

#[inline(always)]
pub(super) fn is_dynamic(bits: u64) -> bool {
    bits >> 1 & low_mask(BTYPE_BITS) == DYNAMIC.into()
}

#[inline(always)]
pub(super) fn word(input: &[u8], bit: u64) -> Option<u64> {
    let first = (bit / 8) as usize;
    Some(u64::from_le_bytes(*input.get(first..first + 8)?.as_array()?) >> (bit % 8))
}

/// Takes a count from `bits`.
#[inline(always)]
fn count(row: Symbol, (bits, taken): &mut (u64, u32)) -> Option<usize> {
    let count = u64::from(row.base()) + (*bits >> *taken & low_mask(row.extra_bits()));
    *taken += row.extra_bits();
    (count <= row.max().into()).then_some(count as usize)
}

/// Reads the block header at `bit`, which [`is_dynamic`], and returns where it ends.
#[inline(always)]
pub(super) fn skim(input: &[u8], bit: u64, into: &mut Skimmed) -> Option<u64> {
    let mut fields = (word(input, bit)?, 1 + BTYPE_BITS);
    let [hlit, hdist, hclen] =
        [count(HLIT, &mut fields)?, count(HDIST, &mut fields)?, count(HCLEN, &mut fields)?];
    into.is_last = fields.0 & 1 == 1;

    let (bit, clen_bits) = (bit + u64::from(fields.1), hclen as u32 * CLEN_BITS);
    let given = word(input, bit)? & low_mask(clen_bits);
    let mut clens = [0; CLEN_ORDER.len()];
    for (index, clen) in (0..).zip(&mut clens) {
        *clen = (given >> (index * CLEN_BITS) & low_mask(CLEN_BITS)) as u8;
    }
    into.inner.assign(&in_symbol_order(&clens)).ok()?;
    let mut runs = [Run::default(); 1 << MAX_CLEN_LENGTH];
    into.inner.fill_table(&mut runs, Run::default(), |symbol, length| Run {
        code_bits: length as u8,
        total_bits: RUNS[symbol].total_bits + length as u8,
        ..RUNS[symbol]
    });

    let mut lengths = [0; MAX_LENGTHS];
    let end = expand(input, bit + u64::from(clen_bits), &runs, &mut lengths, hlit + hdist)?;
    let (litlen, distance) = lengths[..hlit + hdist].split_at(hlit);
    (litlen[END_OF_BLOCK] != 0).then_some(())?;
    into.codings.litlen.assign(litlen).ok()?;
    into.codings.distance.assign(distance).ok()?;
    Some(end)
}

/// Reads runs for `total` lengths, which are zeros so far, and returns where they end.
#[inline(always)]
fn expand(
    input: &[u8],
    mut bit: u64,
    runs: &[Run; 1 << MAX_CLEN_LENGTH],
    lengths: &mut [u8; MAX_LENGTHS],
    total: usize,
) -> Option<u64> {
    let (mut next, mut filled, mut last) = (word(input, bit)?, 0, 0);
    (runs[next as usize % runs.len()].kept == 0).then_some(())?;
    while filled < total.min(MAX_LENGTHS - STRETCH) {
        // The word has the next index too, so that look-up does not wait for the next load.
        let (run, bits) = (&runs[next as usize % runs.len()], word(input, bit)?);
        (run.total_bits != 0).then_some(())?;
        next = bits.wrapping_shr(run.total_bits.into());
        bit += u64::from(run.total_bits);
        last = last & run.kept | run.length;
        // Only zeros come in longer runs, and later runs overwrite the excess.
        lengths[filled..filled + STRETCH].fill(last);
        let extra = (bits as u32 & !u32::MAX.wrapping_shl(run.total_bits.into()))
            .wrapping_shr(run.code_bits.into());
        filled += usize::from(run.count) + extra as usize;
    }
    (filled == total).then_some(bit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deflate::{BlockKind, rules::block_header};
    use crate::{Cursor, Decide, Relation, Rng, Writer};

    #[test]
    fn it_settles_just_what_the_rule_takes_and_means_the_same() {
        let (mut skimmed, mut verdicts) = (Skimmed::default(), [0; 2]);
        for seed in 0..3000 {
            let (mut rng, mut out) = (Rng::new(seed), Writer::default());
            let Some((header, _)) = block_header().sample(&mut rng) else { continue };
            let start = seed % 8;
            out.write_bits(u64::MAX, start as u32, out.packing());
            if !matches!(header.kind, BlockKind::Dynamic(_)) {
                continue;
            }
            block_header().write(&header, &mut out).unwrap();
            let (len, mut bytes) = (out.as_bytes().len(), out.into_bytes());
            // Enough for the longest header, so that only a fault makes either refuse.
            bytes.extend((0..700).map(|_| rng.next_u64() as u8));
            for _ in 0..12 {
                let mut input = Cursor::from(&bytes).skipped(start);
                if is_dynamic(word(&bytes, start).unwrap()) {
                    let ours = skim(&bytes, start, &mut skimmed)
                        .map(|end| (end, skimmed.is_last, skimmed.codings.clone()));
                    let rules =
                        block_header().read(&mut input).ok().map(|header| match header.kind {
                            BlockKind::Dynamic(dynamic) => {
                                (input.position(), header.last, dynamic.codings().clone())
                            }
                            _ => panic!("it is dynamic"),
                        });
                    assert_eq!(ours, rules, "seed {seed}");
                    verdicts[usize::from(ours.is_some())] += 1;
                    let cut = rng.below(input.position().div_ceil(8).max(1) as usize);
                    assert!(ours.is_none() || skim(&bytes[..cut], start, &mut skimmed).is_none());
                }
                bytes[rng.up_to(len as u64 - 1) as usize] ^= 1 << rng.below(8);
            }
        }
        assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
    }
}
