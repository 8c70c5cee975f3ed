//! Threads that compress whole chunks, and give their outputs back in order.

use alloc::{collections::VecDeque, vec::Vec};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};

use super::EncodeError;
use super::chunk::{Chunk, Compressor, Ending, Settings};

/// Each worker has one chunk in hand and one waiting, which bounds memory and keeps it busy.
const CHUNKS_PER_WORKER: usize = 2;

/// A chunk's output, and the chunk for its buffer to be used again.
type Finished = (Result<Vec<u8>, EncodeError>, Chunk);

struct Worker {
    chunks: Sender<Chunk>,
    finished: Receiver<Finished>,
    thread: JoinHandle<()>,
}

/// The lock lets a clone, which has only a shared reference, wait for the chunks under way.
pub(super) struct Workers(Mutex<Pool>);

impl Workers {
    pub fn new(settings: Settings, threads: usize) -> Self {
        Self(Mutex::new(Pool::new(settings, if threads > 1 { threads } else { 0 })))
    }

    fn pool(&mut self) -> &mut Pool {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_full(&mut self) -> bool {
        let Pool { arrived, under_way, limit, .. } = self.pool();
        arrived.len() + under_way.len() >= (CHUNKS_PER_WORKER * *limit).max(1)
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
    fn clone(&self) -> Self {
        let mut pool = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(finished) = pool.wait() {
            pool.arrived.push_back(finished);
        }
        let mut copy = Pool::new(pool.settings, pool.limit);
        copy.arrived
            .extend(pool.arrived.iter().map(|(output, _)| (output.clone(), Chunk::default())));
        Self(Mutex::new(copy))
    }
}

struct Pool {
    settings: Settings,
    limit: usize,
    workers: Vec<Worker>,
    /// The worker of each chunk under way, oldest first.
    under_way: VecDeque<usize>,
    /// Older still: chunks that are finished, but not collected.
    arrived: VecDeque<Finished>,
    turn: usize,
}

impl Pool {
    fn new(settings: Settings, limit: usize) -> Self {
        let (workers, under_way, arrived) = Default::default();
        Self { settings, limit, workers, under_way, arrived, turn: 0 }
    }

    fn submit(&mut self, chunk: Chunk) -> Option<Chunk> {
        if self.workers.len() < self.limit {
            match spawn(self.settings) {
                Ok(worker) => self.workers.push(worker),
                Err(_) => self.limit = self.workers.len(),
            }
        }
        if self.limit == 0 {
            return Some(chunk);
        }
        let index = self.turn % self.workers.len();
        self.turn = index + 1;
        self.under_way.push_back(index);
        // If the worker has panicked, `wait` passes that on.
        self.workers[index].chunks.send(chunk).ok();
        None
    }

    /// Waits for the oldest chunk under way.
    fn wait(&mut self) -> Option<Finished> {
        let index = self.under_way.pop_front()?;
        let finished = self.workers[index].finished.recv().ok();
        finished
            .or_else(|| std::panic::resume_unwind(self.workers.remove(index).thread.join().err()?))
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // Closing its channels ends a worker after the chunk in hand.
        let threads: Vec<_> = self.workers.drain(..).map(|worker| worker.thread).collect();
        threads.into_iter().for_each(|thread| drop(thread.join()));
    }
}

fn spawn(settings: Settings) -> std::io::Result<Worker> {
    let ((chunks, inbox), (outbox, finished)) = (channel::<Chunk>(), channel());
    let thread = Builder::new().name("relflate".into()).spawn(move || {
        let mut compressor = Compressor::new(settings);
        for mut chunk in inbox {
            let output = compressor.piece(&mut chunk, Ending::Aligned).map(<[u8]>::to_vec);
            if outbox.send((output, chunk)).is_err() {
                break;
            }
        }
    })?;
    Ok(Worker { chunks, finished, thread })
}
