//! Threads that compress whole chunks, and give their outputs back in order.

use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use core::marker::PhantomData;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};

use super::EncodeError;
use super::chunk::Chunk;
use super::compressor::{Compressor, Ending, Settings};

/// Each worker has one chunk in hand and one waiting, which bounds memory and keeps it busy.
const CHUNKS_PER_WORKER: usize = 2;

/// A chunk's output, and the chunk for its buffer to be used again.
type Finished = (Result<Vec<u8>, EncodeError>, Chunk);

/// How many threads there may be, and what starts one. That is a pointer, so that only programs
/// that ask for threads compile them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Threading {
    count: usize,
    spawn: fn(Settings) -> Option<Box<dyn Worker>>,
}

impl Threading {
    pub const NONE: Self = Self { count: 0, spawn: |_| None };

    #[inline]
    pub fn up_to(count: usize) -> Self {
        if count > 1 { Self { count, spawn: Thread::<()>::spawn } } else { Self::NONE }
    }
}

trait Worker: Send {
    fn submit(&mut self, chunk: Chunk);

    /// Waits for its oldest chunk, or passes on its panic.
    fn wait(&mut self) -> Option<Finished>;
}

/// The parameter only puts off compiling it.
struct Thread<T> {
    /// Closing them ends the thread after the chunk in hand.
    channels: Option<(Sender<Chunk>, Receiver<Finished>)>,
    thread: Option<JoinHandle<()>>,
    deferred: PhantomData<T>,
}

impl<T: Send + 'static> Thread<T> {
    fn spawn(settings: Settings) -> Option<Box<dyn Worker>> {
        let ((chunks, inbox), (outbox, finished)) = (channel::<Chunk>(), channel());
        let work = move || {
            let mut compressor = Compressor::new(settings);
            for mut chunk in inbox {
                let output = compressor.piece(&mut chunk, Ending::Aligned).map(<[u8]>::to_vec);
                if outbox.send((output, chunk)).is_err() {
                    break;
                }
            }
        };
        let thread = Some(Builder::new().name("relflate".into()).spawn(work).ok()?);
        Some(Box::new(Self { channels: Some((chunks, finished)), thread, deferred: PhantomData }))
    }
}

impl<T: Send> Worker for Thread<T> {
    fn submit(&mut self, chunk: Chunk) {
        // If the thread has panicked, `wait` passes that on.
        self.channels.as_ref().map(|(chunks, _)| chunks.send(chunk));
    }

    fn wait(&mut self) -> Option<Finished> {
        let finished = self.channels.as_ref()?.1.recv().ok();
        finished.or_else(|| std::panic::resume_unwind(self.thread.take()?.join().err()?))
    }
}

impl<T> Drop for Thread<T> {
    fn drop(&mut self) {
        self.channels = None;
        self.thread.take().map(JoinHandle::join);
    }
}

/// The lock lets a clone, which has only a shared reference, wait for the chunks under way.
pub(super) struct Workers(Mutex<Pool>);

impl Workers {
    pub fn new(settings: Settings, threading: Threading) -> Self {
        Self(Mutex::new(Pool::new(settings, threading)))
    }

    fn pool(&mut self) -> &mut Pool {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_full(&mut self) -> bool {
        let Pool { arrived, under_way, threading, .. } = self.pool();
        arrived.len() + under_way.len() >= (CHUNKS_PER_WORKER * threading.count).max(1)
    }

    /// Hands over a whole chunk. It comes back if there is no thread to take it.
    pub fn submit(&mut self, chunk: Chunk) -> Option<Chunk> {
        self.pool().submit(chunk)
    }

    /// Waits for the oldest chunk that has not been collected.
    pub fn collect(&mut self) -> Option<Finished> {
        let pool = self.pool();
        pool.arrived.pop_front().or_else(|| pool.wait())
    }
}

impl Clone for Workers {
    #[inline]
    fn clone(&self) -> Self {
        let mut pool = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(finished) = pool.wait() {
            pool.arrived.push_back(finished);
        }
        let mut copy = Pool::new(pool.settings, pool.threading);
        copy.arrived
            .extend(pool.arrived.iter().map(|(output, _)| (output.clone(), Chunk::default())));
        Self(Mutex::new(copy))
    }
}

struct Pool {
    settings: Settings,
    threading: Threading,
    workers: Vec<Box<dyn Worker>>,
    /// The worker of each chunk under way, oldest first.
    under_way: VecDeque<usize>,
    /// Older still: chunks that are finished, but not collected.
    arrived: VecDeque<Finished>,
    turn: usize,
}

impl Pool {
    fn new(settings: Settings, threading: Threading) -> Self {
        let (workers, under_way, arrived) = Default::default();
        Self { settings, threading, workers, under_way, arrived, turn: 0 }
    }

    fn submit(&mut self, chunk: Chunk) -> Option<Chunk> {
        if self.workers.len() < self.threading.count {
            match (self.threading.spawn)(self.settings) {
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
    fn wait(&mut self) -> Option<Finished> {
        self.workers[self.under_way.pop_front()?].wait()
    }
}
