//! The plans of an encoder's trial, from the limits of its format.

use relflate_engine::format::{Limit, Limits};
use relflate_spec::Rng;

use super::draw::Draw;
use super::plan::Sizes;
use super::schedule::MAX_USUAL_CASE;
use super::{Flush, Plan, Strategy, covering};

/// An input that gets a dear level is no larger than this, in a default trial.
const MAX_DEAR_INPUT: usize = 300_000;

/// Of the many small cases that would get a dear level, one in so many keeps it.
const DEAR_RARITY: usize = 8;

const MEMORY_LEVELS: [u8; 3] = [8, 1, 9];
const WINDOW_BITS: [u8; 2] = [15, 9];
const SIZES: [Sizes; 3] = [Sizes::Whole, Sizes::Tiny, Sizes::Any];
const FLUSHES: [Flush; 4] = [Flush::None, Flush::Sync, Flush::Partial, Flush::Full];

/// Which plans suit an input.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// Any plan.
    Any,
    /// It aims at a whole block, which flushes or a small memory would cut short.
    Calm,
    /// It is calm, and aims at this limit, which the encoder is asked to use.
    At(Limit, u64),
    /// It was made for the default plan.
    Plain,
    /// It aims at these settings.
    Set { level: i32, strategy: Strategy, memory_level: u8 },
    /// The least memory, and tiny output buffers.
    Cramped,
    /// It gets this row of the covering array.
    Row(usize),
}

/// The values that each setting can have.
pub(super) struct Settings {
    levels: Vec<i32>,
    has_levels: bool,
    /// From this level on, encoders take long. It is so if the format's windows go beyond a usual case.
    first_dear: Option<i32>,
    extreme_levels: Vec<i32>,
    blocks: Vec<Option<u64>>,
    windows: Vec<Option<u64>>,
    rows: Vec<[usize; 9]>,
}

impl Settings {
    pub fn new(limits: &Limits) -> Self {
        let (least, most) = limits.levels().unwrap_or(0..=9).into_inner();
        // A range of any width gives a few dozen levels.
        let step = (most.abs_diff(least) as usize).div_ceil(32).max(1);
        let levels = distinct((least..=most).step_by(step).chain([most]));
        let has_wide_windows = limits.of(Limit::Window).any(|size| size > MAX_USUAL_CASE);
        let first_dear =
            has_wide_windows.then(|| levels[levels.len() * 3 / 4]).filter(|&dear| dear > least);
        let extreme_levels = distinct([6, 1, most, least].map(|level| level.clamp(least, most)));
        let [blocks, windows] = [Limit::Block, Limit::Window].map(|limit| {
            let usual = || limits.of(limit).filter(|&size| size <= MAX_USUAL_CASE);
            distinct(
                [None, usual().min(), usual().max()]
                    .into_iter()
                    .filter(|size| size.is_none() || usual().count() > 1),
            )
        });
        let rows = covering::rows([
            extreme_levels.len(),
            Strategy::ALL.len(),
            FLUSHES.len(),
            MEMORY_LEVELS.len(),
            SIZES.len(),
            SIZES.len(),
            WINDOW_BITS.len(),
            blocks.len(),
            windows.len(),
        ]);
        Self {
            levels,
            has_levels: limits.levels().is_some(),
            first_dear,
            extreme_levels,
            blocks,
            windows,
            rows,
        }
    }

    pub fn levels(&self) -> &[i32] {
        &self.levels
    }

    /// The usual, the first, the greatest and the least.
    pub fn extreme_levels(&self) -> &[i32] {
        &self.extreme_levels
    }

