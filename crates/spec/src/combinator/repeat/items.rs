//! Any repetition, run one item at a time.

use alloc::vec::Vec;

use super::marked::EndMark;
use super::plan::{Plan, TwoWayPlan};
use super::rest::progress;
use super::{Idle, Repeat};
use crate::combinator::region::overrun;
use crate::combinator::{Unit, no_encoding, unit};
use crate::{
    Cursor, Decide, Lawful, Meaningful, Relation, Stop, Violation, Writer, ensure, reason,
};

/// What a function returns whose repetition is to be run either whole or [item by item](Items).
pub trait Repetition: Lawful<Value = Vec<Self::Item>> + Meaningful<Meaning = Self::State> {
    /// One item.
    type Item;
    /// What it carries from item to item.
    type State;
    #[doc(hidden)]
    type Plan: TwoWayPlan<Item = Self::Item, State = Self::State>;
    #[doc(hidden)]
    type Tag: Lawful<Value: PartialEq>;

    /// A run of it that has not begun.
    fn items(self) -> Items<Self::Plan, Self::Tag>;
}

impl<P: TwoWayPlan> Repetition for Repeat<P>
where
    Self: Lawful<Value = Vec<P::Item>> + Meaningful<Meaning = P::State>,
{
    type Item = P::Item;
    type State = P::State;
    type Plan = P;
    type Tag = Unit<()>;

    #[inline(always)]
    fn items(self) -> Items<P> {
        Items::new(self.plan, End::Own)
    }
}

/// A repetition under way. It holds only its state, so a stream of any length takes bounded memory,
/// under the same rules as the whole.
///
/// ```
/// use relflate_spec::{Reader, Writer, notation::*};
///
/// fn numbers() -> impl Repetition<Item = u32> {
///     until(leb128::<u32>(), |&n| n == 0)
/// }
///
/// let (mut writing, mut out, mut file) = (numbers().items(), Writer::default(), Vec::new());
/// for number in (0..1000).rev() {
///     writing.write(&number, &mut out)?;
///     file.extend(out.take_bytes());
/// }
/// writing.finish(&mut out)?;
///
/// let (mut reading, mut sum) = (numbers().items(), 0);
/// let mut input = Reader::new(&file[..], BitOrder::LsbFirst);
/// while let Some(number) = reading.read_from(&mut input)? {
///     sum += number;
/// }
/// assert_eq!(sum, 499_500);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Items<P: Plan, Tag: Decide = Unit<()>> {
    plan: P,
    state: P::State,
    idle: Idle,
    end: End,
    mark: EndMark<Tag>,
}

/// What ends the items.
#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    Own,
    Size {
        bytes: u64,
        bits_left: u64,
    },
    Mark {
        is_met: bool,
    },
    Input,
    /// The first item that the input has no room for.
    Fit,
}

impl<P: Plan, Tag: Decide> core::fmt::Debug for Items<P, Tag> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Items").field("end", &self.end).finish_non_exhaustive()
    }
}

impl<P: Plan> Items<P> {
    #[inline(always)]
    pub(super) fn new(plan: P, end: End) -> Self {
        Self {
            state: plan.start(),
            idle: Idle::of(&plan),
            plan,
            end,
            mark: EndMark { tag: unit(()), value: () },
        }
    }
}

impl<P: Plan, Tag: Relation<Value: PartialEq>> Items<P, Tag> {
    pub(super) fn marked(plan: P, mark: EndMark<Tag>) -> Self {
        Self {
            state: plan.start(),
            idle: Idle::of(&plan),
            plan,
            end: End::Mark { is_met: false },
            mark,
        }
    }

    /// The state after the items so far.
    #[inline(always)]
    pub fn state(&self) -> &P::State {
        &self.state
    }

    /// Whether it is known that no item follows. A size that ran out too early is a violation.
    #[inline(always)]
    fn has_ended(&self, position: u64) -> Result<bool, Violation> {
        match self.end {
            End::Own => Ok(self.plan.is_done(&self.state)),
            End::Size { bytes, bits_left: 0 } => {
                ensure(self.plan.is_done(&self.state), || {
                    reason::SIZE_MISMATCH.with("size", bytes).offset_by(position)
                })?;
                Ok(true)
            }
            End::Mark { is_met } => Ok(is_met),
            _ => Ok(false),
        }
    }

    /// Accounts for an item, or the end mark, that took the bits `start..end`.
    #[inline(always)]
    fn admit<T>(&mut self, item: Option<T>, start: u64, end: u64) -> Result<Option<T>, Violation> {
        match &mut self.end {
            End::Size { bytes, bits_left } => {
                ensure(end - start <= *bits_left, || {
                    reason::SIZE_MISMATCH.with("size", *bytes).offset_by(start + *bits_left)
                })?;
                *bits_left -= end - start;
                progress(start, end)?;
            }
            End::Input => progress(start, end)?,
            End::Mark { is_met } if item.is_none() => *is_met = true,
            _ => self.idle.admit(start, end)?,
        }
        Ok(item)
    }

