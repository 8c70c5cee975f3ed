//! What a traced cursor takes note of, for listings and for the law kit.

use alloc::vec::Vec;
use core::{cell::RefCell, ops::Range, panic::Location};

use crate::{Cursor, Rule, Span};

/// Where in the user's source a guard or a branch stands.
pub type Site = &'static Location<'static>;

/// A part that a closure may choose: which side, of what type, and where it stands if that is known.
pub(crate) type Alternative = (&'static str, &'static str, Option<Site>);

pub(crate) type Trace = RefCell<Vec<Event>>;

/// A listing shows no more of a run of bytes.
pub(crate) const SHOWN_BYTES: usize = 16;

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "quickcheck"), allow(dead_code))]
pub(crate) enum Event {
    Entered(Rule, u64),
    Left(Span),
    Number(i128),
    /// The first bytes of a run, and how many it has.
    Bytes(Vec<u8>, usize),
    Offered(Site),
    Passed(Site),
    #[cfg(feature = "format")]
    Chose(crate::format::Choice),
    #[cfg(feature = "quickcheck")]
    Met(Alternative, bool),
}

/// Takes plain values, not the cursor, so that callers can keep the cursor in registers.
#[cold]
#[inline(never)]
fn note(trace: &Trace, event: Event) {
    trace.borrow_mut().push(event);
}

impl Cursor<'_> {
    #[inline(always)]
    pub(crate) fn note(&self, event: impl FnOnce() -> Event) {
        if let Some(trace) = self.trace() {
            note(trace, event());
        }
    }

    #[inline(always)]
    pub(crate) fn note_number(&self, number: impl Into<i128>) {
        self.note(|| Event::Number(number.into()));
    }

    #[inline(always)]
    pub(crate) fn note_bytes(&self, bytes: &[u8]) {
        self.note(|| Event::Bytes(bytes[..bytes.len().min(SHOWN_BYTES)].to_vec(), bytes.len()));
    }

    #[inline(always)]
    pub(crate) fn note_left(&self, rule: Rule, start: u64) {
        self.note(|| Event::Left(Span { rule, bits: start..self.position() }));
    }

    /// Notes that there is such a part, and whether it is read. Only the law kit cares.
    #[inline(always)]
    pub(crate) fn note_alternative(&self, _part: impl FnOnce() -> Alternative, _is_taken: bool) {
        #[cfg(feature = "quickcheck")]
        self.note(|| Event::Met(_part(), _is_taken));
    }

    /// How many events there are so far.
    #[inline(always)]
    pub(crate) fn mark(&self) -> usize {
        self.trace().map_or(0, |trace| trace.borrow().len())
    }

    #[inline(always)]
    pub(crate) fn forget_since(&self, mark: usize) {
        self.trace().inspect(|trace| trace.borrow_mut().truncate(mark));
    }

    /// Moves the events since `mark`, which were noted under other positions, to these.
    #[inline(always)]
    pub(crate) fn relocate_since(&self, mark: usize, moved: impl Fn(Range<u64>) -> Range<u64>) {
        let Some(trace) = self.trace() else { return };
        for event in &mut trace.borrow_mut()[mark..] {
            match event {
                Event::Entered(_, start) => *start = moved(*start..*start).start,
                Event::Left(span) => span.bits = moved(span.bits.clone()),
                _ => {}
            }
        }
    }
}

/// Reads with a trace.
pub(crate) fn traced<T>(
    input: Cursor<'_>,
    read: impl FnOnce(&mut Cursor<'_>) -> T,
) -> (T, Vec<Event>) {
    let trace = Trace::default();
    let result = read(&mut input.traced(&trace));
    (result, trace.into_inner())
}
