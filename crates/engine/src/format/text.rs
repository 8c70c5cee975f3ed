//! A format's rules, with their types hidden.

use alloc::vec::Vec;

use relflate_spec::format::{self, Driver, Producer, Settings, WholeFile};
use relflate_spec::{BitOrder, Rng, Violation};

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

/// Each method fails if the rules refuse the settings.
pub(super) trait Text: Send + Sync {
    fn driver(&self, settings: &Settings) -> Result<Driver<'static>, Violation>;
    fn resolve(
        &self,
        file: &[u8],
        settings: &Settings,
    ) -> Result<(Vec<u8>, Option<Violation>), Violation>;
    fn emit_again(&self, file: &[u8], settings: &Settings) -> Result<Vec<u8>, Violation>;
    fn sample(&self, rng: &mut Rng, settings: &Settings) -> Option<(Vec<u8>, Vec<u8>)>;
}

pub(super) struct Rules<F> {
    pub rules: F,
    pub packing: BitOrder,
}

impl<P: Producer, F: Fn(&Settings) -> Result<P, Violation>> Rules<F> {
    fn file(&self, settings: &Settings) -> Result<WholeFile<P, Cpu>, Violation> {
        Ok(whole_file((self.rules)(settings)?, self.packing, settings))
    }
}

impl<P, F> Text for Rules<F>
where
    P: Producer + Send + Sync + 'static,
    F: Fn(&Settings) -> Result<P, Violation> + Send + Sync,
{
    fn driver(&self, settings: &Settings) -> Result<Driver<'static>, Violation> {
        Ok(self.file(settings)?.driver())
    }

    fn resolve(
        &self,
        file: &[u8],
        settings: &Settings,
    ) -> Result<(Vec<u8>, Option<Violation>), Violation> {
        let resolved = self.file(settings)?.resolve(file);
        Ok((resolved.output, resolved.tree.err()))
    }

    fn emit_again(&self, file: &[u8], settings: &Settings) -> Result<Vec<u8>, Violation> {
        let relation = self.file(settings)?;
        relation.emit_bytes(&relation.decide_all(file)?)
    }

    fn sample(&self, rng: &mut Rng, settings: &Settings) -> Option<(Vec<u8>, Vec<u8>)> {
        self.file(settings).ok()?.sample(rng).map(|sample| (sample.file, sample.output))
    }
}
