//! Output that passes through a function on its way out, such as a filter of xz.

use alloc::vec::Vec;

use super::event::Origin;
use super::fast::{Cpu, Portable};
use super::journal::Keep;
use super::output::Outlet;
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading, Scope};
use super::writing::Writing;
use crate::backref::window::{Buffer, Horizon};
use crate::reason::NO_ENCODING;
use crate::{Rng, Violation};

/// The rules run so far ahead of the transform, so that it finds their output in the cache.
const STEP: u64 = 32 << 10;

/// A function from one stream of bytes to another, for [`Producer::transformed`].
///
/// What it has given at any time must depend only on the bytes that it has got, and not on how they
/// were cut. The law kit's `check_format` tests that.
///
/// ```
/// use relflate_spec::format::*;
///
/// /// Each byte is the difference from the one before.
/// #[derive(Clone)]
/// struct Delta(u8);
///
/// impl Transform for Delta {
///     fn apply(&mut self, input: &[u8], output: &mut Vec<u8>) -> usize {
///         for byte in input {
///             self.0 = self.0.wrapping_add(*byte);
///             output.push(self.0);
///         }
///         input.len()
///     }
/// }
///
/// let rules = WholeFile::new(rest_literals().transformed(Some(Delta(0))), BitOrder::LsbFirst);
/// assert_eq!(rules.resolve(b"a\x01\x01").output, b"abc");
/// ```
pub trait Transform: Keep {
    /// Takes some first bytes of `input`, says how many, and appends what they come to. It is called
    /// again with the rest for as long as it takes any, so it can keep each call's output small. What it
    /// leaves is offered again with more.
    fn apply(&mut self, input: &[u8], output: &mut Vec<u8>) -> usize;

    /// Appends what is due at the end, where `rest` was never taken. By default that is `rest` itself.
    fn finish(&mut self, rest: &[u8], output: &mut Vec<u8>) {
        output.extend_from_slice(rest);
    }
}

/// See [`Producer::transformed`].
#[derive(Clone, Copy, Debug)]
pub struct Transformed<P, T> {
    inner: P,
    transform: Option<T>,
}

/// The rules' own output, and how far it has been passed on.
#[derive(Clone)]
struct Pipe<T> {
    source: Outlet<'static>,
    taken: u64,
    transform: T,
    /// Empty between calls.
    made: Vec<u8>,
}

impl<T: Transform> Pipe<T> {
    fn new(transform: &T, target: &mut Outlet<'_>) -> Self {
        target.window.set_horizon(Horizon::new(target.len(), 0, None));
        let source = Outlet::new(Buffer::Own(Vec::new()), u64::MAX, target.limits().1);
        Self { source, taken: 0, transform: transform.clone(), made: Vec::new() }
    }

    /// Passes on a piece, and says whether there was one.
    fn advance(&mut self, target: &mut Outlet<'_>) -> Result<bool, Violation> {
        let waiting = self.source.window.part(self.taken..self.source.released());
        let count = self.transform.apply(waiting, &mut self.made).min(waiting.len());
        self.taken += count as u64;
        self.deliver(target).map(|()| count > 0)
    }

    fn finish(&mut self, target: &mut Outlet<'_>) -> Result<(), Violation> {
        self.transform.finish(self.source.since(self.taken), &mut self.made);
        self.deliver(target)?;
        target.window.set_horizon(Horizon::new(target.len(), 0, None));
        Ok(())
    }

    /// The pieces depend on how the input is cut, so a limit is filled to its last byte.
    fn deliver(&mut self, target: &mut Outlet<'_>) -> Result<(), Violation> {
        let (count, room) = (self.made.len() as u64, target.end().saturating_sub(target.len()));
        target.window.push_bytes(&self.made[..count.min(room) as usize]);
        self.made.clear();
        target.admit(count.saturating_sub(room))
    }

    /// Runs `work` with the rules' own output in the place of `output`.
    fn exchanged<'w, H, R>(
        &mut self,
        holder: &mut H,
        output: impl Fn(&mut H) -> &mut Outlet<'w>,
        work: impl FnOnce(&mut H) -> R,
    ) -> R {
        let source = core::mem::replace(&mut self.source, Outlet::new(Buffer::Absent, 0, 0));
        let target = core::mem::replace(output(holder), source);
        let result = work(holder);
        self.source = core::mem::replace(output(holder), target).into_owned();
        result
    }
}

