//! Levels 1 to 9: which of two parsers takes the next stretch of text.
//!
//! The sweep is the better one on most data. But it learns its costs from its own tokens, so it can
//! miss that quite other ones would be cheaper, and on very regular data its care buys nothing. So
//! now and then both parse the same segment, and the winner goes on.

use alloc::boxed::Box;

use super::Text;
use super::chains::Chains;
use super::lazy::Lazy;
use super::sweep::Sweep;
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::budget::TableBits;
use crate::encode::token::TokenList;

/// The first comparison of a piece comes after this many bytes.
const FIRST_INTERVAL: usize = 8 << 10;

/// With less text at hand, a comparison waits for more, or chance would decide it.
const MIN_COMPARED_BYTES: usize = 12 << 10;

/// With fewer matches than this there is nothing to choose, or the sweep's costs have gone astray.
const MAX_TOKENS_PER_MATCH: usize = 32;

/// When the sweep is worth its time.
#[derive(Clone, Copy)]
struct Terms {
    /// The bytes that must be left, for it to index a window first.
    min_bytes: usize,
    /// The share of the bits that it must save for each unit of the lazy parser's [`lead`].
    min_saving: f32,
    /// Each interval is this many times as long as the one before, up to the longest.
    growth: usize,
    longest_interval: usize,
}

#[derive(Clone)]
pub(in crate::encode) struct Adaptive {
    level: u8,
    is_fixed: bool,
    bits: TableBits,
    chains: Chains,
    lazy: Lazy,
    /// Made when it is first needed, which for short pieces is never.
    sweep: Option<Box<Sweep>>,
    is_sweeping: bool,
    /// The bytes from the latest comparison to the next, and how many are left.
    interval: usize,
    left: usize,
    /// How many bytes it has parsed since the latest flush.
    parsed: usize,
}

impl Adaptive {
    pub fn new(level: u8, is_fixed: bool, bits: TableBits) -> Self {
        Self {
            level,
            is_fixed,
            bits,
            chains: Chains::new(bits.chains),
            lazy: Lazy::new(level, bits),
            sweep: None,
            is_sweeping: false,
            interval: FIRST_INTERVAL,
            left: FIRST_INTERVAL,
            parsed: 0,
        }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.chains.begin(text_len);
        self.lazy.begin(text_len);
        self.start_piece();
    }

    fn start_piece(&mut self) {
        (self.is_sweeping, self.interval, self.left, self.parsed) =
            (false, FIRST_INTERVAL, FIRST_INTERVAL, 0);
    }

    pub fn slide(&mut self, bytes: usize) {
        self.chains.slide(bytes);
        self.lazy.slide(bytes);
        self.sweep.iter_mut().for_each(|sweep| sweep.slide(bytes));
    }

    fn terms(&self) -> Option<Terms> {
        match self.level {
            ..=5 => None,
            6 => Some(Terms {
                min_bytes: 48 << 10,
                min_saving: 0.012,
                growth: 8,
                longest_interval: 384 << 10,
            }),
            7.. => Some(Terms {
                min_bytes: 4 << 10,
                min_saving: 0.0,
                growth: 4,
                longest_interval: 256 << 10,
            }),
        }
    }

    /// Parses one segment from `at` on.
    pub fn parse(&mut self, cpu: Cpu, text: Text<'_>, at: usize, tokens: &mut TokenList) -> Part {
        // A piece whose end is not in sight is taken to go on for as long again.
        let ahead = (text.len() - at).max(if text.goes_on() { self.parsed } else { 0 });
        let is_due = self.left == 0 && (!text.goes_on() || text.limit() - at >= MIN_COMPARED_BYTES);
        let terms = self.terms().filter(|terms| is_due && ahead >= terms.min_bytes);
        let part = match (terms, &mut self.sweep) {
            (Some(terms), _) => self.compare(cpu, text, at, tokens, terms),
            (None, Some(sweep)) if self.is_sweeping => {
                sweep.parse(cpu, (text, &mut self.chains), at, tokens)
            }
            (None, _) => self.lazy.parse(cpu, (text, &mut self.chains), at, tokens),
        };
        self.left = self.left.saturating_sub(part.bytes);
        self.parsed = self.parsed.saturating_add(part.bytes);
        if self.is_sweeping && self.left == 0 {
            // It should start the comparison knowing the data as it is now.
            self.lazy.learn(cpu, &part);
        }
        self.is_sweeping &=
            MAX_TOKENS_PER_MATCH * part.histogram.matches() as usize > part.tokens.len();
        if at + part.bytes == text.len() && !text.goes_on() {
            self.start_piece();
        }
        part
    }

    fn compare(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        at: usize,
        tokens: &mut TokenList,
        terms: Terms,
    ) -> Part {
        let lazy = self.lazy.parse(cpu, (text, &mut self.chains), at, tokens);
        let sweep = self
            .sweep
            .get_or_insert_with(|| Box::new(Sweep::new(self.level, self.is_fixed, self.bits)));
        sweep.begin(cpu, (text, &mut self.chains), at, (!self.is_sweeping).then_some(&lazy));
        sweep.is_text = self.lazy.sees_text();
        let swept =
            sweep.parse_all(cpu, (text.up_to(at + lazy.bytes), &mut self.chains), at, tokens);
        let [lazy_bits, swept_bits] =
            [&lazy, &swept].map(|part| part.histogram.bits(cpu, self.is_fixed));
        self.is_sweeping = swept_bits < lazy_bits * (1.0 - terms.min_saving * lead(cpu, &lazy));
        self.interval = terms.longest_interval.min(terms.growth * self.interval);
        self.left = self.interval;
        if swept_bits >= lazy_bits {
            tokens.remove(swept.tokens);
            return lazy;
        }
        tokens.remove(lazy.tokens.clone());
        Part { tokens: lazy.tokens.start..tokens.as_slice().len(), ..swept }
    }
}

/// How much faster the lazy parser is on a segment like this one of its own, from 0 to 2.
fn lead(cpu: Cpu, Part { tokens, bytes, histogram }: &Part) -> f32 {
    match () {
        // It spends its time on each token, and the sweep on each byte.
        () if *bytes > 10 * tokens.len() => 2.0,
        // It predicts near matches well.
        () if histogram.extra_bits(cpu) <= 4 * u64::from(histogram.matches()) => 1.0,
        () => 0.0,
    }
}
