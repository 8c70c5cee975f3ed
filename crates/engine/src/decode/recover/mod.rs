//! Decoding that goes on after damage. A `probe` runs ahead and finds the faults, and a `search` the
//! entries after them. A second decoder follows, and its output is what is handed out.

mod backlog;
mod budget;
mod finding;
mod probe;
mod search;
mod zeros;

use alloc::{collections::VecDeque, vec::Vec};
use core::{fmt, ops::Range};
use std::io::{self, Read};

use backlog::Backlog;
pub use budget::Budget;
pub use finding::{Finding, Loss};
use probe::Probe;
use relflate_spec::block::BlockFormat;
use relflate_spec::container::{Container, Digest};
use relflate_spec::deflate::Deflate;
use relflate_spec::reason::{DISTANCE_TOO_FAR, OUTPUT_LIMIT, TRAILING_GARBAGE, TRUNCATED};
use relflate_spec::{Cursor, Decide};
use search::{Found, LastRaw, RAW_BYTES, Searcher};
use zeros::Zeros;

use super::cell::Cell;
use super::entry::{Entry, Finder, trailer_bytes};
use super::machine::{Pause, State};
use super::marks::{self, Key};
use crate::{DecodeError, DecodeOptions, Decoder, Event, Part};

/// What is written for a byte that refers to lost output.
const UNKNOWN: u8 = b'?';

/// Decodes all that can be had from a damaged file, in linear time and a few MiB.
///
/// After a fault it goes on at the next member, dynamic block, stored block or flush. Bytes that
/// refer to lost output come as `?`. A valid file gives its usual output and no other finding.
///
/// ```
/// use relflate_engine::{Container, DecodeOptions, Finding, Level, Recovery, compress};
///
/// let member = compress(b"banana", Container::Gzip, Level::DEFAULT)?;
/// let file = [&member[..], b"noise", &member].concat();
/// let mut recovery = Recovery::new(&file[..], DecodeOptions::new(Container::Gzip));
/// let (mut output, mut lost) = (Vec::new(), 0);
/// while let Some(finding) = recovery.next_finding()? {
///     match finding {
///         Finding::Data(bytes) => output.extend_from_slice(bytes),
///         Finding::Loss(loss) => lost += loss.input.end - loss.input.start,
///         _ => {}
///     }
/// }
/// assert_eq!((&output[..], lost), (&b"bananabanana"[..], 5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Recovery<R, F = Deflate> {
    input: Backlog<R>,
    probe: Probe<F>,
    searcher: Searcher<F>,
    plan: Plan,
    decoder: Decoder<F>,
    /// How much input the decoder may take.
    allowed: u64,
    /// How much output came before its entry, how much is judged, and how much there is.
    base: u64,
    judged: u64,
    output_len: u64,
    unknown_len: u64,
    padding_len: u64,
    /// Of a member that was entered. Its trailer may still match, if only a header was lost.
    digest: Digest,
    /// The byte at which a run of good members starts that may still prove to be another file, stored
    /// in a raw block of ours. It cannot be once it outlasts such a block, and hardly if it
    /// ends the file.
    probation: Option<u64>,
    /// There are signs of a raw block up to this byte, so the file's end vouches for nothing there.
    raw_until: u64,
    unchecked: Range<u64>,
    due: VecDeque<Finding<'static>>,
    key: Key,
    data: Vec<u8>,
}

/// What is next, once the decoder has taken all that it may.
enum Plan {
    Probe,
    Search { damage: Damage, from: u64 },
    Resume { damage: Damage, entry: Option<Entry> },
    Fail(DecodeError),
    End,
}

/// A fault, and where the probe stood then.
#[derive(Clone)]
struct Damage {
    error: DecodeError,
    /// The first bit that may be damaged, going by the fault, and the first that was not decoded.
    suspect: u64,
    undecoded: Option<u64>,
    consumed: u64,
    raw: LastRaw,
    zeros: Zeros,
}

impl<R: Read, F: BlockFormat> Recovery<R, F> {
    /// Recovers what `inner` holds. It reads ahead, so that needs no buffer.
    pub fn new(inner: R, options: DecodeOptions<F>) -> Self {
        let decoder = options.decoder();
        Self {
            input: Backlog::new(inner),
            probe: Probe::new(&options),
            searcher: Searcher::new(Finder::new(options.format.clone(), decoder.machine.body.cpu)),
            plan: Plan::Probe,
            decoder,
            allowed: 0,
            base: 0,
            judged: 0,
            output_len: 0,
            unknown_len: 0,
            padding_len: 0,
            digest: Digest::new(options.format.container()),
            probation: None,
            raw_until: 0,
            unchecked: 0..0,
            due: VecDeque::new(),
            key: Key::new(&[], UNKNOWN),
            data: Vec::new(),
        }
    }

    /// How many bytes of the output so far are a `?` that stands for an unknown byte.
    pub fn unknown_len(&self) -> u64 {
        self.unknown_len
    }

