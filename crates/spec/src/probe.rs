//! How the law kit looks into a draw: which fields it has, and which guards it meets. With the same
//! seed the kit can then draw again, and set one field to each value in turn.

#![cfg_attr(not(feature = "quickcheck"), allow(dead_code))]

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use crate::style::Styling;
use crate::trace::{Alternative, Site};
use crate::{Rng, Rule};

/// Further fields of one part count as one.
const MAX_FIELDS_PER_PART: u64 = 32;

/// A field in a repetition is set this often in one sample.
const MAX_HITS: u8 = 2;

/// How many fields can be set at once: one that is swept, and those that lead to it.
pub(crate) const MAX_FORCED: usize = 4;

/// A field is left to chance once its value has made this many draws fail.
const MAX_STRIKES: u32 = 8;

/// Tells a field from the others: a hash of the parts around it, and its rank in the innermost.
pub(crate) type FieldKey = u64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Probe {
    /// The fields of the draw so far, each with its greatest value, and what is added to that.
    pub fields: Vec<(FieldKey, u64, u64)>,
    /// What each of them has come to.
    pub values: Vec<u64>,
    /// The fields that are set, and to what.
    pub forced: Vec<(FieldKey, u64)>,
    /// If there are any: the values of the first fields, in their order. A draw that they fail ends.
    pub pinned: Vec<u64>,
    /// Whether to draw beneath `sampled_by` too, and whether the draw is there now.
    pub goes_beneath: bool,
    pub is_beneath: bool,
    /// How often chance has tried each guard, and those that it has passed.
    pub tested: BTreeMap<Site, u32>,
    pub passed: BTreeSet<Site>,
    pub offered: BTreeSet<Site>,
    pub entered: BTreeSet<&'static str>,
    /// The types of parts that a closure could have chosen, and whether it did.
    pub alternatives: BTreeMap<Alternative, bool>,
    mark: Mark,
    strikes: u32,
}

impl Probe {
    #[inline]
    pub fn new(forced: Vec<(FieldKey, u64)>, goes_beneath: bool) -> Self {
        Self { forced, goes_beneath, ..Self::default() }
    }

    #[inline]
    fn forced_value(&mut self, key: FieldKey, max: u64) -> Option<u64> {
        let rank = self.forced.iter().position(|&(forced, value)| forced == key && value <= max)?;
        (self.mark.hits[rank] < MAX_HITS && self.strikes < MAX_STRIKES).then(|| {
            self.mark.hits[rank] += 1;
            self.forced[rank].1
        })
    }
}

/// What a draw that is thrown away has to take back.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    part: u64,
    rank: u64,
    fields: usize,
    hits: [u8; MAX_FORCED],
}

