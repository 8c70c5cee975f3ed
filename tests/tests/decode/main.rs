//! The decoders, against the vectors, their peers and each other.

mod adapters;
mod damage;
mod dictionary;
mod real_streams;
mod recovery;
mod recovery_promises;
mod streaming;
mod threads;
mod variant;
mod vectors;
mod verdict;
