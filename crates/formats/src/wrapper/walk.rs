//! What a walk through a ZIP file and one through a PNG file have in common.

use std::io::{self, Read};

use relflate_engine::Profile;
use relflate_spec::{ReadError, Reader, Violation};

/// A part of a file that a [`Wrapper`](super::Wrapper) has come to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// In a ZIP file its path, which is not to be trusted. In a PNG file `IDAT`, or a chunk's type
    /// with its frame or keyword, such as `fdAT/1` and `zTXt/Title`. A fault may have none.
    pub name: String,
    /// The offset of its first byte in the file.
    pub offset: u64,
    /// What its bytes are.
    pub content: Content,
    /// Whether it shares bytes with an earlier entry or with the central directory, as in a ZIP bomb.
    /// In one pass, this shows only of an entry that is listed twice.
    pub overlaps: bool,
    /// For [`Content::Other`]: its method in ZIP, if its bytes are given and are not encrypted.
    pub method: Option<u16>,
    /// With such a method, the size of its content, if the archive has given that by now.
    pub size: Option<u64>,
}

/// What an [`Entry`] holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A raw Deflate stream.
    Deflate,
    /// A raw [Deflate64](crate::deflate64) stream.
    Deflate64,
    /// A zlib stream.
    Zlib,
    /// The data as it is. The wrapper checks it unasked.
    Stored,
    /// Bytes that are encrypted, or of another method; the text says which.
    Other(String),
    /// No bytes, but a fault outside any entry's own, with its offset in the file.
    Fault(Violation),
}

/// What a valid stream stood for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// The size of the output.
    pub len: u64,
    /// Its CRC-32.
    pub crc32: u32,
}

impl Entry {
    pub(super) fn new(name: String, offset: u64, content: Content) -> Self {
        Self { name, offset, content, overlaps: false, method: None, size: None }
    }

    pub(super) fn fault(name: String, fault: Violation) -> Self {
        Self::new(name, fault.bit() / 8, Content::Fault(fault))
    }
}

/// What ZIP and PNG each have to do. A violation from `next` ends the walk.
pub(super) trait Walk {
    fn next(&mut self) -> Result<Option<Entry>, ReadError>;
    fn piece(&mut self) -> io::Result<&[u8]>;
    fn pass(&mut self, count: usize);
    fn close(&mut self, decoded: Option<Decoded>) -> Result<(), ReadError>;
    fn place(&self, offset: u64) -> u64;
    fn set_profile(&mut self, _: Profile) {}
}

/// Tells a fault in the data from a failure of the source.
pub(super) fn split<T>(result: Result<T, ReadError>) -> io::Result<Result<T, Violation>> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(ReadError::Violation(fault)) => Ok(Err(fault)),
        Err(error) => Err(error.into()),
    }
}

/// All bytes that have arrived, which are at least `count` unless the file ends before.
pub(super) fn ahead<R: Read>(input: &mut Reader<R>, count: usize) -> io::Result<&[u8]> {
    drop(split(input.peek_bytes(count as u64).map(drop))?);
    Ok(input.arrived().aligned_bytes().unwrap_or_default())
}

/// Moves past bytes that have arrived, and shows them to `see`.
pub(super) fn pass<R: Read>(input: &mut Reader<R>, count: usize, see: impl FnOnce(&[u8])) {
    let arrived = input.arrived().aligned_bytes().unwrap_or_default();
    let count = count.min(arrived.len());
    see(&arrived[..count]);
    input.skip_bytes(count as u64).expect("they have arrived");
}
