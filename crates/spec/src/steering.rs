//! Which branches a generator's draws have taken, so that later ones can go for the others.

use alloc::vec::Vec;

use crate::trace::Site;

/// Sites share so many slots. Two in one slot only steer less well.
const SLOTS: usize = 2048;
/// So many draws are made again for the sake of one branch, which may be out of reach.
const PATIENCE: u8 = 32;
const TAKEN: u8 = u8::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct Steering {
    /// For each slot: [`TAKEN`], or how many draws were made again for it. Empty until it is needed.
    slots: Vec<u8>,
    /// The slots that have been taken, in order, each with what it held before.
    taken: Vec<(u16, u8)>,
    /// How often a branch has been offered that is still wanted, and the latest such.
    offers: u64,
    wanted: u16,
}

/// Where a [`Steering`] stood.
#[derive(Clone, Copy)]
pub(crate) struct Bearing {
    taken: usize,
    offers: u64,
}

impl Steering {
    #[inline]
    fn slot(&mut self, site: Site) -> (u16, &mut u8) {
        self.slots.resize(SLOTS, 0);
        // A path is spelt differently on each platform, but has the same length.
        let place = (site.line() << 8 ^ site.column()) ^ (site.file().len() as u32) << 20;
        let index = (place.wrapping_mul(0x9e37_79b9) >> 16) as usize % SLOTS;
        (index as u16, &mut self.slots[index])
    }

    #[inline]
    pub fn offer(&mut self, branch: Site) {
        let (index, &mut tries) = self.slot(branch);
        if tries < PATIENCE {
            (self.offers, self.wanted) = (self.offers + 1, index);
        }
    }

    #[inline]
    pub fn pass(&mut self, branch: Site) {
        let (index, slot) = self.slot(branch);
        let before = core::mem::replace(slot, TAKEN);
        self.taken.extend((before != TAKEN).then_some((index, before)));
    }

    #[inline]
    pub fn bearing(&self) -> Bearing {
        Bearing { taken: self.taken.len(), offers: self.offers }
    }

    #[inline]
    pub fn take_back(&mut self, to: Bearing) {
        for (index, before) in self.taken.drain(to.taken.min(self.taken.len())..) {
            self.slots[usize::from(index)] = before;
        }
    }

    /// Whether the draw since then has passed by a new branch, and taken none. It is then charged to
    /// that branch.
    #[inline]
    pub fn has_missed(&mut self, since: Bearing) -> bool {
        let has_missed = self.offers > since.offers && self.taken.len() == since.taken;
        let slot = self
            .slots
            .get_mut(usize::from(self.wanted))
            .filter(|slot| has_missed && **slot < PATIENCE);
        slot.map(|slot| *slot += 1).is_some()
    }
}
