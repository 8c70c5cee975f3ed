mod plan;

fn main() {
    plan::run(|_, input| {
        let quality = plan::native_level().unwrap_or(11) as u32;
        // A window is 16 bytes short of a power of two.
        let bits = plan::window_size().map_or(22, |size| (size + 16).next_power_of_two().ilog2());
        let mut output = Vec::new();
        let mut encoder =
            brotli::CompressorWriter::new(&mut output, 4096, quality, bits.clamp(10, 24));
        plan::write_all(&mut encoder, input)?;
        drop(encoder);
        Ok(output)
    })
}
