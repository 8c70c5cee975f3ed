//! Producers that do something before and after another.

use core::hash::Hasher;

use super::fast::{Cpu, Fast};
use super::fast_writing::FastWriting;
use super::journal::Keep;
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading, Scope};
use super::writing::Writing;
use crate::combinator::backward::{self, Reversed};
use crate::reason::NO_ENCODING;
use crate::{BitOrder, Reason, Rng, Rule, Violation, Writer};

/// What happens around a producer whose meaning is `M`.
pub trait Around<M> {
    type Meaning: Keep;

    /// For one that only the careful reading has to know of.
    const UNCHANGED: Option<fn(M) -> Self::Meaning> = None;
    const TAKES_THE_REST: bool = false;

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, Self::Meaning), Halt>;

    /// It serves drawing too.
    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, Self::Meaning), Violation>;

    fn rule(&self) -> Option<Rule> {
        None
    }
}

/// What most methods of [`Producer`] return.
#[derive(Clone, Copy, Debug)]
pub struct Scoped<P, A>(pub(super) P, pub(super) A);

impl<P: Producer, A: Around<P::Meaning>> Producer for Scoped<P, A> {
    type Value = P::Value;
    type Meaning = A::Meaning;

    const HAS_FAST_PATH: bool = P::HAS_FAST_PATH && A::UNCHANGED.is_some();
    const HAS_OWN_END: bool = P::HAS_OWN_END && !A::TAKES_THE_REST;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt> {
        self.1.read(reading, |reading| self.0.read(reading, cpu))
    }

    #[inline(always)]
    fn read_fast(&self, fast: &mut Fast<'_, '_>) -> Option<Both<Self>> {
        let unchanged = A::UNCHANGED?;
        let (value, meaning) = self.0.read_fast(fast)?;
        Some((value, unchanged(meaning)))
    }

    fn write(
        &self,
        value: &P::Value,
        out: &mut Writing<'_>,
        cpu: impl Cpu,
    ) -> Result<A::Meaning, Violation> {
        Ok(self.1.write(out, |out| Ok(((), self.0.write(value, out, cpu)?)))?.1)
    }

