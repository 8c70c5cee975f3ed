//! What the engine's hash functions share.

/// 2^64 divided by the golden ratio, as in Knuth's multiplicative hashing.
pub(crate) const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
