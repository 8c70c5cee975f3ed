//! How to make an input, which is made only when its turn comes.

use relflate_spec::Rng;

use super::data;
use crate::trial::draw::{Draw, Maker};
use crate::trial::settings::Mode;

pub(in crate::trial) struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
    pub mode: Mode,
    /// The level that it is due at.
    pub level: Option<i32>,
}

impl Input {
    pub fn new(name: String, bytes: Vec<u8>, mode: Mode) -> Self {
        Self { name, bytes, mode, level: None }
    }
}

pub(in crate::trial) struct Recipe {
    name: String,
    /// About how many bytes it has.
    pub(super) size: usize,
    pub(super) mode: Mode,
    make: Maker,
}

impl Recipe {
    pub(super) fn new(
        name: impl Into<String>,
        size: usize,
        make: impl Fn(&mut Rng) -> Vec<u8> + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), size, mode: Mode::Any, make: Box::new(make) }
    }

    pub(super) fn with(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    pub fn make(&self, rng: &mut Rng) -> Input {
        Input::new(self.name.clone(), (self.make)(rng), self.mode)
    }

    pub fn mixture(index: usize) -> Self {
        Self::new(format!("mixture-{index}"), 0, move |rng| {
            let most = [300, 5000, 80_000, 150_000][index % 4];
            let size = rng.within(most / 8..=most);
            data::mixture(rng, size)
        })
    }
}
