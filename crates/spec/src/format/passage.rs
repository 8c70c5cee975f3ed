//! What decoders tell each other of entry points.

use core::any::TypeId;
use core::fmt;
use core::ops::Range;

use super::hazard::MetHazards;
use super::journal::{Erased, Keep};

/// An [entry point](super::entry_point) that a decoder has come to: its place, and its relation.
#[derive(Clone)]
pub struct Arrival {
    pub(super) bit: u64,
    /// The function that makes the relation, and its argument.
    pub(super) rule: TypeId,
    pub(super) key: Erased,
    pub(super) are_equal: fn(&Erased, &Erased) -> bool,
}

impl Arrival {
    /// The bit of the input at which it lies.
    pub fn bit(&self) -> u64 {
        self.bit
    }

    /// Its key, if that is of this type.
    pub fn key<K: Keep>(&self) -> Option<&K> {
        self.key.get()
    }

    /// Whether `other` has the same rule, and an equal key.
    pub fn is_like(&self, other: &Self) -> bool {
        self.rule == other.rule && (self.are_equal)(&self.key, &other.key)
    }
}

impl fmt::Debug for Arrival {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arrival").field("bit", &self.bit).finish_non_exhaustive()
    }
}

/// What a decoder has read from one entry point on, up to the end of that one's relation.
#[derive(Clone)]
pub struct Passage {
    pub(super) arrival: Arrival,
    pub(super) end: u64,
    pub(super) output: Range<u64>,
    pub(super) is_checked: bool,
    pub(super) hazards: MetHazards,
    /// The relation's value and meaning.
    pub(super) result: Erased,
}

impl Passage {
    /// The bits of the input that it took.
    pub fn bits(&self) -> Range<u64> {
        self.arrival.bit..self.end
    }

    /// The bytes of that decoder's output that it made.
    pub fn output(&self) -> Range<u64> {
        self.output.clone()
    }

    /// Whether a checksum vouches for them.
    pub fn is_checked(&self) -> bool {
        self.is_checked
    }
}

impl fmt::Debug for Passage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Passage");
        fields.field("bits", &self.bits()).field("output", &self.output).finish_non_exhaustive()
    }
}
