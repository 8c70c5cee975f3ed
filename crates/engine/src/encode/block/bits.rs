//! Writes blocks: headers by the spec's `emit`, and tokens through tables compiled from its rows.

use relflate_spec::block::{BlockFormat, Body, Codings, Profile};
use relflate_spec::deflate::{
    BlockHeader, BlockKind, DISTANCE_SYMBOLS, Deflate, END_OF_BLOCK, LITLEN_SYMBOLS,
};
use relflate_spec::{BitOrder, Relation, Violation, Writer};

use crate::cpu::Cpu;
use crate::encode::histogram::{DISTANCES, LITLENS};
use crate::encode::token::{HEAD_SYMBOLS, HEADS, MAX_MATCH, MIN_MATCH, Packed};

const FORMAT: Deflate = Deflate::new(Profile::Strict);

/// Tokens are written this many at a time, into a buffer that stays in the first-level cache.
const BATCH: usize = 512;

/// No token takes more: two codewords, and their extra bits.
const MAX_TOKEN_BYTES: usize = 6;

/// The bits of a head, and how many they are.
#[derive(Clone, Copy, Default)]
struct HeadCode {
    bits: u32,
    count: u32,
}

/// The bits of a distance are `(distance << code_length) + offset`, wrapping.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct DistanceCode {
    offset: u32,
    code_length: u8,
    count: u8,
}

struct Codebook {
    heads: [HeadCode; HEADS],
    distances: [DistanceCode; DISTANCES],
    end: HeadCode,
}

impl Codebook {
    fn new(codings: &Codings) -> Self {
        let mut symbols = [HeadCode::default(); LITLENS];
        codings.litlen.codewords().for_each(|(symbol, codeword)| {
            symbols[symbol] = HeadCode { bits: codeword.mirrored(), count: codeword.length() };
        });
        let mut heads = [HeadCode::default(); HEADS];
        for byte in 0..256 {
            heads[byte] = symbols[usize::from(HEAD_SYMBOLS[byte])];
        }
        for length in MIN_MATCH..MAX_MATCH + 1 {
            let symbol = usize::from(HEAD_SYMBOLS[Packed::head_of(length)]);
            let (HeadCode { bits, count }, row) = (symbols[symbol], LITLEN_SYMBOLS[symbol]);
            let bits = bits | (length as u32 - row.base()) << count;
            heads[Packed::head_of(length)] = HeadCode { bits, count: count + row.extra_bits() };
        }
        let mut distances = [DistanceCode::default(); DISTANCES];
        // A reserved symbol keeps an empty code, which is what literals look up.
        for (symbol, codeword) in codings.distance.codewords() {
            let (row, length) = (DISTANCE_SYMBOLS[symbol], codeword.length());
            if row.base() <= row.max() {
                let offset = codeword.mirrored().wrapping_sub(row.base() << length);
                let (code_length, count) = (length as u8, (length + row.extra_bits()) as u8);
                distances[symbol] = DistanceCode { offset, code_length, count };
            }
        }
        Self { heads, distances, end: symbols[END_OF_BLOCK] }
    }

    /// Writes at most `BATCH` tokens after the `count` bits in `word`. Returns how many whole bytes
    /// that makes; the other bits stay in `word`.
    #[inline(always)]
    fn write(&self, tokens: &[Packed], (word, count): &mut (u64, u32), out: &mut Staging) -> usize {
        let mut at = 0;
        for token in tokens {
            let (head, code) =
                (&self.heads[token.head()], &self.distances[token.distance_symbol()]);
            let distance =
                token.distance().wrapping_shl(code.code_length.into()).wrapping_add(code.offset);
            let bits = u64::from(head.bits) | u64::from(distance).wrapping_shl(head.count);
            *word |= bits.wrapping_shl(*count);
            *count += head.count + u32::from(code.count);
            out[at % STAGED_BYTES..][..8].copy_from_slice(&word.to_le_bytes());
            at += *count as usize / 8;
            *word = word.wrapping_shr(*count & !7);
            *count %= 8;
        }
        at
    }
}

const STAGED_BYTES: usize = (BATCH * MAX_TOKEN_BYTES).next_power_of_two();
type Staging = [u8; STAGED_BYTES + 8];

/// A Deflate stream being written.
#[derive(Clone)]
pub(in crate::encode) struct BlockWriter {
    cpu: Cpu,
    out: Writer,
}

impl BlockWriter {
    pub const MAX_STORED_BYTES: usize = u16::MAX as usize;

    /// What a stored block that starts at a byte boundary adds to its data.
    pub const STORED_HEADER_BYTES: usize = 5;