    /// At the end, how many zeros follow the last member. They are valid padding, and no loss, but a
    /// crash can leave them too.
    pub fn padding_len(&self) -> u64 {
        self.padding_len
    }

    /// How many bytes of input it has decoded ahead so far, in vain or not.
    #[doc(hidden)] // For tests; no part of the stable interface.
    pub fn work(&self) -> u64 {
        self.probe.work
    }

    /// The next finding, or `None` at the end. An error is the reader's, or `output-limit`.
    pub fn next_finding(&mut self) -> io::Result<Option<Finding<'_>>> {
        loop {
            if let Some(finding) = self.due.pop_front() {
                return Ok(Some(finding));
            }
            if !self.decoder.pending().is_empty() {
                self.take_output();
                return Ok(Some(Finding::Data(&self.data)));
            }
            if self.follow() {
                continue;
            }
            match &self.plan {
                Plan::Probe => self.probe()?,
                Plan::Search { damage, from } => self.search(damage.clone(), *from)?,
                Plan::Resume { damage, entry } => self.resume(damage.clone(), *entry),
                Plan::Fail(_) if self.judged < self.output_len => self.doubt_the_rest(),
                Plan::End if self.judged < self.output_len && self.may_end_nested() => {
                    self.doubt_the_rest();
                }
                Plan::Fail(error) if self.unchecked.is_empty() => return Err(error.clone().into()),
                Plan::End if self.unchecked.is_empty() => return Ok(None),
                Plan::Fail(_) | Plan::End => self.report_unchecked(),
            }
        }
    }

    fn take_output(&mut self) {
        let pending = self.decoder.pending();
        self.data.clear();
        if self.decoder.machine.cell == Cell::Marked {
            self.data.resize(Cell::Marked.count_in(pending.len()), 0);
            self.key.resolve(pending, &mut self.data);
            self.unknown_len += marks::count(pending) as u64;
            self.digest.update(&self.data);
        } else {
            self.data.extend_from_slice(pending);
        }
        self.output_len += self.data.len() as u64;
        self.decoder.hand_out(usize::MAX);
    }

    /// Moves the decoder on, if it may.
    fn follow(&mut self) -> bool {
        let (at, format) = (self.decoder.total_in(), &self.decoder.machine.options.format);
        match self.decoder.outcome {
            Ok(Pause::Done) if self.decoder.machine.has_entered => {
                let after = at + trailer_bytes(format);
                if after > self.allowed {
                    return false;
                }
                let mut trailer = Cursor::from(self.input.part(at, after));
                if format.container() == Container::Raw
                    || self.digest.trailer().read(&mut trailer).is_err()
                {
                    self.doubt_the_rest();
                    self.probation = Some(after);
                } else {
                    self.decoder.machine.checked_len = self.decoder.machine.output_len;
                    end_probation(&mut self.probation, after);
                }
                self.decoder.leave(after);
            }
            Ok(Pause::Starved(_)) if at >= self.allowed => return false,
            Ok(Pause::Done) | Err(_) => return false,
            Ok(_) => {
                let is_on_probation = self.probation.is_some();
                let mut observer = |event: Event<'_, F::Header>| {
                    if let Part::Trailer(_) = event.part {
                        end_probation(&mut self.probation, event.bits.end / 8);
                    }
                };
                let input = self.input.part(at, self.allowed);
                self.decoder.feed_observed(input, is_on_probation.then_some(&mut observer));
            }
        }
        true
    }

    fn probe(&mut self) -> io::Result<()> {
        self.input.drop_before(self.decoder.total_in().min(self.allowed));
        let outcome = match self.searcher.budget.is_spent() {
            true => self.probe.advance_within_member(&mut self.input)?,
            false => self.probe.advance(&mut self.input, u64::MAX)?,
        };
        let (safe, consumed) = (self.probe.safe_bit(), self.probe.decoder.total_in());
        self.allowed = self.allowed.max(safe / 8);
        self.searcher.budget.earn(self.allowed);
        match outcome {
            Ok(false) => {}
            Ok(true) => {
                self.padding_len = consumed.saturating_sub(self.probe.track.member_end / 8);
                (self.allowed, self.plan) = (consumed, Plan::End);
            }
            Err(error) if error.reason() == OUTPUT_LIMIT => {
                (self.allowed, self.plan) = (consumed, Plan::Fail(error));
            }
            Err(error) => {
                let (machine, track) = (&self.probe.decoder.machine, &self.probe.track);
                let is_cut = error.reason() == TRUNCATED;
                let is_in_trailer = matches!(machine.state, State::Trailer) && !is_cut;
                // These faults depend on all the member's output so far.
                let suspect = match is_in_trailer || error.reason() == DISTANCE_TOO_FAR {
                    true => track.member_start,
                    false => track.landmark.start,
                };
                let undecoded = (!is_in_trailer).then(|| machine.bit.min(error.violation().bit()));
                let member_end =
                    is_in_trailer.then(|| machine.bit / 8 + trailer_bytes(&machine.options.format));
                let raw = LastRaw { data: track.raw.clone(), member_end, is_cut };
                let zeros = self.probe.zeros.clone();
                let damage = Damage { error, suspect, undecoded, consumed, raw, zeros };
                self.probe.charge(&mut self.searcher.budget, safe, track.landmark_output);
                self.plan = Plan::Search { damage, from: safe.max(8 * self.allowed) };
            }
        }
        Ok(())
    }

    fn search(&mut self, mut damage: Damage, from: u64) -> io::Result<()> {
        let is_behind = self.allowed < damage.consumed;
        self.input.drop_before(if is_behind {
            self.decoder.total_in().min(from / 8)
        } else {
            from / 8
        });
        let found = self.searcher.search(&mut self.probe, &mut self.input, from, &damage.raw)?;
        let bit = found.bit();
        let start = damage.zeros.end().max(from / 8);
        damage.zeros.note(start, self.input.part(start, bit / 8));
        self.allowed = self.allowed.max(bit.div_ceil(8).min(damage.consumed));
        self.plan = match found {
            Found::Nothing(from) if from < 8 * self.input.end() => Plan::Search { damage, from },
            Found::Nothing(_) => Plan::Resume { damage, entry: None },
            Found::Entry(entry) => Plan::Resume { damage, entry: Some(entry) },
            // Either reading may be the right one, so the output gets both.
            Found::Doubtful(entry) => {
                let raw_end = damage.raw.data.end / 8;
                self.allowed = self.allowed.max(raw_end.min(damage.consumed));
                self.raw_until = self.raw_until.max(raw_end);
                Plan::Resume { damage, entry: Some(entry) }
            }
        };
        Ok(())
    }

    fn resume(&mut self, damage: Damage, entry: Option<Entry>) {
        self.doubt_the_rest();
        // Good members with other bytes between them are what an archive of them looks like.
        if let Some(start) = self.probation
            && damage.error.reason() == TRAILING_GARBAGE
            && self.decoder.machine.checked_len > 0
        {
            self.raw_until = self.raw_until.max(start + RAW_BYTES);
        }
        let end = entry.map_or(8 * self.input.end(), Entry::bit);
        let skipped = damage.undecoded.filter(|&bit| bit <= end);
        let (cause, output_offset) = (damage.error.violation().clone(), self.output_len);
        let input = skipped.unwrap_or(damage.suspect) / 8..end.div_ceil(8);
        let (is_skipped, earliest) = (skipped.is_some(), input.start.min(damage.suspect / 8));
        // A cut needs no other explanation.
        let zeros = damage.zeros.longest().filter(|_| cause.reason() != TRUNCATED);
        let loss = Loss { cause, input, is_skipped, earliest, zeros, output_offset };
        self.due.push_back(Finding::Loss(loss));
        self.plan = if entry.is_some() { Plan::Probe } else { Plan::End };
        if let Some(entry) = entry {
            self.probe.enter(entry, &self.input, self.output_len);
            let byte = self.input.part(entry.bit() / 8, u64::MAX)[0];
            self.decoder.reenter(entry, byte, self.output_len);
            (self.base, self.allowed) = (self.output_len, entry.bit() / 8);
            self.digest = Digest::new(self.digest.container());
            self.probation = Some(entry.bit() / 8);
        }
    }

    /// Whether the last members may be those of another file, with which ours is cut off.
    fn may_end_nested(&self) -> bool {
        self.probation.is_some() && (self.padding_len > 0 || self.allowed <= self.raw_until)
    }

    /// Counts as unchecked all the output since the last good trailer that is surely ours.
    fn doubt_the_rest(&mut self) {
        let has_checksum = self.digest.container() != Container::Raw;
        let is_vouched = has_checksum && self.probation.is_none();
        let checked_len = if is_vouched { self.decoder.machine.checked_len } else { 0 };
        let start = self.judged.max(self.base + checked_len);
        if start < self.output_len {
            if start > self.unchecked.end {
                self.report_unchecked();
                self.unchecked.start = start;
            }
            self.unchecked.end = self.output_len;
        }
        self.judged = self.output_len;
    }

    fn report_unchecked(&mut self) {
        self.due.extend(
            (!self.unchecked.is_empty()).then(|| Finding::Unchecked(self.unchecked.clone())),
        );
        self.unchecked.start = self.unchecked.end;
    }
}

/// For a good trailer that ends at this byte.
fn end_probation(probation: &mut Option<u64>, byte: u64) {
    probation.take_if(|start| byte - *start > RAW_BYTES);
}

impl<R, F> fmt::Debug for Recovery<R, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recovery")
            .field("output_len", &self.output_len)
            .field("unknown_len", &self.unknown_len)
            .finish_non_exhaustive()
    }
}
