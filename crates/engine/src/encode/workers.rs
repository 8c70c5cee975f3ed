//! Threads that compress whole chunks, and give their outputs back in order.

use alloc::{collections::VecDeque, vec::Vec};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, JoinHandle};

use super::EncodeError;
use super::chunk::{Chunk, Compressor, Ending, Settings};

/// Each worker has one chunk in hand and one waiting, which bounds memory and keeps it busy.
const CHUNKS_PER_WORKER: usize = 2;

/// A chunk's output, and the chunk for its buffer to be used again.
type Finished = (Result<Vec<u8>, EncodeError>, Chunk);

struct Worker {
    chunks: Sender<Chunk>,
    // The lock is never contended: it only keeps the encoder `Sync`.
    finished: std::sync::Mutex<Receiver<Finished>>,
    thread: JoinHandle<()>,
}

pub(super) struct Workers {
    settings: Settings,
    limit: usize,
    workers: Vec<Worker>,
    /// The worker of each chunk under way, oldest first.
    under_way: VecDeque<usize>,
    turn: usize,
}

impl Workers {
    pub fn new(settings: Settings, threads: usize) -> Self {
        let limit = if threads > 1 { threads } else { 0 };
        Self { settings, limit, workers: Vec::new(), under_way: VecDeque::new(), turn: 0 }
    }

    pub fn is_full(&self) -> bool {
        !self.under_way.is_empty() && self.under_way.len() >= CHUNKS_PER_WORKER * self.limit
    }

    /// Hands over a whole chunk. It comes back if there is no thread to take it.
    pub fn submit(&mut self, chunk: Chunk) -> Option<Chunk> {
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
        // If the worker has panicked, `collect` passes that on.
        self.workers[index].chunks.send(chunk).ok();
        None
    }

    /// Waits for the oldest chunk under way.
    pub fn collect(&mut self) -> Option<Finished> {
        let index = self.under_way.pop_front()?;
        let finished =
            self.workers[index].finished.get_mut().ok().and_then(|queue| queue.recv().ok());
        finished
            .or_else(|| std::panic::resume_unwind(self.workers.remove(index).thread.join().err()?))
    }
}

impl Drop for Workers {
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
    Ok(Worker { chunks, finished: finished.into(), thread })
}
