//! Temporary files that neither an error nor Ctrl-C leaves behind.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempPath;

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
        builder.prefix(".relflate-").suffix(".tmp");
        #[cfg(unix)]
        if !private {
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

/// The signals that ask this process to end.
#[cfg(unix)]
pub fn ending_signals() -> impl Iterator<Item = i32> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    [SIGINT, SIGQUIT, SIGTERM].into_iter().chain((!ignores(SIGHUP)).then_some(SIGHUP))
}

#[cfg(unix)]
fn watch_signals() {
    use signal_hook::consts::SIGXFSZ;

    let watched = ending_signals().chain([SIGXFSZ]);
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

/// Whether the parent, `nohup` for one, had this signal ignored. Where that cannot be told, the
/// signal is best left alone.
#[cfg(unix)]
fn ignores(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|hex| u64::from_str_radix(hex.trim(), 16).ok());
    mask.is_none_or(|mask| mask >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
fn watch_signals() {}
