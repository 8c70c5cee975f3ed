//! The half of a relation that reads.

use alloc::vec::Vec;

use crate::bits::FastCursor;
use crate::combinator::{
    Announces, Between, Bind, BindBytes, BindForget, BindWith, Boxed, Claimed, Constant, Guard,
    Map, MendedBy, Named, SampledBy, ThenIf, TryMap, Unit, Variant, unit,
};
use crate::pull::{Supply, pull_whole};
use crate::trace::{Event, traced};
use crate::{Cursor, Decision, Lawful, Reason, Rng, Rule, Span, Stop, Violation, ensure, reason};

/// The half of a relation that reads, and the combinators that are written as methods.
///
/// Almost everything that implements it is a whole [`Relation`](crate::Relation). The exception is
/// [`bind_forget`](Self::bind_forget), which cannot run backwards.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a relation",
    label = "expected a relation",
    note = "a function such as `byte` must be called, a plain value becomes a relation with `unit(value)`, and a tuple has 2 to 12 parts"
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
        pull_whole(input, |input| self.read(input))
    }

    /// `read` for a decoder's inner loop, which may give up at any time. Only this crate can override it.
    #[doc(hidden)]
    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<Self::Value> {
        input.by_cursor(
            #[inline(always)]
            |input| self.read(input),
        )
    }

    /// Appends `count` values, or as many of them as it can read faster than one by one.
    #[doc(hidden)]
    #[inline(always)]
    fn read_some(&self, count: usize, input: &mut Cursor<'_>, values: &mut Vec<Self::Value>) {
        let _ = (count, input, values);
    }

    /// Decides whether the input starts with an encoding.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let number = be::<u16>();
    /// assert!(matches!(number.decide(&[1, 2, 3]), Decision::Yes(0x0102, rest) if rest.remaining() == 8));
    /// assert!(matches!(number.decide(&[1]), Decision::Incomplete(want) if want.needed_bits() == 8));
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// assert_eq!(msb::<u8>(4).decide_all(Cursor::new(&[0x70], BitOrder::MsbFirst))?, 7);
    /// assert_eq!(byte().decide_all(&[1, 2]).unwrap_err().reason().id(), "trailing-garbage");
    /// # Ok::<(), Violation>(())
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let (_, spans) = (bit().named("flag"), lsb::<u8>(3).named("kind")).trace(&[0]);
    /// assert_eq!((spans[1].rule.name(), spans[1].bits.clone()), ("kind", 1..4));
    /// ```
    fn trace<'a>(&self, input: impl Into<Cursor<'a>>) -> (Result<Self::Value, Stop>, Vec<Span>)
    where
        Self: Sized,
    {
        let (result, events) = traced(input.into(), |input| self.read(input));
        let span = |event| if let Event::Left(span) = event { Some(span) } else { None };
        (result, events.into_iter().filter_map(span).collect())
    }

    /// Monadic bind: this relation, then one chosen by its value. Both values are kept.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let number = lsb::<u8>(3).bind(|&width| lsb::<u8>(width.into()));
    /// assert_eq!(number.decide_all(&[0b11_010])?, (2, 3));
    /// # Ok::<(), Violation>(())
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// #[derive(Debug, PartialEq)]
    /// struct Number { width: u8, value: u8 }
    ///
    /// let number = lsb::<u8>(3).bind_with(
    ///     |&width| lsb::<u8>(width.into()),
    ///     |width, value| Number { width, value },
    ///     |number| Some((number.width, number.value)),
    /// );
    /// assert_eq!(number.decide_all(&[0b11_010])?, Number { width: 2, value: 3 });
    /// # Ok::<(), Violation>(())
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let sum = byte().bind_forget(|_| byte(), |a, b| u16::from(a) + u16::from(b));
    /// assert_eq!(sum.decide_all(&[200, 100])?, 300);
    /// # Ok::<(), Violation>(())
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let text = byte().announces(|&len| bytes(len.into()), |text| text.len().try_into().ok());
    /// assert_eq!(text.emit_bytes(&b"hi".to_vec(), BitOrder::LsbFirst)?, b"\x02hi");
    /// # Ok::<(), Violation>(())
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// const BAD_SUM: Reason = Reason::new("bad-sum", "the sum is wrong");
    /// let xor = |seen: &[u8]| seen.iter().fold(0, |sum, byte| sum ^ byte);
    /// let checked = be::<u16>().bind_bytes(|_, seen| byte().exactly(xor(seen), BAD_SUM));
    /// assert_eq!(checked.emit_bytes(&(0x0103, ()), BitOrder::LsbFirst)?, [1, 3, 2]);
    /// # Ok::<(), Violation>(())
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let escaped = byte().then_if(|&first| first == 255, le::<u16>());
    /// assert_eq!(escaped.decide_all(&[7])?, (7, None));
    /// assert_eq!(escaped.decide_all(&[255, 0, 1])?, (255, Some(256)));
    /// # Ok::<(), Violation>(())
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// const NO_TAG: Reason = Reason::new("no-tag", "the tag is missing");
    /// assert_eq!(magic(b"v", NO_TAG).then(byte()).decide_all(b"v\x02")?, 2);
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    fn then<Next: Decide>(self, next: Next) -> Between<Self, Next, Unit<()>>
    where
        Self: Decide<Value = ()> + Sized,
    {
        Between::new(self, next, unit(()))
    }

    /// This relation, whose value is kept, and then a constant.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// const NOT_ZERO: Reason = Reason::new("not-zero", "the padding is not zero");
    /// let flag = bit().followed_by(padding().exactly(0, NOT_ZERO));
    /// assert!(flag.decide_all(&[0b001])?);
    /// assert_eq!(flag.decide_all(&[0b101]).unwrap_err().reason(), NOT_ZERO);
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    fn followed_by<Next: Decide<Value = ()>>(self, next: Next) -> Between<Unit<()>, Self, Next>
    where
        Self: Sized,
    {
        Between::new(unit(()), self, next)
    }

    /// Converts the value with a function and its inverse. Where some values of the new type have
    /// no encoding, use [`variant`](Self::variant).
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// #[derive(Debug, PartialEq)]
    /// struct Point { x: u8, y: u8 }
    ///
    /// let point = (lsb(4), lsb(4)).map(|(x, y)| Point { x, y }, |point| (point.x, point.y));
    /// assert_eq!(point.decide_all(&[0x21])?, Point { x: 1, y: 2 });
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    #[track_caller]
    fn map<New, To, Back>(self, to: To, back: Back) -> Map<Self, To, Back>
    where
        Self: Sized,
        To: Fn(Self::Value) -> New,
        Back: Fn(&New) -> Self::Value,
    {
        Map::new(self, to, back)
    }

    /// [`map`](Self::map) where either direction may refuse.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// const NOT_UTF8: Reason = Reason::new("not-utf8", "the name is not UTF-8");
    /// let name = bytes_until(0, 80).try_map(
    ///     |bytes| String::from_utf8(bytes).map_err(|_| NOT_UTF8.into()),
    ///     |name| Some(name.clone().into_bytes()),
    /// );
    /// assert_eq!(name.decide_all(b"hi\0")?, "hi");
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    #[track_caller]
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let length = byte().variant(|n| u32::from(n) + 3, |len| len.checked_sub(3)?.try_into().ok());
    /// assert_eq!(length.decide_all(&[255])?, 258);
    /// assert!(length.emit(&2).is_err());
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    #[track_caller]
    fn variant<New, Wrap, Unwrap>(self, wrap: Wrap, unwrap: Unwrap) -> Variant<Self, Wrap, Unwrap>
    where
        Self: Sized,
        Wrap: Fn(Self::Value) -> New,
        Unwrap: Fn(&New) -> Option<Self::Value>,
    {
        Variant::new(self, wrap, unwrap)
    }

    /// Keeps only the values that pass the check, in both directions.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// const BAD_MONTH: Reason = Reason::new("bad-month", "there is no such month");
    /// let month = byte().guard(|&n| ensure((1..=12).contains(&n), || BAD_MONTH.with("month", n)));
    /// assert_eq!(month.decide_all(&[13]).unwrap_err().fact("month"), Some(13));
    /// assert!(month.emit(&13).is_err());
    /// ```
    #[inline(always)]
    #[track_caller]
    fn guard<Check>(self, check: Check) -> Guard<Self, Check>
    where
        Self: Sized,
        Check: Fn(&Self::Value) -> Result<(), Violation>,
    {
        Guard::new(self, check)
    }

    /// A constant: the encoding of this one number. Any other is a violation for `mismatch`.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// const BAD_VERSION: Reason = Reason::new("bad-version", "the version is unknown");
    /// let version = lsb::<u8>(2).exactly(1, BAD_VERSION);
    /// assert_eq!(version.emit_bytes(&(), BitOrder::LsbFirst)?, [1]);
    /// assert_eq!(version.decide_all(&[2]).unwrap_err().fact("found"), Some(2));
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    fn exactly(self, expected: Self::Value, mismatch: Reason) -> Constant<Self>
    where
        Self: Sized,
        Self::Value: Copy + PartialEq + TryInto<u64>,
    {
        Constant::new(self, expected, mismatch)
    }

    /// Names this part of the format in violations and traces.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let header = (byte(), le::<u32>().named("size")).named(("header", "section 2"));
    /// assert_eq!(
    ///     header.decide_all(&[0, 0]).unwrap_err().to_string(),
    ///     "the input ends too early at byte 2, bit 0, in header > size [truncated; section 2]",
    /// );
    /// ```
    #[inline(always)]
    fn named(self, rule: impl Into<Rule>) -> Named<Self>
    where
        Self: Sized,
    {
        Named::new(self, rule.into())
    }

    /// Has `sample` draw from `propose`, where chance would hardly ever pass a guard. Proposals
    /// that are outside the relation are thrown away.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// const MISALIGNED: Reason = Reason::new("misaligned", "the address is not that of a page");
    /// let page = le::<u32>()
    ///     .guard(|address| ensure(address % 4096 == 0, || MISALIGNED))
    ///     .sampled_by(|rng| 4096 * (1 + rng.below(100) as u32));
    /// assert!(page.sample(&mut Rng::new(1)).is_some_and(|(address, _)| address > 0));
    /// ```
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
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let record = (byte(), bytes(2)).mended_by(|(_, data)| Some((data[0] ^ data[1], data)));
    /// let ((sum, data), _) = record.sample(&mut Rng::new(1)).unwrap();
    /// assert_eq!(sum, data[0] ^ data[1]);
    /// ```
    #[inline(always)]
    fn mended_by<Mend>(self, mend: Mend) -> MendedBy<Self, Mend>
    where
        Self: Sized,
        Mend: Fn(Self::Value) -> Option<Self::Value>,
    {
        MendedBy::new(self, mend)
    }

    /// Claims [`StrongUnique`](crate::StrongUnique) and [`StrongDec`](crate::StrongDec) for a relation
    /// that was not built from combinators.
    /// The compiler takes your word; have the law kit test it.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// fn from_elsewhere() -> impl Relation<Value = u8> { byte() }
    /// fn pair() -> impl Lawful<Value = (bool, u8)> { (bit(), from_elsewhere().claim_lawful()) }
    /// assert_eq!(pair().decide_all(&[0b11, 0])?, (true, 1));
    /// # Ok::<(), Violation>(())
    /// ```
    fn claim_lawful(self) -> Claimed<Self>
    where
        Self: Sized,
    {
        Claimed::new(self)
    }

    /// Hides the type, to store the relation or to return different ones from one function.
    ///
    /// For a relation that holds itself, use [`recursive`](crate::combinator::recursive). Boxed
    /// relations inside each other stop with `too-deep` only once they take 1 MiB of stack.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let field = |&kind: &u8| match kind {
    ///     0 => unit(0).boxed(),
    ///     1 => le::<u16>().boxed(),
    ///     _ => be::<u16>().boxed(),
    /// };
    /// assert_eq!(byte().bind(field).decide_all(&[2, 1, 0])?, (2, 256));
    /// # Ok::<(), Violation>(())
    /// ```
    fn boxed(self) -> Boxed<Self::Value>
    where
        Self: Lawful + Sized + Send + Sync + 'static,
    {
        Boxed::new(self)
    }
}
