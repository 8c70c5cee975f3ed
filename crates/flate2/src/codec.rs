//! One loop for all the adapters that read, and one for all that write.

use std::io::{self, BufRead, ErrorKind, Read, Write};

/// Whether the last byte before a fault is withheld, so that a caller who knows the length sees the
/// fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Doubt {
    Withhold,
    Ignore,
}

/// An encoder or a decoder, as an adapter drives it.
pub(crate) trait Codec {
    /// The next output. If there is none, it is done or needs input.
    fn output(&mut self, doubt: Doubt) -> io::Result<&[u8]>;

    fn hand_out(&mut self, count: usize);

    fn is_done(&self) -> bool;

    /// Whether even an empty read is to go on with a header.
    fn wants_header(&self) -> bool {
        false
    }

    /// Takes some of `input`. It is called only while there is no output.
    fn feed(&mut self, input: &[u8]) -> io::Result<usize>;

    /// The fault in the input so far, if a `write` is to report it at once.
    fn fault(&self) -> io::Result<()> {
        Ok(())
    }

    /// Makes output of all the input so far.
    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Takes note that the input has ended.
    fn end(&mut self) -> io::Result<()>;

    /// Takes that back if the stream was cut short, for the input may have grown since.
    fn expect_more(&mut self) {}
}

/// A codec that can start another stream.
pub(crate) trait Restart: Codec {
    fn restart(&mut self);
}

/// Reads `inner` through a codec.
#[derive(Debug)]
pub(crate) struct Pull<R, C> {
    pub inner: R,
    pub codec: C,
}

impl<R: BufRead, C: Codec> Pull<R, C> {
    fn fill(&mut self, doubt: Doubt) -> io::Result<&[u8]> {
        self.codec.expect_more();
        while self.codec.output(doubt)?.is_empty() && !self.codec.is_done() {
            match self.inner.fill_buf()? {
                [] => self.codec.end()?,
                input => {
                    let consumed = self.codec.feed(input)?;
                    self.inner.consume(consumed);
                }
            }
        }
        self.codec.output(doubt)
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() && !self.codec.wants_header() {
            return Ok(0);
        }
        let count = self.fill(Doubt::Withhold)?.read(buffer)?;
        self.codec.hand_out(count);
        Ok(count)
    }

    pub fn read_to_end(&mut self, output: &mut Vec<u8>) -> io::Result<usize> {
        let start = output.len();
        loop {
            match self.fill(Doubt::Ignore) {
                Ok([]) => return Ok(output.len() - start),
                Ok(mut bytes) => {
                    let count = bytes.read_to_end(output)?;
                    self.codec.hand_out(count);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }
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
        while let output @ [_, ..] = self.codec.output(Doubt::Ignore)? {
            match inner.write(output)? {
                0 => return Err(ErrorKind::WriteZero.into()),
                written => self.codec.hand_out(written),
            }
        }
        Ok(())
    }

    pub fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.codec.expect_more();
        loop {
            self.drain()?;
            if input.is_empty() || self.codec.is_done() {
                return Ok(0);
            }
            if let consumed @ 1.. = self.codec.feed(input)? {
                return self.codec.fault().map(|()| consumed);
            }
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
