//! [`relflate_flate2`], under flate2's name.

pub use relflate_flate2::*;
