//! Which loop suits a block. A codeword of n bits stands for one token in 2ⁿ, so the codings tell
//! what the tokens will be like.

use relflate_spec::coding::Coding;
use relflate_spec::combinator::{Alphabet, SymbolKind};

use super::copy::CHUNK;
use super::folded::{FOLD_BITS, Shape};
use super::tables::Tables;

/// How the steps of a folded table make their copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Copying {
    /// Not at all: matches are too rare.
    None,
    /// Byte by byte, for matches that are both short and near.
    FourBytes,
    EightBytes,
    /// One chunk, for matches that it resolves.
    Chunk,
    /// So many chunks, and then whatever a match still needs.
    TwoChunks,
    ThreeChunks,
}

impl Copying {
    pub fn shape(self) -> Shape {
        let longest = match self {
            Self::None => 0,
            Self::FourBytes => 4,
            Self::EightBytes => 8,
            Self::Chunk => CHUNK as u8,
            Self::TwoChunks | Self::ThreeChunks => u8::MAX,
        };
        Shape { longest, may_overlap: self != Self::Chunk }
    }

    /// `None` if a folded table would gain nothing.
    pub fn for_block(Tables { codings, alphabets, .. }: &Tables) -> Option<Self> {
        let lengths = Shares::of(&codings.litlen, alphabets.litlen);
        if lengths.above(0) < 0.08 {
            return (share_of_pairs(&codings.litlen) > 0.2).then_some(Self::None);
        }
        let distances = Shares::of(&codings.distance, alphabets.distance);
        let is_near = distances.above(CHUNK) < 0.6;
        let overlapping = |length: usize| {
            (lengths.above(length) - lengths.above(2 * length)) * (1.0 - distances.above(length))
        };
        Some(match () {
            () if is_near && lengths.above(4) < 0.04 => Self::FourBytes,
            () if is_near && lengths.above(8) < 0.04 => Self::EightBytes,
            () if lengths.above(2 * CHUNK) > 0.25 => Self::ThreeChunks,
            () if lengths.above(CHUNK) + [4, 8, 16].map(overlapping).iter().sum::<f32>() > 0.13 => {
                Self::TwoChunks
            }
            () => Self::Chunk,
        })
    }
}

fn share(length: u32) -> f32 {
    1.0 / (1_u64 << length) as f32
}

/// How often two symbols fit in a step.
fn share_of_pairs(coding: &Coding) -> f32 {
    let of_length = |length| coding.codewords_of_length(length).len() as f32 * share(length);
    (1..FOLD_BITS)
        .map(|first| of_length(first) * (1..=FOLD_BITS - first).map(of_length).sum::<f32>())
        .sum()
}

/// The shares of a coding's ranges, by the power of two that their numbers go up to.
struct Shares([f32; 8]);

impl Shares {
    fn of(coding: &Coding, alphabet: &Alphabet) -> Self {
        let mut shares = [0.0; _];
        for (&length, row) in coding.lengths().iter().zip(alphabet.symbols()) {
            if row.kind() == SymbolKind::Range && length > 0 {
                let power = u32::BITS - row.max().saturating_sub(1).leading_zeros();
                shares[(power as usize).min(shares.len() - 1)] += share(length.into());
            }
        }
        Self(shares)
    }

    /// That of the numbers above 0, or above a power of two up to 64.
    fn above(&self, limit: usize) -> f32 {
        self.0[limit.checked_ilog2().map_or(0, |power| power as usize + 1)..].iter().sum()
    }
}
