//! Where output goes. A file appears under its name only when it is whole.

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::failure::{Failure, printable};
use crate::interrupt::Temporary;
use crate::source::{Source, duplicate};

pub struct Sink {
    name: String,
    file: File,
    pending: Option<Pending>,
}

/// A temporary file, and what is to become of it.
struct Pending {
    temporary: Temporary,
    target: PathBuf,
    overwrite: bool,
    like: Option<Metadata>,
}

impl Sink {
    pub fn stdout(source: &Source) -> Result<Self, Failure> {
        let name = "standard output".to_owned();
        let file = duplicate(io::stdout()).map_err(Failure::io(&name))?;
        refuse_input(file.try_clone().and_then(Handle::from_file), source, &name)?;
        Ok(Self { name, file, pending: None })
    }

    /// Output for a path that the user gave. `-` is standard output, a device or pipe is written
    /// to as it is, and a link is followed.
    pub fn named(path: &Path, overwrite: bool, source: &Source) -> Result<Self, Failure> {
        if path == Path::new("-") {
            return Self::stdout(source);
        }
        if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            let name = printable(path);
            let file = File::options().write(true).open(path).map_err(Failure::io(&name))?;
            return Ok(Self { name, file, pending: None });
        }
        let target = fs::canonicalize(path).ok().filter(|_| path.is_symlink());
        Self::file(target.as_deref().unwrap_or(path), overwrite, source)
    }

    /// Output for a new file, which replaces an old one only if `overwrite`.
    pub fn file(target: &Path, overwrite: bool, source: &Source) -> Result<Self, Failure> {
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
        let (file, temporary) =
            Temporary::create(folder_of(target), source.regular_file().is_some())
                .map_err(Failure::io(&name))?;
        let pending = Pending { temporary, target: target.to_owned(), overwrite, like: None };
        Ok(Self { name, file, pending: Some(pending) })
    }

    /// Gives the file the mode and times of `source`.
    pub fn like(mut self, source: &Source) -> Self {
        self.pending.iter_mut().for_each(|pending| pending.like = source.regular_file().cloned());
        self
    }

    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether it becomes a regular file of ours.
    pub fn is_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Writes all that `reader` holds. The inner error is the reader's.
    pub fn fill_from(&mut self, reader: &mut impl BufRead) -> Result<io::Result<()>, Failure> {
        loop {
            let count = match reader.fill_buf() {
                Ok([]) => return Ok(Ok(())),
                Ok(bytes) => self.file.write_all(bytes).map(|()| bytes.len()),
                Err(error) => return Ok(Err(error)),
            };
            reader.consume(count.map_err(Failure::io(&self.name))?);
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
        if let Some(source) = &self.like {
            // Some file systems keep neither modes nor times; the data matters more.
            let _ = copy_attributes(source, file);
        }
        // A file that is replaced must not be lost to a crash either.
        if durably || self.target.exists() {
            file.sync_all()?;
        }
        self.temporary.rename(&self.target, self.overwrite)?;
        if durably && cfg!(unix) {
            File::open(folder_of(&self.target))?.sync_all()?;
        }
        Ok(())
    }
}

fn copy_attributes(source: &Metadata, file: &File) -> io::Result<()> {
    let permissions = source.permissions();
    // The new file may have another owner, so it gets no set-id bits.
    #[cfg(unix)]
    let permissions = {
        use std::os::unix::fs::PermissionsExt;
        fs::Permissions::from_mode(permissions.mode() & 0o777)
    };
    let mode = file.set_permissions(permissions);
    file.set_times(
        FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?),
    )?;
    mode
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn exists(name: &str) -> Failure {
    Failure::Usage(format!("{name} exists already; -f overwrites it"))
}

fn refuse_input(output: io::Result<Handle>, source: &Source, name: &str) -> Result<(), Failure> {
    if output.is_ok_and(|output| source.is_stored_in(&output)) {
        return Err(Failure::Usage(format!("{name} is the input, which is never overwritten")));
    }
    Ok(())
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
