//! Decodes one block of tokens after another: compiles their tables, and picks the loop.

use alloc::boxed::Box;
use core::ptr;

use relflate_spec::block::{BlockFormat, Codings, Skimmed};

use super::cell::Cell;
use super::copy::CHUNK;
use super::folded::{Folded, IDLE_DISTANCE};
use super::forecast::Copying;
use super::kernel::{self, Exit, FOLDED_MARGIN, PLAIN_MARGIN, Place, Room, WIDE_MARGIN};
use super::tables::{Alphabets, Tables};
use crate::cpu::Cpu;

/// How many bits of a block repay the building of its folded table.
const FOLD_PAYOFF_BITS: u64 = 8 * 3000;

/// A block that has ended after this many was full of short codewords, as a rule, so the next one will
/// have enough tokens.
const VOUCHING_BITS: u64 = 8 * 2048;

/// The first folded table costs more, for its memory is cold or not even allocated.
const FIRST_FOLD_BITS: u64 = 8 * 5000;

/// Once a block is under way, it is decoded so far past the goal, for each start of a loop takes time.
const MAX_LEAD_BYTES: u64 = 2 << 10;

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
    /// The loops for marked cells. A pointer, so that only programs that use them compile them.
    decode_marked: Option<Decode>,
}

type Decode = fn(&mut BodyDecoder, &[u8], &mut Room<'_>, &mut Place) -> Exit;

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
            decode_marked: None,
        }
    }

    /// Without this, the relation decodes all marked cells.
    #[cfg(feature = "std")]
    #[inline]
    pub fn allow_marks(&mut self) {
        self.decode_marked = Some(Self::decode::<{ Cell::Marked.size() }>);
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

    /// Decodes as far as the tables reach, or until the output has passed `goal`. All of
    /// `out[..place.out]` is history.
    #[inline]
    pub fn run(
        &mut self,
        input: &[u8],
        (out, cell): (&mut [u8], Cell),
        goal: usize,
        place: &mut Place,
    ) -> Exit {
        let (start, lead) = (place.bit, self.block_bits.min(MAX_LEAD_BYTES) as usize);
        let mut room = Room { out, goal, lead };
        let exit = match (cell, self.decode_marked) {
            (Cell::Byte, _) => self.decode::<{ Cell::Byte.size() }>(input, &mut room, place),
            (Cell::Marked, Some(decode)) => decode(self, input, &mut room, place),
            (Cell::Marked, None) => Exit::Unsettled,
        };
        self.block_bits += place.bit - start;
        self.all_bits += place.bit - start;
        if exit == Exit::End {
            self.expects_long_block = self.block_bits >= VOUCHING_BITS;
        }
        exit
    }

    /// The plain loop finishes whatever the folded one leaves, or is not worth starting for.
    #[inline(always)]
    fn decode<const CELL: usize>(
        &mut self,
        input: &[u8],
        room: &mut Room<'_>,
        place: &mut Place,
    ) -> Exit {
        let Some(Compiled { tables, .. }) = &self.tables else { return Exit::Unsettled };
        if tables.is_mostly_runs() {
            return run_plain::<CELL, true>(self.cpu, tables, input, room, place);
        }
        // A byte of output seldom takes more than a byte of input.
        let ahead = (input.len() - (place.bit / 8) as usize).min(room.goal - place.out);
        if self.may_fold(8 * ahead as u64) {
            if let Some(exit) = self.lead_in::<CELL>(tables, input, room, place) {
                return exit;
            }
            if place.out >= CELL * IDLE_DISTANCE && self.folding == Folding::Open {
                self.folding = fold(tables, &mut self.folded);
            }
            if let (Folding::Done(copying), Some(folded)) = (self.folding, &self.folded) {
                run_folded::<CELL>(self.cpu, (tables, folded, copying), input, room, place);
            }
        }
        run_plain::<CELL, false>(self.cpu, tables, input, room, place)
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
        room: &mut Room<'_>,
        place: &mut Place,
    ) -> Option<Exit> {
        if self.folding == Folding::Open && !self.expects_long_block {
            let end = place.bit + FOLD_PAYOFF_BITS.saturating_sub(self.block_bits);
            let input = &input[..input.len().min(end.div_ceil(8) as usize)];
            let exit = run_plain::<CELL, false>(self.cpu, tables, input, room, place);
            if exit != Exit::Starved {
                return Some(exit);
            }
        }
        let goal = CELL * IDLE_DISTANCE;
        if place.out >= goal || goal >= room.goal {
            return None;
        }
        let start = &mut Room { out: room.out, goal, lead: 0 };
        Some(run_plain::<CELL, false>(self.cpu, tables, input, start, place))
            .filter(|&exit| exit != Exit::Served)
    }
}

#[inline(never)]
fn fold(tables: &Tables, folded: &mut Option<Box<Folded>>) -> Folding {
    let Some(copying) = Copying::for_block(tables) else { return Folding::Declined };
    let folded = folded.get_or_insert_with(|| Box::new(Folded::new()));
    folded.compile(tables, copying.shape());
    Folding::Done(copying)
}

#[inline(always)]
fn run_plain<const CELL: usize, const RUNS: bool>(
    cpu: Cpu,
    tables: &Tables,
    input: &[u8],
    room: &mut Room<'_>,
    place: &mut Place,
) -> Exit {
    let out = room.with_margin(CELL * PLAIN_MARGIN);
    cpu.run_knowing(
        #[inline(always)]
        |cpu| kernel::plain::<CELL, RUNS>((cpu, tables), input, out, place),
    );
    run_careful::<CELL>(cpu, tables, input, room, place)
}

#[inline(always)]
fn run_careful<const CELL: usize>(
    cpu: Cpu,
    tables: &Tables,
    input: &[u8],
    room: &mut Room<'_>,
    place: &mut Place,
) -> Exit {
    cpu.run_knowing(
        #[inline(always)]
        |cpu| kernel::careful::<CELL>((cpu, tables), input, room, place),
    )
}

#[inline(never)]
fn run_folded<const CELL: usize>(
    cpu: Cpu,
    (tables, folded, copying): (&Tables, &Folded, Copying),
    input: &[u8],
    room: &mut Room<'_>,
    place: &mut Place,
) {
    let is_wide = matches!(copying, Copying::TwoChunks | Copying::ThreeChunks);
    let out = room.with_margin(CELL * if is_wide { WIDE_MARGIN } else { FOLDED_MARGIN });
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
