//! Runs of bytes that are mostly short.

use alloc::vec::Vec;
use core::{fmt, ops::Deref};

use super::bytes;
use crate::backref::copy::CHUNK;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

/// [`bytes()`] that allocates only for more than 32 of them, as suits the literals of an LZ format.
///
/// ```
/// # use relflate_spec::notation::*;
/// assert_eq!(*small_bytes(2).decide_all(b"hi")?, *b"hi");
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn small_bytes(count: usize) -> SmallBytes {
    SmallBytes(count)
}

/// See [`small_bytes`].
#[derive(Clone, Copy, Debug)]
pub struct SmallBytes(usize);

/// The value of [`small_bytes`].
#[derive(Clone)]
pub struct ByteRun {
    len: usize,
    /// Starts with the run, if that fits.
    chunk: [u8; CHUNK],
    long: Option<Vec<u8>>,
}

impl ByteRun {
    /// How many bytes it has.
    #[inline(always)]
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// A chunk that starts with the run and its length, or else the run.
    #[inline(always)]
    pub(crate) fn as_chunk(&self) -> Result<([u8; CHUNK], usize), &[u8]> {
        self.long.as_deref().map_or(Ok((self.chunk, self.len)), Err)
    }
}

impl From<Vec<u8>> for ByteRun {
    #[inline]
    fn from(bytes: Vec<u8>) -> Self {
        Self { len: bytes.len(), chunk: [0; CHUNK], long: Some(bytes) }
    }
}

impl Deref for ByteRun {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.long.as_deref().unwrap_or(&self.chunk)[..self.len]
    }
}

impl PartialEq for ByteRun {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for ByteRun {}

impl fmt::Debug for ByteRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

impl Decide for SmallBytes {
    type Value = ByteRun;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<ByteRun, Stop> {
        match input.peek_bytes() {
            Some(chunk) if self.0 <= CHUNK => {
                input.advance(8 * self.0 as u64)?;
                input.note_bytes(&chunk[..self.0]);
                Ok(ByteRun { len: self.0, chunk: *chunk, long: None })
            }
            _ => super::out_of_line(input, |input| bytes(self.0).read(input)).map(ByteRun::from),
        }
    }
}

impl Relation for SmallBytes {
    fn write(&self, value: &ByteRun, out: &mut Writer) -> Result<(), Violation> {
        bytes(self.0).write_slice(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<ByteRun> {
        bytes(self.0).draw(rng, out).map(ByteRun::from)
    }
}

preserves_laws!([] SmallBytes);
