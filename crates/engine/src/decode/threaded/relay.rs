//! Leads a decoder through a file, and over the stretches that scouts have decoded for it.

use alloc::{collections::VecDeque, sync::Arc, vec::Vec};
use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering};
use std::io::{self, Read};

use relflate_spec::block::BlockFormat;
use relflate_spec::container::Digest;

use super::Notes;
use super::guess::{Buffer, Guess};
use super::scout::Scout;
use crate::crew::{Chunk, Crew, Scouted, Sizes, Threads};
use crate::decode::entry::Entry;
use crate::{DecodeOptions, Decoder};

/// Threads start after so much input or output, for a smaller file is done too soon to repay them.
const LEAD_IN_BYTES: u64 = 1 << 20;
const LEAD_IN_OUTPUT: u64 = 4 << 20;

/// Guessing rests while the decoder has passed no entry in so much input.
const PATIENCE_BYTES: u64 = 1 << 20;

/// A chunk's output takes two bytes for each while it has marks, and varies.
const SIZES: Sizes = Sizes { least_chunk: 32 << 10, chunk_output: 1300 << 10, guess: 4 << 20 };

/// What the decoder is to do next.
pub enum Step<'a, N> {
    /// Take this input, which is empty at the file's end.
    Input(&'a [u8]),
    /// It has leapt over a stretch with these notes. Take the relay's pending output, and then feed
    /// the decoder nothing.
    Leap(N),
}

/// A count of the decoder's, and where in the input it was last seen to have grown.
#[derive(Default)]
struct Sighting {
    count: u64,
    at: Option<u64>,
}

impl Sighting {
    fn is_recent(&mut self, count: u64, at: u64) -> bool {
        if count > core::mem::replace(&mut self.count, count) {
            self.at = Some(at);
        }
        self.at.is_some_and(|seen| at - seen < PATIENCE_BYTES)
    }
}

/// The input of one decoder, and the threads that work ahead of it.
pub struct Relay<F, N> {
    chunks: VecDeque<Arc<Chunk>>,
    guesses: VecDeque<Guess<N>>,
    /// The bit at which the latest guess that is being resolved ends, and the history there.
    frontier: Option<(u64, Vec<u8>)>,
    /// The latest leap's input, and what is left of its output in the first guess.
    leapt: Range<u64>,
    pending: [Range<usize>; 2],
    leapt_bytes: u64,
    members: Sighting,
    coded_blocks: Sighting,
    expects_members: Arc<AtomicBool>,
    blank_notes: N,
    own_scout: Option<Scout<F, N>>,
    threads: Threads,
    crew: Crew<Guess<N>>,
}