#[inline]
pub(crate) fn mixed(hash: u64, more: u64) -> u64 {
    (hash.rotate_left(23) ^ more).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A number that tells one part of a relation from those beside it.
pub(crate) trait Part: Copy {
    fn tag(self) -> u64;
}

impl Part for u64 {
    fn tag(self) -> u64 {
        self
    }
}

impl Part for &str {
    /// Eight bytes at a time, for it is taken at each step of a draw.
    #[inline]
    fn tag(self) -> u64 {
        let (words, rest) = self.as_bytes().as_chunks();
        let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        words.iter().fold(mixed(0, last), |hash, &word| mixed(hash, u64::from_le_bytes(word)))
    }
}

impl Part for Site {
    fn tag(self) -> u64 {
        mixed(self.line().into(), self.column().into())
    }
}

impl Rng {
    #[inline]
    pub(crate) fn swept(&mut self, drawn: u64, max: u64, base: u64) -> u64 {
        let drawn = self.styled(drawn, max);
        let Some(probe) = self.probe.as_deref_mut().filter(|_| max > 0) else { return drawn };
        let key = mixed(probe.mark.part, probe.mark.rank);
        probe.mark.rank = MAX_FIELDS_PER_PART.min(probe.mark.rank + 1);
        let value = match probe.pinned.get(probe.fields.len()) {
            Some(&pinned) => pinned.min(max),
            None => probe.forced_value(key, max).unwrap_or(drawn),
        };
        probe.fields.push((key, max, base));
        probe.values.push(value);
        value
    }

    /// Draws inside a part, whose fields are its own.
    #[inline]
    pub(crate) fn within<T>(&mut self, part: impl Part, draw: impl FnOnce(&mut Self) -> T) -> T {
        self.charge(1);
        let outer = self.probe.as_deref_mut().map(|Probe { mark, .. }| {
            let outer = (mark.part, mark.rank);
            (mark.part, mark.rank) = (mixed(mixed(mark.part, mark.rank), part.tag()), 0);
            outer
        });
        let place = self.styling.as_deref_mut().map(|Styling { place, .. }| {
            let outer = (place.part, place.rank);
            (place.part, place.rank) = (mixed(place.part, part.tag()), 0);
            outer
        });
        let drawn = draw(self);
        if let Some((styling, outer)) = self.styling.as_deref_mut().zip(place) {
            (styling.place.part, styling.place.rank) = outer;
        }
        if let Some((probe, (part, rank))) = self.probe.as_deref_mut().zip(outer) {
            (probe.mark.part, probe.mark.rank) = (part, MAX_FIELDS_PER_PART.min(rank + 1));
        }
        drawn
    }

    /// Makes each item of a repetition have the same fields.
    #[inline]
    pub(crate) fn next_item(&mut self) {
        self.probe.iter_mut().for_each(|probe| probe.mark.rank = 0);
        self.styling.iter_mut().for_each(|styling| styling.place.rank = 0);
    }

    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        self.probe
            .as_ref()
            .map_or_else(Mark::default, |probe| Mark { fields: probe.fields.len(), ..probe.mark })
    }

    #[inline]
    pub(crate) fn take_back(&mut self, mark: Mark) {
        if let Some(probe) = &mut self.probe {
            probe.strikes += u32::from(probe.mark.hits != mark.hits);
            let is_pinned = mark.fields < probe.fields.len().min(probe.pinned.len());
            probe.fields.truncate(mark.fields);
            probe.values.truncate(mark.fields);
            probe.mark = mark;
            if is_pinned {
                self.give_up();
            }
        }
    }

    #[inline]
    pub(crate) fn test(&mut self, guard: Site) {
        if let Some(probe) = self.probe.as_deref_mut().filter(|probe| !probe.is_beneath) {
            *probe.tested.entry(guard).or_default() += 1;
        }
    }

    #[inline]
    pub(crate) fn pass(&mut self, guard: Site) {
        self.steering.pass(guard);
        self.probe.iter_mut().for_each(|probe| _ = probe.passed.insert(guard));
    }

    #[inline]
    pub(crate) fn offer(&mut self, branch: Site) {
        self.steering.offer(branch);
        self.probe.iter_mut().for_each(|probe| _ = probe.offered.insert(branch));
    }

    #[inline]
    pub(crate) fn enter(&mut self, rule: Rule) {
        self.probe.iter_mut().for_each(|probe| _ = probe.entered.insert(rule.name()));
    }

    /// Notes that there is such a part, and whether that is the one being drawn.
    #[inline]
    pub(crate) fn alternative(&mut self, part: Alternative, is_taken: bool) {
        if let Some(probe) = &mut self.probe {
            *probe.alternatives.entry(part).or_default() |= is_taken;
        }
    }

    /// Now and then under the law kit, a draw that passes over a `sampled_by`. Its proposals may
    /// avoid the very values that an inverse gets wrong.
    pub(crate) fn beneath<T>(&mut self, draw: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let probe = self.probe.as_deref_mut().filter(|probe| probe.goes_beneath)?;
        let was_beneath = core::mem::replace(&mut probe.is_beneath, true);
        let drawn = self.briefly(draw);
        self.probe.iter_mut().for_each(|probe| probe.is_beneath = was_beneath);
        drawn
    }
}
