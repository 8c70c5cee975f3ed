//! The method of recovery for a block format. A `probe` runs ahead and finds the faults, and a `search` the
//! entries after them. A second decoder follows, and its output is what is handed out.

mod probe;
mod search;
mod zeros;

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, Read};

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
use crate::recover::{Account, Backlog, Driver, Finding, Loss, Method, Plan};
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
pub struct Recovery<R, F: BlockFormat = Deflate>(Driver<R, AtBlocks<F>>);

struct AtBlocks<F> {
    probe: Probe<F>,
    searcher: Searcher<F>,
    decoder: Decoder<F>,
    /// How much input the decoder may take.
    allowed: u64,
    /// How much output came before its entry.
    base: u64,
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
    key: Key,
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
        let method = AtBlocks {
            probe: Probe::new(&options),
            searcher: Searcher::new(Finder::new(options.format.clone(), decoder.machine.body.cpu)),
            decoder,
            allowed: 0,
            base: 0,
            unknown_len: 0,
            padding_len: 0,
            digest: Digest::new(options.format.container()),
            probation: None,
            raw_until: 0,
            key: Key::new(&[], UNKNOWN),
        };
        Self(Driver::new(inner, method))
    }

    /// How many bytes of the output so far are a `?` that stands for an unknown byte.
    pub fn unknown_len(&self) -> u64 {
        self.0.method.unknown_len
    }

    /// At the end, how many zeros follow the last member. They are valid padding, and no loss, but a
    /// crash can leave them too.
    pub fn padding_len(&self) -> u64 {
        self.0.method.padding_len
    }

    /// How many bytes of input it has decoded ahead so far, in vain or not.
    pub fn work(&self) -> u64 {
        self.0.method.probe.work
    }

    /// The next finding, or `None` at the end. An error is the reader's, or `output-limit`.
    pub fn next_finding(&mut self) -> io::Result<Option<Finding<'_>>> {
        self.0.next_finding()
    }
}

impl<F: BlockFormat> Method for AtBlocks<F> {
    type Damage = Damage;
    type Entry = Entry;
    type Error = DecodeError;

    fn take_output(&mut self, data: &mut Vec<u8>) {
        let pending = self.decoder.pending();
        if self.decoder.machine.cell == Cell::Marked {
            data.resize(Cell::Marked.count_in(pending.len()), 0);
            self.key.resolve(pending, data);
            self.unknown_len += marks::count(pending) as u64;
            self.digest.update(data);
        } else {
            data.extend_from_slice(pending);
        }
        self.decoder.hand_out(usize::MAX);
    }

