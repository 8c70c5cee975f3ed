//! From decisions to bytes. Rules write their decisions as plain bits, which are easy to take back,
//! and those are coded when the region ends.

use alloc::{vec, vec::Vec};

use super::decoder::Decoder;
use super::model::{LEAST_RANGE, Model, adapted, bound};
use crate::reason::{NO_ENCODING, OUT_OF_RANGE, WRONG_MEDIUM};
use crate::{BitOrder, Cursor, Violation, Writer, ensure};

/// In the place of a context: the decision is even.
const EVEN: u32 = u32::MAX;

/// What goes with the decisions so far.
pub struct Decided {
    model: Model,
    /// One for each decision.
    contexts: Vec<u32>,
    /// After so many decisions, whether `code` has to be other than 0.
    claims: Vec<(u64, bool)>,
}

/// The interval of the decisions so far. Its lower end is `bytes`, and then the 32 bits of `low`.
pub struct Interval {
    bytes: Vec<u8>,
    low: u32,
    pub range: u32,
    probabilities: Vec<u16>,
}

impl Interval {
    fn raise(&mut self, by: u32) {
        let (low, mut carries) = self.low.overflowing_add(by);
        let mut earlier = self.bytes.iter_mut().rev();
        while carries && let Some(byte) = earlier.next() {
            (*byte, carries) = byte.overflowing_add(1);
        }
        self.low = low;
    }

    fn narrow(&mut self, context: u32, bit: bool) {
        let (lower, upper) = match self.probabilities.get_mut(context as usize) {
            Some(probability) => {
                let lower = bound(self.range, (*probability).into());
                *probability = adapted((*probability).into(), bit);
                (lower, self.range - lower)
            }
            None => (self.range / 2, self.range / 2),
        };
        self.raise(if bit { lower } else { 0 });
        self.range = if bit { upper } else { lower };
        if self.range < LEAST_RANGE {
            self.bytes.push((self.low >> 24) as u8);
            (self.low, self.range) = (self.low << 8, self.range << 8);
        }
    }
}

impl Decided {
    pub fn new(model: &Model) -> Self {
        Self { model: model.clone(), contexts: Vec::new(), claims: Vec::new() }
    }

    pub fn claims(&self) -> usize {
        self.claims.len()
    }

    pub fn claim(&mut self, decisions: u64, has_code: bool) {
        self.claims.push((decisions, has_code));
    }

    pub fn truncate(&mut self, decisions: u64, claims: usize) {
        self.contexts.truncate(decisions as usize);
        self.claims.truncate(claims);
    }

    pub fn push(
        &mut self,
        context: Option<usize>,
        bit: bool,
        bits: &mut Writer,
    ) -> Result<(), Violation> {
        ensure(self.contexts.len() as u64 == bits.position(), || WRONG_MEDIUM)?;
        let count = self.model.probabilities().len().min(EVEN as usize);
        if let Some(context) = context {
            ensure(context < count, || OUT_OF_RANGE.with("context", context))?;
        }
        self.contexts.push(context.map_or(EVEN, |context| context as u32));
        bits.write_bits(bit.into(), 1, BitOrder::MsbFirst);
        Ok(())
    }

    /// `bits` are the decisions, packed from the highest bit on.
    pub fn interval(&self, bits: &Writer) -> Result<Interval, Violation> {
        ensure(self.contexts.len() as u64 == bits.position(), || WRONG_MEDIUM)?;
        let probabilities = self.model.probabilities().to_vec();
        let mut interval = Interval { bytes: vec![0], low: 0, range: u32::MAX, probabilities };
        for (index, &context) in self.contexts.iter().enumerate() {
            interval.narrow(context, bits.as_bytes()[index / 8] << (index % 8) >= 0x80);
        }
        Ok(interval)
    }

    /// The bytes after which a decoder has this `code`, and the model by then.
    pub fn finish(&self, mut interval: Interval, code: u32) -> Result<(Vec<u8>, Model), Violation> {
        ensure(code < interval.range, || {
            NO_ENCODING.with("code", code).with("range", interval.range)
        })?;
        interval.raise(code);
        interval.bytes.extend(interval.low.to_be_bytes());
        ensure(self.meets_claims(&interval.bytes) == Some(true), || NO_ENCODING)?;
        Ok((interval.bytes, Model::of(interval.probabilities)))
    }

    fn meets_claims(&self, bytes: &[u8]) -> Option<bool> {
        let mut input = Cursor::from(bytes);
        let mut decoder = Decoder::start(&self.model, &mut input).ok()?;
        for &(decisions, has_code) in &self.claims {
            for &context in &self.contexts[decoder.decisions() as usize..decisions as usize] {
                let context = (context != EVEN).then_some(context as usize);
                decoder.decide(1, &|_, _| context, &mut input).ok()?;
            }
            if (decoder.code() != 0) != has_code {
                return Some(false);
            }
        }
        Some(true)
    }
}
