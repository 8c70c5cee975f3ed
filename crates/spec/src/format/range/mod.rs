//! A binary range coder with adaptive probabilities: that of LZMA.
//!
//! Its bytes, read as one number, lie in an interval that each decision narrows. The decoder holds the
//! interval's width, `range`, and the number's offset in it, `code`. So the decisions and the last
//! `code` fix the bytes, and the bytes fix them.

mod decisions;
mod decoder;
mod encoder;
mod model;

pub use decisions::{
    Decisions, adaptive_bit, adaptive_bits, bit_tree, direct_bits, predicted_tree, reverse_bit_tree,
};
pub(super) use decoder::Decoder;
pub use decoder::FastDecoder;
pub(super) use encoder::Decided;
pub use model::Model;
