//! The block format: sequences of literals and a match.

use std::ops::Deref;

use relflate_engine::Profile;
use relflate_spec::backref::{Appender, BackRef, Reach};
use relflate_spec::notation::*;

use super::reason;

/// The greatest distance.
pub const WINDOW: u32 = 65_535;

const MIN_MATCH: u32 = 4;

/// What must follow a block's last match, and its start, so that decoders can copy in whole words.
const FINAL_LITERALS: u64 = 5;
const AFTER_LAST_MATCH: u64 = 12;

/// The half of a token that says that its length goes on in further bytes.
const LONG: u32 = 15;

/// Literals, and then a match or the end of the block.
pub type Sequence = generic::Sequence<Vec<u8>>;

mod generic {
    /// A sequence, with its literals in any form.
    #[derive(Clone, Debug, PartialEq, Eq)]
    pub struct Sequence<Literals> {
        /// Bytes as they are.
        pub literals: Literals,
        /// What follows them.
        pub ending: super::Ending,
    }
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
    has_ended: bool,
}

/// [`sequences`] in a frame, which allows a block `max_output` bytes of output.
pub(super) fn bounded_sequences(
    size: u64,
    reach: Reach,
    max_output: u64,
) -> impl Lawful<Value = Vec<Sequence>> {
    all_sequences(bytes, size, reach, max_output).named("sequence")
}

/// The same, resolved one by one.
#[inline(always)]
pub(super) fn decode(
    written: &[u8],
    position: u64,
    reach: Reach,
    max_output: u64,
    profile: Profile,
    output: &mut Appender<'_>,
) -> Result<(), Violation> {
    // A cursor that is made here has a known packing and no trace, so no field tests for either.
    let (size, mut block) = (written.len() as u64, Cursor::from(written).starting_at(position));
    let sequences =
        all_sequences(|count| bytes_in(written, count), size, reach, max_output).items(size);
    let (mut last_match, mut final_literals) = (0, 0);
    let resolved = sequences.for_each(
        &mut block,
        #[inline(always)]
        |generic::Sequence { literals, ending }| {
            output.bytes_in(written, &literals)?;
            let Ending::Match(reference) = ending else {
                final_literals = literals.len() as u64;
                return Ok(());
            };
            last_match = reference.length;
            output.copy(reference)
        },
    );
    resolved.map_err(|stop| Violation::from(stop).inside("sequence"))?;
    if profile == Profile::Compat || last_match == 0 {
        return Ok(());
    }
    let last_sequence = position + 8 * (size - encoded_size(final_literals, None));
    check_ending(last_match.into(), final_literals)
        .map_err(|fault| fault.offset_by(last_sequence).inside("sequence"))
}

/// The rules for the end of a block whose last match has this length.
fn check_ending(last_match: u64, literals: u64) -> Result<(), Violation> {
    ensure(literals >= FINAL_LITERALS, || reason::TOO_FEW_FINAL_LITERALS.with("found", literals))?;
    let after = last_match + literals;
    ensure(after >= AFTER_LAST_MATCH, || reason::LAST_MATCH_TOO_LATE.with("found", after))
}

#[inline(always)]
fn all_sequences<R: Lawful<Value: Deref<Target = [u8]>>>(
    run: impl Fn(usize) -> R + Copy,
    size: u64,
    reach: Reach,
    max_output: u64,
) -> impl Filling<Item = generic::Sequence<R::Value>> {
    let room = max_output.min(reach.room());
    let step = move |so_far: &mut Progress, sequence: &generic::Sequence<R::Value>| {
        let (literals, reference) = (sequence.literals.len() as u64, sequence.ending.as_match());
        let (before, BackRef { length, distance }) =
            (so_far.output, reference.unwrap_or(BackRef { length: 0, distance: 0 }));
        so_far.bytes_left = so_far.bytes_left.wrapping_sub(encoded_size(literals, reference));
        (so_far.output, so_far.has_ended) =
            (before + literals + u64::from(length), reference.is_none());
        let is_in_reach = distance <= reach.window()
            && u64::from(distance) <= reach.available().wrapping_add(before + literals);
        if so_far.output <= room && is_in_reach {
            Ok(())
        } else {
            admit(reach, before, max_output, literals, reference)
        }
    };
    let start = Progress { bytes_left: size, output: 0, has_ended: false };
    fill_with(
        unit(size),
        start,
        move |so_far| sequence(run, so_far.bytes_left),
        step,
        |end| end.has_ended,
    )
}