    pub fn new(cpu: Cpu) -> Self {
        Self { cpu, out: Writer::new(BitOrder::LsbFirst) }
    }

    /// The size of `len` bytes in stored blocks, from a byte boundary on.
    pub fn stored_size(len: usize) -> usize {
        len.saturating_add(Self::STORED_HEADER_BYTES * len.div_ceil(Self::MAX_STORED_BYTES).max(1))
    }

    pub fn clear(&mut self) {
        self.out.truncate(0);
    }

    /// The bits of the unfinished byte, and how many they are.
    pub fn unfinished(&self) -> (u64, u32) {
        let count = (self.out.position() % 8) as u32;
        (self.bytes().last().filter(|_| count > 0).map_or(0, |&byte| byte.into()), count)
    }

    /// Starts over with these [`unfinished`](Self::unfinished) bits.
    pub fn restart(&mut self, (bits, count): (u64, u32)) {
        self.clear();
        self.out.write_bits(bits, count, BitOrder::LsbFirst);
    }

    pub fn whole_bytes(&self) -> &[u8] {
        &self.bytes()[..(self.out.position() / 8) as usize]
    }

    pub fn is_aligned(&self) -> bool {
        self.out.position().is_multiple_of(8)
    }

    /// The last byte is filled up with zeros.
    pub fn bytes(&self) -> &[u8] {
        self.out.as_bytes()
    }

    /// Writes `data` in as few stored blocks as hold it, and at least one.
    pub fn stored(&mut self, mut data: &[u8], last: bool) -> Result<(), Violation> {
        loop {
            let (block, rest) = data.split_at(data.len().min(Self::MAX_STORED_BYTES));
            let kind = BlockKind::Stored { padding: 0, len: block.len() as u16 };
            FORMAT
                .header()
                .write(&BlockHeader { last: last && rest.is_empty(), kind }, &mut self.out)?;
            self.out.write_bytes(block);
            if rest.is_empty() {
                return Ok(());
            }
            data = rest;
        }
    }

    /// Writes a fixed or dynamic block.
    pub fn coded(&mut self, header: &BlockHeader, tokens: &[Packed]) -> Result<(), Violation> {
        FORMAT.header().write(header, &mut self.out)?;
        let (Body::Tokens(codings) | Body::FixedTokens(codings)) = FORMAT.body(header) else {
            return Err(relflate_spec::reason::NO_ENCODING.into());
        };
        let book = Codebook::new(codings);

        // The bits of the unfinished byte move into a register for the length of the block.
        let mut pending = self.unfinished();
        self.out.truncate(self.out.position() - u64::from(pending.1));
        let mut staging = [0; size_of::<Staging>()];
        for batch in tokens.chunks(BATCH) {
            let staged;
            (staged, pending) = self.cpu.run(
                #[inline(always)]
                || {
                    let mut pending = pending;
                    (book.write(batch, &mut pending, &mut staging), pending)
                },
            );
            self.out.write_bytes(&staging[..staged]);
        }
        self.out.write_bits(pending.0, pending.1, BitOrder::LsbFirst);
        self.out.write_bits(book.end.bits.into(), book.end.count, BitOrder::LsbFirst);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use alloc::{format, string::ToString, vec::Vec};

    use relflate_spec::Rng;
    use relflate_tests::oracle::{Oracle, assert_same_words, block_codes, list};

    use super::*;
    use crate::encode::token::{WINDOW, distance_symbol};

    #[test]
    #[ignore = "needs the oracle"]
    fn the_model_has_the_same_codebook() {
        let mut oracle = Oracle::start();
        for seed in 0..200 {
            let (header, _) = FORMAT.header().sample(&mut Rng::new(seed)).unwrap();
            let (Body::Tokens(codings) | Body::FixedTokens(codings)) = FORMAT.body(&header) else {
                continue;
            };
            let (book, distances) =
                (Codebook::new(codings), (1..=WINDOW).skip(seed as usize % 32).step_by(32));
            let mut ours = Vec::from_iter(
                book.heads.iter().map(|head| format!("{},{}", head.bits, head.count)),
            );
            ours.extend(
                book.distances
                    .iter()
                    .map(|code| format!("{},{},{}", code.offset, code.code_length, code.count)),
            );
            ours.extend(distances.clone().map(|distance| distance_symbol(distance).to_string()));
            let codes = block_codes(
                codings,
                [FORMAT.litlen_alphabet(), FORMAT.distance_alphabet()],
                FORMAT.window(),
            );
            assert_same_words(&ours, &oracle.ask(&format!("codebook {codes} {}", list(distances))));
        }
    }
}
