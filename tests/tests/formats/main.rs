//! Deflate64, bzip2, LZ4 and Zstandard, and the parts of the library that embedders need beyond Deflate's.

mod bzip2;
mod bzip2_midstream;
mod deflate64;
mod embedding;
mod lz4;
mod support;
mod with_nom;
mod zstd;
