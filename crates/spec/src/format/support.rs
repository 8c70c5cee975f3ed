//! What the code that `relation!` writes for a `yield fn` calls.

use core::cell::Cell;

use super::ahead::{Ahead, Subject};
use super::event::Origin;
use super::fast::{Cpu, Fast};
use super::fast_writing::FastWriting;
use super::journal::Keep;
use super::output::Output;
use super::piece::{Pending, Piece, Target};
use super::producer::{Both, Producer};
use super::range::Decisions;
pub use super::range_coded::write_decisions;
use super::reading::{Halt, Reading};
use super::scoped::{Around, Named};
pub use super::sink::YieldSink;
use super::sink::{CarefulSink, put};
pub use super::stated::{ChecksumOf, LengthOf, SizeOf, Stated};
use super::writing::Writing;
use crate::combinator::{ByteCount, TRIES};
use crate::notation::support::{Drawing, Plain, Source, located};
use crate::reason::OUTPUT_NOT_KEPT;
use crate::trace::{Event, Site};
use crate::{Meaningful, Relation, Rng, Rule, Violation, ensure};

type Field<R> = (<R as crate::Decide>::Value, <R as Meaningful>::Meaning);

/// The two directions of one `yield fn`.
pub trait YieldSteps {
    type Value: Keep;
    type Meaning: Keep;

    const IS_LARGE: bool;

    fn rule(&self) -> Option<Rule>;
    fn forward<S: YieldSource>(
        &self,
        source: &mut S,
    ) -> Result<(Self::Value, Self::Meaning), S::Error>;
    fn backward<S: YieldSink>(
        &self,
        value: &Self::Value,
        out: &mut S,
    ) -> Result<Self::Meaning, S::Error>;
}

/// What a field that yields is to later steps. Without a tree it has no value, so use its meaning.
#[derive(Clone, Copy)]
pub struct YieldedFieldHasOnlyAMeaning;

/// [`Source`] with an output.
pub trait YieldSource {
    type Error;

    fn position(&self) -> u64;
    fn refusal(fault: impl FnOnce() -> Violation, bit: u64, path: &[Rule]) -> Self::Error;
    fn inside(error: Self::Error, path: &[Rule]) -> Self::Error;

    fn field<R>(&mut self, step: u64, relation: &R) -> Result<Field<R>, Self::Error>
    where
        R: Meaningful<Value: Keep, Meaning: Keep>;

    #[inline(always)]
    fn tag<R: Meaningful<Value: Keep, Meaning: Keep>, const N: usize>(
        &mut self,
        step: u64,
        relation: &R,
        _tags: impl FnOnce() -> [R::Value; N],
        _is_closed: bool,
    ) -> Result<Field<R>, Self::Error> {
        self.field(step, relation)
    }

    fn stated<R, Kind>(&mut self, relation: R, kind: Kind) -> Result<Stated<R, Kind>, Self::Error>
    where
        R: Relation<Value: ByteCount + Keep>;

