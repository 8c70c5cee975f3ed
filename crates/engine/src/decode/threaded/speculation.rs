//! Leads a decoder through a file, and over the stretches that guessers have decoded for it.

use alloc::{collections::VecDeque, sync::Arc, vec, vec::Vec};
use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering};
use std::io::{self, Read};

use relflate_spec::backref::Reach;
use relflate_spec::block::BlockFormat;

use super::guess::{Buffer, Guess, History, Resolution, Section};
use super::guesser::Guesser;
use super::{Leader, Next, Notes};
use crate::decode::entry::Entry;
use crate::decode::machine::{Pause, State};
use crate::pipeline::{Chunk, Expectation, Guessed, Pipeline, Sizes, Threads};
use crate::{DecodeOptions, Decoder, Event};

/// Threads start after so much input or output, for a smaller file is done too soon to repay them.
const LEAD_IN_BYTES: u64 = 1 << 20;
const LEAD_IN_OUTPUT: u64 = 4 << 20;

/// Guessing rests while the decoder has passed no entry in so much input.
const PATIENCE_BYTES: u64 = 1 << 20;

/// Marks never die out in data that is packed very well, and looking them up costs more than decoding it. Guessing rests
/// while they last and a byte of input makes so much output for each thread.
const DEAR_RATIO_PER_THREAD: u64 = 6;

/// A chunk's output takes two bytes for each while it has marks, and varies.
const SIZES: Sizes = Sizes {
    least_chunk: 32 << 10,
    chunk: 512 << 10,
    chunk_output: 1600 << 10,
    guess: 4 << 20,
    lookahead: 1,
};

/// How much output the decoder makes ahead while marks are resolved, and from how much input it
/// makes it before it looks whether they are.
const AHEAD_BYTES: usize = 2 << 20;
const AHEAD_STRIDE_BYTES: u64 = 16 << 10;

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
pub struct Speculation<N> {
    chunks: VecDeque<Arc<Chunk>>,
    guesses: VecDeque<Guess<N>>,
    /// The bit at which the latest guess that is being resolved ends, and the history there.
    frontier: Option<(u64, History)>,
    /// The latest adopted section's input, and what is left of its output in the first guess.
    adopted: Range<u64>,
    pending: [Range<usize>; 2],
    adopted_bytes: u64,
    /// Whether the latest adopted section had marks to its end.
    do_marks_last: bool,
    members: Sighting,
    coded_blocks: Sighting,
    expects_members: Arc<AtomicBool>,
    blank_notes: N,
    /// A large buffer for the decoder to run ahead in, or while it does, its usual one.
    spare: Vec<u8>,
    ahead_bytes: usize,
    has_run_ahead: bool,
    threads: Threads,
    pipeline: Pipeline<Guess<N>>,
}

