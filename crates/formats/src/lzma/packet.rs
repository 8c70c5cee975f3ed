//! LZMA's packets. Each is a few decisions of the range coder, and makes a literal or a match.

use relflate_spec::format::*;

use super::reason::{BAD_PROPERTIES, MISPLACED_END};

/// What the contexts of a packet depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Properties {
    /// How many high bits of the byte before a literal choose its contexts: 0 to 8.
    pub lc: u8,
    /// How many low bits of its position do: 0 to 4.
    pub lp: u8,
    /// How many low bits of its position choose the contexts of a packet's kind and length: 0 to 4.
    pub pb: u8,
}

/// One step of the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packet {
    /// A byte.
    Literal(u8),
    /// A match with a new distance.
    Match {
        /// From 2 to 273.
        length: u32,
        /// One less than its distance.
        back: u32,
    },
    /// One byte from the latest distance.
    ShortRepeat,
    /// A match with one of the four latest distances.
    Repeat {
        /// 0 for the latest.
        rank: u8,
        /// From 2 to 273.
        length: u32,
    },
    /// The end marker.
    End {
        /// It means nothing, and is 2 as a rule.
        length: u32,
    },
}

/// What one packet passes on to the next, beside the model.
#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    /// The specification's `state`: a summary of the latest kinds of packets, or else [`ENDED`].
    history: u32,
    /// The four latest distances, less one.
    backs: [u32; 4],
}

/// From this history on, the latest packet was no literal.
const AFTER_MATCH: u32 = 7;
const ENDED: u32 = 12;
/// In the place of a distance, this is the end marker.
const MARKER: u32 = u32::MAX;

impl State {
    #[inline(always)]
    fn after_literal(self) -> Self {
        let step = if self.history < 10 { 3 } else { 6 };
        Self { history: self.history.saturating_sub(step), ..self }
    }

    /// `histories` are those that follow a literal, and any other packet.
    #[inline(always)]
    fn after(self, histories: [u32; 2], backs: [u32; 4]) -> Self {
        Self {
            history: if self.history < AFTER_MATCH { histories[0] } else { histories[1] },
            backs,
        }
    }
}

/// Where each kind of context starts in the model.
mod at {
    const HISTORIES: usize = 12;
    pub const POSITIONS: usize = 16;

    pub const IS_MATCH: usize = 0;
    pub const IS_REPEAT: usize = IS_MATCH + HISTORIES * POSITIONS;
    /// Whether a repeat's rank is above 0, 1 and 2.
    pub const IS_ABOVE: [usize; 3] =
        [IS_REPEAT + HISTORIES, IS_REPEAT + 2 * HISTORIES, IS_REPEAT + 3 * HISTORIES];
    pub const IS_LONG: usize = IS_REPEAT + 4 * HISTORIES;
    pub const SLOT: usize = IS_LONG + HISTORIES * POSITIONS;
    pub const NEAR: usize = SLOT + 4 * 64;
    pub const ALIGN: usize = NEAR + 128;
    pub const MATCH_LENGTH: usize = ALIGN + 16;
    pub const REPEAT_LENGTH: usize = MATCH_LENGTH + LENGTHS;
    pub const LITERAL: usize = REPEAT_LENGTH + LENGTHS;

    /// Within those of a length.
    pub const LOW: usize = 2;
    pub const MIDDLE: usize = LOW + POSITIONS * 8;
    pub const HIGH: usize = MIDDLE + POSITIONS * 8;
    const LENGTHS: usize = HIGH + 256;

    /// For each context of a literal: a plain tree, and one for each bit that a match predicts.
    pub const PER_LITERAL: usize = 3 * 256;
}

impl Properties {
    /// The model that packets start with.
    pub(crate) fn model(self) -> Model {
        Model::new(at::LITERAL + (at::PER_LITERAL << (self.lc + self.lp)))
    }
}

/// What holds for all the packets of a run.
#[derive(Clone, Copy, Debug)]
pub struct Coder {
    lc: u32,
    literal_mask: u32,
    position_mask: u32,
    /// The low bits of the output's length where positions start.
    origin: u32,
    /// The one length that an end marker may have, if there is only one.
    marker_length: Option<u32>,
}

impl Coder {
    pub fn new(Properties { lc, lp, pb }: Properties, origin: u64) -> Self {
        let (literal_mask, position_mask) = ((1 << lp) - 1, (1 << pb) - 1);
        Self {
            lc: lc.into(),
            literal_mask,
            position_mask,
            origin: origin as u32,
            marker_length: None,
        }
    }

    pub fn with_marker_length(self, length: u32) -> Self {
        Self { marker_length: Some(length), ..self }
    }
}

/// Packets until the output has its stated length.
pub fn packets_to_length(
    coder: Coder,
    state: State,
) -> impl Producer<Value = Vec<Packet>, Meaning = State> {
    many_with(
        state,
        #[inline(always)]
        move |state| packet::<false>(coder, state),
    )
    .to_length()
}

/// Packets up to and with the end marker.
pub fn packets_to_marker(
    coder: Coder,
    state: State,
) -> impl Producer<Value = Vec<Packet>, Meaning = State> {
    let marker = move |_: &mut Rng| Some(Packet::End { length: coder.marker_length.unwrap_or(2) });
    many_with(
        state,
        #[inline(always)]
        move |state| packet::<true>(coder, state).sometimes(marker),
    )
    .until(|state| state.history == ENDED)
}

/// The slot that holds a distance: its two highest bits, and how many bits it has.
fn slot_of(back: u32) -> u32 {
    if back < 4 { back } else { 2 * back.ilog2() + (back >> (back.ilog2() - 1) & 1) }
}

