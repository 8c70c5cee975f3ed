//! Where output goes. A file appears under its name only when it is whole.

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use same_file::Handle;

use crate::io::report::STDOUT;
use crate::io::source::{Source, duplicate};
use crate::process::failure::{Failure, Outcome, printable};
use crate::process::interrupt::Temporary;

pub struct Sink {
    name: String,
    file: File,
    pending: Option<Pending>,
    /// Whether its reader may stop early, as `head` does.
    is_stdout: bool,
    written: u64,
}

/// A temporary file, and what is to become of it.
struct Pending {
    temporary: Temporary,
    target: PathBuf,
    overwrite: bool,
    /// The files whose owner and mode, and whose times, it gets.
    access: Option<Metadata>,
    times: Option<Metadata>,
    /// A time that goes before those.
    modified: Option<SystemTime>,
}

impl Sink {
    pub fn stdout(source: &Source) -> Result<Self, Failure> {
        let name = STDOUT.to_owned();
        let file = duplicate(io::stdout()).map_err(Failure::io(&name))?;
        refuse_input(file.try_clone().and_then(Handle::from_file), source, &name)?;
        Ok(Self { name, file, pending: None, is_stdout: true, written: 0 })
    }

    /// Output for a path that the user gave. `-` is standard output, a device or pipe is written
    /// to as it is, and a link is followed.
    pub fn named(path: &Path, overwrite: bool, source: &Source) -> Result<Self, Failure> {
        // Replacing the file behind `/dev/stdout` would undo a `>>`.
        let is_stdout = || Some(Handle::from_path(path).ok()? == Handle::stdout().ok()?);
        if path == Path::new("-") || path.is_file() && is_stdout() == Some(true) {
            return Self::stdout(source);
        }
        if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            let name = printable(path);
            let file = File::options().write(true).open(path).map_err(Failure::io(&name))?;
            let handle = file.try_clone().and_then(Handle::from_file);
            let is_stdout =
                handle.is_ok_and(|handle| Handle::stdout().is_ok_and(|stdout| stdout == handle));
            return Ok(Self { name, file, pending: None, is_stdout, written: 0 });
        }
        Self::file(&follow_links(path).map_err(Failure::io(&printable(path)))?, overwrite, source)
    }

    pub fn named_or_stdout(
        path: Option<&Path>,
        overwrite: bool,
        source: &Source,
    ) -> Result<Self, Failure> {
        path.map_or_else(|| Self::stdout(source), |path| Self::named(path, overwrite, source))
    }

    /// Refuses what [`file`](Self::file) would, and creates nothing.
    pub fn admit(target: &Path, overwrite: bool, source: &Source) -> Result<(), Failure> {
        let name = printable(target);
        if target.is_file() {
            refuse_input(Handle::from_path(target), source, &name)?;
        }
        if target.is_dir() {
            return Err(Failure::io(&name)(io::ErrorKind::IsADirectory.into()));
        }
        if !overwrite && target.symlink_metadata().is_ok() {
            return Err(exists(&name));
        }
        Ok(())
    }

    /// Output for a new file, which replaces an old one only if `overwrite`. Only one may be open at a time.
    pub fn file(target: &Path, overwrite: bool, source: &Source) -> Result<Self, Failure> {
        Self::admit(target, overwrite, source)?;
        let name = printable(target);
        let replaced = fs::metadata(target).ok();
        let is_private = replaced.is_some() || source.regular_file().is_some();
        let (file, temporary) = Temporary::create(folder_of(target), is_private).map_err(
            Failure::io(&format!("cannot create a file in {}", printable(folder_of(target)))),
        )?;
        // Unless the source gives its own, whoever could read the old file can read the new one.
        let access = replaced.or_else(|| source.regular_file().cloned());
        let pending = Pending {
            temporary,
            target: target.to_owned(),
            overwrite,
            access,
            times: None,
            modified: None,
        };
        Ok(Self { name, file, pending: Some(pending), is_stdout: false, written: 0 })
    }

    /// Gives the file the owner, mode and times of `source`.
    pub fn like(mut self, source: &Source) -> Self {
        if let (Some(pending), Some(metadata)) = (&mut self.pending, source.regular_file()) {
            (pending.access, pending.times) = (Some(metadata.clone()), Some(metadata.clone()));
        }
        self
    }

    pub fn set_modified(&mut self, time: SystemTime) {
        self.pending.iter_mut().for_each(|pending| pending.modified = Some(time));
    }

    /// How many bytes it has taken.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// A closed pipe is a failure too, unless it is standard output.
    pub fn blame(&self, failure: Failure) -> Failure {
        if self.is_stdout { failure } else { failure.of_whole_output() }
    }

    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// The regular file that it becomes, if any.
    pub fn target(&self) -> Option<&Path> {
        self.pending.as_ref().map(|pending| pending.target.as_path())
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.write_all(bytes).map_err(|error| self.blame(Failure::io(&self.name)(error)))
    }

    /// Writes all that `reader` holds. The inner error is the reader's.
    pub fn fill_from(&mut self, reader: &mut impl BufRead) -> Result<io::Result<()>, Failure> {
        loop {
            let count = match reader.fill_buf() {
                Ok([]) => return Ok(Ok(())),
                Ok(bytes) => self.put(bytes).map(|()| bytes.len())?,
                Err(error) => return Ok(Err(error)),
            };
            reader.consume(count);
        }
    }

    /// Gives the output its name. If `durably`, it is on disk when this returns.
    pub fn commit(self, durably: bool) -> Result<(), Failure> {
        let Some(pending) = self.pending else { return Ok(()) };
        pending.commit(&self.file, durably).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => exists(&self.name),
            _ => Failure::io(&self.name)(error),
        })
    }
}

