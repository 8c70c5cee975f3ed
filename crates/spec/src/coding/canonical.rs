//! The coding for a list of lengths, built by counting as in RFC 1951 3.2.2.

use alloc::{sync::Arc, vec::Vec};
use core::error::Error;
use core::fmt;

use super::lists::SymbolList;
use crate::{BitString, Reason, Violation};

/// The most bits that a codeword may have.
pub const MAX_CODE_LENGTH: u32 = 32;

/// The most symbols that an alphabet may have.
pub const MAX_SYMBOLS: usize = 1 << 16;

const LEVELS: usize = MAX_CODE_LENGTH as usize + 1;

/// Why there is no coding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodingError {
    /// The Kraft sum is above 1.
    Oversubscribed {
        /// The shortest length at which the codewords run out.
        length: u32,
        /// How many symbols of that length get none.
        surplus: u32,
    },
    /// A length is above [`MAX_CODE_LENGTH`].
    LengthTooLarge(u32),
    /// The alphabet is larger than [`MAX_SYMBOLS`].
    TooManySymbols(usize),
}

impl fmt::Display for CodingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Oversubscribed { length, surplus } => write!(
                f,
                "the code is oversubscribed: {surplus} too many codewords of {length} bits"
            ),
            Self::LengthTooLarge(length) => {
                write!(f, "a code length of {length} is above the limit of {MAX_CODE_LENGTH}")
            }
            Self::TooManySymbols(number) => {
                write!(f, "an alphabet of {number} symbols is above the limit of {MAX_SYMBOLS}")
            }
        }
    }
}

impl Error for CodingError {}

impl CodingError {
    /// A violation for `reason` that carries this error's numbers.
    pub fn into_violation(self, reason: Reason) -> Violation {
        match self {
            Self::Oversubscribed { length, surplus } => {
                reason.with("code length", length).with("surplus codewords", surplus)
            }
            Self::LengthTooLarge(length) => reason.with("code length", length),
            Self::TooManySymbols(symbols) => reason.with("symbols", symbols),
        }
    }
}

/// The bits of one symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Codeword {
    value: u32,
    length: u32,
}

impl Codeword {
    /// The bits as a number, whose most significant bit comes first in the stream.
    #[inline]
    pub fn value(self) -> u32 {
        self.value
    }

    /// The bits as a number, whose least significant bit comes first in the stream.
    #[inline]
    pub fn mirrored(self) -> u32 {
        // Tables are built from this, and x86 has no instruction for it.
        const BYTES: [u8; 256] = {
            let mut bytes = [0; 256];
            let mut index = 0;
            while index < 256 {
                bytes[index] = (index as u8).reverse_bits();
                index += 1;
            }
            bytes
        };
        if self.length > 16 {
            return self.value.reverse_bits() >> (32 - self.length);
        }
        let [low, high, ..] = self.value.to_le_bytes().map(|byte| BYTES[usize::from(byte)]);
        u32::from(u16::from_be_bytes([low, high])) >> (16 - self.length)
    }

    /// How many bits there are: at least one.
    #[inline]
    pub fn length(self) -> u32 {
        self.length
    }

    /// The bits, in stream order.
    #[inline]
    pub fn bits(self) -> BitString {
        (0..self.length).rev().map(|digit| self.value >> digit & 1 == 1).collect()
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:01$b}", self.value, self.length as usize)
    }
}

/// A canonical prefix-free coding. It may be incomplete, or even empty. Clones are cheap.
///
/// ```
/// use relflate_spec::coding::Coding;
///
/// let coding = Coding::from_lengths([2, 1, 3, 3, 0])?;
/// assert_eq!(coding.codeword(2).unwrap().to_string(), "110");
/// assert_eq!(coding.codeword(4), None);
/// assert!(Coding::from_lengths([1, 1, 1]).is_err());
/// # Ok::<(), relflate_spec::coding::CodingError>(())
/// ```
#[derive(Clone)]
pub struct Coding(Arc<Parts>);