    /// With so many [rows](Mode::Row), any three extreme settings have met.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// A plan for an input of `len` bytes. `level` is for a mode that leaves it open.
    pub fn plan(&self, rng: &mut Rng, mode: Mode, level: Option<i32>, len: usize) -> Plan {
        let mut plan = Plan::in_pieces(rng, len, len);
        let drawn = match mode {
            Mode::Plain => return Plan::default(),
            Mode::Any => {
                plan = self.with_any_settings(rng, plan, len);
                self.any_level(rng)
            }
            Mode::Calm => self.calm_level(rng),
            Mode::At(limit, size) => {
                // The other sizes mostly leave the input room.
                let mut among = |choices: &[Option<u64>], kind| match choices {
                    [_, _, ..] if limit == kind => Some(size),
                    [.., greatest] if !rng.one_in(3) => *greatest,
                    _ => None,
                };
                plan.block_size = among(&self.blocks, Limit::Block);
                plan.window_size = among(&self.windows, Limit::Window);
                self.calm_level(rng)
            }
            Mode::Set { level, strategy, memory_level } => {
                (plan.strategy, plan.memory_level) = (strategy, memory_level);
                level
            }
            Mode::Cramped => {
                let writes = rng.one_of(&[Sizes::Whole, Sizes::Whole, Sizes::Any]);
                plan = plan.with_sizes(rng, writes, Sizes::Tiny, len);
                plan.memory_level = 1;
                // The fastest level tends to have code of its own.
                if rng.one_in(3) { self.any_level(rng) } else { self.first_level() }
            }
            Mode::Row(row) => {
                let [level, strategy, flush, memory, writes, reads, bits, block, window] =
                    self.rows[row % self.rows.len()];
                plan =
                    plan.with_sizes(rng, SIZES[writes], SIZES[reads], len).flushing(FLUSHES[flush]);
                (plan.strategy, plan.memory_level) =
                    (Strategy::ALL[strategy], MEMORY_LEVELS[memory]);
                plan.window_bits = WINDOW_BITS[bits];
                (plan.block_size, plan.window_size) = (self.blocks[block], self.windows[window]);
                self.extreme_levels[level]
            }
        };
        self.at_level(plan, level.unwrap_or(drawn))
    }

    /// `plan` at a cheaper level, if its own would make a default trial long.
    pub fn affordable(&self, rng: &mut Rng, plan: Plan, len: usize, is_one_of_many: bool) -> Plan {
        let (Some(dear), Some(level)) = (self.first_dear, plan.native_level) else { return plan };
        let keeps = len <= MAX_DEAR_INPUT && (!is_one_of_many || rng.one_in(DEAR_RARITY));
        if level < dear || keeps {
            return plan;
        }
        let cheap = self.levels.partition_point(|&level| level < dear);
        self.at_level(plan, rng.one_of(&self.levels[..cheap]))
    }

    fn at_level(&self, mut plan: Plan, level: i32) -> Plan {
        (plan.level, plan.native_level) =
            (level.clamp(0, 9) as u8, self.has_levels.then_some(level));
        plan
    }

    fn first_level(&self) -> i32 {
        1.clamp(self.levels[0], self.levels[self.levels.len() - 1])
    }

    fn any_level(&self, rng: &mut Rng) -> i32 {
        match rng.below(6) {
            0 => self.first_level(),
            1 | 2 => rng.one_of(&self.extreme_levels),
            _ => rng.one_of(&self.levels),
        }
    }

    /// Level 0 may only store.
    fn calm_level(&self, rng: &mut Rng) -> i32 {
        let level = self.any_level(rng);
        if level == 0 || rng.one_in(4) { self.extreme_levels[0] } else { level }
    }

    /// Half of them keep the default settings. The others favour the least, for small buffers fill up most often.
    fn with_any_settings(&self, rng: &mut Rng, mut plan: Plan, len: usize) -> Plan {
        if rng.one_in(2) {
            if rng.one_in(2) {
                let writes = rng.one_of(&SIZES);
                plan = plan.with_sizes(rng, writes, Sizes::Tiny, len);
            }
            plan.strategy =
                if rng.one_in(2) { Strategy::Default } else { rng.one_of(&Strategy::ALL) };
            plan.memory_level = if rng.one_in(2) { 1 } else { rng.toward_ends(1..=9) as u8 };
            plan.window_bits = 15 - rng.toward_ends(0..=6) as u8;
            (plan.block_size, plan.window_size) =
                (rng.one_of(&self.blocks), rng.one_of(&self.windows));
        }
        // A header may hold only round sizes.
        plan.window_size = plan.window_size.map(|size| size + rng.up_to(size.min(1 << 20)));
        if rng.one_in(2) { plan.with_flushes(rng) } else { plan }
    }
}

fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut all = Vec::new();
    for item in items {
        if !all.contains(&item) {
            all.push(item);
        }
    }
    all
}
