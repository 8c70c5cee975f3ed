//! The relation traits, and the markers that carry the paper's two properties.

use alloc::vec::Vec;
use core::cell::RefCell;

use crate::combinator::{
    Announces, Between, Bind, BindBytes, BindForget, BindWith, Boxed, Claimed, Constant, Guard,
    Map, MendedBy, Named, SampledBy, ThenIf, TryMap, Unit, Variant, unit,
};
use crate::pull::{Supply, look};
use crate::{
    BitOrder, BitStr, BitString, Cursor, Decision, Reason, Rng, Rule, Span, Stop, Violation,
    Writer, ensure, reason,
};

/// The half of a relation that reads, and the combinators that are written as methods.
///
/// Almost everything that implements it is a whole [`Relation`]. The exception is
/// [`bind_forget`](Self::bind_forget), which cannot run backwards.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a relation",
    note = "relations come from `relflate_spec::combinator`; a plain value becomes one with `unit(value)`"
)]
pub trait Decide {
    /// What the bit strings encode.
    type Value;

    /// Reads one value and moves the cursor past it. After an error the cursor is anywhere.
    ///
    /// A new primitive implements this; callers usually want [`decide`](Self::decide).
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop>;

    /// `read` for input that grows on demand. Only this crate can override it.
    #[doc(hidden)]
    fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
        let (value, end) = look(self, input)?;
        input.move_to(end);
        Ok(value)
    }

    /// Decides whether the input starts with an encoding.
    fn decide<'a>(&self, input: impl Into<Cursor<'a>>) -> Decision<'a, Self::Value>
    where
        Self: Sized,
    {
        let mut input = input.into();
        match self.read(&mut input) {
            Ok(value) => Decision::Yes(value, input),
            Err(Stop::No(violation)) => Decision::No(violation),
            Err(Stop::Incomplete(incomplete)) => Decision::Incomplete(incomplete),
        }
    }

    /// Decides an input that holds one value and, but for the rest of its last byte, nothing else.
    fn decide_all<'a>(&self, input: impl Into<Cursor<'a>>) -> Result<Self::Value, Violation>
    where
        Self: Sized,
    {
        let (value, rest) = self.decide(input).finish()?;
        ensure(rest.remaining() < 8, || {
            reason::TRAILING_GARBAGE.with("bytes", rest.remaining() / 8).offset_by(rest.position())
        })?;
        Ok(value)
    }

    /// Reads one value, and lists each [named](Self::named) rule that matched, as it ended.
    fn trace<'a>(&self, input: impl Into<Cursor<'a>>) -> (Result<Self::Value, Stop>, Vec<Span>)
    where
        Self: Sized,
    {
        let spans = RefCell::default();
        let input: Cursor<'_> = input.into();
        let result = self.read(&mut input.traced(&spans));
        (result, spans.into_inner())
    }

    /// Monadic bind: this relation, then one chosen by its value. Both values are kept.
    #[inline(always)]
    fn bind<Next, F>(self, next: F) -> Bind<Self, F>
    where
        Self: Sized,
        Next: Decide,
        F: Fn(&Self::Value) -> Next,
    {
        Bind::new(self, next)
    }

    /// The paper's `Q >>=_c R`: [`bind`](Self::bind) with a function that combines the two values,
    /// and its inverse.
    #[inline(always)]
    fn bind_with<Next, Whole, F, Combine, Split>(
        self,
        next: F,
        combine: Combine,
        split: Split,
    ) -> BindWith<Self, F, Combine, Split>
    where
        Self: Sized,
        Next: Decide,
        F: Fn(&Self::Value) -> Next,
        Combine: Fn(Self::Value, Next::Value) -> Whole,
        Split: Fn(&Whole) -> Option<(Self::Value, Next::Value)>,
    {
        BindWith::new(self, next, combine, split)
    }

    /// [`bind_with`](Self::bind_with) without the inverse, as the paper has it. It only decodes.
    #[inline(always)]
    fn bind_forget<Next, Whole, F, Combine>(
        self,
        next: F,
        combine: Combine,
    ) -> BindForget<Self, F, Combine>
    where
        Self: Sized,
        Next: Decide,
        F: Fn(&Self::Value) -> Next,
        Combine: Fn(Self::Value, Next::Value) -> Whole,
    {
        BindForget::new(self, next, combine)
    }

    /// [`bind`](Self::bind) that keeps only the second value, because `recover` can work out the
    /// first from it: a length, a count, a set of flags.
    #[inline(always)]
    fn announces<Next, F, Recover>(self, next: F, recover: Recover) -> Announces<Self, F, Recover>
    where
        Self: Sized,
        Next: Decide,
        F: Fn(&Self::Value) -> Next,
        Recover: Fn(&Next::Value) -> Option<Self::Value>,
    {
        Announces::new(self, next, recover)
    }

    /// [`bind`](Self::bind) whose function also sees the whole bytes of the first encoding, to
    /// check a sum over them.
    #[inline(always)]
    fn bind_bytes<Next, F>(self, next: F) -> BindBytes<Self, F>
    where
        Self: Sized,
        Next: Decide,
        F: Fn(&Self::Value, &[u8]) -> Next,
    {
        BindBytes::new(self, next)
    }

    /// This relation, and then `next` if its value meets the condition. Unlike `bind` with
    /// [`when`](crate::combinator::when), it builds `next` only once.
    #[inline(always)]
    fn then_if<Next, F>(self, condition: F, next: Next) -> ThenIf<Self, F, Next>
    where
        Self: Sized,
        Next: Decide,
        F: Fn(&Self::Value) -> bool,
    {
        ThenIf::new(self, condition, next)
    }

    /// This constant, and then `next`, whose value is kept.
    #[inline(always)]
    fn then<Next: Decide>(self, next: Next) -> Between<Self, Next, Unit<()>>
    where
        Self: Decide<Value = ()> + Sized,
    {
        Between::new(self, next, unit(()))
    }

    /// This relation, whose value is kept, and then a constant.
    #[inline(always)]
    fn followed_by<Next: Decide<Value = ()>>(self, next: Next) -> Between<Unit<()>, Self, Next>
    where
        Self: Sized,
    {
        Between::new(unit(()), self, next)
    }

    /// Converts the value with a function and its inverse.
    #[inline(always)]
    fn map<New, To, Back>(self, to: To, back: Back) -> Map<Self, To, Back>
    where
        Self: Sized,
        To: Fn(Self::Value) -> New,
        Back: Fn(&New) -> Self::Value,
    {
        Map::new(self, to, back)
    }

    /// [`map`](Self::map) where either direction may refuse.
    #[inline(always)]
    fn try_map<New, To, Back>(self, to: To, back: Back) -> TryMap<Self, To, Back>
    where
        Self: Sized,
        To: Fn(Self::Value) -> Result<New, Violation>,
        Back: Fn(&New) -> Option<Self::Value>,
    {
        TryMap::new(self, to, back)
    }

    /// [`map`](Self::map) into part of a type, such as one variant of an enum. `unwrap` gives
    /// `None` for the rest, which has no encoding here.
    #[inline(always)]
    fn variant<New, Wrap, Unwrap>(self, wrap: Wrap, unwrap: Unwrap) -> Variant<Self, Wrap, Unwrap>
    where
        Self: Sized,
        Wrap: Fn(Self::Value) -> New,
        Unwrap: Fn(&New) -> Option<Self::Value>,
    {
        Variant::new(self, wrap, unwrap)
    }

    /// Keeps only the values that pass the check, in both directions.
    #[inline(always)]
    fn guard<Check>(self, check: Check) -> Guard<Self, Check>
    where
        Self: Sized,
        Check: Fn(&Self::Value) -> Result<(), Violation>,
    {
        Guard::new(self, check)
    }

    /// A constant: the encoding of this one number. Any other is a violation for `mismatch`.
    #[inline(always)]
    fn exactly(self, expected: Self::Value, mismatch: Reason) -> Constant<Self>
    where
        Self: Sized,
        Self::Value: Copy + PartialEq + Into<u64>,
    {
        Constant::new(self, expected, mismatch)
    }

    /// Names this part of the format in violations and traces.
    #[inline(always)]
    fn named(self, rule: impl Into<Rule>) -> Named<Self>
    where
        Self: Sized,
    {
        Named::new(self, rule.into())
    }

    /// Has `sample` draw from `propose`, where chance would hardly ever pass a guard. Proposals
    /// that are outside the relation are thrown away.
    #[inline(always)]
    fn sampled_by<Propose>(self, propose: Propose) -> SampledBy<Self, Propose>
    where
        Self: Sized,
        Propose: Fn(&mut Rng) -> Self::Value,
    {
        SampledBy::new(self, propose)
    }

    /// Has `sample` pass what it drew through `mend`, to set a sum or a size that comes before its
    /// data. `None`, or a value outside the relation, makes it draw again.
    #[inline(always)]
    fn mended_by<Mend>(self, mend: Mend) -> MendedBy<Self, Mend>
    where
        Self: Sized,
        Mend: Fn(Self::Value) -> Option<Self::Value>,
    {
        MendedBy::new(self, mend)
    }

    /// Claims [`StrongUnique`] and [`StrongDec`] for a relation that was not built from combinators.
    /// The compiler takes your word; have the law kit test it.
    fn claim_lawful(self) -> Claimed<Self>
    where
        Self: Sized,
    {
        Claimed::new(self)
    }

    /// Hides the type, to store the relation or to return different ones from one function.
    fn boxed(self) -> Boxed<Self::Value>
    where
        Self: Lawful + Sized + Send + Sync + 'static,
    {
        Boxed::new(self)
    }
}

