//! The method of recovery for any format: after a fault, go on at the next entry point.

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, Read};

use relflate_spec::format::{Arrival, Driver, Need, Settings};
use relflate_spec::reason::{OUTPUT_LIMIT, TRAILING_GARBAGE, TRUNCATED};
use relflate_spec::{BitOrder, Violation};

use super::{EntryPoints, Format};
use crate::codec::Decode;
use crate::recover::{self, Backlog, Budget, Finding, Loss, Method, Plan};

/// The most input that is fed, or searched, at a time.
const PIECE_BYTES: u64 = 64 << 10;

/// Work that a rule has announced may be followed by so many times as much output.
const OUTPUT_PER_EFFORT: u64 = 52;

/// Decodes all that can be had from a damaged file, in linear time. [`Format::recovery`] makes one.
///
/// After a fault it goes on at the next entry point, and in a format with none, it ends. A valid file
/// gives its usual output and no other finding. It holds what a decoder does, and the input of a few
/// [blocks](EntryPoints::blocks_up_to).
pub struct Recovery<R>(recover::Driver<R, AtEntryPoints>);

impl Format {
    /// Recovers what `inner` holds. It reads ahead, so that needs no buffer.
    pub fn recovery<R: Read>(
        &self,
        inner: R,
        settings: &Settings,
    ) -> Result<Recovery<R>, Violation> {
        let method = AtEntryPoints {
            entry_points: self.entry_points.clone(),
            settings: settings.clone(),
            packing: self.packing,
            attempt: Attempt::new(self.rules(settings)?.driver().reporting_entries(), 0),
            latest: None,
            base: 0,
            vouched: 0,
            earlier_vouched: None,
            probation: None,
            is_damaged: false,
            overrun: 0,
            budget: Budget::default(),
            work: 0,
        };
        Ok(Recovery(recover::Driver::new(inner, method)))
    }
}

impl<R: Read> Recovery<R> {
    /// The next finding, or `None` at the end. An error is the reader's, which loses nothing, or
    /// `output-limit`.
    pub fn next_finding(&mut self) -> io::Result<Option<Finding<'_>>> {
        self.0.next_finding()
    }

    /// How many bytes it has read, and how much [effort](relflate_spec::format::effort) it has spent,
    /// in vain or not.
    pub fn work(&self) -> u64 {
        let AtEntryPoints { work, attempt, .. } = &self.0.method;
        work + attempt.driver.total_in() - attempt.start / 8 + attempt.driver.effort()
    }
}

impl<R> fmt::Debug for Recovery<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recovery").field("output_len", &self.0.output_len()).finish_non_exhaustive()
    }
}

/// A decoder from one place on.
struct Attempt {
    driver: Driver<'static>,
    /// The bit at which it starts.
    start: u64,
    /// The part that it is in: its first bit, and the byte by which it has to end.
    part: Option<(u64, u64)>,
    /// The bit at which the last whole part ends, and the output and the effort up to there.
    good_until: u64,
    good_output: u64,
    good_effort: u64,
    has_part: bool,
    /// Whether its output may be handed out, for the loss before it has been told.
    is_taken: bool,
}

impl Attempt {
    fn new(driver: Driver<'static>, start: u64) -> Self {
        let (good_until, is_taken) = (start, start == 0);
        Self {
            driver,
            start,
            part: None,
            good_until,
            good_output: 0,
            good_effort: 0,
            has_part: false,
            is_taken,
        }
    }
}

#[derive(Clone)]
struct Damage {
    cause: Violation,
    /// The first bit that is lost, and the first that may be damaged.
    lost_from: u64,
    suspect: u64,
    /// Whether output of the part that failed has been handed out.
    has_output: bool,
}

struct AtEntryPoints {
    entry_points: Option<EntryPoints>,
    settings: Settings,
    packing: BitOrder,
    attempt: Attempt,
    latest: Option<Arrival>,
    /// How much output came before the attempt's, and how much of its own has passed checksums.
    base: u64,
    vouched: u64,
    /// Until the loss before the attempt has been told: how far the output before it is vouched for.
    earlier_vouched: Option<u64>,
    /// The bit at which a run of good parts starts that may still prove to be another file, stored in a
    /// block of ours. It cannot be once it outlasts such a block, and hardly if it ends the file.
    probation: Option<u64>,
    is_damaged: bool,
    /// A failed part may have run over the input up to this byte.
    overrun: u64,
    budget: Budget,
    /// That of the earlier attempts.
    work: u64,
}

