//! Relations with one value, or none.

use core::marker::PhantomData;

use super::{byte, no_encoding};
use crate::bits::FastCursor;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Reason, Relation, Rng, Stop, Violation, Writer, ensure};

/// The monad's *return*: relates this value to the empty bit string.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert!(unit('x').emit(&'x')?.is_empty());
/// assert!(unit('x').emit(&'y').is_err());
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn unit<V: Clone + PartialEq>(value: V) -> Unit<V> {
    Unit(value)
}

/// See [`unit()`].
#[derive(Clone, Copy, Debug)]
pub struct Unit<V>(V);

impl<V: Clone + PartialEq> Decide for Unit<V> {
    type Value = V;

    #[inline(always)]
    fn read(&self, _: &mut Cursor<'_>) -> Result<V, Stop> {
        Ok(self.0.clone())
    }
}

impl<V: Clone + PartialEq> Relation for Unit<V> {
    fn write(&self, value: &V, out: &mut Writer) -> Result<(), Violation> {
        ensure(*value == self.0, || no_encoding(out))
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &V, _: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        (*value == self.0).then_some(())
    }

    fn draw(&self, _: &mut Rng, _: &mut Writer) -> Option<V> {
        Some(self.0.clone())
    }
}

preserves_laws!([V: Clone + PartialEq] Unit<V>);

/// The empty relation: everything is this violation, or a violation for this [`Reason`].
///
/// ```
/// # use relflate_spec::prelude::*;
/// const TOO_NEW: Reason = Reason::new("too-new", "the version is too new");
/// let file = byte().bind(|&version| match version {
///     0 | 1 => Either::Left(le::<u16>()),
///     _ => Either::Right(fail(TOO_NEW.with("version", version))),
/// });
/// assert_eq!(file.decide_all(&[2]).unwrap_err().reason(), TOO_NEW);
/// ```
pub fn fail<V>(violation: impl Into<Violation>) -> Fail<V> {
    Fail(violation.into(), PhantomData)
}

/// See [`fail`].
#[derive(Clone, Debug)]
pub struct Fail<V>(Violation, PhantomData<fn() -> V>);

impl<V> Decide for Fail<V> {
    type Value = V;

    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        Err(self.0.clone().offset_by(input.position()).into())
    }
}

impl<V> Relation for Fail<V> {
    fn write(&self, _: &V, out: &mut Writer) -> Result<(), Violation> {
        Err(self.0.clone().offset_by(out.position()))
    }

    fn draw(&self, _: &mut Rng, _: &mut Writer) -> Option<V> {
        None
    }
}

preserves_laws!([V] Fail<V>);

/// See [`Decide::exactly`].
#[derive(Clone, Copy, Debug)]
pub struct Constant<R: Decide> {
    field: R,
    expected: R::Value,
    mismatch: Reason,
}

impl<R: Decide> Constant<R> {
    #[inline(always)]
    pub(crate) fn new(field: R, expected: R::Value, mismatch: Reason) -> Self {
        Self { field, expected, mismatch }
    }
}

impl<R: Decide<Value: Copy + PartialEq + TryInto<u64>>> Decide for Constant<R> {
    type Value = ();

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<(), Stop> {
        let start = input.position();
        let found = self.field.read(input)?;
        Ok(ensure(found == self.expected, || {
            Violation::from(self.mismatch)
                .with_hex("found", found)
                .with_hex("expected", self.expected)
                .offset_by(start)
        })?)
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<()> {
        (self.field.read_fast(input)? == self.expected).then_some(())
    }
}

impl<R: Relation<Value: Copy + PartialEq + TryInto<u64>>> Relation for Constant<R> {
    #[inline]
    fn write(&self, (): &(), out: &mut Writer) -> Result<(), Violation> {
        self.field.write(&self.expected, out)
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, (): &(), out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        self.field.write_fast(&self.expected, out)
    }

    fn draw(&self, _: &mut Rng, out: &mut Writer) -> Option<()> {
        self.write(&(), out).ok()
    }
}

preserves_laws!([R: Decide<Value: Copy + PartialEq + TryInto<u64>>] Constant<R>: R);

/// These bytes and no others. The first one that differs is a violation for `mismatch`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// const NOT_GIF: Reason = Reason::new("not-gif", "this is no GIF");
/// assert_eq!(magic(b"GIF", NOT_GIF).decide_all(b"GZ").unwrap_err().bit(), 8);
/// ```
#[inline(always)]
pub fn magic(bytes: &'static [u8], mismatch: Reason) -> Magic {
    Magic { bytes, mismatch }
}

/// See [`magic`].
#[derive(Clone, Copy, Debug)]
pub struct Magic {
    bytes: &'static [u8],
    mismatch: Reason,
}

impl Decide for Magic {
    type Value = ();

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<(), Stop> {
        self.bytes.iter().try_for_each(|&next| byte().exactly(next, self.mismatch).read(input))
    }
}

impl Relation for Magic {
    fn write(&self, (): &(), out: &mut Writer) -> Result<(), Violation> {
        out.write_bytes(self.bytes);
        Ok(())
    }

    #[inline]
    fn draw(&self, _: &mut Rng, out: &mut Writer) -> Option<()> {
        self.write(&(), out).ok()
    }
}

preserves_laws!([] Magic);
