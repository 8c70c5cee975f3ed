//! Runs a relation at one position and packing, and turns its panics into counterexamples.

use alloc::{string::String, string::ToString, vec::Vec};
use core::cell::Cell;
use core::fmt::{self, Debug};
use core::panic::AssertUnwindSafe;

use super::law::Brief;
use super::{Counterexample, Law};
use crate::trace::{Event, traced};
use crate::{BitOrder, BitStr, BitString, Relation, Rng, Stop, Violation, Writer};

pub(super) type Checked<T = ()> = Result<T, Counterexample>;

/// Where in a stream the relation stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Frame {
    pub seed: u64,
    pub packing: BitOrder,
    pub start: u64,
}

impl Frame {
    pub fn rng(self) -> Rng {
        Rng::new(Rng::new(self.seed).next_u64() ^ self.start)
    }

    pub fn refute(self, law: Law, bits: &BitStr, detail: fmt::Arguments<'_>) -> Counterexample {
        Counterexample::new(law, self, bits.into(), detail.to_string())
    }

    /// A stream of the bits before the start, and then these.
    pub fn stream(self, bits: &BitStr) -> Writer {
        let mut out = Writer::new(self.packing);
        // Ones, so that a relation that looks back at them shows.
        out.write_bits(u64::MAX, self.start as u32, self.packing);
        out.write_rest((&bits.to_bitvec()).into());
        out
    }

    fn bits(self, stream: Writer) -> BitString {
        stream.into_bits()[self.start as usize..].into()
    }
}

/// What `decide` says: a value and how many bits it took, or why it stopped.
#[derive(PartialEq)]
pub(super) enum Answer<V> {
    Yes(V, usize),
    No(Violation),
    Incomplete { needed_bits: u64 },
}

impl<V: Debug> fmt::Display for Answer<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Yes(value, bits) => write!(f, "yes, {} in {bits} bits", Brief(value)),
            Self::No(violation) => write!(f, "no, {violation}"),
            Self::Incomplete { needed_bits } => write!(f, "incomplete by {needed_bits} bits"),
        }
    }
}

/// The relation under check. Its type is hidden, so that the kit is compiled once for each type of
/// value and not for each relation.
pub(super) struct Subject<'a, V> {
    relation: &'a dyn Relation<Value = V>,
    pub frame: Frame,
    decisions: Cell<u64>,
}

impl<'a, V: PartialEq + Debug> Subject<'a, V> {
    pub fn new(relation: &'a dyn Relation<Value = V>, frame: Frame) -> Self {
        Self { relation, frame, decisions: Cell::new(0) }
    }

    pub fn decisions(&self) -> u64 {
        self.decisions.get()
    }

    /// Decides the first `length` bits that `stream` has from the start on.
    pub fn decide(&self, stream: &Writer, length: usize) -> Checked<Answer<V>> {
        self.decisions.set(self.decisions.get() + 1);
        let mut input = stream.cursor().skipped(self.frame.start).limited(length as u64);
        let result = caught(|| self.relation.read(&mut input)).map_err(|panic| {
            let bits = &self.frame.bits(stream.clone())[..length];
            self.frame.refute(Law::Totality, bits, format_args!("decide: {panic}"))
        })?;
        Ok(match result {
            Ok(value) => Answer::Yes(value, length.saturating_sub(input.remaining() as usize)),
            Err(Stop::No(violation)) => Answer::No(violation),
            Err(Stop::Incomplete(want)) => Answer::Incomplete { needed_bits: want.needed_bits() },
        })
    }

    pub fn emit(&self, value: &V) -> Checked<Result<BitString, Violation>> {
        let mut out = self.frame.stream(BitStr::empty());
        let result = caught(|| self.relation.write(value, &mut out)).map_err(|panic| {
            let detail = format_args!("emit of {}: {panic}", Brief(value));
            self.frame.refute(Law::Totality, BitStr::empty(), detail)
        })?;
        Ok(result.map(|()| self.frame.bits(out)))
    }

    /// The trace of an input that `decide` has taken before.
    pub fn trace(&self, bits: &BitStr) -> Vec<Event> {
        let stream = self.frame.stream(bits);
        traced(stream.cursor().skipped(self.frame.start), |input| drop(self.relation.read(input))).1
    }

    pub fn sample(&self, rng: &mut Rng) -> Checked<Option<(V, BitString)>> {
        let mut out = self.frame.stream(BitStr::empty());
        let drawn = caught(|| rng.sample(&mut out, |rng, out| self.relation.draw(rng, out)))
            .map_err(|panic| {
                self.frame.refute(Law::Totality, BitStr::empty(), format_args!("sample: {panic}"))
            })?;
        Ok(drawn.map(|value| (value, self.frame.bits(out))))
    }

    /// One sample for each size, where there is one.
    pub fn samples(
        &self,
        rng: &mut Rng,
        sizes: impl Iterator<Item = usize>,
    ) -> Checked<Vec<(V, BitString)>> {
        // A draw that gives up has used all its retries, so a barren relation is left early.
        let barren_draws = if self.frame.start == 0 { 3 } else { 1 };
        let mut samples = Vec::new();
        for (index, size) in sizes.enumerate() {
            samples.extend(self.sample(&mut Rng::new(rng.next_u64()).with_size(size))?);
            if samples.is_empty() && index + 1 == barren_draws {
                break;
            }
        }
        Ok(samples)
    }

    /// Those of the values that have an encoding, each with it.
    pub fn pairs<'v>(&self, values: impl Iterator<Item = &'v V>) -> Checked<Vec<(&'v V, BitString)>>
    where
        V: 'v,
    {
        let mut pairs = Vec::new();
        for value in values {
            pairs.extend(self.emit(value)?.ok().map(|bits| (value, bits)));
        }
        Ok(pairs)
    }
}

pub(super) fn caught<T>(run: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(AssertUnwindSafe(run)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message").into()
    })
}
