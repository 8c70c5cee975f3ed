//! Strong decidability: `decide` against `emit`, and against itself on longer input.

use alloc::{vec, vec::Vec};
use core::fmt::Debug;

use super::law::{Brief, Difference, Digits};
use super::subject::{Answer, Checked, Subject};
use super::{Counterexample, Law, MAX_SHRINK_STEPS};
use crate::trace::Event;
use crate::{BitStr, BitString, Rng};

/// An input up to this long is cut at every bit, and a longer one at about this many.
const CUTS: usize = 32;

/// How many bits are put after an encoding: more than a word that a decoder might peek at.
const SUFFIX_BITS: usize = 72;

/// How many damaged copies of each sample are tried.
const DAMAGED_COPIES: usize = 4;

impl<V: PartialEq + Debug> Subject<'_, V> {
    /// The values that `decide` finds in inputs of up to `max_bits` bits.
    pub fn short_values(&self, max_bits: u32) -> Checked<Vec<V>> {
        let (mut values, mut open) = (Vec::new(), vec![BitString::new()]);
        while let Some(bits) = open.pop() {
            match self.decide(&self.frame.stream(&bits), bits.len())? {
                Answer::Yes(value, _) => values.push(value),
                Answer::Incomplete { .. } if bits.len() < max_bits as usize => {
                    open.extend([false, true].map(|bit| joined(&bits, [bit])));
                }
                _ => {}
            }
        }
        Ok(values)
    }

    /// Completeness and patience, for one related pair.
    pub fn finds(&self, value: &V, bits: &BitStr, rng: &mut Rng) -> Checked {
        let suffixes = [false, true].map(|bit| BitString::repeat(bit, SUFFIX_BITS));
        for suffix in [BitString::new(), noise(rng, SUFFIX_BITS)].iter().chain(&suffixes) {
            let input = joined(bits, suffix.iter().by_vals());
            let stream = self.frame.stream(&input);
            let is_found = |answer: &_| matches!(answer, Answer::Yes(found, used) if found == value && *used == bits.len());
            if is_found(&self.decide(&stream, input.len())?) {
                continue;
            }
            for length in bits.len()..=input.len() {
                let answer = self.decide(&stream, length)?;
                if !is_found(&answer) {
                    let (value, count) = (Brief(value), bits.len());
                    let detail =
                        format_args!("{count} bits encode {value}; the answer is {answer}");
                    return Err(self.frame.refute(Law::Completeness, &input[..length], detail));
                }
            }
        }
        let stream = self.frame.stream(bits);
        for cut in cuts(bits.len(), rng) {
            let answer = self.decide(&stream, cut)?;
            let law = match answer {
                Answer::Incomplete { needed_bits } if needed_bits <= (bits.len() - cut) as u64 => {
                    continue;
                }
                Answer::Incomplete { .. } => Law::NeededBits,
                _ => Law::Patience,
            };
            let (value, whole) = (Brief(value), Digits(bits));
            let detail = format_args!("{whole} encodes {value}; the answer is {answer}");
            return Err(self.frame.refute(law, &bits[..cut], detail));
        }
        Ok(())
    }

    /// Soundness and stability on every input of up to `max_bits` bits.
    pub fn on_all_inputs(&self, max_bits: u32) -> Checked {
        let mut history = Vec::new();
        self.on_extensions(&mut BitString::new(), &mut history, max_bits as usize)
            .map_err(|found| self.shrunk(found))
    }

    /// `history` has the answer for each proper prefix of `bits`.
    fn on_extensions(
        &self,
        bits: &mut BitString,
        history: &mut Vec<(usize, Answer<V>)>,
        max_bits: usize,
    ) -> Checked {
        let answer = self.decide(&self.frame.stream(bits), bits.len())?;
        self.follows(history, bits, &answer)?;
        if bits.len() < max_bits {
            history.push((bits.len(), answer));
            for bit in [false, true] {
                bits.push(bit);
                self.on_extensions(bits, history, max_bits)?;
                bits.pop();
            }
            history.pop();
        }
        Ok(())
    }

    /// Confirms a sample, and then checks soundness and stability on damaged copies of it.
    pub fn around_sample(&self, value: &V, bits: &BitStr, rng: &mut Rng) -> Checked {
        self.on_input(bits, rng).map_err(|found| self.shrunk(found))?;
        self.confirms(value, bits, bits, Law::Sampling)?;
        for _ in 0..DAMAGED_COPIES {
            self.on_input(&damaged(bits, rng), rng).map_err(|found| self.shrunk(found))?;
        }
        Ok(())
    }

    /// Confirms a sample in both directions, quickly, and returns its trace.
    pub fn round_trip(&self, value: &V, bits: &BitStr) -> Checked<Vec<Event>> {
        let is_found = matches!(self.decide(&self.frame.stream(bits), bits.len())?, Answer::Yes(found, used) if found == *value && used == bits.len());
        if !is_found || !self.emit(value)?.is_ok_and(|emitted| emitted == bits) {
            let mut rng = self.frame.rng();
            self.around_sample(value, bits, &mut rng)?;
            self.finds(value, bits, &mut rng)?;
        }
        Ok(self.trace(bits))
    }

    /// Soundness and stability on one input and some of its prefixes.
    fn on_input(&self, bits: &BitStr, rng: &mut Rng) -> Checked {
        let stream = self.frame.stream(bits);
        // An answer is most likely to be hasty just where it falls.
        let settled = match self.decide(&stream, bits.len())? {
            Answer::Yes(_, used) => used,
            Answer::No(violation) => violation.bit().saturating_sub(self.frame.start) as usize,
            Answer::Incomplete { .. } => bits.len(),
        };
        let mut lengths = cuts(bits.len(), rng);
        lengths.extend((settled..bits.len()).take(CUTS / 2).chain([bits.len()]));
        lengths.sort_unstable();
        lengths.dedup();
        let mut history = Vec::new();
        for length in lengths {
            let answer = self.decide(&stream, length)?;
            self.follows(&history, &bits[..length], &answer)?;
            history.push((length, answer));
        }
        Ok(())
    }

    /// Judges the answer for `bits`, given those for some prefixes, by their lengths.
    fn follows(
        &self,
        history: &[(usize, Answer<V>)],
        bits: &BitStr,
        answer: &Answer<V>,
    ) -> Checked {
        let refute = |law, (length, earlier): &(usize, Answer<V>)| {
            let detail =
                format_args!("the answer is {answer}; after {length} bits it was {earlier}");
            Err(self.frame.refute(law, bits, detail))
        };
        if let Some(last @ (_, Answer::Yes(..) | Answer::No(_))) = history.last() {
            return if last.1 == *answer { Ok(()) } else { refute(Law::Stability, last) };
        }
        let asked_for_more = |(length, earlier): &&(usize, Answer<V>)| {
            let added = (bits.len() - length) as u64;
            matches!(earlier, Answer::Incomplete { needed_bits } if *needed_bits > added)
        };
        match (answer, history.iter().rfind(asked_for_more)) {
            (Answer::Incomplete { .. }, _) | (Answer::No(_), None) => Ok(()),
            (_, Some(earlier)) => refute(Law::NeededBits, earlier),
            (Answer::Yes(value, used), None) => {
                self.confirms(value, &bits[..*used], bits, Law::Soundness)
            }
        }
    }

    /// That `value` emits `encoding`, which was found in `input`.
    fn confirms(&self, value: &V, encoding: &BitStr, input: &BitStr, law: Law) -> Checked {
        let outcome = match self.emit(value)? {
            Ok(emitted) if emitted == encoding => return Ok(()),
            Ok(emitted) => {
                alloc::format!("emits {}{}", Digits(&emitted), Difference(encoding, &emitted))
            }
            Err(violation) => alloc::format!("emit refuses: {violation}"),
        };
        let detail = format_args!("{} bits give {}, which {outcome}", encoding.len(), Brief(value));
        Err(self.frame.refute(law, input, detail))
    }

    /// Drops stretches of the input, and then clears single bits, while the same law stays broken.
    fn shrunk(&self, mut found: Counterexample) -> Counterexample {
        let mut steps = 0..MAX_SHRINK_STEPS;
        let improve = |found: &mut Counterexample, bits: BitString| {
            let smaller = self.on_input(&bits, &mut self.frame.rng()).err();
            smaller.filter(|smaller| smaller.law() == found.law()).map(|smaller| *found = smaller)
        };
        let mut width = found.bits().len().next_power_of_two();
        while width > 0 {
            let mut at = 0;
            while at + width <= found.bits().len() && steps.next().is_some() {
                let bits = found.bits();
                let shorter = joined(&bits[..at], bits[at + width..].iter().by_vals());
                if improve(&mut found, shorter).is_none() {
                    at += width;
                }
            }
            width /= 2;
        }
        for (at, _) in (0..found.bits().len()).zip(steps) {
            if found.bits().get(at).is_some_and(|bit| *bit) {
                let mut cleared = found.bits().to_bitvec();
                cleared.set(at, false);
                improve(&mut found, cleared);
            }
        }
        found
    }
}

