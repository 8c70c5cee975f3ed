//! The engine's loops, and what flate2's writers do beyond them.

use std::io::{self, Write};

pub(crate) use relflate_engine::codec::{Codec, Doubt, Pull};
use relflate_engine::codec::{drain, push};

/// A codec that can start another stream.
pub(crate) trait Restart: Codec {
    fn restart(&mut self);
}

/// Writes to `inner` through a codec, and ends the stream when it is dropped.
#[derive(Debug)]
pub(crate) struct Push<W: Write, C: Codec> {
    inner: Option<W>,
    pub codec: C,
}

const IS_THERE: &str = "only `into_inner` takes the writer";

impl<W: Write, C: Codec> Push<W, C> {
    pub fn new(inner: W, codec: C) -> Self {
        Self { inner: Some(inner), codec }
    }

    pub fn get_ref(&self) -> &W {
        self.inner.as_ref().expect(IS_THERE)
    }

    pub fn get_mut(&mut self) -> &mut W {
        self.inner.as_mut().expect(IS_THERE)
    }

    pub fn into_inner(mut self) -> W {
        self.inner.take().expect(IS_THERE)
    }

    fn drain(&mut self) -> io::Result<()> {
        let inner = self.inner.as_mut().expect(IS_THERE);
        drain(&mut self.codec, &mut |bytes| inner.write(bytes))
    }

    pub fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let inner = self.inner.as_mut().expect(IS_THERE);
        match push(&mut self.codec, input, &mut |bytes| inner.write(bytes))? {
            0 => Ok(0),
            consumed => self.codec.fault().map(|()| consumed),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.codec.sync()?;
        self.drain()?;
        self.get_mut().flush()
    }

    pub fn try_finish(&mut self) -> io::Result<()> {
        self.drain()?;
        self.codec.end()?;
        self.drain()
    }

    /// Writes the output that is left, whatever the fault behind it.
    pub fn drain_despite_fault(&mut self) -> io::Result<()> {
        self.drain().or_else(|error| {
            if self.codec.output(Doubt::Ignore).is_err() { Ok(()) } else { Err(error) }
        })
    }

    /// Starts over on another writer, and returns the old one.
    pub fn reset(&mut self, inner: W) -> io::Result<W>
    where
        C: Restart,
    {
        self.codec.restart();
        Ok(std::mem::replace(self.get_mut(), inner))
    }
}

impl<W: Write, C: Codec> Drop for Push<W, C> {
    fn drop(&mut self) {
        if self.inner.is_some() {
            _ = self.try_finish();
        }
    }
}
