//! Repetitions that take the rest of their region.

use alloc::vec::Vec;

use super::items::End;
use super::plan::{Plan, TwoWayPlan};
use super::{Each, Idle, Items, Unfold, unfold};
use crate::combinator::region::open;
use crate::combinator::{Content, Open, TRIES, no_encoding};
use crate::meaning::relation_by_meaning;
use crate::{
    BitOrder, BitString, Cursor, Lawful, Meaningful, Rng, Stop, Violation, Writer, ensure, reason,
};

/// Items up to the end of the region. One that takes no bits is the violation `no-progress`.
///
/// ```
/// # use relflate_spec::notation::*;
/// assert_eq!(rest_of(bytes_until(0, 80)).decide_all(b"a\0bc\0")?, [&b"a"[..], b"bc"]);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn rest_of<R: Lawful>(item: R) -> Open<RestOf<Each<R>>> {
    open(RestOf(Each(item)))
}

/// [`rest_of`] with a state, as in [`unfold`]. The region must end in a state that `may_end`, which
/// is its [meaning](Meaningful).
///
/// ```
/// # use relflate_spec::notation::*;
/// // Each number is a bit wider than the last.
/// let growing = rest_with(1, |&width| lsb::<u32>(width), |width, _| Ok(*width += 1), |_| true);
/// assert_eq!(growing.decide_all(Cursor::from(&[0b111_10_1]).limited(6))?, [1, 2, 7]);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn rest_with<R: Lawful, State: Clone, Next, Step, MayEnd>(
    start: State,
    next: Next,
    step: Step,
    may_end: MayEnd,
) -> Open<RestOf<Unfold<State, Next, Step, MayEnd>>>
where
    Next: Fn(&State) -> R,
    Step: Fn(&mut State, &R::Value) -> Result<(), Violation>,
    MayEnd: Fn(&State) -> bool,
{
    open(RestOf(unfold(start, next, step, may_end).plan))
}

/// See [`rest_of`] and [`rest_with`]. Here, a plan that "is done" may also go on.
#[derive(Clone, Copy, Debug)]
pub struct RestOf<P>(pub(super) P);

#[inline(always)]
pub(super) fn progress(start: u64, end: u64) -> Result<(), Violation> {
    ensure(start != end, || Violation::from(reason::NO_PROGRESS).offset_by(start))
}

impl<P: Plan> RestOf<P> {
    #[inline]
    pub(super) fn read_all(
        &self,
        input: &mut Cursor<'_>,
    ) -> Result<(Vec<P::Item>, P::State), Stop> {
        let (mut items, mut state) = (Vec::new(), self.0.start());
        while input.remaining() > 0 {
            let start = input.position();
            items.push(self.0.read(&mut state, input)?);
            progress(start, input.position())?;
        }
        if self.0.is_done(&state) { Ok((items, state)) } else { Err(input.wanting(1).into()) }
    }
}

impl<P: TwoWayPlan> Meaningful for RestOf<P> {
    type Meaning = P::State;

    #[inline]
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(Vec<P::Item>, P::State), Stop> {
        self.read_all(input)
    }

    fn write_meaning(&self, items: &Vec<P::Item>, out: &mut Writer) -> Result<P::State, Violation> {
        let mut state = self.0.start();
        for item in items {
            let start = out.position();
            self.0.write(&mut state, item, out)?;
            progress(start, out.position())?;
        }
        ensure(self.0.is_done(&state), || no_encoding(out).with("too few items", items.len()))?;
        Ok(state)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(Vec<P::Item>, P::State)> {
        // So many more items are tried in order to reach a byte boundary.
        const SPARE_ITEMS: usize = 16;
        let (mut items, mut state, aim) = (Vec::new(), self.0.start(), rng.item_count(out));
        let all = rng.begin_items(aim);
        let mut aim = all.aim();
        rng.within(0, |rng| {
            loop {
                let (start, may_end) = (out.position(), self.0.is_done(&state));
                aim = if rng.bytes_left(out) == 0 { aim.min(items.len()) } else { aim };
                if may_end
                    && items.len() >= aim + if start.is_multiple_of(8) { 0 } else { SPARE_ITEMS }
                {
                    return Some(());
                }
                rng.begin_item(&all, items.len());
                let drawn = rng.retry(TRIES, out, |rng, out| {
                    self.0.draw(&state, rng, out).filter(|_| start < out.position())
                });
                let Some((item, after)) =
                    drawn.filter(|_| !rng.gives_up(items.len().saturating_sub(aim), 0))
                else {
                    out.truncate(start);
                    return may_end.then_some(());
                };
                items.push(item);
                state = after;
            }
        })?;
        rng.end_items(&all, items.len());
        Some((items, state))
    }
}

relation_by_meaning!([P: TwoWayPlan] RestOf<P> => Vec<P::Item>);

/// As many items as fit into the rest of the region, and as a [`BitString`], the bits that are too
/// few for one more. It
/// suits streams that just stop, as those of Unix `compress` do. The state is as in [`unfold`], and
/// the last one is the [meaning](Meaningful).
///
/// ```
/// # use relflate_spec::notation::*;
/// let codes = while_they_fit((), |()| lsb::<u16>(9), |(), _| Ok(()));
/// let (codes, leftover) = codes.decide_all(&[0x61, 0xc4, 0x00])?;
/// assert_eq!((codes, leftover.len()), (vec![97, 98], 6));
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
#[allow(clippy::type_complexity)]
pub fn while_they_fit<R: Lawful, State: Clone, Next, Step>(
    start: State,
    next: Next,
    step: Step,
) -> Open<Fitting<Unfold<State, Next, Step, fn(&State) -> bool>>>
where
    Next: Fn(&State) -> R,
    Step: Fn(&mut State, &R::Value) -> Result<(), Violation>,
{
    open(Fitting(unfold(start, next, step, (|_| false) as fn(&State) -> bool).plan))
}

/// See [`while_they_fit`].
#[derive(Clone, Copy, Debug)]
pub struct Fitting<P>(P);

/// What a function returns whose [`rest_of`], [`rest_with`] or [`while_they_fit`] is to be run either
/// whole or [item by item](Items).
///
/// ```
/// use relflate_spec::{Reader, notation::*};
///
/// /// Each code is a bit wider than the last, up to 16.
/// fn codes(width: u8) -> Open<impl Rest<Item = u16, Value = (Vec<u16>, BitString)>> {
///     while_they_fit(width.into(), |&width| lsb::<u16>(width), |width, _| Ok(*width = 16.min(*width + 1)))
/// }
///
/// relation! {
///     fn file() -> Open<(u8, (Vec<u16>, BitString))> {
///         width: byte();
///         codes: codes(width);
///         => (width, codes)
///     }
/// }
///
/// let bytes = [3, 0b1_0010_001];
/// assert_eq!(file().decide_all(&bytes)?.1.0, [1, 2]);
///
/// let mut input = Reader::new(&bytes[..], BitOrder::LsbFirst);
/// let mut items = codes(input.read(&byte())?).items();
/// while let Some(code) = items.read_from(&mut input)? {
///     println!("{code}");
/// }
/// assert_eq!(input.arrived().remaining(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Rest: Meaningful {
    /// One item.
    type Item;
    #[doc(hidden)]
    type Plan: TwoWayPlan<Item = Self::Item, State = Self::Meaning>;

