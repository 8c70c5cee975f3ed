//! Threads that compress whole chunks, and give their outputs back in order.

use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};

use super::EncodeError;

/// What a thread keeps from chunk to chunk. An output must depend only on the settings and its chunk.
pub(crate) trait Compress: 'static {
    type Settings: Clone + Send;
    type Chunk: Clone + Send;
    type Output: Clone + Send;

    fn new(settings: Self::Settings) -> Self;
    fn whole_chunk(&mut self, chunk: &mut Self::Chunk) -> Result<Self::Output, EncodeError>;
}

const MAX_THREADS: usize = 256;

/// Each worker has one chunk in hand and one waiting, which bounds memory and keeps it busy.
const CHUNKS_PER_WORKER: usize = 2;

/// A chunk's output, and the chunk for its buffer to be used again.
type Finished<C> = (Result<<C as Compress>::Output, EncodeError>, <C as Compress>::Chunk);

/// How many threads there may be, and what starts one. That is a pointer, so that only programs
/// that ask for threads compile them.
pub(crate) struct Threading<C: Compress> {
    count: usize,
    spawn: Spawn<C>,
}

type Spawn<C> = fn(<C as Compress>::Settings) -> Option<Box<dyn Worker<C>>>;

impl<C: Compress> Copy for Threading<C> {}

impl<C: Compress> Clone for Threading<C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Compress> core::fmt::Debug for Threading<C> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.count.fmt(f)
    }
}

impl<C: Compress> Threading<C> {
    pub const NONE: Self = Self { count: 0, spawn: |_| None };

    #[inline]
    pub fn up_to(count: usize) -> Self {
        if count > 1 {
            Self { count: count.min(MAX_THREADS), spawn: Thread::<C>::spawn }
        } else {
            Self::NONE
        }
    }
}

trait Worker<C: Compress>: Send {
    fn submit(&mut self, chunk: C::Chunk);

    /// Waits for its oldest chunk, or passes on its panic.
    fn wait(&mut self) -> Option<Finished<C>>;
}

struct Thread<C: Compress> {
    /// Closing them ends the thread after the chunk in hand.
    channels: Option<Channels<C>>,
    thread: Option<JoinHandle<()>>,
}

type Channels<C> = (Sender<<C as Compress>::Chunk>, Receiver<Finished<C>>);

impl<C: Compress> Thread<C> {
    fn spawn(settings: C::Settings) -> Option<Box<dyn Worker<C>>> {
        let ((chunks, inbox), (outbox, finished)) = (channel::<C::Chunk>(), channel());
        let work = move || {
            let mut compressor = C::new(settings);
            for mut chunk in inbox {
                let output = compressor.whole_chunk(&mut chunk);
                if outbox.send((output, chunk)).is_err() {
                    break;
                }
            }
        };
        let thread = Some(Builder::new().name("relflate".into()).spawn(work).ok()?);
        Some(Box::new(Self { channels: Some((chunks, finished)), thread }))
    }
}

impl<C: Compress> Worker<C> for Thread<C> {
    fn submit(&mut self, chunk: C::Chunk) {
        // If the thread has panicked, `wait` passes that on.
        self.channels.as_ref().map(|(chunks, _)| chunks.send(chunk));
    }

    fn wait(&mut self) -> Option<Finished<C>> {
        let finished = self.channels.as_ref()?.1.recv().ok();
        finished.or_else(|| std::panic::resume_unwind(self.thread.take()?.join().err()?))
    }
}

impl<C: Compress> Drop for Thread<C> {
    fn drop(&mut self) {
        self.channels = None;
        self.thread.take().map(JoinHandle::join);
    }
}

/// The lock lets a clone, which has only a shared reference, wait for the chunks under way.
pub(crate) struct Workers<C: Compress>(Mutex<Pool<C>>);

impl<C: Compress> Workers<C> {
    pub fn new(settings: C::Settings, threading: Threading<C>) -> Self {
        Self(Mutex::new(Pool::new(settings, threading)))
    }

    fn pool(&mut self) -> &mut Pool<C> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_full(&mut self) -> bool {
        let Pool { arrived, under_way, threading, .. } = self.pool();
        arrived.len() + under_way.len() >= (CHUNKS_PER_WORKER * threading.count).max(1)
    }

    /// Hands over a whole chunk. It comes back if there is no thread to take it.
    pub fn submit(&mut self, chunk: C::Chunk) -> Option<C::Chunk> {
        self.pool().submit(chunk)
    }

    /// Waits for the oldest chunk that has not been collected.
    pub fn collect(&mut self) -> Option<Finished<C>> {
        let pool = self.pool();
        pool.arrived.pop_front().or_else(|| pool.wait())
    }
}

impl<C: Compress> Clone for Workers<C> {
    #[inline]
    fn clone(&self) -> Self {
        let mut pool = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(finished) = pool.wait() {
            pool.arrived.push_back(finished);
        }
        let mut copy = Pool::new(pool.settings.clone(), pool.threading);
        copy.arrived.clone_from(&pool.arrived);
        Self(Mutex::new(copy))
    }
}

struct Pool<C: Compress> {
    settings: C::Settings,
    threading: Threading<C>,
    workers: Vec<Box<dyn Worker<C>>>,
    /// The worker of each chunk under way, oldest first.
    under_way: VecDeque<usize>,
    /// Older still: chunks that are finished, but not collected.
    arrived: VecDeque<Finished<C>>,
    turn: usize,
}

impl<C: Compress> Pool<C> {
    fn new(settings: C::Settings, threading: Threading<C>) -> Self {
        let (workers, under_way, arrived) = Default::default();
        Self { settings, threading, workers, under_way, arrived, turn: 0 }
    }

    fn submit(&mut self, chunk: C::Chunk) -> Option<C::Chunk> {
        if self.workers.len() < self.threading.count {
            match (self.threading.spawn)(self.settings.clone()) {
                Some(worker) => self.workers.push(worker),
                None => self.threading.count = self.workers.len(),
            }
        }
        if self.workers.is_empty() {
            return Some(chunk);
        }
        let index = self.turn % self.workers.len();
        self.turn = index + 1;
        self.under_way.push_back(index);
        self.workers[index].submit(chunk);
        None
    }

    /// Waits for the oldest chunk under way.
    fn wait(&mut self) -> Option<Finished<C>> {
        self.workers[self.under_way.pop_front()?].wait()
    }
}
