//! The block format: sequences of literals and a match.

use relflate_spec::backref::{BackRef, Reach};
use relflate_spec::prelude::*;
use relflate_spec::reason::OUT_OF_RANGE;

use super::reason;

/// The greatest distance.
pub const WINDOW: u32 = 65_535;

const MIN_MATCH: u32 = 4;

/// The half of a token that says that its length goes on in further bytes.
const LONG: u8 = 15;

/// Literals, and then a match or the end of the block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// Bytes as they are.
    pub literals: Vec<u8>,
    /// What follows them.
    pub ending: Ending,
}

/// How a [`Sequence`] ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With a match of at least 4 bytes.
    Match(BackRef),
    /// With the block.
    Last {
        /// The half of the token that would give a match's length. Encoders write 0.
        spare: u8,
    },
}

/// Decodes one bare block, whose output may have up to `max_output` bytes.
///
/// ```
/// use relflate_formats::lz4::decompress_block;
///
/// assert_eq!(decompress_block(b"\x30ban\x02\x00\x10a", 100)?, b"bananana");
/// # Ok::<(), relflate_spec::Violation>(())
/// ```
pub fn decompress_block(block: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
    let reach = Reach::new(WINDOW).limited_to(max_output);
    let mut output = Vec::new();
    resolve(&sequences(block.len() as u64, reach).decide_all(block)?, &mut output)?;
    Ok(output)
}

/// The relation of a block of `size` bytes whose matches can be resolved within `reach`.
///
/// It does not demand the 5 final literals that encoders must write for the sake of fast decoders.
pub fn sequences(size: u64, reach: Reach) -> impl Lawful<Value = Vec<Sequence>> {
    bounded_sequences(size, reach, u64::MAX)
}

#[derive(Clone, Copy)]
struct Progress {
    bytes_left: u64,
    output: u64,
    reach: Reach,
    has_ended: bool,
}

/// [`sequences`] in a frame, which allows a block `max_output` bytes of output.
pub(super) fn bounded_sequences(
    size: u64,
    reach: Reach,
    max_output: u64,
) -> impl Lawful<Value = Vec<Sequence>> {
    let step = move |so_far: &mut Progress, sequence: &Sequence| {
        so_far.bytes_left = so_far.bytes_left.saturating_sub(sequence.size());
        so_far.output += sequence.output_len();
        ensure(so_far.output <= max_output, || reason::BLOCK_TOO_LARGE.with("limit", max_output))?;
        so_far.reach.advance(sequence.literals.len() as u64)?;
        let Ending::Match(reference) = sequence.ending else {
            so_far.has_ended = true;
            return Ok(());
        };
        let at_offset = |fault: Violation| fault.offset_by(8 * opening_size(&sequence.literals));
        so_far.reach.admit(reference).map_err(at_offset)
    };
    let start = Progress { bytes_left: size, output: 0, reach, has_ended: false };
    fill_with(unit(size), start, |so_far| sequence(so_far.bytes_left), step, |end| end.has_ended)
        .named("sequence")
}

/// A token with two lengths, the literals, and a match unless they take all that is left.
#[inline]
fn sequence(bytes_left: u64) -> impl Lawful<Value = Sequence> {
    let token = (lsb::<u8>(4), lsb::<u8>(4)).named("token");
    let rest = move |&(match_half, literal_half): &(u8, u8)| {
        literals(literal_half).bind(move |literals| match opening_size(literals) < bytes_left {
            true => Either::Left(back_ref(match_half).variant(Ending::Match, Ending::as_match)),
            false => Either::Right(unit(Ending::Last { spare: match_half })),
        })
    };
    token
        .announces(rest, |(literals, ending)| {
            let match_half = match *ending {
                Ending::Match(reference) => half(reference.length.checked_sub(MIN_MATCH)?.into()),
                Ending::Last { spare } => spare,
            };
            Some((match_half, half(literals.len() as u64)))
        })
        .map(
            |(literals, ending)| Sequence { literals, ending },
            |sequence| (sequence.literals.clone(), sequence.ending),
        )
}

#[inline]
fn literals(half: u8) -> impl Lawful<Value = Vec<u8>> {
    length(half)
        .announces(|&count| bytes(count as usize), |literals| literals.len().try_into().ok())
        .named("literals")
}

#[inline]
fn back_ref(half: u8) -> impl Lawful<Value = BackRef> {
    let offset = le::<u16>().guard(|&offset| ensure(offset > 0, || reason::ZERO_OFFSET));
    (offset, length(half))
        .variant(
            |(offset, excess)| BackRef { length: MIN_MATCH + excess, distance: offset.into() },
            |to| Some((to.distance.try_into().ok()?, to.length.checked_sub(MIN_MATCH)?)),
        )
        .named("match")
}

/// The half of a token, and if that is 15, bytes that add to it up to the first that is not 255.
#[inline]
fn length(half: u8) -> impl Lawful<Value = u32> {
    const MAX: u32 = u32::MAX - MIN_MATCH;
    if half < LONG {
        return Either::Left(unit(u32::from(half)));
    }
    let added = until(byte(), |&addend| addend < 255).try_map(
        |addends| {
            let sum = addends.iter().fold(LONG.into(), |sum: u64, &addend| sum + u64::from(addend));
            ensure(sum <= MAX.into(), || OUT_OF_RANGE.with("length", sum))?;
            Ok(sum as u32)
        },
        |length| {
            let excess = length.checked_sub(LONG.into())?;
            let full = std::iter::repeat_n(255, (excess / 255) as usize);
            Some(full.chain([(excess % 255) as u8]).collect())
        },
    );
    Either::Right(added.sampled_by(|rng| u32::from(LONG) + rng.up_to(510) as u32))
}

fn half(length: u64) -> u8 {
    length.min(LONG.into()) as u8
}

/// How many bytes a length takes after the token.
fn length_size(length: u64) -> u64 {
    length.checked_sub(LONG.into()).map_or(0, |excess| excess / 255 + 1)
}

/// How many bytes a sequence takes up to the end of these literals.
fn opening_size(literals: &[u8]) -> u64 {
    1 + length_size(literals.len() as u64) + literals.len() as u64
}

impl Ending {
    fn as_match(&self) -> Option<BackRef> {
        if let Self::Match(reference) = *self { Some(reference) } else { None }
    }
}

impl Sequence {
    /// How many bytes its encoding takes.
    pub fn size(&self) -> u64 {
        let match_size = |to: BackRef| 2 + length_size(to.length.saturating_sub(MIN_MATCH).into());
        opening_size(&self.literals) + self.ending.as_match().map_or(0, match_size)
    }

    /// How many bytes of output it stands for.
    pub fn output_len(&self) -> u64 {
        self.literals.len() as u64 + self.ending.as_match().map_or(0, |to| to.length.into())
    }
}

/// Appends the bytes that the sequences stand for.
pub(super) fn resolve(sequences: &[Sequence], output: &mut Vec<u8>) -> Result<(), Violation> {
    sequences.iter().try_for_each(|sequence| {
        output.extend_from_slice(&sequence.literals);
        sequence.ending.as_match().map_or(Ok(()), |reference| reference.resolve(output))
    })
}
