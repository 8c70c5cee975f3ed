//! The formats beside Deflate, and the parts of the library that embedders need for theirs.

mod bzip2;
mod bzip2_midstream;
mod deflate64;
mod driver;
mod embedding;
mod encoders;
mod entry_points;
mod fast_reading;
mod framings;
mod lz4;
mod own_encoder;
mod real_files;
mod samples;
mod snappy;
mod support;
mod with_nom;
mod xz;
mod zstd;