    fn part<P: Producer>(&mut self, step: u64, part: &P) -> Result<Both<P>, Self::Error>;
    fn peek(&mut self, ahead: Ahead) -> Result<(bool, ()), Self::Error>;
    fn look<T: Keep>(&mut self, look: impl FnOnce(Output<'_>) -> T) -> Result<T, Self::Error>;
    fn decide<D: Decisions>(&mut self, step: u64, field: &D)
    -> Result<(D::Value, ()), Self::Error>;

    /// A violation lies at `bit`.
    fn put<T: Piece>(
        &mut self,
        piece: impl FnOnce() -> Result<T, Violation>,
        bit: u64,
        path: &[Rule],
    ) -> Result<(), Self::Error>;

    fn enter(&mut self, _: Rule) {}
    fn leave(&mut self, _: Rule, _start: u64) {}
    #[inline(always)]
    fn choose(&mut self, _arms: &'static str, _taken: usize) {}
    fn offer(&mut self, _: Site) {}
    fn test(&mut self, _: Site) {}
    fn pass(&mut self, _: Site) {}
}

struct Careful<'r, 'a, 'w, C>(&'r mut Reading<'a, 'w>, C);

impl<C: Cpu> YieldSource for Careful<'_, '_, '_, C> {
    type Error = Halt;

    fn position(&self) -> u64 {
        self.0.position()
    }

    fn refusal(fault: impl FnOnce() -> Violation, bit: u64, path: &[Rule]) -> Halt {
        located(fault(), bit, path).into()
    }

    fn inside(halt: Halt, path: &[Rule]) -> Halt {
        halt.inside(path)
    }

    fn field<R>(&mut self, _: u64, relation: &R) -> Result<Field<R>, Halt>
    where
        R: Meaningful<Value: Keep, Meaning: Keep>,
    {
        self.0.once(|reading| reading.field(relation))
    }

    fn stated<R, Kind>(&mut self, relation: R, kind: Kind) -> Result<Stated<R, Kind>, Halt>
    where
        R: Relation<Value: ByteCount + Keep>,
    {
        let (start, (value, ())) = (self.position(), self.field(0, &Plain(&relation))?);
        Ok(Stated::read(relation, kind, value.into(), start))
    }

    fn part<P: Producer>(&mut self, _: u64, part: &P) -> Result<Both<P>, Halt> {
        self.0.once(|reading| part.read(reading, self.1))
    }

    fn peek(&mut self, ahead: Ahead) -> Result<(bool, ()), Halt> {
        self.0.once(|reading| Ok((reading.sees(ahead)?, ())))
    }

    fn look<T: Keep>(&mut self, look: impl FnOnce(Output<'_>) -> T) -> Result<T, Halt> {
        self.0.once(|reading| {
            let has_failed = Cell::new(false);
            let seen = look(reading.run.output.view(&has_failed));
            ensure(!has_failed.get(), || {
                Violation::from(OUTPUT_NOT_KEPT).offset_by(reading.input.position())
            })?;
            Ok(seen)
        })
    }

    fn decide<D: Decisions>(&mut self, _: u64, field: &D) -> Result<(D::Value, ()), Halt> {
        self.0.once(|reading| {
            let bits =
                reading.decisions(field.width(), &|node, depth| field.context(node, depth))?;
            reading.note_number(field.value(bits).into());
            Ok((field.value(bits), ()))
        })
    }

    fn put<T: Piece>(
        &mut self,
        piece: impl FnOnce() -> Result<T, Violation>,
        bit: u64,
        path: &[Rule],
    ) -> Result<(), Halt> {
        let put = |reading: &mut Reading<'_, '_>, pending: &mut Option<Pending>| {
            if pending.is_none() {
                let (start, input_bytes) =
                    (reading.run.output.len(), (reading.position() - bit) / 8);
                let (output, effort) = (&mut reading.run.output, Some(&mut reading.run.effort));
                let rest = piece()
                    .and_then(|piece| piece.put(Target { output, effort, input_bytes, bit }));
                *pending = rest.map_err(|fault| located(fault, bit, path))?;
                reading.show_output(start, Origin::Computed);
            }
            pending.as_mut().map_or(Ok(()), |pending| finish(pending, reading))
        };
        self.0.once(|reading| reading.resumable(|_| None, put))
    }

    fn enter(&mut self, rule: Rule) {
        self.0.enter(rule);
    }

    fn leave(&mut self, rule: Rule, start: u64) {
        self.0.leave(rule, start);
    }

    fn offer(&mut self, site: Site) {
        self.0.note(|| Event::Offered(site));
    }

    fn pass(&mut self, site: Site) {
        self.0.note(|| Event::Passed(site));
    }

    fn choose(&mut self, arms: &'static str, taken: usize) {
        self.0.note(|| Event::Chose(super::Choice { arms, taken }));
    }
}

fn finish(pending: &mut Pending, reading: &mut Reading<'_, '_>) -> Result<(), Halt> {
    while !pending.is_done() {
        let (start, room) = (reading.run.output.len(), reading.room()?);
        let origin = pending.advance(&mut reading.run.output, room);
        reading.show_output(start, origin);
    }
    Ok(())
}

impl YieldSource for Fast<'_, '_> {
    type Error = ();

    #[inline(always)]
    fn position(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn refusal(_: impl FnOnce() -> Violation, _: u64, _: &[Rule]) {}

    #[inline(always)]
    fn inside((): (), _: &[Rule]) {}

    #[inline(always)]
    fn field<R: Meaningful>(&mut self, _: u64, relation: &R) -> Result<Field<R>, ()> {
        relation.read_meaning_fast(&mut self.input).ok_or(())
    }

    #[inline(always)]
    fn stated<R, Kind>(&mut self, _: R, _: Kind) -> Result<Stated<R, Kind>, ()> {
        Err(())
    }

    #[inline(always)]
    fn part<P: Producer>(&mut self, _: u64, part: &P) -> Result<Both<P>, ()> {
        part.read_fast(self).ok_or(())
    }

    #[inline(always)]
    fn peek(&mut self, ahead: Ahead) -> Result<(bool, ()), ()> {
        Ok((ahead.holds_fast(self).ok_or(())?, ()))
    }

    #[inline(always)]
    fn look<T: Keep>(&mut self, look: impl FnOnce(Output<'_>) -> T) -> Result<T, ()> {
        Ok(look(self.output.view()))
    }

    #[inline(always)]
    fn decide<D: Decisions>(&mut self, _: u64, field: &D) -> Result<(D::Value, ()), ()> {
        let bits = field.read_fast(self.coder.as_mut().ok_or(())?).ok_or(())?;
        self.input.note_move(field.width() > 0);
        Ok((field.value(bits), ()))
    }

    #[inline(always)]
    fn put<T: Piece>(
        &mut self,
        piece: impl FnOnce() -> Result<T, Violation>,
        _: u64,
        _: &[Rule],
    ) -> Result<(), ()> {
        piece().map_err(drop)?.put_fast(&mut self.output).ok_or(())
    }
}

struct Chance<'a, 'w> {
    rng: &'a mut Rng,
    out: &'a mut Writing<'w>,
}

impl Chance<'_, '_> {
    fn plain(&mut self) -> Drawing<'_> {
        Drawing { rng: self.rng, out: self.out }
    }
}

impl YieldSource for Chance<'_, '_> {
    type Error = ();

    fn position(&self) -> u64 {
        self.out.position()
    }

    fn refusal(_: impl FnOnce() -> Violation, _: u64, _: &[Rule]) {}

    fn inside((): (), _: &[Rule]) {}

    fn field<R: Meaningful>(&mut self, step: u64, relation: &R) -> Result<Field<R>, ()> {
        self.plain().field(step, relation)
    }

    fn tag<R: Meaningful, const N: usize>(
        &mut self,
        step: u64,
        relation: &R,
        tags: impl FnOnce() -> [R::Value; N],
        is_closed: bool,
    ) -> Result<Field<R>, ()> {
        self.plain().tag(step, relation, tags, is_closed)
    }

    fn stated<R, Kind>(&mut self, relation: R, kind: Kind) -> Result<Stated<R, Kind>, ()>
    where
        R: Relation<Value: ByteCount>,
    {
        Stated::reserve(relation, kind, self.out).map_err(drop)
    }

    fn part<P: Producer>(&mut self, step: u64, part: &P) -> Result<Both<P>, ()> {
        self.rng.within(step, |rng| part.draw(rng, self.out)).ok_or(())
    }

    fn peek(&mut self, ahead: Ahead) -> Result<(bool, ()), ()> {
        // An end of the output ends the repetition around it too, so that is kept rare.
        let holds = match ahead.0 {
            Subject::Output => self.rng.pick(32) > 0 || self.out.owes_output(),
            _ => self.rng.pick(2) > 0,
        };
        self.out.claim(ahead, holds);
        Ok((holds, ()))
    }

    fn look<T: Keep>(&mut self, look: impl FnOnce(Output<'_>) -> T) -> Result<T, ()> {
        Ok(look(self.out.view()))
    }

    fn decide<D: Decisions>(&mut self, step: u64, field: &D) -> Result<(D::Value, ()), ()> {
        let max = crate::bits::low_mask(field.width());
        let value = field.value(self.rng.within(step, |rng| rng.up_to(max)) as u32);
        write_decisions(field, &value, self.out).map(|()| (value, ())).map_err(drop)
    }

    fn put<T: Piece>(
        &mut self,
        piece: impl FnOnce() -> Result<T, Violation>,
        _: u64,
        _: &[Rule],
    ) -> Result<(), ()> {
        piece().and_then(|piece| put(piece, self.out)).map_err(drop)
    }

    fn enter(&mut self, rule: Rule) {
        self.rng.enter(rule);
    }

    fn offer(&mut self, site: Site) {
        self.rng.offer(site);
    }

    fn test(&mut self, site: Site) {
        self.rng.test(site);
    }

    fn pass(&mut self, site: Site) {
        self.rng.pass(site);
    }
}

/// Fixes the type of a value that is computed for decisions.
pub fn decided<D: Decisions>(_: &D, value: D::Value) -> D::Value {
    value
}

#[inline(always)]
pub fn producer<P: Producer>(producer: P) -> P {
    producer
}

/// Fixes the type of a value that is computed for a field.
pub fn typed<P: Producer>(_: &P, value: P::Value) -> P::Value {
    value
}

/// A `yield fn` as a producer.
pub struct Yielding<T>(pub T);

impl<T: YieldSteps> Producer for Yielding<T> {
    type Value = T::Value;
    type Meaning = T::Meaning;

    const HAS_FAST_PATH: bool = !T::IS_LARGE;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt> {
        let forward = |reading: &mut Reading<'_, '_>| self.0.forward(&mut Careful(reading, cpu));
        match self.0.rule() {
            Some(rule) => Named(rule).read(reading, forward),
            None => forward(reading),
        }
    }

    #[inline(always)]
    fn read_fast(&self, fast: &mut Fast<'_, '_>) -> Option<Both<Self>> {
        if T::IS_LARGE { None } else { self.0.forward(fast).ok() }
    }

    fn write(
        &self,
        value: &T::Value,
        out: &mut Writing<'_>,
        cpu: impl Cpu,
    ) -> Result<T::Meaning, Violation> {
        let written = self.0.backward(value, &mut CarefulSink(out, cpu));
        written.map_err(|fault| located(fault, 0, self.0.rule().as_slice()))
    }

    #[inline(always)]
    fn write_fast(&self, value: &T::Value, out: &mut FastWriting<'_, '_>) -> Option<T::Meaning> {
        if T::IS_LARGE { None } else { self.0.backward(value, out).ok() }
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        rng.within(core::any::type_name::<T>(), |rng| {
            out.retry(2 * TRIES, rng, |rng, out| {
                self.0.rule().inspect(|&rule| rng.enter(rule));
                self.0.forward(&mut Chance { rng, out }).ok()
            })
        })
    }
}

/// A condition on what comes next, as a field of the inverse.
pub struct Peeked(pub Ahead);

impl Peeked {
    pub fn typed(&self, holds: bool) -> bool {
        holds
    }
}
