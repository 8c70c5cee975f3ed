//! Block formats: a header, then raw bytes or prefix-coded tokens, repeated until a last block.
//!
//! A [`BlockFormat`] describes such a format in parts that can be looked into. [`stream`] composes
//! the whole relation from them, and `relflate-engine` compiles the same parts into a fast decoder.

mod stream;
mod token;

use core::fmt::Debug;
use core::ops::Range;

#[doc(hidden)] // For the engine; no part of the stable interface.
pub use stream::raw_bytes;
pub use stream::{Block, Data, Stream, stream};
pub use token::{Token, Tokens};

use crate::coding::Coding;
use crate::combinator::Alphabet;
use crate::{Lawful, Rule};

/// How strictly to read a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// The letter of the specification.
    Strict,
    /// Also what the usual decoder takes; for Deflate, that is zlib.
    Compat,
}

impl Profile {
    /// `strict` or `compat`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Strict => "strict",
            Self::Compat => "compat",
        }
    }
}

/// The two codings of a block of tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Codings {
    /// Starts each token: a literal, the length of a match, or the end.
    pub litlen: Coding,
    /// Follows a length.
    pub distance: Coding,
}

/// All that a decoder needs of a header for [`Body::Tokens`]. Its memory serves for the next one.
#[doc(hidden)] // For the engine; no part of the stable interface.
#[derive(Clone, Debug)]
pub struct Skimmed {
    pub is_last: bool,
    pub codings: Codings,
    /// The coding of the header's own symbols.
    pub(crate) inner: Coding,
}

impl Default for Skimmed {
    fn default() -> Self {
        let empty = || Coding::from_lengths([]).expect("no lengths are a coding");
        Self {
            is_last: false,
            codings: Codings { litlen: empty(), distance: empty() },
            inner: empty(),
        }
    }
}

/// Which headers a search is for.
#[doc(hidden)] // For the engine; no part of the stable interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sought {
    /// Those for [`Body::Tokens`] that are frequent, and quickest to find.
    Usual,
    /// Any for [`Body::Tokens`].
    Coded,
    /// Those for [`Body::Raw`].
    Raw,
}

/// What follows a block's header.
#[derive(Clone, Copy, Debug)]
pub enum Body<'a> {
    /// This many bytes, as they are.
    Raw(u32),
    /// Tokens up to the end symbol, under codings that the header gave.
    Tokens(&'a Codings),
    /// The same under codings that are built in, so that a decoder may keep their tables.
    FixedTokens(&'static Codings),
}

/// The description of a block format whose bits are packed LSB-first.
///
/// ```
/// # use relflate_spec::prelude::*;
/// use relflate_spec::block::{BlockFormat, Body, stream};
/// use relflate_spec::{backref::Reach, deflate::{Deflate, fixed_codings}};
///
/// /// A header is one byte: the number of raw bytes, or 0 for a last block of tokens.
/// #[derive(Clone)]
/// struct Short;
///
/// impl BlockFormat for Short {
///     type Header = u8;
///
///     fn header(&self) -> impl Lawful<Value = u8> + use<> { byte() }
///     fn body<'a>(&self, &len: &'a u8) -> Body<'a> {
///         if len == 0 { Body::FixedTokens(fixed_codings()) } else { Body::Raw(len.into()) }
///     }
///     fn is_last(&self, &len: &u8) -> bool { len == 0 }
///     fn litlen_alphabet(&self) -> &'static Alphabet { &Deflate::LITLEN }
///     fn distance_alphabet(&self) -> &'static Alphabet { &Deflate::DISTANCE }
///     fn window(&self) -> u32 { 4096 }
/// }
///
/// let tree = stream(&Short, Reach::new(Short.window())).decide_all(b"\x02hi\0\0")?;
/// assert_eq!(tree.resolve(b"", u64::MAX)?, b"hi");
/// # Ok::<(), Violation>(())
/// ```
pub trait BlockFormat: Clone {
    /// The lossless value of a block's header.
    type Header: Clone + Debug + PartialEq;

    /// The rule that violations in a token are reported under.
    const TOKEN: Rule = Rule::new("token");

    /// The rule that violations in raw bytes are reported under.
    const RAW: Rule = Rule::new("raw-bytes");

    /// The relation of a header. Its encodings must be bounded in size, for a streaming decoder
    /// keeps a header's bytes until all are there, and each must take at least one bit.
    fn header(&self) -> impl Lawful<Value = Self::Header> + use<Self>;

    /// What follows this header.
    fn body<'a>(&self, header: &'a Self::Header) -> Body<'a>;

    /// Whether [`skim`](Self::skim) is for the header that starts with these bits, the first lowest.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    #[inline(always)]
    fn may_skim(&self, next_bits: u64) -> bool {
        let _ = next_bits;
        false
    }

    /// Where the header at `bit` ends and what it means, if that is quicker to tell than its value.
    /// With `None`, the relation has to be asked.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    fn skim(&self, input: &[u8], bit: u64, into: &mut Skimmed) -> Option<u64> {
        let _ = (input, bit, into);
        None
    }

    /// The first of `bits` at which it is worth asking the header's relation.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    fn sift(&self, input: &[u8], mut bits: Range<u64>, sought: Sought) -> Option<u64> {
        let _ = (input, sought);
        bits.next()
    }

    /// Whether the stream ends after this header's block.
    fn is_last(&self, header: &Self::Header) -> bool;

    /// What the symbols of [`Codings::litlen`] mean. Its ranges are lengths.
    fn litlen_alphabet(&self) -> &'static Alphabet;

    /// What the symbols of [`Codings::distance`] mean. Only its ranges can be used.
    fn distance_alphabet(&self) -> &'static Alphabet;

    /// The greatest distance.
    fn window(&self) -> u32;

    /// The same format under a profile, if it tells them apart.
    #[must_use]
    fn under(&self, profile: Profile) -> Self {
        let _ = profile;
        self.clone()
    }
}
