//! The block format: sequences of literals and a match.

use std::sync::Arc;

use relflate_engine::Format;
use relflate_spec::backref::Reach;
use relflate_spec::format::*;
use relflate_spec::reason::OUTPUT_LIMIT;

use super::reason;

/// The greatest distance.
pub const WINDOW: u32 = 65_535;

pub(super) const MIN_MATCH: u32 = 4;

/// What must follow a block's last match, and its start, so that decoders can copy in whole words.
pub(super) const FINAL_LITERALS: u32 = 5;
pub(super) const AFTER_LAST_MATCH: u64 = 12;

/// The half of a token that says that its length goes on in further bytes.
const LONG: u32 = 15;

/// Literals, and then a match or the end of the block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// Bytes as they are.
    pub literals: Vec<u8>,
    /// What follows them.
    pub ending: Ending,
}

/// A [`Sequence`] as the rules have it, so that an encoder need not copy its literals.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Item {
    pub literals: Stretch,
    pub ending: Ending,
}

pub(super) fn to_sequences(items: Vec<Item>) -> Vec<Sequence> {
    let sequence = |item: Item| Sequence {
        literals: item.literals.bytes().unwrap_or_default().to_vec(),
        ending: item.ending,
    };
    items.into_iter().map(sequence).collect()
}

pub(super) fn to_items(sequences: &[Sequence]) -> Vec<Item> {
    let item = |sequence: &Sequence| Item {
        literals: sequence.literals.clone().into(),
        ending: sequence.ending,
    };
    sequences.iter().map(item).collect()
}

/// Sequences up to the end of the region.
pub(super) fn block(profile: Profile) -> impl Producer<Value = Vec<Sequence>, Meaning = ()> {
    items(profile).map(to_sequences, |sequences| to_items(sequences))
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
    let size = block.len() as u64;
    let format = Format::new("lz4-block", BitOrder::LsbFirst, move |_| {
        bare_block(size, window(WINDOW.into()), u64::MAX)
    });
    format.decompress(block, &Settings::default().with_max_output(max_output))
}

/// The relation of a block of `size` bytes whose matches can be resolved within `reach`.
///
/// It does not demand the 5 final literals that encoders must write for the sake of fast decoders.
pub fn sequences(size: u64, reach: Reach) -> impl Lawful<Value = Vec<Sequence>> {
    // No bytes are made, so any will do for those before the block.
    let earlier: Arc<[u8]> = vec![0; reach.available().min(WINDOW.into()) as usize].into();
    bare_block(size, window(reach.window().into()).after(&earlier), reach.room())
        .syntax()
        .claim_lawful()
}

/// What a sequence needs to know of those before it.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// 0 before the first.
    last_match: u32,
    has_ended: bool,
}

relation! {
    #[unnamed]
    yield fn bare_block(size: u64, window: NewWindow, room: u64) -> Vec<Sequence> {
        _ <- unit(size) = size_of(sequences);
        yield window.clone();
        sequences <- yield block(Profile::Compat)
            .at_most(room, OUTPUT_LIMIT)
            .mended_by(|all| fitted(all, size));
        => sequences
    }

    #[unnamed]
    pub(super) yield fn items(profile: Profile) -> Vec<Item> {
        sequences <- yield many_with(Progress::default(), |so_far| sequence(so_far.last_match, profile))
            .until(|so_far| so_far.has_ended);
        => sequences
    }

    /// A token with two lengths, the literals, and a match unless they take all that is left.
    yield fn sequence(last_match: u32, profile: Profile) -> Item means Progress {
        {
            token: {
                spare <- lsb::<u8>(4) = half(it.ending.as_match()?.length.checked_sub(MIN_MATCH)?.into());
                literal_half <- lsb::<u8>(4) = half(literals.len() as u64);
            }
            literals: {
                count <- length(literal_half) = literals.len();
                literals <- yield stretch(count.into());
            }
            has_match <- peek more();
        }
        if has_match {
            reference <- back_ref(spare);
            yield reference;
            => Item { literals, ending: Ending::Match(reference) }
                means Progress { last_match: reference.length, has_ended: false }
        } else {
            let is_free = profile == Profile::Compat || last_match == 0;
            let after_last_match = u64::from(last_match) + u64::from(count);
            require is_free || count >= FINAL_LITERALS
                else reason::TOO_FEW_FINAL_LITERALS.with("found", count);
            require is_free || after_last_match >= AFTER_LAST_MATCH
                else reason::LAST_MATCH_TOO_LATE.with("found", after_last_match);
            => Item { literals, ending: Ending::Last { spare } }
                means Progress { last_match, has_ended: true }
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
pub(super) fn encoded_size(literals: u64, reference: Option<BackRef>) -> u64 {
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
pub(super) fn resolve(sequences: &[Sequence], output: &mut Vec<u8>) -> Result<(), Violation> {
    sequences.iter().try_for_each(|sequence| {
        output.extend_from_slice(&sequence.literals);
        sequence.ending.as_match().map_or(Ok(()), |reference| reference.resolve(output))
    })
}

/// For the sampler: the block as an encoder may write it, so that every decoder takes it.
pub(super) fn closed_with_literals(mut sequences: Vec<Sequence>) -> Option<Vec<Sequence>> {
    if let [_, .., last] = &mut sequences[..] {
        last.literals.resize(last.literals.len().max(AFTER_LAST_MATCH as usize), 0);
    }
    Some(sequences)
}

/// For the sampler: as many of these sequences as fit in `size` bytes, and literals for the rest.
fn fitted(mut sequences: Vec<Sequence>, size: u64) -> Option<Vec<Sequence>> {
    let (mut last, mut left) = (sequences.pop()?, size);
    let fits = |sequence: &Sequence| {
        left.checked_sub(sequence.size()).filter(|&rest| rest > 0).map(|rest| left = rest)
    };
    sequences.truncate(sequences.iter().map_while(fits).count());
    let count = (left.saturating_sub(3 + left / 255)..left)
        .find(|&count| encoded_size(count, None) == left)?;
    last.literals.resize(usize::try_from(count).ok().filter(|&count| count <= 1 << 24)?, 0);
    sequences.push(last);
    Some(sequences)
}
