//! Choice, always made by something that has been read already.

use core::marker::PhantomData;

use super::{TRIES, no_encoding};
use crate::bits::FastCursor;
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::trace::{Alternative, Site};
use crate::{
    Cursor, Decide, Reason, Relation, Rng, Stop, StrongDec, StrongUnique, Violation, Writer, ensure,
};
use cases::{ReadCases, WriteCases};

/// Choice by tag: reads `tag`, then the [`case`](Choice::case) that it selects. A tag without a
/// case is a violation for `unknown`.
///
/// The tag is a number or a `bool`. Where many tags share a case, or the case needs the tag's
/// value, use [`bind`](Decide::bind) with a `match`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// #[derive(Debug, PartialEq)]
/// enum Op { Halt, Push(u8) }
///
/// const BAD_OP: Reason = Reason::new("bad-op", "the operation is unknown");
/// let op = choice(lsb::<u8>(2), BAD_OP)
///     .case(0, unit(()), |()| Op::Halt, |op| matches!(op, Op::Halt).then_some(()))
///     .case(1, lsb(6), Op::Push, |op| if let Op::Push(n) = op { Some(*n) } else { None });
/// assert_eq!(op.decide_all(&[0b101_01])?, Op::Push(5));
/// assert_eq!(op.decide_all(&[0b11]).unwrap_err().reason(), BAD_OP);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn choice<Tag, V>(tag: Tag, unknown: Reason) -> Choice<Tag, NoCase<V>>
where
    Tag: Decide<Value: Copy + PartialEq + TryInto<u64>>,
{
    Choice { tag, unknown, cases: NoCase(PhantomData) }
}

/// See [`choice`].
#[derive(Clone, Copy, Debug)]
pub struct Choice<Tag, Cases> {
    tag: Tag,
    unknown: Reason,
    cases: Cases,
}

/// The start of a [`Choice`]'s list of cases.
#[derive(Debug)]
pub struct NoCase<V>(PhantomData<fn() -> V>);

impl<V> Clone for NoCase<V> {
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

/// One case of a [`Choice`], after the earlier ones.
#[derive(Clone, Copy, Debug)]
pub struct Case<Earlier, T, R, Wrap, Unwrap> {
    earlier: Earlier,
    tag: T,
    body: R,
    wrap: Wrap,
    unwrap: Unwrap,
}

impl<Tag: Decide, Cases: ReadCases<Tag::Value>> Choice<Tag, Cases> {
    /// Adds a case: after `tag` comes `body`. `wrap` makes the choice's value from the body's, and
    /// `unwrap` undoes that, giving `None` for the values of other cases.
    ///
    /// A case whose tag is taken already is never read, and never written.
    #[inline(always)]
    pub fn case<Body, Wrap, Unwrap>(
        self,
        tag: Tag::Value,
        body: Body,
        wrap: Wrap,
        unwrap: Unwrap,
    ) -> Choice<Tag, Case<Cases, Tag::Value, Body, Wrap, Unwrap>>
    where
        Body: Decide,
        Wrap: Fn(Body::Value) -> Cases::Value,
        Unwrap: Fn(&Cases::Value) -> Option<Body::Value>,
    {
        let cases = Case { earlier: self.cases, tag, body, wrap, unwrap };
        Choice { tag: self.tag, unknown: self.unknown, cases }
    }
}

mod cases {
    use super::*;

    pub trait ReadCases<T> {
        type Value;
        const COUNT: usize;
        fn has(&self, tag: T) -> bool;
        /// Reads the case of `tag`, which is one that this list `has`.
        fn read(&self, tag: T, input: &mut Cursor<'_>) -> Result<Self::Value, Stop>;
        fn pull(&self, tag: T, input: &mut dyn Supply) -> Result<Self::Value, Stop>;
    }

    pub trait WriteCases<T>: ReadCases<T> {
        fn write(
            &self,
            tags: &impl Relation<Value = T>,
            value: &Self::Value,
            out: &mut Writer,
        ) -> Option<Result<(), Violation>>;

        fn draw(
            &self,
            index: usize,
            tags: &impl Relation<Value = T>,
            rng: &mut Rng,
            out: &mut Writer,
        ) -> Option<Self::Value>;
    }

    pub trait UniqueCases {}
    pub trait DecidableCases {}
}

impl<T, V> ReadCases<T> for NoCase<V> {
    type Value = V;
    const COUNT: usize = 0;

    #[inline(always)]
    fn has(&self, _: T) -> bool {
        false
    }

