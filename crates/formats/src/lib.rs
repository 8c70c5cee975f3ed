//! Other formats, stated through the public API of [`relflate_spec`].

pub mod deflate64;