/// What is wrong with a sequence that comes after `before` bytes of its block's output.
#[cold]
fn admit(
    reach: Reach,
    before: u64,
    max_output: u64,
    literals: u64,
    reference: Option<BackRef>,
) -> Result<(), Violation> {
    let output = before + literals + reference.map_or(0, |to| to.length.into());
    ensure(output <= max_output, || reason::BLOCK_TOO_LARGE.with("limit", max_output))?;
    let mut reach = reach.after(before + literals)?;
    reference
        .map_or(Ok(()), |to| reach.admit(to))
        .map_err(|fault| fault.offset_by(8 * encoded_size(literals, None)))
}

relation! {
    /// A token with two lengths, the literals, and a match unless they take all that is left.
    /// A tree owns its literals, and a decoder borrows them.
    #[unnamed]
    fn sequence<R: Lawful<Value: Deref<Target = [u8]>>, Run: Fn(usize) -> R>(run: Run, bytes_left: u64) -> generic::Sequence<R::Value> {
        token: {
            spare <- lsb::<u8>(4) = half(it.ending.as_match()?.length.checked_sub(MIN_MATCH)?.into());
            literal_half <- lsb::<u8>(4) = half(literals.len() as u64);
        }
        literals: {
            count <- length(literal_half) = literals.len();
            literals <- run(count as usize);
        }
        if encoded_size(count.into(), None) < bytes_left {
            reference <- back_ref(spare);
            => generic::Sequence { literals, ending: Ending::Match(reference) }
        } else {
            => generic::Sequence { literals, ending: Ending::Last { spare } }
        }
    }

    #[named("match")]
    fn back_ref(half: u8) -> BackRef {
        offset <- le::<u16>() = distance;
        require offset > 0 else reason::ZERO_OFFSET;
        excess <- length(half) = length.checked_sub(MIN_MATCH)?;
        let (length, distance) = (MIN_MATCH + excess, u32::from(offset));
        => BackRef { length, distance }
    }

    /// The half of a token, and if that is 15, bytes that add to it.
    #[unnamed]
    fn length(half: u8) -> u32 {
        let half = u32::from(half);
        if half < LONG {
            => half
        } else {
            added <- laced(8, u32::MAX - MIN_MATCH - LONG) = length.checked_sub(LONG)?;
            let length = LONG + added;
            => length
        }
    }
}

#[inline(always)]
fn half(length: u64) -> u8 {
    length.min(LONG.into()) as u8
}

/// How many bytes so many literals take, with their token and this match.
#[inline(always)]
fn encoded_size(literals: u64, reference: Option<BackRef>) -> u64 {
    let length_size =
        |length: u64| length.checked_sub(LONG.into()).map_or(0, |excess| excess / 255 + 1);
    let match_size = |to: BackRef| 2 + length_size(to.length.saturating_sub(MIN_MATCH).into());
    1 + length_size(literals) + literals + reference.map_or(0, match_size)
}

impl Ending {
    #[inline(always)]
    pub(super) fn as_match(&self) -> Option<BackRef> {
        if let Self::Match(reference) = *self { Some(reference) } else { None }
    }
}

impl Sequence {
    /// How many bytes its encoding takes.
    pub fn size(&self) -> u64 {
        encoded_size(self.literals.len() as u64, self.ending.as_match())
    }

    /// How many bytes of output it stands for.
    pub fn output_len(&self) -> u64 {
        self.literals.len() as u64 + self.ending.as_match().map_or(0, |to| to.length.into())
    }
}

/// Appends the bytes that the sequences stand for.
fn resolve(sequences: &[Sequence], output: &mut Vec<u8>) -> Result<(), Violation> {
    sequences.iter().try_for_each(|sequence| {
        output.extend_from_slice(&sequence.literals);
        sequence.ending.as_match().map_or(Ok(()), |reference| reference.resolve(output))
    })
}
