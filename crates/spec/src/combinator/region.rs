//! Content that takes the rest of its region, and what closes a region.

use alloc::vec::Vec;

use super::bytes::random_bytes;
use super::{ByteCount, Claimed, MendedBy, Named, SampledBy, TRIES, WithSize, no_encoding, sized};
use crate::meaning::Plain;
use crate::{
    BitOrder, Cursor, Decide, Lawful, Listing, Meaningful, Relation, Rng, Rule, Stop, Violation,
    Writer, ensure, reason,
};

/// A relation that takes the rest of its region. It has to be told where that ends, so it is no
/// relation until something closes it:
///
/// | The end is given by | Use |
/// |---|---|
/// | a size just before it | [`sized_by`](Self::sized_by) |
/// | a size further ahead | `size_of` in the [notation](crate::notation) |
/// | the end of the whole input | [`decide_all`](Self::decide_all), [`emit_bytes`](Self::emit_bytes), [`sample_bytes`](Self::sample_bytes) |
///
/// It may also be the last field of a rule whose value is declared `Open<T>`. Anywhere else it does
/// not compile:
///
/// ```compile_fail,E0599
/// # use relflate_spec::notation::*;
/// (rest_bytes(), byte()).decide_all(b"ambiguous");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Open<R>(R);

/// The caller vouches that `relation` is lawful on input whose end is known.
#[inline(always)]
pub fn open<R>(relation: R) -> Open<R> {
    Open(relation)
}

/// What a region may hold: a lawful relation, or an [`Open`] one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a lawful relation nor an open one",
    label = "expected a relation"
)]
pub trait Content: sealed::Content {
    /// The relation inside.
    type Relation: Relation;

    #[doc(hidden)]
    fn into_relation(self) -> Self::Relation;
}

mod sealed {
    pub trait Content {}
    impl<R: crate::Lawful> Content for R {}
    impl<R> Content for super::Open<R> {}
    impl<R> Content for &super::Open<R> {}
}

impl<R: Lawful> Content for R {
    type Relation = R;

    #[inline(always)]
    fn into_relation(self) -> R {
        self
    }
}

impl<R: Relation> Content for Open<R> {
    type Relation = R;

    #[inline(always)]
    fn into_relation(self) -> R {
        self.0
    }
}

impl<'a, R: Relation> Content for &'a Open<R> {
    type Relation = &'a R;

    #[inline(always)]
    fn into_relation(self) -> &'a R {
        &self.0
    }
}

impl<R: Relation> Open<R> {
    /// Closes it with a size in bytes that comes just before it, as [`sized`] does.
    ///
    /// ```
    /// # use relflate_spec::notation::*;
    /// let pair = (rest_bytes().sized_by(byte()), byte());
    /// assert_eq!(pair.decide_all(b"\x02hi!")?, (b"hi".to_vec(), b'!'));
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline]
    pub fn sized_by<Size: Decide<Value: ByteCount>>(
        self,
        size: Size,
    ) -> WithSize<Size, Claimed<R>> {
        sized(size, self.0.claim_lawful())
    }

    /// Decides an input that is the whole region.
    pub fn decide_all<'a>(&self, input: impl Into<Cursor<'a>>) -> Result<R::Value, Violation> {
        let mut input = input.into();
        let value = self.0.read(&mut input)?;
        ensure(input.remaining() == 0, || {
            reason::TRAILING_GARBAGE.with("bits", input.remaining()).offset_by(input.position())
        })?;
        Ok(value)
    }

    /// The encoding of `value`, which has to be whole bytes.
    pub fn emit_bytes(&self, value: &R::Value, packing: BitOrder) -> Result<Vec<u8>, Violation> {
        let mut out = Writer::new(packing);
        write_region(&Plain(&self.0), value, &mut out).map(|_| out.into_bytes())
    }

    /// Draws a value, and the whole region that encodes it.
    pub fn sample_bytes(&self, rng: &mut Rng, packing: BitOrder) -> Option<(R::Value, Vec<u8>)> {
        let mut out = Writer::new(packing);
        let ((value, ()), _) =
            rng.sample(&mut out, |rng, out| draw_region(&Plain(&self.0), rng, out))?;
        Some((value, out.into_bytes()))
    }

    /// The [`listing`](crate::listing()) of an input that is the whole region.
    pub fn listing<'a>(&self, input: impl Into<Cursor<'a>>) -> Listing {
        crate::listing(&self.0, input)
    }

    /// See [`Decide::named`].
    #[inline(always)]
    pub fn named(self, rule: impl Into<Rule>) -> Open<Named<R>> {
        Open(self.0.named(rule))
    }

    /// See [`Decide::sampled_by`].
    #[inline(always)]
    pub fn sampled_by<Propose: Fn(&mut Rng) -> R::Value>(
        self,
        propose: Propose,
    ) -> Open<SampledBy<R, Propose>> {
        Open(self.0.sampled_by(propose))
    }

    /// See [`Decide::mended_by`].
    #[inline(always)]
    pub fn mended_by<Mend: Fn(R::Value) -> Option<R::Value>>(
        self,
        mend: Mend,
    ) -> Open<MendedBy<R, Mend>> {
        Open(self.0.mended_by(mend))
    }
}

