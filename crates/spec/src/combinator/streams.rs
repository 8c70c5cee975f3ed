//! Several backward streams under one code, which a decoder reads side by side.

use alloc::vec::Vec;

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
            && let Some(index) = self.code.complete_index()
            && let Some(streams) = super::lanes::read(index, (sizes, self.counts), bytes)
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
