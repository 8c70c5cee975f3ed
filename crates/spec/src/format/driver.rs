//! Runs any format's rules without a tree, on input in pieces.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use super::event::Event;
use super::fast::Cpu;
use super::journal::Journal;
use super::output::{Checkpoint, Outlet};
use super::passage::{Arrival, Passage};
use super::producer::Producer;
use super::reading::{Entries, Halt, Reading, Run, Scope};
use super::whole::{WholeFile, garbage_at};
use crate::backref::window::Buffer;
use crate::reason::{TRAILING_GARBAGE, TRUNCATED};
use crate::trace::Trace;
use crate::{BitOrder, Cursor, Incomplete, Violation};

/// One call makes at least and at most about so much output. Less would not repay the way back to
/// where it paused, and more would leave the cache.
const LEAST_OUTPUT: usize = 32 << 10;
const MOST_OUTPUT: usize = 128 << 10;

/// A whole file of up to this size is decoded without a pause.
const UNBROKEN_BYTES: usize = 256 << 10;

/// How much new input is at least joined to kept bytes, to finish the field that they start.
const LEAST_JOINED: usize = 64;

/// A field that cannot tell how much it lacks is read again as input comes, but in all no more than
/// so many times its size, and so many bytes.
const REREADS: u64 = 8;
const FREE_REREAD_BYTES: u64 = 1 << 20;

/// Rules of any type.
pub(super) trait Rules: Send + Sync {
    fn read(&self, reading: &mut Reading<'_, '_>) -> Result<(), Halt>;
}

impl<P: Producer + Send + Sync, C: Cpu> Rules for WholeFile<P, C> {
    fn read(&self, reading: &mut Reading<'_, '_>) -> Result<(), Halt> {
        self.rules.read(reading, self.cpu).map(drop)
    }
}

/// What a [`Driver`] is waiting for, once its pending output has been handed out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    /// More input, or to be told that there is none.
    Input,
    /// Only to be fed again, with or without more input.
    Call,
    /// Nothing, for the file has ended.
    Nothing,
}

#[derive(Clone)]
enum State {
    /// With what has to arrive first, unless it has.
    Starved(Option<Incomplete>),
    Paused,
    /// The rules have ended, and so should the input.
    AtEnd,
    Done,
    Failed(Violation),
}

/// What one call is given beside its input.
#[derive(Clone, Copy, Default)]
struct Extras<'a> {
    observer: Option<&'a dyn Fn(Event<'_>)>,
    adopted: Option<(&'a Passage, &'a [u8])>,
    is_last: bool,
    /// Whether it has to run to the end, with no pause.
    is_unbroken: bool,
}

/// The one decoder of every format. It does no I/O and builds no tree. Most programs use it through
/// `relflate_engine::format`, which adds slices, `std::io` and threads.
///
/// **Its law:** however the input is cut, the output and the violation are those of
/// [`WholeFile::resolve`]. It holds the window, what is withheld, and of the input one field or region.
///
/// ```
/// use relflate_spec::format::*;
///
/// let mut driver = WholeFile::new(many(literals(2)), BitOrder::LsbFirst).driver();
/// assert_eq!(driver.feed(b"abc", usize::MAX), 3);
/// assert_eq!((driver.pending(), driver.need()), (&b"abc"[..], Ok(Need::Input)));
/// driver.finish();
/// assert_eq!(driver.need().unwrap_err().reason().id(), "truncated");
/// ```
#[derive(Clone)]
pub struct Driver<'w> {
    rules: Arc<dyn Rules>,
    packing: BitOrder,
    run: Run<'w>,
    state: State,
    /// The first bit that is still needed.
    position: u64,
    /// How many bytes it has taken, and the last of them, from the one at `position` or before.
    consumed: u64,
    kept: Vec<u8>,
    /// How many bytes have been read in vain from `position` on.
    reread: u64,
    handed_out: u64,
    keeps_all: bool,
    /// Where it stood before it was told that the input had ended.
    before_end: Option<(Journal, Checkpoint, u64, State)>,
    is_closed: bool,
}

impl<P: Producer + Send + Sync + 'static, C: Cpu> WholeFile<P, C> {
    /// A decoder for it.
    pub fn driver(self) -> Driver<'static> {
        let output = Outlet::new(Buffer::Own(Vec::new()), self.max_output, self.max_window);
        let packing = self.packing;
        Driver::new(Arc::new(self), packing, output)
    }
}

