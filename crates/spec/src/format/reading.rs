//! The careful reading of a producer, which finds every violation and can halt at any step.

use alloc::vec::Vec;
use core::ops::Range;

use super::ahead::{Ahead, Subject};
use super::event::{Event, Origin};
use super::journal::{Erased, Journal, Keep};
use super::output::Outlet;
use super::passage::{Arrival, Passage};
use super::range::Decoder;
use crate::reason::WRONG_MEDIUM;
use crate::{Cursor, Incomplete, Meaningful, Rule, Span, Stop, Violation, trace};

/// Why a reading returns early.
#[derive(Debug)]
pub enum Halt {
    Fault(Violation),
    NeedsInput(Incomplete),
    /// Output is due, or there is an entry point to tell of.
    Pause,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::No(violation) => Self::Fault(violation),
            Stop::Incomplete(want) => Self::NeedsInput(want),
        }
    }
}

impl From<Violation> for Halt {
    fn from(violation: Violation) -> Self {
        Self::Fault(violation)
    }
}

impl Halt {
    #[cold]
    pub(super) fn inside(self, path: &[Rule]) -> Self {
        let inside = |stop: Stop| path.iter().rev().fold(stop, |stop, &rule| stop.inside(rule));
        match self {
            Self::Fault(violation) => inside(violation.into()).into(),
            Self::NeedsInput(want) => inside(want.into()).into(),
            Self::Pause => Self::Pause,
        }
    }

    /// For a reading that was given no reason to pause.
    pub(super) fn into_stop(self) -> Stop {
        match self {
            Self::Fault(violation) => violation.into(),
            Self::NeedsInput(want) => want.into(),
            Self::Pause => unreachable!("a reading pauses only at a goal or for entry points"),
        }
    }
}

/// What a reading keeps from one call to the next.
#[derive(Clone)]
pub(super) struct Run<'w> {
    pub journal: Journal,
    pub output: Outlet<'w>,
    pub keeps_tree: bool,
    /// It pauses once the output has come to this offset.
    pub goal: u64,
    /// `None` unless someone wants to know of entry points.
    pub entries: Option<Entries>,
    pub effort: Effort,
    /// The range coder that the reading is in. Between calls, the journal has it.
    pub coder: Option<Decoder>,
}

#[derive(Clone, Default)]
pub(super) struct Entries {
    /// The one at which the reading has paused.
    pub arrival: Option<Arrival>,
    /// Those that it has read from and left again.
    pub passages: Vec<Passage>,
    /// How many it has taken over from other decoders.
    pub adopted: u64,
}

/// The work that rules have announced with [`effort`](super::effort).
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub spent: u64,
    /// The most that is allowed for each byte of input.
    pub max_ratio: u64,
}

impl<'w> Run<'w> {
    pub fn new(output: Outlet<'w>, keeps_tree: bool) -> Self {
        let (journal, effort) = (Journal::default(), Effort { spent: 0, max_ratio: u64::MAX });
        Self { journal, output, keeps_tree, goal: u64::MAX, entries: None, effort, coder: None }
    }
}

/// What holds for the part of the input that is being read.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    /// Whether no more input will come.
    pub is_closed: bool,
    /// Whether it may halt and go on later. If not, the journal is not kept.
    pub can_resume: bool,
    /// Whether all the input has to be read here, so that none can be left to another decoder.
    pub needs_input: bool,
    /// In a backward stream: the bit of the file from which positions count down.
    pub top: Option<u64>,
    pub observer: Option<&'a dyn Fn(Event<'_>)>,
    /// Whether the output has yet to be transformed, so that the observer does not get it.
    pub is_transformed: bool,
    /// What another decoder has made of the entry point at which the reading has paused.
    pub adopted: Option<(&'a Passage, &'a [u8])>,
}

impl Scope<'_> {
    pub fn new(is_closed: bool, can_resume: bool) -> Self {
        let (needs_input, is_transformed) = (false, false);
        Self {
            is_closed,
            can_resume,
            needs_input,
            top: None,
            observer: None,
            is_transformed,
            adopted: None,
        }
    }
}

/// One call's reading. After a halt, `input` stands at the first bit that is still needed.
pub struct Reading<'a, 'w> {
    pub(super) input: Cursor<'a>,
    pub(super) run: &'a mut Run<'w>,
    pub(super) scope: Scope<'a>,
}

impl Reading<'_, '_> {
    /// The bit at which the next step starts.
    #[inline]
    pub(super) fn position(&self) -> u64 {
        self.run.journal.replayed_position().unwrap_or(self.input.position())
    }

    /// Runs a step that later steps follow. A replay gets its result again.
    pub(super) fn once<T: Keep>(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let index = self.scope.can_resume.then(|| self.run.journal.enter(self.input.position()));
        let kept = index.and_then(|index| self.run.journal.slot(index).as_ref()?.get::<T>());
        if let Some(result) = kept {
            return Ok(result.clone());
        }
        let result = step(self)?;
        if let Some(index) = index {
            self.run.journal.truncate(index + 1);
            *self.run.journal.slot(index) = Some(Erased::new(result.clone()));
        }
        Ok(result)
    }