/// Waits for `size` bytes, and has `content` read all of them.
#[inline]
pub(crate) fn read_region<V>(
    size: u64,
    input: &mut Cursor<'_>,
    content: impl FnOnce(&mut Cursor<'_>) -> Result<V, Stop>,
) -> Result<V, Stop> {
    let (start, bits, mark) = (input.position(), size.saturating_mul(8), input.mark());
    // Alignment inside the content counts from its start.
    let mut inside = input.limited(bits).starting_at(start - start % 8);
    input.advance(bits)?;
    let answer = content(&mut inside);
    input.relocate_since(mark, |bits| bits.start + start % 8..bits.end + start % 8);
    let violation = match answer {
        Ok(value) if inside.remaining() == 0 => return Ok(value),
        Ok(_) => reason::SIZE_MISMATCH.with("size", size).offset_by(inside.position()),
        Err(stop) => overrun(stop, size),
    };
    Err(violation.offset_by(start % 8).into())
}

/// Inside a region of `size` bytes, no more input will come.
#[cold]
pub(crate) fn overrun(stop: Stop, size: u64) -> Violation {
    match stop {
        Stop::No(violation) => violation,
        Stop::Incomplete(want) => {
            Violation::from(want).because(reason::SIZE_MISMATCH).with("size", size)
        }
    }
}

/// Writes `value` as a region, and returns how many bytes that took.
pub fn write_region<R: Meaningful>(
    content: &R,
    value: &R::Value,
    out: &mut Writer,
) -> Result<(R::Meaning, u64), Violation> {
    let mut aside = Writer::new(out.packing());
    let meaning = content
        .write_meaning(value, &mut aside)
        .map_err(|fault| fault.offset_by(out.position()))?;
    ensure(aside.position().is_multiple_of(8), || no_encoding(out).with("bits", aside.position()))?;
    out.write_bytes(aside.as_bytes());
    Ok((meaning, aside.position() / 8))
}

type Both<R> = (<R as Decide>::Value, <R as Meaningful>::Meaning);

pub(crate) fn draw_region<R: Meaningful>(
    content: &R,
    rng: &mut Rng,
    out: &mut Writer,
) -> Option<(Both<R>, u64)> {
    let mut aside = Writer::new(out.packing());
    let both = rng.retry(TRIES, &mut aside, |rng, aside| {
        // Content that fails has had its own retries.
        let both = content.draw_meaning(rng, aside);
        (both.is_none() || aside.position().is_multiple_of(8)).then_some(both)
    })??;
    out.write_bytes(aside.as_bytes());
    Some((both, aside.position() / 8))
}

/// All the bytes that are left of the region.
///
/// ```
/// # use relflate_spec::notation::*;
/// assert_eq!(rest_bytes().decide_all(b"all of it")?, b"all of it");
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn rest_bytes() -> Open<RestBytes> {
    Open(RestBytes(()))
}

/// See [`rest_bytes`].
#[derive(Clone, Copy, Debug)]
pub struct RestBytes(());

impl Decide for RestBytes {
    type Value = Vec<u8>;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Vec<u8>, Stop> {
        super::bytes((input.remaining() / 8) as usize).read(input)
    }
}

impl Relation for RestBytes {
    fn write(&self, value: &Vec<u8>, out: &mut Writer) -> Result<(), Violation> {
        out.write_bytes(value);
        Ok(())
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Vec<u8>> {
        let count = rng.item_count(out);
        let bytes = random_bytes(rng, count);
        self.write(&bytes, out).ok().map(|()| bytes)
    }
}