impl Pending {
    fn commit(self, file: &File, durably: bool) -> io::Result<()> {
        // Some file systems keep neither modes nor times; the data matters more.
        let _ = self.access.map(|model| copy_access(&model, file));
        let _ = self.times.map(|model| copy_times(&model, file));
        let _ = self.modified.map(|time| file.set_modified(time));
        // A file that is replaced must not be lost to a crash either.
        if durably || self.target.exists() {
            file.sync_all()?;
        }
        self.temporary.rename(&self.target, self.overwrite)?;
        // A folder that cannot be opened, as on Windows or without the right to list it, cannot be synced.
        if durably && let Ok(folder) = File::open(folder_of(&self.target)) {
            folder.sync_all()?;
        }
        Ok(())
    }
}

#[cfg(unix)]
fn copy_access(model: &Metadata, file: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    // Another group gets no more than everybody, and no file gets set-id bits.
    let has_group = fchown(file, None, Some(model.gid())).is_ok();
    let mode = model.mode() & if has_group { 0o777 } else { 0o707 | (model.mode() & 7) << 3 };
    file.set_permissions(fs::Permissions::from_mode(mode))?;
    fchown(file, Some(model.uid()), None)
}

#[cfg(not(unix))]
fn copy_access(model: &Metadata, file: &File) -> io::Result<()> {
    file.set_permissions(model.permissions())
}

fn copy_times(model: &Metadata, file: &File) -> io::Result<()> {
    file.set_times(FileTimes::new().set_accessed(model.accessed()?).set_modified(model.modified()?))
}

/// Where a link leads, even if nothing is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(next);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn exists(name: &str) -> Failure {
    Failure::Usage(format!("{name} exists already; -f overwrites it")).for_gzip(Outcome::Warning)
}

fn refuse_input(output: io::Result<Handle>, source: &Source, name: &str) -> Result<(), Failure> {
    if output.is_ok_and(|output| source.is_stored_in(&output)) {
        return Err(Failure::Usage(format!("{name} is the input, which is never overwritten")));
    }
    Ok(())
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