    fn read(&self, _: T, _: &mut Cursor<'_>) -> Result<V, Stop> {
        unreachable!("the empty list has no tag")
    }

    fn pull(&self, _: T, _: &mut dyn Supply) -> Result<V, Stop> {
        unreachable!("the empty list has no tag")
    }
}

impl<T, V> WriteCases<T> for NoCase<V> {
    fn write(
        &self,
        _: &impl Relation<Value = T>,
        _: &V,
        _: &mut Writer,
    ) -> Option<Result<(), Violation>> {
        None
    }

    fn draw(
        &self,
        _: usize,
        _: &impl Relation<Value = T>,
        _: &mut Rng,
        _: &mut Writer,
    ) -> Option<V> {
        None
    }
}

impl<E, T, R, Wrap, Unwrap> ReadCases<T> for Case<E, T, R, Wrap, Unwrap>
where
    E: ReadCases<T>,
    T: Copy + PartialEq,
    R: Decide,
    Wrap: Fn(R::Value) -> E::Value,
{
    type Value = E::Value;
    const COUNT: usize = E::COUNT + 1;

    #[inline(always)]
    fn has(&self, tag: T) -> bool {
        self.earlier.has(tag) || tag == self.tag
    }

    #[inline(always)]
    fn read(&self, tag: T, input: &mut Cursor<'_>) -> Result<E::Value, Stop> {
        if self.earlier.has(tag) {
            return self.earlier.read(tag, input);
        }
        Ok((self.wrap)(self.body.read(input)?))
    }

    fn pull(&self, tag: T, input: &mut dyn Supply) -> Result<E::Value, Stop> {
        if self.earlier.has(tag) {
            return self.earlier.pull(tag, input);
        }
        self.body.pull(input).map(&self.wrap)
    }
}

impl<E, T, R, Wrap, Unwrap> WriteCases<T> for Case<E, T, R, Wrap, Unwrap>
where
    E: WriteCases<T>,
    T: Copy + PartialEq,
    R: Relation,
    Wrap: Fn(R::Value) -> E::Value,
    Unwrap: Fn(&E::Value) -> Option<R::Value>,
{
    fn write(
        &self,
        tags: &impl Relation<Value = T>,
        value: &E::Value,
        out: &mut Writer,
    ) -> Option<Result<(), Violation>> {
        self.earlier.write(tags, value, out).or_else(|| {
            let inner = (self.unwrap)(value).filter(|_| !self.earlier.has(self.tag))?;
            Some(tags.write(&self.tag, out).and_then(|()| self.body.write(&inner, out)))
        })
    }

    fn draw(
        &self,
        index: usize,
        tags: &impl Relation<Value = T>,
        rng: &mut Rng,
        out: &mut Writer,
    ) -> Option<E::Value> {
        if index < E::COUNT || self.earlier.has(self.tag) {
            return self.earlier.draw(index, tags, rng, out);
        }
        tags.write(&self.tag, out).ok()?;
        self.body.draw(rng, out).map(&self.wrap)
    }
}

impl<Tag, Cases> Decide for Choice<Tag, Cases>
where
    Tag: Decide<Value: Copy + TryInto<u64>>,
    Cases: ReadCases<Tag::Value>,
{
    type Value = Cases::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Cases::Value, Stop> {
        let start = input.position();
        let tag = self.tag.read(input)?;
        ensure(self.cases.has(tag), || self.unknown.with("found", tag).offset_by(start))?;
        self.cases.read(tag, input)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<Cases::Value, Stop> {
        let start = input.cursor().position();
        let tag = self.tag.pull(input)?;
        ensure(self.cases.has(tag), || self.unknown.with("found", tag).offset_by(start))?;
        self.cases.pull(tag, input)
    }
}

impl<Tag, Cases> Relation for Choice<Tag, Cases>
where
    Tag: Relation<Value: Copy + TryInto<u64>>,
    Cases: WriteCases<Tag::Value>,
{
    fn write(&self, value: &Cases::Value, out: &mut Writer) -> Result<(), Violation> {
        self.cases.write(&self.tag, value, out).unwrap_or_else(|| Err(no_encoding(out)))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Cases::Value> {
        rng.retry(TRIES, out, |rng, out| {
            let index = rng.pick(Cases::COUNT);
            rng.within(index as u64, |rng| self.cases.draw(index, &self.tag, rng, out))
        })
    }
}

impl<V> cases::UniqueCases for NoCase<V> {}
impl<V> cases::DecidableCases for NoCase<V> {}
impl<E: cases::UniqueCases, T, R: StrongUnique, W, U> cases::UniqueCases for Case<E, T, R, W, U> {}
impl<E: cases::DecidableCases, T, R: StrongDec, W, U> cases::DecidableCases
    for Case<E, T, R, W, U>
{
}
impl<Tag: StrongUnique, Cases: cases::UniqueCases> StrongUnique for Choice<Tag, Cases> where
    Self: Decide
{
}
impl<Tag: StrongDec, Cases: cases::DecidableCases> StrongDec for Choice<Tag, Cases> where
    Self: Decide
{
}

/// One of two relations with the same values, picked when it is built, usually inside `bind`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// let number = bit().bind(|&is_fixed| match is_fixed {
///     true => Either::Left(lsb::<u32>(7)),
///     false => Either::Right(leb128::<u32>()),
/// });
/// assert_eq!(number.decide_all(&[0b101_1])?, (true, 5));
/// # Ok::<(), Violation>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Either<L, R> {
    /// The first.
    Left(L),
    /// The second.
    Right(R),
}

impl<L, R> Either<L, R> {
    fn side(side: &'static str) -> Alternative {
        (side, core::any::type_name::<Self>(), None)
    }
}

impl<L: Decide, R: Decide<Value = L::Value>> Decide for Either<L, R> {
    type Value = L::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<L::Value, Stop> {
        input.note_alternative(|| Self::side("the left of"), matches!(self, Self::Left(_)));
        input.note_alternative(|| Self::side("the right of"), matches!(self, Self::Right(_)));
        match self {
            Self::Left(left) => left.read(input),
            Self::Right(right) => right.read(input),
        }
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<L::Value, Stop> {
        match self {
            Self::Left(left) => left.pull(input),
            Self::Right(right) => right.pull(input),
        }
    }
}

impl<L: Relation, R: Relation<Value = L::Value>> Relation for Either<L, R> {
    fn write(&self, value: &L::Value, out: &mut Writer) -> Result<(), Violation> {
        match self {
            Self::Left(left) => left.write(value, out),
            Self::Right(right) => right.write(value, out),
        }
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<L::Value> {
        rng.alternative(Self::side("the left of"), matches!(self, Self::Left(_)));
        rng.alternative(Self::side("the right of"), matches!(self, Self::Right(_)));
        match self {
            Self::Left(left) => rng.within(0, |rng| left.draw(rng, out)),
            Self::Right(right) => rng.within(1, |rng| right.draw(rng, out)),
        }
    }
}

preserves_laws!([L: Decide, R: Decide<Value = L::Value>] Either<L, R>: L, R);

/// An optional field: `Some` of its value if `present`, and otherwise `None` and no bits.
///
/// ```
/// # use relflate_spec::prelude::*;
/// let entry = byte().bind(|&flags| when(flags & 1 != 0, le::<u16>()));
/// assert_eq!(entry.decide_all(&[0])?, (0, None));
/// assert_eq!(entry.decide_all(&[1, 7, 0])?, (1, Some(7)));
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
#[track_caller]
pub fn when<R: Decide>(present: bool, field: R) -> When<R> {
    When(present.then_some(field), core::panic::Location::caller())
}

/// See [`when`].
#[derive(Clone, Copy, Debug)]
pub struct When<R>(Option<R>, Site);

impl<R> When<R> {
    fn part(&self) -> Alternative {
        ("the field of", core::any::type_name::<Self>(), Some(self.1))
    }
}

impl<R: Decide> Decide for When<R> {
    type Value = Option<R::Value>;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        input.note_alternative(|| self.part(), self.0.is_some());
        match &self.0 {
            Some(field) => Ok(Some(field.read(input)?)),
            None => Ok(None),
        }
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
        self.0.as_ref().map(|field| field.pull(input)).transpose()
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<Self::Value> {
        match &self.0 {
            Some(field) => field.read_fast(input).map(Some),
            None => Some(None),
        }
    }
}

impl<R: Relation> Relation for When<R> {
    fn write(&self, value: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        match (&self.0, value) {
            (Some(field), Some(value)) => field.write(value, out),
            (None, None) => Ok(()),
            _ => Err(no_encoding(out)),
        }
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &Self::Value, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        match (&self.0, value) {
            (Some(field), Some(value)) => field.write_fast(value, out),
            (None, None) => Some(()),
            _ => None,
        }
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        rng.alternative(self.part(), self.0.is_some());
        rng.within(0, |rng| {
            self.0.as_ref().map_or(Some(None), |field| field.draw(rng, out).map(Some))
        })
    }
}

preserves_laws!([R: Decide] When<R>: R);