    #[doc(hidden)]
    fn into_items(self) -> Items<Self::Plan>;
}

impl<P: TwoWayPlan> Rest for RestOf<P> {
    type Item = P::Item;
    type Plan = P;

    #[inline(always)]
    fn into_items(self) -> Items<P> {
        Items::new(self.0, End::Input)
    }
}

impl<P: TwoWayPlan> Rest for Fitting<P> {
    type Item = P::Item;
    type Plan = P;

    #[inline(always)]
    fn into_items(self) -> Items<P> {
        Items::new(self.0, End::Fit)
    }
}

impl<R: Rest> Open<R> {
    /// Its items one by one, up to the end of the input. Bits that are too few for an item stay
    /// unread, and are the caller's to write.
    #[inline(always)]
    pub fn items(self) -> Items<R::Plan> {
        self.into_relation().into_items()
    }
}

fn bit_string(bits: Cursor<'_>) -> BitString {
    let mut copy = Writer::new(BitOrder::LsbFirst);
    copy.write_rest(bits);
    copy.into_bits()
}

impl<P: TwoWayPlan> Meaningful for Fitting<P> {
    type Meaning = P::State;

    #[inline]
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(Self::Value, P::State), Stop> {
        let (mut items, mut state, mut idle) = (Vec::new(), self.0.start(), Idle::of(&self.0));
        loop {
            let (before, mark) = (*input, input.mark());
            match self.0.read(&mut state, input) {
                Err(Stop::Incomplete(_)) => {
                    input.forget_since(mark);
                    *input = before.skipped(u64::MAX);
                    return Ok(((items, bit_string(before)), state));
                }
                item => items.push(item?),
            }
            idle.admit(before.position(), input.position())?;
        }
    }

    fn write_meaning(
        &self,
        (items, leftover): &Self::Value,
        out: &mut Writer,
    ) -> Result<P::State, Violation> {
        let (mut state, mut idle) = (self.0.start(), Idle::of(&self.0));
        for item in items {
            let start = out.position();
            self.0.write(&mut state, item, out)?;
            idle.admit(start, out.position())?;
        }
        let start = out.position();
        out.write_rest(leftover.into());
        let is_too_few =
            matches!(self.0.read(&mut state, &mut out.since(start)), Err(Stop::Incomplete(_)));
        ensure(is_too_few, || {
            reason::NO_ENCODING.with("leftover bits", leftover.len()).offset_by(start)
        })?;
        Ok(state)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(Self::Value, P::State)> {
        let (mut items, mut state, aim) = (Vec::new(), self.0.start(), rng.item_count(out));
        let leftover = rng.within(0, |rng| {
            while !rng.gives_up(items.len().saturating_sub(aim), 0) {
                let start = out.position();
                let (item, after) =
                    rng.retry(TRIES, out, |rng, out| self.0.draw(&state, rng, out))?;
                if start < out.position() && (items.len() >= aim || rng.bytes_left(out) == 0) {
                    // A part of the next item is too little for it. Mostly it should end with a byte.
                    let (anywhere, aligned) = (
                        start + rng.below((out.position() - start) as usize) as u64,
                        start.next_multiple_of(8),
                    );
                    out.truncate(if aligned < out.position() && !rng.one_in(4) {
                        aligned
                    } else {
                        anywhere
                    });
                    return Some(bit_string(out.since(start)));
                }
                items.push(item);
                state = after;
            }
            None
        })?;
        Some(((items, leftover), state))
    }
}

relation_by_meaning!([P: TwoWayPlan] Fitting<P> => (Vec<P::Item>, BitString));
