//! The paper's definition of a Deflate coding: four axioms.

use alloc::vec::Vec;
use core::error::Error;
use core::fmt;

use super::Coding;
use super::sorted::successor;
use crate::BitString;

/// The axiom that a list of codewords breaks, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BrokenAxiom {
    /// Axiom 1: no codeword is a prefix of another.
    PrefixFree {
        /// The symbol whose codeword starts the other's.
        prefix: usize,
        /// The other symbol.
        extension: usize,
    },
    /// Axiom 2: shorter codewords come before longer ones.
    ShorterFirst {
        /// The symbol with the shorter codeword.
        shorter: usize,
        /// The symbol whose longer codeword precedes it.
        longer: usize,
    },
    /// Axiom 3: codewords of one length are in the order of their symbols.
    SymbolOrder {
        /// The lower symbol.
        lower: usize,
        /// The higher symbol, whose codeword of the same length precedes the other's.
        higher: usize,
    },
    /// Axiom 4: any bits that precede a codeword of their length start with a codeword.
    NoGap {
        /// The symbol whose codeword follows the gap.
        symbol: usize,
        /// The first bits of that length in the gap.
        gap: BitString,
    },
}

impl fmt::Display for BrokenAxiom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PrefixFree { prefix, extension } => write!(
                f,
                "axiom 1 is broken: the codeword of symbol {prefix} is a prefix of that of {extension}"
            ),
            Self::ShorterFirst { shorter, longer } => write!(
                f,
                "axiom 2 is broken: the codeword of symbol {longer} precedes the shorter one of {shorter}"
            ),
            Self::SymbolOrder { lower, higher } => write!(
                f,
                "axiom 3 is broken: the codewords of symbols {lower} and {higher} are out of order"
            ),
            Self::NoGap { symbol, .. } => write!(
                f,
                "axiom 4 is broken: there is a gap before the codeword of symbol {symbol}"
            ),
        }
    }
}

impl Error for BrokenAxiom {}

impl BrokenAxiom {
    /// The axiom's number in the paper: 1 to 4.
    #[inline]
    pub fn number(&self) -> u8 {
        match self {
            Self::PrefixFree { .. } => 1,
            Self::ShorterFirst { .. } => 2,
            Self::SymbolOrder { .. } => 3,
            Self::NoGap { .. } => 4,
        }
    }
}

/// Checks that these codewords, one for each symbol, are a Deflate coding. A symbol that does not
/// occur has the empty one. Of several broken axioms, the error names the first.
///
/// ```
/// use relflate_spec::{BitString, coding::check_axioms};
///
/// let bits = |text: &str| text.chars().map(|digit| digit == '1').collect::<BitString>();
/// assert!(check_axioms(&["0", "100", "101", "110"].map(bits)).is_ok());
/// let broken = check_axioms(&["0", "101", "110", "111"].map(bits)).unwrap_err();
/// assert_eq!(broken.number(), 4);
/// ```
#[inline]
pub fn check_axioms(codewords: &[BitString]) -> Result<(), BrokenAxiom> {
    // In lexicographic order, an axiom that two codewords break is broken by two neighbours.
    let mut sorted: Vec<_> =
        codewords.iter().zip(0..).filter(|(bits, _)| !bits.is_empty()).collect();
    sorted.sort_unstable();
    let neighbours = || sorted.array_windows().copied();

    if let Some([(_, prefix), (_, extension)]) = neighbours().find(|[a, b]| b.0.starts_with(a.0)) {
        return Err(BrokenAxiom::PrefixFree { prefix, extension });
    }
    if let Some([(_, longer), (_, shorter)]) = neighbours().find(|[a, b]| a.0.len() > b.0.len()) {
        return Err(BrokenAxiom::ShorterFirst { shorter, longer });
    }
    if let Some([(_, higher), (_, lower)]) =
        neighbours().find(|[a, b]| a.0.len() == b.0.len() && a.1 > b.1)
    {
        return Err(BrokenAxiom::SymbolOrder { lower, higher });
    }
    let mut previous = &BitString::new();
    for (bits, symbol) in sorted {
        if let Some(gap) = successor(previous, bits.len()).filter(|least| least != bits) {
            return Err(BrokenAxiom::NoGap { symbol, gap });
        }
        previous = bits;
    }
    Ok(())
}

impl Coding {
    /// The codeword of each symbol, empty if it has none: the form that [`check_axioms`] takes.
    #[inline]
    pub fn to_bit_strings(&self) -> Vec<BitString> {
        let bits = |symbol| self.codeword(symbol).map(|codeword| codeword.bits());
        (0..self.lengths().len()).map(|symbol| bits(symbol).unwrap_or_default()).collect()
    }
}
