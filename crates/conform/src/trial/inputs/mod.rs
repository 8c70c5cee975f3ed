//! The inputs that an encoder is tried on.
//!
//! `at_limits` has those that follow from its format, `aimed` those that suit any, `steered` those that follow
//! from its own output, and `small` the many. `shapes` and `data` have the means to make them.

mod aimed;
mod at_limits;
mod data;
mod recipe;
mod shapes;
mod small;
mod steered;

use relflate_engine::format::Limits;
use relflate_spec::Rng;

pub(super) use recipe::{Input, Recipe};
pub(super) use steered::{at_block_limits, toward};

use super::draw::{Draw, scattered, spread};
use super::schedule::{Effort, MAX_USUAL_CASE, STAGE};
use super::settings::{Mode, Settings};

/// The first stage spends about so many bytes on one limit.
const BYTES_PER_LIMIT: usize = 6 << 20;

/// An input is tried at further levels, until it has had so many bytes.
const BYTES_PER_RECIPE: usize = 1 << 20;

/// Beyond a default trial, one case in so many is a large one.
const LARGE_RARITY: usize = 50;

/// Noise comes in each length below this.
const SWEPT_LENGTHS: usize = 600;

/// All that can be made for one format.
pub(super) struct Inputs {
    limits: Limits,
    /// For the first stage, smallest first.
    usual: Vec<Recipe>,
    /// Those of `usual` that come again, each with a level.
    again: Vec<(usize, i32)>,
    /// What a default trial has no room for, in the order to try it.
    large: Vec<Recipe>,
}

impl Inputs {
    pub fn new(limits: Limits, settings: &Settings) -> Self {
        let (mut usual, mut large) = (aimed::all(settings), Vec::new());
        for recipes in at_limits::all(&limits) {
            let (mut spent, mut left_out) = (0, 0);
            for (rank, recipe) in recipes.into_iter().enumerate() {
                if recipe.size as u64 <= MAX_USUAL_CASE && (rank < 3 || spent < BYTES_PER_LIMIT) {
                    spent += recipe.size;
                    usual.push(recipe);
                } else {
                    // Each limit gets one before any gets two.
                    large.push(((left_out, rank > 0), recipe));
                    left_out += 1;
                }
            }
        }
        large.extend(aimed::large().into_iter().map(|recipe| ((0, false), recipe)));
        large.sort_by_key(|(turn, _)| *turn);
        usual.sort_by_key(|recipe| recipe.size);

        let (levels, mut again) = (scattered(settings.levels().to_vec()), Vec::new());
        for round in 0..levels.len() {
            let comes_again = |(_, recipe): &(usize, &Recipe)| {
                matches!(recipe.mode, Mode::At(..)) && recipe.size * (round + 1) <= BYTES_PER_RECIPE
            };
            let recipes = usual.iter().enumerate().filter(comes_again);
            again.extend(recipes.map(|(index, _)| (index, levels[(index + round) % levels.len()])));
        }
        Self { limits, usual, again, large: large.into_iter().map(|(_, recipe)| recipe).collect() }
    }

    /// At most `count` recipes, smallest first. With room for only some, they are spread over all sizes.
    pub fn first(&self, count: usize) -> Vec<&Recipe> {
        spread(Vec::from_iter(&self.usual), count)
    }

    /// An input for a row of the covering array.
    pub fn for_row(&self, rng: &mut Rng, row: usize) -> Input {
        // A setting may show only once a block or a window is full.
        let bytes = if row.is_multiple_of(2) {
            small::any(rng, &self.limits)
        } else {
            Recipe::mixture(row / 2).make(rng).bytes
        };
        Input::new(format!("settings-{row}"), bytes, Mode::Row(row))
    }

    /// The input at `index` among those after the first stage.
    pub fn later(&self, rng: &mut Rng, index: usize, effort: Effort) -> Input {
        let is_beyond = effort == Effort::Beyond;
        let again = self.again.get(index / 2).filter(|_| index % 2 == 1);
        let mut input = match again {
            _ if is_beyond && index.is_multiple_of(LARGE_RARITY) => {
                self.large[index / LARGE_RARITY % self.large.len()].make(rng)
            }
            Some(&(recipe, level)) => Input { level: Some(level), ..self.usual[recipe].make(rng) },
            None if index % 40 == 2 => Recipe::mixture(index / 40).make(rng),
            None if index % if is_beyond { 10 } else { 40 } == 6 => {
                let affordable = self.usual.partition_point(|recipe| recipe.size <= 300_000);
                let input = self.usual[rng.below(affordable)].make(rng);
                Input { mode: Mode::Any, ..input }
            }
            // Output then ends at each offset of a small buffer.
            None if index.is_multiple_of(4) => {
                let len = index / 4 % SWEPT_LENGTHS;
                Input::new("noise".to_owned(), rng.noise(len), Mode::Cramped)
            }
            None => {
                let mode = if index.is_multiple_of(3) { Mode::Row(index / 12) } else { Mode::Any };
                Input::new("small".to_owned(), small::any(rng, &self.limits), mode)
            }
        };
        input.name += &format!("-case-{}", STAGE + index);
        input
    }
}
