//! Has a format's loops compiled for the instructions of the CPU at hand.

use relflate_spec::BitOrder;
use relflate_spec::format::{self, Producer, Settings, WholeFile};

use crate::cpu::Cpu;

impl format::Cpu for Cpu {
    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        Cpu::run(self, work)
    }
}

pub(super) fn whole_file<P: Producer>(
    rules: P,
    packing: BitOrder,
    settings: &Settings,
) -> WholeFile<P, Cpu> {
    WholeFile::new(rules, packing).on(Cpu::detect()).limited_by(settings)
}
