//! Decodes one block of tokens after another: compiles their tables, and picks the loop.

use alloc::boxed::Box;
use core::ptr;

use relflate_spec::block::{BlockFormat, Codings, Skimmed};

use super::cell::Cell;
use super::copy::CHUNK;
use super::folded::{Folded, IDLE_DISTANCE};
use super::forecast::Copying;
use super::kernel::{self, Exit, Place};
use super::tables::{Alphabets, Tables};
use crate::cpu::Cpu;

/// How many bits of a block repay the building of its folded table.
const FOLD_PAYOFF_BITS: u64 = 8 * 3000;

/// A block that has ended after this many was full of short codewords, as a rule, so the next one will
/// have enough tokens.
const VOUCHING_BITS: u64 = 8 * 2048;

/// The first folded table costs more, for its memory is cold or not even allocated.
const FIRST_FOLD_BITS: u64 = 8 * 5000;

#[derive(Clone)]
pub(super) struct BodyDecoder {
    pub cpu: Cpu,
    /// The tables of the current block.
    tables: Option<Compiled>,
    /// Those of the latest block of the other kind, so that fixed tables outlast dynamic ones.
    spare: Option<Compiled>,
    skimmed: Option<Skimmed>,
    folded: Option<Box<Folded>>,
    folding: Folding,
    /// The bits of tokens so far, in this block and in all.
    block_bits: u64,
    all_bits: u64,
    /// A block's length is unknown until it ends, so the one before it has to vouch for it.
    expects_long_block: bool,
}

/// Whether the current tables have a folded one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Folding {
    Open,
    Declined,
    Done(Copying),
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
            skimmed: None,
            folded: None,
            folding: Folding::Open,
            block_bits: 0,
            all_bits: 0,
            expects_long_block: true,
        }
    }

    pub fn reset(&mut self) {
        self.expects_long_block = true;
    }

    /// Starts a block. If `fixed` is given, it is the same as `codings`.
    #[inline]
    pub fn begin(
        &mut self,
        codings: &Codings,
        fixed: Option<&'static Codings>,
        alphabets: Alphabets,
    ) {
        self.turn_to(fixed.is_some());
        let is_compiled = self.tables.as_ref().is_some_and(|held| {
            held.fixed.zip(fixed).is_some_and(|(held, wanted)| ptr::eq(held, wanted))
                && held.tables.alphabets.window == alphabets.window
        });
        if !is_compiled {
            self.compile(&mut codings.clone(), fixed, alphabets);
        }
    }

    /// Starts the block whose header is at `bit`, if the format can skim that. Returns where the
    /// header ends, and whether the block is the last.
    #[inline(never)]
    pub fn begin_skimming(
        &mut self,
        format: &impl BlockFormat,
        input: &[u8],
        bit: u64,
        alphabets: Alphabets,
    ) -> Option<(u64, bool)> {
        let mut skimmed = self.skimmed.take().unwrap_or_default();
        let end = self.cpu.run(
            #[inline(always)]
            || format.skim(input, bit, &mut skimmed),
        );
        if end.is_some() {
            self.turn_to(false);
            self.compile(&mut skimmed.codings, None, alphabets);
        }
        end.zip(Some(self.skimmed.insert(skimmed).is_last))
    }

    #[inline(always)]
    fn turn_to(&mut self, is_fixed: bool) {
        self.block_bits = 0;
        if self.tables.as_ref().is_some_and(|held| held.fixed.is_some() != is_fixed) {
            core::mem::swap(&mut self.tables, &mut self.spare);
            self.folding = Folding::Open;
        }
    }

    /// Leaves the codings of the old tables in `codings`, for their memory.
    fn compile(
        &mut self,
        codings: &mut Codings,
        fixed: Option<&'static Codings>,
        alphabets: Alphabets,
    ) {
        let held = match &mut self.tables {
            Some(held) => {
                core::mem::swap(&mut held.tables.codings, codings);
                (held.tables.alphabets, held.fixed) = (alphabets, fixed);
                held
            }
            none => none.insert(Compiled {
                tables: Box::new(Tables::new(codings.clone(), alphabets)),
                fixed,
            }),
        };
        self.cpu.run(
            #[inline(always)]
            || held.tables.compile(),
        );
        self.folding = Folding::Open;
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
    pub fn run(&mut self, input: &[u8], (out, cell): (&mut [u8], Cell), place: &mut Place) -> Exit {
        let start = place.bit;
        let exit = match cell {
            Cell::Byte => self.decode::<{ Cell::Byte.size() }>(input, out, place),
            Cell::Marked => self.decode_marked(input, out, place),
        };
        self.block_bits += place.bit - start;
        self.all_bits += place.bit - start;
        if exit == Exit::End {
            self.expects_long_block = self.block_bits >= VOUCHING_BITS;
        }
        exit
    }

    #[inline(never)]
    fn decode_marked(&mut self, input: &[u8], out: &mut [u8], place: &mut Place) -> Exit {
        self.decode::<{ Cell::Marked.size() }>(input, out, place)
    }

    /// The plain loop finishes whatever the folded one leaves, or is not worth starting for.
    #[inline(always)]
    fn decode<const CELL: usize>(
        &mut self,
        input: &[u8],
        out: &mut [u8],
        place: &mut Place,
    ) -> Exit {
        let Some(Compiled { tables, .. }) = &self.tables else { return Exit::Unsettled };
        if tables.is_mostly_runs() {
            return run_plain::<CELL, true>(self.cpu, tables, input, out, place);
        }
        if self.may_fold(input.len() as u64 * 8 - place.bit) {
            if let Some(exit) = self.lead_in::<CELL>(tables, input, out, place) {
                return exit;
            }
            if place.out >= CELL * IDLE_DISTANCE && self.folding == Folding::Open {
                self.folding = fold(self.cpu, tables, &mut self.folded);
            }
            if let (Folding::Done(copying), Some(folded)) = (self.folding, &self.folded) {
                let run = if CELL == 1 { run_folded_bytes } else { run_folded::<CELL> };
                run(self.cpu, (tables, folded, copying), input, out, place);
            }
        }
        run_plain::<CELL, false>(self.cpu, tables, input, out, place)
    }

    /// Whether, with this many bits ahead, the block can be long enough for a folded table.
    fn may_fold(&self, ahead: u64) -> bool {
        ahead + self.block_bits >= FOLD_PAYOFF_BITS && ahead + self.all_bits >= FIRST_FOLD_BITS
    }

    /// Runs the plain loop until the block has shown its length, if that is in doubt, and until the
    /// empty copies of the folded loops have some history to read. The block may end before.
    fn lead_in<const CELL: usize>(
        &self,
        tables: &Tables,
        input: &[u8],
        out: &mut [u8],
        place: &mut Place,
    ) -> Option<Exit> {
        if self.folding == Folding::Open && !self.expects_long_block {
            let end = place.bit + FOLD_PAYOFF_BITS.saturating_sub(self.block_bits);
            let exit = run_plain::<CELL, false>(
                self.cpu,
                tables,
                &input[..end.div_ceil(8) as usize],
                out,
                place,
            );
            if exit != Exit::Starved {
                return Some(exit);
            }
        }
        // The first token that does not fit may be a long one, so the room may have to grow.
        let mut room = CELL * (IDLE_DISTANCE + 2 * CHUNK);
        while place.out < CELL * IDLE_DISTANCE && room < out.len() {
            match run_plain::<CELL, false>(self.cpu, tables, input, &mut out[..room], place) {
                Exit::Full(bytes) => room += bytes,
                exit => return Some(exit),
            }
        }
        None
    }
}

