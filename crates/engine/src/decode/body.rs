//! Decodes one block of tokens after another: compiles their tables, and picks the loop.

use alloc::boxed::Box;
use core::ptr;

use relflate_spec::block::Codings;

use super::folded::{Folded, IDLE_DISTANCE};
use super::kernel::{self, Exit, Place};
use super::tables::{Alphabets, Tables};
use crate::cpu::Cpu;

/// How many bits of a block repay the building of its folded table.
const FOLD_PAYOFF_BITS: u64 = 8 * 2048;

/// The first folded table costs more, for its memory is cold or not even allocated.
const MIN_FOLDED_FILE_BITS: u64 = 8 * 5000;

#[derive(Clone)]
pub(super) struct BodyDecoder {
    pub cpu: Cpu,
    /// The tables of the current block.
    tables: Option<Compiled>,
    /// Those of the latest block of the other kind, so that fixed tables outlast dynamic ones.
    spare: Option<Compiled>,
    folded: Option<Box<Folded>>,
    is_folded: bool,
    /// The bits of tokens so far, in this block and in the file.
    block_bits: u64,
    file_bits: u64,
    /// A block's length is unknown until it ends, so the one before it has to vouch for it.
    expects_long_block: bool,
}

#[derive(Clone)]
struct Compiled {
    tables: Box<Tables>,
    fixed: Option<&'static Codings>,
}

impl BodyDecoder {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            tables: None,
            spare: None,
            folded: None,
            is_folded: false,
            block_bits: 0,
            file_bits: 0,
            expects_long_block: true,
        }
    }

    pub fn reset(&mut self) {
        (self.expects_long_block, self.file_bits) = (true, 0);
    }

    /// Starts a block. If `fixed` is given, it is the same as `codings`.
    #[inline]
    pub fn begin(
        &mut self,
        codings: &Codings,
        fixed: Option<&'static Codings>,
        alphabets: Alphabets,
    ) {
        self.block_bits = 0;
        if self.tables.as_ref().is_some_and(|held| held.fixed.is_some() != fixed.is_some()) {
            core::mem::swap(&mut self.tables, &mut self.spare);
            self.is_folded = false;
        }
        let is_compiled = self.tables.as_ref().is_some_and(|held| {
            held.fixed.zip(fixed).is_some_and(|(held, wanted)| ptr::eq(held, wanted))
                && held.tables.alphabets.window == alphabets.window
        });
        if !is_compiled {
            self.compile(codings.clone(), fixed, alphabets);
        }
    }

    fn compile(&mut self, codings: Codings, fixed: Option<&'static Codings>, alphabets: Alphabets) {
        let held = match &mut self.tables {
            Some(held) => {
                (held.tables.codings, held.tables.alphabets, held.fixed) =
                    (codings, alphabets, fixed);
                held
            }
            none => {
                none.insert(Compiled { tables: Box::new(Tables::new(codings, alphabets)), fixed })
            }
        };
        self.cpu.run(
            #[inline(always)]
            || held.tables.compile(),
        );
        self.is_folded = false;
    }

    /// The codings of the current block.
    pub fn codings(&self) -> Option<&Codings> {
        self.tables.as_ref().map(|held| &held.tables.codings)
    }

    /// How many bits the current block takes, if it is empty and starts at `bit`.
    #[inline(always)]
    pub fn empty_block(&self, input: &[u8], bit: u64) -> Option<u32> {
        kernel::end_at(&self.tables.as_ref()?.tables, input, bit)
    }

    /// Decodes as far as the tables reach. All of `out[..place.out]` is history.
    #[inline]
    pub fn run(&mut self, input: &[u8], out: &mut [u8], place: &mut Place) -> Exit {
        let Some(Compiled { tables, .. }) = &self.tables else { return Exit::Unsettled };
        let start = place.bit;
        let ahead = input.len() as u64 * 8 - start;
        let exit = 'run: {
            if tables.is_mostly_runs() {
                break 'run run_plain::<true>(self.cpu, tables, input, out, place);
            }
            let can_fold = ahead + self.block_bits >= FOLD_PAYOFF_BITS
                && ahead + self.file_bits >= MIN_FOLDED_FILE_BITS;
            if !can_fold {
                break 'run run_plain::<false>(self.cpu, tables, input, out, place);
            }
            if !self.is_folded && !self.expects_long_block {
                let trial_end = start + FOLD_PAYOFF_BITS.saturating_sub(self.block_bits);
                let trial = &input[..trial_end.div_ceil(8) as usize];
                match run_plain::<false>(self.cpu, tables, trial, out, place) {
                    Exit::Starved => {}
                    exit => break 'run exit,
                }
            }
            if place.out < IDLE_DISTANCE {
                // The folded loop needs some history to read, even for literals.
                let room = out.len().min(2 * IDLE_DISTANCE);
                match run_plain::<false>(self.cpu, tables, input, &mut out[..room], place) {
                    Exit::Full(_) if place.out >= IDLE_DISTANCE => {}
                    Exit::Full(_) => {
                        break 'run run_plain::<false>(self.cpu, tables, input, out, place);
                    }
                    exit => break 'run exit,
                }
            }
            let folded = self.folded.get_or_insert_with(|| Box::new(Folded::new()));
            if !core::mem::replace(&mut self.is_folded, true) {
                fold(self.cpu, folded, tables);
            }
            run_folded(self.cpu, tables, folded, input, out, place)
        };
        self.block_bits += place.bit - start;
        self.file_bits += place.bit - start;
        if exit == Exit::End {
            self.expects_long_block = self.block_bits >= FOLD_PAYOFF_BITS;
        }
        exit
    }
}

fn fold(cpu: Cpu, folded: &mut Folded, tables: &Tables) {
    cpu.run(
        #[inline(always)]
        || folded.compile(tables),
    );
}

fn run_plain<const RUNS: bool>(
    cpu: Cpu,
    tables: &Tables,
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) -> Exit {
    cpu.run(
        #[inline(always)]
        move || {
            kernel::plain::<RUNS>(tables, input, out, place);
            kernel::careful(tables, input, out, place)
        },
    )
}

fn run_folded(
    cpu: Cpu,
    tables: &Tables,
    folded: &Folded,
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) -> Exit {
    if folded.has_copies {
        cpu.run(
            #[inline(always)]
            || kernel::folded::<true>(tables, folded, input, out, place),
        );
    } else {
        cpu.run(
            #[inline(always)]
            || kernel::folded::<false>(tables, folded, input, out, place),
        );
    }
    run_plain::<false>(cpu, tables, input, out, place)
}
