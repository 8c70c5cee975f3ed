//! Content that comes after its size in bytes.

use super::region::{read_region, write_region};
use super::{TRIES, no_encoding};
use crate::meaning::Plain;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

/// A number that can be a size in bytes: `u8`, `u16`, `u32` or `u64`.
#[diagnostic::on_unimplemented(
    message = "a size in bytes is a `u8`, `u16`, `u32` or `u64`, not `{Self}`",
    note = "for a size that has been read already, pass `unit(size as u64)`"
)]
pub trait ByteCount: Copy + Into<u64> + TryFrom<u64> {}

impl ByteCount for u8 {}
impl ByteCount for u16 {}
impl ByteCount for u32 {}
impl ByteCount for u64 {}

/// A size in bytes, then `content`, which must take exactly those bytes. If it wants more or leaves
/// some, that is the violation `size-mismatch`. The size is no part of the value: `emit` measures it.
///
/// ```
/// # use relflate_spec::prelude::*;
/// let chunk = sized(byte(), (be::<u16>(), bytes_until(0, 80)));
/// let value = (7, b"hi".to_vec());
/// assert_eq!(chunk.emit_bytes(&value, BitOrder::LsbFirst)?, b"\x05\0\x07hi\0");
/// let short = chunk.decide_all(b"\x04\0\x07hi\0").unwrap_err();
/// assert_eq!(short.reason().id(), "size-mismatch");
/// # Ok::<(), Violation>(())
/// ```
#[inline]
pub fn sized<Size, R>(size: Size, content: R) -> WithSize<Size, R>
where
    Size: Decide<Value: ByteCount>,
    R: Decide,
{
    WithSize { size, content }
}

/// See [`sized`].
#[derive(Clone, Copy, Debug)]
pub struct WithSize<Size, R> {
    size: Size,
    content: R,
}

impl<Size: Decide<Value: ByteCount>, R: Decide> Decide for WithSize<Size, R> {
    type Value = R::Value;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        let size = self.size.read(input)?.into();
        read_region(size, input, |inside| self.content.read(inside))
    }
}

impl<Size: Relation<Value: ByteCount>, R: Relation> Relation for WithSize<Size, R> {
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        let mut aside = Writer::new(out.packing());
        let written = write_region(&Plain(&self.content), value, &mut aside);
        let ((), bytes) = written.map_err(|violation| violation.offset_by(out.position()))?;
        let size =
            Size::Value::try_from(bytes).map_err(|_| no_encoding(out).with("size", bytes))?;
        self.size.write(&size, out)?;
        out.write_bytes(aside.as_bytes());
        Ok(())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        rng.retry(4 * TRIES, out, |rng, out| {
            let most = crate::bits::low_mask(8 * size_of::<Size::Value>() as u32);
            let value =
                rng.at_most(most, |rng| self.content.draw(rng, &mut Writer::new(out.packing())))?;
            self.write(&value, out).ok().map(|()| value)
        })
    }
}

preserves_laws!([Size: Decide<Value: ByteCount>, R: Decide] WithSize<Size, R>: Size, R);
