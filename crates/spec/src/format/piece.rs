//! What a rule can put into the output, with `yield piece;`.

use alloc::{boxed::Box, sync::Arc, vec, vec::Vec};

use super::event::Origin;
use super::fast::FastOutput;
use super::fast_writing::GivenOutput;
use super::journal::Keep;
use super::output::Outlet;
use super::reading::Effort;
use crate::backref::BackRef;
use crate::backref::window::Horizon;
use crate::reason::{FALSE_STARTS, OUT_OF_RANGE};
use crate::{Reason, Violation, ensure};

/// What `yield` takes: see [the table of pieces](super#pieces).
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be put into the output",
    note = "a piece is a `BackRef`, a `u8`, a `&[u8]`, or what `run`, `excerpt`, `chunks` or `window` returns",
    note = "a rule or `literals(n)` is a field: write `name: yield relation;`"
)]
pub trait Piece: Sized + sealed::Piece {
    /// Checks it against the limits, and appends it, or gives what is still to be appended.
    #[doc(hidden)]
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation>;

    #[doc(hidden)]
    #[inline(always)]
    fn put_fast(self, _: &mut FastOutput<'_>) -> Option<()> {
        None
    }

    /// Moves on by its length.
    #[doc(hidden)]
    #[inline(always)]
    fn pass(self, _: &mut GivenOutput<'_>) -> Option<()> {
        None
    }
}

mod sealed {
    pub trait Piece {}
    impl Piece for super::BackRef {}
    impl Piece for u8 {}
    impl Piece for &[u8] {}
    impl Piece for super::Run {}
    impl Piece for super::Excerpt<'_> {}
    impl<I> Piece for super::Chunks<I> {}
    impl Piece for super::NewWindow {}
    impl Piece for super::Checked {}
    impl Piece for super::Hazard {}
    impl Piece for super::Announcement {}
    impl<P> Piece for Option<P> {}
}

pub struct Target<'a, 'w> {
    pub(super) output: &'a mut Outlet<'w>,
    pub(super) effort: Option<&'a mut Effort>,
    /// How many bytes of input the field or group before it took.
    pub(super) input_bytes: u64,
    /// Where the latest field starts.
    pub(super) bit: u64,
}

/// Output that may be too much to make at once.
#[derive(Clone)]
pub struct Pending {
    left: u64,
    source: Source,
}

#[derive(Clone)]
enum Source {
    Match(BackRef),
    Run(u8),
    /// With what is left of the latest chunk.
    Chunks(Box<dyn ChunkSource>, vec::IntoIter<u8>),
}

trait ChunkSource: Iterator<Item = Vec<u8>> + Send + Sync {
    fn boxed(&self) -> Box<dyn ChunkSource>;
}

impl<I: Iterator<Item = Vec<u8>> + Keep> ChunkSource for I {
    fn boxed(&self) -> Box<dyn ChunkSource> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn ChunkSource> {
    fn clone(&self) -> Self {
        (**self).boxed()
    }
}

impl Pending {
    fn of(left: u64, source: Source, output: &Outlet<'_>) -> Result<Option<Self>, Violation> {
        output.admit(left).map(|()| Some(Self { left, source }))
    }

    pub(super) fn is_done(&self) -> bool {
        self.left == 0
    }

    /// Appends about `room` bytes of it, and says where they come from.
    pub(super) fn advance(&mut self, output: &mut Outlet<'_>, room: u64) -> Origin {
        let count = self.left.min(room).min(u32::MAX.into());
        self.left -= count;
        match &mut self.source {
            Source::Match(whole) => {
                output.window.push_match(BackRef { length: count as u32, ..*whole });
                Origin::Match(*whole)
            }
            Source::Run(byte) => {
                output.window.push_run(*byte, count as usize);
                Origin::Run
            }
            Source::Chunks(chunks, rest) => {
                if rest.len() == 0 {
                    let Some(chunk) = chunks.next() else {
                        self.left = 0;
                        return Origin::Computed;
                    };
                    *rest = chunk.into_iter();
                }
                let taken = rest.len().min(count as usize);
                output.window.push_bytes(&rest.as_slice()[..taken]);
                if taken == rest.len() {
                    *rest = Vec::new().into_iter();
                } else if taken > 0 {
                    rest.nth(taken - 1);
                }
                self.left += count - taken as u64;
                Origin::Computed
            }
        }
    }
}

impl Piece for BackRef {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        to.output.window.admit(self.distance)?;
        Pending::of(self.length.into(), Source::Match(self), to.output)
    }

    #[inline(always)]
    fn put_fast(self, output: &mut FastOutput<'_>) -> Option<()> {
        output.copy(self.length as usize, self.distance as usize)
    }

    #[inline(always)]
    fn pass(self, output: &mut GivenOutput<'_>) -> Option<()> {
        output.admits(self.distance).then_some(())?;
        output.advance(self.length)
    }
}

impl Piece for &[u8] {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        to.output.admit(self.len() as u64)?;
        to.output.window.push_bytes(self);
        Ok(None)
    }

    #[inline(always)]
    fn put_fast(self, output: &mut FastOutput<'_>) -> Option<()> {
        output.bytes(self, self.len())
    }

    #[inline(always)]
    fn pass(self, output: &mut GivenOutput<'_>) -> Option<()> {
        output.advance(self.len().try_into().ok()?)
    }
}

impl Piece for u8 {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        [self].as_slice().put(to)
    }

    #[inline(always)]
    fn put_fast(self, output: &mut FastOutput<'_>) -> Option<()> {
        output.byte(self)
    }

    #[inline(always)]
    fn pass(self, output: &mut GivenOutput<'_>) -> Option<()> {
        output.advance(1)
    }
}

