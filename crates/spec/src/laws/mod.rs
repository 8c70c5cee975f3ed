//! The law kit: checks that a relation is strongly unique and strongly decidable.
//!
//! It takes any [`Relation`], marked or not. Run it on a primitive of your own before you mark
//! that, and on a finished format, for the types cannot tell whether the two functions given to
//! `map` are inverses. [`Law`] says what is checked.
//!
//! ```
//! use relflate_spec::laws::{self, LawKit, Law};
//! use relflate_spec::prelude::*;
//!
//! let list = msb::<u8>(2).bind(|&n| count(n.into(), msb::<u8>(3)));
//! LawKit::new().packing(BitOrder::MsbFirst).exhaustive_bits(12).check(&list)?;
//!
//! // Halving forgets a bit, so doubling is no inverse of it.
//! let lossy = lsb::<u8>(4).map(|n| n / 2, |half| half * 2);
//! let found = laws::check(&lossy).unwrap_err();
//! assert_eq!(found.law(), Law::Soundness);
//! assert_eq!(found.bits().len(), 4);
//! # Ok::<(), laws::Counterexample>(())
//! ```
//!
//! A relation that nobody has marked cannot go where a lawful one is required:
//!
//! ```compile_fail,E0277
//! use relflate_spec::prelude::*;
//!
//! fn field() -> impl Relation<Value = u8> + Send + Sync { byte() }
//! let stored = (bit(), field()).boxed();
//! ```
//!
//! With the marks, the same code compiles:
//!
//! ```
//! use relflate_spec::prelude::*;
//!
//! fn field() -> impl Lawful<Value = u8> + Send + Sync { byte() }
//! let stored = (bit(), field()).boxed();
//! ```

mod decidable;
mod edges;
mod files;
mod law;
mod monad;
mod reach;
mod subject;
mod sweep;
mod unique;

use alloc::vec::Vec;
use core::fmt::Debug;

pub use law::{Counterexample, Law};
pub use quickcheck;
use quickcheck::{Arbitrary, Gen};
pub use reach::{Survey, Unreached};
pub use unique::{is_inextensible, is_left_unique, is_strongly_unique};

use crate::format::FileRules;
use crate::{BitOrder, Relation};
use files::Files;
use reach::Tally;
use subject::{Checked, Frame, Subject};
use sweep::Sweep;

/// The most steps that a counterexample is shrunk by.
const MAX_SHRINK_STEPS: usize = 2000;

/// For each sample, the sweep may do about this much work, and the search for edges this much.
const SWEEP_WORK_PER_SAMPLE: u64 = 16_000;
const EDGE_WORK_PER_SAMPLE: u64 = 4_000;

const SURVEY_ROUNDS: usize = 20;
const SURVEY_WORK_PER_SAMPLE: u64 = 1 << 20;
/// A survey's samples may be 2 to the power of this times its size.
const MAX_DOUBLINGS: u32 = 10;

/// Checks every law of a relation with the default [`LawKit`].
pub fn check<R>(relation: &R) -> Result<Coverage, Counterexample>
where
    R: Relation<Value: PartialEq + Debug>,
{
    LawKit::new().check(relation)
}

/// How much a check that passed has looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// The different encodings, counted once for each starting position.
    pub encodings: usize,
    /// The calls of `decide`.
    pub decisions: u64,
    /// The guards, branches and rules that were never reached. [`LawKit::survey`] names them.
    pub unreached: usize,
}

/// The settings of a check. The same settings always give the same result.
#[derive(Clone, Copy, Debug)]
pub struct LawKit {
    seed: u64,
    samples: usize,
    size: usize,
    exhaustive_bits: u32,
    packing: BitOrder,
    unaligned: bool,
    may_be_empty: bool,
}

impl Default for LawKit {
    fn default() -> Self {
        Self::new()
    }
}

impl LawKit {
    /// Seed 0; 200 samples of up to about 100 bytes; all inputs of up to 8 bits; packed LSB-first;
    /// starting at each bit of a byte.
    pub const fn new() -> Self {
        Self {
            seed: 0,
            samples: 200,
            size: 100,
            exhaustive_bits: 8,
            packing: BitOrder::LsbFirst,
            unaligned: true,
            may_be_empty: false,
        }
    }

    /// Sets the seed of all random choices.
    #[must_use]
    pub const fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets how many values are drawn. They are shared out among the starting positions.
    #[must_use]
    pub const fn samples(self, samples: usize) -> Self {
        Self { samples, ..self }
    }

    /// Sets the [size](crate::Rng::with_size) that the samples grow to, from 0.
    #[must_use]
    pub const fn size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// Tries every input of up to this many bits. Each further bit doubles time and memory, so more
    /// than 24 count as 24.
    #[must_use]
    pub const fn exhaustive_bits(self, bits: u32) -> Self {
        Self { exhaustive_bits: if bits < 24 { bits } else { 24 }, ..self }
    }

