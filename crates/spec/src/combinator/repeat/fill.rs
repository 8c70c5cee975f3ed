//! Items that fill a size in bytes.

use alloc::{vec, vec::Vec};

use super::items::End;
use super::plan::{Plan, TwoWayPlan};
use super::{Each, Items, RestOf, Unfold, unfold};
use crate::combinator::region::read_region;
use crate::combinator::{ByteCount, TRIES, sized};
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Lawful, Relation, Rng, Stop, Violation, Writer};

/// With no more bytes left than this, the sampler looks for an item that takes exactly those.
const CLOSING_BYTES: u64 = 16;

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
    Fill { size, items: RestOf(Each(item)) }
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
    Fill { size, items: RestOf(unfold(start, next, step, may_end).plan) }
}

/// See [`fill`] and [`fill_with`].
#[derive(Clone, Copy, Debug)]
pub struct Fill<Size, P> {
    size: Size,
    items: RestOf<P>,
}

/// What a function returns whose [`fill`] is to be run either whole or [item by item](Items).
pub trait Filling: Lawful<Value = Vec<Self::Item>> {
    /// One item.
    type Item;
    #[doc(hidden)]
    type Plan: TwoWayPlan<Item = Self::Item>;

    /// Its items one by one, once the size has been read or written, and is `bytes`. They start at
    /// a byte boundary.
    fn items(self, bytes: u64) -> Items<Self::Plan>;
}

impl<Size, P: TwoWayPlan> Filling for Fill<Size, P>
where
    Self: Lawful<Value = Vec<P::Item>>,
{
    type Item = P::Item;
    type Plan = P;

    #[inline(always)]
    fn items(self, bytes: u64) -> Items<P> {
        Items::new(self.items.0, End::Size { bytes, bits_left: bytes.saturating_mul(8) })
    }
}

impl<Size: Decide<Value: ByteCount>, P: Plan> Decide for Fill<Size, P> {
    type Value = Vec<P::Item>;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        let size = self.size.read(input)?.into();
        Ok(read_region(size, input, |inside| self.items.read_all(inside))?.0)
    }
}

impl<Size: Relation<Value: ByteCount>, P: TwoWayPlan> Relation for Fill<Size, P> {
    fn write(&self, items: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        sized(&self.size, &self.items).write(items, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        rng.retry(TRIES, out, |rng, out| {
            let size: u64 = self.size.draw(rng, out)?.into();
            (size <= rng.size().max(64) as u64).then_some(())?;
            let mut aside = Writer::new(out.packing());
            let items = rng.within(0, |rng| self.draw_items(size * 8, rng, &mut aside))?;
            out.write_bytes(aside.as_bytes());
            Some(items)
        })
    }
}

impl<Size, P: TwoWayPlan> Fill<Size, P> {
    /// Draws items that take exactly `total` bits, backing out of dead ends.
    fn draw_items(&self, total: u64, rng: &mut Rng, out: &mut Writer) -> Option<Vec<P::Item>> {
        let (mut items, mut trail) = (Vec::new(), vec![(0, self.items.0.start())]);
        let mut dead_ends = 0;
        loop {
            let (start, state) = trail.last()?;
            if *start == total {
                return self.items.0.is_done(state).then_some(items);
            }
            let mut attempt = |must_close: bool| {
                rng.retry(TRIES, out, |rng, out| {
                    let (item, after) = self.items.0.draw(state, rng, out)?;
                    let end = Some(out.position()).filter(|end| end > start)?;
                    let closes = end == total && self.items.0.is_done(&after);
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

preserves_laws!([Size: Decide<Value: ByteCount>, P: Plan] Fill<Size, P>: Size, P::Part);
