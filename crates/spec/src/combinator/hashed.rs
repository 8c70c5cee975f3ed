//! A checksum of the bytes that a relation takes, worked out as they come.

use core::hash::Hasher;

use super::bind::whole_bytes;
use crate::meaning::relation_by_meaning;
use crate::pull::{Supply, Watched};
use crate::relation::preserves_laws;
use crate::{Cursor, Meaningful, Relation, Rng, Stop, Violation, Writer};

/// `relation`, whose [meaning](Meaningful) is `hasher` after all the whole bytes that it takes. No byte
/// is kept or read twice for that, however the input comes.
///
/// ```
/// use relflate_spec::notation::*;
/// use std::hash::Hasher;
///
/// const BAD_SUM: Reason = Reason::new("bad-sum", "the sum is wrong");
///
/// #[derive(Clone)]
/// struct Sum(u8);
///
/// impl Hasher for Sum {
///     fn write(&mut self, bytes: &[u8]) {
///         self.0 = bytes.iter().fold(self.0, |sum, &byte| sum.wrapping_add(byte));
///     }
///     fn finish(&self) -> u64 {
///         self.0.into()
///     }
/// }
///
/// relation! {
///     fn record() -> Vec<u16> {
///         numbers, sum <- hashed(count(2, be::<u16>()), Sum(0));
///         sum: byte().exactly(sum.0, BAD_SUM);
///         => numbers
///     }
/// }
///
/// assert_eq!(record().emit_bytes(&vec![0x0102, 0x0304], BitOrder::MsbFirst)?, [1, 2, 3, 4, 10]);
/// # Ok::<(), Violation>(())
/// ```
pub fn hashed<R: Relation, H: Hasher + Clone>(relation: R, hasher: H) -> Hashed<R, H> {
    Hashed { relation, hasher }
}

/// See [`hashed`].
#[derive(Clone, Copy, Debug)]
pub struct Hashed<R, H> {
    relation: R,
    hasher: H,
}

impl<R, H: Hasher + Clone> Hashed<R, H> {
    fn after(&self, bits: Cursor<'_>) -> H {
        let mut hasher = self.hasher.clone();
        hasher.write(&whole_bytes(bits));
        hasher
    }
}

impl<R: Relation, H: Hasher + Clone> Meaningful for Hashed<R, H> {
    type Meaning = H;

    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(R::Value, H), Stop> {
        let (start, value) = (*input, self.relation.read(input)?);
        Ok((value, self.after(start.limited(input.position() - start.position()))))
    }

    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(R::Value, H), Stop> {
        let mut hasher = self.hasher.clone();
        let value =
            self.relation.pull(&mut Watched::new(input, &mut |bytes| hasher.write(bytes)))?;
        Ok((value, hasher))
    }

    fn write_meaning(&self, value: &R::Value, out: &mut Writer) -> Result<H, Violation> {
        let start = out.position();
        self.relation.write(value, out).map(|()| self.after(out.since(start)))
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(R::Value, H)> {
        let (start, value) = (out.position(), self.relation.draw(rng, out)?);
        Some((value, self.after(out.since(start))))
    }
}

relation_by_meaning!([R: Relation, H: Hasher + Clone] Hashed<R, H> => R::Value);
preserves_laws!([R: Relation, H: Hasher + Clone] Hashed<R, H>: R);
