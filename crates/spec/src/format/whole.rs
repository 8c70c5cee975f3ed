//! A producer with its tree: as a whole file, or as a plain relation.

use alloc::vec::Vec;

use super::fast::{Cpu, Portable};
use super::output::Outlet;
use super::producer::Producer;
use super::reading::{Halt, Reading, Run, Scope};
use super::settings::{DEFAULT_MAX_WINDOW, Settings};
use super::writing::Writing;
use crate::backref::window::Buffer;
use crate::combinator::TRIES;
use crate::pull::Supply;
use crate::reason::{NO_ENCODING, TRAILING_GARBAGE};
use crate::trace::Trace;
use crate::{BitOrder, Cursor, Decide, Relation, Rng, Stop, Violation, Writer, ensure};

/// No sample stands for more output.
const MAX_SAMPLE_OUTPUT: u64 = 16 << 20;

/// A producer as the relation between a lossless tree and all the bytes of a file. It holds the whole
/// output. The file may end with a part of a byte, whose other bits are then no part of the tree.
#[derive(Clone, Debug)]
pub struct WholeFile<P, C = Portable> {
    pub(super) rules: P,
    pub(super) cpu: C,
    pub(super) packing: BitOrder,
    pub(super) max_output: u64,
    pub(super) max_window: u64,
}

/// What a file comes to. See [`WholeFile::resolve`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resolved<V> {
    /// Its tree, or its first fault.
    pub tree: Result<V, Violation>,
    /// All its output, or all that is handed out before that fault.
    pub output: Vec<u8>,
}

/// A valid file. See [`WholeFile::sample`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sample<V> {
    /// Its tree.
    pub tree: V,
    /// Its bytes.
    pub file: Vec<u8>,
    /// What it stands for.
    pub output: Vec<u8>,
}

impl<P: Producer> WholeFile<P> {
    /// A file whose bits are packed like this, with the limits of the default [`Settings`].
    pub fn new(rules: P, packing: BitOrder) -> Self {
        let (max_output, max_window) = (u64::MAX, DEFAULT_MAX_WINDOW);
        Self { rules, cpu: Portable, packing, max_output, max_window }
    }

    /// Has `cpu` compile the loops of its decoder.
    pub fn on<C: Cpu>(self, cpu: C) -> WholeFile<P, C> {
        let Self { rules, packing, max_output, max_window, .. } = self;
        WholeFile { rules, cpu, packing, max_output, max_window }
    }
}

impl<P: Producer, C: Cpu> WholeFile<P, C> {
    /// Takes the two limits of `settings`.
    #[must_use]
    pub fn limited_by(self, settings: &Settings) -> Self {
        Self { max_output: settings.max_output, max_window: settings.max_window, ..self }
    }

    /// How its bits are packed into bytes.
    pub fn packing(&self) -> BitOrder {
        self.packing
    }

    fn outlet(&self, max_output: u64) -> Outlet<'static> {
        Outlet::new(Buffer::Own(Vec::new()), self.max_output.min(max_output), self.max_window)
    }

    /// Reads `file` with a tree, item by item. This is the reading that every decoder has to agree with.
    pub fn resolve(&self, file: &[u8]) -> Resolved<P::Value> {
        self.resolve_up_to(file, u64::MAX)
    }

    pub(super) fn resolve_up_to(&self, file: &[u8], max_output: u64) -> Resolved<P::Value> {
        self.resolve_traced(file, max_output, None)
    }

    pub(super) fn resolve_traced(
        &self,
        file: &[u8],
        max_output: u64,
        trace: Option<&Trace>,
    ) -> Resolved<P::Value> {
        let mut run = Run::new(self.outlet(max_output), true);
        let input = Cursor::new(file, self.packing);
        let input = trace.map_or(input, |trace| input.traced(trace));
        let mut reading = Reading { input, run: &mut run, scope: Scope::new(true, false) };
        let answer = self.rules.read(&mut reading, self.cpu).map_err(Halt::into_stop);
        let end = reading.input.position().div_ceil(8);
        let tree = answer.map_err(Violation::from).and_then(|(tree, _)| {
            ensure(end == file.len() as u64, || garbage_at(end)).map(|()| tree)
        });
        let released = run.output.released() as usize;
        let mut output = run.output.window.into_bytes();
        output.truncate(released);
        Resolved { tree, output }
    }

    /// The tree of `file`.
    pub fn decide_all(&self, file: &[u8]) -> Result<P::Value, Violation> {
        self.resolve(file).tree
    }

    /// The file that `tree` is of. Sizes and checksums that the tree does not hold are worked out.
    pub fn emit_bytes(&self, tree: &P::Value) -> Result<Vec<u8>, Violation> {
        let mut out = Writing::new(Writer::new(self.packing), self.outlet(u64::MAX));
        out.whole(|out| self.rules.write(tree, out, Portable).map(|_| fill_byte(out)))?;
        Ok(out.bits.into_bytes())
    }

    /// Draws a valid file, rare corners included. `None` if it finds none.
    pub fn sample(&self, rng: &mut Rng) -> Option<Sample<P::Value>> {
        let draw = |rng: &mut Rng| {
            rng.sample(&mut Writer::default(), |rng, _| {
                let mut out = Writing::new(
                    Writer::new(self.packing),
                    self.outlet(MAX_SAMPLE_OUTPUT.max(rng.size() as u64)),
                );
                let tree = draw_closed(&self.rules, rng, &mut out, fill_byte)?;
                Some(Sample {
                    tree,
                    file: out.bits.into_bytes(),
                    output: out.output.window.into_bytes(),
                })
            })
        };
        // A file with no output tests little, so it gets up to two more chances.
        let mut sample = draw(rng)?;
        for _ in 0..2 {
            if sample.output.is_empty() {
                sample = draw(rng).filter(|other| !other.output.is_empty()).unwrap_or(sample);
            }
        }
        Some(sample)
    }
}