struct Parts {
    lengths: Vec<u8>,
    /// The symbols that occur, in the order of their codewords.
    sorted: Vec<u16>,
    max_length: u32,
    /// By length: how many codewords are no longer than that.
    ends: [u32; LEVELS],
    /// By length: the first codeword of that length, less its index in `sorted`, wrapping.
    bias: [u32; LEVELS],
    is_complete: bool,
}

impl Parts {
    const EMPTY: Self = Self {
        lengths: Vec::new(),
        sorted: Vec::new(),
        max_length: 0,
        ends: [0; _],
        bias: [0; _],
        is_complete: false,
    };

    /// Derives the other parts from the lengths. After an error they are not to be used.
    #[inline(never)]
    fn count(&mut self) -> Result<(), CodingError> {
        let (Self { lengths, sorted, ends, bias, .. }, mut list) = (&mut *self, SymbolList::new());
        if lengths.len() > MAX_SYMBOLS {
            return Err(CodingError::TooManySymbols(lengths.len()));
        }
        let max_length = u32::from(lengths.iter().fold(0, |max, &length| length.max(max)));
        if max_length > MAX_CODE_LENGTH {
            return Err(CodingError::LengthTooLarge(max_length));
        }
        // Each half is counted and placed by itself, for equal lengths wait for each other.
        let (symbols, mut slots) = (list.used(lengths), [[0_u32; 2]; 64]);
        let (firsts, seconds) = symbols.split_at(symbols.len() / 2);
        let odd = seconds.get(firsts.len());
        let length_of = |symbol: u16| usize::from(lengths[usize::from(symbol)]) % 64;
        for (&first, &second) in firsts.iter().zip(seconds) {
            slots[length_of(first)][0] += 1;
            slots[length_of(second)][1] += 1;
        }
        odd.inspect(|&&symbol| slots[length_of(symbol)][1] += 1);

        let (mut code, mut used) = (0_u64, 0);
        for length in 1..max_length as usize + 1 {
            let [first, second] = slots[length];
            (bias[length], slots[length]) =
                (((code << 1) as u32).wrapping_sub(used), [used, used + first]);
            (code, used) = ((code << 1) + u64::from(first + second), used + first + second);
            ends[length] = used;
            if code > 1 << length {
                let surplus = (code - (1 << length)) as u32;
                return Err(CodingError::Oversubscribed { length: length as u32, surplus });
            }
        }

        sorted.clear();
        sorted.extend_from_slice(symbols);
        let sorted = sorted.as_mut_slice();
        for (&first, &second) in firsts.iter().zip(seconds) {
            for (half, symbol) in [(0, first), (1, second)] {
                let slot = &mut slots[length_of(symbol)][half];
                sorted[*slot as usize] = symbol;
                *slot += 1;
            }
        }
        odd.inspect(|&&symbol| sorted[slots[length_of(symbol)][1] as usize] = symbol);
        (self.max_length, self.is_complete) = (max_length, code == 1 << max_length);
        Ok(())
    }
}

impl Coding {
    /// The one coding with these lengths, if they pass the Kraft check.
    pub fn from_lengths(lengths: impl Into<Vec<u8>>) -> Result<Self, CodingError> {
        Self::build(lengths.into())
    }

    fn build(lengths: Vec<u8>) -> Result<Self, CodingError> {
        let mut parts = Parts { lengths, ..Parts::EMPTY };
        parts.count().map(|()| Self(Arc::new(parts)))
    }

    /// [`from_lengths`](Self::from_lengths) in the memory of this one, unless that is shared. After
    /// an error it is some other coding.
    #[inline(never)]
    pub(crate) fn assign(&mut self, lengths: &[u8]) -> Result<(), CodingError> {
        let Some(parts) = Arc::get_mut(&mut self.0) else {
            *self = Self::build(lengths.into())?;
            return Ok(());
        };
        parts.lengths.clear();
        parts.lengths.extend_from_slice(lengths);
        let counted = parts.count();
        if counted.is_err() {
            *parts = Parts::EMPTY;
        }
        counted
    }

    /// The length of each symbol's codeword, or 0 if it has none.
    #[inline]
    pub fn lengths(&self) -> &[u8] {
        &self.0.lengths
    }

