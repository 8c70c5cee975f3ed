//! What each format's own `Decoder` is: the one decoder, with settings that are given after its source.

use std::io::{self, BufRead, Read};

use relflate_engine::Format;
use relflate_engine::format::{Decoder, ReadDecoder, Settings};

#[derive(Debug)]
pub(crate) struct Reader<R> {
    format: Format,
    settings: Settings,
    pub inner: ReadDecoder<R>,
}

pub(crate) const NO_DICTIONARY: &str = "only a dictionary that has to be read can be refused";

fn decoder(format: &Format, settings: &Settings) -> Decoder {
    format.decoder(settings).expect(NO_DICTIONARY)
}

impl<R: Read> Reader<R> {
    pub fn new(source: R, format: Format) -> Self {
        let settings = Settings::default();
        Self { inner: decoder(&format, &settings).reading(source), format, settings }
    }

    /// Starts over in another format.
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }.with(|settings| settings)
    }

    /// Starts over with changed settings.
    pub fn with(self, change: impl FnOnce(Settings) -> Settings) -> Self {
        let Self { format, settings, inner } = self;
        let settings = change(settings);
        Self { inner: decoder(&format, &settings).reading(inner.into_inner()), format, settings }
    }
}

/// The result of `read` or the like, which is asked again for as long as it is interrupted.
pub(crate) fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

pub(crate) fn fill_buf(inner: &mut impl BufRead) -> io::Result<&[u8]> {
    uninterrupted(|| inner.fill_buf().map(drop))?;
    inner.fill_buf()
}

/// Implements `Read` and `BufRead` for a type by those of one of its members.
macro_rules! reads_as {
    ($decoder:ident $(<$source:ident>)?, $($member:tt).+) => {
        impl$(<$source: std::io::Read>)? std::io::BufRead for $decoder$(<$source>)? {
            fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
                $crate::reader::fill_buf(&mut self.$($member).+)
            }

            fn consume(&mut self, amount: usize) {
                self.$($member).+.consume(amount);
            }
        }

        impl$(<$source: std::io::Read>)? std::io::Read for $decoder$(<$source>)? {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                $crate::reader::uninterrupted(|| self.$($member).+.read(buffer))
            }

            fn read_to_end(&mut self, output: &mut Vec<u8>) -> std::io::Result<usize> {
                self.$($member).+.read_to_end(output)
            }
        }
    };
}
pub(crate) use reads_as;
