//! Samples with a character of their own, for trials of other decoders.
//!
//! Where every field is drawn afresh, all large samples are alike. So a *style* gives some fields a
//! *habit* for a whole sample, such as always having their greatest value (Groce and others, "Swarm
//! testing", 2012). Each item of a repetition also gets a seed of its own, so that a sample can be drawn
//! again without some of its items.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use crate::Rng;
use crate::bits::low_mask;
use crate::probe::{FieldKey, mixed};

/// Later fields of one part have no habits, so that a loop over them ends.
const MAX_RANK: u64 = 32;
/// Each failed draw takes one in so many of the habits away.
const MAX_STRAIN: u64 = 4;
/// So many repetitions are recorded.
const MAX_RECORDED: usize = 1 << 10;
/// An item with more fields is not pushed to its limits.
const MAX_PINS: usize = 24;

/// See [the module](self).
#[derive(Clone, Debug)]
pub struct Style {
    /// It chooses the habits.
    pub seed: u64,
    /// Repetitions try to end once there is so much output.
    pub output: u64,
    /// The only items that some repetitions draw.
    pub kept: Vec<Items>,
}

/// Some of the items of one repetition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Items {
    /// Tells the repetition from the others.
    pub seed: u64,
    /// Their places among all that it might draw.
    pub indices: Range<usize>,
}

/// A field of an item, its value, and the greatest that it can hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub key: FieldKey,
    pub value: u64,
    #[cfg_attr(not(feature = "format"), allow(dead_code))]
    pub max: u64,
}

/// The fields of the item that is being drawn, and the values that they are to have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    pub drawn: Vec<Pin>,
    /// If there are any, other fields are 0, and nothing is tried twice.
    pub pins: Vec<Pin>,
}

/// A [`Style`] at work.
#[derive(Clone, Debug)]
pub(crate) struct Styling {
    style: Style,
    pub place: Place,
    pub tape: Option<Tape>,
    recorded: Vec<Items>,
}

/// What a draw that is thrown away has to take back.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub part: u64,
    pub rank: u64,
    /// How many of the draws around this one have failed, and which habits that has taken away.
    strain: u64,
    nonce: u64,
    recorded: usize,
}

enum Habit {
    Least,
    Greatest,
    NearlyGreatest,
    Constant(u64),
    /// Of any value, below this power of two.
    Below(u32),
    BesidePowers,
}

fn scrambled(seed: u64, key: u64) -> u64 {
    let hash = mixed(seed, key);
    mixed(hash >> 32, hash) >> 16
}

impl Styling {
    /// Of 8 fields, how many have a habit.
    fn share(&self) -> u64 {
        [0, 1, 1, 2, 2, 3, 4, 6][scrambled(self.style.seed, 0) as usize % 8]
    }

    pub fn has_habits(&self) -> bool {
        self.share() > 0
    }

    pub fn is_pinned(&self) -> bool {
        self.tape.as_ref().is_some_and(|tape| !tape.pins.is_empty())
    }

    fn next_key(&mut self) -> FieldKey {
        self.place.rank += 1;
        mixed(self.place.part, self.place.rank)
    }

    fn is_relaxed(&self, key: FieldKey) -> bool {
        let Place { rank, strain, nonce, .. } = self.place;
        rank > MAX_RANK || strain > 0 && scrambled(nonce, key) % MAX_STRAIN < strain
    }

    fn habit(&self, key: FieldKey) -> Option<Habit> {
        let hash = scrambled(self.style.seed, key);
        (hash % 8 < self.share() && !self.is_relaxed(key)).then(|| match hash / 8 % 10 {
            0..3 => Habit::Least,
            3..5 => Habit::Greatest,
            5 => Habit::NearlyGreatest,
            6 | 7 => Habit::Constant(hash / 80),
            8 => Habit::Below((hash / 80 % 20) as u32 + 1),
            _ => Habit::BesidePowers,
        })
    }

    /// Goes back to `place` after so many failed draws.
    pub fn strain(&mut self, place: Place, failures: u32, nonce: u64) {
        self.recorded.truncate(place.recorded);
        self.place = Place { strain: place.strain + u64::from(failures), nonce, ..place };
    }

    /// After a draw from `place` on, whatever it took.
    pub fn relax(&mut self, place: Place) {
        (self.place.strain, self.place.nonce) = (place.strain, place.nonce);
    }
}

impl Rng {
    /// Has its samples follow a style.
    #[doc(hidden)]
    #[must_use]
    #[inline]
    pub fn with_style(mut self, style: Style) -> Self {
        let (place, recorded) = Default::default();
        self.styling = Some(Box::new(Styling { style, place, tape: None, recorded }));
        self
    }

    /// Under a style: the first repetitions that have been drawn, each before those inside it.
    #[doc(hidden)]
    #[inline]
    pub fn repetitions(&self) -> &[Items] {
        self.styling.as_ref().map_or(&[], |styling| &styling.recorded)
    }

