//! Has a format's loops compiled for the instructions of the CPU at hand.

use relflate_spec::BitOrder;
use relflate_spec::format::{self, Producer, Settings, WholeFile};

use crate::cpu::Cpu;

/// The [`Cpu`](format::Cpu) that this program runs on.
#[derive(Clone, Copy, Debug)]
pub struct Native(Cpu);

impl Native {
    pub(super) fn detect() -> Self {
        Self(Cpu::detect())
    }
}

impl format::Cpu for Native {
    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.run(work)
    }
}

pub(super) fn whole_file<P: Producer>(
    rules: P,
    packing: BitOrder,
    settings: &Settings,
) -> WholeFile<P, Native> {
    WholeFile::new(rules, packing).on(Native::detect()).limited_by(settings)
}
