//! Values that are another value, or more than it, seen without a copy.

use super::bind::whole_bytes;
use super::{TRIES, no_encoding, out_of_line};
use crate::pull::{Supply, Watched};
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Meaningful, Relation, Rng, Stop, Violation, Writer, ensure};

/// Converts the value with `wrap`, where `inner` lends the old value back out of the new one. It is
/// [`map`](Decide::map) for a box or a new type, without the copy.
///
/// ```
/// # use relflate_spec::notation::*;
/// let on_the_heap = wrapped(bytes(2), Box::new, |boxed| &**boxed);
/// assert_eq!(*on_the_heap.decide_all(b"hi")?, b"hi");
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn wrapped<R: Decide, V, Wrap, Inner>(
    relation: R,
    wrap: Wrap,
    inner: Inner,
) -> Wrapped<R, Wrap, Inner>
where
    Wrap: Fn(R::Value) -> V,
    Inner: Fn(&V) -> &R::Value,
{
    Wrapped { relation, wrap, inner }
}

/// See [`wrapped`].
#[derive(Clone, Copy, Debug)]
pub struct Wrapped<R, Wrap, Inner> {
    relation: R,
    wrap: Wrap,
    inner: Inner,
}

impl<R: Decide, V, Wrap: Fn(R::Value) -> V, Inner> Decide for Wrapped<R, Wrap, Inner> {
    type Value = V;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        Ok((self.wrap)(self.relation.read(input)?))
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<V, Stop> {
        self.relation.pull(input).map(&self.wrap)
    }
}

impl<R: Relation, V, Wrap: Fn(R::Value) -> V, Inner: Fn(&V) -> &R::Value> Relation
    for Wrapped<R, Wrap, Inner>
{
    fn write(&self, value: &V, out: &mut Writer) -> Result<(), Violation> {
        self.relation.write((self.inner)(value), out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<V> {
        self.relation.draw(rng, out).map(&self.wrap)
    }
}

preserves_laws!([R: Decide, V, Wrap: Fn(R::Value) -> V, Inner] Wrapped<R, Wrap, Inner>: R);

/// Keeps the [meaning](Meaningful) beside the value, such as the final state of a repetition.
///
/// ```
/// # use relflate_spec::notation::*;
/// let summed = with_meaning(scan(0, byte(), |sum, &n| Ok(*sum += u32::from(n)), |&sum| sum > 5));
/// assert_eq!(summed.decide_all(&[2, 7])?, (vec![2, 7], 9));
/// assert!(summed.emit(&(vec![2, 7], 8)).is_err());
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn with_meaning<R: Meaningful<Meaning: PartialEq>>(relation: R) -> WithMeaning<R> {
    WithMeaning(relation)
}

/// See [`with_meaning`].
#[derive(Clone, Copy, Debug)]
pub struct WithMeaning<R>(R);

impl<R: Meaningful> Decide for WithMeaning<R> {
    type Value = (R::Value, R::Meaning);

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        // A meaning worth keeping is costly to make, and would slow down the small fields beside it.
        out_of_line(
            input,
            #[inline(always)]
            |input| self.0.read_meaning(input),
        )
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
        self.0.pull_meaning(input)
    }
}

impl<R: Meaningful<Meaning: PartialEq>> Relation for WithMeaning<R> {
    fn write(&self, (value, meaning): &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        ensure(self.0.write_meaning(value, out)? == *meaning, || no_encoding(out))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        self.0.draw_meaning(rng, out)
    }
}

preserves_laws!([R: Meaningful] WithMeaning<R>: R);

/// `relation`, and then the constant that `sum` makes of its value and its whole bytes. It is
/// [`bind_bytes`](Decide::bind_bytes) that keeps only the first value. `None` means that there
/// is no sum.
///
/// ```
/// # use relflate_spec::notation::*;
/// const BAD_SUM: Reason = Reason::new("bad-sum", "the sum is wrong");
/// let record = checksummed(be::<u16>(), |_, seen| Some(byte().exactly(seen[0] ^ seen[1], BAD_SUM)));
/// assert_eq!(record.emit_bytes(&0x0103, BitOrder::LsbFirst)?, [1, 3, 2]);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn checksummed<R: Decide, S: Decide<Value = ()>, Sum>(
    relation: R,
    sum: Sum,
) -> Checksummed<R, Sum>
where
    Sum: Fn(&R::Value, &[u8]) -> Option<S>,
{
    Checksummed { relation, sum }
}

/// See [`checksummed`].
#[derive(Clone, Copy, Debug)]
pub struct Checksummed<R, Sum> {
    relation: R,
    sum: Sum,
}

impl<R: Decide, S: Decide<Value = ()>, Sum: Fn(&R::Value, &[u8]) -> Option<S>> Decide
    for Checksummed<R, Sum>
{
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        let start = *input;
        let value = self.relation.read(input)?;
        let seen = whole_bytes(start.limited(input.position() - start.position()));
        if let Some(sum) = (self.sum)(&value, &seen) {
            sum.read(input)?;
        }
        Ok(value)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        let mut seen = alloc::vec::Vec::new();
        let value =
            self.relation.pull(&mut Watched::new(input, &mut |bytes| seen.extend(bytes)))?;
        if let Some(sum) = (self.sum)(&value, &seen) {
            sum.pull(input)?;
        }
        Ok(value)
    }
}

impl<R: Relation, S: Relation<Value = ()>, Sum: Fn(&R::Value, &[u8]) -> Option<S>>
    Checksummed<R, Sum>
{
    fn write_sum(&self, value: &R::Value, start: u64, out: &mut Writer) -> Result<(), Violation> {
        let sum = (self.sum)(value, &whole_bytes(out.since(start)));
        sum.map_or(Ok(()), |sum| sum.write(&(), out))
    }
}

impl<R: Relation, S: Relation<Value = ()>, Sum: Fn(&R::Value, &[u8]) -> Option<S>> Relation
    for Checksummed<R, Sum>
{
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        let start = out.position();
        self.relation.write(value, out)?;
        self.write_sum(value, start, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        let start = out.position();
        rng.retry(TRIES, out, |rng, out| {
            self.relation.draw(rng, out).filter(|value| self.write_sum(value, start, out).is_ok())
        })
    }
}

preserves_laws!([R: Decide, S: Decide<Value = ()>, Sum: Fn(&R::Value, &[u8]) -> Option<S>] Checksummed<R, Sum>: R, S);
