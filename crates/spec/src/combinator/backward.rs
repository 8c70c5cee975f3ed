//! Bit streams that are read from their end, as those of ANS coders are.

use alloc::vec::Vec;

use super::region::{open, overrun};
use super::{Content, Open};
use crate::meaning::Plain;
use crate::{
    BitOrder::MsbFirst, Cursor, Decide, Meaningful, Relation, Rng, Stop, Violation, Writer, ensure,
    reason,
};

/// The rest of the region, read from its last byte to its first, and each byte from its top. The
/// highest 1 of the last byte marks the start, and `content` must take every bit below it.
///
/// Inside, the packing is MSB-first, so numbers are [`msb`](super::msb). Violations and traces give
/// the true offsets.
///
/// ```
/// # use relflate_spec::notation::*;
/// let stream = backward((msb::<u8>(3), msb::<u8>(8))).sized_by(byte());
/// assert_eq!(stream.decide_all(&[2, 0xfe, 0b0000_1_101])?, (0b101, 0xfe));
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn backward<C: Content>(content: C) -> Open<Backward<C::Relation>> {
    open(Backward(content.into_relation()))
}

/// See [`backward`].
#[derive(Clone, Copy, Debug)]
pub struct Backward<R>(R);

type Both<R> = (<R as Decide>::Value, <R as Meaningful>::Meaning);

/// The rest of a region, turned round so that it reads forwards.
pub(crate) struct Reversed {
    bytes: Vec<u8>,
    /// Where the region starts, and how many bits lie before its content once it is turned round.
    start: u64,
    skipped: u64,
}

impl Reversed {
    /// Zeros after the end keep every load whole.
    const SLACK: usize = 8;

    /// Takes the rest of `input`.
    #[inline]
    pub fn of(input: &mut Cursor<'_>) -> Result<Self, Stop> {
        let (start, size) = (input.position(), (input.remaining() / 8) as usize);
        let (forwards, mut bytes) = (input.read_bytes(size)?, alloc::vec![0; size + Self::SLACK]);
        let (first, words) = forwards.as_rchunks::<8>();
        let (turned, last) = bytes[..size].as_chunks_mut::<8>();
        for (to, &word) in turned.iter_mut().zip(words.iter().rev()) {
            *to = u64::from_le_bytes(word).to_be_bytes();
        }
        last.iter_mut().zip(first.iter().rev()).for_each(|(to, &byte)| *to = byte);
        let last = bytes.first().copied().unwrap_or(0);
        ensure(last != 0, || {
            Violation::from(reason::MISSING_END_MARK)
                .offset_by(input.position().saturating_sub(8).max(start))
        })?;
        Ok(Self { bytes, start, skipped: u64::from(last.leading_zeros()) + 1 })
    }

    #[inline(always)]
    fn size(&self) -> u64 {
        (self.bytes.len() - Self::SLACK) as u64
    }

    /// The bit of the file from which positions inside count down.
    #[inline(always)]
    pub fn top(&self) -> u64 {
        self.start + 8 * self.size() - self.skipped
    }

    /// A cursor at its first bit, under the same trace as `outer`.
    #[inline(always)]
    pub fn cursor<'a>(&'a self, outer: &Cursor<'a>) -> Cursor<'a> {
        outer
            .over(&self.bytes, MsbFirst)
            .limited(8 * self.size())
            .skipped(self.skipped)
            .starting_at(0)
    }

    /// Demands that `inside` has taken every bit, and gives true offsets to a violation and to the
    /// trace since `mark`.
    #[inline(always)]
    pub fn conclude<T>(
        &self,
        answer: Result<T, Stop>,
        inside: &Cursor<'_>,
        mark: usize,
    ) -> Result<T, Stop> {
        let top = self.top();
        inside.relocate_since(mark, |bits| top - bits.end..top - bits.start);
        let violation = match answer {
            Ok(value) if inside.remaining() == 0 => return Ok(value),
            Ok(_) => reason::SIZE_MISMATCH
                .with("unread bits", inside.remaining())
                .offset_by(inside.position()),
            Err(stop) => overrun(stop, self.size()),
        };
        let bit = top.saturating_sub(violation.bit() + 1).max(self.start);
        Err(violation.at(bit).into())
    }
}

#[inline(never)]
fn read<R: Meaningful>(content: &R, input: &mut Cursor<'_>) -> Result<Both<R>, Stop> {
    let (reversed, mark) = (Reversed::of(input)?, input.mark());
    let mut inside = reversed.cursor(input);
    // In the copy that knows of no trace, the compiler drops every test for one.
    let answer = match input.trace() {
        None => content.read_meaning(&mut inside),
        Some(_) => super::out_of_line(&mut inside, |inside| content.read_meaning(inside)),
    };
    reversed.conclude(answer, &inside, mark)
}

/// Appends the mark and the bits, turned round.
#[inline]
pub(crate) fn append(bits: &Writer, out: &mut Writer) {
    // As one number, the bits are big-endian and the result little-endian, with the mark as its top bit.
    let (bytes, used) = (bits.as_bytes(), (bits.position() % 8) as u32);
    let (whole, last) = bytes.split_at(bytes.len() - usize::from(used > 0));
    let mut carry = last.first().map_or(0, |&last| u64::from(last) >> (8 - used));
    let (first, words) = whole.as_rchunks::<8>();
    let mut turned = alloc::vec![0; whole.len() + 1];
    let (turned_words, _) = turned.as_chunks_mut::<8>();
    for (to, &word) in turned_words.iter_mut().zip(words.iter().rev()) {
        let word = u64::from_be_bytes(word);
        (*to, carry) = ((word << used | carry).to_le_bytes(), word >> 1 >> (63 - used));
    }
    let top = first.iter().fold(1, |top, &byte| top << 8 | u64::from(byte)) << used | carry;
    turned[8 * words.len()..].copy_from_slice(&top.to_le_bytes()[..=first.len()]);
    out.write_bytes(&turned);
}

fn write<R: Meaningful>(
    content: &R,
    value: &R::Value,
    out: &mut Writer,
) -> Result<R::Meaning, Violation> {
    let mut bits = Writer::new(MsbFirst);
    // Where a field would lie depends on all that follow it.
    let meaning =
        content.write_meaning(value, &mut bits).map_err(|fault| fault.at(out.position()))?;
    append(&bits, out);
    Ok(meaning)
}

fn draw<R: Meaningful>(content: &R, rng: &mut Rng, out: &mut Writer) -> Option<Both<R>> {
    let mut bits = Writer::new(MsbFirst);
    content.draw_meaning(rng, &mut bits).inspect(|_| append(&bits, out))
}

impl<R: Relation> Decide for Backward<R> {
    type Value = R::Value;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        Ok(read(&Plain(&self.0), input)?.0)
    }
}

impl<R: Relation> Relation for Backward<R> {
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        write(&Plain(&self.0), value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        Some(draw(&Plain(&self.0), rng, out)?.0)
    }
}

impl<R: Meaningful> Meaningful for Backward<R> {
    type Meaning = R::Meaning;

    #[inline]
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<Both<R>, Stop> {
        read(&self.0, input)
    }

    fn write_meaning(&self, value: &R::Value, out: &mut Writer) -> Result<R::Meaning, Violation> {
        write(&self.0, value, out)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<Both<R>> {
        draw(&self.0, rng, out)
    }
}
