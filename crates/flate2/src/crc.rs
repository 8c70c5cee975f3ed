//! CRC-32, alone and around a reader or a writer.

use std::io::{self, BufRead, Read, Write};

/// A running CRC-32, as in gzip.
#[derive(Debug, Default)]
pub struct Crc {
    hasher: crc32fast::Hasher,
    amount: u32,
}

impl Crc {
    /// The CRC of no bytes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The checksum so far.
    pub fn sum(&self) -> u32 {
        self.hasher.clone().finalize()
    }

    /// How many bytes it covers, modulo 2³².
    pub fn amount(&self) -> u32 {
        self.amount
    }

    /// Takes in further bytes.
    pub fn update(&mut self, data: &[u8]) {
        self.hasher.update(data);
        self.amount = self.amount.wrapping_add(data.len() as u32);
    }

    /// Starts over.
    pub fn reset(&mut self) {
        *self = Self::new();
    }

    /// Takes in the bytes that `additional_crc` covers.
    pub fn combine(&mut self, additional_crc: &Self) {
        self.hasher.combine(&additional_crc.hasher);
        self.amount = self.amount.wrapping_add(additional_crc.amount);
    }
}

macro_rules! summing {
    ($(#[$doc:meta])* $name:ident: $bound:ident) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<T> {
            inner: T,
            crc: Crc,
        }

        impl<T: $bound> $name<T> {
            /// Wraps `inner`.
            pub fn new(inner: T) -> Self {
                Self { inner, crc: Crc::new() }
            }
        }

        impl<T> $name<T> {
            /// The CRC of the bytes that have passed.
            pub fn crc(&self) -> &Crc {
                &self.crc
            }

            /// What it wraps.
            pub fn into_inner(self) -> T {
                self.inner
            }

            /// What it wraps.
            pub fn get_ref(&self) -> &T {
                &self.inner
            }

            /// What it wraps. Bytes that pass this way are not summed.
            pub fn get_mut(&mut self) -> &mut T {
                &mut self.inner
            }

            /// Starts the CRC over.
            pub fn reset(&mut self) {
                self.crc.reset();
            }
        }
    };
}

summing! {
    /// A reader that sums what is read.
    CrcReader: Read
}

summing! {
    /// A writer that sums what is written.
    CrcWriter: Write
}

impl<R: Read> Read for CrcReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&count| self.crc.update(&buffer[..count]))
    }
}

impl<R: BufRead> BufRead for CrcReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        // With bytes to consume, the buffer is not empty, and asking for it reads nothing.
        if let Some(Ok(bytes)) = (amount > 0).then(|| self.inner.fill_buf()) {
            self.crc.update(&bytes[..amount.min(bytes.len())]);
        }
        self.inner.consume(amount);
    }
}

impl<W: Write> Write for CrcWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).inspect(|&count| self.crc.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
