//! The decoder that runs ahead, and the search for a place to go on.
//!
//! Damaged tokens mostly decode to other tokens, so a decoder may run over the next blocks before
//! it meets a fault. The search therefore starts at the last header that was convincing.

use core::ops::Range;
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
pub(super) const RAW_BYTES: u64 = 68 << 10;

/// The latest signs that a decoder is on the right track, as bit offsets.
#[derive(Default)]
pub(super) struct Track {
    pub member_start: u64,
    /// The latest convincing part. Damage may start within it, and an entry only after it.
    pub landmark: Range<u64>,
    /// Where the latest raw block ends, if no bytes of it are missing.
    pub raw_end: u64,
    /// Where the latest member ends that did not fail.
    pub member_end: u64,
}

impl Track {
    fn note<B: BlockFormat>(&mut self, blocks: &B, event: &Event<'_, B::Header>) {
        let Range { start, end } = event.bits;
        match event.part {
            // A damaged length lets a header swallow whole members.
            Part::Header(_) => {
                (self.member_start, self.landmark) = (start, start..end.min(start + 8))
            }
            Part::Trailer(_) => (self.member_end, self.landmark) = (end, end..end),
            Part::BlockHeader(header) => match blocks.body(header) {
                Body::Tokens(codings) if are_convincing(codings) => self.landmark = start..end,
                Body::Raw(len) => {
                    (self.raw_end, self.landmark) = (end + 8 * u64::from(len), start..end);
                }
                _ => {}
            },
            _ => {}
        }
    }
}

pub(super) struct Probe<F> {
    pub decoder: Decoder<F>,
    finder: Finder<F>,
    pub track: Track,
    /// Among what it has decoded of the member.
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
            track: Track::default(),
            zeros: Zeros::default(),
            no_raw_before: 0,
            awaited: None,
        }
    }

    /// No entry will be sought before this bit.
    pub fn safe_bit(&self) -> u64 {
        let bit = self.decoder.machine.bit;
        self.track.landmark.end.min(bit).max(bit.saturating_sub(8 * LAG_BYTES))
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
                self.track.member_end = 8 * after;
            }
            Ok(Pause::Starved(_)) if !input.reach(at + 1)? => _ = self.decoder.finish(),
            Ok(_) => {
                let Self { decoder, finder, track, zeros, awaited, .. } = self;
                let mut observer = |event: Event<'_, F::Header>| {
                    track.note(finder.format.blocks(), &event);
                    match event.part {
                        Part::Header(_) => *zeros = Zeros::default(),
                        Part::BlockHeader(_) if track.raw_end > event.bits.end => {
                            awaited.take_if(|bit| *bit == event.bits.end);
                        }
                        _ => {}
                    }
                };
                decoder
                    .feed_observed(input.part(at, end.min(at + PIECE_BYTES)), Some(&mut observer));
                let start = at.max(track.member_start / 8);
                zeros.note(start, input.part(start, decoder.total_in()));
            }
        }
        self.decoder.hand_out(usize::MAX);
        Ok(Ok(false))
    }

    /// Starts over at `entry`, after so much output.
    pub fn enter(&mut self, entry: Entry, input: &Backlog<impl Read>, output_len: u64) {
        self.decoder.reenter(entry, input.part(entry.bit() / 8, u64::MAX)[0], output_len);
        let bit = entry.bit();
        self.track = Track { member_start: bit, landmark: bit..bit, ..Track::default() };
        self.zeros = Zeros::default();
    }

    /// Searches some bits from `from` on. Without an entry, it returns the bit to go on from.
    /// The bits before `raw_end` seemed to be a raw block's data.
    pub fn search(
        &mut self,
        input: &mut Backlog<impl Read>,
        from: u64,
        raw_end: u64,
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
            Some(entry) if entry.bit() < raw_end => self.bridging(entry, raw_end, input),
            Some(entry) => self.outermost(entry, input).map(Ok),
            None => Ok(Err(end)),
        }
    }

    /// An entry in a raw block's data is ours if bytes are missing from the block, and else belongs
    /// to a stream that is stored in it. Ours has a length or a checksum that holds across the
    /// block's supposed end, where a stored stream is interrupted.
    fn bridging(
        &mut self,
        entry: Entry,
        raw_end: u64,
        input: &mut Backlog<impl Read>,
    ) -> io::Result<Result<Entry, u64>> {
        if let Entry::Block(bit) = entry {
            let data = self.finder.raw_at(input.stretch(), bit).map(|(data, _)| data);
            return Ok(data.filter(|data| data.end > raw_end).map(|_| entry).ok_or(bit + 1));
        }
        self.enter(entry, input, 0);
        self.run_while(input, raw_end / 8 + RAW_BYTES, |probe| probe.track.member_end <= raw_end)?;
        // The members that it has passed would all come to the same end.
        let rest = self.track.member_start.min(raw_end - 1) + 1;
        Ok((self.track.member_end > raw_end).then_some(entry).ok_or(rest))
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
        self.run_while(input, data.start.div_ceil(8), |probe| probe.awaited.is_some())?;
        Ok(if self.awaited.take().is_some() { raw } else { entry })
    }

    /// Decodes up to the byte `end` at most.
    fn run_while(
        &mut self,
        input: &mut Backlog<impl Read>,
        end: u64,
        should: impl Fn(&Self) -> bool,
    ) -> io::Result<()> {
        while should(self)
            && self.decoder.total_in() < end
            && self.advance(input, end)? == Ok(false)
        {}
        Ok(())
    }
}
