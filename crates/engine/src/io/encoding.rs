//! The loops of all the adapters that compress.

use std::io::{self, BufRead, Write};

use super::write::write_some;
use crate::Flush;
use crate::encode::interface::Encode;

/// Reads until there is output, or the stream has ended.
pub(crate) fn fill<'e>(
    encoder: &'e mut impl Encode,
    inner: &mut impl BufRead,
) -> io::Result<&'e [u8]> {
    while encoder.pending().is_empty() && !encoder.is_finished() {
        match inner.fill_buf()? {
            [] => encoder.flush(Flush::Finish)?,
            input => {
                let consumed = encoder.feed(input)?;
                inner.consume(consumed);
            }
        }
    }
    Ok(encoder.pending())
}

fn drain(encoder: &mut impl Encode, inner: &mut impl Write) -> io::Result<()> {
    while !encoder.pending().is_empty() {
        let written = write_some(inner, encoder.pending())?;
        encoder.hand_out(written);
    }
    Ok(())
}

pub(crate) fn write(
    encoder: &mut impl Encode,
    input: &[u8],
    inner: &mut impl Write,
) -> io::Result<usize> {
    drain(encoder, inner)?;
    Ok(encoder.feed(input)?)
}

pub(crate) fn flush(
    encoder: &mut impl Encode,
    flush: Flush,
    inner: &mut impl Write,
) -> io::Result<()> {
    encoder.flush(flush)?;
    drain(encoder, inner)?;
    inner.flush()
}
