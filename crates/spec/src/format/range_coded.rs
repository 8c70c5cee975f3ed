//! Rules that are read through a range coder.

use super::fast::{Cpu, Portable};
use super::producer::{Both, Producer};
use super::range::{Decided, Decisions, Decoder, Model};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::reason::{BAD_RANGE_CODE, NO_ENCODING, WRONG_MEDIUM};
use crate::{BitOrder, Rng, Violation, Writer, ensure, trace};

/// See [`Producer::range_coded`]. Its value is that of its rules, and the coder's last `code`. Its
/// meaning is theirs, and the model as it is at the end.
#[derive(Clone, Debug)]
pub struct RangeCoded<P> {
    inner: P,
    model: Model,
}

/// A value with the last `code`, and a meaning with the last model.
type Coded<V, M> = ((V, u32), (M, Model));

/// See [`RangeCoded::flushed`].
#[derive(Clone, Debug)]
pub struct Flushed<P>(RangeCoded<P>);

/// Has the repetitions inside compile their loops for decisions, and not for bits.
#[derive(Clone, Copy)]
struct ForDecisions<C>(C);

impl<C: Cpu> Cpu for ForDecisions<C> {
    const IS_RANGE_CODED: bool = true;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.run(work)
    }
}

impl<P: Producer> RangeCoded<P> {
    pub(super) fn new(inner: P, model: Model) -> Self {
        Self { inner, model }
    }

    /// Demands that the last `code` is 0, as LZMA does. It is then no part of the value.
    pub fn flushed(self) -> Flushed<P> {
        Flushed(self)
    }

    /// `inner` writes the decisions, and `code` gets the last range.
    fn written<V, S>(
        &self,
        (out, shared): (&mut Writing<'_>, &mut S),
        inner: impl FnOnce(&mut Writing<'_>, &mut S) -> Result<(V, P::Meaning), Violation>,
        code: impl FnOnce(u32, &mut S) -> u32,
    ) -> Result<Coded<V, P::Meaning>, Violation> {
        let start = out.position();
        ensure(out.decided.is_none(), || Violation::from(WRONG_MEDIUM).offset_by(start))?;
        let outer = core::mem::replace(&mut out.bits, Writer::new(BitOrder::MsbFirst));
        out.decided = Some(Decided::new(&self.model));
        let result = inner(out, shared);
        let (bits, decided) = (core::mem::replace(&mut out.bits, outer), out.decided.take());
        let coded = result.and_then(|(value, meaning)| {
            let decided = decided.ok_or(WRONG_MEDIUM)?;
            let interval = decided.interval(&bits)?;
            let code = code(interval.range, shared);
            let (bytes, model) = decided.finish(interval, code)?;
            out.write_bytes(&bytes);
            Ok(((value, code), (meaning, model)))
        });
        coded.map_err(|fault| fault.at(start))
    }

    fn write_with(
        &self,
        value: &P::Value,
        code: u32,
        out: &mut Writing<'_>,
    ) -> Result<(P::Meaning, Model), Violation> {
        let inner =
            |out: &mut Writing<'_>, (): &mut ()| Ok(((), self.inner.write(value, out, Portable)?));
        Ok(self.written((out, &mut ()), inner, |_, ()| code)?.1)
    }

    fn draw_with(
        &self,
        code: impl FnOnce(u32, &mut Rng) -> u32,
        rng: &mut Rng,
        out: &mut Writing<'_>,
    ) -> Option<Both<Self>> {
        // The bits so far count against the sample's size in there too.
        let used = out.position() / 8;
        let inner = |out: &mut Writing<'_>, rng: &mut Rng| {
            rng.after(used, |rng| self.inner.draw(rng, out)).ok_or_else(|| NO_ENCODING.into())
        };
        self.written((out, rng), inner, code).ok()
    }
}

impl<P: Producer> Producer for RangeCoded<P> {
    type Value = (P::Value, u32);
    type Meaning = (P::Meaning, Model);

    const HAS_OWN_END: bool = true;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt> {
        let astray = |bit| Violation::from(WRONG_MEDIUM).offset_by(bit);
        ensure(reading.run.coder.is_none(), || astray(reading.position()))?;
        reading.resumable(
            |_| None,
            |reading, kept: &mut Option<Decoder>| {
                let mut input = reading.input;
                reading.run.coder =
                    Some(kept.take().map_or_else(|| Decoder::start(&self.model, &mut input), Ok)?);
                reading.input.catch_up(&input);
                let result = self.inner.read(reading, ForDecisions(cpu));
                *kept = reading.run.coder.take();
                let (value, meaning) = result?;
                let coder = kept.take().ok_or_else(|| astray(input.position()))?;
                coder.is_at(&reading.input)?;
                Ok(((value, coder.code()), (meaning, coder.into_model())))
            },
        )
    }

    fn write(
        &self,
        (value, code): &Self::Value,
        out: &mut Writing<'_>,
        _: impl Cpu,
    ) -> Result<Self::Meaning, Violation> {
        self.write_with(value, *code, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        self.draw_with(|range, rng| rng.up_to((range - 1).into()) as u32, rng, out)
    }
}

impl<P: Producer> Producer for Flushed<P> {
    type Value = P::Value;
    type Meaning = (P::Meaning, Model);

    const HAS_OWN_END: bool = true;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt> {
        let ((value, code), meaning) = self.0.read(reading, cpu)?;
        // `code` comes from the last four bytes.
        let last = reading.input.position() - 32;
        ensure(code == 0, || {
            Violation::from(BAD_RANGE_CODE).with_hex("remainder", code).offset_by(last)
        })?;
        Ok((value, meaning))
    }

    fn write(
        &self,
        value: &P::Value,
        out: &mut Writing<'_>,
        _: impl Cpu,
    ) -> Result<Self::Meaning, Violation> {
        self.0.write_with(value, 0, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        self.0.draw_with(|_, _| 0, rng, out).map(|((value, _), meaning)| (value, meaning))
    }
}

impl Reading<'_, '_> {
    /// Reads a field of decisions. If input is missing, it is read again from its start.
    pub(super) fn decisions(
        &mut self,
        width: u32,
        context: &dyn Fn(u32, u32) -> Option<usize>,
    ) -> Result<u32, Halt> {
        let astray = || Violation::from(WRONG_MEDIUM).offset_by(self.input.position());
        let coder = self.run.coder.as_mut().ok_or_else(astray)?;
        Ok(coder.decide(width, context, &mut self.input)?)
    }

    pub(super) fn note_number(&self, number: u32) {
        self.note(|| trace::Event::Number(number.into()));
    }
}

#[allow(missing_docs)]
pub fn write_decisions<D: Decisions>(
    field: &D,
    value: &D::Value,
    out: &mut Writing<'_>,
) -> Result<(), Violation> {
    let (start, width, bits) = (out.position(), field.width(), field.bits(value));
    ensure(bits >> width == 0, || NO_ENCODING.with("value", bits).offset_by(start))?;
    let decided =
        out.decided.as_mut().ok_or_else(|| Violation::from(WRONG_MEDIUM).offset_by(start))?;
    let last = 1 << width | bits;
    (0..width).try_for_each(|depth| {
        let (node, bit) = (last >> (width - depth), last >> (width - depth - 1) & 1 == 1);
        decided
            .push(field.context(node, depth), bit, &mut out.bits)
            .map_err(|fault| fault.offset_by(start))
    })
}
