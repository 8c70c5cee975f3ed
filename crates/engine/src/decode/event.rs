use core::ops::Range;

use relflate_spec::block::Token;
use relflate_spec::container::{Digest, Header};

/// A part of the file that has just been decoded. See
/// [`Decoder::decode_observed`](crate::Decoder::decode_observed).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event<'a, BlockHeader> {
    /// What it is.
    pub part: Part<'a, BlockHeader>,
    /// Its bits, as offsets from the start of the file.
    pub bits: Range<u64>,
    /// How many bytes of output come before it.
    pub output_offset: u64,
}

/// The kinds of [`Event`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Part<'a, BlockHeader> {
    /// The header of a member. A raw stream has one too, of no bits.
    Header(&'a Header),
    /// The header of a block.
    BlockHeader(&'a BlockHeader),
    /// Bytes of a raw block, in as many pieces as the input came in.
    Raw(&'a [u8]),
    /// A token. Only [`Backend::Reference`](crate::Backend::Reference) reports these.
    Token(Token),
    /// The bits that fill the last byte of a stream.
    Padding(u8),
    /// The trailer of a member, which matches this digest.
    Trailer(&'a Digest),
}

pub(crate) type Observer<'a, 'b, H> = Option<&'a mut (dyn FnMut(Event<'_, H>) + 'b)>;
