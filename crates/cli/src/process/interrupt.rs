//! Temporary files that neither an error nor Ctrl-C leaves behind.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

const PREFIX: &str = ".relflate-";
const SUFFIX: &str = ".tmp";

/// Whether this is the temporary file of some run.
pub fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str());
    name.is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
}

/// Dropping it removes the file. It stays relative, for a folder above ours may be closed to us.
struct TempPath(PathBuf);

impl Drop for TempPath {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// The one temporary file.
static CURRENT: Mutex<Option<TempPath>> = Mutex::new(None);

fn current() -> MutexGuard<'static, Option<TempPath>> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary file and ends the process. The caller may itself hold the lock.
pub fn exit(status: u8) -> ! {
    let mut attempts = (0..100).map(|_| {
        CURRENT.try_lock().inspect_err(|_| std::thread::sleep(Duration::from_millis(10))).ok()
    });
    let mut held = attempts.find_map(|held| held);
    drop(held.as_mut().map(|current| current.take()));
    std::process::exit(status.into())
}

/// Owns the temporary file. There is one at a time.
pub struct Temporary(());

impl Temporary {
    /// Makes a hidden file in `folder`. A `private` one can be read only by its owner.
    pub fn create(folder: &Path, private: bool) -> io::Result<(File, Self)> {
        static WATCH: Once = Once::new();
        WATCH.call_once(watch_signals);
        let mut options = File::options();
        options.write(true).create_new(true);
        if private {
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let path = folder.join(format!("{PREFIX}{:016x}{SUFFIX}", RandomState::new().hash_one(())));
        let mut current = current();
        let file = options.open(&path)?;
        *current = Some(TempPath(path));
        Ok((file, Self(())))
    }

    pub fn rename(self, target: &Path, overwrite: bool) -> io::Result<()> {
        let mut current = current();
        let path = current.take().ok_or(io::ErrorKind::NotFound)?;
        // A link never replaces a file. Some file systems have none, and there a look has to do.
        if !overwrite && fs::hard_link(&path.0, target).is_ok() {
            return Ok(());
        }
        if !overwrite && target.symlink_metadata().is_ok() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        fs::rename(&path.0, target)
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

    let watched = crate::process::signals::ending().iter().chain([&SIGXFSZ]);
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    // The thread sets the handlers itself, so that without it the signals still end the process.
    let _ = std::thread::Builder::new().spawn(move || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new(watched) else { return };
        drop(ready);
        // With SIGXFSZ caught, a write past the size limit fails like one to a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            // The lock is held to the end, so that no other file is begun.
            let mut current = current();
            current.take();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}

#[cfg(not(unix))]
fn watch_signals() {}
