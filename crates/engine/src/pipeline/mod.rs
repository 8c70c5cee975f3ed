//! Threads that read a file ahead in chunks, and guess at chunks that its decoder has not reached.
//!
//! The decoder, on the caller's thread, takes chunks from the front of a short queue. Guessers take
//! them from the back, so the decoder seldom waits, and decodes for itself all that they leave.
//! Nothing here knows a format.

mod chunk;
mod shared;
mod threads;

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::panic::AssertUnwindSafe;
use std::io::{self, Read};
use std::panic::{catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};
use std::thread::{Builder, JoinHandle};

use chunk::CACHE_LINE;
pub use chunk::{Chunk, Lease};
pub use shared::{Expectation, Guessed, Sizes, lock};
use shared::{Shared, Stage};
pub use threads::Threads;

/// Without a thread for it, so much is read at once: it stays in the second-level cache.
const ALONE_BYTES: usize = 128 << 10;

/// The result of a task.
pub struct Task<T>(Receiver<std::thread::Result<T>>, Option<std::thread::Result<T>>);

impl<T> Task<T> {
    pub fn is_done(&mut self) -> bool {
        self.1 = self.1.take().or_else(|| self.0.try_recv().ok());
        self.1.is_some()
    }
}

/// `T` is a guess.
pub struct Pipeline<T> {
    shared: Arc<Shared<T>>,
    threads: Threads,
    sizes: Sizes,
    source: Arc<Mutex<dyn Read + Send>>,
    has_started: bool,
    has_reader: bool,
    guessers: Vec<JoinHandle<()>>,
    /// The bytes in and out: in all, and of late.
    totals: [u64; 2],
    recent: [u64; 2],
}

