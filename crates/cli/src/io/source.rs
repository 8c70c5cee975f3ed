//! An input file, or standard input, with a buffer to look ahead in.

use std::fs::{File, Metadata};
use std::io::{self, BufRead, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::io::tap::Tap;
use crate::process::failure::{Failure, Outcome, printable};

const BUFFER_BYTES: usize = 128 << 10;

/// Reads are of whole cache lines: some CPUs copy several times slower otherwise.
const CACHE_LINE: usize = 64;

/// How much of the start is kept, to tell the format and to give hints.
const HEAD_BYTES: usize = 4 << 10;

pub struct Source {
    name: String,
    path: Option<PathBuf>,
    tap: Tap,
    metadata: Metadata,
    head: Vec<u8>,
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    has_ended: bool,
    /// Whether its bytes are those of the file, from the first on.
    is_whole: bool,
}

impl Source {
    /// Opens `path`, where `-` is standard input. Nothing is read yet.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let path = (path != Path::new("-")).then(|| path.to_owned());
        let name = path.as_deref().map_or_else(|| "standard input".to_owned(), printable);
        let open = || {
            let file = path.as_ref().map_or_else(|| duplicate(io::stdin()), File::open)?;
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            Ok((Handle::from_file(file)?, metadata))
        };
        let (file, metadata) = open().map_err(|error: io::Error| match error.kind() {
            io::ErrorKind::IsADirectory => Failure::io(&name)(error).for_gzip(Outcome::Warning),
            _ => Failure::io(&name)(error),
        })?;
        Ok(Self {
            tap: Tap::new(file, &name, metadata.is_file().then_some(metadata.len())),
            name,
            path,
            metadata,
            head: Vec::new(),
            buffer: vec![0; BUFFER_BYTES + CACHE_LINE],
            unread: 0..0,
            has_ended: false,
            is_whole: true,
        })
    }

    /// Opens compressed data, and reads the two bytes that tell its format.
    pub fn open_compressed(path: &Path) -> Result<Self, Failure> {
        let mut source = Self::open(path)?;
        if source.tap.file().as_file().is_terminal() {
            let message = "compressed data is not read from a terminal; name a file, or see --help";
            return Err(Failure::Usage(message.to_owned()));
        }
        source.read_head()?;
        Ok(source)
    }

    fn read_head(&mut self) -> Result<(), Failure> {
        self.head = self.unread().0.iter().take(HEAD_BYTES).copied().collect();
        while self.head.len() < 2 && !self.has_ended {
            self.look_further()?;
        }
        Ok(())
    }

    /// Has it hold these bytes in place of its own.
    pub fn replace(&mut self, bytes: Vec<u8>) {
        (self.unread, self.has_ended, self.is_whole) = (0..bytes.len(), true, false);
        self.head = bytes[..bytes.len().min(HEAD_BYTES)].to_vec();
        self.buffer = bytes;
    }

    /// Has it start `count` bytes later, and says how many there were.
    pub fn start_after(&mut self, count: u64) -> Result<u64, Failure> {
        let skipped = io::copy(&mut self.by_ref().take(count), &mut io::sink());
        let skipped = skipped.map_err(Failure::io(&self.name))?;
        self.is_whole = false;
        self.read_head().map(|()| skipped)
    }

    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `None` for standard input.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Its path, if that names the bytes that are read and not a file that holds them.
    pub fn whole_path(&self) -> Option<&Path> {
        self.path().filter(|_| self.is_whole)
    }

    /// The metadata, if it is a regular file that was named.
    pub fn regular_file(&self) -> Option<&Metadata> {
        (self.path.is_some() && self.metadata.is_file()).then_some(&self.metadata)
    }

    /// Whether writing to `other` would change it.
    pub fn is_stored_in(&self, other: &Handle) -> bool {
        self.metadata.is_file() && self.tap.file() == other
    }

    /// The first bytes read.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// How many bytes have been read from the file.
    pub fn bytes_read(&self) -> u64 {
        self.tap.bytes_read()
    }

    /// How many bytes it has in all, if that is known.
    pub fn known_len(&self) -> Option<u64> {
        self.metadata.is_file().then_some(self.metadata.len())
    }

    /// All that is left of it, for another thread to read.
    pub fn lend(&mut self) -> impl Read + Send + use<> {
        let unread = io::Cursor::new(self.unread().0.to_vec());
        self.consume(usize::MAX);
        unread.chain(self.tap.clone().take(if self.has_ended { 0 } else { u64::MAX }))
    }

    /// A regular file, to be read by offset.
    pub fn by_offset(&self) -> Tap {
        self.tap.clone()
    }

    /// Whether its path still leads to the file that was read, and that has not changed.
    pub fn is_as_read(&self) -> bool {
        // Opening a pipe that has taken its place would wait.
        let path = self.path().filter(|path| path.is_file());
        let now =
            path.and_then(|path| Some((Handle::from_path(path).ok()?, path.metadata().ok()?)));
        now.is_some_and(|(file, now)| {
            file == *self.tap.file()
                && now.len() == self.bytes_read()
                && changed(&now) == changed(&self.metadata)
        })
    }

    /// All that is read and not consumed, and whether the file ends there.
    pub fn unread(&self) -> (&[u8], bool) {
        (&self.buffer[self.unread.clone()], self.has_ended)
    }

    /// Reads on, and keeps all that is not consumed.
    pub fn look_further(&mut self) -> Result<(), Failure> {
        self.buffer.resize(self.buffer.len().max(self.unread.end + BUFFER_BYTES / 2), 0);
        self.read_more().map_err(Failure::io(&self.name))
    }

    /// Reads on until it is settled which of these signatures it starts with, and no further.
    pub fn settle(
        &mut self,
        signatures: impl Iterator<Item = &'static [u8]> + Clone,
    ) -> Result<(), Failure> {
        while let (start, false) = self.unread()
            && signatures.clone().any(|all| all.len() > start.len() && all.starts_with(start))
        {
            self.look_further()?;
        }
        Ok(())
    }

    pub fn can_rewind(&self) -> bool {
        self.is_whole && self.metadata.is_file()
    }

    /// The file itself, back where it stood when it was opened. The buffer is of no more use then.
    pub fn rewound(&mut self) -> io::Result<impl Read + Seek + use<>> {
        self.tap.seek_relative(-(self.bytes_read() as i64)).map(|()| self.tap.clone())
    }

    /// Shows no bar, which would garble output on the same terminal.
    pub fn hide_progress(&mut self) {
        self.tap.hide_progress();
    }

    fn read_more(&mut self) -> io::Result<()> {
        let room = &mut self.buffer[self.unread.end..];
        let whole_lines = room.len() - room.len() % CACHE_LINE;
        let count = self.tap.read(&mut room[..whole_lines])?;
        self.head.extend(room[..count].iter().take(HEAD_BYTES - self.head.len()));
        self.unread.end += count;
        self.has_ended = count == 0;
        Ok(())
    }
}