    /// Sets how bits are packed into bytes.
    #[must_use]
    pub const fn packing(self, packing: BitOrder) -> Self {
        Self { packing, ..self }
    }

    /// Sets whether the relation also starts at bits 1 to 7 of a byte, or only at a boundary.
    #[must_use]
    pub const fn unaligned(self, unaligned: bool) -> Self {
        Self { unaligned, ..self }
    }

    /// Lets a check pass that finds no value of the relation, or none behind some guard. See
    /// [`Law::Inhabited`] and [`Law::Reach`].
    #[must_use]
    pub const fn may_be_empty(self, may_be_empty: bool) -> Self {
        Self { may_be_empty, ..self }
    }

    /// Checks every law on sampled values, on their encodings cut, extended and damaged, and on all
    /// short inputs. It also sets each field to its corners, and one of up to 12 bits to every value.
    pub fn check<R>(&self, relation: &R) -> Result<Coverage, Counterexample>
    where
        R: Relation<Value: PartialEq + Debug>,
    {
        self.check_with(relation, &[])
    }

    /// [`check`](Self::check) with further values, which may lie outside the relation. They show
    /// what `sample` and `decide` cannot: a value that `emit` takes but ought to refuse.
    pub fn check_with<R>(
        &self,
        relation: &R,
        values: &[R::Value],
    ) -> Result<Coverage, Counterexample>
    where
        R: Relation<Value: PartialEq + Debug>,
    {
        self.run(relation, values)
    }

    /// [`check`](Self::check), with a report of what was reached. What was not is no error here.
    pub fn survey<R>(&self, relation: &R) -> Result<Survey, Counterexample>
    where
        R: Relation<Value: PartialEq + Debug>,
    {
        self.explore(relation, &[])
    }

    /// Checks a format's rules on sampled files, and on those cut, extended and damaged. A sample has to
    /// be valid, and to be written again from its tree. On every input the decoder has to keep
    /// [its law](Law::Streaming): whole and in pieces, with little room, and under an output limit.
    ///
    /// ```
    /// use relflate_spec::{format::*, laws::LawKit};
    ///
    /// let pairs = WholeFile::new(many(literals(2)), BitOrder::LsbFirst);
    /// LawKit::new().samples(20).check_format(&pairs.into())?;
    /// # Ok::<(), relflate_spec::laws::Counterexample>(())
    /// ```
    pub fn check_format(&self, rules: &FileRules) -> Result<Coverage, Counterexample> {
        let mut files = Files::new(rules, self.seed);
        files.samples(self.unaligned(false).sample_sizes(), self.may_be_empty)?;
        Ok(Coverage { encodings: files.valid, decisions: files.readings, unreached: 0 })
    }

    /// Says which rules and branches a format's samples reach. It draws from one generator, which steers
    /// towards new branches. While some are left it goes on, with larger sizes too, for up to 20 times
    /// the number of [`samples`](Self::samples), within a budget of work.
    ///
    /// ```
    /// use relflate_spec::{format::*, laws::LawKit};
    ///
    /// let pairs = WholeFile::new(many(literals(2).named("pair")), BitOrder::LsbFirst);
    /// assert!(LawKit::new().survey_format(&pairs.into()).matches("pair") > 200);
    /// ```
    pub fn survey_format(&self, rules: &FileRules) -> Survey {
        let (mut tally, mut rng) = (Tally::default(), self.frame(0).rng());
        for index in 0..self.samples.saturating_mul(SURVEY_ROUNDS) {
            let is_spent = rng.work() / SURVEY_WORK_PER_SAMPLE >= self.samples as u64;
            if is_spent || index >= self.samples && tally.is_complete() {
                break;
            }
            // A size that is twice as large comes half as often.
            let doublings = (index + 1).trailing_zeros().min(MAX_DOUBLINGS);
            rng = rng.with_size(self.size.saturating_mul(1 << doublings));
            let Some(sample) = rules.sample(&mut rng) else { continue };
            tally.add_trace(rules.trace(&sample.file));
            tally.longest = tally.longest.max(sample.file.len());
            tally.coverage.encodings += 1;
        }
        tally.into_survey()
    }

    /// Checks the decoder's law on one file, which may be invalid, as suits a fuzzer. It holds all the
    /// output that `rules` allow.
    pub fn check_file(&self, rules: &FileRules, file: &[u8]) -> Result<(), Counterexample> {
        Files::new(rules, self.seed).file(rules, file).map(drop)
    }

