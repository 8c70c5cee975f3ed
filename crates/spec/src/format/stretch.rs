//! Literals that an encoder need not copy into its tree.

use alloc::{boxed::Box, vec::Vec};

use super::fast::{Cpu, Fast};
use super::fast_writing::FastWriting;
use super::literals::{Literals, literals};
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::reason::NO_ENCODING;
use crate::{Rng, Violation, ensure};

/// [`literals`] whose value is a [`Stretch`]. Use it in a token, so that an encoder allocates nothing there.
///
/// ```
/// use relflate_spec::format::*;
///
/// let two = WholeFile::new(stretch(2), BitOrder::LsbFirst);
/// assert_eq!(two.decide_all(b"ab")?.bytes(), Some(&b"ab"[..]));
/// assert_eq!(two.emit_bytes(&b"cd".to_vec().into())?, b"cd");
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn stretch(count: u64) -> impl Producer<Value = Stretch, Meaning = ()> + Copy {
    StretchOf(count)
}

/// Some literals. In a tree that was read, it holds them. In an encoder's it may only count them, for they
/// are the next bytes of the input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stretch {
    len: usize,
    #[allow(clippy::box_collection, reason = "it keeps an encoder's items small")]
    bytes: Option<Box<Vec<u8>>>,
}

impl Stretch {
    /// The next `len` bytes of an encoder's input. Only an [`Emitter`](super::Emitter) can write it.
    #[inline(always)]
    pub fn given(len: usize) -> Self {
        Self { len, bytes: None }
    }

    /// How many they are.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The literals, unless it only counts them.
    #[inline]
    pub fn bytes(&self) -> Option<&[u8]> {
        self.bytes.as_ref().map(|bytes| &bytes[..]).or(self.is_empty().then_some(&[]))
    }
}

impl From<Vec<u8>> for Stretch {
    #[inline]
    fn from(bytes: Vec<u8>) -> Self {
        Self { len: bytes.len(), bytes: (!bytes.is_empty()).then(|| bytes.into()) }
    }
}

#[derive(Clone, Copy)]
struct StretchOf(u64);

impl StretchOf {
    #[inline(always)]
    fn literals(self) -> Literals {
        literals(self.0)
    }
}

impl Producer for StretchOf {
    type Value = Stretch;
    type Meaning = ();

    const HAS_FAST_PATH: bool = true;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt> {
        Ok((self.literals().read(reading, cpu)?.0.into(), ()))
    }

    #[inline(always)]
    fn read_fast(&self, fast: &mut Fast<'_, '_>) -> Option<Both<Self>> {
        self.literals().read_fast(fast).map(|_| (Stretch::default(), ()))
    }

    fn write(&self, run: &Stretch, out: &mut Writing<'_>, _: impl Cpu) -> Result<(), Violation> {
        let start = out.position();
        let refusal =
            || NO_ENCODING.with("literals", run.len).with("expected", self.0).offset_by(start);
        ensure(run.len as u64 == self.0, refusal)?;
        let ahead = out.output.window.ahead().unwrap_or_default();
        let past_the_end = || {
            NO_ENCODING.with("literals", run.len).with("input left", ahead.len()).offset_by(start)
        };
        let bytes = run.bytes().or(ahead.get(..run.len)).ok_or_else(past_the_end)?;
        out.write_bytes(bytes);
        self.literals().put(bytes, start, out)
    }

    #[inline(always)]
    fn write_fast(&self, run: &Stretch, out: &mut FastWriting<'_, '_>) -> Option<()> {
        (run.len as u64 == self.0).then_some(())?;
        out.bits.bytes(out.output.ahead()?, run.len)?;
        // The room that they have fitted in is small.
        out.output.advance(run.len as u32)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        Some((self.literals().draw(rng, out)?.0.into(), ()))
    }
}
