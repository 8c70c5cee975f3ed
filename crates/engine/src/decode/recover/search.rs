//! The search for a place to go on after a fault.
//!
//! A raw block may hold another file, whose members pass their checksums just as ours do. Such a
//! member is *nested*. One that passes is left out only if it is shown to be nested.

use core::ops::Range;
use std::io::{self, Read};

use relflate_spec::block::{BlockFormat, Sought};

use super::probe::Probe;
use crate::decode::entry::{Entry, Finder};
use crate::recover::Budget;
use crate::recover::{Backlog, LOOK_BACK_BYTES};

/// So much is searched at once for each kind of entry.
const SEARCH_BYTES: u64 = 512;

/// The longest raw block that is confirmed, and the header after it.
pub(super) const RAW_BYTES: u64 = 68 << 10;

/// The last raw block before a fault. If bytes are missing from it, it has run over what follows.
#[derive(Clone)]
pub(super) struct LastRaw {
    /// The bits that seemed to be its data.
    pub data: Range<u64>,
    /// The byte after the trailer, if the fault lies in that.
    pub member_end: Option<u64>,
    /// Whether the fault is that the file ends.
    pub is_cut: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Found {
    Entry(Entry),
    /// A member in the data of the last raw block, which may be nested or not.
    Doubtful(Entry),
    /// The search has to go on from this bit.
    Nothing(u64),
}

impl Found {
    pub fn bit(self) -> u64 {
        match self {
            Self::Entry(entry) | Self::Doubtful(entry) => entry.bit(),
            Self::Nothing(bit) => bit,
        }
    }
}

/// What is kept from one search to the next.
pub(super) struct Searcher<F> {
    finder: Finder<F>,
    pub budget: Budget,
    /// No raw block with data starts between the latest entry and this bit.
    no_raw_before: u64,
    /// The latest member that is known to be worth keeping.
    kept: Option<Entry>,
}

impl<F: BlockFormat> Searcher<F> {
    pub fn new(finder: Finder<F>) -> Self {
        Self { finder, budget: Budget::default(), no_raw_before: 0, kept: None }
    }

    /// Searches some bits from `from` on, and uses `probe` for trials. Once the budget is spent it
    /// makes none, and seeks only members.
    pub fn search(
        &mut self,
        probe: &mut Probe<F>,
        input: &mut Backlog<impl Read>,
        from: u64,
        raw: &LastRaw,
    ) -> io::Result<Found> {
        input.reach(from / 8 + SEARCH_BYTES + 2 * RAW_BYTES)?;
        self.budget.earn(from / 8);
        let (stretch, mut end, mut found) = (input.stretch(), from + 8 * SEARCH_BYTES, None);
        for sought in [None, Some(Sought::Coded), Some(Sought::Raw)] {
            let entry = match sought {
                None => self.finder.member(stretch, from.div_ceil(8)..end.div_ceil(8)),
                Some(_) if self.budget.is_spent() => None,
                Some(sought) => self.finder.block(stretch, from..end, sought),
            };
            if let Some(entry) = entry {
                (found, end) = (Some(entry), entry.bit());
            }
        }
        let Some(entry) = found else { return Ok(Found::Nothing(end)) };
        let found = match (entry.bit() < raw.data.end, self.budget.is_spent()) {
            (true, true) => Found::Doubtful(entry),
            (false, true) => Found::Entry(entry),
            (true, false) => self.within_raw(entry, raw, probe, input)?,
            (false, false) => Found::Entry(self.outermost(entry, probe, input)?),
        };
        match found {
            Found::Entry(Entry::Block(bit)) if self.is_false_raw(bit, probe, input)? => {
                Ok(Found::Nothing(entry.bit() + 1))
            }
            found => Ok(found),
        }
    }

    /// Whether what starts at this bit is a raw block by chance, going by a member that starts in its
    /// data and passes its checksum beyond that.
    fn is_false_raw(
        &mut self,
        bit: u64,
        probe: &mut Probe<F>,
        input: &mut Backlog<impl Read>,
    ) -> io::Result<bool> {
        let Some((data, _)) = self.finder.raw_at(input.stretch(), bit) else { return Ok(false) };
        let (mut from, end) = (data.start / 8, data.end / 8);
        while let Some(member) = self.finder.member(input.stretch(), from..end) {
            let is_short = |probe: &Probe<F>| probe.track.member_end <= data.end;
            self.trial(probe, input, member, None, end + RAW_BYTES, is_short)?;
            if !is_short(probe) || self.budget.is_spent() {
                return Ok(!is_short(probe));
            }
            from = probe.track.member_start / 8 + 1;
        }
        Ok(false)
    }

