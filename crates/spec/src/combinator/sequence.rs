//! Sequences whose later parts are built in advance: tuples, constants around a value, and a
//! conditional second part.

use super::{TRIES, when};
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

macro_rules! tuple_is_sequence {
    ($($part:ident $index:tt),+) => {
        impl<$($part: Decide),+> Decide for ($($part,)+) {
            type Value = ($($part::Value,)+);

            #[inline(always)]
            fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
                Ok(($(self.$index.read(input)?,)+))
            }

            fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
                Ok(($(self.$index.pull(input)?,)+))
            }
        }

        impl<$($part: Relation),+> Relation for ($($part,)+) {
            #[inline]
            fn write(&self, value: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
                $(self.$index.write(&value.$index, out)?;)+
                Ok(())
            }

            #[inline]
            fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
                Some(($(self.$index.draw(rng, out)?,)+))
            }
        }

        preserves_laws!([$($part: Decide),+] ($($part,)+): $($part),+);
    };
}

tuple_is_sequence!(A 0, B 1);
tuple_is_sequence!(A 0, B 1, C 2);
tuple_is_sequence!(A 0, B 1, C 2, D 3);
tuple_is_sequence!(A 0, B 1, C 2, D 3, E 4);
tuple_is_sequence!(A 0, B 1, C 2, D 3, E 4, F 5);
tuple_is_sequence!(A 0, B 1, C 2, D 3, E 4, F 5, G 6);
tuple_is_sequence!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7);
tuple_is_sequence!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8);
tuple_is_sequence!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9);
tuple_is_sequence!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10);
tuple_is_sequence!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10, L 11);

/// See [`Decide::then_if`].
#[derive(Clone, Copy, Debug)]
pub struct ThenIf<Q, F, R> {
    first: Q,
    condition: F,
    next: R,
}

impl<Q, F, R> ThenIf<Q, F, R> {
    #[inline(always)]
    pub(crate) fn new(first: Q, condition: F, next: R) -> Self {
        Self { first, condition, next }
    }
}

impl<Q: Decide, F: Fn(&Q::Value) -> bool, R: Decide> Decide for ThenIf<Q, F, R> {
    type Value = (Q::Value, Option<R::Value>);

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        let a = self.first.read(input)?;
        let b = when((self.condition)(&a), &self.next).read(input)?;
        Ok((a, b))
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
        let a = self.first.pull(input)?;
        let b = when((self.condition)(&a), &self.next).pull(input)?;
        Ok((a, b))
    }
}

impl<Q: Relation, F: Fn(&Q::Value) -> bool, R: Relation> Relation for ThenIf<Q, F, R> {
    fn write(&self, (a, b): &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        self.first.write(a, out)?;
        when((self.condition)(a), &self.next).write(b, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        rng.retry(TRIES, out, |rng, out| {
            let a = self.first.draw(rng, out)?;
            let b = when((self.condition)(&a), &self.next).draw(rng, out)?;
            Some((a, b))
        })
    }
}

preserves_laws!([Q: Decide, F: Fn(&Q::Value) -> bool, R: Decide] ThenIf<Q, F, R>: Q, R);

/// See [`Decide::then`] and [`Decide::followed_by`].
#[derive(Clone, Copy, Debug)]
pub struct Between<Before, R, After>((Before, R, After));

impl<Before, R, After> Between<Before, R, After> {
    #[inline(always)]
    pub(crate) fn new(before: Before, inner: R, after: After) -> Self {
        Self((before, inner, after))
    }
}

impl<Before: Decide, R: Decide, After: Decide> Decide for Between<Before, R, After> {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        Ok(self.0.read(input)?.1)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        Ok(self.0.pull(input)?.1)
    }
}

impl<Before, R, After> Relation for Between<Before, R, After>
where
    Before: Relation<Value = ()>,
    R: Relation,
    After: Relation<Value = ()>,
{
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        let (before, inner, after) = &self.0;
        before.write(&(), out)?;
        inner.write(value, out)?;
        after.write(&(), out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        Some(self.0.draw(rng, out)?.1)
    }
}

preserves_laws!(
    [Before: Decide, R: Decide, After: Decide] Between<Before, R, After>: Before, R, After
);
