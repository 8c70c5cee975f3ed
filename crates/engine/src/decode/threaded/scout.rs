//! Decodes a chunk from its first entry, up to that of the next chunk or as far as its buffer lasts.

use alloc::{collections::VecDeque, sync::Arc, vec::Vec};
use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering};

use relflate_spec::block::{BlockFormat, Sought};

use super::Notes;
use super::guess::{Buffer, Guess, Leg};
use crate::crew::{Chunk, Lease};
use crate::decode::cell::Cell;
use crate::decode::entry::{Entry, Finder, Stretch, trailer_bytes};
use crate::decode::machine::Pause;
use crate::decode::marks::{self, Key};
use crate::decode::window::Window;
use crate::{DecodeOptions, Decoder, Event};

/// After so much input, it looks whether the marks are gone.
const STRIDE_BYTES: usize = 32 << 10;

/// How far it looks for a member, in preference to a block. BGZF's are at most half as long.
const MEMBER_SEARCH_BYTES: u64 = 128 << 10;

pub(super) struct Scout<F, N> {
    decoder: Decoder<F>,
    finder: Finder<F>,
    window: u32,
    blank_notes: N,
    /// Whether the file has had members of late.
    expects_members: Arc<AtomicBool>,
}

/// What to decode: from an entry up to the byte `end`.
#[derive(Clone, Copy)]
struct Way<'a> {
    chunk: &'a Chunk,
    entry: Entry,
    history: Option<&'a [u8]>,
    end: u64,
    pause: &'a dyn Fn(),
}

fn stretch(chunk: &Chunk) -> Stretch<'_> {
    Stretch { bytes: chunk.bytes(), origin: chunk.origin() }
}

impl<F: BlockFormat, N: Notes<F::Header>> Scout<F, N> {
    pub fn new(
        options: &DecodeOptions<F>,
        window: u32,
        blank_notes: N,
        expects_members: Arc<AtomicBool>,
    ) -> Self {
        // The decoder from the start applies the limit, for only it knows the count.
        let decoder = options.clone().max_output(u64::MAX).decoder();
        let finder = Finder::new(options.format.clone());
        Self { decoder, finder, window, blank_notes, expects_members }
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
    pub fn guess(&mut self, chunk: &Chunk, buffer: Lease, pause: &dyn Fn()) -> Option<Guess<N>> {
        let entry = self.entry(chunk)?;
        let next = chunk.onwards().nth(1).and_then(|next| self.entry(next));
        let end = next.map_or(chunk.end(), Entry::bytes);
        Some(self.travel(Way { chunk, entry, history: None, end, pause }, buffer))
    }

    /// A guess without marks, from a block that is taken to follow `history`.
    pub fn guess_after(
        &mut self,
        history: &[u8],
        entry: Entry,
        chunk: &Chunk,
        buffer: Lease,
    ) -> Guess<N> {
        let next = chunk.onwards().nth(1).and_then(|next| *next.entry.get()?);
        let end = next.map_or(chunk.end(), Entry::bytes);
        self.travel(Way { chunk, entry, history: Some(history), end, pause: &|| {} }, buffer)
    }

    fn travel(&mut self, way: Way<'_>, mut buffer: Lease) -> Guess<N> {
        let Way { chunk, end, .. } = way;
        self.decoder.window = Window::in_buffer(core::mem::take(&mut buffer.bytes));
        let mut legs = VecDeque::from([self.leg(way)]);
        if matches!(self.decoder.outcome, Ok(Pause::Done))
            && !self.decoder.machine.options.single_member
        {
            // The decoder from the start checks the trailer in between.
            let start = self.decoder.total_in() + trailer_bytes(&self.finder.format);
            let holder = chunk.onwards().find(|chunk| start < chunk.end().min(end));
            let member =
                holder.and_then(|chunk| self.finder.member(stretch(chunk), start..start + 1));
            legs.extend(member.map(|entry| self.leg(Way { entry, history: None, ..way })));
        }
        buffer.bytes = core::mem::take(&mut self.decoder.window).bytes;
        Guess { legs, assumed: Vec::new(), buffer: Buffer::AsDecoded(buffer) }
    }

    fn leg(&mut self, Way { chunk, entry, history, end, pause }: Way<'_>) -> Leg<N> {
        let byte = chunk.part(entry.bit() / 8..end).first().copied().unwrap_or_default();
        match history {
            Some(history) => self.decoder.enter_after(history, entry, byte, self.window),
            None => self.decoder.enter(entry, byte, self.window),
        }
        let start = self.decoder.window.filled;
        let (mut notes, mut marked, mut plain_start) =
            (self.blank_notes.clone(), start..start, start);
        let parts = chunk.onwards().take(2).map(|chunk| chunk.part(entry.bytes()..end));
        for piece in parts.flat_map(|part| part.chunks(STRIDE_BYTES)) {
            pause();
            let mut observer = |event: Event<'_, F::Header>| notes.note(&event);
            self.decoder.feed_observed(piece, N::WANTS_EVENTS.then_some(&mut observer));
            if self.decoder.machine.cell == Cell::Marked {
                marked.end = self.decoder.window.filled;
                self.drop_marks();
                plain_start = self.decoder.window.filled;
            }
            if !matches!(self.decoder.outcome, Ok(Pause::Starved(_))) {
                break;
            }
        }
        let Window { bytes, filled, .. } = &self.decoder.window;
        // A match's first cell is its farthest, and only one in the first window can pass the entry.
        let first: Range<usize> = start..marked.end.min(start + 2 * self.window as usize);
        let (farthest, plain) = (
            history.map_or_else(|| marks::farthest(&bytes[first]), <[u8]>::len),
            plain_start..*filled,
        );
        Leg { entry, end: self.decoder.standing(), marked, plain, farthest, notes }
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