    /// An entry in a raw block's data is ours if bytes are missing from the block. That is sure if a
    /// length or a checksum holds across the block's supposed end, where a nested file is interrupted.
    fn within_raw(
        &mut self,
        entry: Entry,
        raw: &LastRaw,
        probe: &mut Probe<F>,
        input: &mut Backlog<impl Read>,
    ) -> io::Result<Found> {
        let (bit, raw_end) = (entry.bit(), raw.data.end);
        if let Entry::Block(_) = entry {
            let is_ours = self
                .finder
                .raw_at(input.stretch(), bit)
                .is_some_and(|(data, _)| data.end > raw_end);
            return Ok(if is_ours { Found::Entry(entry) } else { Found::Nothing(bit + 1) });
        }
        let limit = raw_end / 8 + RAW_BYTES;
        let is_running = self
            .trial(probe, input, entry, None, limit, |probe| probe.track.member_end <= raw_end)?;
        let (last_start, passed_until) = (probe.track.member_start, probe.track.member_end);
        if passed_until > raw_end {
            return Ok(Found::Entry(entry));
        }
        input.reach(limit.max(raw.member_end.unwrap_or(0)) + RAW_BYTES)?;
        let stretch = input.stretch();
        let is_whole = raw.member_end.is_some_and(|end| self.finder.may_end_at(stretch, end));
        // As in a tar that is cut. Were the member ours, there would be damage on both its sides.
        let before = input.part((bit / 8).saturating_sub(LOOK_BACK_BYTES), bit / 8);
        let is_lone = raw.is_cut
            && before.iter().all(|&byte| byte == 0)
            && (last_start == bit && passed_until > 0)
            && self.finder.member(stretch, passed_until / 8..passed_until / 8 + 1).is_none();
        let is_nested = is_whole || is_lone || bit == raw.data.start;
        let may_be_ours = !is_nested
            && (passed_until > 0
                || is_running
                    && match self.next_raw(input, raw_end..8 * limit) {
                        Some((_, data)) => self.is_sound(entry, data.start, probe, input)?,
                        None => true,
                    });
        // The members that it has passed would all come to the same end.
        let rest = last_start.min(raw_end - 1) + 1;
        Ok(if may_be_ours { Found::Doubtful(entry) } else { Found::Nothing(rest) })
    }

    /// If an entry is nested, a raw block of ours follows it soon, and a decoder from the entry misses
    /// that. So does one that meets more damage, and then good members may lie in between.
    fn outermost(
        &mut self,
        entry: Entry,
        probe: &mut Probe<F>,
        input: &mut Backlog<impl Read>,
    ) -> io::Result<Entry> {
        if self.kept.is_some_and(|kept| entry.bit() <= kept.bit()) {
            return Ok(entry);
        }
        let bits = self.no_raw_before.max(entry.bit())..8 * (entry.bytes() + RAW_BYTES);
        let next = self.next_raw(input, bits.clone());
        self.no_raw_before = next.as_ref().map_or(bits.end.max(bits.start), |(raw, _)| raw.bit());
        let Some((raw, data)) = next else { return Ok(entry) };
        let is_awaited = |probe: &Probe<F>| probe.awaited.is_some();
        self.trial(probe, input, entry, Some(data.start), data.start.div_ceil(8), is_awaited)?;
        if !is_awaited(probe) {
            return Ok(entry);
        }
        let mut from = entry.bytes();
        while let Some(member) = self.finder.member(input.stretch(), from..raw.bytes()) {
            if self.budget.is_spent() || self.is_sound(member, data.start, probe, input)? {
                let header = raw.bytes()..data.start / 8;
                if !self.budget.is_spent() && self.goes_on_without(header, member, probe, input)? {
                    break;
                }
                self.kept = Some(member);
                return Ok(entry);
            }
            from = member.bytes() + 1;
        }
        Ok(raw)
    }

    /// The first raw block with data that starts at one of these bits, and that data's bits.
    fn next_raw(
        &mut self,
        input: &Backlog<impl Read>,
        mut bits: Range<u64>,
    ) -> Option<(Entry, Range<u64>)> {
        loop {
            let raw = self.finder.block(input.stretch(), bits.clone(), Sought::Raw)?;
            match self.finder.raw_at(input.stretch(), raw.bit()) {
                Some((data, _)) if !data.is_empty() => return Some((raw, data)),
                _ => bits.start = raw.bit() + 1,
            }
        }
    }

    /// Whether `member` passes its checksum, or comes to the raw block whose data starts at that bit.
    fn is_sound(
        &mut self,
        member: Entry,
        raw_data: u64,
        probe: &mut Probe<F>,
        input: &mut Backlog<impl Read>,
    ) -> io::Result<bool> {
        let is_open = |probe: &Probe<F>| probe.track.member_end == 0 && probe.awaited.is_some();
        self.trial(probe, input, member, Some(raw_data), raw_data / 8 + RAW_BYTES, is_open)?;
        Ok(!is_open(probe))
    }

    /// Whether the members from `first` on pass their checksums across a raw block's header, once its
    /// bytes are taken out. Then they are nested.
    fn goes_on_without(
        &mut self,
        header: Range<u64>,
        first: Entry,
        probe: &mut Probe<F>,
        input: &Backlog<impl Read>,
    ) -> io::Result<bool> {
        let before = input.part(first.bytes(), header.start);
        let mut joined = Backlog::new(before.chain(input.part(header.end, header.end + RAW_BYTES)));
        joined.reach(1)?;
        let is_short = |probe: &Probe<F>| probe.track.member_end / 8 <= before.len() as u64;
        self.trial(probe, &mut joined, Entry::Member(0), None, u64::MAX, is_short)?;
        Ok(!is_short(probe))
    }

    /// Decodes from `entry` as long as it `should`, up to the byte `end` at most. Says whether the
    /// probe could go on.
    fn trial(
        &mut self,
        probe: &mut Probe<F>,
        input: &mut Backlog<impl Read>,
        entry: Entry,
        awaited: Option<u64>,
        end: u64,
        should: impl Fn(&Probe<F>) -> bool,
    ) -> io::Result<bool> {
        probe.enter(entry, input, 0);
        probe.awaited = awaited;
        let mut is_running = true;
        while is_running && should(probe) && probe.decoder.total_in() < end {
            is_running = probe.advance(input, end)? == Ok(false);
        }
        probe.charge(&mut self.budget, entry.bit(), 0);
        Ok(is_running && probe.decoder.outcome.is_ok())
    }
}
