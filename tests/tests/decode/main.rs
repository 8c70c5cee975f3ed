//! The decoders, against the vectors, their peers and each other.

mod adapters;
mod damage;
mod dictionary;
mod real_streams;
mod streaming;
mod variant;
mod vectors;
mod verdict;
