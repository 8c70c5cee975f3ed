//! Sequences whose later parts are built in advance: tuples, and a conditional second part.

use super::{TRIES, when};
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
        }

        impl<$($part: Relation),+> Relation for ($($part,)+) {
            #[inline]
            fn write(&self, value: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
                $(self.$index.write(&value.$index, out)?;)+
                Ok(())
            }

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