impl<'w> Driver<'w> {
    pub(super) fn new(rules: Arc<dyn Rules>, packing: BitOrder, output: Outlet<'w>) -> Self {
        Self {
            rules,
            packing,
            run: Run::new(output, false),
            state: State::Starved(None),
            position: 0,
            consumed: 0,
            kept: Vec::new(),
            reread: 0,
            handed_out: 0,
            keeps_all: false,
            before_end: None,
            is_closed: false,
        }
    }

    /// A new one with the same rules and limits, whose window is `buffer`. All its output stays there,
    /// and more is the violation `output-limit`. It may write anything after the output.
    pub fn afresh_in<'b>(&self, buffer: &'b mut [u8]) -> Driver<'b> {
        let (max_output, max_window) = self.run.output.limits();
        let max_output = max_output.min(buffer.len() as u64);
        let output = Outlet::new(Buffer::Lent(buffer), max_output, max_window);
        Driver::new(self.rules.clone(), self.packing, output).keeping_all()
    }

    /// Has a new one keep all its output, for [`into_output`](Self::into_output).
    #[must_use]
    pub fn keeping_all(self) -> Self {
        Self { keeps_all: true, ..self }
    }

    /// Sets the output limit of a new one.
    #[must_use]
    pub fn max_output(mut self, bytes: u64) -> Self {
        self.run.output = Outlet::new(Buffer::Own(Vec::new()), bytes, self.run.output.limits().1);
        self
    }

    /// Has a new one take its first byte of input for the one that holds this bit, and start there.
    #[must_use]
    pub fn starting_at(self, bit: u64) -> Self {
        Self { position: bit, consumed: bit / 8, ..self }
    }

    /// Has it pause at each [entry point](super::entry_point), and keep a [`Passage`] of each.
    #[must_use]
    pub fn reporting_entries(mut self) -> Self {
        self.run.entries = Some(Entries::default());
        self
    }

    /// Decodes until about `wanted` bytes are pending, or it can go no further. It returns how many
    /// bytes of `input` it took: pass the others again. It takes all of them unless it is left in need
    /// of something else than input.
    pub fn feed(&mut self, input: &[u8], wanted: usize) -> usize {
        self.feed_with(input, wanted, Extras::default())
    }

    /// [`feed`](Self::feed), which shows all that it reads to `observer`, and is far slower.
    pub fn feed_observed(&mut self, input: &[u8], observer: &dyn Fn(Event<'_>)) -> usize {
        self.feed_with(input, 0, Extras { observer: Some(observer), ..Extras::default() })
    }

    /// At an [`arrival`](Self::arrival), offers it another decoder's passage with the bytes of its
    /// output. If that is from the same place and rule, it will pass over the passage's input.
    pub fn adopt(&mut self, passage: &Passage, output: &[u8]) {
        self.feed_with(&[], 0, Extras { adopted: Some((passage, output)), ..Extras::default() });
    }

    /// For a new one that [keeps all](Self::keeping_all): decodes a whole file, and hands out its output.
    pub fn decode_all(&mut self, file: &[u8]) -> Result<(), Violation> {
        // Pauses let checksums work in the cache, and a short file does better without a journal.
        let extras = Extras {
            is_last: true,
            is_unbroken: file.len() <= UNBROKEN_BYTES,
            ..Extras::default()
        };
        self.consumed = file.len() as u64;
        while let Need::Input | Need::Call = self.need()? {
            self.make_room(usize::MAX);
            self.run(&file[(self.position / 8) as usize..], extras);
            self.hand_out(usize::MAX);
        }
        Ok(())
    }

    /// Says that the input has ended. It may still need calls, to make output.
    pub fn finish(&mut self) {
        self.finish_with(Extras::default());
    }

    /// [`finish`](Self::finish) for a decoder that is [observed](Self::feed_observed).
    pub fn finish_observed(&mut self, observer: &dyn Fn(Event<'_>)) {
        self.finish_with(Extras { observer: Some(observer), ..Extras::default() });
    }

    fn finish_with(&mut self, extras: Extras<'_>) {
        if !self.is_closed && matches!(self.state, State::Starved(_) | State::Paused | State::AtEnd)
        {
            self.make_room(0);
            let (journal, output) = (self.run.journal.clone(), self.run.output.checkpoint());
            self.before_end = Some((journal, output, self.position, self.state.clone()));
            self.is_closed = true;
            self.run_kept(extras);
        }
    }

    /// Takes back a [`finish`](Self::finish) that found the input cut short, for it may go on after all.
    /// Returns whether it could: not if that has made output.
    pub fn expect_more(&mut self) -> bool {
        let is_cut = matches!(&self.state, State::Failed(fault) if fault.reason() == TRUNCATED);
        let len = self.run.output.len();
        let Some((journal, output, position, state)) =
            self.before_end.take_if(|(_, output, ..)| is_cut && output.len == len)
        else {
            return false;
        };
        self.run.output.go_back(&output);
        (self.run.journal, self.position, self.state) = (journal, position, state);
        self.is_closed = false;
        true
    }

    /// What it is waiting for, or the fault that follows its pending output.
    pub fn need(&self) -> Result<Need, Violation> {
        match &self.state {
            State::Starved(_) | State::AtEnd => Ok(Need::Input),
            State::Paused => Ok(Need::Call),
            State::Done => Ok(Need::Nothing),
            State::Failed(fault) => Err(fault.clone()),
        }
    }

    /// The output that is decoded and not handed out.
    pub fn pending(&self) -> &[u8] {
        self.run.output.window.part(self.handed_out..self.run.output.released())
    }

    /// Marks up to `count` pending bytes as taken.
    pub fn hand_out(&mut self, count: usize) {
        self.handed_out += count.min(self.pending().len()) as u64;
    }

    /// How many bytes of input it has taken.
    pub fn total_in(&self) -> u64 {
        self.consumed
    }

    /// How many bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.handed_out
    }

    /// The first bit of the input that it has not passed.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// How much of the output no later fault can cast doubt on: it has passed a checksum, or its entry
    /// point's relation has ended.
    pub fn settled_len(&self) -> u64 {
        match &self.state {
            State::Failed(fault) if fault.reason() == TRAILING_GARBAGE => self.run.output.len(),
            State::AtEnd | State::Done => self.run.output.len(),
            _ => self.run.output.marks.settled,
        }
    }

    /// The length of the output when a checksum last passed.
    pub fn checked_len(&self) -> u64 {
        self.run.output.marks.checked
    }

    /// Whether a checksum over the latest byte of output may be the next thing that it reads.
    pub fn may_be_closing(&self) -> bool {
        matches!(self.state, State::Paused) || self.run.output.marks.summed == self.run.output.len()
    }

    /// All its output, if it [keeps all](Self::keeping_all) in a buffer of its own.
    pub fn into_output(self) -> Vec<u8> {
        let released = self.run.output.released() as usize;
        let mut output =
            if self.keeps_all { self.run.output.window.into_bytes() } else { Vec::new() };
        output.truncate(released);
        output
    }

    /// The entry point at which it has paused, if it [reports](Self::reporting_entries) them.
    pub fn arrival(&self) -> Option<&Arrival> {
        self.run.entries.as_ref()?.arrival.as_ref()
    }

    /// The hazards that it has met so far.
    pub fn hazards(&self) -> &super::MetHazards {
        &self.run.output.hazards
    }

    /// Takes the passages that it has kept so far.
    pub fn take_passages(&mut self) -> Vec<Passage> {
        self.run.entries.as_mut().map(|it| core::mem::take(&mut it.passages)).unwrap_or_default()
    }

    /// How many passages it has [adopted](Self::adopt).
    pub fn adopted(&self) -> u64 {
        self.run.entries.as_ref().map_or(0, |entries| entries.adopted)
    }

    /// How many bytes of output it has made, withheld ones included.
    pub fn made(&self) -> u64 {
        self.run.output.len()
    }

    /// The sum of the [`effort`](super::effort) that its rules have announced.
    pub fn effort(&self) -> u64 {
        self.run.effort.spent
    }

    /// Has it refuse an [`effort`](super::effort) of more than `ratio` for each byte of input.
    pub fn limit_effort(&mut self, ratio: u64) {
        self.run.effort.max_ratio = ratio;
    }

    fn make_room(&mut self, wanted: usize) {
        if !self.keeps_all && !self.is_closed {
            self.run.output.window.make_room(self.handed_out);
        }
        self.run.goal = self.handed_out + wanted.clamp(LEAST_OUTPUT, MOST_OUTPUT) as u64;
    }

    fn feed_with(&mut self, input: &[u8], wanted: usize, extras: Extras<'_>) -> usize {
        if matches!(self.state, State::Done | State::Failed(_)) {
            return 0;
        }
        if self.is_closed {
            // It has paused since, so there is no going back.
            (self.before_end, self.is_closed) = (None, false);
            self.make_room(wanted);
            self.is_closed = true;
            self.run_kept(extras);
            return 0;
        }
        self.make_room(wanted);
        let start = self.consumed;
        // Join input to the kept bytes until the reading has left them behind.
        while self.position / 8 < start {
            let joined = (self.consumed - start) as usize;
            let needed = match &self.state {
                State::Starved(Some(want)) => want.needed_bits().div_ceil(8),
                _ => 0,
            };
            let count =
                needed.max(joined.max(LEAST_JOINED) as u64).min((input.len() - joined) as u64);
            let (more, wanted_until) =
                (&input[joined..][..count as usize], self.consumed + needed.min(count));
            self.join(more);
            if self.is_worth_a_try(more) {
                self.run_kept(extras);
            }
            if !matches!(self.state, State::Starved(_)) {
                // Joined bytes that it has neither asked for nor touched go back to the caller.
                let end = wanted_until.max(self.position.div_ceil(8));
                self.kept.truncate(self.kept.len() - (self.consumed - end) as usize);
                self.consumed = end;
            }
            if !matches!(self.state, State::Starved(_))
                || self.consumed - start == input.len() as u64
            {
                return (self.consumed - start) as usize;
            }
        }
        let index = |position: u64| (position / 8 - start) as usize;
        self.run(&input[index(self.position)..], extras);
        let count = match self.state {
            State::Starved(_) => input.len(),
            _ => input.len().min((self.position.div_ceil(8) - start) as usize),
        };
        self.kept.clear();
        self.kept.extend_from_slice(&input[index(self.position)..count]);
        self.consumed = start + count as u64;
        count
    }

    /// How many of the kept bytes lie behind it.
    fn spent(&self) -> usize {
        self.kept.len() - (self.consumed - self.position / 8) as usize
    }

    fn join(&mut self, more: &[u8]) {
        if self.spent() >= self.kept.len() / 2 {
            self.kept.drain(..self.spent());
        }
        self.kept.extend_from_slice(more);
        self.consumed += more.len() as u64;
    }

    /// Takes note of new input, and says whether reading again would be neither vain nor too dear.
    fn is_worth_a_try(&mut self, more: &[u8]) -> bool {
        let State::Starved(wanted) = &mut self.state else { return true };
        wanted.take_if(|want| want.is_relieved_by(more));
        let unread = self.consumed - self.position / 8;
        wanted.is_none() && self.reread <= REREADS * unread + FREE_REREAD_BYTES
    }

    fn run_kept(&mut self, extras: Extras<'_>) {
        let (spent, kept) = (self.spent(), core::mem::take(&mut self.kept));
        self.run(&kept[spent..], Extras { is_last: self.is_closed, ..extras });
        self.kept = kept;
    }

    /// `input` starts with the byte at `position`.
    fn run(
        &mut self,
        input: &[u8],
        Extras { observer, adopted, is_last, is_unbroken }: Extras<'_>,
    ) {
        let (start, trace) = (self.position, Trace::default());
        let cursor = Cursor::new(input, self.packing).skipped(start % 8).starting_at(start);
        let cursor = if observer.is_some() { cursor.traced(&trace) } else { cursor };
        let end = start + cursor.remaining();
        if !matches!(self.state, State::AtEnd) {
            self.run.journal.rewind();
            self.run.entries.iter_mut().for_each(|entries| entries.arrival = None);
            let scope = Scope { observer, adopted, ..Scope::new(is_last, !is_unbroken) };
            let mut reading = Reading { input: cursor, run: &mut self.run, scope };
            let result = self.rules.read(&mut reading);
            self.position = reading.input.position();
            self.state = match result {
                Ok(()) => State::AtEnd,
                Err(Halt::Pause) => State::Paused,
                Err(Halt::NeedsInput(want)) if !is_last => State::Starved(Some(want)),
                Err(halt) => State::Failed(halt.into_stop().into()),
            };
        }
        self.reread = if self.position == start { self.reread + input.len() as u64 } else { 0 };
        match self.state {
            State::AtEnd if end - self.position >= 8 => {
                self.state = State::Failed(garbage_at(self.position.div_ceil(8)));
            }
            State::AtEnd if is_last => self.state = State::Done,
            _ => {}
        }
    }
}

impl fmt::Debug for Driver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Driver")
            .field("total_in", &self.consumed)
            .field("total_out", &self.handed_out)
            .field("need", &self.need())
            .finish_non_exhaustive()
    }
}
