//! Relations that give, beside the lossless value, what later fields need to know of it.

use crate::bits::FastCursor;
use crate::pull::{Supply, pull_whole};
use crate::{Cursor, Relation, Rng, Stop, Violation, Writer};

/// A relation whose value has a *meaning*: something that follows from it, and so is not kept in it.
/// A header means its tables, and a repetition its final state. Each direction works it out.
///
/// In the [notation](crate::notation), `means` gives a rule one, and `value, meaning <- relation`
/// takes it.
///
/// ```
/// use relflate_spec::notation::*;
///
/// let sum = scan(0, byte(), |sum, &n| Ok(*sum += u32::from(n)), |&sum| sum > 5);
/// assert_eq!(sum.read_meaning(&mut Cursor::from(&[2, 3, 4]))?, (vec![2, 3, 4], 9));
/// assert_eq!(sum.meaning_of(&vec![1, 6])?, 7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no meaning beside its value",
    note = "rules with `means`, and repetitions, have one"
)]
pub trait Meaningful: Relation {
    /// What a value means.
    type Meaning;

    /// [`read`](crate::Decide::read), with the meaning.
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(Self::Value, Self::Meaning), Stop>;

    /// `read_meaning` for input that grows on demand. Only this crate can override it.
    #[doc(hidden)]
    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(Self::Value, Self::Meaning), Stop> {
        pull_whole(input, |input| self.read_meaning(input))
    }

    /// `read_meaning` for a decoder's inner loop. Only this crate can override it.
    #[doc(hidden)]
    #[inline(always)]
    fn read_meaning_fast(
        &self,
        input: &mut FastCursor<'_>,
    ) -> Option<(Self::Value, Self::Meaning)> {
        input.by_cursor(
            #[inline(always)]
            |input| self.read_meaning(input),
        )
    }

    /// [`write`](Relation::write), which gives the meaning.
    fn write_meaning(
        &self,
        value: &Self::Value,
        out: &mut Writer,
    ) -> Result<Self::Meaning, Violation>;

    /// `write_meaning` for an encoder's inner loop. Only this crate can override it.
    #[cfg(feature = "format")]
    #[doc(hidden)]
    #[inline(always)]
    fn write_meaning_fast(
        &self,
        _: &Self::Value,
        _: &mut crate::bits::FastWriter<'_>,
    ) -> Option<Self::Meaning> {
        None
    }

    /// [`draw`](Relation::draw), with the meaning.
    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer)
    -> Option<(Self::Value, Self::Meaning)>;

    /// The meaning of a value, if that has an encoding.
    fn meaning_of(&self, value: &Self::Value) -> Result<Self::Meaning, Violation> {
        self.write_meaning(value, &mut Writer::default())
    }
}

/// Implements `Decide` and `Relation` for a type by its `Meaningful`.
macro_rules! relation_by_meaning {
    ([$($generics:tt)*] $type:ty => $value:ty $(, { $($more:tt)* })?) => {
        impl<$($generics)*> $crate::Decide for $type {
            type Value = $value;

            #[inline(always)]
            fn read(&self, input: &mut $crate::Cursor<'_>) -> Result<$value, $crate::Stop> {
                Ok($crate::Meaningful::read_meaning(self, input)?.0)
            }

            #[inline(always)]
            fn read_fast(&self, input: &mut $crate::bits::FastCursor<'_>) -> Option<$value> {
                Some($crate::Meaningful::read_meaning_fast(self, input)?.0)
            }

            fn pull(&self, input: &mut dyn $crate::pull::Supply) -> Result<$value, $crate::Stop> {
                Ok($crate::Meaningful::pull_meaning(self, input)?.0)
            }
        }

        impl<$($generics)*> $crate::Relation for $type {
            #[inline]
            fn write(&self, value: &$value, out: &mut $crate::Writer) -> Result<(), $crate::Violation> {
                $crate::Meaningful::write_meaning(self, value, out).map(drop)
            }

            #[cfg(feature = "format")]
            #[inline(always)]
            fn write_fast(&self, value: &$value, out: &mut $crate::bits::FastWriter<'_>) -> Option<()> {
                $crate::Meaningful::write_meaning_fast(self, value, out).map(drop)
            }

            fn draw(&self, rng: &mut $crate::Rng, out: &mut $crate::Writer) -> Option<$value> {
                Some($crate::Meaningful::draw_meaning(self, rng, out)?.0)
            }

            $($($more)*)?
        }
    };
}
pub(crate) use relation_by_meaning;

/// Any relation, with no meaning.
#[derive(Clone, Copy, Debug)]
pub struct Plain<R>(pub R);

impl<R: Relation> Meaningful for Plain<R> {
    type Meaning = ();

    #[inline(always)]
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(R::Value, ()), Stop> {
        Ok((self.0.read(input)?, ()))
    }

    #[inline(always)]
    fn read_meaning_fast(&self, input: &mut FastCursor<'_>) -> Option<(R::Value, ())> {
        Some((self.0.read_fast(input)?, ()))
    }

    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(R::Value, ()), Stop> {
        Ok((self.0.pull(input)?, ()))
    }

    #[inline]
    fn write_meaning(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.0.write(value, out)
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_meaning_fast(
        &self,
        value: &R::Value,
        out: &mut crate::bits::FastWriter<'_>,
    ) -> Option<()> {
        self.0.write_fast(value, out)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(R::Value, ())> {
        Some((self.0.draw(rng, out)?, ()))
    }
}

relation_by_meaning!([R: Relation] Plain<R> => R::Value, {
    fn has_proposals(&self) -> bool {
        self.0.has_proposals()
    }
});

impl<R: Meaningful + ?Sized> Meaningful for &R {
    type Meaning = R::Meaning;

    #[inline(always)]
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(R::Value, R::Meaning), Stop> {
        R::read_meaning(self, input)
    }

    #[inline(always)]
    fn read_meaning_fast(&self, input: &mut FastCursor<'_>) -> Option<(R::Value, R::Meaning)> {
        R::read_meaning_fast(self, input)
    }

    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(R::Value, R::Meaning), Stop> {
        R::pull_meaning(self, input)
    }

    fn write_meaning(&self, value: &R::Value, out: &mut Writer) -> Result<R::Meaning, Violation> {
        R::write_meaning(self, value, out)
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_meaning_fast(
        &self,
        value: &R::Value,
        out: &mut crate::bits::FastWriter<'_>,
    ) -> Option<R::Meaning> {
        R::write_meaning_fast(self, value, out)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(R::Value, R::Meaning)> {
        R::draw_meaning(self, rng, out)
    }
}