impl<N: Send + 'static> Speculation<N> {
    /// For a decoder with these options. Each adopted section's notes start as `blank_notes`.
    pub fn new<F: BlockFormat>(
        source: impl Read + Send + 'static,
        options: &DecodeOptions<F>,
        threads: Threads,
        blank_notes: N,
    ) -> Self {
        let history = (options.format.blocks().window() as usize).saturating_mul(2);
        let guess = threads.chunk_bytes.map_or(SIZES.guess, |bytes| history + 200 * bytes);
        let has_room = (1..=SIZES.guess / 2).contains(&history)
            && options.backend != crate::Backend::Reference;
        let threads = if has_room { threads } else { Threads::from(1) };
        Self {
            chunks: VecDeque::new(),
            guesses: VecDeque::new(),
            frontier: None,
            adopted: 0..0,
            pending: [0..0, 0..0],
            adopted_bytes: 0,
            do_marks_last: false,
            members: Sighting::default(),
            coded_blocks: Sighting::default(),
            expects_members: Arc::default(),
            blank_notes,
            spare: Vec::new(),
            ahead_bytes: AHEAD_BYTES.min(guess),
            has_run_ahead: false,
            threads,
            pipeline: Pipeline::new(source, threads, Sizes { guess, ..SIZES }),
        }
    }

    /// Some output of the latest adopted section. It comes before the decoder's own.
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

    /// The input of the latest adopted section.
    pub fn adopted_input(&self) -> impl Iterator<Item = &[u8]> {
        let later = self.chunks.back().into_iter().flat_map(|chunk| chunk.onwards().skip(1));
        let chunks = self.chunks.iter().map(|chunk| &**chunk).chain(later);
        chunks.map(|chunk| chunk.part(self.adopted.clone()))
    }

    /// How much of the input has been adopted.
    pub fn adopted_bytes(&self) -> u64 {
        self.adopted_bytes
    }

    /// Whether the file goes on after this offset. The decoder cannot, after that.
    pub fn has_input_after(&mut self, offset: u64) -> io::Result<bool> {
        while self.chunks.back().is_none_or(|chunk| chunk.end() <= offset) {
            self.chunks.clear();
            self.guesses.clear();
            let Some(guessed) = self.pipeline.next_chunk()? else { return Ok(false) };
            self.add(guessed);
        }
        Ok(true)
    }

    /// Has it ask the source again, though that has ended once.
    pub fn expect_more(&mut self) {
        self.pipeline.expect_more();
    }

    /// For a decoder that needs input, and has handed out all its output.
    pub fn next<F>(&mut self, decoder: &mut Decoder<F>) -> io::Result<Next<'_, N>>
    where
        F: BlockFormat + Send + 'static,
        N: Notes<F::Header>,
    {
        let at = decoder.total_in();
        self.pending = [0..0, 0..0];
        if core::mem::take(&mut self.has_run_ahead) {
            decoder.window.move_to(&mut self.spare, decoder.machine.history_bytes());
        }
        loop {
            while self.chunks.pop_front_if(|chunk| chunk.end() <= at).is_some() {}
            let entry = self.next_entry(at);
            if entry.is_some_and(|entry| entry.bytes() == at) {
                match self.adopt(decoder) {
                    Some(notes) => return Ok(Next::Adopted(notes)),
                    None => continue,
                }
            }
            if !self.chunks.is_empty() {
                return Ok(Next::Input(
                    self.chunks[0].part(at..entry.map_or(u64::MAX, Entry::bytes)),
                ));
            }
            if entry.is_some() {
                // It lies in a chunk that is still the pipeline's, and that wants its buffers back.
                self.guesses.clear();
            }
            self.steer(decoder);
            let Some(guessed) = self.pipeline.next_chunk()? else { return Ok(Next::Input(&[])) };
            self.add(guessed);
        }
    }

    fn add(&mut self, (chunk, guess): Guessed<Guess<N>>) {
        self.chunks.push_back(chunk);
        self.guesses.extend(guess);
    }

    /// Drops the sections that the decoder has passed.
    fn next_entry(&mut self, at: u64) -> Option<Entry> {
        loop {
            let sections = &mut self.guesses.front_mut()?.sections;
            match sections.front() {
                Some(section) if section.entry.bytes() >= at => return Some(section.entry),
                Some(_) => drop(sections.pop_front()),
                None => drop(self.guesses.pop_front()),
            }
        }
    }

    /// Has the pipeline guess only while the decoder comes by places that a guesser could find.
    fn steer<F>(&mut self, decoder: &Decoder<F>)
    where
        F: BlockFormat + Send + 'static,
        N: Notes<F::Header>,
    {
        let (machine, at, is_forced) =
            (&decoder.machine, decoder.total_in(), self.threads.are_forced());
        // A member's end counts only once another has followed, or every file would end with threads.
        let is_between = matches!(machine.state, State::Tail(_) | State::Done);
        let has_members = self.members.is_recent(machine.members - u64::from(is_between), at);
        let is_dear = self.do_marks_last
            && self.pipeline.ratio() >= DEAR_RATIO_PER_THREAD * self.threads.count() as u64;
        let has_blocks =
            self.coded_blocks.is_recent(machine.coded_blocks, at) && !is_dear || is_forced;
        let expectation = match (has_members, has_blocks) {
            (true, _) => Expectation::Members,
            (false, true) => Expectation::Blocks,
            (false, false) => Expectation::Nothing,
        };
        self.expects_members.store(has_members, Ordering::Relaxed);
        let is_long = at >= LEAD_IN_BYTES || machine.output_len >= LEAD_IN_OUTPUT || is_forced;
        if expectation != Expectation::Nothing && is_long && machine.header.is_some() {
            self.pipeline.start(|| {
                let (notes, expects_members) =
                    (self.blank_notes.clone(), self.expects_members.clone());
                let (window, has_all_chunks) =
                    (machine.reach.window(), self.threads.always_guesses);
                let mut guesser =
                    Guesser::new(&machine.options, window, notes, expects_members, has_all_chunks);
                move |chunk: &Chunk, buffer, pause: &dyn Fn()| guesser.guess(chunk, buffer, pause)
            });
        }
        self.pipeline.advise(at, machine.output_len, expectation);
    }

    /// The input at hand from this offset on.
    fn input_at(&self, at: u64) -> &[u8] {
        let chunk = self.chunks.iter().find(|chunk| chunk.end() > at);
        chunk.map_or(&[], |chunk| chunk.part(at..u64::MAX))
    }

    /// Uses up the first section, and adopts it if that is what the decoder would have made.
    fn adopt<F: BlockFormat>(&mut self, decoder: &mut Decoder<F>) -> Option<N>
    where
        N: Notes<F::Header>,
    {
        let (at, output_len) = (decoder.total_in(), decoder.machine.output_len);
        let (mut section, reach, mut task) = self.confirm(decoder)?;
        let guess = &mut self.guesses[0];
        let digest = match section.entry {
            Entry::Block(_) => {
                decoder.take_over(section.entry, section.end, reach, &guess.histories[1])
            }
            Entry::Member(_) => {
                guess.join(task.take(), &self.pipeline);
                let start = section.plain.end.saturating_sub(decoder.machine.history_bytes());
                let latest = &guess.bytes()[start.max(section.plain.start)..section.plain.end];
                decoder.take_over(section.entry, section.end, reach, latest)
            }
        };
        self.adopted_bytes += decoder.total_in() - at;
        if let Some(task) = task.as_mut().filter(|_| !self.threads.always_guesses) {
            self.run_ahead(decoder, (&mut section.notes, output_len), || !task.is_done());
        }
        let resolved = self.guesses[0].join(task, &self.pipeline);
        if let Some(mut digest) = digest {
            resolved.inspect(|resolved| digest.append(resolved));
            decoder.settle(digest);
        }
        self.do_marks_last = section.plain.is_empty();
        self.adopted = at..decoder.total_in();
        self.make_pending([0..section.marked.len() / 2, section.plain]);
        Some(section.notes)
    }

    /// Takes the first section, and gives it if the decoder stands at its entry with the history that
    /// it assumed. With it come the reach after it, and the task that resolves its marks.
    fn confirm<F: BlockFormat>(
        &mut self,
        decoder: &Decoder<F>,
    ) -> Option<(Section<N>, Reach, Option<Resolution>)> {
        let (section, at) = (&self.guesses[0].sections[0], decoder.total_in());
        let reach = decoder
            .stands_at(section.entry, self.input_at(at))
            .then(|| decoder.reach_at(section.entry, &section.end, section.farthest))
            .flatten();
        if reach.is_some() {
            self.resolve_ahead(decoder);
        }
        let guess = &mut self.guesses[0];
        let (section, reach) = (guess.sections.pop_front()?, reach?);
        let (task, assumed) = (guess.take_task(), &guess.histories[0]);
        // The history may have come from other guesses, and then it is a guess too.
        let own = decoder.machine.reach;
        let reachable = own.available().min(own.window().into()) as usize;
        let needed = assumed.len().checked_sub(reachable).map(|start| &assumed[start..]);
        let is_right = needed.is_some_and(|needed| decoder.window.history().ends_with(needed));
        if !is_right && matches!(section.entry, Entry::Block(_)) {
            guess.join(task, &self.pipeline);
            return None;
        }
        Some((section, reach, task))
    }

    /// The very last byte is the decoder's to hand out, for its checksum may be due.
    fn make_pending(&mut self, parts: [Range<usize>; 2]) {
        self.pending = parts;
        if let Some(last) = self.pending.iter_mut().rfind(|part| part.start < part.end) {
            last.end -= 1;
        }
    }

    /// Decodes on, up to the next entry, for as long as `should`. The output stays pending.
    fn run_ahead<F: BlockFormat>(
        &mut self,
        decoder: &mut Decoder<F>,
        (notes, output_before): (&mut N, u64),
        mut should: impl FnMut() -> bool,
    ) where
        N: Notes<F::Header>,
    {
        while should() {
            let at = decoder.total_in();
            if self.input_at(at).is_empty() {
                let Some(guessed) = self.pipeline.next_at_hand(true) else { return };
                self.add(guessed);
                continue;
            }
            let mut entries = self
                .guesses
                .iter()
                .flat_map(|guess| &guess.sections)
                .map(|section| section.entry.bytes());
            let count = entries.find(|&entry| entry >= at).map_or(u64::MAX, |entry| entry - at);
            if count == 0 {
                return;
            }
            if !core::mem::replace(&mut self.has_run_ahead, true) {
                if self.spare.len() < self.ahead_bytes {
                    self.spare = vec![0; self.ahead_bytes];
                }
                decoder.window.move_to(&mut self.spare, decoder.machine.history_bytes());
            }
            let input = self.input_at(at);
            let input = &input[..input.len().min(count.min(AHEAD_STRIDE_BYTES) as usize)];
            let mut observer = |event: Event<'_, F::Header>| {
                notes.note(&Event { output_offset: event.output_offset - output_before, ..event })
            };
            decoder.feed_observed(input, N::WANTS_EVENTS.then_some(&mut observer));
            if !matches!(decoder.outcome, Ok(Pause::Starved(_))) {
                return;
            }
        }
    }

    /// Hands each guess its history, as far as each starts where the one before it ends.
    fn resolve_ahead<F: BlockFormat>(&mut self, decoder: &Decoder<F>) {
        while let Some(guessed) = self.pipeline.next_at_hand(false) {
            self.add(guessed);
        }
        let machine = &decoder.machine;
        let window = machine.reach.window() as usize;
        let setting = (window, machine.options.format.container(), machine.body.cpu);
        if matches!(self.guesses[0].buffer, Buffer::AsDecoded(_)) {
            let history = decoder.window.history();
            let history = history[history.len().saturating_sub(window)..].into();
            self.frontier = Some((machine.bit, history));
        }
        for guess in &mut self.guesses {
            if matches!(guess.buffer, Buffer::AsDecoded(_)) {
                let (entry, end) =
                    (guess.sections[0].entry, guess.sections[guess.sections.len() - 1].end.bit);
                let Some((_, history)) = self.frontier.take_if(|(bit, _)| *bit == entry.bit())
                else {
                    return;
                };
                self.frontier = Some((end, guess.resolve(history, setting, &self.pipeline)));
            }
        }
    }
}

impl<F: BlockFormat + Send + 'static> Leader<F> for Speculation<()> {
    fn next(&mut self, decoder: &mut Decoder<F>) -> io::Result<Next<'_, ()>> {
        self.next(decoder)
    }

    fn pending(&self) -> &[u8] {
        self.pending()
    }

    fn pending_len(&self) -> usize {
        self.pending_len()
    }

    fn hand_out(&mut self, count: usize) {
        self.hand_out(count);
    }

    fn expect_more(&mut self) {
        self.expect_more();
    }
}