pub(super) fn garbage_at(byte: u64) -> Violation {
    Violation::from(TRAILING_GARBAGE).offset_by(8 * byte)
}

/// A reader sees these bits when it looks ahead.
fn fill_byte(out: &mut Writing<'_>) {
    let (spare, packing) = (out.position().wrapping_neg() % 8, out.packing());
    out.write_bits(0, spare as u32, packing);
}

fn draw_closed<P: Producer>(
    rules: &P,
    rng: &mut Rng,
    out: &mut Writing<'_>,
    close: fn(&mut Writing<'_>),
) -> Option<P::Value> {
    out.retry(TRIES, rng, |rng, out| {
        let drawn = out.whole(|out| {
            let tree = rules.draw(rng, out).ok_or(NO_ENCODING)?.0;
            close(out);
            Ok(tree)
        });
        drawn.ok()
    })
}

/// See [`Producer::syntax`].
#[derive(Clone, Copy, Debug)]
pub struct Syntax<P>(pub(super) P);

fn counted() -> Outlet<'static> {
    Outlet::new(Buffer::Absent, u64::MAX, u64::MAX)
}

/// Has `write` go on where `bits` stands.
fn writing<T>(bits: &mut Writer, write: impl FnOnce(&mut Writing<'_>) -> T) -> T {
    let mut out = Writing::new(core::mem::take(bits), counted());
    let result = write(&mut out);
    *bits = out.bits;
    result
}

impl<P: Producer> Decide for Syntax<P> {
    type Value = P::Value;

    fn read(&self, input: &mut Cursor<'_>) -> Result<P::Value, Stop> {
        let run = &mut Run::new(counted(), true);
        let mut reading = Reading { input: *input, run, scope: Scope::new(false, false) };
        let (tree, _) = self.0.read(&mut reading, Portable).map_err(Halt::into_stop)?;
        input.catch_up(&reading.input);
        Ok(tree)
    }

    fn pull(&self, supply: &mut dyn Supply) -> Result<P::Value, Stop> {
        let run = &mut Run::new(counted(), true);
        loop {
            run.journal.rewind();
            let mut reading =
                Reading { input: supply.cursor(), run, scope: Scope::new(false, true) };
            let answer = self.0.read(&mut reading, Portable).map_err(Halt::into_stop);
            supply.move_to(reading.input.position());
            let Err(Stop::Incomplete(mut want)) = answer else { return Ok(answer?.0) };
            if !supply.wait(&mut want) {
                return Err(want.into());
            }
        }
    }
}

impl<P: Producer> Relation for Syntax<P> {
    fn write(&self, tree: &P::Value, bits: &mut Writer) -> Result<(), Violation> {
        writing(bits, |out| out.whole(|out| self.0.write(tree, out, Portable).map(drop)))
    }

    fn draw(&self, rng: &mut Rng, bits: &mut Writer) -> Option<P::Value> {
        writing(bits, |out| draw_closed(&self.0, rng, out, |_| ()))
    }
}
