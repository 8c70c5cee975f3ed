//! What a guesser has decoded, and how its marks become bytes.

use alloc::{collections::VecDeque, sync::Arc, vec};
use core::ops::Range;

use relflate_spec::container::{Container, Digest};

use crate::cpu::Cpu;
use crate::decode::entry::Entry;
use crate::decode::marks::Key;
use crate::decode::midstream::Standing;
use crate::pipeline::{Lease, Pipeline, Task};

/// So many bytes are resolved at once, and summed while they are in the first-level cache.
const PIECE_BYTES: usize = 8 << 10;

/// The way from an entry to wherever the guesser stopped.
pub(super) struct Section<N> {
    pub entry: Entry,
    pub end: Standing,
    /// Its output in the buffer: cells that may be marks, and then bytes.
    pub marked: Range<usize>,
    pub plain: Range<usize>,
    /// How far before the entry its matches reach.
    pub farthest: usize,
    pub notes: N,
}

/// The rest of a member from a block on, or whole members, or the one and then the other.
pub struct Guess<N> {
    pub(super) sections: VecDeque<Section<N>>,
    /// The history that it has been given, and what that makes of it after the first section.
    pub(super) histories: [History; 2],
    pub(super) buffer: Buffer,
}

/// At most a window of output.
pub(super) type History = Arc<[u8]>;

pub(super) type Resolution = Task<(Lease, Digest)>;

pub(super) enum Buffer {
    AsDecoded(Lease),
    Resolving(Resolution),
    /// What had marks now starts the buffer.
    Resolved(Lease),
    Lost,
}

impl<N: Send + 'static> Guess<N> {
    pub(super) fn bytes(&self) -> &[u8] {
        match &self.buffer {
            Buffer::AsDecoded(lease) | Buffer::Resolved(lease) => &lease.bytes,
            _ => &[],
        }
    }

    /// Until it is joined, there are no bytes.
    pub(super) fn take_task(&mut self) -> Option<Resolution> {
        match core::mem::replace(&mut self.buffer, Buffer::Lost) {
            Buffer::Resolving(task) => return Some(task),
            other => self.buffer = other,
        }
        None
    }

    /// Waits for the bytes, and returns the digest of those that had marks.
    pub(super) fn join(
        &mut self,
        task: Option<Resolution>,
        pipeline: &Pipeline<Self>,
    ) -> Option<Digest> {
        let (lease, digest) = pipeline.join(task?);
        self.buffer = Buffer::Resolved(lease);
        Some(digest)
    }

    /// Has the pipeline resolve its marks by `history`. Returns the last `window` bytes that will give,
    /// so that the next guess need not wait.
    pub(super) fn resolve(
        &mut self,
        history: History,
        (window, container, cpu): (usize, Container, Cpu),
        pipeline: &Pipeline<Self>,
    ) -> History {
        let Buffer::AsDecoded(mut lease) = core::mem::replace(&mut self.buffer, Buffer::Lost)
        else {
            return History::default();
        };
        let (key, marked) = (Key::new(&history, 0), self.sections[0].marked.clone());
        let last = |range: &Range<usize>, count: usize| {
            &lease.bytes[range.end - count.min(range.len())..range.end]
        };
        let extended = |history: &History, later: &[u8]| match later.len() {
            0 => history.clone(),
            len if len == window => later.into(),
            len => [&history[history.len().saturating_sub(window - len)..], later].concat().into(),
        };
        let cells = last(&marked, 2 * window);
        let mut latest = vec![0; cells.len() / 2];
        cpu.run(
            #[inline(always)]
            || key.resolve(cells, &mut latest),
        );
        let mut after = extended(&history, &latest);
        let mut after_sections = self.sections.iter().map(|section| {
            after = extended(&after, last(&section.plain, window));
            after.clone()
        });
        self.histories = [history, after_sections.next().unwrap_or_default()];
        after_sections.for_each(drop);
        self.buffer = match marked.is_empty() {
            true => Buffer::Resolved(lease),
            false => Buffer::Resolving(pipeline.submit(move || {
                let digest = resolve_in_place(&mut lease.bytes, marked, &key, container, cpu);
                (lease, digest)
            })),
        };
        after
    }
}

/// The bytes go to the buffer's start, where the history of marks was.
#[inline]
fn resolve_in_place(
    buffer: &mut [u8],
    mut cells: Range<usize>,
    key: &Key,
    container: Container,
    cpu: Cpu,
) -> Digest {
    let (mut digest, mut done) = (Digest::new(container), 0);
    while !cells.is_empty() {
        let (before, rest) = buffer.split_at_mut(cells.start);
        let count = PIECE_BYTES.min(cells.len() / 2).min(before.len() - done);
        let bytes = &mut before[done..][..count];
        cpu.run(
            #[inline(always)]
            || key.resolve(&rest[..2 * count], bytes),
        );
        cpu.digest(&mut digest, bytes);
        (done, cells.start) = (done + count, cells.start + 2 * count);
    }
    digest
}