/// A relation between values and bit strings that runs both ways.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a relation that can be emitted",
    note = "a relation with `bind_forget` in it only decodes; use `bind` or `bind_with`"
)]
pub trait Relation: Decide {
    /// Appends the encoding of `value`. After an error the writer holds part of it.
    ///
    /// A new primitive implements this; callers usually want [`emit`](Self::emit).
    fn write(&self, value: &Self::Value, out: &mut Writer) -> Result<(), Violation>;

    /// Draws a value and appends its encoding, or gives up.
    ///
    /// A new primitive implements this; callers usually want [`sample`](Self::sample).
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value>;

    /// The encoding of `value` at the start of a stream that is packed LSB-first.
    fn emit(&self, value: &Self::Value) -> Result<BitString, Violation> {
        let mut out = Writer::default();
        self.write(value, &mut out)?;
        Ok(out.into_bits())
    }

    /// The encoding of `value` as bytes, the last one filled up with zero bits.
    fn emit_bytes(&self, value: &Self::Value, packing: BitOrder) -> Result<Vec<u8>, Violation> {
        let mut out = Writer::new(packing);
        self.write(value, &mut out)?;
        Ok(out.into_bytes())
    }

    /// The relation itself: whether `bits`, all of them, encode `value`. It does not use `decide`.
    fn holds(&self, value: &Self::Value, bits: &BitStr) -> bool {
        self.emit(value).is_ok_and(|emitted| emitted == bits)
    }

