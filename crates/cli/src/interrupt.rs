//! Temporary files that neither an error nor Ctrl-C leaves behind.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempPath;

const PREFIX: &str = ".relflate-";
const SUFFIX: &str = ".tmp";

/// Whether this is the temporary file of some run.
pub fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str());
    name.is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
}

/// The one temporary file. Dropping its path removes it.
static CURRENT: Mutex<Option<TempPath>> = Mutex::new(None);

fn current() -> MutexGuard<'static, Option<TempPath>> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Owns the temporary file. There is one at a time.
pub struct Temporary(());

impl Temporary {
    /// Makes a hidden file in `folder`. A `private` one can be read only by its owner.
    pub fn create(folder: &Path, private: bool) -> io::Result<(File, Self)> {
        static WATCH: Once = Once::new();
        WATCH.call_once(watch_signals);
        let mut builder = tempfile::Builder::new();
        builder.prefix(PREFIX).suffix(SUFFIX);
        if !private {
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let mut current = current();
        let created = builder.tempfile_in(folder).map_err(|error| {
            // The error's own text goes on to name the temporary file, which means nothing to the user.
            io::Error::new(
                error.kind(),
                error.to_string().split(" at path ").next().unwrap_or_default(),
            )
        })?;
        let (file, path) = created.into_parts();
        *current = Some(path);
        Ok((file, Self(())))
    }

    pub fn rename(self, target: &Path, overwrite: bool) -> io::Result<()> {
        let mut current = current();
        let path = current.take().ok_or(io::ErrorKind::NotFound)?;
        let renamed = if overwrite { path.persist(target) } else { path.persist_noclobber(target) };
        renamed.map_err(|failure| failure.error)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        current().take();
    }
}

#[cfg(unix)]
fn watch_signals() {
    use signal_hook::consts::SIGXFSZ;

    let watched = crate::signals::ending().iter().chain([&SIGXFSZ]);
    let Ok(mut signals) = signal_hook::iterator::Signals::new(watched) else { return };
    std::thread::spawn(move || {
        // With SIGXFSZ caught, a write past the size limit fails like one to a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            // The lock is held to the end, so that no other file is begun.
            let mut current = current();
            current.take();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
fn watch_signals() {}