/// Lengths below `length`, ascending: all of them, or both ends and some between.
fn cuts(length: usize, rng: &mut Rng) -> Vec<usize> {
    if length <= CUTS {
        return (0..length).collect();
    }
    let between = (0..CUTS / 2).map(|_| rng.below(length));
    let mut cuts: Vec<_> = (0..CUTS / 4).chain(between).chain(length - CUTS / 4..length).collect();
    cuts.sort_unstable();
    cuts
}

fn joined(bits: &BitStr, more: impl IntoIterator<Item = bool>) -> BitString {
    let mut joined = bits.to_bitvec();
    joined.extend(more);
    joined
}

fn noise(rng: &mut Rng, length: usize) -> BitString {
    (0..length).map(|_| rng.one_in(2)).collect()
}

/// The bits and some noise after them, with one to three bits flipped, dropped or put in.
pub(super) fn damaged(bits: &BitStr, rng: &mut Rng) -> BitString {
    let mut copy = joined(bits, noise(rng, SUFFIX_BITS));
    for _ in 0..=rng.below(3) {
        let at = rng.up_to(bits.len().saturating_sub(1) as u64) as usize;
        match rng.below(6) {
            0 => copy.insert(at, rng.one_in(2)),
            1 => drop(copy.remove(at)),
            _ => {
                let bit = copy[at];
                copy.set(at, !bit);
            }
        }
    }
    copy
}
