//! One loop for all the adapters that read, and one for all that write.

#![allow(missing_docs)]

use alloc::vec::Vec;
use std::io::{self, BufRead, ErrorKind, Read};

use crate::Status;
pub use crate::decode::interface::Decode;

/// Whether the last byte before a fault is withheld, so that a caller who knows the length sees the
/// fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    Withhold,
    Ignore,
}

/// An encoder or a decoder, as an adapter drives it.
pub trait Codec {
    /// The next output. If there is none, it is done or needs input.
    fn output(&mut self, doubt: Doubt) -> io::Result<&[u8]>;

    fn hand_out(&mut self, count: usize);

    fn is_done(&self) -> bool;

    /// Takes some of `input`. It is called only while there is no output.
    fn feed(&mut self, input: &[u8]) -> io::Result<usize>;

    /// Takes note that the input has ended.
    fn end(&mut self) -> io::Result<()>;

    /// Takes that back if the stream was cut short, for the input may have grown since.
    fn expect_more(&mut self, _: Doubt) {}

    /// Whether even an empty read is to go on with a header.
    fn wants_header(&self) -> bool {
        false
    }

    /// The fault in the input so far, if a `write` is to report it at once.
    fn fault(&self) -> io::Result<()> {
        Ok(())
    }

    /// Makes output of all the input so far.
    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn ready(decoder: &impl Decode, doubt: Doubt) -> &[u8] {
    if doubt == Doubt::Withhold { decoder.releasable() } else { decoder.pending() }
}

impl<D: Decode> Codec for D {
    fn output(&mut self, doubt: Doubt) -> io::Result<&[u8]> {
        // The bits in hand may hold more output, and reading might block.
        while ready(self, doubt).is_empty()
            && self.status_behind_output().map_err(D::io_error)? == Status::HasOutput
        {
            Decode::feed(self, &[], usize::MAX);
        }
        Ok(ready(self, doubt))
    }

    fn hand_out(&mut self, count: usize) {
        Decode::hand_out(self, count);
    }

    fn is_done(&self) -> bool {
        matches!(self.status_behind_output(), Ok(Status::Done))
    }

    fn feed(&mut self, input: &[u8]) -> io::Result<usize> {
        Ok(Decode::feed(self, input, usize::MAX))
    }

    fn end(&mut self) -> io::Result<()> {
        // `output` gives any error, after the output that precedes it.
        Decode::end(self);
        Ok(())
    }

    fn expect_more(&mut self, doubt: Doubt) {
        if ready(self, doubt).is_empty() {
            Decode::expect_more(self);
        }
    }
}

/// Where a codec's input comes from.
pub trait Supply<C> {
    /// Gives it some input, or tells it that there is no more.
    fn supply(&mut self, codec: &mut C) -> io::Result<()>;
}

impl<R: BufRead, C: Codec> Supply<C> for R {
    fn supply(&mut self, codec: &mut C) -> io::Result<()> {
        match self.fill_buf()? {
            [] => codec.end(),
            input => codec.feed(input).map(|consumed| self.consume(consumed)),
        }
    }
}

/// The supply of a decoder that has threads to read for it.
#[derive(Clone, Copy, Debug)]
pub struct ReadAhead;

/// Reads `inner` through a codec.
#[derive(Clone, Debug)]
pub struct Pull<R, C> {
    pub inner: R,
    pub codec: C,
}

impl<R: Supply<C>, C: Codec> Pull<R, C> {
    pub fn fill(&mut self, doubt: Doubt) -> io::Result<&[u8]> {
        self.codec.expect_more(doubt);
        while self.codec.output(doubt)?.is_empty() && !self.codec.is_done() {
            self.inner.supply(&mut self.codec)?;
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

impl<R: Supply<D>, D: Decode> Pull<R, D> {
    /// The standard `read_exact`, which also fails on damage that has been found in what it read.
    pub fn read_exact(&mut self, mut buffer: &mut [u8]) -> io::Result<()> {
        while !buffer.is_empty() {
            match self.read(buffer) {
                Ok(0) => return io::empty().read_exact(buffer),
                Ok(count) => buffer = &mut buffer[count..],
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        match self.codec.status_behind_output() {
            Err(error) if self.codec.trust().doubts_handed_out() => Err(D::io_error(error)),
            _ => Ok(()),
        }
    }
}

/// Gives all the output that `codec` has to `put`, which returns how much of it it took.
pub fn drain(
    codec: &mut impl Codec,
    put: &mut impl FnMut(&[u8]) -> io::Result<usize>,
) -> io::Result<()> {
    while let output @ [_, ..] = codec.output(Doubt::Ignore)? {
        match put(output)? {
            0 => return Err(ErrorKind::WriteZero.into()),
            count => codec.hand_out(count),
        }
    }
    Ok(())
}

/// [Drains](drain) `codec` until it takes some of `input`, and returns how much. That is none only if
/// it is done, or there is none.
pub fn push(
    codec: &mut impl Codec,
    input: &[u8],
    put: &mut impl FnMut(&[u8]) -> io::Result<usize>,
) -> io::Result<usize> {
    codec.expect_more(Doubt::Ignore);
    loop {
        drain(codec, put)?;
        if input.is_empty() || codec.is_done() {
            return Ok(0);
        }
        if let consumed @ 1.. = codec.feed(input)? {
            return Ok(consumed);
        }
    }
}

/// Implements `Read` and `BufRead` for an adapter whose first member is a [`Pull`] on a decoder.
macro_rules! reads_by_pull {
    ([$($generics:tt)*] $adapter:ty) => {
        impl<$($generics)*> std::io::BufRead for $adapter {
            fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
                self.0.fill($crate::codec::Doubt::Ignore)
            }

            fn consume(&mut self, amount: usize) {
                $crate::codec::Decode::hand_out(&mut self.0.codec, amount);
            }
        }

        impl<$($generics)*> std::io::Read for $adapter {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                self.0.read(buffer)
            }

            fn read_exact(&mut self, buffer: &mut [u8]) -> std::io::Result<()> {
                self.0.read_exact(buffer)
            }

            fn read_to_end(&mut self, output: &mut alloc::vec::Vec<u8>) -> std::io::Result<usize> {
                self.0.read_to_end(output)
            }
        }
    };
}
pub(crate) use reads_by_pull;
