//! What is valid, but is refused by some decoders.

use alloc::vec::Vec;

use crate::Reason;

/// The [hazards](super::hazard) that a decoder has met. All are counted, and the first few of each kind
/// are placed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MetHazards(Vec<MetHazard>);

/// Those of one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MetHazard {
    /// Its id, and what it is.
    pub kind: Reason,
    /// How many there are.
    pub count: u64,
    /// The bits at which the first ten lie.
    pub bits: Vec<u64>,
}

const MAX_PLACES: usize = 10;

impl MetHazards {
    /// Each kind, in the order of their first occurrences.
    pub fn kinds(&self) -> &[MetHazard] {
        &self.0
    }

    pub(super) fn add(&mut self, kind: Reason, count: u64, bits: &[u64]) {
        let index = self.0.iter().position(|met| met.kind == kind).unwrap_or_else(|| {
            self.0.push(MetHazard { kind, count: 0, bits: Vec::new() });
            self.0.len() - 1
        });
        let met = &mut self.0[index];
        met.count += count;
        met.bits.extend(bits.iter().take(MAX_PLACES - met.bits.len()));
    }

    pub(super) fn append(&mut self, later: &Self) {
        later.0.iter().for_each(|met| self.add(met.kind, met.count, &met.bits));
    }

    /// Those that it has gained since it was `earlier`.
    pub(super) fn since(&self, earlier: &Self) -> Self {
        let gained = self.0.iter().enumerate().filter_map(|(index, met)| {
            let (count, placed) =
                earlier.0.get(index).map_or((0, 0), |it| (it.count, it.bits.len()));
            let (count, bits) = (met.count - count, met.bits[placed..].to_vec());
            (count > 0).then_some(MetHazard { kind: met.kind, count, bits })
        });
        Self(gained.collect())
    }
}
