//! What the threads share, and the loops of the reader and the guessers.
//!
//! No chunk, guess or lease may be dropped under the lock, for that takes it again.

use alloc::sync::{Arc, Weak};
use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use core::any::Any;
use std::io::{self, Read};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use super::Threads;
use super::chunk::{CACHE_LINE, Chunk, Home, Lease, Pool, Purpose};

/// How large a format wants its chunks and guesses.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    pub least_chunk: usize,
    pub chunk: usize,
    /// What a chunk should decode to.
    pub chunk_output: usize,
    /// The buffer of a guess.
    pub guess: usize,
    /// How many further chunks a guesser needs.
    pub lookahead: usize,
}

/// What guessers may hope to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    Nothing,
    /// A guess costs more time or memory than decoding does, so the last buffer is held back.
    Blocks,
    Members,
}

/// A chunk, and what a guesser has made of it.
pub type Guessed<T> = (Arc<Chunk>, Option<T>);

pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) enum Stage<T> {
    Open,
    Taken,
    Done(Option<T>),
}

pub(super) struct State<T> {
    pub queue: VecDeque<(Arc<Chunk>, Stage<T>)>,
    pub tasks: VecDeque<Box<dyn FnOnce() + Send>>,
    pub chunk_bytes: usize,
    pub expectation: Expectation,
    pub has_ended: bool,
    pub is_closed: bool,
    /// It follows all that is read. The reader tries again once it has been taken.
    pub error: Option<io::Error>,
    pub panic: Option<Box<dyn Any + Send>>,
    threads: Threads,
    /// How many wait for a change, and whether the reader does. A notice is a system call even if none does.
    waiting: usize,
    reader_waits: bool,
    /// The next chunk, while short reads fill it. The decoder takes it as it is when it runs dry.
    partial: Option<(Lease, usize)>,
    sealed_bytes: u64,
    lookahead: usize,
    inputs: Pool,
    guesses: Pool,
}

/// Long enough that a guesser is done with the last chunk before the decoder comes to it.
fn queue_len(threads: Threads, lookahead: usize) -> usize {
    2 * threads.count + 3.max(3 * lookahead - 3)
}

/// Buffers for input: the queue's, the decoder's, and one for short reads.
fn input_buffers(threads: Threads, lookahead: usize) -> usize {
    queue_len(threads, lookahead) + 3
}

impl<T> State<T> {
    /// Queues the partial chunk, if there is one.
    pub fn seal(&mut self) -> bool {
        let Some((buffer, len)) = self.partial.take() else { return false };
        let (next, entry) = (OnceLock::new(), OnceLock::new());
        let chunk = Arc::new(Chunk { origin: self.sealed_bytes, buffer, len, next, entry });
        // Only a guesser follows links, and it starts from a chunk in the queue.
        if let Some((latest, _)) = self.queue.back() {
            latest.next.get_or_init(|| chunk.clone());
        }
        self.sealed_bytes = chunk.end();
        self.queue.push_back((chunk, Stage::Open));
        true
    }

    #[cfg(feature = "format")]
    pub fn resize(&mut self, sizes: Sizes) {
        let lent = input_buffers(self.threads, self.lookahead) - self.inputs.left;
        self.seal();
        self.lookahead = sizes.lookahead;
        self.inputs.left = input_buffers(self.threads, self.lookahead).saturating_sub(lent);
        (self.inputs.size, self.guesses.size) =
            (sizes.chunk.max(self.chunk_bytes) + CACHE_LINE, sizes.guess);
    }

    pub fn expects_input(&self) -> bool {
        !self.has_ended && self.error.is_none()
    }

    /// Whether the reader has anything to do, if only to end.
    fn needs_reader(&self) -> bool {
        self.is_closed
            || self.error.is_none() && self.queue.len() < queue_len(self.threads, self.lookahead)
    }

    /// A guess ends in a later chunk, so that has to be there.
    pub fn may_guess(&self, index: usize) -> bool {
        matches!(self.queue[index].1, Stage::Open)
            && (index + self.lookahead < self.queue.len() || self.has_ended)
    }

    fn next_to_guess(&self) -> Option<usize> {
        (self.guesses.left > usize::from(self.expectation != Expectation::Members)).then_some(())?;
        let mut open = (0..self.queue.len()).filter(|&index| self.may_guess(index));
        match self.threads.always_guesses {
            true => open.next(),
            // The decoder would only have to wait for the first.
            false => open
                .next_back()
                .filter(|&index| index > 0 && self.expectation != Expectation::Nothing),
        }
    }
}

pub(super) struct Shared<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
    /// The reader's own, for it takes a decoding thread's core each time that it wakes.
    has_room: Condvar,
    itself: Weak<dyn Home>,
}

type Guard<'a, T> = MutexGuard<'a, State<T>>;

