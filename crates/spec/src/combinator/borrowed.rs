//! Runs of bytes that are not copied.

use alloc::borrow::Cow;

use super::{bytes, out_of_line};
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

/// [`bytes()`] that borrows them, where the input is `source` or a part of it, and they start at a
/// byte boundary. Anywhere else it copies them.
///
/// ```
/// # use relflate_spec::notation::*;
/// let file = b"\x02hi";
/// let (_, text) = byte().bind(|&len| bytes_in(file, len.into())).decide_all(file)?;
/// assert!(matches!(text, std::borrow::Cow::Borrowed(b"hi")));
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn bytes_in(source: &[u8], count: usize) -> BytesIn<'_> {
    BytesIn { source, count }
}

/// See [`bytes_in`].
#[derive(Clone, Copy, Debug)]
pub struct BytesIn<'a> {
    source: &'a [u8],
    count: usize,
}

/// What `source` has from the address of `inner` on, if that lies in it.
#[inline(always)]
pub(crate) fn from_start_of(inner: *const u8, source: &[u8]) -> Option<&[u8]> {
    source.get(inner.addr().wrapping_sub(source.as_ptr().addr())..)
}

impl<'a> Decide for BytesIn<'a> {
    type Value = Cow<'a, [u8]>;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Cow<'a, [u8]>, Stop> {
        let shared =
            input.address().and_then(|next| from_start_of(next, self.source)?.get(..self.count));
        let Some(run) = shared else {
            let copied = bytes(self.count);
            return out_of_line(input, move |input| copied.read(input)).map(Cow::Owned);
        };
        input.advance(8 * self.count as u64)?;
        input.note_bytes(run);
        Ok(Cow::Borrowed(run))
    }
}

impl<'a> Relation for BytesIn<'a> {
    fn write(&self, value: &Cow<'a, [u8]>, out: &mut Writer) -> Result<(), Violation> {
        bytes(self.count).write_slice(value, out)
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Cow<'a, [u8]>> {
        bytes(self.count).draw(rng, out).map(Cow::Owned)
    }
}

preserves_laws!([] BytesIn<'_>);
