//! Content that comes after its size in bytes.

use alloc::{vec, vec::Vec};

use super::repeat::plan::{Item, Plan};
use super::{TRIES, Unfold, no_encoding, unfold};
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer, ensure, reason};

/// With no more bytes left than this, the sampler looks for an item that takes exactly those.
const CLOSING_BYTES: u64 = 16;

/// A number that can be a size in bytes: `u8`, `u16`, `u32` or `u64`.
#[diagnostic::on_unimplemented(
    message = "a size in bytes is a `u8`, `u16`, `u32` or `u64`, not `{Self}`",
    note = "for a size that has been read already, pass `unit(size as u64)`"
)]
pub trait ByteCount: Copy + Into<u64> + TryFrom<u64> {}

impl ByteCount for u8 {}
impl ByteCount for u16 {}
impl ByteCount for u32 {}
impl ByteCount for u64 {}

/// Reads the size, waits for that many bytes, and has `content` read all of them.
#[inline]
fn read_sized<V>(
    size: &impl Decide<Value: ByteCount>,
    input: &mut Cursor<'_>,
    content: impl FnOnce(&mut Cursor<'_>) -> Result<V, Stop>,
) -> Result<V, Stop> {
    let size: u64 = size.read(input)?.into();
    let (start, bits) = (input.position(), size.saturating_mul(8));
    // Alignment inside the content counts from its start.
    let mut inside = input.limited(bits).starting_at(start - start % 8);
    input.advance(bits)?;
    let violation = match content(&mut inside) {
        Ok(value) if inside.remaining() == 0 => return Ok(value),
        Ok(_) => reason::SIZE_MISMATCH.with("size", size).offset_by(inside.position()),
        Err(Stop::No(violation)) => violation,
        Err(Stop::Incomplete(want)) => {
            Violation::from(want).because(reason::SIZE_MISMATCH).with("size", size)
        }
    };
    Err(violation.offset_by(start % 8).into())
}

/// Has `content` write aside, and then writes its size and it.
fn write_sized<Size: Relation<Value: ByteCount>>(
    size: &Size,
    out: &mut Writer,
    content: impl FnOnce(&mut Writer) -> Result<(), Violation>,
) -> Result<(), Violation> {
    let mut aside = Writer::new(out.packing());
    content(&mut aside).map_err(|violation| violation.offset_by(out.position()))?;
    let bits = aside.position();
    let bytes = Size::Value::try_from(bits / 8).ok().filter(|_| bits.is_multiple_of(8));
    size.write(&bytes.ok_or_else(|| no_encoding(out).with("bits", bits))?, out)?;
    out.write_bytes(aside.as_bytes());
    Ok(())
}

/// A size in bytes, then `content`, which must take exactly those bytes. If it wants more or leaves
/// some, that is the violation `size-mismatch`. The size is no part of the value: `emit` measures it.
///
/// ```
/// # use relflate_spec::prelude::*;
/// let chunk = sized(byte(), (be::<u16>(), bytes_until(0, 80)));
/// let value = (7, b"hi".to_vec());
/// assert_eq!(chunk.emit_bytes(&value, BitOrder::LsbFirst)?, b"\x05\0\x07hi\0");
/// let short = chunk.decide_all(b"\x04\0\x07hi\0").unwrap_err();
/// assert_eq!(short.reason().id(), "size-mismatch");
/// # Ok::<(), Violation>(())
/// ```
#[inline]
pub fn sized<Size, R>(size: Size, content: R) -> WithSize<Size, R>
where
    Size: Decide<Value: ByteCount>,
    R: Decide,
{
    WithSize { size, content }
}

/// See [`sized`].
#[derive(Clone, Copy, Debug)]
pub struct WithSize<Size, R> {
    size: Size,
    content: R,
}

impl<Size: Decide<Value: ByteCount>, R: Decide> Decide for WithSize<Size, R> {
    type Value = R::Value;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        read_sized(&self.size, input, |inside| self.content.read(inside))
    }
}

impl<Size: Relation<Value: ByteCount>, R: Relation> Relation for WithSize<Size, R> {
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        write_sized(&self.size, out, |aside| self.content.write(value, aside))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        rng.retry(4 * TRIES, out, |rng, out| {
            let value = self.content.draw(rng, &mut Writer::new(out.packing()))?;
            self.write(&value, out).ok().map(|()| value)
        })
    }
}

preserves_laws!([Size: Decide<Value: ByteCount>, R: Decide] WithSize<Size, R>: Size, R);

/// A size in bytes, then as many items as fill exactly those bytes. An item that runs past them is
/// the violation `size-mismatch`, and one that takes no bits `no-progress`.
///
/// The size is no part of the value: `emit` measures it. If it is known already, pass `unit(size)`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// let words = fill(byte(), bytes_until(0, 80));
/// assert_eq!(words.decide_all(b"\x05a\0bc\0")?, [&b"a"[..], b"bc"]);
/// # Ok::<(), Violation>(())
/// ```
#[inline]
pub fn fill<Size, R>(size: Size, item: R) -> Fill<Size, Each<R>>
where
    Size: Decide<Value: ByteCount>,
    R: Decide,
{
    Fill { size, plan: Each(item) }
}

