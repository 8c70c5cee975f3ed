//! A reader and writer that is as awkward as `std::io` allows.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::{Arc, Mutex};

use relflate_spec::Rng;

/// Moves few bytes at a time, and often fails with `Interrupted` or `WouldBlock`.
#[derive(Debug)]
pub struct Flaky<T> {
    /// What it wraps.
    pub inner: T,
    rng: Rng,
}

impl<T> Flaky<T> {
    /// Wraps a reader or a writer.
    pub fn new(seed: u64, inner: T) -> Self {
        Self { inner, rng: Rng::new(seed) }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        match self.rng.below(4) {
            0 => Err(ErrorKind::Interrupted.into()),
            1 => Err(ErrorKind::WouldBlock.into()),
            _ => Ok(wanted.min(1 + self.rng.up_to(3000) as usize)),
        }
    }
}

impl<R: Read> Read for Flaky<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.allowance(buffer.len())?;
        self.inner.read(&mut buffer[..count])
    }
}

impl<W: Write> Write for Flaky<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).and_then(|_| self.inner.flush())
    }
}

/// Calls `call` until it gives something other than `Interrupted` or `WouldBlock`.
pub fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error)
                if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
            other => return other,
        }
    }
}

/// Reads to the end, and rides out flakiness.
pub fn read_all(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    retry(|| reader.read_to_end(&mut bytes)).map(|_| bytes)
}

/// Writes all of `bytes`, and rides out flakiness.
pub fn write_all(writer: &mut impl Write, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        let written = retry(|| writer.write(bytes))?;
        assert_ne!(written, 0);
        bytes = &bytes[written..];
    }
    Ok(())
}

/// A file that is still being written. Its clones share it.
#[derive(Clone, Default)]
pub struct Growing(Arc<Mutex<VecDeque<u8>>>);

impl Growing {
    /// Reads all of `file` through `decoder`, and adds a piece each time that it ends too early.
    /// Returns the output, and how often that was.
    pub fn follow(&self, mut decoder: impl Read, file: &[u8], piece: usize) -> (Vec<u8>, usize) {
        let (mut pieces, mut output, mut ends) = (file.chunks(piece), Vec::new(), 0);
        loop {
            let mut room = [0; 1000];
            match decoder.read(&mut room) {
                Ok(0) => return (output, ends),
                Ok(count) => output.extend_from_slice(&room[..count]),
                Err(error) => {
                    assert_eq!(error.kind(), io::ErrorKind::UnexpectedEof, "{error}");
                    self.0.lock().unwrap().extend(pieces.next().expect("the file is whole"));
                    ends += 1;
                }
            }
        }
    }
}

impl Read for Growing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap().read(buffer)
    }
}
