//! Reading values from a source of bytes that arrive in pieces.

use alloc::vec::Vec;
use core::error::Error;
use core::fmt;
use std::io::{self, Read, Seek, SeekFrom};

use crate::pull::{Supply, look};
use crate::stack::StackBase;
use crate::{BitOrder, Cursor, Decide, Incomplete, Meaningful, Stop, Violation, ensure, reason};

/// How many bytes are asked of the source at a time.
const PIECE_BYTES: usize = 64 << 10;

/// Why a [`Reader`] has no value.
#[derive(Debug)]
#[non_exhaustive]
pub enum ReadError {
    /// The data is at fault. An early end is the violation `truncated`.
    Violation(Violation),
    /// The source failed.
    Io(io::Error),
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Violation(inner) => inner.fmt(f),
            Self::Io(inner) => inner.fmt(f),
        }
    }
}

impl Error for ReadError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Violation(inner) => inner.source(),
            Self::Io(inner) => inner.source(),
        }
    }
}

impl From<Violation> for ReadError {
    fn from(inner: Violation) -> Self {
        Self::Violation(inner)
    }
}

impl From<io::Error> for ReadError {
    fn from(inner: io::Error) -> Self {
        Self::Io(inner)
    }
}

/// `truncated` becomes `UnexpectedEof`, and other violations `InvalidData`. The violation is inside.
impl From<ReadError> for io::Error {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Io(error) => error,
            ReadError::Violation(violation) if violation.reason() == reason::TRUNCATED => {
                Self::new(io::ErrorKind::UnexpectedEof, violation)
            }
            ReadError::Violation(violation) => Self::new(io::ErrorKind::InvalidData, violation),
        }
    }
}

/// Runs relations over a blocking [`Read`], one value after another.
///
/// Values and violations are those of [`decide`](Decide::decide) on the whole input. When the bytes
/// run out inside a value, the reader waits for more and goes on at the field where it stood. So it
/// takes linear time however small the pieces are, buffers one field, and never waits for a byte
/// that the value does not need. [`bind_bytes`](Decide::bind_bytes),
/// [`sized`](crate::combinator::sized), [`fill`](crate::combinator::fill) and primitives of your
/// own each count as one field, which is tried from its start whenever the bytes that it last asked
/// for have come.
///
/// After an error its position is anywhere.
///
/// ```
/// use relflate_spec::{Reader, prelude::*};
///
/// let mut reader = Reader::new(&b"one\0two\0"[..], BitOrder::LsbFirst);
/// let mut words = Vec::new();
/// while !reader.is_at_end()? {
///     words.push(reader.read(&bytes_until(0, 80))?);
/// }
/// assert_eq!(words, [b"one", b"two"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    source: R,
    packing: BitOrder,
    /// Its first `filled` bytes are those of the stream from byte `origin` on.
    buffer: Vec<u8>,
    filled: usize,
    origin: u64,
    position: u64,
    has_ended: bool,
    failure: Option<io::Error>,
    stack: StackBase,
}

impl<R: Read> Reader<R> {
    /// A reader at the first bit of `source`. It reads ahead, so the source needs no buffer.
    pub fn new(source: R, packing: BitOrder) -> Self {
        let (filled, origin, position) = (0, 0, 0);
        let (buffer, stack) = (Vec::new(), StackBase::UNSET);
        Self {
            source,
            packing,
            buffer,
            filled,
            origin,
            position,
            has_ended: false,
            failure: None,
            stack,
        }
    }

