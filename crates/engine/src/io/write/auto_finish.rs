use core::ops::{Deref, DerefMut};
use std::io::{self, Write};

use super::Encoder;
use crate::io::preset::Custom;

/// An [`Encoder`] that ends its stream when it is dropped, for code that takes a writer and never
/// gives it back.
///
/// An error at that point is lost; [`finish`](Self::finish) returns it. During a panic the stream
/// is left cut, so that it does not pass as whole.
///
/// ```
/// use std::io::Write;
/// use relflate_engine::{Container, Level, decompress, write::GzEncoder};
///
/// let mut file = Vec::new();
/// GzEncoder::new(&mut file, Level::DEFAULT).auto_finish().write_all(b"ananas")?;
/// assert_eq!(decompress(&file, Container::Gzip)?, b"ananas");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AutoFinish<W: Write, P = Custom>(Option<Encoder<W, P>>);

const IS_THERE: &str = "only `finish` takes the encoder";

impl<W: Write, P> Encoder<W, P> {
    /// The same encoder, but one that ends the stream when it is dropped.
    pub fn auto_finish(self) -> AutoFinish<W, P> {
        AutoFinish(Some(self))
    }
}

impl<W: Write, P> AutoFinish<W, P> {
    /// See [`Encoder::finish`].
    pub fn finish(mut self) -> io::Result<W> {
        self.0.take().expect(IS_THERE).finish()
    }
}

impl<W: Write, P> Deref for AutoFinish<W, P> {
    type Target = Encoder<W, P>;

    fn deref(&self) -> &Self::Target {
        self.0.as_ref().expect(IS_THERE)
    }
}

impl<W: Write, P> DerefMut for AutoFinish<W, P> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.0.as_mut().expect(IS_THERE)
    }
}

impl<W: Write, P> Write for AutoFinish<W, P> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        (**self).write(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        (**self).flush()
    }
}

impl<W: Write, P> Drop for AutoFinish<W, P> {
    fn drop(&mut self) {
        if let Some(encoder) = self.0.as_mut().filter(|_| !std::thread::panicking()) {
            _ = encoder.try_finish();
        }
    }
}