impl<T> Shared<T> {
    pub fn lock(&self) -> Guard<'_, T> {
        super::lock(&self.state)
    }

    pub fn wait<'a>(&self, mut state: Guard<'a, T>) -> Guard<'a, T> {
        state.waiting += 1;
        state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        state.waiting -= 1;
        state
    }

    pub fn notify(&self, state: Guard<'_, T>) {
        let (is_awaited, needs_reader) =
            (state.waiting > 0, state.reader_waits && state.needs_reader());
        drop(state);
        if is_awaited {
            self.changed.notify_all();
        }
        if needs_reader {
            self.has_room.notify_one();
        }
    }

    pub fn change(&self, change: impl FnOnce(&mut State<T>)) {
        let mut state = self.lock();
        change(&mut state);
        self.notify(state);
    }

    pub fn pop(&self, mut state: Guard<'_, T>) -> Option<Guessed<T>> {
        let (chunk, stage) = state.queue.pop_front()?;
        self.notify(state);
        Some((chunk, if let Stage::Done(guess) = stage { guess } else { None }))
    }
}

impl<T: Send + 'static> Shared<T> {
    pub fn new(threads: Threads, sizes: Sizes, chunk_bytes: usize) -> Arc<Self> {
        let pool = |purpose, size, left| Pool { purpose, size, left, free: Vec::new() };
        let lookahead = if threads.chunk_bytes.is_some() { 1 } else { sizes.lookahead };
        let state = State {
            queue: VecDeque::new(),
            tasks: VecDeque::new(),
            chunk_bytes,
            expectation: Expectation::Blocks,
            has_ended: false,
            is_closed: false,
            error: None,
            panic: None,
            threads,
            waiting: 0,
            reader_waits: false,
            partial: None,
            sealed_bytes: 0,
            inputs: pool(
                Purpose::Input,
                sizes.chunk + CACHE_LINE,
                input_buffers(threads, lookahead),
            ),
            guesses: pool(Purpose::Guess, sizes.guess, 2 * threads.count),
            lookahead,
        };
        Arc::new_cyclic(|itself: &Weak<Self>| Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            has_room: Condvar::new(),
            itself: itself.clone(),
        })
    }

    pub fn read_all(&self, source: &mut dyn Read) {
        let mut spare = None;
        while self.read_once(source, &mut spare) {}
    }

    /// Waits for room, and reads. `false` if there is no more to do.
    pub fn read_once(&self, source: &mut dyn Read, spare: &mut Option<Lease>) -> bool {
        let mut state = self.lock();
        let mut buffer = loop {
            if state.is_closed || state.has_ended {
                return false;
            }
            if state.needs_reader()
                && let Some(buffer) =
                    spare.take().or_else(|| state.inputs.lend(self.itself.clone()))
            {
                break buffer;
            }
            state.reader_waits = true;
            state = self.has_room.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.reader_waits = false;
        };
        let held = state.partial.as_ref().map_or(0, |&(_, len)| len);
        let (size, wanted) = (state.chunk_bytes, state.chunk_bytes.saturating_sub(held).max(1));
        drop(state);
        let result = source.read(&mut buffer.aligned_mut()[..wanted]);
        let mut state = self.lock();
        match (result, &mut state.partial) {
            (Ok(count @ 1..), partial @ None) => *partial = Some((buffer, count)),
            (other, partial) => {
                match (other, partial) {
                    (Ok(count @ 1..), Some((partial, len))) => {
                        partial.aligned_mut()[*len..][..count]
                            .copy_from_slice(&buffer.aligned()[..count]);
                        *len += count;
                    }
                    (Ok(_), _) => state.has_ended = true,
                    (Err(error), _) if error.kind() == io::ErrorKind::Interrupted => {}
                    (Err(error), _) => state.error = Some(error),
                }
                *spare = Some(buffer);
            }
        }
        if state.has_ended || state.partial.as_ref().is_some_and(|&(_, len)| len >= size) {
            state.seal();
        }
        let goes_on = !state.has_ended;
        self.notify(state);
        goes_on
    }

    /// Returns whether a task was waiting.
    pub fn run_task(&self) -> bool {
        let task = self.lock().tasks.pop_front();
        task.map(|task| task()).is_some()
    }

    pub fn work(&self, mut guesser: impl FnMut(&Chunk, Lease, &dyn Fn()) -> Option<T>) {
        let mut state = self.lock();
        while !state.is_closed {
            if let Some(task) = state.tasks.pop_front() {
                drop(state);
                task();
            } else if let Some(index) = state.next_to_guess()
                && let Some(buffer) = state.guesses.lend(self.itself.clone())
            {
                state.queue[index].1 = Stage::Taken;
                let chunk = state.queue[index].0.clone();
                drop(state);
                let guess = guesser(&chunk, buffer, &|| while self.run_task() {});
                self.change(|state| {
                    let index =
                        state.queue.partition_point(|(other, _)| other.origin < chunk.origin);
                    state.queue[index].1 = Stage::Done(guess);
                });
            } else {
                state = self.wait(state);
                continue;
            }
            state = self.lock();
        }
    }
}

impl<T: Send> Home for Shared<T> {
    fn take_back(&self, purpose: Purpose, bytes: Vec<u8>) {
        self.change(|state| {
            let pool = match purpose {
                Purpose::Input => &mut state.inputs,
                Purpose::Guess => &mut state.guesses,
            };
            pool.left += 1;
            pool.free.push(bytes);
        });
    }
}