    /// The offset of the next bit from the start of the stream.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The source. Reading from it takes bytes away from the reader.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// The bits that have arrived and are not read yet, to look at without waiting.
    pub fn arrived(&self) -> Cursor<'_> {
        self.cursor()
    }

    /// Reads one value and moves past it.
    pub fn read<D: Decide>(&mut self, relation: &D) -> Result<D::Value, ReadError> {
        let answer = relation.pull(self);
        self.conclude(answer)
    }

    /// [`read`](Self::read), which also gives what the value means.
    pub fn read_meaning<M: Meaningful>(
        &mut self,
        relation: &M,
    ) -> Result<(M::Value, M::Meaning), ReadError> {
        let answer = relation.pull_meaning(self);
        self.conclude(answer)
    }

    /// Reads one value and stays before it. All its bytes are buffered.
    pub fn peek<D: Decide>(&mut self, relation: &D) -> Result<D::Value, ReadError> {
        let answer = look(self, |input| relation.read(input)).map(|(value, _)| value);
        self.conclude(answer)
    }

    /// Waits for `count` bytes, and lends a cursor over exactly those. It does not move.
    pub fn peek_bytes(&mut self, count: u64) -> Result<Cursor<'_>, ReadError> {
        let bits = count.saturating_mul(8);
        let answer = look(self, |input| input.advance(bits));
        self.conclude(answer).map(|_| self.cursor().limited(bits))
    }

    /// Moves past `count` bytes without keeping them.
    pub fn skip_bytes(&mut self, count: u64) -> Result<(), ReadError> {
        let target = self.position.saturating_add(count.saturating_mul(8));
        while self.end() < target && !self.has_ended {
            self.position = self.end();
            self.fetch()?;
        }
        ensure(target <= self.end(), || Violation::from(reason::TRUNCATED).offset_by(self.end()))?;
        self.position = target;
        Ok(())
    }

    /// Whether no whole byte is left. To tell, it may have to wait for one.
    pub fn is_at_end(&mut self) -> io::Result<bool> {
        while self.end() - self.position < 8 && !self.has_ended {
            self.fetch()?;
        }
        Ok(self.end() - self.position < 8)
    }

    fn end(&self) -> u64 {
        (self.origin + self.filled as u64) * 8
    }

    pub(crate) fn conclude<V>(&mut self, answer: Result<V, Stop>) -> Result<V, ReadError> {
        match self.failure.take() {
            Some(error) => Err(error.into()),
            None => answer.map_err(|stop| Violation::from(stop).into()),
        }
    }

    /// Drops the bytes that have been read, and returns the new ones from the source.
    fn fetch(&mut self) -> io::Result<&[u8]> {
        let spent = (self.position / 8 - self.origin) as usize;
        // Bytes are moved only once as many have been read, so a long look ahead stays cheap.
        if spent > 0 && spent >= self.filled / 2 {
            self.buffer.copy_within(spent..self.filled, 0);
            self.filled -= spent;
            self.origin += spent as u64;
        }
        let start = self.filled;
        self.buffer.resize(self.buffer.len().max(start + PIECE_BYTES), 0);
        let count = loop {
            match self.source.read(&mut self.buffer[start..start + PIECE_BYTES]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                other => break other?,
            }
        };
        self.has_ended = count == 0;
        self.filled += count;
        Ok(&self.buffer[start..self.filled])
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Moves to this byte, counted from where the source stood when the reader was made.
    pub fn seek_to(&mut self, offset: u64) -> io::Result<()> {
        let too_far = || io::Error::from(io::ErrorKind::InvalidInput);
        let (position, end) = (offset.checked_mul(8).ok_or_else(too_far)?, self.end() / 8);
        if !(self.origin..=end).contains(&offset) {
            self.source.seek(SeekFrom::Current(offset as i64 - end as i64))?;
            (self.origin, self.filled, self.has_ended) = (offset, 0, false);
        }
        self.position = position;
        Ok(())
    }
}

impl<R: Read> Supply for Reader<R> {
    fn cursor(&self) -> Cursor<'_> {
        let mut cursor = Cursor::new(&self.buffer[..self.filled], self.packing);
        cursor.stack = self.stack;
        cursor.skipped(self.position - self.origin * 8).starting_at(self.position)
    }

    fn stack(&mut self) -> &mut StackBase {
        &mut self.stack
    }

    fn move_to(&mut self, position: u64) {
        self.position = position;
    }

    fn wait(&mut self, want: &mut Incomplete) -> bool {
        while !self.has_ended && self.failure.is_none() {
            match self.fetch() {
                Ok(piece) if !piece.is_empty() && want.is_relieved_by(piece) => return true,
                Ok(_) => {}
                Err(error) => self.failure = Some(error),
            }
        }
        false
    }
}
