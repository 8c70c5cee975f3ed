//! Runs of bytes that go to the output, or nowhere, as they arrive.

use alloc::{borrow::Cow, vec::Vec};

use super::event::Origin;
use super::fast::{Cpu, Fast};
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::combinator::{Content, bytes, rest_bytes};
use crate::trace::{self, SHOWN_BYTES};
use crate::{Relation, Rng, Violation};

/// `count` bytes that are output as they stand. The count may come from the input, for nothing is
/// allocated before they come.
#[inline(always)]
pub fn literals(count: u64) -> Literals {
    Literals { count: Count::Exactly(count), is_output: true }
}

/// [`literals`] up to the end of the region, or else of the file.
pub fn rest_literals() -> Literals {
    Literals { count: Count::ToEnd, is_output: true }
}

/// [`literals`] until the output has the length that the innermost `length_of` has stated.
#[inline(always)]
pub fn literals_to_length() -> Literals {
    Literals { count: Count::ToLength, is_output: true }
}

/// `count` bytes that are no part of the output. Only a tree keeps them.
pub fn skipped(count: u64) -> Literals {
    Literals { count: Count::Exactly(count), is_output: false }
}

/// See [`literals`], [`rest_literals`] and [`skipped`].
#[derive(Clone, Copy, Debug)]
pub struct Literals {
    count: Count,
    is_output: bool,
}

#[derive(Clone, Copy, Debug)]
enum Count {
    Exactly(u64),
    ToEnd,
    ToLength,
}

#[derive(Clone, Default)]
struct Progress {
    start: u64,
    done: u64,
    /// All the bytes for a tree, and the first few for a trace.
    bytes: Vec<u8>,
}

impl Literals {
    #[inline(always)]
    fn fixed(self) -> Option<u64> {
        if let Count::Exactly(count) = self.count { Some(count) } else { None }
    }

    fn read_on(self, reading: &mut Reading<'_, '_>, so_far: &mut Progress) -> Result<(), Halt> {
        loop {
            let arrived = reading.input.remaining() / 8;
            let left = match self.count {
                Count::Exactly(count) => count - so_far.done,
                Count::ToEnd if reading.scope.is_closed => arrived,
                Count::ToEnd => arrived + 1,
                Count::ToLength => reading.run.output.stated_end - reading.run.output.len(),
            };
            if left == 0 {
                return Ok(());
            }
            if arrived == 0 {
                return Err(Halt::NeedsInput(reading.input.wanting(8)));
            }
            let (output_len, mut count) = (reading.run.output.len(), left.min(arrived));
            if self.is_output {
                // A run is refused whole if its length is known, and else at the byte that is too many.
                let admitted =
                    reading.run.output.admit(if let Count::ToEnd = self.count { 1 } else { left });
                admitted.map_err(|fault| fault.offset_by(so_far.start))?;
                count = count.min(reading.room()?).min(reading.run.output.end() - output_len);
            }
            let run: Cow<'_, [u8]> = reading.input.read_bytes(count as usize)?;
            let wanted = match (reading.run.keeps_tree, reading.input.trace()) {
                (true, _) => run.len(),
                (false, Some(_)) => run.len().min(SHOWN_BYTES - so_far.bytes.len()),
                (false, None) => 0,
            };
            so_far.bytes.extend_from_slice(&run[..wanted]);
            so_far.done += count;
            if self.is_output {
                reading.run.output.window.push_bytes(&run);
                reading.show_output(output_len, Origin::Literal);
            }
        }
    }

    pub(super) fn put(
        self,
        run: &[u8],
        start: u64,
        out: &mut Writing<'_>,
    ) -> Result<(), Violation> {
        if self.is_output {
            out.output.admit(run.len() as u64).map_err(|fault| fault.offset_by(start))?;
            out.output.window.push_bytes(run);
        }
        match self.count {
            Count::Exactly(_) => {}
            Count::ToEnd => out.claim(super::more(), false),
            Count::ToLength => out.claim(super::more_output(), false),
        }
        Ok(())
    }
}

impl Producer for Literals {
    type Value = Vec<u8>;
    type Meaning = ();

    const HAS_FAST_PATH: bool = true;

    fn read(&self, reading: &mut Reading<'_, '_>, _: impl Cpu) -> Result<Both<Self>, Halt> {
        reading.resumable(
            |reading| Progress { start: reading.input.position(), ..Progress::default() },
            |reading, so_far| {
                self.read_on(reading, so_far)?;
                let shown = &so_far.bytes[..so_far.bytes.len().min(SHOWN_BYTES)];
                reading.note(|| trace::Event::Bytes(shown.to_vec(), so_far.done as usize));
                let bytes = core::mem::take(&mut so_far.bytes);
                Ok((if reading.run.keeps_tree { bytes } else { Vec::new() }, ()))
            },
        )
    }

    #[inline(always)]
    fn read_fast(&self, fast: &mut Fast<'_, '_>) -> Option<Both<Self>> {
        let (count, rest) = (usize::try_from(self.fixed()?).ok()?, fast.input.aligned_bytes()?);
        if self.is_output {
            fast.output.bytes(rest, count)?;
        }
        fast.input.note_move(count > 0);
        fast.input.move_to(rest.get(count..)?, 0).map(|()| (Vec::new(), ()))
    }

    fn write(&self, run: &Vec<u8>, out: &mut Writing<'_>, _: impl Cpu) -> Result<(), Violation> {
        let (start, count) = (out.position(), self.fixed().unwrap_or(run.len() as u64));
        bytes(count.try_into().unwrap_or(usize::MAX)).write(run, out)?;
        self.put(run, start, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        let start = out.position();
        let run = match self.fixed() {
            Some(count) => bytes(count.try_into().ok()?).draw(rng, out)?,
            None => rest_bytes().into_relation().draw(rng, out)?,
        };
        self.put(&run, start, out).ok().map(|()| (run, ()))
    }
}
