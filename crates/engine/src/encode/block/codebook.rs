//! Writes tokens through tables that are compiled from the spec's rows.

use relflate_spec::block::Codings;
use relflate_spec::combinator::SymbolKind;
use relflate_spec::deflate::{DISTANCE_SYMBOLS, LITLEN_SYMBOLS};

use crate::encode::histogram::DISTANCES;
use crate::encode::token::{HEADS, Packed};

/// Tokens are written this many at a time, into a buffer that stays in the first-level cache.
pub(super) const BATCH: usize = 256;

/// No token takes more: two codewords, and their extra bits.
pub(super) const MAX_TOKEN_BYTES: usize = 6;

const STAGED_BYTES: usize = (BATCH * MAX_TOKEN_BYTES).next_power_of_two();
pub(super) type Staging = [u8; STAGED_BYTES + 8];

/// So many bits fit in a word after those of an unfinished byte.
pub(super) const MAX_PUT_BITS: u32 = 56;

/// Some bits, the first lowest, and how many they are.
pub(super) type Bits = (u64, u32);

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
    code_length: u16,
    count: u16,
}

#[derive(Clone)]
pub(super) struct Codebook {
    heads: [HeadCode; HEADS],
    /// A reserved symbol keeps an empty code, which is what literals look up.
    distances: [DistanceCode; DISTANCES],
    pub end: Bits,
}

impl Codebook {
    pub const EMPTY: Self = Self {
        heads: [HeadCode { bits: 0, count: 0 }; _],
        distances: [DistanceCode { offset: 0, code_length: 0, count: 0 }; _],
        end: (0, 0),
    };

    /// Enters the symbols that have a codeword. The others keep what they had.
    pub fn compile(&mut self, codings: &Codings) {
        codings.litlen.codewords().for_each(|(symbol, codeword)| {
            let (row, bits, count) =
                (LITLEN_SYMBOLS[symbol], codeword.mirrored(), codeword.length());
            if row.kind() == SymbolKind::Literal {
                self.heads[row.base() as usize] = HeadCode { bits, count };
            } else if row.kind() == SymbolKind::Range {
                let [first, last] =
                    [row.base(), row.max()].map(|length| Packed::head_of(length as usize));
                for (extra, head) in (0..).zip(&mut self.heads[first..last + 1]) {
                    *head =
                        HeadCode { bits: bits | extra << count, count: count + row.extra_bits() };
                }
            } else if row.kind() == SymbolKind::End {
                self.end = (bits.into(), count);
            }
        });
        codings.distance.codewords().for_each(|(symbol, codeword)| {
            let (row, length) = (DISTANCE_SYMBOLS[symbol], codeword.length());
            if row.kind() == SymbolKind::Range {
                let offset = codeword.mirrored().wrapping_sub(row.base() << length);
                let (code_length, count) = (length as u16, (length + row.extra_bits()) as u16);
                self.distances[symbol] = DistanceCode { offset, code_length, count };
            }
        });
    }

    #[inline(always)]
    pub fn head(&self, token: Packed) -> Bits {
        let HeadCode { bits, count } = self.heads[token.head()];
        (bits.into(), count)
    }

    #[inline(always)]
    pub fn token(&self, token: Packed) -> Bits {
        let code = &self.distances[token.distance_symbol()];
        let distance =
            token.distance().wrapping_shl(code.code_length.into()).wrapping_add(code.offset);
        join(self.head(token), (distance.into(), code.count.into()))
    }

    /// Writes at most `BATCH` tokens after the bits of an unfinished byte. Returns how many whole
    /// bytes that makes, and the other bits. `LITERALS` is faster where nearly all tokens are.
    #[inline(always)]
    pub fn write<const LITERALS: bool>(
        &self,
        tokens: &[Packed],
        pending: Bits,
        out: &mut Staging,
    ) -> (usize, Bits) {
        let mut sink = Sink { out, at: 0, pending };
        let (fours, rest) = tokens.as_chunks();
        for &[a, b, c, d] in fours {
            if LITERALS && Packed::are_literals([a, b, c, d]) {
                sink.put_both(join(self.head(a), self.head(b)), join(self.head(c), self.head(d)));
            } else {
                sink.put_both(self.token(a), self.token(b));
                sink.put_both(self.token(c), self.token(d));
            }
        }
        for &token in rest {
            sink.put(self.token(token));
        }
        (sink.at, sink.pending)
    }
}

#[inline(always)]
pub(super) fn join(first: Bits, second: Bits) -> Bits {
    (first.0 | second.0.wrapping_shl(first.1), first.1 + second.1)
}

struct Sink<'a> {
    out: &'a mut Staging,
    at: usize,
    pending: Bits,
}

impl Sink<'_> {
    #[inline(always)]
    fn put(&mut self, bits: Bits) {
        let (word, count) = join(self.pending, bits);
        self.out[self.at % STAGED_BYTES..][..8].copy_from_slice(&word.to_le_bytes());
        self.at += count as usize / 8;
        self.pending = (word.wrapping_shr(count & !7), count % 8);
    }

    /// Nearly always, both fit in one word.
    #[inline(always)]
    fn put_both(&mut self, first: Bits, second: Bits) {
        if first.1 + second.1 > MAX_PUT_BITS {
            core::hint::cold_path();
            self.put(first);
            self.put(second);
        } else {
            self.put(join(first, second));
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::{format, string::ToString, vec::Vec};

    use relflate_spec::block::{BlockFormat, Body};
    use relflate_spec::{Relation, Rng};
    use relflate_tests::oracle::{Oracle, assert_same_words, block_codes, list};

    use super::*;
    use crate::encode::block::writer::FORMAT;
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
            let (mut book, distances) =
                (Codebook::EMPTY, (1..=WINDOW).skip(seed as usize % 32).step_by(32));
            book.compile(codings);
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
