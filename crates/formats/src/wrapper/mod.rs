//! Finds the Deflate streams in ZIP and PNG files, and checks what is declared of them.
//!
//! Read each [`Entry`]'s bytes from the [`Wrapper`] with any decoder, and tell
//! [`close`](Wrapper::close) what came out.
//!
//! ```
//! use relflate_formats::wrapper::{Content, Wrapper};
//!
//! let mut wrapper = Wrapper::zip(&b"PK\x03\x04"[..]);
//! let entry = wrapper.next_entry()?.unwrap();
//! assert!(matches!(entry.content, Content::Fault(fault) if fault.reason().id() == "truncated"));
//! # Ok::<(), std::io::Error>(())
//! ```

mod png;
pub mod reason;
mod walk;
mod zip;

use std::io::{self, BufRead, Read, Seek};

use relflate_engine::Profile;
use relflate_spec::Violation;
use relflate_spec::reason::TRUNCATED;

pub use walk::{Content, Decoded, Entry};
use walk::{Walk, split};

/// Goes through a file, entry by entry. As a reader, it gives the bytes of the current one.
///
/// For ZIP it holds up to 112 bytes for each entry, until the central directory has been compared.
pub struct Wrapper<'a> {
    walk: Box<dyn Walk + 'a>,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Between,
    Inside,
    Ended,
}

impl<'a> Wrapper<'a> {
    /// A ZIP file, in one pass. Bytes before and between its entries are passed over, and what looks
    /// like an entry among them counts only if the next 4 MiB bear it out.
    pub fn zip(file: impl Read + 'a) -> Self {
        Self { walk: Box::new(zip::Zip::new(file)), state: State::Between }
    }

    /// A ZIP file from where `file` stands, by its central directory. If none is found, as in a file
    /// that is cut, this is [`zip`](Self::zip).
    pub fn seeking_zip(file: impl Read + Seek + 'a) -> io::Result<Self> {
        Ok(Self { walk: Box::new(zip::Zip::seeking(file)?), state: State::Between })
    }

    /// A PNG file.
    pub fn png(file: impl Read + 'a) -> Self {
        Self { walk: Box::new(png::Png::new(file)), state: State::Between }
    }

    /// Sets the profile, which is `Strict` by default. `Compat` ignores unused bytes after the stream of
    /// a PNG image or frame, as the standard tells decoders to.
    #[must_use]
    pub fn profile(mut self, profile: Profile) -> Self {
        self.walk.set_profile(profile);
        self
    }

    /// Goes to the next entry. One that was not closed is passed over, unless the file ends in it.
    pub fn next_entry(&mut self) -> io::Result<Option<Entry>> {
        let cut = self.close(None)?.filter(|fault| fault.reason() == TRUNCATED);
        let next = match cut {
            Some(fault) => Err(fault.into()),
            None if self.state == State::Ended => Ok(None),
            None => self.walk.next(),
        };
        self.state = match &next {
            Ok(Some(Entry { content: Content::Fault(_), .. })) => State::Between,
            Ok(Some(_)) => State::Inside,
            _ => State::Ended,
        };
        Ok(split(next)?.unwrap_or_else(|fault| Some(Entry::fault(String::new(), fault))))
    }

    /// Leaves the current entry, and gives what is wrong with the sizes and CRCs declared for it.
    /// Give `decoded` if its stream was valid, and has been read to its end and no further.
    pub fn close(&mut self, decoded: Option<Decoded>) -> io::Result<Option<Violation>> {
        if self.state != State::Inside {
            return Ok(None);
        }
        let fault = split(self.walk.close(decoded))?.err();
        let is_cut = fault.as_ref().is_some_and(|fault| fault.reason() == TRUNCATED);
        self.state = if is_cut { State::Ended } else { State::Between };
        Ok(fault)
    }

    /// Where in the file a byte of the current entry lies, which is among the last that were read.
    pub fn place(&self, offset: u64) -> u64 {
        self.walk.place(offset)
    }
}

impl BufRead for Wrapper<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.state == State::Inside { self.walk.piece() } else { Ok(&[]) }
    }

    fn consume(&mut self, amount: usize) {
        if self.state == State::Inside {
            self.walk.pass(amount);
        }
    }
}

impl Read for Wrapper<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl std::fmt::Debug for Wrapper<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Wrapper").field("state", &self.state).finish_non_exhaustive()
    }
}