relation! {
    #[unnamed]
    pub fn properties() -> Properties {
        number <- byte() = (u32::from(pb) * 5 + u32::from(lp)) * 9 + u32::from(lc);
        require number < 9 * 5 * 5 else BAD_PROPERTIES.with("found", number);
        let (lc, lp, pb) = (number % 9, number / 9 % 5, number / 45);
        => Properties { lc, lp, pb }
    }

    #[section("LZMA specification, LZMA Decoding modes")]
    yield fn packet<const MAY_END: bool>(coder: Coder, state: State) -> Packet means State {
        let position = (output.len() as u32).wrapping_sub(coder.origin);
        let (history, phase) = (state.history as usize, (position & coder.position_mask) as usize);
        let [first, second, third, _] = state.backs;
        is_match: decide adaptive_bit(at::IS_MATCH + history * at::POSITIONS + phase);
        if !is_match {
            let previous = u32::from(output.back(1).unwrap_or(0));
            let context = ((position & coder.literal_mask) << coder.lc) + (previous >> (8 - coder.lc));
            let base = at::LITERAL + at::PER_LITERAL * context as usize;
            if state.history < AFTER_MATCH {
                literal: decide bit_tree(base, 8) = byte;
            } else {
                let predicted = output.back(first.wrapping_add(1)).unwrap_or(0);
                literal: decide predicted_tree(base, 8, predicted.into()) = byte;
            }
            let byte = literal as u8;
            yield byte;
            => Packet::Literal(byte) means state.after_literal()
        }
        is_repeat: decide adaptive_bit(at::IS_REPEAT + history);
        if !is_repeat {
            length, count <- yield length(at::MATCH_LENGTH, phase);
            back, distance <- yield distance(count).sometimes(move |rng| Some(rng.up_to(position.saturating_sub(1).into()) as u32)) = MARKER;
            if const { MAY_END } {
                if distance == MARKER {
                    require coder.marker_length.is_none_or(|only| only == count) else MISPLACED_END;
                    => Packet::End { length } means State { history: ENDED, ..state }
                }
            }
            require distance != MARKER else MISPLACED_END;
            yield BackRef { length: count, distance: distance + 1 };
            => Packet::Match { length, back } means state.after([7, 10], [distance, first, second, third])
        }
        choice, (chosen, backs) <- yield repeated_distance(state, phase) = if let Packet::Repeat { rank, .. } = it { Some(*rank) } else { None };
        match chosen {
            None => {
                yield BackRef { length: 1, distance: first + 1 };
                => Packet::ShortRepeat means state.after([9, 11], backs)
            }
            Some(rank) => {
                length, count <- yield length(at::REPEAT_LENGTH, phase);
                yield BackRef { length: count, distance: backs[0] + 1 };
                => Packet::Repeat { rank, length } means state.after([8, 11], backs)
            }
        }
    }

    /// The rank of a distance, or `None` for a short repeat. It means itself, and the distances with that
    /// one moved to the front.
    #[unnamed]
    yield fn repeated_distance(state: State, phase: usize) -> Option<u8> means (Option<u8>, [u32; 4]) {
        let (history, [first, second, third, fourth]) = (state.history as usize, state.backs);
        is_above_0: decide adaptive_bit(at::IS_ABOVE[0] + history);
        if !is_above_0 {
            is_long: decide adaptive_bit(at::IS_LONG + history * at::POSITIONS + phase);
            if is_long { => Some(0) means (Some(0), state.backs) }
            => None means (None, state.backs)
        }
        is_above_1: decide adaptive_bit(at::IS_ABOVE[1] + history);
        if !is_above_1 { => Some(1) means (Some(1), [second, first, third, fourth]) }
        is_above_2: decide adaptive_bit(at::IS_ABOVE[2] + history);
        if !is_above_2 { => Some(2) means (Some(2), [third, first, second, fourth]) }
        => Some(3) means (Some(3), [fourth, first, second, third])
    }

    #[section("LZMA specification, Match Length Decoder")]
    yield fn length(base: usize, phase: usize) -> u32 means u32 {
        is_above_9 <- decide adaptive_bit(base) = length > 9;
        if is_above_9 {
            is_above_17 <- decide adaptive_bit(base + 1) = length > 17;
            if is_above_17 {
                excess: decide bit_tree(base + at::HIGH, 8) = length.checked_sub(18)?;
                let length = 18 + excess;
            } else {
                excess: decide bit_tree(base + at::MIDDLE + 8 * phase, 3) = length.checked_sub(10)?;
                let length = 10 + excess;
            }
        } else {
            excess: decide bit_tree(base + at::LOW + 8 * phase, 3) = length.checked_sub(2)?;
            let length = 2 + excess;
        }
        => length means length
    }

    /// One less than a distance.
    #[section("LZMA specification, Distance Decoding")]
    yield fn distance(length: u32) -> u32 means u32 {
        slot: decide bit_tree(at::SLOT + 64 * (length - 2).min(3) as usize, 6) = slot_of(back);
        let width = (slot / 2).saturating_sub(1);
        let least = (2 | slot & 1) << width;
        match slot {
            0..4 => {
                let back = slot;
            }
            4..14 => {
                low: decide reverse_bit_tree(at::NEAR + (least - slot) as usize, width) = back - least;
                let back = least + low;
            }
            _ => {
                middle: decide direct_bits(width - 4) = (back - least) >> 4;
                low: decide reverse_bit_tree(at::ALIGN, 4) = back & 0xf;
                let back = least + (middle << 4) + low;
            }
        }
        => back means back
    }
}