    fn follow<R>(&mut self, backlog: &Backlog<R>, account: &mut Account) -> bool {
        let (at, format) = (self.decoder.total_in(), &self.decoder.machine.options.format);
        match self.decoder.outcome {
            Ok(Pause::Done) if self.decoder.machine.has_entered => {
                let after = at + trailer_bytes(format);
                if after > self.allowed {
                    return false;
                }
                let mut trailer = Cursor::from(backlog.part(at, after));
                if format.container() == Container::Raw
                    || self.digest.trailer().read(&mut trailer).is_err()
                {
                    account.doubt_from(self.vouched_until());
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
                let input = backlog.part(at, self.allowed);
                self.decoder.feed_observed(input, is_on_probation.then_some(&mut observer));
            }
        }
        true
    }

    fn decode<R: Read>(&mut self, backlog: &mut Backlog<R>) -> io::Result<Plan<Self>> {
        backlog.drop_before(self.decoder.total_in().min(self.allowed));
        let outcome = match self.searcher.budget.is_spent() {
            true => self.probe.advance_within_member(backlog)?,
            false => self.probe.advance(backlog, u64::MAX)?,
        };
        let (safe, consumed) = (self.probe.safe_bit(), self.probe.decoder.total_in());
        self.allowed = self.allowed.max(safe / 8);
        self.searcher.budget.earn(self.allowed);
        Ok(match outcome {
            Ok(false) => Plan::Decode,
            Ok(true) => {
                self.padding_len = consumed.saturating_sub(self.probe.track.member_end / 8);
                self.allowed = consumed;
                Plan::End
            }
            Err(error) if error.reason() == OUTPUT_LIMIT => {
                self.allowed = consumed;
                Plan::Fail(error)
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
                Plan::Search(damage, safe.max(8 * self.allowed))
            }
        })
    }

    fn search<R: Read>(
        &mut self,
        backlog: &mut Backlog<R>,
        mut damage: Damage,
        from: u64,
    ) -> io::Result<Plan<Self>> {
        let is_behind = self.allowed < damage.consumed;
        backlog.drop_before(if is_behind {
            self.decoder.total_in().min(from / 8)
        } else {
            from / 8
        });
        let found = self.searcher.search(&mut self.probe, backlog, from, &damage.raw)?;
        let bit = found.bit();
        let start = damage.zeros.end().max(from / 8);
        damage.zeros.note(start, backlog.part(start, bit / 8));
        self.allowed = self.allowed.max(bit.div_ceil(8).min(damage.consumed));
        Ok(match found {
            Found::Nothing(from) if from < 8 * backlog.end() => Plan::Search(damage, from),
            Found::Nothing(_) => Plan::Resume(damage, None),
            Found::Entry(entry) => Plan::Resume(damage, Some(entry)),
            // Either reading may be the right one, so the output gets both.
            Found::Doubtful(entry) => {
                let raw_end = damage.raw.data.end / 8;
                self.allowed = self.allowed.max(raw_end.min(damage.consumed));
                self.raw_until = self.raw_until.max(raw_end);
                Plan::Resume(damage, Some(entry))
            }
        })
    }

    fn resume<R>(
        &mut self,
        backlog: &Backlog<R>,
        damage: Damage,
        entry: Option<Entry>,
        output_offset: u64,
    ) -> Loss {
        // Good members with other bytes between them are what an archive of them looks like.
        if let Some(start) = self.probation
            && damage.error.reason() == TRAILING_GARBAGE
            && self.decoder.machine.checked_len > 0
        {
            self.raw_until = self.raw_until.max(start + RAW_BYTES);
        }
        let end = entry.map_or(8 * backlog.end(), Entry::bit);
        let skipped = damage.undecoded.filter(|&bit| bit <= end);
        let cause = damage.error.violation().clone();
        let input = skipped.unwrap_or(damage.suspect) / 8..end.div_ceil(8);
        let (is_skipped, earliest) = (skipped.is_some(), input.start.min(damage.suspect / 8));
        // A cut needs no other explanation.
        let zeros = damage.zeros.longest().filter(|_| cause.reason() != TRUNCATED);
        if let Some(entry) = entry {
            self.probe.enter(entry, backlog, output_offset);
            let byte = backlog.part(entry.bit() / 8, u64::MAX)[0];
            self.decoder.reenter(entry, byte, output_offset);
            (self.base, self.allowed) = (output_offset, entry.bit() / 8);
            self.digest = Digest::new(self.digest.container());
            self.probation = Some(entry.bit() / 8);
        }
        Loss { cause, input, is_skipped, earliest, zeros, output_offset }
    }

    /// It is the end of the last good trailer that is surely ours.
    fn vouched_until(&self) -> u64 {
        let has_checksum = self.digest.container() != Container::Raw;
        let is_vouched = has_checksum && self.probation.is_none();
        self.base + if is_vouched { self.decoder.machine.checked_len } else { 0 }
    }

    /// The last members may be those of another file, with which ours is cut off.
    fn ends_in_doubt(&self) -> bool {
        self.probation.is_some() && (self.padding_len > 0 || self.allowed <= self.raw_until)
    }

    fn io_error(error: DecodeError) -> io::Error {
        error.into()
    }
}

/// For a good trailer that ends at this byte.
fn end_probation(probation: &mut Option<u64>, byte: u64) {
    probation.take_if(|start| byte - *start > RAW_BYTES);
}

impl<R, F: BlockFormat> fmt::Debug for Recovery<R, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recovery")
            .field("output_len", &self.0.output_len())
            .field("unknown_len", &self.0.method.unknown_len)
            .finish_non_exhaustive()
    }
}
