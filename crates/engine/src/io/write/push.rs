//! What the adapters share that take compressed bytes, and write them on decoded.

use std::io::{self, Write};

use super::write_some;
use crate::codec::{self, Decode};

#[derive(Clone, Debug)]
pub(crate) struct Push<W, D> {
    pub inner: W,
    pub decoder: D,
}

impl<W: Write, D: Decode> Push<W, D> {
    /// Writes all output that the input so far determines.
    fn drain(&mut self) -> io::Result<()> {
        codec::drain(&mut self.decoder, &mut |bytes| write_some(&mut self.inner, bytes))
    }

    pub fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let consumed =
            codec::push(&mut self.decoder, input, &mut |bytes| write_some(&mut self.inner, bytes))?;
        // Draining now means that dropping the adapter loses no output. The input is taken, so an
        // error has to wait for the next call, which asks the writer afresh.
        _ = self.drain();
        Ok(consumed)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.inner.flush()
    }

    pub fn try_finish(&mut self) -> io::Result<()> {
        self.drain()?;
        self.decoder.end();
        self.drain()
    }
}
