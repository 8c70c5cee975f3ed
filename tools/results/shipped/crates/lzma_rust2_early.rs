//! Encodes xz with the names that lzma-rust2 had in its early versions.
//! The window follows the level, since its option has another name in each of them.

mod plan;

use lzma_rust2::{XZOptions, XZWriter};

fn main() {
    plan::run(|_, input| {
        let mut options = XZOptions::with_preset(plan::native_level().unwrap_or(6) as u32);
        options.set_block_size(plan::block_size().and_then(|size| (size as u64).try_into().ok()));
        let mut encoder = XZWriter::new(Vec::new(), options)?;
        plan::write_all(&mut encoder, input)?;
        Ok(encoder.finish()?)
    })
}
