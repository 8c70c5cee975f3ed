//! Equality of two relations, and with it the monad laws of `bind`.

use alloc::vec::Vec;
use core::fmt::Debug;

use super::decidable::damaged;
use super::law::{Brief, Digits};
use super::subject::{Answer, Checked, Subject};
use super::{Counterexample, Law, LawKit};
use crate::combinator::unit;
use crate::{BitStr, BitString, Decide, Relation};

/// How many of the first relation's values the left identity is checked for.
const UNITS: usize = 8;

impl LawKit {
    /// Checks that two relations relate the same pairs. They may give different violations.
    ///
    /// ```
    /// use relflate_spec::{laws::LawKit, prelude::*};
    ///
    /// assert!(LawKit::new().check_equivalent(&le::<u16>(), &lsb::<u16>(16)).is_ok());
    /// assert!(LawKit::new().check_equivalent(&le::<u16>(), &be::<u16>()).is_err());
    /// ```
    pub fn check_equivalent<A, B>(&self, one: &A, other: &B) -> Result<(), Counterexample>
    where
        A: Relation<Value: PartialEq + Debug>,
        B: Relation<Value = A::Value>,
    {
        self.same(Law::Equivalence, one, other)
    }

    /// Checks the three monad laws for `first`, `second` and `third` bound in that order, and that
    /// the whole satisfies every other law. `bind` keeps both values, so the two sides of a law are
    /// compared after their pairs are regrouped.
    ///
    /// ```
    /// use relflate_spec::{laws::LawKit, prelude::*};
    ///
    /// let number = |width: &u8| lsb::<u8>((*width).into());
    /// LawKit::new().check_monad(&lsb::<u8>(2), number, number)?;
    /// # Ok::<(), relflate_spec::laws::Counterexample>(())
    /// ```
    pub fn check_monad<A, B, C>(
        &self,
        first: &A,
        second: impl Fn(&A::Value) -> B,
        third: impl Fn(&B::Value) -> C,
    ) -> Result<(), Counterexample>
    where
        A: Relation<Value: Clone + PartialEq + Debug>,
        B: Relation<Value: Clone + PartialEq + Debug>,
        C: Relation<Value: Clone + PartialEq + Debug>,
    {
        let frame = self.frame(0);
        let sizes = (0..UNITS).map(|index| self.size / UNITS * index);
        for (a, _) in Subject::new(first, frame).samples(&mut frame.rng(), sizes)? {
            let bound = unit(a.clone()).announces(&second, |_| Some(a.clone()));
            self.same(Law::LeftIdentity, &bound, &second(&a))?;
        }

        let returned = first.announces(|a| unit(a.clone()), |a| Some(a.clone()));
        self.same(Law::RightIdentity, &returned, first)?;

        let left = first.bind(&second).bind(|(_, b)| third(b));
        let right = first
            .bind(|a| second(a).bind(&third))
            .map(|(a, (b, c))| ((a, b), c), |((a, b), c)| (a.clone(), (b.clone(), c.clone())));
        self.same(Law::Associativity, &left, &right)?;
        self.check(&left).map(drop)
    }

    fn same<V: PartialEq + Debug>(
        &self,
        law: Law,
        one: &dyn Relation<Value = V>,
        other: &dyn Relation<Value = V>,
    ) -> Checked {
        for frame in self.frames() {
            let (one, other) = (Subject::new(one, frame), Subject::new(other, frame));
            let decide_alike = |bits: &BitStr| {
                let stream = frame.stream(bits);
                match (one.decide(&stream, bits.len())?, other.decide(&stream, bits.len())?) {
                    (a, b) if a == b => Ok(()),
                    // One of them may notice sooner that no value can follow.
                    (a, b) if !matches!(a, Answer::Yes(..)) && !matches!(b, Answer::Yes(..)) => {
                        Ok(())
                    }
                    (a, b) => Err(frame.refute(law, bits, format_args!("{a}; against {b}"))),
                }
            };
            for length in 0..=self.exhaustive_bits {
                for word in 0..1_u32 << length {
                    decide_alike(
                        &(0..length).map(|at| word >> at & 1 == 1).collect::<BitString>(),
                    )?;
                }
            }

            let mut rng = frame.rng();
            let mut samples: Vec<_> = one.samples(&mut rng, self.sample_sizes())?;
            samples.extend(other.samples(&mut rng, self.sample_sizes())?);
            for (value, bits) in &samples {
                decide_alike(bits)?;
                decide_alike(&damaged(bits, &mut rng))?;
                let emitted = [one.emit(value)?.ok(), other.emit(value)?.ok()];
                if emitted[0] != emitted[1] {
                    let [a, b] = emitted.map(|bits| {
                        bits.map_or("nothing".into(), |bits| alloc::format!("{}", Digits(&bits)))
                    });
                    let detail = format_args!("{} emits {a}; against {b}", Brief(value));
                    return Err(frame.refute(law, bits, detail));
                }
            }
        }
        Ok(())
    }
}