/// A thread that it was lent to may outlive it.
impl Drop for Source {
    fn drop(&mut self) {
        self.hide_progress();
    }
}

impl BufRead for Source {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() && !self.has_ended {
            let start = self.buffer.as_ptr().align_offset(CACHE_LINE) % CACHE_LINE;
            self.unread = start..start;
            self.read_more()?;
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, amount: usize) {
        self.unread.start += amount.min(self.unread.len());
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// When a file last changed. Unlike the time of modification, this one cannot be set back.
#[cfg(unix)]
fn changed(metadata: &Metadata) -> impl PartialEq + use<> {
    use std::os::unix::fs::MetadataExt;
    (metadata.ctime(), metadata.ctime_nsec(), metadata.modified().ok())
}

#[cfg(not(unix))]
fn changed(metadata: &Metadata) -> impl PartialEq + use<> {
    metadata.modified().ok()
}

/// A standard stream as a file, which does without the line buffering of `Stdout`.
#[cfg(unix)]
pub fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
pub fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// Reads to the end, and shows the bytes to `see`.
pub fn drain(reader: &mut impl BufRead, mut see: impl FnMut(&[u8])) -> io::Result<()> {
    while let bytes @ [_, ..] = reader.fill_buf()? {
        let count = bytes.len();
        see(bytes);
        reader.consume(count);
    }
    Ok(())
}
