//! Content that comes after a sum over its value.

use super::{TRIES, no_encoding};
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Reason, Relation, Rng, Stop, Violation, Writer};

/// A number, then `content`, from whose value `compute` must give that number. Any other, or
/// `None`, is a violation for `mismatch`. The sum is no part of the value: `emit` computes it.
///
/// For a sum that follows the bytes that it covers, see [`bind_bytes`](Decide::bind_bytes).
///
/// ```
/// # use relflate_spec::prelude::*;
/// const BAD_SUM: Reason = Reason::new("bad-sum", "the checksum is wrong");
/// let add = |data: &Vec<u8>| Some(data.iter().map(|&byte| u16::from(byte)).sum());
/// let record = summed(be::<u16>(), bytes(2), add, BAD_SUM);
/// assert_eq!(record.emit_bytes(&vec![255, 3], BitOrder::LsbFirst)?, [1, 2, 255, 3]);
/// assert_eq!(record.decide_all(&[1, 2, 255, 4]).unwrap_err().fact("computed"), Some(259));
/// # Ok::<(), Violation>(())
/// ```
#[inline]
pub fn summed<Sum, R, Compute>(
    sum: Sum,
    content: R,
    compute: Compute,
    mismatch: Reason,
) -> Summed<Sum, R, Compute>
where
    Sum: Decide<Value: Copy + PartialEq + TryInto<u64>>,
    R: Decide,
    Compute: Fn(&R::Value) -> Option<Sum::Value>,
{
    Summed { fields: (sum, content), compute, mismatch }
}

/// See [`summed`].
#[derive(Clone, Copy, Debug)]
pub struct Summed<Sum, R, Compute> {
    fields: (Sum, R),
    compute: Compute,
    mismatch: Reason,
}

impl<Sum, R, Compute> Summed<Sum, R, Compute> {
    #[inline]
    fn checked<S, V>(&self, start: u64, (stored, value): (S, V)) -> Result<V, Stop>
    where
        S: Copy + PartialEq + TryInto<u64>,
        Compute: Fn(&V) -> Option<S>,
    {
        let computed = (self.compute)(&value);
        if computed == Some(stored) {
            return Ok(value);
        }
        let violation = Violation::from(self.mismatch).with_hex("stored", stored).offset_by(start);
        Err(match computed {
            Some(computed) => violation.with_hex("computed", computed).into(),
            None => violation.into(),
        })
    }
}

impl<Sum, R, Compute> Decide for Summed<Sum, R, Compute>
where
    Sum: Decide<Value: Copy + PartialEq + TryInto<u64>>,
    R: Decide,
    Compute: Fn(&R::Value) -> Option<Sum::Value>,
{
    type Value = R::Value;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        self.checked(input.position(), self.fields.read(input)?)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        let start = input.cursor().position();
        self.checked(start, self.fields.pull(input)?)
    }
}

impl<Sum, R, Compute> Relation for Summed<Sum, R, Compute>
where
    Sum: Relation<Value: Copy + PartialEq + TryInto<u64>>,
    R: Relation,
    Compute: Fn(&R::Value) -> Option<Sum::Value>,
{
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        let (sum, content) = &self.fields;
        sum.write(&(self.compute)(value).ok_or_else(|| no_encoding(out))?, out)?;
        content.write(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        rng.retry(TRIES, out, |rng, out| {
            // Any sum will do to put the content at its alignment.
            let start = out.position();
            let (_, value) = self.fields.draw(rng, out)?;
            out.truncate(start);
            self.write(&value, out).ok().map(|()| value)
        })
    }
}

preserves_laws!([
    Sum: Decide<Value: Copy + PartialEq + TryInto<u64>>,
    R: Decide,
    Compute: Fn(&R::Value) -> Option<Sum::Value>
] Summed<Sum, R, Compute>: Sum, R);