impl<T: Send + 'static> Pipeline<T> {
    /// It has no thread until it is started.
    pub fn new(source: impl Read + Send + 'static, threads: Threads, sizes: Sizes) -> Self {
        let sizes = Sizes { chunk: threads.chunk_bytes.unwrap_or(sizes.chunk), ..sizes };
        Self {
            shared: Shared::new(threads, sizes, ALONE_BYTES.min(sizes.chunk)),
            threads,
            sizes,
            source: Arc::new(Mutex::new(source)),
            has_started: threads.count == 1,
            has_reader: false,
            guessers: Vec::new(),
            totals: [0; 2],
            recent: [0; 2],
        }
    }

    /// Takes other sizes, unless its threads have started. `ratio` is some input, and its output.
    #[cfg(feature = "format")]
    pub fn resize(&mut self, sizes: Sizes, ratio: [u64; 2]) {
        if !self.has_started && self.threads.chunk_bytes.is_none() {
            (self.sizes, self.recent) = (sizes, ratio);
            self.shared.change(|state| state.resize(sizes));
        }
    }

    /// Starts the threads, unless it has. Those that the system refuses are done without. A guesser
    /// that may hold up tasks calls its last argument now and then.
    pub fn start<S>(&mut self, new_guesser: impl Fn() -> S)
    where
        S: FnMut(&Chunk, Lease, &dyn Fn()) -> Option<T> + Send + 'static,
    {
        if core::mem::replace(&mut self.has_started, true) {
            return;
        }
        let (shared, source) = (self.shared.clone(), self.source.clone());
        self.has_reader = self.spawn(move || shared.read_all(&mut *lock(&source))).is_some();
        for _ in 1..self.threads.count {
            let (shared, guesser) = (self.shared.clone(), new_guesser());
            self.guessers.extend(self.spawn(move || shared.work(guesser)));
        }
    }

    fn spawn(&self, work: impl FnOnce() + Send + 'static) -> Option<JoinHandle<()>> {
        let shared = self.shared.clone();
        let guarded = move || {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(work)) {
                shared.change(|state| state.panic = Some(panic));
            }
        };
        Builder::new().name("relflate".into()).spawn(guarded).ok()
    }

    /// Tells how far decoding has come, which sizes the next chunks, and whether to guess at all.
    pub fn advise(&mut self, bytes_in: u64, bytes_out: u64, expectation: Expectation) {
        let Sizes { least_chunk, chunk, chunk_output, .. } = self.sizes;
        if bytes_out > self.totals[1] {
            let totals = [bytes_in, bytes_out];
            self.recent = [0, 1].map(|at| self.recent[at] / 2 + totals[at] - self.totals[at]);
            self.totals = totals;
        }
        let size = self.recent[0].saturating_mul(chunk_output as u64).checked_div(self.recent[1]);
        let size = size.map_or(2 * ALONE_BYTES, |size| size.min(chunk as u64) as usize);
        if self.has_reader {
            let size = self
                .threads
                .chunk_bytes
                .unwrap_or(size.max(least_chunk).next_multiple_of(CACHE_LINE));
            self.shared
                .change(|state| (state.chunk_bytes, state.expectation) = (size, expectation));
        }
    }

    /// How many bytes of output a byte of input has made of late.
    #[inline]
    pub fn ratio(&self) -> u64 {
        self.recent[1].checked_div(self.recent[0]).unwrap_or(0)
    }

    /// The next chunk, or `None` at the end. It waits only if no input at all is at hand, or a guesser
    /// has the chunk. The caller must have dropped all earlier chunks and guesses.
    pub fn next_chunk(&mut self) -> io::Result<Option<Guessed<T>>> {
        let waits_for_guessers =
            self.threads.always_guesses && self.has_reader && !self.guessers.is_empty();
        let mut state = self.shared.lock();
        loop {
            if let Some(panic) = state.panic.take() {
                drop(state);
                resume_unwind(panic);
            }
            if let Some((_, stage)) = state.queue.front() {
                let is_awaited = match stage {
                    Stage::Open => {
                        waits_for_guessers && (state.may_guess(0) || state.expects_input())
                    }
                    Stage::Taken => true,
                    Stage::Done(_) => false,
                };
                if !is_awaited {
                    return Ok(self.shared.pop(state));
                }
            } else if state.seal() {
                continue;
            } else if state.has_ended {
                return Ok(None);
            } else if let Some(error) = state.error.take() {
                self.shared.notify(state);
                return Err(error);
            } else if !self.has_reader {
                drop(state);
                self.shared.read_once(&mut *lock(&self.source), &mut None);
                state = self.shared.lock();
                continue;
            }
            state = self.shared.wait(state);
        }
    }

    /// Has it ask the source again, if that has ended. The reader is gone, so the caller's thread reads.
    pub fn expect_more(&mut self) {
        self.has_reader &= !core::mem::take(&mut self.shared.lock().has_ended);
    }

    /// The next chunk, if a guesser has finished with it, or with `or_open` if none has taken it.
    pub fn next_at_hand(&mut self, or_open: bool) -> Option<Guessed<T>> {
        let state = self.shared.lock();
        match state.queue.front()?.1 {
            Stage::Done(_) => self.shared.pop(state),
            Stage::Open if or_open => self.shared.pop(state),
            _ => None,
        }
    }

    /// Has the next free thread run `task`, before any new guess.
    pub fn submit<R: Send + 'static>(&self, task: impl FnOnce() -> R + Send + 'static) -> Task<R> {
        let (sender, receiver) = channel();
        let task = Box::new(move || drop(sender.send(catch_unwind(AssertUnwindSafe(task)))));
        self.shared.change(|state| state.tasks.push_back(task));
        Task(receiver, None)
    }

    /// Runs tasks until this one is done.
    pub fn join<R>(&self, mut task: Task<R>) -> R {
        while !task.is_done() && !self.threads.always_guesses && self.shared.run_task() {}
        let result = task.1.or_else(|| task.0.recv().ok());
        let result = result.expect("no task is dropped while its pipeline lives");
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

/// The reader is not waited for: it may be blocked on a pipe, and ends when that read does.
impl<T> Drop for Pipeline<T> {
    fn drop(&mut self) {
        self.shared.change(|state| state.is_closed = true);
        self.guessers.drain(..).for_each(|guesser| drop(guesser.join()));
        let mut state = self.shared.lock();
        let unused = (core::mem::take(&mut state.queue), core::mem::take(&mut state.tasks));
        // Leases go home as they are dropped, and that takes the lock.
        drop(state);
        drop(unused);
    }
}
