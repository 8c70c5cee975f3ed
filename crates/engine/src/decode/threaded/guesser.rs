//! Decodes a chunk from its first entry on, as far as the buffer lasts.

use alloc::{collections::VecDeque, sync::Arc};
use core::sync::atomic::{AtomicBool, Ordering};

use relflate_spec::block::{BlockFormat, Sought};

use super::Notes;
use super::guess::{Buffer, Guess, Section};
use crate::decode::cell::Cell;
use crate::decode::entry::{Entry, Finder, trailer_bytes};
use crate::decode::machine::Pause;
use crate::decode::marks::{self, Key};
use crate::decode::window::Window;
use crate::pipeline::{Chunk, Lease};
use crate::stretch::Stretch;
use crate::{DecodeOptions, Decoder, Event};

/// After so much input, it looks whether the marks are gone, and runs tasks. A log makes fifteen
/// times as much output, and the decoder may be waiting.
const STRIDE_BYTES: usize = 8 << 10;

/// How far it looks for a member, in preference to a block. BGZF's are at most half as long.
const MEMBER_SEARCH_BYTES: u64 = 128 << 10;

pub(super) struct Guesser<F, N> {
    decoder: Decoder<F>,
    finder: Finder<F>,
    window: u32,
    blank_notes: N,
    /// Whether the file has had members of late.
    expects_members: Arc<AtomicBool>,
    /// Whether every chunk will get a guesser.
    has_all_chunks: bool,
}

fn stretch(chunk: &Chunk) -> Stretch<'_> {
    Stretch { bytes: chunk.bytes(), origin: chunk.origin() }
}

impl<F: BlockFormat, N: Notes<F::Header>> Guesser<F, N> {
    pub fn new(
        options: &DecodeOptions<F>,
        window: u32,
        blank_notes: N,
        expects_members: Arc<AtomicBool>,
        has_all_chunks: bool,
    ) -> Self {
        // The decoder from the start applies the limit, for only it knows the count.
        let decoder = options.clone().max_output(u64::MAX).decoder();
        let finder = Finder::new(options.format.clone(), decoder.machine.body.cpu);
        Self { decoder, finder, window, blank_notes, expects_members, has_all_chunks }
    }

    fn entry(&mut self, chunk: &Chunk) -> Option<Entry> {
        *chunk.entry.get_or_init(|| {
            let (input, start) = (stretch(chunk), chunk.origin());
            let member = self.expects_members.load(Ordering::Relaxed).then_some(start);
            member
                .and_then(|start| self.finder.member(input, start..start + MEMBER_SEARCH_BYTES))
                .or_else(|| self.finder.block(input, 8 * start..8 * chunk.end(), Sought::Usual))
        })
    }

    /// It calls `pause` now and then.
    pub fn guess(
        &mut self,
        chunk: &Chunk,
        mut buffer: Lease,
        pause: &dyn Fn(),
    ) -> Option<Guess<N>> {
        let entry = self.entry(chunk)?;
        self.decoder.window = Window::in_buffer(core::mem::take(&mut buffer.bytes));
        let mut sections = VecDeque::from([self.section(chunk, entry, pause)]);
        if matches!(self.decoder.outcome, Ok(Pause::Done))
            && !self.decoder.machine.options.single_member
        {
            // The decoder from the start checks the trailer in between.
            let start = self.decoder.total_in() + trailer_bytes(&self.finder.format);
            let member = self.finder.member(stretch(chunk), start..start + 1);
            sections.extend(member.map(|entry| self.section(chunk, entry, pause)));
        }
        buffer.bytes = core::mem::take(&mut self.decoder.window).bytes;
        Some(Guess { sections, histories: Default::default(), buffer: Buffer::AsDecoded(buffer) })
    }

    /// The input up to where the next chunk's guesser has started, if it has one.
    fn overrun<'a>(&mut self, chunk: &'a Chunk) -> Option<&'a [u8]> {
        let next = chunk.onwards().nth(1)?;
        let entry = if self.has_all_chunks { self.entry(next) } else { *next.entry.get()? };
        Some(next.part(0..entry?.bytes()))
    }

    fn section(&mut self, chunk: &Chunk, entry: Entry, pause: &dyn Fn()) -> Section<N> {
        self.decoder.enter(entry, chunk.part(entry.bit() / 8..u64::MAX)[0], self.window);
        let start = self.decoder.window.filled;
        let (mut notes, mut marked, mut plain_start) =
            (self.blank_notes.clone(), start..start, start);
        let mut decode = |guesser: &mut Self, input: &[u8]| {
            input.chunks(STRIDE_BYTES).all(|piece| {
                pause();
                let mut observer = |event: Event<'_, F::Header>| notes.note(&event);
                guesser.decoder.feed_observed(piece, N::WANTS_EVENTS.then_some(&mut observer));
                if guesser.decoder.machine.cell == Cell::Marked {
                    marked.end = guesser.decoder.window.filled;
                    guesser.drop_marks();
                    plain_start = guesser.decoder.window.filled;
                }
                matches!(guesser.decoder.outcome, Ok(Pause::Starved(_)))
            })
        };
        if decode(self, chunk.part(entry.bytes()..u64::MAX))
            && let Some(input) = self.overrun(chunk)
        {
            decode(self, input);
        }
        let Window { bytes, filled, .. } = &self.decoder.window;
        // A match's first cell is its farthest, and only one in the first window can pass the entry.
        let first = start..marked.end.min(start + 2 * self.window as usize);
        let (farthest, plain) = (marks::farthest(&bytes[first]), plain_start..*filled);
        Section { entry, end: self.decoder.standing(), marked, plain, farthest, notes }
    }

    /// Goes on with bytes, if a whole window has no mark.
    fn drop_marks(&mut self) {
        let (window, size) = (&mut self.decoder.window, self.window as usize);
        let (before, after) = window.bytes.split_at_mut(window.filled);
        let cells = &before[before.len() - 2 * size..];
        if after.len() >= size && marks::are_gone(cells) {
            Key::new(&[], 0).resolve(cells, &mut after[..size]);
            window.filled += size;
            self.decoder.machine.cell = Cell::Byte;
        }
    }
}
