//! A stream that can be read a second time, even if it is a pipe.

use std::io::{self, BufRead, Read};

/// No more than this is held.
pub const MAX_RECORDED: usize = 256 << 20;

/// Keeps what is read from `source`.
pub struct Recorded<R> {
    source: R,
    bytes: Vec<u8>,
}

impl<R: BufRead> Recorded<R> {
    pub fn new(source: R) -> Self {
        Self { source, bytes: Vec::new() }
    }

    /// The whole stream, from its start.
    pub fn again(self) -> impl BufRead {
        io::Cursor::new(self.bytes).chain(self.source)
    }
}

impl<R: BufRead> Read for Recorded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Recorded<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.bytes.len() > MAX_RECORDED {
            let most = MAX_RECORDED >> 20;
            return Err(io::Error::other(format!(
                "`explain --expect` takes up to {most} MiB; `check --expect` takes more"
            )));
        }
        self.source.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        // What is consumed is in the buffer already, so this reads nothing.
        if count > 0
            && let Ok(held) = self.source.fill_buf()
        {
            self.bytes.extend_from_slice(&held[..count]);
        }
        self.source.consume(count);
    }
}
