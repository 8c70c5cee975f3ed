//! What an index needs of a format.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;
use std::io::{self, BufRead, Read};

use crate::decode::Route;
use crate::read_at::ReadAt;
use crate::watch::{Place, Watcher};
use crate::{Status, Threads};

/// A format with its settings. It comes `from` a [`Container`](crate::Container), from
/// [`DecodeOptions`](crate::DecodeOptions), from a `&`[`Format`](crate::Format), or from a pair of that and its
/// [`Settings`](crate::format::Settings).
///
/// A limit on the output counts from wherever decoding starts.
#[derive(Clone)]
pub struct Decoding(pub(super) Arc<dyn Enter>);

pub(super) type Routes = Box<dyn Iterator<Item = Route> + Send>;

/// The provided methods are for formats of Deflate's shape, but for the last.
pub(super) trait Enter: Send + Sync {
    fn name(&self) -> &'static str;

    /// A decoder from the start of a file.
    fn start(&self) -> io::Result<Box<dyn Walk>>;

    /// One from a later place, after this history.
    fn enter(&self, file: &dyn ReadAt, place: Place, history: &[u8]) -> io::Result<Box<dyn Walk>>;

    /// Decodes a whole file.
    fn watch(
        &self,
        file: Box<dyn Read + Send>,
        threads: Threads,
        watcher: &mut dyn Watcher,
    ) -> io::Result<()>;

    /// How far matches may reach before an entry point.
    fn window(&self) -> usize {
        0
    }

    /// What they may reach before the output.
    fn dictionary(&self) -> &[u8] {
        &[]
    }

    /// For each distance from 1 on, whether the blocks from `bit` on copy the byte so far before them. `input` starts with
    /// the byte of that bit, and may be too short to tell.
    fn copied(&self, _bit: u64, _input: &[u8]) -> Option<Vec<bool>> {
        None
    }

    /// A decoder of the whole file, whose other threads take these routes.
    fn guided(
        &self,
        _: Arc<dyn ReadAt + Send + Sync>,
        _: Routes,
        _: Threads,
    ) -> Option<Box<dyn BufRead + Send>> {
        None
    }

    /// See [`EntryPoints::listed_by`](crate::format::EntryPoints::listed_by).
    fn list(&self, _: &dyn ReadAt, _: &mut dyn FnMut(u64, u64)) -> io::Result<Option<u64>> {
        Ok(None)
    }
}

/// A decoder of any format, without I/O.
pub(super) trait Walk: Send {
    /// Decodes until about `wanted` bytes are pending. `places` gets those that it passes, with their output counted from
    /// its own start.
    fn feed(&mut self, input: &[u8], wanted: usize, places: Option<&mut dyn FnMut(Place)>);

    fn end(&mut self);

    /// A last byte is withheld while its checksum is due or bad.
    fn pending(&self) -> &[u8];
    fn hand_out(&mut self, count: usize);

    /// What it waits for once that is handed out.
    fn status(&self) -> io::Result<Status>;

    /// The offset of the next byte of the file that it takes.
    fn total_in(&self) -> u64;
}

impl From<&Self> for Decoding {
    fn from(decoding: &Self) -> Self {
        decoding.clone()
    }
}

impl fmt::Debug for Decoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Decoding").field(&self.0.name()).finish()
    }
}
