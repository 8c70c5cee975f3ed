//! An open input file, which threads may share, with its count of bytes and its progress bar.

use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use relflate_engine::index::ReadAt;
use same_file::Handle;

/// Work that is over sooner than this shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(400);

#[derive(Clone)]
pub struct Tap(Arc<Shared>);

struct Shared {
    file: Handle,
    /// Held from a read until it is counted, so that whoever sees the end sees the whole count.
    turn: Mutex<()>,
    bytes_read: AtomicU64,
    progress: Mutex<Progress>,
}

enum Progress {
    Hidden,
    Due { time: Instant, name: String, len: Option<u64> },
    Shown(ProgressBar),
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Tap {
    pub fn new(file: Handle, name: &str, len: Option<u64>) -> Self {
        let progress = match io::stderr().is_terminal() {
            true => Progress::Due { time: Instant::now() + BAR_DELAY, name: name.to_owned(), len },
            false => Progress::Hidden,
        };
        let (turn, bytes_read) = Default::default();
        Self(Arc::new(Shared { file, turn, bytes_read, progress: Mutex::new(progress) }))
    }

    pub fn file(&self) -> &Handle {
        &self.0.file
    }

    pub fn bytes_read(&self) -> u64 {
        self.0.bytes_read.load(Ordering::Relaxed)
    }

    /// Takes note that so much has been read by offset.
    pub fn count_as_read(&self, bytes: u64) {
        self.0.bytes_read.fetch_max(bytes, Ordering::Relaxed);
        self.show_progress();
    }

    pub fn hide_progress(&self) {
        *lock(&self.0.progress) = Progress::Hidden;
    }

    fn show_progress(&self) {
        let mut progress = lock(&self.0.progress);
        match &*progress {
            Progress::Due { time, name, len } if *time <= Instant::now() => {
                let (bar, template) = match *len {
                    Some(len) => (
                        ProgressBar::new(len),
                        "{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left",
                    ),
                    None => (ProgressBar::no_length(), "{msg} {bytes}"),
                };
                bar.set_style(
                    ProgressStyle::with_template(template).expect("the templates are valid"),
                );
                bar.set_position(self.bytes_read());
                bar.reset_eta();
                let bar = bar.with_message(name.clone()).with_finish(ProgressFinish::AndClear);
                *progress = Progress::Shown(bar);
            }
            _ => {}
        }
        if let Progress::Shown(bar) = &*progress {
            bar.set_position(self.bytes_read());
        }
    }
}

impl Read for Tap {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let _turn = lock(&self.0.turn);
        let count = loop {
            match self.0.file.as_file().read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                other => break other?,
            }
        };
        self.0.bytes_read.fetch_add(count as u64, Ordering::Relaxed);
        self.show_progress();
        Ok(count)
    }
}

impl Seek for Tap {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.file.as_file().seek(to)
    }
}

/// This moves no position, and is not counted.
impl ReadAt for Tap {
    fn fill_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.0.file.as_file().fill_at(buffer, offset)
    }

    fn size(&self) -> io::Result<u64> {
        self.0.file.as_file().size()
    }

    fn modified(&self) -> Option<SystemTime> {
        self.0.file.as_file().modified()
    }
}
