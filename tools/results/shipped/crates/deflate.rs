mod plan;

use deflate::{write::ZlibEncoder, Compression};
use std::io::{self, Write};

/// Takes only so many bytes at each call, as a socket may.
struct Sink<F>(Vec<u8>, F);

impl<F: FnMut() -> usize> Write for Sink<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(&bytes[..bytes.len().min(self.1())])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn main() {
    plan::run(|mode, input| match mode {
        "encode" => Ok(deflate::deflate_bytes_zlib(input)),
        "encode-stream" => {
            let level = match plan::level() {
                0..=3 => Compression::Fast,
                4..=6 => Compression::Default,
                _ => Compression::Best,
            };
            let mut encoder = ZlibEncoder::new(Sink(Vec::new(), plan::reads()), level);
            plan::write_all(&mut encoder, input)?;
            Ok(encoder.finish()?.0)
        }
        _ => Err("unknown mode".into()),
    })
}