    /// Reads the next item, or gives `None` after the last. After *incomplete* nothing has moved,
    /// so it can be asked again with more input. Items that go on to the end of the input take the
    /// cursor's end for that.
    #[inline(always)]
    pub fn read(&mut self, input: &mut Cursor<'_>) -> Result<Option<P::Item>, Stop> {
        let start = input.position();
        if self.has_ended(start)? {
            return Ok(None);
        }
        let mut inside = *input;
        let item = match self.end {
            End::Mark { .. } => self.mark.read(&self.plan, &mut self.state, &mut inside)?,
            End::Input if input.remaining() == 0 && self.plan.is_done(&self.state) => {
                return Ok(None);
            }
            _ => {
                if let End::Size { bits_left, .. } = self.end {
                    inside = input.limited(bits_left);
                }
                match (self.plan.read(&mut self.state, &mut inside), self.end) {
                    (Ok(item), _) => Some(item),
                    (Err(Stop::Incomplete(_)), End::Fit) => return Ok(None),
                    (Err(stop), End::Size { bytes, bits_left })
                        if bits_left <= input.remaining() =>
                    {
                        return Err(overrun(stop, bytes).into());
                    }
                    (Err(stop), _) => return Err(stop),
                }
            }
        };
        let item = self.admit(item, start, inside.position())?;
        input.catch_up(&inside);
        Ok(item)
    }

    /// Hands each item that is left to `take`, and gives the final state. It is faster than a loop
    /// around [`read`](Self::read). A violation from `take` lies at its item.
    #[inline(always)]
    pub fn for_each(
        mut self,
        input: &mut Cursor<'_>,
        mut take: impl FnMut(P::Item) -> Result<(), Violation>,
    ) -> Result<P::State, Stop> {
        if let End::Size { bytes, bits_left } = self.end
            && bits_left <= input.remaining()
        {
            let mut inside = input.limited(bits_left);
            // Items that are whole bytes go through here, where the compiler knows that they are.
            let mut is_aligned = inside.address().is_some();
            while is_aligned && inside.remaining() > 0 {
                inside = inside.known_aligned();
                let start = inside.position();
                let item = self
                    .plan
                    .read(&mut self.state, &mut inside)
                    .map_err(|stop| overrun(stop, bytes))?;
                progress(start, inside.position())?;
                take(item).map_err(|fault| fault.offset_by(start))?;
                is_aligned = inside.address().is_some();
            }
            self.end = End::Size { bytes, bits_left: inside.remaining() };
            input.catch_up(&inside);
        }
        loop {
            let start = input.position();
            let Some(item) = self.read(input)? else { return Ok(self.state) };
            take(item).map_err(|fault| fault.offset_by(start))?;
        }
    }

    /// [`read`](Self::read) from a source of bytes, which it waits for.
    #[cfg(feature = "std")]
    #[inline]
    pub fn read_from<R: std::io::Read>(
        &mut self,
        input: &mut crate::Reader<R>,
    ) -> Result<Option<P::Item>, crate::ReadError> {
        let answer = self.pull(input);
        input.conclude(answer)
    }

    #[cfg(feature = "std")]
    #[inline]
    fn pull(&mut self, input: &mut impl crate::pull::Supply) -> Result<Option<P::Item>, Stop> {
        let start = input.cursor().position();
        let item = match self.end {
            _ if self.has_ended(start)? => return Ok(None),
            End::Mark { .. } => self.mark.pull(&self.plan, &mut self.state, input)?,
            End::Input
                if self.plan.is_done(&self.state)
                    && crate::pull::look(input, |input| input.advance(1)).is_err() =>
            {
                return Ok(None);
            }
            End::Own | End::Input => Some(self.plan.pull(&mut self.state, input)?),
            // The item must not be half read, nor see past a size. So it counts as one field.
            End::Size { .. } | End::Fit => loop {
                let mut cursor = input.cursor();
                let mut want = match self.read(&mut cursor) {
                    Ok(None) => cursor.wanting(0),
                    Err(Stop::Incomplete(want)) => want,
                    answer => {
                        input.move_to(cursor.position());
                        return answer;
                    }
                };
                if !input.wait(&mut want) {
                    return if matches!(self.end, End::Fit) { Ok(None) } else { Err(want.into()) };
                }
            },
        };
        Ok(self.admit(item, start, input.cursor().position())?)
    }
}

impl<P: TwoWayPlan, Tag: Relation<Value: PartialEq>> Items<P, Tag> {
    /// Appends the next item. [`Writer::take_bytes`] keeps the writer small.
    pub fn write(&mut self, item: &P::Item, out: &mut Writer) -> Result<(), Violation> {
        let start = out.position();
        ensure(!self.has_ended(start)?, || no_encoding(out).with("surplus items", 1))?;
        self.plan.write(&mut self.state, item, out)?;
        if let End::Mark { .. } = self.end {
            self.mark.admit(start, out)?;
        }
        self.admit(Some(()), start, out.position()).map(drop)
    }

    /// Writes the end mark, if there is one. It gives the final state, if the items that were
    /// written to `out` are a whole repetition.
    pub fn finish(self, out: &mut Writer) -> Result<P::State, Violation> {
        match self.end {
            End::Mark { .. } => self.mark.write(&self.plan, &self.state, out)?,
            End::Input => ensure(self.plan.is_done(&self.state), || no_encoding(out))?,
            End::Fit => {}
            End::Own | End::Size { .. } => {
                ensure(self.has_ended(out.position())?, || no_encoding(out))?
            }
        }
        Ok(self.state)
    }
}
