//! Several backward streams under one code, which a decoder reads side by side.

use alloc::{vec, vec::Vec};

use super::explicit::{PER_LOAD, slot};
use super::region::{open, read_region, write_region};
use super::{
    Backward, ByteCount, Content, Count, ExplicitCode, Open, Repeat, TRIES, backward, count,
    no_encoding,
};
use crate::meaning::Plain;
use crate::{Cursor, Decide, Lawful, Relation, Rng, Stop, Violation, Writer};

/// `N` [`backward`] streams that take the rest of the region, each with so many codewords of `code`.
/// Ahead of them stand the sizes in bytes of all but the last. Formats split their symbols like this
/// so that a decoder need not wait for one codeword's length before it looks up the next.
///
/// ```
/// # use relflate_spec::notation::*;
/// let code = explicit_code([('a', 0b0, 1), ('b', 0b1, 1)])?;
/// let streams = backward_streams(byte(), [3, 2], &code);
/// assert_eq!(streams.decide_all(&[1, 0b1_011, 0b1_10])?, [vec!['a', 'b', 'b'], vec!['b', 'a']]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[inline(always)]
pub fn backward_streams<Size: Lawful<Value: ByteCount>, S: Copy + Ord, const N: usize>(
    size: Size,
    counts: [usize; N],
    code: &ExplicitCode<S>,
) -> Open<BackwardStreams<'_, Size, S, N>> {
    const { assert!(N > 0, "there has to be a stream") };
    open(BackwardStreams { size, counts, code })
}

/// See [`backward_streams`].
#[derive(Clone, Copy, Debug)]
pub struct BackwardStreams<'a, Size, S, const N: usize> {
    size: Size,
    counts: [usize; N],
    code: &'a ExplicitCode<S>,
}

impl<'a, Size, S: Copy + Ord, const N: usize> BackwardStreams<'a, Size, S, N> {
    fn stream(&self, index: usize) -> Backward<Repeat<Count<&'a ExplicitCode<S>>>> {
        backward(count(self.counts[index], self.code)).into_relation()
    }

    /// The streams, if they are plainly valid. Otherwise they are read one by one.
    #[inline(never)]
    fn side_by_side(&self, sizes: [u64; N], bytes: &[u8]) -> Option<[Vec<S>; N]> {
        let index = self.code.complete_index()?;
        // Each stream is read downwards, from the bit below its mark to the bit at which it starts.
        let (mut starts, mut tops, mut start) = ([0; N], [0; N], 0_usize);
        for lane in 0..N {
            let end = if lane + 1 < N {
                start.checked_add(sizes[lane].try_into().ok()?)?
            } else {
                bytes.len()
            };
            let mark = bytes.get(start..end)?.last()?.checked_ilog2()?;
            (starts[lane], tops[lane]) =
                (start.checked_mul(8)?, (end - 1).checked_mul(8)? + mark as usize);
            (self.counts[lane] <= tops[lane] - starts[lane]).then_some(())?;
            start = end;
        }
        let mut streams = self.counts.map(|count| vec![index[0].0; count]);
        let groups = self.counts.iter().min()? / PER_LOAD;
        let lanes =
            streams.each_mut().map(|stream| &mut stream.as_chunks_mut::<PER_LOAD>().0[..groups]);
        let mut done = 0;
        'groups: while done < groups {
            let mut words = [0; N];
            for lane in 0..N {
                let Some(word) = word_below(bytes, tops[lane]) else { break 'groups };
                words[lane] = word;
            }
            #[allow(clippy::needless_range_loop)] // It indexes each lane in turn.
            for place in 0..PER_LOAD {
                for lane in 0..N {
                    let (symbol, length) = index[slot(words[lane])];
                    lanes[lane][done][place] = symbol;
                    words[lane] = words[lane].wrapping_shl(length.into());
                }
            }
            for lane in 0..N {
                tops[lane] = tops[lane].next_multiple_of(8) - words[lane].trailing_zeros() as usize;
            }
            done += 1;
        }
        for lane in 0..N {
            for symbol in &mut streams[lane][PER_LOAD * done..] {
                let (top, length) = (tops[lane], &mut 0);
                (*symbol, *length) =
                    index[slot(word_below(bytes, top).unwrap_or_else(|| first_bits(bytes, top)))];
                tops[lane] = top.checked_sub((*length).into())?;
            }
        }
        (tops == starts).then_some(streams)
    }
}

/// The bits below `top`, highest first. A 1 after them shows how far the word has been shifted.
#[inline(always)]
fn word_below(bytes: &[u8], top: usize) -> Option<u64> {
    let chunk = bytes.get(..top.div_ceil(8))?.last_chunk()?;
    Some((u64::from_le_bytes(*chunk) | 1) << (top.wrapping_neg() % 8))
}

/// The same within the first eight bytes.
#[inline]
fn first_bits(bytes: &[u8], top: usize) -> u64 {
    let word = bytes.iter().take(8).rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    word.unbounded_shl(64 - top as u32)
}

impl<Size: Decide<Value: ByteCount>, S: Copy + Ord, const N: usize> Decide
    for BackwardStreams<'_, Size, S, N>
{
    type Value = [Vec<S>; N];

    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        let mut sizes = [0; N];
        for size in &mut sizes[..N - 1] {
            *size = self.size.read(input)?.into();
        }
        if let Some(bytes) = input.aligned_bytes().filter(|_| input.trace().is_none())
            && let Some(streams) = self.side_by_side(sizes, bytes)
        {
            return input.advance(8 * bytes.len() as u64).map(|()| streams);
        }
        let mut streams = [const { Vec::new() }; N];
        for (index, stream) in streams.iter_mut().enumerate() {
            *stream = match index + 1 < N {
                true => read_region(sizes[index], input, |inside| self.stream(index).read(inside))?,
                false => self.stream(index).read(input)?,
            };
        }
        Ok(streams)
    }
}

impl<Size: Relation<Value: ByteCount>, S: Copy + Ord, const N: usize> Relation
    for BackwardStreams<'_, Size, S, N>
{
    fn write(&self, streams: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        let mut aside = Writer::new(out.packing());
        for (index, stream) in streams.iter().enumerate() {
            let written = write_region(&Plain(self.stream(index)), stream, &mut aside);
            let ((), bytes) = written.map_err(|fault| fault.offset_by(out.position()))?;
            if index + 1 < N {
                let size = bytes.try_into().map_err(|_| no_encoding(out).with("size", bytes))?;
                self.size.write(&size, out)?;
            }
        }
        out.write_bytes(aside.as_bytes());
        Ok(())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        rng.retry(TRIES, out, |rng, out| {
            let mut streams = [const { Vec::new() }; N];
            for (index, stream) in streams.iter_mut().enumerate() {
                *stream = self.stream(index).draw(rng, &mut Writer::new(out.packing()))?;
            }
            self.write(&streams, out).ok().map(|()| streams)
        })
    }
}