    /// Draws a related pair, rare corners included. `None` if it finds none.
    fn sample(&self, rng: &mut Rng) -> Option<(Self::Value, BitString)> {
        let mut out = Writer::default();
        let value = rng.sample(|rng| self.draw(rng, &mut out))?;
        Some((value, out.into_bits()))
    }
}

/// Claims strong uniqueness: no encoding is a prefix of another, so a stream splits in one way only.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be strongly unique",
    note = "return `impl Lawful<Value = …>`, not `impl Relation`, from functions that build relations",
    note = "for a primitive of your own, run the law kit and then `impl StrongUnique` for it"
)]
pub trait StrongUnique: Decide {}

/// Claims strong decidability: `decide` finds an encoding at the start of the input exactly when
/// there is one, whatever follows it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be strongly decidable",
    note = "for a primitive of your own, run the law kit and then `impl StrongDec` for it"
)]
pub trait StrongDec: Decide {}

/// A [`Relation`] that is [`StrongUnique`] and [`StrongDec`]. Every combinator preserves this, so
/// `impl Lawful<Value = T>` is the usual return type for a part of a format.
pub trait Lawful: Relation + StrongUnique + StrongDec {}

impl<R: Relation + StrongUnique + StrongDec + ?Sized> Lawful for R {}

/// States that a combinator has each of the two properties whenever the listed parts have it.
macro_rules! preserves_laws {
    ([$($generics:tt)*] $combinator:ty $(: $($part:ty),+)?) => {
        impl<$($generics)*> $crate::StrongUnique for $combinator
        where $($($part: $crate::StrongUnique),+)? {}
        impl<$($generics)*> $crate::StrongDec for $combinator
        where $($($part: $crate::StrongDec),+)? {}
    };
}
pub(crate) use preserves_laws;
