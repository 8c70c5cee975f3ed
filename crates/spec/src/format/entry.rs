//! Places at which decoding can start afresh.

use core::any::TypeId;

use super::fast::Cpu;
use super::hazard::MetHazards;
use super::journal::{Erased, Keep};
use super::passage::{Arrival, Passage};
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::{Rng, Violation};

/// `rule(key)`, as a part that depends on nothing before it but its `key`: a frame, or a block that
/// stands alone. Its matches reach no earlier output, and no later ones reach into it.
///
/// So another thread may decode it ahead of time. That result is taken only if it is from the same
/// bit, the same rule and an equal key, and therefore `rule` may not capture anything.
pub fn entry_point<K, P, F>(key: K, rule: F) -> EntryPoint<K, F>
where
    K: Keep + PartialEq,
    P: Producer,
    F: Fn(K) -> P + 'static,
{
    const { assert!(size_of::<F>() == 0, "an entry point's rule may not capture; put that in its key") };
    EntryPoint { key, rule }
}

/// See [`entry_point`].
#[derive(Clone, Copy, Debug)]
pub struct EntryPoint<K, F> {
    key: K,
    rule: F,
}

#[derive(Clone)]
struct Progress {
    bit: u64,
    output_len: u64,
    hazards: MetHazards,
    stage: Stage,
}

#[derive(Clone)]
enum Stage {
    Arriving,
    Announced,
    Reading,
    /// Its output is there, and its input is being passed over.
    Adopted(Passage),
}

impl<K: Keep + PartialEq, P: Producer, F: Fn(K) -> P + 'static> EntryPoint<K, F> {
    fn arrival(&self, bit: u64) -> Arrival {
        let are_equal = |one: &Erased, other: &Erased| one.get::<K>() == other.get::<K>();
        Arrival { bit, rule: TypeId::of::<F>(), key: Erased::new(self.key.clone()), are_equal }
    }

    /// Takes over what another decoder has made of it, if that is what this one would make.
    fn adopt(&self, bit: u64, reading: &mut Reading<'_, '_>) -> Option<Passage> {
        let (passage, bytes) = reading.scope.adopted.take()?;
        let theirs = &passage.arrival;
        let is_same = (theirs.bit, theirs.rule) == (bit, TypeId::of::<F>())
            && theirs.key() == Some(&self.key)
            && bytes.len() as u64 == passage.output.end - passage.output.start;
        let output = &mut reading.run.output;
        output.admit(bytes.len() as u64).ok().filter(|()| is_same)?;
        output.window.push_bytes(bytes);
        output.hazards.append(&passage.hazards);
        if passage.is_checked {
            output.mark_checked();
        }
        reading.run.entries.as_mut()?.adopted += 1;
        Some(passage.clone())
    }

    fn read_on(
        &self,
        reading: &mut Reading<'_, '_>,
        so_far: &mut Progress,
        cpu: impl Cpu,
    ) -> Result<Both<P>, Halt> {
        let is_announced =
            !reading.scope.needs_input && reading.run.output.marks.withheld.is_none();
        if let Stage::Arriving = so_far.stage {
            reading.run.output.forget_history();
            so_far.stage = Stage::Announced;
            if let Some(entries) = reading.run.entries.as_mut().filter(|_| is_announced) {
                entries.arrival = Some(self.arrival(so_far.bit));
                return Err(Halt::Pause);
            }
        }
        if let Stage::Announced = so_far.stage {
            so_far.stage = self.adopt(so_far.bit, reading).map_or(Stage::Reading, Stage::Adopted);
        }
        let both = match &so_far.stage {
            Stage::Adopted(passage) => {
                reading.input = reading.input.skipped(passage.end - reading.input.position());
                if reading.input.position() < passage.end {
                    return Err(Halt::NeedsInput(reading.input.wanting(1)));
                }
                passage.result.get::<Both<P>>().expect("the rule is the same").clone()
            }
            _ => (self.rule)(self.key.clone()).read(reading, cpu)?,
        };
        let output = &mut reading.run.output;
        output.forget_history();
        output.marks.settled = output.len();
        if let Some(entries) = reading.run.entries.as_mut().filter(|_| is_announced) {
            entries.passages.push(Passage {
                arrival: self.arrival(so_far.bit),
                end: reading.input.position(),
                output: so_far.output_len..output.len(),
                is_checked: output.marks.checked == output.len(),
                hazards: output.hazards.since(&so_far.hazards),
                result: Erased::new(both.clone()),
            });
        }
        Ok(both)
    }
}

impl<K: Keep + PartialEq, P: Producer, F: Fn(K) -> P + 'static> Producer for EntryPoint<K, F> {
    type Value = P::Value;
    type Meaning = P::Meaning;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<P>, Halt> {
        reading.resumable(
            |reading| Progress {
                bit: reading.input.position(),
                output_len: reading.run.output.len(),
                hazards: reading.run.output.hazards.clone(),
                stage: Stage::Arriving,
            },
            |reading, so_far| self.read_on(reading, so_far, cpu),
        )
    }

    fn write(
        &self,
        value: &P::Value,
        out: &mut Writing<'_>,
        cpu: impl Cpu,
    ) -> Result<P::Meaning, Violation> {
        out.output.forget_history();
        (self.rule)(self.key.clone())
            .write(value, out, cpu)
            .inspect(|_| out.output.forget_history())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<P>> {
        out.output.forget_history();
        (self.rule)(self.key.clone()).draw(rng, out).inspect(|_| out.output.forget_history())
    }
}
