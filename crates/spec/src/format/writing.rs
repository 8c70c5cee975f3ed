//! Writing a producer's value, or drawing one. Both make the output too, for the rules depend on it.

#![allow(missing_docs)]

use alloc::vec::Vec;
use core::cell::Cell;
use core::ops::{Deref, DerefMut, Range};

use super::ahead::{Ahead, Bits, Subject};
use super::output::{Checkpoint, Outlet, Output};
use super::range::Decided;
use crate::reason::{NO_ENCODING, OUTPUT_NOT_KEPT, WRONG_MEDIUM};
use crate::{Rng, Violation, Writer, ensure};

/// That a condition on the bits from `position` on has this answer.
#[derive(Clone, Copy)]
struct Claim {
    position: u64,
    ahead: Bits,
    holds: bool,
}

/// What rules have claimed with `more_output`: the least and the greatest length that the output may
/// have where its `length_of` ends.
#[derive(Clone, Copy)]
struct Lengths {
    least: u64,
    most: u64,
}

impl Lengths {
    const ANY: Self = Self { least: 0, most: u64::MAX };
}

pub struct Writing<'w> {
    pub(super) bits: Writer,
    pub(super) output: Outlet<'w>,
    claims: Vec<Claim>,
    /// Where the fields lie that wait for their values.
    places: Vec<Range<u64>>,
    lengths: Lengths,
    /// Inside a range coder, `bits` are its decisions, and this has their contexts.
    pub(super) decided: Option<Decided>,
    /// Whether a rule has looked ahead in a medium that it is not in.
    is_astray: bool,
    /// Whether a rule has asked for a byte of an output that is only counted.
    has_missed_output: Cell<bool>,
    /// The greatest position that it has gone back from.
    pub(super) furthest: u64,
}

/// Where a [`Writing`] stood.
pub struct Bookmark {
    pub(super) position: u64,
    output: Checkpoint,
    claims: usize,
    places: usize,
    lengths: Lengths,
    code_claims: usize,
    is_astray: bool,
}

impl<'w> Writing<'w> {
    pub(super) fn new(bits: Writer, output: Outlet<'w>) -> Self {
        let (claims, places) = (Vec::new(), Vec::new());
        Self {
            bits,
            output,
            claims,
            places,
            lengths: Lengths::ANY,
            decided: None,
            is_astray: false,
            has_missed_output: Cell::new(false),
            furthest: 0,
        }
    }

    pub(super) fn view(&self) -> Output<'_> {
        self.output.view(&self.has_missed_output)
    }

    pub fn bookmark(&self) -> Bookmark {
        let (claims, places) = (self.claims.len(), self.places.len());
        Bookmark {
            position: self.position(),
            output: self.output.checkpoint(),
            claims,
            places,
            lengths: self.lengths,
            code_claims: self.decided.as_ref().map_or(0, Decided::claims),
            is_astray: self.is_astray,
        }
    }

    pub fn go_back(&mut self, to: &Bookmark) {
        self.furthest = self.furthest.max(self.position());
        self.bits.truncate(to.position);
        self.output.go_back(&to.output);
        self.claims.truncate(to.claims);
        self.places.truncate(to.places);
        (self.lengths, self.is_astray) = (to.lengths, to.is_astray);
        self.decided.iter_mut().for_each(|decided| decided.truncate(to.position, to.code_claims));
    }

    pub fn claim(&mut self, ahead: Ahead, holds: bool) {
        let (position, len, lengths) = (self.position(), self.output.len(), &mut self.lengths);
        match (ahead.0, &mut self.decided) {
            (Subject::Input(ahead), None) => self.claims.push(Claim { position, ahead, holds }),
            (Subject::Output, _) if holds => lengths.least = lengths.least.max(len + 1),
            (Subject::Output, _) => lengths.most = lengths.most.min(len),
            (Subject::Code, Some(decided)) => decided.claim(position, holds),
            _ => self.is_astray = true,
        }
    }

    /// Drops what is noted of the fields so far, which have to be whole.
    pub(super) fn settle(&mut self) {
        self.claims.clear();
        self.places.clear();
        self.furthest = 0;
    }

    /// Whether a rule has claimed that there is more output than has come.
    pub(super) fn owes_output(&self) -> bool {
        self.lengths.least > self.output.len()
    }

    /// Whether a rule has claimed that there is no more output.
    pub(super) fn is_full(&self) -> bool {
        self.lengths.most != u64::MAX
    }

    /// Runs `write`, after which the output ends for all that it has claimed.
    pub(super) fn with_length<T>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        let (start, outer) = (self.position(), core::mem::replace(&mut self.lengths, Lengths::ANY));
        let result = write(self);
        let Lengths { least, most } = core::mem::replace(&mut self.lengths, outer);
        let (result, len) = (result?, self.output.len());
        ensure((least..=most).contains(&len), || NO_ENCODING.with("length", len).offset_by(start))?;
        Ok(result)
    }

    /// [`closed`](Self::closed) for a whole file.
    pub(super) fn whole<T>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        let result = self.without_length(|out| out.closed(write))?;
        ensure(!self.has_missed_output.get(), || OUTPUT_NOT_KEPT)?;
        ensure(!self.is_astray, || WRONG_MEDIUM).map(|()| result)
    }

    /// Runs `write` where no length is stated, so that there is always more output.
    pub(super) fn without_length<T>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        self.with_length(|out| {
            let result = write(out)?;
            ensure(!out.is_full(), || NO_ENCODING)?;
            out.lengths = Lengths::ANY;
            Ok(result)
        })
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
        let (start, mut is_first) = (self.bookmark(), true);
        let undo = |out: &mut Self, rng: &mut Rng| {
            // Output is mostly copied, which is quick.
            let output = out.output.len().saturating_sub(start.output.len) / 16;
            rng.charge_bytes(out.position().saturating_sub(start.position) / 8 + output);
            out.go_back(&start);
        };
        let drawn = rng.retry(tries, &mut Writer::default(), |rng, _| {
            if !core::mem::take(&mut is_first) {
                undo(self, rng);
            }
            draw(rng, self)
        });
        if drawn.is_none() {
            undo(self, rng);
        }
        drawn
    }
}

impl Deref for Writing<'_> {
    type Target = Writer;

    fn deref(&self) -> &Writer {
        &self.bits
    }
}

impl DerefMut for Writing<'_> {
    fn deref_mut(&mut self) -> &mut Writer {
        &mut self.bits
    }
}