    /// Runs a last step, whose state starts as `start` and outlasts any halt.
    pub(super) fn resumable<S: Keep, T>(
        &mut self,
        start: impl FnOnce(&mut Self) -> S,
        step: impl FnOnce(&mut Self, &mut S) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let index = self.scope.can_resume.then(|| self.run.journal.enter(self.input.position()));
        let kept = index.and_then(|index| self.run.journal.slot(index).take()?.take());
        let mut state = kept.unwrap_or_else(|| start(self));
        let result = step(self, &mut state);
        match (index, &result) {
            (Some(index), Ok(_)) => self.run.journal.truncate(index),
            (Some(index), Err(_)) => *self.run.journal.slot(index) = Some(Erased::new(state)),
            (None, _) => {}
        }
        result
    }

    /// Reads a field that makes no output. If input is missing, it is read again from its start.
    #[inline]
    pub(super) fn field<R: Meaningful>(
        &mut self,
        relation: &R,
    ) -> Result<(R::Value, R::Meaning), Halt> {
        let mut input = self.input;
        let answer = relation.read_meaning(&mut input);
        self.conclude_field(&input, answer.as_ref().err());
        Ok(answer?)
    }

    /// Moves to where `input` has got in a field, unless that has stopped.
    pub(super) fn conclude_field(&mut self, input: &Cursor<'_>, stop: Option<&Stop>) {
        match (stop, self.scope.observer) {
            (Some(Stop::Incomplete(_)), Some(_)) if !self.scope.is_closed => {
                self.input.forget_since(0);
            }
            _ => self.show_trace(),
        }
        if stop.is_none() {
            self.input.catch_up(input);
        }
    }

    pub(super) fn sees(&self, ahead: Ahead) -> Result<bool, Halt> {
        match (ahead.0, &self.run.coder) {
            (Subject::Input(bits), None) => {
                match self.scope.is_closed || self.input.remaining() >= bits.count() {
                    true => Ok(bits.holds(self.input)),
                    false => Err(Halt::NeedsInput(self.input.wanting(bits.count()))),
                }
            }
            (Subject::Output, _) => Ok(self.run.output.len() < self.run.output.stated_end),
            (Subject::Code, Some(coder)) => Ok(coder.code() != 0),
            _ => Err(Violation::from(WRONG_MEDIUM).offset_by(self.input.position()).into()),
        }
    }

    /// A count that grows with every bit or decision that is read.
    #[inline]
    pub(super) fn progress(&self) -> u64 {
        self.input.position() + self.run.coder.as_ref().map_or(0, Decoder::decisions)
    }

    /// The offset in the output at which it has to pause.
    #[inline]
    pub(super) fn goal(&self) -> u64 {
        let may_pause = self.scope.can_resume && self.run.output.marks.withheld.is_none();
        if may_pause { self.run.goal } else { u64::MAX }
    }

    /// How many bytes it may make before it pauses, which is at least one.
    #[inline]
    pub(super) fn room(&self) -> Result<u64, Halt> {
        self.goal().checked_sub(self.run.output.len()).filter(|&room| room > 0).ok_or(Halt::Pause)
    }

    /// Adds to the cursor's trace, if it has one, unless this is a replay.
    #[inline]
    pub(super) fn note(&self, event: impl FnOnce() -> trace::Event) {
        if self.input.trace().is_some() && self.run.journal.replayed_position().is_none() {
            self.input.note(event);
            self.show_trace();
        }
    }

    pub(super) fn enter(&self, rule: Rule) {
        self.note(|| trace::Event::Entered(rule, self.position()));
    }

    pub(super) fn leave(&self, rule: Rule, start: u64) {
        self.note(|| trace::Event::Left(Span { rule, bits: start..self.position() }));
    }

    /// Where these bits lie in the file.
    pub(super) fn placed(&self, bits: Range<u64>) -> Range<u64> {
        self.scope.top.map_or(bits.clone(), |top| top - bits.end..top - bits.start)
    }

    #[inline]
    pub(super) fn show<'e>(&self, event: impl FnOnce() -> Event<'e>) {
        if let (Some(observer), None) = (self.scope.observer, self.run.journal.replayed_position())
        {
            observer(event());
        }
    }

    /// Shows the output from this offset on.
    #[inline]
    pub(super) fn show_output(&self, offset: u64, origin: Origin) {
        if offset < self.run.output.len() && !self.scope.is_transformed {
            self.show(|| Event::Output(self.run.output.since(offset), origin));
        }
    }

    /// The same for output that comes while a halted rule waits in the journal.
    pub(super) fn show_late_output(&self, offset: u64, origin: Origin) {
        let is_shown = offset < self.run.output.len() && !self.scope.is_transformed;
        if let Some(observer) = self.scope.observer.filter(|_| is_shown) {
            observer(Event::Output(self.run.output.since(offset), origin));
        }
    }

    /// Moves the cursor's trace to the observer, if there is one.
    fn show_trace(&self) {
        let Some(trace) = self.scope.observer.and(self.input.trace()) else { return };
        for event in trace.borrow_mut().drain(..) {
            if let Some(event) = Event::of(&event, |bits| self.placed(bits)) {
                self.show(|| event);
            }
        }
    }
}
