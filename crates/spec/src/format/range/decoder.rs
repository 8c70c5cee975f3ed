//! From bytes to decisions: carefully, and on registers.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::model::{LEAST_RANGE, Model, adapted, bound};
use crate::reason::{BAD_RANGE_CODE, OUT_OF_RANGE, WRONG_MEDIUM};
use crate::{Cursor, Stop, Violation, ensure};

/// `code` is always below `range`.
#[derive(Clone)]
pub struct Decoder {
    range: u32,
    code: u32,
    probabilities: Vec<u16>,
    /// The bit after its latest byte.
    position: u64,
    /// How many the careful reading has made.
    decisions: u64,
    /// The probabilities as they were before the latest fast loop.
    saved: Vec<u16>,
    /// The fast reading has failed at this bit, and is not tried again until after it.
    pub failed_at: Option<u64>,
}

fn byte(input: &mut Cursor<'_>) -> Result<u32, Stop> {
    Ok(input.read_bits(8, input.packing())? as u32)
}

impl Decoder {
    /// Reads a 0, and the four bytes of the first `code`.
    pub fn start(model: &Model, input: &mut Cursor<'_>) -> Result<Self, Stop> {
        let start = input.position();
        let first = byte(input)?;
        ensure(first == 0, || BAD_RANGE_CODE.with("first byte", first).offset_by(start))?;
        let code = (0..4).try_fold(0, |code, _| byte(input).map(|byte| code << 8 | byte))?;
        let (range, probabilities) = (u32::MAX, model.probabilities().to_vec());
        ensure(code < range, || Violation::from(BAD_RANGE_CODE).offset_by(start))?;
        let position = input.position();
        Ok(Self {
            range,
            code,
            probabilities,
            position,
            decisions: 0,
            saved: Vec::new(),
            failed_at: None,
        })
    }

    pub fn code(&self) -> u32 {
        self.code
    }

    pub fn decisions(&self) -> u64 {
        self.decisions
    }

    pub fn contexts(&self) -> usize {
        self.probabilities.len()
    }

    pub fn into_model(self) -> Model {
        Model::of(self.probabilities)
    }

    /// Fails if another field has taken bits since its latest decision.
    pub fn is_at(&self, input: &Cursor<'_>) -> Result<(), Violation> {
        ensure(input.position() == self.position, || {
            Violation::from(WRONG_MEDIUM).offset_by(self.position)
        })
    }

    /// Makes `width` decisions, or else leaves all as it was.
    pub fn decide(
        &mut self,
        width: u32,
        context: &dyn Fn(u32, u32) -> Option<usize>,
        input: &mut Cursor<'_>,
    ) -> Result<u32, Stop> {
        self.is_at(input)?;
        let (mut changed, before) = ([None; 32], (self.range, self.code, *input));
        let node = (0..width).try_fold(1, |node, depth| {
            let context = context(node, depth);
            changed[depth as usize] =
                context.and_then(|at| Some((at, *self.probabilities.get(at)?)));
            self.decide_one(context, input).map(|bit| node << 1 | u32::from(bit))
        });
        if node.is_err() {
            changed.iter().flatten().rev().for_each(|&(at, old)| self.probabilities[at] = old);
            (self.range, self.code, *input) = before;
        }
        let bits = node? - (1 << width);
        (self.position, self.decisions) = (input.position(), self.decisions + u64::from(width));
        Ok(bits)
    }

    fn decide_one(&mut self, context: Option<usize>, input: &mut Cursor<'_>) -> Result<bool, Stop> {
        let (lower, upper) = match context {
            Some(context) => {
                let unknown = || OUT_OF_RANGE.with("context", context).offset_by(self.position);
                let probability = self.probabilities.get_mut(context).ok_or_else(unknown)?;
                let lower = bound(self.range, (*probability).into());
                *probability = adapted((*probability).into(), self.code >= lower);
                (lower, self.range - lower)
            }
            None => (self.range / 2, self.range / 2),
        };
        let bit = self.code >= lower;
        (self.code, self.range) = if bit { (self.code - lower, upper) } else { (self.code, lower) };
        // The halves of an odd range leave one number out.
        ensure(self.code < self.range, || {
            Violation::from(BAD_RANGE_CODE).offset_by(self.position)
        })?;
        if self.range < LEAST_RANGE {
            (self.code, self.range) = (self.code << 8 | byte(input)?, self.range << 8);
        }
        Ok(bit)
    }

    /// A fast loop cannot take back what one item has learnt, so it has to go back to here.
    pub fn save(&mut self) {
        self.saved.clone_from(&self.probabilities);
    }

    pub fn restore(&mut self) {
        self.probabilities.clone_from(&self.saved);
    }

    /// `input` is its next bytes.
    #[inline(always)]
    pub fn fast<'a>(&mut self, input: &'a [u8]) -> FastDecoder<'a, '_> {
        let (range, code) = (self.range, self.code);
        FastDecoder { range, code, input, taken: 0, probabilities: &mut self.probabilities }
    }

    /// Goes on from where a fast loop has got, by so many bytes. Says whether it has decided anything.
    pub fn catch_up(&mut self, (range, code): (u32, u32), bytes: usize) -> bool {
        let has_moved = bytes > 0 || range != self.range;
        (self.range, self.code) = (range, code);
        self.position += 8 * bytes as u64;
        has_moved
    }
}

/// A [`Decoder`] on registers. After `None`, its probabilities are spoilt.
pub struct FastDecoder<'a, 'b> {
    pub(crate) range: u32,
    pub(crate) code: u32,
    input: &'a [u8],
    /// How much of `input` it has read.
    pub(crate) taken: usize,
    probabilities: &'b mut [u16],
}

