//! Deflate64, bzip2 and LZ4, and the parts of the library that embedders need beyond Deflate's.

mod bzip2;
mod deflate64;
mod embedding;
mod lz4;
mod support;
mod with_nom;
