//! The streaming decoder of miniz_oxide 0.1 to 0.3, which writes to the caller's ring buffer.

mod plan;

use miniz_oxide::inflate::core::{decompress, inflate_flags::*, DecompressorOxide};
use miniz_oxide::inflate::TINFLStatus;
use std::io::Cursor;

fn main() {
    plan::run(|_, input| {
        let flags = TINFL_FLAG_PARSE_ZLIB_HEADER | TINFL_FLAG_HAS_MORE_INPUT;
        let mut decoder = DecompressorOxide::new();
        let (mut output, mut ring) = (Vec::new(), vec![0; 1 << 15]);
        for (mut piece, _) in plan::pieces(input) {
            loop {
                let start = output.len() % ring.len();
                let mut cursor = Cursor::new(&mut ring[..]);
                cursor.set_position(start as u64);
                let (status, used, made) = decompress(&mut decoder, piece, &mut cursor, flags);
                output.extend(&ring[start..start + made]);
                piece = &piece[used..];
                match status {
                    TINFLStatus::Done => return Ok(output),
                    TINFLStatus::NeedsMoreInput => break,
                    TINFLStatus::HasMoreOutput => {}
                    _ => return Err(plan::message(status).into()),
                }
            }
        }
        Err("the stream is unfinished".into())
    })
}
