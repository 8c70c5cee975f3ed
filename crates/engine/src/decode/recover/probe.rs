//! The decoder that runs ahead.
//!
//! Damaged tokens mostly decode to other tokens, so a decoder may run over the next blocks before
//! it meets a fault. The search therefore starts at the last header that was convincing.

use core::ops::Range;
use std::io::{self, Read};

use relflate_spec::block::{BlockFormat, Body};
use relflate_spec::reason::TRUNCATED;
use relflate_spec::{Reason, Violation};

use super::zeros::Zeros;
use crate::decode::entry::{Entry, Finder, are_convincing, trailer_bytes};
use crate::decode::machine::{Pause, State};
use crate::recover::Backlog;
use crate::recover::Budget;
use crate::stretch::Stretch;
use crate::{DecodeError, DecodeOptions, Decoder, Event, Part};

/// How far the search may go back from a fault.
const LAG_BYTES: u64 = 1 << 20;

const PIECE_BYTES: u64 = 32 << 10;

/// To start over takes as long as to decode so many bytes.
const ENTRY_WORK: u64 = 4 << 10;

const MEMBER_OVERRUN: Reason =
    Reason::new("member-overrun", "a member runs over the start of another");

/// The latest signs that a decoder is on the right track, as bit offsets.
#[derive(Default)]
pub(super) struct Track {
    pub member_start: u64,
    /// The latest convincing part. Damage may start within it, and an entry only after it.
    pub landmark: Range<u64>,
    /// How much output precedes it.
    pub landmark_output: u64,
    /// The data of the latest raw block, if no bytes of it are missing.
    pub raw: Range<u64>,
    /// Where the latest member ends that did not fail.
    pub member_end: u64,
    /// Where a member starts that has been decoded as part of this one, since the landmark.
    overrun: Option<u64>,
}

impl Track {
    fn note<F: BlockFormat>(
        &mut self,
        finder: &Finder<F>,
        input: Stretch<'_>,
        event: &Event<'_, F::Header>,
    ) {
        let Range { start, end } = event.bits;
        self.landmark = match event.part {
            // A damaged length lets a header swallow whole members.
            Part::Header(_) => {
                self.member_start = start;
                start..end.min(start + 8)
            }
            Part::Trailer(_) => {
                self.member_end = end;
                end..end
            }
            Part::BlockHeader(header) => match finder.format.blocks().body(header) {
                Body::Tokens(codings) if !are_convincing(codings) => return,
                Body::FixedTokens(_) => return,
                // Noise now and then ends just at a true header.
                _ if self.overrun_before(start, finder, input).is_some() => return,
                Body::Tokens(_) => start..end,
                Body::Raw(len) => {
                    self.raw = end..end + 8 * u64::from(len);
                    start..end
                }
            },
            _ => return,
        };
        (self.landmark_output, self.overrun) = (event.output_offset, None);
    }

    /// The start of a member between the landmark and this bit, other than in raw data.
    fn overrun_before<F: BlockFormat>(
        &mut self,
        bit: u64,
        finder: &Finder<F>,
        input: Stretch<'_>,
    ) -> Option<u64> {
        let reach = bit.saturating_sub(8 * LAG_BYTES);
        let from = self.landmark.end.max(self.raw.end).max(reach).max(self.member_start + 1);
        self.overrun = self.overrun.filter(|&start| start >= reach).or_else(|| {
            finder.member(input, from.div_ceil(8).max(input.origin)..bit / 8).map(Entry::bit)
        });
        self.overrun
    }
}

pub(super) struct Probe<F> {
    pub decoder: Decoder<F>,
    finder: Finder<F>,
    pub track: Track,
    /// Among what it has decoded of the member.
    pub zeros: Zeros,
    /// Where the data of a raw block starts that the decoder has to come by, until it has.
    pub awaited: Option<u64>,
    /// How many bytes it has decoded, from all its entries.
    pub work: u64,
}

impl<F: BlockFormat> Probe<F> {
    pub fn new(options: &DecodeOptions<F>) -> Self {
        let decoder = options.decoder();
        Self {
            finder: Finder::new(options.format.clone(), decoder.machine.body.cpu),
            decoder,
            track: Track::default(),
            zeros: Zeros::default(),
            awaited: None,
            work: 0,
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
                if let Some(bit) =
                    self.track.overrun_before(8 * after, &self.finder, input.stretch())
                {
                    return Ok(Err(self.overrun_at(bit)));
                }
                self.decoder.leave(after);
                self.track.member_end = 8 * after;
            }
            Ok(Pause::Starved(_)) if !input.reach(at + 1)? => _ = self.decoder.finish(),
            Ok(_) => {
                let Self { decoder, finder, track, zeros, awaited, work } = self;
                let mut observer = |event: Event<'_, F::Header>| {
                    track.note(finder, input.stretch(), &event);
                    match event.part {
                        Part::Header(_) => *zeros = Zeros::default(),
                        Part::BlockHeader(_) if track.raw.end > event.bits.end => {
                            awaited.take_if(|bit| *bit == event.bits.end);
                        }
                        _ => {}
                    }
                };
                decoder
                    .feed_observed(input.part(at, end.min(at + PIECE_BYTES)), Some(&mut observer));
                *work += decoder.total_in().saturating_sub(at);
                let start = at.max(track.member_start / 8);
                zeros.note(start, input.part(start, decoder.total_in()));
            }
        }
        self.decoder.hand_out(usize::MAX);
        Ok(Ok(false))
    }

    /// Starts over at `entry`, after so much output.
    pub fn enter<R>(&mut self, entry: Entry, input: &Backlog<R>, output_len: u64) {
        self.decoder.reenter(entry, input.part(entry.bit() / 8, u64::MAX)[0], output_len);
        let bit = entry.bit();
        self.track = Track { member_start: bit, landmark: bit..bit, ..Track::default() };
        (self.zeros, self.awaited) = (Zeros::default(), None);
    }

    /// Has `budget` pay for what it has decoded since this bit, and since so much output.
    pub fn charge(&self, budget: &mut Budget, bit: u64, output_offset: u64) {
        let read = self.decoder.total_in().saturating_sub(bit / 8);
        budget.spend(ENTRY_WORK + read, self.decoder.machine.output_len - output_offset);
    }

    /// [`advance`](Self::advance), for which it is a fault to run over the start of a member. Then no
    /// input is decoded for more than one of them.
    pub fn advance_within_member(
        &mut self,
        input: &mut Backlog<impl Read>,
    ) -> io::Result<Result<bool, DecodeError>> {
        let at = self.decoder.total_in();
        input.reach(at + 2 * PIECE_BYTES)?;
        let (machine, stretch) = (&self.decoder.machine, input.stretch());
        let is_between =
            machine.bit == 8 * at && matches!(machine.state, State::Header | State::Tail(_));
        if matches!(self.decoder.outcome, Ok(Pause::Starved(_)))
            && !is_between
            && self.finder.member(stretch, at..at + 1).is_some()
        {
            return Ok(Err(self.overrun_at(8 * at)));
        }
        let next = self.finder.member(stretch, at + 1..at + PIECE_BYTES);
        self.advance(input, next.map_or(u64::MAX, Entry::bytes))
    }

    fn overrun_at(&self, bit: u64) -> DecodeError {
        self.decoder.machine.error(Violation::from(MEMBER_OVERRUN).offset_by(bit))
    }
}
