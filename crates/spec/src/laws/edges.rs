//! Tries the values on both sides of a change of spelling, such as 127 and 128 in UTF-8.
//!
//! The *shape* of a draw is which fields it has. Where a value's spelling changes, one shape has its
//! greatest value and another its least. Those need several fields at their extremes at once, which a
//! sweep of single fields does not come to. So each field in turn is moved as far as the shape allows.

use alloc::{boxed::Box, collections::BTreeSet, vec::Vec};
use core::fmt::Debug;

use super::subject::{Checked, Subject};
use crate::Rng;
use crate::probe::{FieldKey, Probe};

/// Later fields are left to chance.
const MAX_FIELDS: usize = 48;
/// For each sample, so many draws look for a new shape.
const DRAWS_PER_SAMPLE: usize = 8;

/// Each field, with its greatest value.
type Shape = Vec<(FieldKey, u64)>;

#[derive(Clone)]
struct Draw {
    seed: u64,
    size: usize,
    shape: Shape,
    values: Vec<u64>,
}

struct Search<'a, 'r, V> {
    subject: &'a Subject<'r, V>,
    budget: u64,
}

pub(super) fn search<V: PartialEq + Debug>(
    subject: &Subject<'_, V>,
    sizes: impl Iterator<Item = usize>,
    budget: u64,
) -> Checked {
    let (mut search, mut rng) = (Search { subject, budget: budget / 4 }, subject.frame.rng());
    // A shape is new if it has some field as often as none before it.
    let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
    for size in sizes.flat_map(|size| [size; DRAWS_PER_SAMPLE]) {
        let Some(draw) = search.draw(rng.next_u64(), size, &[])? else { continue };
        let times = |field| draw.shape.iter().filter(|&other| other == field).count();
        let known = seen.len();
        seen.extend(draw.shape.iter().map(|field| (*field, times(field))));
        found.extend((seen.len() > known).then_some(draw));
    }
    found.sort_by_key(|draw| draw.shape.len());
    search.budget += budget / 4 * 3;
    for mut draw in found {
        // One field may bar another's way, so the least is sought from the greatest, and the other way too.
        for is_upwards in [true, false, true] {
            for index in 0..draw.shape.len() {
                draw = search.push(draw, index, is_upwards)?;
            }
        }
    }
    Ok(())
}

impl<V: PartialEq + Debug> Search<'_, '_, V> {
    /// Checks one draw whose first fields have these values.
    fn draw(&mut self, seed: u64, size: usize, pinned: &[u64]) -> Checked<Option<Draw>> {
        if self.budget == 0 {
            return Ok(None);
        }
        let (mut rng, mut probe) = (Rng::new(seed).with_size(size), Box::<Probe>::default());
        probe.pinned = pinned.to_vec();
        rng.probe = Some(probe);
        let drawn = self.subject.sample(&mut rng)?;
        self.budget = self.budget.saturating_sub(
            rng.work() + drawn.as_ref().map_or(0, |(_, bits)| bits.len() as u64 / 8),
        );
        let Some(((value, bits), mut probe)) = drawn.zip(rng.probe) else { return Ok(None) };
        self.subject.round_trip(&value, &bits)?;
        probe.values.truncate(MAX_FIELDS);
        let shape = probe.fields.iter().take(MAX_FIELDS).map(|&(key, max, _)| (key, max)).collect();
        Ok(Some(Draw { seed, size, shape, values: probe.values }))
    }

    /// Moves one field as far as it goes within the shape, by bisection.
    fn push(&mut self, mut best: Draw, index: usize, is_upwards: bool) -> Checked<Draw> {
        let mut far = if is_upwards { best.shape[index].1 } else { 0 };
        let mut next = far;
        while next != best.values[index] {
            let mut values = best.values.clone();
            values[index] = next;
            match self.draw(best.seed, best.size, &values)? {
                Some(draw) if draw.shape == best.shape && draw.values == values => best = draw,
                _ => far = next,
            }
            let (near, half) = (best.values[index], best.values[index].abs_diff(far) / 2);
            next = if is_upwards { near + half } else { near - half };
        }
        Ok(best)
    }
}
