//! The decoder that runs ahead, and the search for a place to go on.
//!
//! Damaged tokens mostly decode to other tokens, so a decoder may run over the next blocks before
//! it meets a fault. The search therefore starts at the last header that was convincing.

use std::io::{self, Read};

use relflate_spec::Violation;
use relflate_spec::block::{BlockFormat, Body, Sought};
use relflate_spec::reason::TRUNCATED;

use super::backlog::Backlog;
use super::zeros::Zeros;
use crate::decode::entry::{Entry, Finder, are_convincing, trailer_bytes};
use crate::decode::machine::Pause;
use crate::{DecodeError, DecodeOptions, Decoder, Event, Part};

/// How far the search may go back from a fault.
const LAG_BYTES: u64 = 1 << 20;

const PIECE_BYTES: u64 = 32 << 10;

/// So much is searched at once for each kind of entry.
const SEARCH_BYTES: u64 = 512;

/// The longest raw block that is confirmed, and the header after it.
const RAW_BYTES: u64 = 68 << 10;

pub(super) struct Probe<F> {
    pub decoder: Decoder<F>,
    finder: Finder<F>,
    /// The bit up to which the decoder was surely on the right track.
    trusted: u64,
    pub member_start: u64,
    /// Among what it has decoded of that member.
    pub zeros: Zeros,
    /// No raw block with data starts between the latest entry and this bit.
    no_raw_before: u64,
    /// Where the data of a raw block starts that the decoder has to come by, until it has.
    awaited: Option<u64>,
}

impl<F: BlockFormat> Probe<F> {
    pub fn new(options: &DecodeOptions<F>) -> Self {
        let decoder = options.decoder();
        let finder = Finder::new(options.format.clone(), decoder.machine.body.cpu);
        Self {
            decoder,
            finder,
            trusted: 0,
            member_start: 0,
            zeros: Zeros::default(),
            no_raw_before: 0,
            awaited: None,
        }
    }

    /// No entry will be sought before this bit.
    pub fn safe_bit(&self) -> u64 {
        let bit = self.decoder.machine.bit;
        self.trusted.min(bit).max(bit.saturating_sub(8 * LAG_BYTES))
    }

    /// Decodes a piece, no further than `end`, and says whether the file is done.
    pub fn advance(
        &mut self,
        input: &mut Backlog<impl Read>,
        end: u64,
    ) -> io::Result<Result<bool, DecodeError>> {
        let at = self.decoder.total_in();
        match self.decoder.outcome.clone() {
            Err(error) => return Ok(Err(error)),
            Ok(Pause::Done) if !self.decoder.machine.has_entered => return Ok(Ok(true)),
            Ok(Pause::Done) => {
                let after = at + trailer_bytes(&self.finder.format);
                if !input.reach(after)? {
                    let cut = Violation::from(TRUNCATED).offset_by(8 * input.end());
                    return Ok(Err(self.decoder.machine.error(cut)));
                }
                self.decoder.leave(after);
            }
            Ok(Pause::Starved(_)) if !input.reach(at + 1)? => _ = self.decoder.finish(),
            Ok(_) => {
                let Self { decoder, finder, trusted, member_start, zeros, awaited, .. } = self;
                let mut observer = |event: Event<'_, F::Header>| match event.part {
                    Part::Header(_) => {
                        (*member_start, *trusted) = (event.bits.start, event.bits.end);
                        *zeros = Zeros::default();
                    }
                    Part::Trailer(_) => *trusted = event.bits.end,
                    Part::BlockHeader(header) => match finder.format.blocks().body(header) {
                        Body::Tokens(codings) if are_convincing(codings) => {
                            *trusted = event.bits.end
                        }
                        // Its data may hold another stream, whose blocks are false starts.
                        Body::Raw(len) => {
                            awaited.take_if(|bit| *bit == event.bits.end);
                            *trusted = event.bits.end + 8 * u64::from(len);
                        }
                        _ => {}
                    },
                    _ => {}
                };
                decoder
                    .feed_observed(input.part(at, end.min(at + PIECE_BYTES)), Some(&mut observer));
                let start = at.max(*member_start / 8);
                zeros.note(start, input.part(start, decoder.total_in()));
            }
        }
        self.decoder.hand_out(usize::MAX);
        Ok(Ok(false))
    }

    /// Starts over at `entry`, after so much output.
    pub fn enter(&mut self, entry: Entry, input: &Backlog<impl Read>, output_len: u64) {
        self.decoder.reenter(entry, input.part(entry.bit() / 8, u64::MAX)[0], output_len);
        (self.trusted, self.member_start) = (entry.bit(), entry.bit());
        self.zeros = Zeros::default();
    }

    /// Searches some bits from `from` on. Without an entry, it returns the bit to go on from.
    pub fn search(
        &mut self,
        input: &mut Backlog<impl Read>,
        from: u64,
    ) -> io::Result<Result<Entry, u64>> {
        input.reach(from / 8 + SEARCH_BYTES + 2 * RAW_BYTES)?;
        let (stretch, mut end, mut found) = (input.stretch(), from + 8 * SEARCH_BYTES, None);
        for sought in [Some(Sought::Coded), None, Some(Sought::Raw)] {
            let entry = match sought {
                Some(sought) => self.finder.block(stretch, from..end, sought),
                None => self.finder.member(stretch, from.div_ceil(8)..end.div_ceil(8)),
            };
            if let Some(entry) = entry {
                (found, end) = (Some(entry), entry.bit());
            }
        }
        match found {
            Some(entry) => self.outermost(entry, input).map(Ok),
            None => Ok(Err(end)),
        }
    }

    /// An entry may belong to a stream that is stored inside ours. Then a raw block of ours follows
    /// it soon, and a decoder from the entry misses that.
    fn outermost(&mut self, entry: Entry, input: &mut Backlog<impl Read>) -> io::Result<Entry> {
        let end = 8 * (entry.bytes() + RAW_BYTES);
        let (raw, data) = loop {
            let from = self.no_raw_before.max(entry.bit());
            let raw = self.finder.block(input.stretch(), from..end.max(from), Sought::Raw);
            self.no_raw_before = raw.map_or(end.max(from), Entry::bit);
            let Some(raw) = raw else { return Ok(entry) };
            match self.finder.raw_at(input.stretch(), raw.bit()) {
                Some((data, _)) if !data.is_empty() => break (raw, data),
                _ => self.no_raw_before += 1,
            }
        };
        self.enter(entry, input, 0);
        self.awaited = Some(data.start);
        let end = data.start.div_ceil(8);
        while self.awaited.is_some()
            && self.decoder.total_in() < end
            && self.advance(input, end)? == Ok(false)
        {}
        Ok(if self.awaited.take().is_some() { raw } else { entry })
    }
}
