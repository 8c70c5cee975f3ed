//! Deflate, RFC 1951. Its rules are in `rules.rs`, and its tables in `tables.rs`.
//!
//! ```
//! use relflate_spec::{block::Profile, deflate, prelude::*};
//!
//! let bits = [0x4b, 0x04, 0x02, 0x00];
//! let syntax = deflate::syntax(Profile::Strict);
//! let tree = syntax.decide_all(&bits)?;
//! assert_eq!(tree.resolve(b"", u64::MAX)?, b"aaaa");
//! assert_eq!(syntax.emit_bytes(&tree, BitOrder::LsbFirst)?, bits);
//! assert!(deflate::encodes(b"aaaa", &bits, Profile::Strict));
//! # Ok::<(), Violation>(())
//! ```

mod draft;
mod generate;
mod header;
pub mod reason;
pub(crate) mod rules;
mod sift;
mod skim;
mod tables;

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use once_cell::race::OnceBox;

#[doc(hidden)] // For the engine; no part of the stable interface.
pub use draft::HeaderDraft;
pub use header::DynamicHeader;
pub use tables::{
    CLEN_ORDER, CLEN_SYMBOLS, DISTANCE_SYMBOLS, END_OF_BLOCK, LITLEN_SYMBOLS, MAX_CLEN_LENGTH,
    MAX_CODE_LENGTH, REPEAT_PREVIOUS, WINDOW, with_rows,
};

use crate::Rule;
use crate::backref::Reach;
use crate::block::{self, BlockFormat, Body, Codings, Profile, Skimmed, Sought, Stream};
use crate::container::{Container, FileFormat};
use crate::prelude::*;

/// The paper's `DeflateEncodes`: whether `compressed` is one whole stream whose syntax tree
/// resolves to `data`.
#[inline]
pub fn encodes(data: &[u8], compressed: &[u8], profile: Profile) -> bool {
    FileFormat::new(Container::Raw).profile(profile).encodes(data, compressed)
}

/// The relation between a stream's syntax tree and its bits.
pub fn syntax(profile: Profile) -> impl Lawful<Value = Stream<BlockHeader>> {
    block::stream(&Deflate::new(profile), Reach::new(WINDOW))
}

/// The header of a block, with nothing lost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockHeader {
    /// BFINAL.
    pub last: bool,
    /// BTYPE, and the fields that go with it.
    pub kind: BlockKind,
}

/// The three types of block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BlockKind {
    /// Bytes as they are.
    Stored {
        /// The bits skipped to reach a byte boundary.
        padding: u8,
        /// LEN.
        len: u16,
    },
    /// Tokens under [`fixed_codings`].
    Fixed,
    /// Tokens under codings of its own.
    Dynamic(DynamicHeader),
}

/// 3.2.6: the codings of a fixed block.
#[inline]
pub fn fixed_codings() -> &'static Codings {
    static FIXED: OnceBox<Codings> = OnceBox::new();
    let coding = |runs: &[(usize, u8)]| {
        let lengths = runs.iter().flat_map(|&(count, length)| core::iter::repeat_n(length, count));
        Coding::from_lengths(lengths.collect::<Vec<_>>()).expect("the fixed codings are complete")
    };
    FIXED.get_or_init(|| {
        let (litlen, distance) = (coding(&tables::FIXED_LITLEN), coding(&tables::FIXED_DISTANCE));
        Box::new(Codings { litlen, distance })
    })
}

/// Deflate as a [`BlockFormat`], or a variant with its headers and other alphabets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deflate {
    /// `None` is the RFC's alphabet, which depends on the profile.
    litlen: Option<&'static Alphabet>,
    distance: &'static Alphabet,
    window: u32,
    profile: Profile,
}

impl Deflate {
    /// The literal/length alphabet of the RFC, with its reasons, for variants to start from.
    pub const LITLEN: Alphabet = tables::LITLEN;

    /// The distance alphabet of the RFC, with its reasons, for variants to start from.
    pub const DISTANCE: Alphabet = tables::DISTANCE;

    /// RFC 1951 under a profile.
    #[inline]
    pub const fn new(profile: Profile) -> Self {
        Self { litlen: None, distance: &tables::DISTANCE, window: WINDOW, profile }
    }

    /// A variant with other alphabets and another window. It is the same under both profiles.
    pub const fn variant(
        litlen: &'static Alphabet,
        distance: &'static Alphabet,
        window: u32,
    ) -> Self {
        Self { litlen: Some(litlen), distance, window, profile: Profile::Strict }
    }
}

impl BlockFormat for Deflate {
    type Header = BlockHeader;

    const TOKEN: Rule = Rule::new("token").citing("RFC 1951 3.2.5");
    const RAW: Rule = Rule::new("stored-bytes").citing("RFC 1951 3.2.4");

    #[inline(always)]
    fn header(&self) -> impl Lawful<Value = BlockHeader> + use<> {
        rules::block_header()
    }

    #[inline]
    fn body<'a>(&self, header: &'a BlockHeader) -> Body<'a> {
        match &header.kind {
            BlockKind::Stored { len, .. } => Body::Raw((*len).into()),
            BlockKind::Fixed => Body::FixedTokens(fixed_codings()),
            BlockKind::Dynamic(header) => Body::Tokens(header.codings()),
        }
    }

    #[inline(always)]
    fn may_skim(&self, next_bits: u64) -> bool {
        skim::is_dynamic(next_bits)
    }

    #[inline(always)]
    fn skim(&self, input: &[u8], bit: u64, into: &mut Skimmed) -> Option<u64> {
        skim::skim(input, bit, into)
    }

    #[inline(always)]
    fn sift(&self, input: &[u8], bits: Range<u64>, sought: Sought) -> Option<u64> {
        sift::sift(input, bits, sought)
    }

    #[inline]
    fn is_last(&self, header: &BlockHeader) -> bool {
        header.last
    }

    #[inline]
    fn litlen_alphabet(&self) -> &'static Alphabet {
        self.litlen.unwrap_or(match self.profile {
            Profile::Strict => &tables::LITLEN,
            Profile::Compat => &tables::LITLEN_COMPAT,
        })
    }

    #[inline]
    fn distance_alphabet(&self) -> &'static Alphabet {
        self.distance
    }

    #[inline]
    fn window(&self) -> u32 {
        self.window
    }

    #[inline]
    fn under(&self, profile: Profile) -> Self {
        Self { profile, ..*self }
    }
}
