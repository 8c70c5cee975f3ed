//! The variants of Deflate, by the names that reports and listings give them.

use relflate_engine::Profile;
use relflate_engine::spec::block::BlockFormat;
use relflate_engine::spec::{container::FileFormat, deflate::Deflate};
use relflate_formats::deflate64;

pub const VARIANTS: [(&str, Deflate); 1] = [("deflate64", deflate64::BLOCKS)];

/// The name of the format's variant, unless it is Deflate itself.
pub fn variant_name(format: &FileFormat) -> Option<&'static str> {
    let blocks = format.blocks().under(Profile::Strict);
    VARIANTS.iter().find(|(_, variant)| *variant == blocks).map(|&(name, _)| name)
}

/// The name of its variant, or else of its container.
pub fn format_name(format: &FileFormat) -> &'static str {
    variant_name(format).unwrap_or(format.container().name())
}