impl AtEntryPoints {
    /// How far a search goes back from a fault, in bytes. That may show only after a second block.
    fn lag(&self) -> u64 {
        self.entry_points
            .as_ref()
            .map_or(0, |it| it.block_bytes * if it.may_be_nested { 2 } else { 1 })
    }

    /// Has the attempt decode a little further, and gives whether the file has ended.
    fn advance<R: Read>(&mut self, input: &mut Backlog<R>) -> io::Result<Result<bool, Violation>> {
        if let Some(arrival) = self.attempt.driver.arrival().cloned() {
            self.attempt.part = Some((arrival.bit(), self.end_of_part(input, arrival.bit())));
            self.latest = Some(arrival);
        }
        let (lag, Attempt { driver, part, .. }) = (self.lag(), &mut self.attempt);
        let (at, end) = (driver.total_in(), part.map_or(u64::MAX, |(_, end)| end));
        input.drop_before((driver.position() / 8).saturating_sub(lag));
        self.budget.earn(at);
        driver.limit_effort(self.budget.ratio());
        let position = driver.position();
        match driver.need() {
            Ok(Need::Nothing) => return Ok(Ok(true)),
            Ok(Need::Input) if at >= end || !input.reach(at + 1)? => driver.finish(),
            Ok(_) => _ = driver.feed(input.part(at, end.min(at + PIECE_BYTES)), usize::MAX),
            Err(fault) => return Ok(Err(fault)),
        }
        if self.entry_points.is_none() && driver.checked_len() > self.vouched {
            (self.vouched, self.attempt.good_until) = (driver.checked_len(), position);
        }
        for passage in self.attempt.driver.take_passages() {
            if passage.is_checked() && passage.output().start == self.vouched
                || passage.output().end == self.vouched
            {
                self.vouched = passage.output().end;
            }
            let attempt = &mut self.attempt;
            (attempt.good_until, attempt.good_output) = (passage.bits().end, passage.output().end);
            (attempt.part, attempt.good_effort, attempt.has_part) =
                (None, attempt.driver.effort(), true);
            let block_bytes = self.entry_points.as_ref().map_or(0, |it| it.block_bytes);
            self.probation
                .take_if(|start| passage.bits().end.saturating_sub(*start) / 8 > block_bytes);
        }
        Ok(Ok(false))
    }

    /// In input that has been run over, a part may have to end by the next marker. So none of that is
    /// read for more than two failed parts.
    fn end_of_part<R>(&self, input: &Backlog<R>, start: u64) -> u64 {
        let Some(entry_points) =
            self.entry_points.as_ref().filter(|it| !it.may_be_nested || self.budget.is_spent())
        else {
            return u64::MAX;
        };
        let next =
            entry_points.find(input.part(start / 8, self.overrun), start % 8 + 1, self.packing);
        next.map_or(u64::MAX, |bit| start / 8 + bit.div_ceil(8))
    }

    /// Accounts for the attempt's failure, and gives the bit from which to search.
    fn give_up(&mut self, fault: &Violation) -> u64 {
        let Attempt { driver, part, good_until, good_output, good_effort, start, .. } =
            &self.attempt;
        let effort = driver.effort() - good_effort;
        let read = driver.total_in().saturating_sub(good_until / 8).min(self.lag() + PIECE_BYTES);
        self.budget.spend(
            read + effort,
            driver.made() - (*good_output).max(driver.total_out()) + OUTPUT_PER_EFFORT * effort,
        );
        self.overrun = self.overrun.max(driver.total_in());
        let after_start = part.map_or(*good_until, |(start, _)| start + 1).max(start + 1);
        after_start.max(fault.bit().max(driver.position()).saturating_sub(8 * self.lag()))
    }

    fn start_attempt(&mut self, driver: Driver<'static>, start: u64) {
        self.earlier_vouched = Some(self.vouched_until());
        let old = core::mem::replace(&mut self.attempt, Attempt::new(driver, start));
        self.work += old.driver.total_in() - old.start / 8 + old.driver.effort();
        (self.base, self.vouched) = (self.base + old.driver.total_out(), 0);
        self.probation = self.entry_points.as_ref().filter(|it| it.may_be_nested).map(|_| start);
    }

