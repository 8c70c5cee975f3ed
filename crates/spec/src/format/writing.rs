//! Writing a producer's value, or drawing one. Both make the output too, for the rules depend on it.

#![allow(missing_docs)]

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut, Range};

use super::ahead::Ahead;
use super::output::{Checkpoint, Outlet};
use crate::reason::NO_ENCODING;
use crate::{Rng, Violation, Writer, ensure};

/// That a condition on the bits from `position` on has this answer.
#[derive(Clone, Copy)]
struct Claim {
    position: u64,
    ahead: Ahead,
    holds: bool,
}

pub struct Writing {
    pub(super) bits: Writer,
    pub(super) output: Outlet<'static>,
    claims: Vec<Claim>,
    /// Where the fields lie that wait for their values.
    places: Vec<Range<u64>>,
}

/// Where a [`Writing`] stood.
pub struct Bookmark {
    position: u64,
    output: Checkpoint,
    claims: usize,
    places: usize,
}

impl Writing {
    pub(super) fn new(bits: Writer, output: Outlet<'static>) -> Self {
        Self { bits, output, claims: Vec::new(), places: Vec::new() }
    }

    pub fn bookmark(&self) -> Bookmark {
        let (claims, places) = (self.claims.len(), self.places.len());
        Bookmark { position: self.position(), output: self.output.checkpoint(), claims, places }
    }

    pub fn go_back(&mut self, to: &Bookmark) {
        self.bits.truncate(to.position);
        self.output.go_back(&to.output);
        self.claims.truncate(to.claims);
        self.places.truncate(to.places);
    }

    pub fn claim(&mut self, ahead: Ahead, holds: bool) {
        self.claims.push(Claim { position: self.position(), ahead, holds });
    }

    /// Runs `write`, after which the input ends for all that it has claimed.
    pub(super) fn closed<T>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        let first = self.claims.len();
        let result = write(self)?;
        for Claim { position, ahead, holds } in self.claims.drain(first..) {
            ensure(ahead.holds(self.bits.since(position)) == holds, || {
                Violation::from(NO_ENCODING).offset_by(position)
            })?;
        }
        Ok(result)
    }

    /// Notes where a field lies that will be written again, and returns its number.
    pub(super) fn reserve(&mut self, place: Range<u64>) -> usize {
        self.places.push(place);
        self.places.len() - 1
    }

    /// Has `write` write that field again. What follows it may move by whole bytes.
    pub(super) fn rewrite(
        &mut self,
        number: usize,
        write: impl FnOnce(&mut Writer) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        let place = self.places[number].clone();
        let end = self.bits.replace(place.clone(), write)?;
        ensure(end % 8 == place.end % 8, || Violation::from(NO_ENCODING).offset_by(place.start))?;
        let moved = |bit: u64| bit + end - place.end;
        self.places[number].end = end;
        for later in &mut self.places[number + 1..] {
            *later = moved(later.start)..moved(later.end);
        }
        for claim in self.claims.iter_mut().rev().take_while(|claim| claim.position > place.start) {
            claim.position = moved(claim.position);
        }
        Ok(())
    }

    /// [`Rng::retry`], which takes back the output too.
    pub(super) fn retry<T>(
        &mut self,
        tries: u32,
        rng: &mut Rng,
        mut draw: impl FnMut(&mut Rng, &mut Self) -> Option<T>,
    ) -> Option<T> {
        let start = self.bookmark();
        rng.retry(tries, &mut Writer::default(), |rng, _| {
            let drawn = draw(rng, self);
            if drawn.is_none() {
                self.go_back(&start);
            }
            drawn
        })
    }
}

impl Deref for Writing {
    type Target = Writer;

    fn deref(&self) -> &Writer {
        &self.bits
    }
}

impl DerefMut for Writing {
    fn deref_mut(&mut self) -> &mut Writer {
        &mut self.bits
    }
}