    /// What a field of at most `max` comes to, for which chance has `drawn` a value.
    #[inline]
    pub(crate) fn styled(&mut self, drawn: u64, max: u64) -> u64 {
        let Some(styling) = self.styling.as_deref_mut() else { return drawn };
        let key = styling.next_key();
        let (habit, bits) = (styling.habit(key), u64::BITS - max.leading_zeros());
        let value = match habit {
            None => drawn,
            Some(Habit::Least) => 0,
            Some(Habit::Greatest) => max,
            Some(Habit::NearlyGreatest) => max.saturating_sub(self.next_u64() % 16),
            Some(Habit::Constant(seed)) => Self::new(seed).cornered(max),
            Some(Habit::Below(width)) => self.uniform(max.min(low_mask(width))),
            Some(Habit::BesidePowers) => {
                ((1_u64 << self.below(bits as usize)) + self.below(3) as u64 - 1).min(max)
            }
        };
        let tape = self.styling.as_deref_mut().and_then(|styling| styling.tape.as_mut());
        let Some(Tape { drawn, pins }) = tape.filter(|_| max > 0) else { return value };
        let pinned = pins.iter().find(|pin| pin.key == key).map_or(0, |pin| pin.value.min(max));
        let value = if pins.is_empty() { value } else { pinned };
        drawn.retain(|pin| pin.key != key);
        drawn.extend((drawn.len() <= MAX_PINS).then_some(Pin { key, value, max }));
        value
    }

    /// What a proposal's rare choice comes to.
    #[inline]
    pub(crate) fn styled_choice(&mut self, drawn: bool) -> bool {
        let Some(styling) = self.styling.as_deref_mut() else { return drawn };
        let key = styling.next_key();
        match styling.habit(key) {
            Some(Habit::Least) => false,
            Some(Habit::Greatest) => true,
            _ => drawn,
        }
    }

    /// Under a style, each repetition has its own order of magnitude.
    #[inline]
    pub(crate) fn styled_count(&mut self) -> Option<usize> {
        let bits = u64::from(self.size().max(2).ilog2());
        let styling = self.styling.as_deref_mut()?;
        let key = styling.next_key();
        let hash = scrambled(!styling.style.seed, key);
        (!styling.is_relaxed(key)).then_some(())?;
        let most = 2 << (hash / 4 % (bits + 1));
        Some(if hash.is_multiple_of(4) {
            self.cornered(most)
        } else {
            most - self.uniform(most / 2)
        } as usize)
    }

    /// Whether there is as much output as the style wants.
    #[cfg(feature = "format")]
    pub(crate) fn has_enough(&self, output: u64) -> bool {
        self.styling.as_ref().is_some_and(|styling| output >= styling.style.output)
    }

    /// Begins a repetition that would have about `aim` items, and may have fewer.
    #[inline]
    pub(crate) fn begin_items(&mut self, aim: usize) -> Drawn {
        let seed = if self.styling.is_some() { self.next_u64() } else { 0 };
        let mut drawn = Drawn { items: Items { seed, indices: 0..aim }, record: usize::MAX };
        if let Some(Styling { style, place, recorded, .. }) = self.styling.as_deref_mut() {
            drawn.items =
                style.kept.iter().rfind(|kept| kept.seed == seed).cloned().unwrap_or(drawn.items);
            if recorded.len() < MAX_RECORDED {
                drawn.record = recorded.len();
                recorded.push(drawn.items.clone());
                place.recorded = recorded.len();
            }
        }
        drawn
    }

    /// Before the item that has `count` others before it.
    #[inline]
    pub(crate) fn begin_item(&mut self, drawn: &Drawn, count: usize) {
        if self.styling.is_some() {
            self.reseed(scrambled(drawn.items.seed, (drawn.items.indices.start + count) as u64));
        }
    }

    /// After `count` items.
    #[inline]
    pub(crate) fn end_items(&mut self, drawn: &Drawn, count: usize) {
        if let Some(styling) = self.styling.as_deref_mut() {
            if let Some(Items { indices, .. }) = styling.recorded.get_mut(drawn.record) {
                indices.end = indices.start + count.min(indices.len());
            }
            self.reseed(!drawn.items.seed);
        }
    }

    /// Whether to push a field of the next item to its limit.
    #[cfg(feature = "format")]
    pub(crate) fn seeks_limit(&mut self) -> bool {
        let Some(styling) = self.styling.as_deref().filter(|it| it.tape.is_none()) else {
            return false;
        };
        let rarity = [0, 0, 0, 4, 32, 256][scrambled(styling.style.seed, 1) as usize % 6];
        rarity > 0 && styling.place.strain == 0 && self.below(rarity) == 0
    }

    /// Of an item's fields, the one that this style pushes.
    #[cfg(feature = "format")]
    pub(crate) fn pushed_field(&self, fields: &[Pin]) -> Option<usize> {
        let seed = self.styling.as_ref().filter(|_| fields.len() <= MAX_PINS)?.style.seed;
        let numbers = fields.iter().enumerate().filter(|(_, pin)| pin.max > 3);
        numbers.max_by_key(|(_, pin)| scrambled(seed ^ 2, pin.key)).map(|(index, _)| index)
    }
}

/// A repetition that is being drawn.
pub(crate) struct Drawn {
    items: Items,
    record: usize,
}

impl Drawn {
    #[inline]
    pub fn aim(&self) -> usize {
        self.items.indices.len()
    }
}
