//! What lets a reading go on where it halted.
//!
//! A reading that halts returns through all its rules. To resume, it calls them again, and each step
//! that had ended gets its result from the journal, without input and without output. So the rules
//! are plain functions, and resuming costs as much as the steps that lead to the place.

use alloc::{boxed::Box, vec::Vec};
use core::any::Any;

/// What a decoder can keep from one call to the next: any value that owns its data and can be cloned.
#[diagnostic::on_unimplemented(
    message = "a decoder cannot keep a `{Self}` while it waits for input",
    note = "in a `yield fn`, values, meanings and states have to be `Clone + Send + Sync + 'static`"
)]
pub trait Keep: Clone + Send + Sync + 'static {}

impl<T: Clone + Send + Sync + 'static> Keep for T {}

pub(super) trait Kept: Any + Send + Sync {
    fn cloned(&self) -> Box<dyn Kept>;
}

impl<T: Keep> Kept for T {
    fn cloned(&self) -> Box<dyn Kept> {
        Box::new(self.clone())
    }
}

/// A value of any type that can be kept.
pub(super) struct Erased(Box<dyn Kept>);

impl Erased {
    pub fn new(value: impl Keep) -> Self {
        Self(Box::new(value))
    }

    pub fn get<T: Keep>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    pub fn take<T: Keep>(self) -> Option<T> {
        (self.0 as Box<dyn Any>).downcast().ok().map(|value| *value)
    }
}

impl Clone for Erased {
    fn clone(&self) -> Self {
        Self((*self.0).cloned())
    }
}

#[derive(Clone)]
struct Record {
    /// The bit at which its step starts.
    start: u64,
    /// The result of a step that has ended, or the state of one that has halted.
    kept: Option<Erased>,
}

/// A record for each step of the rules that are under way, in the order in which they began.
#[derive(Clone, Default)]
pub(super) struct Journal {
    records: Vec<Record>,
    /// How many the present reading has come by.
    passed: usize,
}

impl Journal {
    pub fn rewind(&mut self) {
        self.passed = 0;
    }

    /// Goes back to where it had come by `count` records.
    pub fn rewind_to(&mut self, count: usize) {
        self.passed = count;
    }

    /// While the reading is on its way back to where it halted: the bit at which it stood then.
    #[inline]
    pub fn replayed_position(&self) -> Option<u64> {
        self.records.get(self.passed).map(|record| record.start)
    }

    #[inline]
    pub fn passed(&self) -> usize {
        self.passed
    }

    /// Returns the index of the next step's record, which is new unless this is a replay.
    pub fn enter(&mut self, start: u64) -> usize {
        if self.passed == self.records.len() {
            self.records.push(Record { start, kept: None });
        }
        self.passed += 1;
        self.passed - 1
    }

    pub fn slot(&mut self, index: usize) -> &mut Option<Erased> {
        &mut self.records[index].kept
    }

    /// Keeps only the first `count` records.
    pub fn truncate(&mut self, count: usize) {
        self.records.truncate(count);
        self.passed = count;
    }
}
