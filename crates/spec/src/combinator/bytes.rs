//! Runs of bytes.

use alloc::vec::Vec;

use super::{draw_proposed, no_encoding, out_of_line};
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer, ensure, reason};

/// Exactly `count` bytes, at any alignment. Nothing is allocated until the input holds them all, so
/// the count may come from the input.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!(bytes(2).decide_all(b"hi")?, b"hi");
/// assert!(matches!(bytes(usize::MAX).decide(b"hi"), Decision::Incomplete(_)));
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn bytes(count: usize) -> Bytes {
    Bytes { count }
}

/// See [`bytes()`].
#[derive(Clone, Copy, Debug)]
pub struct Bytes {
    count: usize,
}

impl Decide for Bytes {
    type Value = Vec<u8>;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Vec<u8>, Stop> {
        out_of_line(input, |input| self.read_all(input))
    }
}

impl Bytes {
    fn read_all(self, input: &mut Cursor<'_>) -> Result<Vec<u8>, Stop> {
        let bytes = input.read_bytes(self.count)?.into_owned();
        input.note_bytes(&bytes);
        Ok(bytes)
    }

    pub(super) fn write_slice(self, value: &[u8], out: &mut Writer) -> Result<(), Violation> {
        ensure(value.len() == self.count, || {
            no_encoding(out).with("bytes", value.len()).with("expected", self.count)
        })?;
        out.write_bytes(value);
        Ok(())
    }
}

impl Relation for Bytes {
    fn write(&self, value: &Vec<u8>, out: &mut Writer) -> Result<(), Violation> {
        self.write_slice(value, out)
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Vec<u8>> {
        if !rng.take_run(self.count) {
            return None;
        }
        draw_proposed(self, rng, out, |rng| random_bytes(rng, self.count))
    }
}

preserves_laws!([] Bytes);

/// The first few count as fields, for the law kit to sweep.
pub(super) fn random_bytes(rng: &mut Rng, count: usize) -> Vec<u8> {
    const FIELDS: usize = 4;
    (0..count)
        .map(|index| if index < FIELDS { rng.pick(256) } else { rng.below(256) } as u8)
        .collect()
}

/// At most `limit` bytes other than `terminator`, and then the terminator, which is not part of the
/// value. A longer run is the violation `field-too-long`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!(bytes_until(0, 2).decide_all(b"hi\0")?, b"hi");
/// assert_eq!(bytes_until(0, 2).decide_all(b"hey\0").unwrap_err().reason().id(), "field-too-long");
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn bytes_until(terminator: u8, limit: usize) -> BytesUntil {
    BytesUntil { terminator, limit }
}

/// See [`bytes_until`].
#[derive(Clone, Copy, Debug)]
pub struct BytesUntil {
    terminator: u8,
    limit: usize,
}

impl BytesUntil {
    fn check_length(&self, length: usize, start: u64) -> Result<(), Violation> {
        ensure(length <= self.limit, || {
            reason::FIELD_TOO_LONG.with("limit", self.limit).offset_by(start)
        })
    }
}

impl Decide for BytesUntil {
    type Value = Vec<u8>;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Vec<u8>, Stop> {
        out_of_line(input, |input| self.read_all(input))
    }
}

impl BytesUntil {
    fn read_all(&self, input: &mut Cursor<'_>) -> Result<Vec<u8>, Stop> {
        let start = input.position();
        // The loop is left with the byte that settles it.
        let present = input.aligned_bytes().unwrap_or_default();
        let present = &present[..present.len().min(self.limit)];
        let is_plain = |chunk: &&[u8]| !chunk.contains(&self.terminator);
        let len = present.chunks(64).take_while(is_plain).map(<[u8]>::len).sum();
        let mut run = present[..len].to_vec();
        input.advance(8 * len as u64)?;
        loop {
            if input.remaining() == 0 && input.position().is_multiple_of(8) {
                let allowed = ((self.limit - run.len()) as u64).saturating_add(1);
                return Err(input.wanting(8).until(self.terminator, allowed).into());
            }
            match input.read_bits(8, input.packing())? as u8 {
                next if next == self.terminator => {
                    input.note_bytes(&run);
                    return Ok(run);
                }
                next => run.push(next),
            }
            self.check_length(run.len(), start)?;
        }
    }
}

impl Relation for BytesUntil {
    fn write(&self, value: &Vec<u8>, out: &mut Writer) -> Result<(), Violation> {
        self.check_length(value.len(), out.position())?;
        ensure(!value.contains(&self.terminator), || {
            no_encoding(out).with_hex("inner terminator", self.terminator)
        })?;
        out.write_bytes(value);
        out.write_bytes(&[self.terminator]);
        Ok(())
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Vec<u8>> {
        let length = (rng.item_count(out) / 8).min(self.limit);
        draw_proposed(self, rng, out, |rng| {
            let other = |byte: u8| if byte == self.terminator { !byte } else { byte };
            random_bytes(rng, length).into_iter().map(other).collect()
        })
    }
}

preserves_laws!([] BytesUntil);