    /// The length of the longest codeword, or 0 if there is none.
    #[inline]
    pub fn max_length(&self) -> u32 {
        self.0.max_length
    }

    /// Whether the Kraft sum is exactly 1, so that any bits start with a codeword.
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.0.is_complete
    }

    /// The symbols that have a codeword, in the order of their codewords.
    #[inline]
    pub fn sorted_symbols(&self) -> &[u16] {
        &self.0.sorted
    }

    /// The codeword of a symbol, if it has one.
    pub fn codeword(&self, symbol: usize) -> Option<Codeword> {
        let length = u32::from(*self.0.lengths.get(symbol)?);
        let (first, symbols) = self.level(length);
        let rank = symbols.binary_search(&(symbol as u16)).ok()?;
        Some(Codeword { value: first + rank as u32, length })
    }

    /// Each symbol that has a codeword, with it, in the order of the codewords.
    #[inline]
    pub fn codewords(&self) -> impl Iterator<Item = (usize, Codeword)> + '_ {
        (1..self.max_length() + 1).flat_map(|length| self.codewords_of_length(length))
    }

    /// Those of [`codewords`](Self::codewords) that have this length.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    #[inline]
    pub fn codewords_of_length(
        &self,
        length: u32,
    ) -> impl ExactSizeIterator<Item = (usize, Codeword)> + '_ {
        let (first, symbols) = self.level(length);
        let codeword = move |rank: usize| Codeword { value: first + rank as u32, length };
        symbols.iter().enumerate().map(move |(rank, &symbol)| (symbol.into(), codeword(rank)))
    }

    /// The first codeword of a length, and the symbols of that length.
    #[inline]
    fn level(&self, length: u32) -> (u32, &[u16]) {
        let Parts { sorted, ends, bias, max_length, .. } = &*self.0;
        if length == 0 || length > *max_length {
            return (0, &[]);
        }
        let (start, end) = (ends[length as usize - 1], ends[length as usize]);
        (bias[length as usize].wrapping_add(start), &sorted[start as usize..end as usize])
    }

    /// The symbol and length of the codeword that starts `bits`, whose lowest bit is the first.
    /// The caller knows that no codeword of up to `longer_than` bits does.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    #[inline(always)]
    pub fn find(&self, bits: u32, longer_than: u32) -> Option<(usize, u32)> {
        let Parts { sorted, ends, bias, max_length, .. } = &*self.0;
        let word = bits.reverse_bits();
        let mut length = longer_than;
        while length < (*max_length).min(MAX_CODE_LENGTH) {
            length += 1;
            let index = (word >> (32 - length)).wrapping_sub(bias[length as usize]);
            if index < ends[length as usize] {
                return sorted.get(index as usize).map(|&symbol| (symbol.into(), length));
            }
        }
        None
    }

    /// Fills a look-up table that is indexed by the next bits, the lowest being the first. A slot
    /// gets `entry(symbol, length)` if its index starts with a codeword, and `other` if not.
    ///
    /// # Panics
    /// If the table's length is no power of two.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    #[inline(always)]
    pub fn fill_table<T: Copy>(&self, table: &mut [T], other: T, entry: impl Fn(usize, u32) -> T) {
        assert!(table.len().is_power_of_two(), "a table is indexed by whole bits");
        let bits = table.len().ilog2();
        let shortest = self.0.sorted.first().map_or(0, |&first| self.0.lengths[usize::from(first)]);
        let start = u32::from(shortest).min(bits);
        table[..1 << start].fill(other);
        // Each codeword is written once, and then spread by doubling the table.
        for length in start..bits + 1 {
            for (symbol, codeword) in self.codewords_of_length(length) {
                table[codeword.mirrored() as usize] = entry(symbol, length);
            }
            if length < bits {
                table.copy_within(..1 << length, 1 << length);
            }
        }
    }
}

impl PartialEq for Coding {
    fn eq(&self, other: &Self) -> bool {
        self.lengths() == other.lengths()
    }
}

impl Eq for Coding {}

impl fmt::Debug for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Coding({:?})", self.lengths())
    }
}