impl<P: Piece> Piece for Option<P> {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        self.map_or(Ok(None), |piece| piece.put(to))
    }

    #[inline(always)]
    fn put_fast(self, output: &mut FastOutput<'_>) -> Option<()> {
        match self {
            Some(piece) => piece.put_fast(output),
            None => Some(()),
        }
    }

    #[inline(always)]
    fn pass(self, output: &mut GivenOutput<'_>) -> Option<()> {
        match self {
            Some(piece) => piece.pass(output),
            None => Some(()),
        }
    }
}

/// The piece that is one byte, `count` times.
#[inline(always)]
pub fn run(byte: u8, count: u32) -> impl Piece {
    Run { byte, count }
}

pub struct Run {
    byte: u8,
    count: u32,
}

impl Piece for Run {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        Pending::of(self.count.into(), Source::Run(self.byte), to.output)
    }

    #[inline(always)]
    fn put_fast(self, output: &mut FastOutput<'_>) -> Option<()> {
        output.run(self.byte, self.count as usize)
    }

    #[inline(always)]
    fn pass(self, output: &mut GivenOutput<'_>) -> Option<()> {
        output.advance(self.count)
    }
}

/// The piece that is `count` bytes of `source`, from the index `start` on. For a few bytes it is
/// faster than a slice of them. Any past the end of `source` are the violation `out-of-range`.
#[inline(always)]
pub fn excerpt(source: &[u8], start: usize, count: usize) -> impl Piece {
    Excerpt { source, start, count }
}

pub struct Excerpt<'a> {
    source: &'a [u8],
    start: usize,
    count: usize,
}

impl Piece for Excerpt<'_> {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        let rest = self.source.get(self.start..).unwrap_or_default();
        let too_many = || OUT_OF_RANGE.with("bytes", self.count).with("maximum", rest.len());
        rest.get(..self.count).ok_or_else(too_many)?.put(to)
    }

    #[inline(always)]
    fn put_fast(self, output: &mut FastOutput<'_>) -> Option<()> {
        output.bytes(self.source.get(self.start..)?, self.count)
    }

    #[inline(always)]
    fn pass(self, output: &mut GivenOutput<'_>) -> Option<()> {
        self.source.get(self.start..self.start.wrapping_add(self.count))?.pass(output)
    }
}

/// The piece that is the first `len` bytes of `chunks`. Each chunk is made when there is room for it,
/// so a transformed block need not fit in memory.
pub fn chunks(len: u64, chunks: impl Iterator<Item = Vec<u8>> + Keep) -> impl Piece {
    Chunks { len, chunks }
}

pub struct Chunks<I> {
    len: u64,
    chunks: I,
}

impl<I: Iterator<Item = Vec<u8>> + Keep> Piece for Chunks<I> {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        Pending::of(
            self.len,
            Source::Chunks(Box::new(self.chunks), Vec::new().into_iter()),
            to.output,
        )
    }
}

/// The piece that starts a new window. Matches after it reach none of the output before it, and at
/// most `size` bytes back, so a decoder keeps no more. Without one, they reach all the output.
pub fn window(size: u64) -> NewWindow {
    NewWindow(Horizon::new(0, size, None))
}

/// See [`window`].
#[derive(Clone, Debug)]
pub struct NewWindow(Horizon);

impl NewWindow {
    /// Has these bytes come before the output.
    #[must_use]
    pub fn after(mut self, dictionary: &Arc<[u8]>) -> Self {
        self.0.dictionary = (!dictionary.is_empty()).then(|| dictionary.clone());
        self
    }

    /// The same as in Zstandard: all of them are in reach, whatever their distance, for as long as the
    /// output is no larger than the window.
    #[must_use]
    pub fn after_all_of(mut self, dictionary: &Arc<[u8]>) -> Self {
        self.0.is_lenient = true;
        self.after(dictionary)
    }
}

impl Piece for NewWindow {
    fn put(mut self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        self.0.start = to.output.len();
        to.output.window.set_horizon(self.0);
        Ok(None)
    }
}

/// The piece that says that a checksum has vouched for the output so far. Until then, a reader does
/// not get the last byte that was [hashed](super::Producer::hashed), and recovery calls it unchecked.
#[derive(Clone, Copy, Debug)]
pub struct Checked;

impl Piece for Checked {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        to.output.mark_checked();
        Ok(None)
    }
}

/// The piece that announces work which few bits can cause, such as undoing a sort: as much as it takes
/// to decode `bytes` bytes. After many false starts, recovery refuses a part whose work is out of
/// proportion to the field or group before this step. Nothing else heeds it.
pub fn effort(bytes: u64) -> impl Piece {
    Announcement(bytes)
}

pub struct Announcement(u64);

impl Piece for Announcement {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        if let Some(effort) = to.effort {
            ensure(self.0 <= effort.max_ratio.saturating_mul(to.input_bytes.max(1)), || {
                FALSE_STARTS
            })?;
            effort.spent = effort.spent.saturating_add(self.0);
        }
        Ok(None)
    }
}

/// Notes a *hazard* if `is_met`: the latest field is valid, but a widely used decoder refuses it. `check`
/// warns of it, and a trial does not hold it against a decoder. Say in the text of `kind` who refuses it.
#[inline(always)]
pub fn hazard(is_met: bool, kind: Reason) -> impl Piece {
    is_met.then_some(Hazard(kind))
}

pub struct Hazard(Reason);

impl Piece for Hazard {
    fn put(self, to: Target<'_, '_>) -> Result<Option<Pending>, Violation> {
        to.output.hazards.add(self.0, 1, &[to.bit]);
        Ok(None)
    }
}