impl<F: BlockFormat + Send + 'static, N: Notes<F::Header>> Relay<F, N> {
    /// For a decoder with these options. Each leap's notes start as `blank_notes`.
    pub fn new(
        source: impl Read + Send + 'static,
        options: &DecodeOptions<F>,
        threads: Threads,
        blank_notes: N,
    ) -> Self {
        let history = (options.format.blocks().window() as usize).saturating_mul(2);
        let guess = threads.chunk_bytes.map_or(SIZES.guess, |bytes| history + 200 * bytes);
        let has_room = history <= SIZES.guess / 2 && options.backend != crate::Backend::Reference;
        let threads = if has_room { threads } else { Threads::from(1) };
        Self {
            chunks: VecDeque::new(),
            guesses: VecDeque::new(),
            frontier: None,
            leapt: 0..0,
            pending: [0..0, 0..0],
            leapt_bytes: 0,
            members: Sighting::default(),
            coded_blocks: Sighting::default(),
            expects_members: Arc::default(),
            blank_notes,
            own_scout: None,
            threads,
            crew: Crew::new(source, threads, Sizes { guess, ..SIZES }),
        }
    }

    /// Some output of the latest leap. It comes before the decoder's own.
    pub fn pending(&self) -> &[u8] {
        let part = self.pending.iter().find(|part| !part.is_empty());
        part.map_or(&[], |part| &self.guesses[0].bytes()[part.clone()])
    }

    /// How much of that output is left in all.
    pub fn pending_len(&self) -> usize {
        self.pending[0].len() + self.pending[1].len()
    }

    /// Marks pending output as taken.
    pub fn hand_out(&mut self, count: usize) {
        if let Some(part) = self.pending.iter_mut().find(|part| part.start < part.end) {
            part.start += count.min(part.len());
        }
    }

    /// The input of the latest leap.
    pub fn leapt_input(&self) -> impl Iterator<Item = &[u8]> {
        let chunks = self.chunks.front().into_iter().flat_map(|chunk| chunk.onwards());
        chunks.map(|chunk| chunk.part(self.leapt.clone()))
    }

    /// How much of the input has been leapt over.
    pub fn leapt_bytes(&self) -> u64 {
        self.leapt_bytes
    }

    /// Whether the file goes on after this offset. The decoder cannot, after that.
    pub fn has_input_after(&mut self, offset: u64) -> io::Result<bool> {
        while self.chunks.back().is_none_or(|chunk| chunk.end() <= offset) {
            self.chunks.clear();
            self.guesses.clear();
            let Some(scouted) = self.crew.next_chunk()? else { return Ok(false) };
            self.add(scouted);
        }
        Ok(true)
    }

    /// For a decoder that needs input, and has handed out all its output.
    pub fn step(&mut self, decoder: &mut Decoder<F>) -> io::Result<Step<'_, N>> {
        let at = decoder.total_in();
        self.pending = [0..0, 0..0];
        loop {
            while self.chunks.pop_front_if(|chunk| chunk.end() <= at).is_some() {}
            let entry = self.next_entry(at);
            if entry.is_some_and(|entry| entry.bytes() == at) {
                match self.leap(decoder) {
                    Some(notes) => return Ok(Step::Leap(notes)),
                    None => continue,
                }
            }
            if !self.chunks.is_empty() {
                return Ok(Step::Input(
                    self.chunks[0].part(at..entry.map_or(u64::MAX, Entry::bytes)),
                ));
            }
            if entry.is_some() {
                // It lies in a chunk that is still the crew's, and that wants its buffers back.
                self.guesses.clear();
            }
            self.steer(decoder);
            let Some(scouted) = self.crew.next_chunk()? else { return Ok(Step::Input(&[])) };
            self.add(scouted);
        }
    }

    fn add(&mut self, (chunk, guess): Scouted<Guess<N>>) {
        self.chunks.push_back(chunk);
        self.guesses.extend(guess);
    }

    /// Drops the legs that the decoder has passed.
    fn next_entry(&mut self, at: u64) -> Option<Entry> {
        loop {
            let legs = &mut self.guesses.front_mut()?.legs;
            match legs.front() {
                Some(leg) if leg.entry.bytes() >= at => return Some(leg.entry),
                Some(_) => drop(legs.pop_front()),
                None => drop(self.guesses.pop_front()),
            }
        }
    }

    /// Has the crew guess only while the decoder comes by places that a scout could find.
    fn steer(&mut self, decoder: &Decoder<F>) {
        let (machine, at, is_forced) =
            (&decoder.machine, decoder.total_in(), self.threads.are_forced());
        let has_members = self.members.is_recent(machine.members, at);
        let is_promising =
            self.coded_blocks.is_recent(machine.coded_blocks, at) || has_members || is_forced;
        self.expects_members.store(has_members, Ordering::Relaxed);
        let is_long = at >= LEAD_IN_BYTES || machine.output_len >= LEAD_IN_OUTPUT || is_forced;
        if is_promising && is_long && machine.header.is_some() {
            let new_scout = || {
                let (notes, expects_members) =
                    (self.blank_notes.clone(), self.expects_members.clone());
                Scout::new(&machine.options, machine.reach.window(), notes, expects_members)
            };
            self.crew.start(|| {
                let mut scout = new_scout();
                move |chunk: &Chunk, buffer, pause: &dyn Fn()| scout.guess(chunk, buffer, pause)
            });
            self.own_scout.get_or_insert_with(new_scout);
        }
        self.crew.advise(at, machine.output_len, is_promising);
    }

    /// Uses up the first leg, and leaps over it if that is what the decoder would have done.
    fn leap(&mut self, decoder: &mut Decoder<F>) -> Option<N> {
        let (leg, at) = (&self.guesses[0].legs[0], decoder.total_in());
        let next = self.chunks.iter().find(|chunk| chunk.origin() <= at);
        let next = next.and_then(|chunk| chunk.onwards().find(|chunk| chunk.end() > at));
        let reach = decoder
            .stands_at(leg.entry, next.map_or(&[], |chunk| chunk.part(at..u64::MAX)))
            .then(|| decoder.reach_at(leg.entry, &leg.end, leg.farthest))
            .flatten();
        if reach.is_some() {
            self.resolve_ahead(decoder);
            if matches!(self.guesses[0].buffer, Buffer::Resolving(_)) {
                self.work_ahead(decoder);
            }
        }
        let guess = &mut self.guesses[0];
        let (leg, reach) = (guess.legs.pop_front()?, reach?);
        let mut digest = Digest::new(decoder.machine.digest.container());
        guess.buffer = match core::mem::replace(&mut guess.buffer, Buffer::Lost) {
            Buffer::Resolving(pledge) => {
                let lease;
                (lease, digest) = self.crew.redeem(pledge);
                Buffer::Resolved(lease)
            }
            other => other,
        };
        // The history was taken from other guesses, so it is a guess too.
        let needed = &guess.assumed[guess.assumed.len().checked_sub(leg.farthest)?..];
        decoder.window.history().ends_with(needed).then_some(())?;
        let digest = matches!(leg.entry, Entry::Block(_)).then_some(digest);
        let mut parts = [0..leg.marked.len() / 2, leg.plain];
        let output = parts.clone().map(|part| &guess.bytes()[part]);
        decoder.take_over((leg.end, reach), digest.as_ref(), output);
        if let Some(last) = parts.iter_mut().rfind(|part| part.start < part.end) {
            last.end -= 1;
        }
        (self.pending, self.leapt) = (parts, at..decoder.total_in());
        self.leapt_bytes += decoder.total_in() - at;
        Some(leg.notes)
    }

    /// While others resolve marks, decodes the chunk at the frontier, if no scout has it.
    fn work_ahead(&mut self, decoder: &Decoder<F>) -> Option<()> {
        let ((bit, history), scout) = (self.frontier.as_ref()?, self.own_scout.as_mut()?);
        let entry = Entry::Block(*bit);
        let is_next =
            self.guesses.iter().all(|guess| !matches!(guess.buffer, Buffer::AsDecoded(_)));
        let (chunk, buffer) =
            self.crew.claim(|chunk| is_next && chunk.entry.get() == Some(&Some(entry)))?;
        let guess = scout.guess_after(history, entry, &chunk, buffer);
        self.add((chunk, Some(guess)));
        // This gives it that same history.
        self.resolve_ahead(decoder);
        Some(())
    }

    /// Hands each guess its history, as far as each starts where the one before it ends.
    fn resolve_ahead(&mut self, decoder: &Decoder<F>) {
        while let Some(scouted) = self.crew.next_if_scouted() {
            self.add(scouted);
        }
        let machine = &decoder.machine;
        let window = machine.reach.window() as usize;
        let setting = (window, machine.options.format.container(), machine.body.cpu);
        if matches!(self.guesses[0].buffer, Buffer::AsDecoded(_)) {
            let history = decoder.window.history();
            let history = history[history.len().saturating_sub(window)..].to_vec();
            self.frontier = Some((machine.bit, history));
        }
        for guess in &mut self.guesses {
            if matches!(guess.buffer, Buffer::AsDecoded(_)) {
                let (entry, end) = (guess.legs[0].entry, guess.legs[guess.legs.len() - 1].end.bit);
                let Some((_, history)) = self.frontier.take_if(|(bit, _)| *bit == entry.bit())
                else {
                    return;
                };
                self.frontier = Some((end, guess.resolve(history, setting, &self.crew)));
            }
        }
    }
}