    /// The first marker from this bit on, or else the bit from which to search further.
    fn find<R: Read>(&mut self, input: &mut Backlog<R>, from: u64) -> io::Result<Result<u64, u64>> {
        let from = from.max(8 * input.start());
        let (first, reach) =
            (from / 8, self.entry_points.as_ref().map_or(0, EntryPoints::marker_bytes));
        input.drop_before(first);
        input.reach(first + PIECE_BYTES + reach)?;
        let bytes = input.part(first, first + PIECE_BYTES + reach);
        let found =
            self.entry_points.as_ref().and_then(|it| it.find(bytes, from % 8, self.packing));
        Ok(found.map(|bit| 8 * first + bit).ok_or(8 * (first + PIECE_BYTES)))
    }
}

impl Method for AtEntryPoints {
    type Damage = Damage;
    type Entry = u64;
    type Error = Violation;

    fn take_output(&mut self, data: &mut Vec<u8>) {
        if self.attempt.is_taken {
            data.extend_from_slice(self.attempt.driver.pending());
            self.attempt.driver.hand_out(usize::MAX);
        }
    }

    fn decode<R: Read>(&mut self, input: &mut Backlog<R>) -> io::Result<Plan<Self>> {
        Ok(match self.advance(input)? {
            Ok(false) => Plan::Decode,
            Ok(true) => {
                self.probation = None;
                Plan::End
            }
            Err(fault) if fault.reason() == OUTPUT_LIMIT => Plan::Fail(fault),
            Err(cause) => {
                let Attempt { driver, good_until, good_output, .. } = &self.attempt;
                let has_output = driver.total_out() > *good_output;
                let (lost_from, suspect) = match cause.reason() {
                    TRAILING_GARBAGE => (cause.bit(), cause.bit()),
                    _ if has_output => (cause.bit().min(driver.position()), *good_until),
                    _ => (*good_until, *good_until),
                };
                let from = self.give_up(&cause);
                self.attempt.is_taken = false;
                Plan::Search(Damage { cause, lost_from, suspect, has_output }, from)
            }
        })
    }

    /// A marker counts once the attempt from it has made output, or has passed a whole part.
    fn search<R: Read>(
        &mut self,
        input: &mut Backlog<R>,
        damage: Damage,
        from: u64,
    ) -> io::Result<Plan<Self>> {
        if self.attempt.driver.need().is_err() && self.attempt.start < from {
            let start = match self.find(input, from)? {
                Ok(start) => start,
                Err(next) if next < 8 * input.end() => return Ok(Plan::Search(damage, next)),
                Err(_) => return Ok(Plan::Resume(damage, None)),
            };
            let entry_points = self.entry_points.as_ref().expect("a marker has been found");
            let room = self.settings.max_output - self.base - self.attempt.driver.total_out();
            let driver =
                entry_points.driver_at(start, (&self.settings, self.packing), self.latest.as_ref());
            self.start_attempt(driver.max_output(room), start);
            return Ok(Plan::Search(damage, start));
        }
        let verdict = self.advance(input)?;
        let Attempt { driver, start, has_part, .. } = &self.attempt;
        Ok(match verdict {
            Err(fault) if fault.reason() != OUTPUT_LIMIT => {
                Plan::Search(damage, self.give_up(&fault))
            }
            Ok(false) if !has_part && driver.pending().is_empty() => Plan::Search(damage, from),
            _ => Plan::Resume(damage, Some(*start)),
        })
    }

    fn resume<R>(
        &mut self,
        input: &Backlog<R>,
        damage: Damage,
        entry: Option<u64>,
        output_offset: u64,
    ) -> Loss {
        (self.attempt.is_taken, self.is_damaged, self.earlier_vouched) =
            (entry.is_some(), true, None);
        let end = entry.map_or(input.end(), |bit| bit.div_ceil(8));
        let (start, cause) = ((damage.lost_from / 8).min(end), damage.cause);
        let earliest = start.min(damage.suspect / 8);
        // A fault may name a field, such as a size, that lies before bytes whose output has been kept.
        let is_skipped = !damage.has_output
            || start == end
            || [TRUNCATED, TRAILING_GARBAGE].contains(&cause.reason());
        Loss { cause, input: start..end, is_skipped, earliest, zeros: None, output_offset }
    }

    fn vouched_until(&self) -> u64 {
        self.earlier_vouched
            .unwrap_or(self.base + if self.probation.is_some() { 0 } else { self.vouched })
    }

    fn ends_in_doubt(&self) -> bool {
        self.is_damaged
    }

    fn io_error(error: Violation) -> io::Error {
        Driver::io_error(error)
    }
}
