//! The inputs that an encoder is tried on.
//!
//! `aimed` has those that every encoder gets, `steered` those that follow from its own output, and
//! `shapes` and `data` the means to make them.

mod aimed;
mod data;
mod shapes;
mod steered;

use relflate_spec::Rng;

pub(super) use steered::{at_block_limits, toward};

use super::draw::{Draw, Maker, spread};
use super::{Plan, Strategy};

/// How to make one input. It is made only when its turn comes.
pub(super) struct Recipe {
    pub name: String,
    /// About how many bytes it has.
    size: usize,
    pub mode: Mode,
    make: Maker,
}

/// Which plans suit an input.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// Any plan.
    Any,
    /// It aims at a whole block, which flushes or a small memory would cut short.
    Calm,
    /// It was made for the default plan.
    Plain,
    /// It aims at these settings.
    Set { level: u8, strategy: Strategy, memory_level: u8 },
}

impl Recipe {
    fn new(
        name: impl Into<String>,
        size: usize,
        make: impl Fn(&mut Rng) -> Vec<u8> + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), size, mode: Mode::Any, make: Box::new(make) }
    }

    fn with(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    pub fn make(&self, rng: &mut Rng) -> Vec<u8> {
        (self.make)(rng)
    }

    pub fn mixture(index: usize) -> Self {
        Self::new(format!("mixture-{index}"), 0, move |rng| {
            let most = [300, 5000, 80_000, 150_000][index % 4];
            let size = rng.within(most / 8..=most);
            data::mixture(rng, size)
        })
    }
}

impl Mode {
    pub fn plan(self, rng: &mut Rng, input_len: usize) -> Plan {
        let mut plan = Plan::in_pieces(rng, input_len, input_len);
        match self {
            Self::Any if rng.one_in(2) => return plan.with_any_settings(rng).with_flushes(rng),
            Self::Any => return plan.with_any_settings(rng),
            Self::Calm => plan.level = rng.one_of(&[1, 3, 6, 6, 6, 9]),
            Self::Plain => return Plan::default(),
            Self::Set { level, strategy, memory_level } => {
                (plan.level, plan.strategy, plan.memory_level) = (level, strategy, memory_level);
            }
        }
        plan
    }
}

/// At most `count` aimed inputs, smallest first. With room for only some, they are spread over all sizes.
pub(super) fn aimed(count: usize) -> Vec<Recipe> {
    let mut all = aimed::all();
    all.sort_by_key(|recipe| recipe.size);
    spread(all, count)
}
