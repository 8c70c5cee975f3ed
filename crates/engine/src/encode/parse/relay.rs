//! Levels 1 to 9: which of two parsers takes the next stretch of text.
//!
//! The sweep is the better one on most data. But it learns its costs from its own tokens, so it can
//! miss that quite other ones would be cheaper, and on very regular data its care buys nothing. So
//! now and then both parse the same segment, and the winner goes on.

use alloc::boxed::Box;

use super::Text;
use super::lazy::Lazy;
use super::sweep::Sweep;
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::token::TokenList;

/// The first race of a piece comes after this many bytes.
const FIRST_LEG: usize = 8 << 10;

/// With fewer matches than this there is nothing to choose, or the sweep's costs have gone astray.
const MAX_TOKENS_PER_MATCH: usize = 32;

/// When the sweep is worth its time.
#[derive(Clone, Copy)]
struct Terms {
    /// The bytes that must be left, for it to index a window first.
    min_bytes: usize,
    /// The share of the bits that it must save for each unit of the lazy parser's [`lead`].
    min_saving: f32,
    /// Each leg is this many times as long as the one before, up to the longest.
    growth: usize,
    longest_leg: usize,
}

#[derive(Clone)]
pub(in crate::encode) struct Relay {
    level: u8,
    is_fixed: bool,
    lazy: Lazy,
    /// Made when it is first needed, which for short pieces is never.
    sweep: Option<Box<Sweep>>,
    is_sweeping: bool,
    /// The length of this leg, and how much of it is left.
    leg: usize,
    left: usize,
}

impl Relay {
    pub fn new(level: u8, is_fixed: bool) -> Self {
        let lazy = Lazy::new(level);
        Self {
            level,
            is_fixed,
            lazy,
            sweep: None,
            is_sweeping: false,
            leg: FIRST_LEG,
            left: FIRST_LEG,
        }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.lazy.begin(text_len);
    }

    pub fn slide(&mut self, bytes: usize) {
        self.lazy.slide(bytes);
    }

    fn terms(&self) -> Option<Terms> {
        match self.level {
            ..=5 => None,
            6 => Some(Terms {
                min_bytes: 48 << 10,
                min_saving: 0.012,
                growth: 8,
                longest_leg: 384 << 10,
            }),
            7.. => Some(Terms {
                min_bytes: 4 << 10,
                min_saving: 0.0,
                growth: 4,
                longest_leg: 256 << 10,
            }),
        }
    }

    /// Parses one segment from `at` on.
    pub fn parse(&mut self, cpu: Cpu, text: Text<'_>, at: usize, tokens: &mut TokenList) -> Part {
        let terms =
            self.terms().filter(|terms| self.left == 0 && text.len() - at >= terms.min_bytes);
        let part = match (terms, &mut self.sweep) {
            (Some(terms), _) => self.race(cpu, text, at, tokens, terms),
            (None, Some(sweep)) if self.is_sweeping => sweep.parse(cpu, text, at, tokens),
            (None, _) => self.lazy.parse(cpu, text, at, tokens),
        };
        self.left = self.left.saturating_sub(part.bytes);
        if self.is_sweeping && self.left == 0 {
            // It should start the race knowing the data as it is now.
            self.lazy.learn(cpu, &part);
        }
        self.is_sweeping &=
            MAX_TOKENS_PER_MATCH * part.histogram.matches() as usize > part.tokens.len();
        if at + part.bytes == text.len() {
            (self.is_sweeping, self.leg, self.left) = (false, FIRST_LEG, FIRST_LEG);
        }
        part
    }

    fn race(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        at: usize,
        tokens: &mut TokenList,
        terms: Terms,
    ) -> Part {
        let lazy = self.lazy.parse(cpu, text, at, tokens);
        let sweep =
            self.sweep.get_or_insert_with(|| Box::new(Sweep::new(self.level, self.is_fixed)));
        if !self.is_sweeping {
            sweep.begin(cpu, text, at, &lazy);
        }
        sweep.is_text = self.lazy.sees_text();
        let swept = sweep.parse_all(cpu, text.up_to(at + lazy.bytes), at, tokens);
        let [lazy_bits, swept_bits] =
            [&lazy, &swept].map(|part| part.histogram.bits(self.is_fixed));
        self.is_sweeping = swept_bits < lazy_bits * (1.0 - terms.min_saving * lead(&lazy));
        self.leg = terms.longest_leg.min(terms.growth * self.leg);
        self.left = self.leg;
        if swept_bits >= lazy_bits {
            tokens.remove(swept.tokens);
            return lazy;
        }
        tokens.remove(lazy.tokens.clone());
        Part { tokens: lazy.tokens.start..tokens.as_slice().len(), ..swept }
    }
}

/// How much faster the lazy parser is on a segment like this one of its own, from 0 to 2.
fn lead(Part { tokens, bytes, histogram }: &Part) -> f32 {
    match () {
        // It spends its time on each token, and the sweep on each byte.
        () if *bytes > 10 * tokens.len() => 2.0,
        // It predicts near matches well.
        () if histogram.extra_bits() <= 4 * u64::from(histogram.matches()) => 1.0,
        () => 0.0,
    }
}