/// [`fill`] with a state, as in [`unfold`]. The bytes must run out in a state that `may_end`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// // Each number says how many bytes the next one has.
/// let chain = fill_with(
///     unit(4_u8),
///     1,
///     |&bytes| lsb::<u32>(8 * bytes),
///     |bytes, &number| {
///         *bytes = number.min(4);
///         Ok(())
///     },
///     |&bytes| bytes == 0,
/// );
/// assert_eq!(chain.decide_all(&[2, 1, 0, 0])?, [2, 1, 0]);
/// assert!(chain.decide_all(&[2, 1, 0, 1]).is_err());
/// # Ok::<(), Violation>(())
/// ```
#[inline]
pub fn fill_with<Size, R, State, Next, Step, MayEnd>(
    size: Size,
    start: State,
    next: Next,
    step: Step,
    may_end: MayEnd,
) -> Fill<Size, Unfold<State, Next, Step, MayEnd>>
where
    Size: Decide<Value: ByteCount>,
    R: Decide,
    State: Clone,
    Next: Fn(&State) -> R,
    Step: Fn(&mut State, &R::Value) -> Result<(), Violation>,
    MayEnd: Fn(&State) -> bool,
{
    Fill { size, plan: unfold(start, next, step, may_end).plan }
}

/// See [`fill`] and [`fill_with`].
#[derive(Clone, Copy, Debug)]
pub struct Fill<Size, P> {
    size: Size,
    /// Here, a plan that "is done" may also go on.
    plan: P,
}

/// See [`fill`].
#[derive(Clone, Copy, Debug)]
pub struct Each<R>(R);

impl<R: Decide> Plan for Each<R> {
    type State = ();
    type Relation = R;

    fn start(&self) {}

    fn is_done(&self, (): &()) -> bool {
        true
    }

    #[inline(always)]
    fn with_next<T>(&self, (): &(), run: impl FnOnce(&R) -> T) -> T {
        run(&self.0)
    }

    fn step(&self, (): &mut (), _: &R::Value) -> Result<(), Violation> {
        Ok(())
    }
}

impl<Size, P: Plan> Fill<Size, P> {
    /// Accounts for an item that took the bits `start..end`.
    #[inline(always)]
    fn admit(
        &self,
        state: &mut P::State,
        item: &Item<P>,
        start: u64,
        end: u64,
    ) -> Result<(), Violation> {
        ensure(start < end, || reason::NO_PROGRESS)
            .and_then(|()| self.plan.step(state, item))
            .map_err(|violation| violation.offset_by(start))
    }
}

impl<Size: Decide<Value: ByteCount>, P: Plan> Decide for Fill<Size, P> {
    type Value = Vec<Item<P>>;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        read_sized(&self.size, input, |inside| {
            let (mut items, mut state) = (Vec::new(), self.plan.start());
            while inside.remaining() > 0 {
                let start = inside.position();
                let item = self.plan.with_next(&state, |next| next.read(inside))?;
                self.admit(&mut state, &item, start, inside.position())?;
                items.push(item);
            }
            if self.plan.is_done(&state) { Ok(items) } else { Err(inside.wanting(1).into()) }
        })
    }
}

impl<Size: Relation<Value: ByteCount>, P: Plan<Relation: Relation>> Relation for Fill<Size, P> {
    fn write(&self, items: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        write_sized(&self.size, out, |aside| {
            let mut state = self.plan.start();
            for item in items {
                let start = aside.position();
                self.plan.with_next(&state, |next| next.write(item, aside))?;
                self.admit(&mut state, item, start, aside.position())?;
            }
            ensure(self.plan.is_done(&state), || {
                no_encoding(aside).with("too few items", items.len())
            })
        })
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        rng.retry(TRIES, out, |rng, out| {
            let size: u64 = self.size.draw(rng, out)?.into();
            (size <= rng.size().max(64) as u64).then_some(())?;
            let mut aside = Writer::new(out.packing());
            let items = self.draw_items(size * 8, rng, &mut aside)?;
            out.write_bytes(aside.as_bytes());
            Some(items)
        })
    }
}

impl<Size, P: Plan<Relation: Relation>> Fill<Size, P> {
    /// Draws items that take exactly `total` bits, backing out of dead ends.
    fn draw_items(&self, total: u64, rng: &mut Rng, out: &mut Writer) -> Option<Vec<Item<P>>> {
        let (mut items, mut trail) = (Vec::new(), vec![(0, self.plan.start())]);
        let mut dead_ends = 0;
        loop {
            let (start, state) = trail.last()?;
            if *start == total {
                return self.plan.is_done(state).then_some(items);
            }
            let mut attempt = |must_close: bool| {
                rng.retry(TRIES, out, |rng, out| {
                    let item = self.plan.with_next(state, |next| next.draw(rng, out))?;
                    let (end, mut after) = (out.position(), state.clone());
                    self.admit(&mut after, &item, *start, end).ok()?;
                    let closes = end == total && self.plan.is_done(&after);
                    (closes || (end < total && !must_close)).then_some((item, (end, after)))
                })
            };
            let closing = if total - start <= 8 * CLOSING_BYTES { attempt(true) } else { None };
            if let Some((item, after)) = closing.or_else(|| attempt(false)) {
                items.push(item);
                trail.push(after);
            } else {
                dead_ends += 1;
                items.pop().filter(|_| dead_ends < 4)?;
                trail.pop();
                out.truncate(trail.last()?.0);
            }
        }
    }
}

preserves_laws!([Size: Decide<Value: ByteCount>, P: Plan] Fill<Size, P>: Size, P::Relation);