    fn run<V: PartialEq + Debug>(
        &self,
        relation: &dyn Relation<Value = V>,
        values: &[V],
    ) -> Checked<Coverage> {
        const CURE: &str = "if chance hardly passes a rule, add sampled_by or mended_by";
        let Survey { coverage, unreached, .. } = self.explore(relation, values)?;
        let refute = |law, detail: &dyn core::fmt::Display| {
            Err(self.frame(0).refute(law, Default::default(), format_args!("{detail}; {CURE}")))
        };
        match unreached.iter().find(|part| part.is_hopeless()) {
            _ if self.may_be_empty => Ok(coverage),
            _ if coverage.encodings == 0 => {
                refute(Law::Inhabited, &"neither sample nor decide gives a value that emit takes")
            }
            Some(part) => refute(Law::Reach, part),
            None => Ok(coverage),
        }
    }

    fn explore<V: PartialEq + Debug>(
        &self,
        relation: &dyn Relation<Value = V>,
        values: &[V],
    ) -> Checked<Survey> {
        let mut tally = Tally::default();
        for frame in self.frames() {
            let (subject, mut rng) = (Subject::new(relation, frame), frame.rng());
            let mut samples = subject.samples(&mut rng, self.sample_sizes())?;
            // An input that holds its own length hardly shrinks, so the shortest should fail first.
            samples.sort_by_key(|(_, bits)| bits.len());
            let decided = subject.short_values(self.exhaustive_bits)?;
            let drawn = samples.iter().map(|(value, _)| value);
            let pairs = subject.pairs(values.iter().chain(&decided).chain(drawn))?;

            let mut pairs = unique::distinct(pairs, frame)?;
            pairs.sort_by_key(|(_, bits)| bits.len());
            for (value, bits) in &pairs {
                subject.finds(value, bits, &mut rng)?;
                tally.add_trace(subject.trace(bits));
                tally.longest = tally.longest.max(bits.len().div_ceil(8));
            }
            subject.on_all_inputs(self.exhaustive_bits)?;
            for (value, bits) in &samples {
                subject.around_sample(value, bits, &mut rng)?;
            }
            tally.coverage.encodings += pairs.len();
            tally.coverage.decisions += subject.decisions();
        }
        let subject = Subject::new(relation, self.frame(0));
        let budget = SWEEP_WORK_PER_SAMPLE.saturating_mul(self.samples as u64);
        Sweep::new(&subject, &mut tally).run(self.unaligned(false).sample_sizes(), budget)?;
        let budget = EDGE_WORK_PER_SAMPLE.saturating_mul(self.samples as u64);
        edges::search(&subject, self.unaligned(false).sample_sizes(), budget)?;
        tally.coverage.decisions += subject.decisions();
        Ok(tally.into_survey())
    }

    /// [`check_with`](Self::check_with) on values from [`quickcheck`], which also shrinks them.
    pub fn check_arbitrary<R>(&self, relation: &R) -> Result<Coverage, Counterexample>
    where
        R: Relation<Value: Arbitrary + PartialEq + Debug>,
    {
        self.run_arbitrary(relation)
    }

    fn run_arbitrary<V>(&self, relation: &dyn Relation<Value = V>) -> Checked<Coverage>
    where
        V: Arbitrary + PartialEq + Debug,
    {
        let mut seeds = self.frame(0).rng();
        let draw = |index| {
            let size = 1 + self.size.saturating_mul(index) / self.samples;
            V::arbitrary(&mut Gen::from_size_and_seed(size, seeds.next_u64()))
        };
        let values: Vec<_> = (0..self.samples).map(draw).collect();
        self.run(relation, &values).map_err(|found| {
            let alone = self.samples(0).exhaustive_bits(0).may_be_empty(true);
            let refute = |value| {
                let values = [value];
                let smaller = alone.run(relation, &values).err()?;
                let [value] = values;
                Some((value, smaller))
            };
            let first = values.into_iter().find_map(refute);
            core::iter::successors(first, |(value, _)| value.shrink().find_map(refute))
                .take(MAX_SHRINK_STEPS)
                .map(|(_, smaller)| smaller)
                .last()
                .filter(|smaller| smaller.bits().len() <= found.bits().len())
                .unwrap_or(found)
        })
    }

    fn frame(&self, start: u64) -> Frame {
        Frame { seed: self.seed, packing: self.packing, start }
    }

    fn starts(&self) -> u64 {
        if self.unaligned { 8 } else { 1 }
    }

    fn frames(&self) -> impl Iterator<Item = Frame> {
        (0..self.starts()).map(|start| self.frame(start))
    }

    /// The size of each sample of one frame. Small ones come first, and so fail first.
    fn sample_sizes(&self) -> impl Iterator<Item = usize> {
        let count = self.samples.div_ceil(self.starts() as usize);
        (0..count).map(move |index| self.size.saturating_mul(index) / (count - 1).max(1))
    }
}
