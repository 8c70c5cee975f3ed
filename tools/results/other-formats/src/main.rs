//! `other-formats CRATE [-z]`: decodes every frame of standard input to standard output, or with `-z` encodes it.

use std::error::Error;
use std::io::{self, Read, Write, stdout};

use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};

fn main() -> Result<(), Box<dyn Error>> {
    let mut file = Vec::new();
    io::stdin().read_to_end(&mut file)?;
    let (name, mut rest) = (std::env::args().nth(1).unwrap_or_default(), &file[..]);
    if std::env::args().any(|word| word == "-z") {
        return encode(&name, &file);
    }
    while !rest.is_empty() {
        match name.as_str() {
            "bzip2" => _ = io::copy(&mut bzip2::bufread::BzDecoder::new(&mut rest), &mut stdout())?,
            "lz4_flex" => lz4_frame(&mut rest)?,
            "snap" => _ = io::copy(&mut snap::read::FrameDecoder::new(&mut rest), &mut stdout())?,
            _ => zstd_frame(&mut rest)?,
        }
    }
    Ok(())
}

fn encode(name: &str, data: &[u8]) -> Result<(), Box<dyn Error>> {
    if name == "snap" {
        let mut encoder = snap::write::FrameEncoder::new(stdout());
        return Ok(encoder.write_all(data).and_then(|()| encoder.flush())?);
    }
    let mut encoder = lz4_flex::frame::FrameEncoder::new(stdout());
    encoder.write_all(data)?;
    Ok(encoder.finish()?.flush()?)
}

// Both crates leave skipping a frame to their caller, and ruzstd also comparing the checksum.

fn lz4_frame(rest: &mut &[u8]) -> Result<(), Box<dyn Error>> {
    if let [0x50..=0x5f, 0x2a, 0x4d, 0x18, a, b, c, d, ..] = **rest {
        *rest = rest.get(8 + u32::from_le_bytes([a, b, c, d]) as usize..).ok_or("cut short")?;
        return Ok(());
    }
    io::copy(&mut lz4_flex::frame::FrameDecoder::new(rest), &mut stdout())?;
    Ok(())
}

fn zstd_frame(rest: &mut &[u8]) -> Result<(), Box<dyn Error>> {
    let mut decoder = match StreamingDecoder::new(&mut *rest) {
        Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
            *rest = rest.get(length as usize..).ok_or("cut short")?;
            return Ok(());
        }
        decoder => decoder?,
    };
    io::copy(&mut decoder, &mut stdout())?;
    let frame = decoder.into_frame_decoder();
    match frame.get_checksum_from_data() {
        Some(sum) if Some(sum) != frame.get_calculated_checksum() => Err("wrong checksum".into()),
        _ => Ok(()),
    }
}