#[derive(Clone)]
struct Progress<T, B> {
    pipe: Pipe<T>,
    start: u64,
    /// How the rules have ended. It waits until their output has been passed on.
    outcome: Option<Result<B, Violation>>,
}

impl<P: Producer, T: Transform> Transformed<P, T> {
    pub(super) fn new(inner: P, transform: Option<T>) -> Self {
        Self { inner, transform }
    }

    fn read_on(
        &self,
        reading: &mut Reading<'_, '_>,
        Progress { pipe, start, outcome }: &mut Progress<T, Both<P>>,
        cpu: impl Cpu,
    ) -> Result<Both<P>, Halt> {
        let (records, mut wanting) = (reading.run.journal.passed(), None);
        let pass_on =
            |reading: &mut Reading<'_, '_>,
             step: &mut dyn FnMut(&mut Outlet<'_>) -> Result<bool, Violation>| {
                let (len, result) = (reading.run.output.len(), step(&mut reading.run.output));
                reading.show_late_output(len, Origin::Computed);
                result.map_err(|fault| fault.offset_by(*start))
            };
        loop {
            while pass_on(reading, &mut |target| pipe.advance(target))? {
                reading.room()?;
            }
            if let Some(outcome) = outcome.take() {
                let both = outcome?;
                pass_on(reading, &mut |target| pipe.finish(target).map(|()| true))?;
                reading.run.journal.truncate(records);
                return Ok(both);
            }
            if let Some(want) = wanting {
                return Err(Halt::NeedsInput(want));
            }
            // The rules pause at short steps in every reading, so that limits on the output bound them.
            pipe.source.window.make_room(pipe.taken);
            let step = if reading.scope.observer.is_some() { 1 } else { STEP };
            let (scope, goal) = (reading.scope, reading.run.goal);
            reading.scope =
                Scope { can_resume: true, needs_input: true, is_transformed: true, ..scope };
            reading.run.goal = pipe.source.len() + step;
            reading.run.journal.rewind_to(records);
            let result = pipe.exchanged(
                reading,
                |reading| &mut reading.run.output,
                |reading| self.inner.read(reading, cpu),
            );
            (reading.scope, reading.run.goal) = (scope, goal);
            match result {
                Ok(both) => *outcome = Some(Ok(both)),
                Err(Halt::Fault(fault)) => *outcome = Some(Err(fault)),
                Err(Halt::NeedsInput(want)) => wanting = Some(want),
                Err(Halt::Pause) => {}
            }
        }
    }

    fn written<R>(
        &self,
        out: &mut Writing<'_>,
        write: impl FnOnce(&mut Writing<'_>) -> Result<R, Violation>,
    ) -> Result<R, Violation> {
        let Some(transform) = &self.transform else { return write(out) };
        let (start, mut pipe) = (out.position(), Pipe::new(transform, &mut out.output));
        let result = pipe.exchanged(out, |out| &mut out.output, |out| out.without_length(write))?;
        let placed = |fault: Violation| fault.offset_by(start);
        while pipe.advance(&mut out.output).map_err(placed)? {}
        pipe.finish(&mut out.output).map_err(placed).map(|()| result)
    }
}

impl<P: Producer, T: Transform> Producer for Transformed<P, T> {
    type Value = P::Value;
    type Meaning = P::Meaning;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<P>, Halt> {
        let Some(transform) = &self.transform else { return self.inner.read(reading, cpu) };
        let records = reading.run.journal.passed();
        let result = reading.resumable(
            |reading| Progress {
                pipe: Pipe::new(transform, &mut reading.run.output),
                start: reading.input.position(),
                outcome: None,
            },
            |reading, so_far| self.read_on(reading, so_far, cpu),
        );
        if !reading.scope.can_resume {
            reading.run.journal.truncate(records);
        }
        result
    }

    fn write(
        &self,
        value: &P::Value,
        out: &mut Writing<'_>,
        _: impl Cpu,
    ) -> Result<P::Meaning, Violation> {
        self.written(out, |out| self.inner.write(value, out, Portable))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<P>> {
        self.written(out, |out| self.inner.draw(rng, out).ok_or_else(|| NO_ENCODING.into())).ok()
    }
}