fn fold(cpu: Cpu, tables: &Tables, folded: &mut Option<Box<Folded>>) -> Folding {
    let Some(copying) = Copying::for_block(tables) else { return Folding::Declined };
    let folded = folded.get_or_insert_with(|| Box::new(Folded::new()));
    cpu.run(
        #[inline(always)]
        || folded.compile(tables, copying.shape()),
    );
    Folding::Done(copying)
}

fn run_plain<const CELL: usize, const RUNS: bool>(
    cpu: Cpu,
    tables: &Tables,
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) -> Exit {
    cpu.run_knowing(
        #[inline(always)]
        |cpu| kernel::plain::<CELL, RUNS>((cpu, tables), input, out, place),
    );
    cpu.run(
        #[inline(always)]
        || kernel::careful::<CELL>(tables, input, out, place),
    )
}

/// Not generic, so that these loops are compiled once and not in each caller.
#[inline(never)]
fn run_folded_bytes(
    cpu: Cpu,
    tables: (&Tables, &Folded, Copying),
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) {
    run_folded::<1>(cpu, tables, input, out, place);
}

fn run_folded<const CELL: usize>(
    cpu: Cpu,
    (tables, folded, copying): (&Tables, &Folded, Copying),
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) {
    macro_rules! run {
        ($kernel:expr) => {
            cpu.run_knowing(
                #[inline(always)]
                |cpu| $kernel((cpu, tables), folded, input, out, place),
            )
        };
    }
    match copying {
        Copying::None => run!(kernel::folded::<CELL, 0>),
        Copying::FourBytes => run!(kernel::folded::<CELL, 4>),
        Copying::EightBytes => run!(kernel::folded::<CELL, 8>),
        Copying::Chunk => run!(kernel::folded::<CELL, CHUNK>),
        Copying::TwoChunks => run!(kernel::wide::<CELL, 2>),
        Copying::ThreeChunks => run!(kernel::wide::<CELL, 3>),
    }
}