    #[inline(always)]
    fn write_fast(&self, value: &P::Value, out: &mut FastWriting<'_, '_>) -> Option<A::Meaning> {
        Some(A::UNCHANGED?(self.0.write_fast(value, out)?))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        self.1.rule().inspect(|&rule| rng.enter(rule));
        self.1.write(out, |out| self.0.draw(rng, out).ok_or_else(|| NO_ENCODING.into())).ok()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Named(pub(super) Rule);

impl<M: Keep> Around<M> for Named {
    type Meaning = M;

    const UNCHANGED: Option<fn(M) -> M> = Some(core::convert::identity);

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        let start = reading.position();
        reading.enter(self.0);
        let both = inner(reading).map_err(|halt| halt.inside(&[self.0]))?;
        reading.leave(self.0, start);
        Ok(both)
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        inner(out).map_err(|fault| fault.inside(self.0))
    }

    fn rule(&self) -> Option<Rule> {
        Some(self.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct AtMost {
    pub(super) bytes: u64,
    pub(super) reason: Reason,
}

impl<M: Keep> Around<M> for AtMost {
    type Meaning = M;

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        reading.resumable(
            |reading| reading.run.output.len(),
            |reading, &mut start| {
                let outer = reading.run.output.narrow(start, self.bytes, self.reason);
                let result = inner(reading);
                reading.run.output.widen(outer);
                result
            },
        )
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        let outer = out.output.narrow(out.output.len(), self.bytes, self.reason);
        let result = inner(out);
        out.output.widen(outer);
        result
    }
}

#[derive(Clone, Copy, Debug)]
pub struct HazardPast {
    pub(super) bytes: u64,
    pub(super) kind: Reason,
}

impl<M: Keep> Around<M> for HazardPast {
    type Meaning = M;

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        reading.resumable(
            |reading| reading.position(),
            |reading, &mut start| {
                let both = inner(reading)?;
                if reading.position().saturating_sub(start).div_ceil(8) > self.bytes {
                    reading.run.output.hazards.add(self.kind, 1, &[start]);
                }
                Ok(both)
            },
        )
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        inner(out)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Withheld;

impl<M: Keep> Around<M> for Withheld {
    type Meaning = M;

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        reading.resumable(
            |reading| {
                let (from, marks) = (reading.run.output.released(), &mut reading.run.output.marks);
                marks.withheld.replace(from)
            },
            |reading, &mut outer| {
                inner(reading).inspect(|_| reading.run.output.marks.withheld = outer)
            },
        )
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        inner(out)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Backward;

impl<M: Keep> Around<M> for Backward {
    type Meaning = M;

    const TAKES_THE_REST: bool = true;

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        if !reading.scope.is_closed {
            let want = reading.input.wanting(u64::MAX);
            return reading.resumable(|_| (), |_, ()| Err(Halt::NeedsInput(want)));
        }
        // A record of its own ends any replay, for there are none inside.
        reading.resumable(
            |_| (),
            |reading, ()| {
                let reversed = Reversed::of(&mut reading.input)?;
                let (mark, top) = (reading.input.mark(), Some(reversed.top()));
                let scope = Scope { can_resume: false, needs_input: true, top, ..reading.scope };
                let input = reversed.cursor(&reading.input);
                let mut inside = Reading { input, run: reading.run, scope };
                let answer = inner(&mut inside).map_err(Halt::into_stop);
                Ok(reversed.conclude(answer, &inside.input, mark)?)
            },
        )
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        let outer = core::mem::replace(&mut out.bits, Writer::new(BitOrder::MsbFirst));
        let result = out.closed(inner);
        let bits = core::mem::replace(&mut out.bits, outer);
        let both = result.map_err(|fault| fault.at(out.position()))?;
        backward::append(&bits, out);
        Ok(both)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct OutputHashed<H> {
    pub(super) is_on: bool,
    pub(super) hasher: H,
}

impl<M: Keep, H: Hasher + Keep> Around<M> for OutputHashed<H> {
    type Meaning = (M, H);

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, (M, H)), Halt> {
        reading.resumable(
            |_| self.hasher.clone(),
            |reading, hasher| {
                let (start, result) = (reading.run.output.len(), inner(reading));
                let output = &mut reading.run.output;
                if self.is_on {
                    hasher.write(output.since(start));
                    output.marks.summed = if result.is_ok() { output.len() } else { 0 };
                }
                result.map(|(value, meaning)| (value, (meaning, hasher.clone())))
            },
        )
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, (M, H)), Violation> {
        let (start, mut hasher) = (out.output.len(), self.hasher.clone());
        let (value, meaning) = inner(out)?;
        if self.is_on {
            hasher.write(out.output.since(start));
        }
        Ok((value, (meaning, hasher)))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct InputHashed<H> {
    pub(super) is_on: bool,
    pub(super) hasher: H,
}

impl<M: Keep, H: Hasher + Keep> Around<M> for InputHashed<H> {
    type Meaning = (M, H);

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, (M, H)), Halt> {
        reading.resumable(
            |_| self.hasher.clone(),
            |reading, hasher| {
                let (start, outer) = (reading.input, reading.scope.needs_input);
                reading.scope.needs_input |= self.is_on;
                let result = inner(reading);
                reading.scope.needs_input = outer;
                if self.is_on {
                    hasher.write(start.bytes_up_to(&reading.input));
                }
                result.map(|(value, meaning)| (value, (meaning, hasher.clone())))
            },
        )
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, (M, H)), Violation> {
        let (start, mut hasher) = (out.position(), self.hasher.clone());
        let (value, meaning) = inner(out)?;
        if self.is_on {
            hasher.write(out.since(start).whole_bytes_on().0);
        }
        Ok((value, (meaning, hasher)))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Blamed<F>(pub(super) F);

impl<M: Keep, F: Fn(Violation, u64) -> Violation> Around<M> for Blamed<F> {
    type Meaning = M;

    const UNCHANGED: Option<fn(M) -> M> = Some(core::convert::identity);

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        let start = reading.position();
        inner(reading).map_err(|halt| match halt {
            Halt::Fault(fault) => self.0(fault, start).into(),
            // The end of a region is a fault of its own, which the region tells.
            Halt::NeedsInput(want) if reading.scope.is_closed && !reading.scope.needs_input => {
                self.0(want.into(), start).into()
            }
            halt => halt,
        })
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        inner(out)
    }
}