/// Widens the range if it is narrow.
macro_rules! normalise {
    ($coder:ident) => {
        if $coder.range < LEAST_RANGE {
            core::hint::cold_path();
            let &byte = $coder.input.get($coder.taken)?;
            $coder.taken += 1;
            ($coder.range, $coder.code) = ($coder.range << 8, $coder.code << 8 | u32::from(byte));
        }
    };
}

/// Decides without a branch, for the bits of a number are hard to guess.
macro_rules! narrow {
    ($coder:ident, $probability:expr) => {{
        let lower = bound($coder.range, $probability);
        let (above, is_below) = $coder.code.overflowing_sub(lower);
        $coder.range = select_unpredictable(is_below, lower, $coder.range.wrapping_sub(lower));
        $coder.code = select_unpredictable(is_below, $coder.code, above);
        !is_below
    }};
}

/// Runs the block `width` times. Up to eight are written out, so that each has its own branches.
macro_rules! unrolled {
    ($width:expr, |$depth:ident| $step:block) => {
        unrolled!($width, $depth, $step, 0 1 2 3 4 5 6 7)
    };
    ($width:expr, $depth:ident, $step:block, $($index:literal)*) => {
        'steps: {
            $(
                let $depth: u32 = $index;
                if $depth == $width {
                    break 'steps;
                }
                $step
            )*
            for $depth in 8..$width $step
        }
    };
}

/// One of two probabilities that have been loaded ahead. They are widened in different ways, or else
/// the compiler would choose an address and load afterwards.
#[inline(always)]
fn child(bit: bool, zero: u16, one: u16) -> u32 {
    select_unpredictable(bit, i32::from(one.cast_signed()).cast_unsigned(), zero.into())
}

impl FastDecoder<'_, '_> {
    /// One decision, on which the rule will branch anyway.
    #[inline(always)]
    pub(super) fn branch(&mut self, context: usize) -> Option<bool> {
        let slot = self.probabilities.get_mut(context)?;
        let probability = u32::from(*slot);
        let lower = bound(self.range, probability);
        if self.code < lower {
            (self.range, *slot) = (lower, adapted(probability, false));
            normalise!(self);
            Some(false)
        } else {
            (self.range, self.code) = (self.range - lower, self.code - lower);
            *slot = adapted(probability, true);
            normalise!(self);
            Some(true)
        }
    }

    #[inline(always)]
    pub(super) fn tree(&mut self, base: usize, width: u32) -> Option<u32> {
        let tree = self.probabilities.get_mut(base..)?.get_mut(..1 << width)?;
        let (mut node, mut probability) = (1_usize, u32::from(*tree.get(1)?));
        unrolled!(width, |depth| {
            // Both children are loaded while the decision is made.
            let is_last = depth + 1 == width;
            let (zero, one) =
                if is_last { (0, 0) } else { (*tree.get(2 * node)?, *tree.get(2 * node + 1)?) };
            let bit = narrow!(self, probability);
            *tree.get_mut(node)? = adapted(probability, bit);
            node = 2 * node + usize::from(bit);
            probability = child(bit, zero, one);
            normalise!(self);
        });
        Some(node as u32 - (1 << width))
    }

    #[inline(always)]
    pub(super) fn predicted_tree(
        &mut self,
        base: usize,
        width: u32,
        predicted: u32,
    ) -> Option<u32> {
        let (size, predicted) = (1_usize << width, predicted as usize);
        let trees = self.probabilities.get_mut(base..)?.get_mut(..3 * size)?;
        // Where the tree for a right prediction so far starts.
        let tree_at = |depth: u32| size + (predicted << (depth + 1) & size);
        // `right` is all ones for as long as the prediction has been right.
        let (mut node, mut at, mut right) = (1, tree_at(0) + 1, usize::MAX);
        let mut probability = u32::from(*trees.get(at)?);
        unrolled!(width, |depth| {
            let after_one = right & (predicted >> (width - 1 - depth) & 1).wrapping_neg();
            let (after_zero, next) = (right ^ after_one, tree_at(depth + 1));
            let (zero, one) = if depth + 1 == width {
                (0, 0)
            } else {
                (
                    *trees.get((after_zero & next) + 2 * node)?,
                    *trees.get((after_one & next) + 2 * node + 1)?,
                )
            };
            let bit = narrow!(self, probability);
            *trees.get_mut(at)? = adapted(probability, bit);
            node = 2 * node + usize::from(bit);
            right = select_unpredictable(bit, after_one, after_zero);
            (at, probability) = ((right & next) + node, child(bit, zero, one));
            normalise!(self);
        });
        Some((node - size) as u32)
    }

    #[inline(always)]
    pub(super) fn number(
        &mut self,
        width: u32,
        context: &impl Fn(u32, u32) -> usize,
    ) -> Option<u32> {
        let mut node = 1;
        unrolled!(width, |depth| {
            let slot = self.probabilities.get_mut(context(node, depth))?;
            let bit = narrow!(self, u32::from(*slot));
            (*slot, node) = (adapted((*slot).into(), bit), 2 * node + u32::from(bit));
            normalise!(self);
        });
        Some(node - (1 << width))
    }

    #[inline(always)]
    pub(super) fn direct(&mut self, width: u32) -> Option<u32> {
        let mut bits = 0;
        for _ in 0..width {
            self.range /= 2;
            let (above, is_below) = self.code.overflowing_sub(self.range);
            self.code = select_unpredictable(is_below, self.code, above);
            bits = 2 * bits + u32::from(!is_below);
            (self.code < self.range).then_some(())?;
            normalise!(self);
        }
        Some(bits)
    }
}
