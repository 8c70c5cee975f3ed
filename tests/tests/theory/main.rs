//! The generator, the paper's examples and the written specification, against the code.

mod document;
mod generator;
mod listings;
mod window;
