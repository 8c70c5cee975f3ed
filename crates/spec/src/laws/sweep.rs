//! Sets each field of a relation to its corners, and a small one to all its values.
//!
//! A draw with a [`Probe`] shows its fields. The same seed then gives the same draw up to any one of
//! them, which is set instead of drawn. So a field is swept wherever it stands.

use alloc::collections::BTreeMap;
use alloc::{boxed::Box, vec::Vec};
use core::fmt::Debug;

use super::reach::Tally;
use super::subject::{Checked, Subject};
use crate::Rng;
use crate::probe::{FieldKey, MAX_FORCED, Probe};

/// A field with no greater values is swept whole.
const SMALL: u64 = (1 << 12) - 1;

/// What a draw costs beyond its random numbers and its bytes.
const WORK_PER_DRAW: u64 = 32;

/// How to come to a field again.
#[derive(Clone)]
struct Route {
    seed: u64,
    size: usize,
    goes_beneath: bool,
    forced: Vec<(FieldKey, u64)>,
}

struct Field {
    max: u64,
    base: u64,
    route: Route,
    cost: u64,
    is_done: bool,
}

pub(super) struct Sweep<'a, 'r, V> {
    subject: &'a Subject<'r, V>,
    tally: &'a mut Tally,
    /// By key and width: one place may hold fields of many widths.
    fields: BTreeMap<(FieldKey, u32), Field>,
}

impl<'a, 'r, V: PartialEq + Debug> Sweep<'a, 'r, V> {
    pub fn new(subject: &'a Subject<'r, V>, tally: &'a mut Tally) -> Self {
        Self { subject, tally, fields: BTreeMap::new() }
    }

    /// Looks for fields in a draw of each size, and then shares out `budget` among them.
    pub fn run(mut self, sizes: impl Iterator<Item = usize>, mut budget: u64) -> Checked {
        let mut rng = self.subject.frame.rng();
        let mut allowance = budget / 4;
        for (index, size) in sizes.enumerate() {
            let route = Route {
                seed: rng.next_u64(),
                size,
                goes_beneath: index % 4 == 3,
                forced: Vec::new(),
            };
            allowance = allowance.saturating_sub(self.draw(route)?);
            if allowance == 0 {
                break;
            }
        }
        // The cheapest go first, and leave what they do not need to the others.
        loop {
            let waiting = self.fields.values().filter(|field| !field.is_done).count() as u64;
            let open = self.fields.iter_mut().filter(|(_, field)| !field.is_done && budget > 0);
            let Some((&(key, _), field)) = open.min_by_key(|(_, field)| field.cost) else { break };
            field.is_done = true;
            let (route, share) = (field.route.clone(), budget / waiting);
            let (mut values, mut spent) = (values(field.max, field.base, &mut rng).into_iter(), 0);
            while spent <= share
                && let Some(value) = values.next()
            {
                let forced = route.forced.iter().copied().chain([(key, value)]).collect();
                spent += self.draw(Route { forced, ..route })?;
            }
            self.tally.swept_fields += usize::from(values.len() == 0);
            budget = budget.saturating_sub(spent);
        }
        self.tally.fields = self.fields.len();
        Ok(())
    }

    /// Checks one draw, takes note of its fields, and returns its cost.
    fn draw(&mut self, route: Route) -> Checked<u64> {
        let mut rng = Rng::new(route.seed).with_size(route.size);
        rng.probe = Some(Box::new(Probe::new(route.forced.clone(), route.goes_beneath)));
        let drawn = self.subject.sample(&mut rng)?;
        let cost = WORK_PER_DRAW
            + rng.work()
            + drawn.as_ref().map_or(0, |(_, bits)| bits.len() as u64 / 8);
        let probe = rng.probe.unwrap_or_default();
        self.tally.add_draw(&probe);
        let Some((value, bits)) = drawn else { return Ok(cost) };
        self.tally.add_trace(self.subject.round_trip(&value, &bits)?);
        for &(key, max, base) in probe.fields.iter().filter(|_| route.forced.len() < MAX_FORCED) {
            let found = || Field { max, base, route: route.clone(), cost, is_done: false };
            let field = self.fields.entry((key, max.ilog2())).or_insert_with(found);
            let is_better = |field: &Field| {
                (max, field.route.forced.len(), field.cost) > (field.max, route.forced.len(), cost)
            };
            if !field.is_done && is_better(field) {
                *field = found();
            }
        }
        Ok(cost)
    }
}

/// The values to try in a field, the likeliest to go wrong first.
fn values(max: u64, base: u64, rng: &mut Rng) -> Vec<u64> {
    let around = |n: u64| [n.wrapping_sub(1), n, n.wrapping_add(1)];
    let powers =
        |radix: u64| core::iter::successors(Some(1_u64), move |power| power.checked_mul(radix));
    let from_the_top = powers(2).map(|power| max.wrapping_sub(power - 1));
    let corners =
        powers(256).chain(powers(2)).chain(from_the_top).chain(powers(10)).flat_map(around);
    let patterns = [0xff, 0x7f, 0x80, 0x55, 0xaa].into_iter().flat_map(|byte: u64| {
        (0..8).flat_map(move |at| [byte << (8 * at), (byte * (u64::MAX / 255)) >> (8 * at)])
    });
    let mut small = Vec::from_iter(0..=if max <= SMALL { max } else { 255 });
    (1..small.len()).for_each(|index| small.swap(index, rng.below(index + 1)));
    let mut seen = alloc::collections::BTreeSet::new();
    [max, 0]
        .into_iter()
        .chain(corners.flat_map(|corner| [corner, corner.wrapping_sub(base)]))
        .chain(patterns)
        .chain(small)
        .filter(|&value| value <= max && seen.insert(value))
        .collect()
}
