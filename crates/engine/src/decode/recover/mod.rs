//! Decoding that goes on after damage. A `probe` runs ahead and finds the faults and the entries
//! after them. A second decoder follows, and its output is what is handed out.

mod backlog;
mod finding;
mod probe;
mod zeros;

use alloc::{collections::VecDeque, vec::Vec};
use core::{fmt, ops::Range};
use std::io::{self, Read};

use backlog::Backlog;
pub use finding::{Finding, Loss};
use probe::Probe;
use relflate_spec::block::BlockFormat;
use relflate_spec::container::{Container, Digest};
use relflate_spec::deflate::Deflate;
use relflate_spec::reason::{OUTPUT_LIMIT, TRUNCATED};
use relflate_spec::{Cursor, Decide};

use super::cell::Cell;
use super::entry::{Entry, trailer_bytes};
use super::machine::{Pause, State};
use super::marks::{self, Key};
use crate::{DecodeError, DecodeOptions, Decoder};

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
    plan: Plan,
    decoder: Decoder<F>,
    /// How much input the decoder may take.
    allowed: u64,
    /// How much output came before its entry, how much is judged, and how much there is.
    base: u64,
    judged: u64,
    output_len: u64,
    unknown_len: u64,
    /// Of a member that was entered. Its trailer may still match, if only a header was lost.
    digest: Digest,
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
    zeros: Option<Range<u64>>,
}

impl<R: Read, F: BlockFormat> Recovery<R, F> {
    /// Recovers what `inner` holds. It reads ahead, so that needs no buffer.
    pub fn new(inner: R, options: DecodeOptions<F>) -> Self {
        Self {
            input: Backlog::new(inner),
            probe: Probe::new(&options),
            plan: Plan::Probe,
            decoder: options.decoder(),
            allowed: 0,
            base: 0,
            judged: 0,
            output_len: 0,
            unknown_len: 0,
            digest: Digest::new(options.format.container()),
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
                }
                self.judged = self.output_len;
                self.decoder.leave(after);
            }
            Ok(Pause::Starved(_)) if at >= self.allowed => return false,
            Ok(Pause::Done) | Err(_) => return false,
            Ok(_) => _ = self.decoder.feed(self.input.part(at, self.allowed)),
        }
        true
    }

    fn probe(&mut self) -> io::Result<()> {
        // The last byte of a stretch may hold the next entry's first bit.
        self.input.drop_before(self.decoder.total_in().min(self.allowed).saturating_sub(1));
        let outcome = self.probe.advance(&mut self.input, u64::MAX)?;
        let (safe, consumed) = (self.probe.safe_bit(), self.probe.decoder.total_in());
        self.allowed = self.allowed.max(safe / 8);
        match outcome {
            Ok(false) => {}
            Ok(true) => (self.allowed, self.plan) = (consumed, Plan::End),
            Err(error) if error.reason() == OUTPUT_LIMIT => {
                (self.allowed, self.plan) = (consumed, Plan::Fail(error));
            }
            Err(error) => {
                let machine = &self.probe.decoder.machine;
                let (suspect, undecoded) = match machine.state {
                    State::Trailer if error.reason() != TRUNCATED => {
                        (self.probe.member_start, None)
                    }
                    _ => (safe, Some(machine.bit.min(error.violation().bit()))),
                };
                // A cut needs no other explanation.
                let zeros = self.probe.zeros.longest().filter(|_| error.reason() != TRUNCATED);
                let damage = Damage { error, suspect, undecoded, consumed, zeros };
                self.plan = Plan::Search { damage, from: safe.max(8 * self.allowed) };
            }
        }
        Ok(())
    }

    fn search(&mut self, damage: Damage, from: u64) -> io::Result<()> {
        let is_behind = self.allowed < damage.consumed;
        self.input.drop_before(if is_behind {
            self.decoder.total_in().min(from / 8)
        } else {
            from / 8
        });
        let found = self.probe.search(&mut self.input, from)?;
        let (Ok(bit) | Err(bit)) = found.map(Entry::bit);
        self.allowed = self.allowed.max(bit.div_ceil(8).min(damage.consumed));
        self.plan = match found {
            Err(from) if from < 8 * self.input.end() => Plan::Search { damage, from },
            found => Plan::Resume { damage, entry: found.ok() },
        };
        Ok(())
    }

    fn resume(&mut self, damage: Damage, entry: Option<Entry>) {
        self.doubt_the_rest();
        let end = entry.map_or(8 * self.input.end(), Entry::bit);
        let skipped = damage.undecoded.filter(|&bit| bit <= end);
        let (cause, output_offset) = (damage.error.violation().clone(), self.output_len);
        let input = skipped.unwrap_or(damage.suspect) / 8..end.div_ceil(8);
        let (is_skipped, earliest) = (skipped.is_some(), input.start.min(damage.suspect / 8));
        let loss = Loss { cause, input, is_skipped, earliest, zeros: damage.zeros, output_offset };
        self.due.push_back(Finding::Loss(loss));
        self.plan = if entry.is_some() { Plan::Probe } else { Plan::End };
        if let Some(entry) = entry {
            self.probe.enter(entry, &self.input, self.output_len);
            let byte = self.input.part(entry.bit() / 8, u64::MAX)[0];
            self.decoder.reenter(entry, byte, self.output_len);
            (self.base, self.allowed) = (self.output_len, entry.bit() / 8);
            self.digest = Digest::new(self.digest.container());
        }
    }

    /// Counts as unchecked all the output since the last good trailer.
    fn doubt_the_rest(&mut self) {
        let start = self.judged.max(self.base + self.decoder.machine.checked_len);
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

impl<R, F> fmt::Debug for Recovery<R, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recovery")
            .field("output_len", &self.output_len)
            .field("unknown_len", &self.unknown_len)
            .finish_non_exhaustive()
    }
}
