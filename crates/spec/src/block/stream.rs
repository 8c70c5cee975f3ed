//! The syntax tree of a whole stream of any block format.

use alloc::vec::Vec;

use super::{BlockFormat, Token};
use crate::backref::Reach;
use crate::deflate::rules;
use crate::{Lawful, Violation};

/// The lossless syntax tree of a stream: it emits the very bits that it was decided from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream<Header> {
    /// The blocks, of which exactly the final one is marked as last.
    pub blocks: Vec<Block<Header>>,
    /// The bits that fill the last byte.
    pub padding: u8,
}

/// One block of a [`Stream`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block<Header> {
    /// Its header.
    pub header: Header,
    /// What the header announced.
    pub data: Data,
}

/// The content of a [`Block`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Data {
    /// Bytes as they are.
    Raw(Vec<u8>),
    /// Tokens, with [`Token::End`] as the last.
    Tokens(Vec<Token>),
}

impl Data {
    /// How many bytes of output it stands for.
    pub fn output_len(&self) -> u64 {
        match self {
            Self::Raw(bytes) => bytes.len() as u64,
            Self::Tokens(tokens) => tokens.iter().map(|token| u64::from(token.output_len())).sum(),
        }
    }
}

impl<Header> Stream<Header> {
    /// The bytes that the stream stands for, after a preset `dictionary` that may be empty. More
    /// than `max_output` are the violation `output-limit`. A violation has no offset.
    pub fn resolve(&self, dictionary: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
        let output_len = self.blocks.iter().map(|block| block.data.output_len()).sum();
        Reach::new(0).limited_to(max_output).advance(output_len)?;
        let mut output = dictionary.to_vec();
        for block in &self.blocks {
            match &block.data {
                Data::Raw(bytes) => output.extend_from_slice(bytes),
                Data::Tokens(tokens) => {
                    tokens.iter().try_for_each(|token| token.resolve(&mut output))?;
                }
            }
        }
        output.drain(..dictionary.len());
        Ok(output)
    }
}

/// The relation of whole streams that can be resolved within `reach`.
///
/// The tree takes memory in proportion to the input. To bound what it resolves to, limit `reach`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// use relflate_spec::{backref::Reach, block::{Profile, stream}, deflate::{Deflate, WINDOW}};
///
/// let within = |limit| stream(&Deflate::new(Profile::Strict), Reach::new(WINDOW).limited_to(limit));
/// let bits = [0x4b, 0x04, 0x02, 0x00];
/// assert_eq!(within(4).decide_all(&bits)?.resolve(b"", u64::MAX)?, b"aaaa");
/// assert_eq!(within(3).decide_all(&bits).unwrap_err().reason().id(), "output-limit");
/// # Ok::<(), Violation>(())
/// ```
pub fn stream<F: BlockFormat>(
    format: &F,
    reach: Reach,
) -> impl Lawful<Value = Stream<F::Header>> + use<F> {
    rules::stream(format.clone(), reach)
}

/// The relation of a raw body of `count` bytes. If `reach` has no room for them all, it says so
/// before the first.
///
/// ```
/// # use relflate_spec::prelude::*;
/// use relflate_spec::{backref::Reach, block::raw_bytes, deflate::{Deflate, WINDOW}};
///
/// assert_eq!(raw_bytes::<Deflate>(2, Reach::new(WINDOW)).decide_all(b"hi")?, b"hi");
/// # Ok::<(), Violation>(())
/// ```
pub fn raw_bytes<F: BlockFormat>(count: u32, reach: Reach) -> impl Lawful<Value = Vec<u8>> {
    rules::stored_bytes::<F>(count, reach)
}
