//! The fast reading: the same rules on registers, with no positions, no violations and no journal.
//! Whatever it cannot do at once gives `None`, and the careful reading takes that item over.

use super::output::Output;
use super::range::FastDecoder;
use crate::backref::copy::{self, CHUNK};
use crate::backref::window::{Behind, Split};
use crate::bits::FastCursor;

/// Compiles a loop for the instructions that a machine has. `relflate_engine` has one that asks the
/// CPU, which takes `unsafe`.
pub trait Cpu: Copy + Send + Sync + 'static {
    /// Whether the loops that it compiles are inside a range coder.
    #[doc(hidden)]
    const IS_RANGE_CODED: bool = false;

    /// Whether repetitions also get a fast loop for writing, which only an encoder repays.
    #[doc(hidden)]
    const WRITES_FAST: bool = false;

    /// Calls `work`, in a function of its own.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;
}

/// The [`Cpu`] with only the instructions of the build's target.
#[derive(Clone, Copy, Debug, Default)]
pub struct Portable;

impl Cpu for Portable {
    #[inline(never)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

pub struct Fast<'a, 'b> {
    pub(super) input: FastCursor<'a>,
    pub(super) output: FastOutput<'b>,
    /// Inside a range coder, `input` is empty, and this has the bytes.
    pub(super) coder: Option<FastDecoder<'a, 'b>>,
}

impl Fast<'_, '_> {
    #[inline(always)]
    pub(super) fn start_item(&mut self, is_tight: bool) -> Option<()> {
        (self.input.is_tight, self.output.is_tight, self.output.has_grown) =
            (is_tight, is_tight, false);
        self.input.start_item()
    }
}

/// It may write past `at`, up to the end of `bytes`. Nothing in it calls a function, for a call anywhere
/// in a loop pushes the loop's variables out of their registers.
pub struct FastOutput<'a> {
    bytes: &'a mut [u8],
    pub(super) at: usize,
    /// The last index at which a whole chunk fits.
    last: usize,
    older: &'a [u8],
    max_distance: usize,
    /// How much output there is for a rule to see, less `at`. It may wrap.
    before: u64,
    /// The index at which a stated length is reached.
    stated_end: usize,
    /// Whether it is known to have grown since its item started.
    pub(super) has_grown: bool,
    is_tight: bool,
}

/// How much output rules see, and how much more a `length_of` has stated.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub seen: u64,
    pub due: u64,
}

/// Short runs are copied in pieces of so many bytes. Wider loads would more often wait for stores.
const SHORT: usize = 16;
const WORD: usize = 8;
/// So many bytes from nearby are copied one by one.
const FEW_BYTES: usize = 8;
/// Longer runs are worth a call.
const LONG: usize = 16 * CHUNK;
/// So often a short period is stored as it stands, rather than widened first.
const FEW_PERIODS: usize = 8;

impl<'a> FastOutput<'a> {
    #[inline(always)]
    pub(super) fn new(
        Split { bytes, at, older, max_distance }: Split<'a>,
        Counts { seen, due }: Counts,
    ) -> Option<Self> {
        let before = seen.wrapping_sub(at as u64);
        let stated_end = at.saturating_add(due.try_into().unwrap_or(usize::MAX));
        let last = bytes.len().checked_sub(CHUNK)?;
        Some(Self {
            bytes,
            at,
            last,
            older,
            max_distance,
            before,
            stated_end,
            has_grown: false,
            is_tight: false,
        })
    }

    #[inline(always)]
    pub(super) fn view(&self) -> Output<'_> {
        let (at, older, max_distance) = (self.at, self.older, self.max_distance);
        let behind = Behind { bytes: self.bytes, at, older, max_distance };
        Output { len: self.before.wrapping_add(at as u64), behind, has_failed: None }
    }

    /// Whether it is short of its stated length.
    #[inline(always)]
    pub(super) fn is_short(&self) -> bool {
        self.at < self.stated_end
    }

    /// Appends the first `count` bytes of `source`. What follows them there makes it faster.
    #[inline(always)]
    pub(super) fn bytes(&mut self, source: &[u8], count: usize) -> Option<()> {
        if self.is_tight && self.at > self.last {
            return None;
        }
        let room = self.bytes.get_mut(self.at..)?;
        if self.is_tight {
            let Some(piece) = source.first_chunk::<SHORT>() else {
                // A source may be all but used up long before its last item.
                core::hint::cold_path();
                return (count == 0).then_some(());
            };
            room[..SHORT].copy_from_slice(piece);
            if count > SHORT {
                core::hint::cold_path();
                let mut done = SHORT;
                while done < count {
                    let chunk: [u8; CHUNK] =
                        *source.get(done..)?.first_chunk().filter(|_| count <= LONG)?;
                    *room.get_mut(done..)?.first_chunk_mut()? = chunk;
                    done += CHUNK;
                }
            }
        } else {
            match (room.first_chunk_mut::<{ 2 * CHUNK }>(), source.first_chunk()) {
                (Some(room), Some(&chunk)) if count <= 2 * CHUNK => *room = chunk,
                _ => room.get_mut(..count)?.copy_from_slice(source.get(..count)?),
            }
        }
        self.advance(count)
    }

    #[inline(always)]
    pub(super) fn byte(&mut self, byte: u8) -> Option<()> {
        *self.bytes.get_mut(self.at)? = byte;
        self.advance(1)
    }

    #[inline(always)]
    pub(super) fn run(&mut self, byte: u8, count: usize) -> Option<()> {
        self.bytes.get_mut(self.at..)?.get_mut(..count)?.fill(byte);
        self.advance(count)
    }

    #[inline(always)]
    pub(super) fn copy(&mut self, length: usize, distance: usize) -> Option<()> {
        let at = self.at;
        if self.is_tight && at > self.last || length == 0 {
            return None;
        }
        if distance > self.max_distance {
            return None;
        }
        let from = at.checked_sub(distance);
        if self.is_tight {
            self.copy_without_call(from?, length, distance)?;
        } else {
            match from.filter(|_| at <= self.last) {
                Some(from) if length <= FEW_BYTES && (1..SHORT).contains(&distance) => {
                    copy_singly(self.bytes, from, at)
                }
                Some(from) if length <= SHORT && distance >= length => {
                    let piece: [u8; SHORT] = *self.bytes[from..].first_chunk()?;
                    *self.bytes[at..].first_chunk_mut()? = piece;
                }
                Some(_) if distance > 0 && length <= self.last - at => {
                    copy::long(self.bytes, at, length, distance)
                }
                _ => rare_copy(self.bytes, self.older, at, length, distance)?,
            }
        }
        self.advance(length)
    }

    #[inline(always)]
    fn copy_without_call(&mut self, from: usize, length: usize, distance: usize) -> Option<()> {
        let at = self.at;
        if distance >= SHORT {
            copy_twice::<SHORT>(self.bytes, from, at);
            if length > CHUNK {
                core::hint::cold_path();
                (length <= LONG && length <= self.last - at).then_some(())?;
                let mut done = CHUNK;
                while done < length {
                    copy_twice::<SHORT>(self.bytes, from + done, at + done);
                    done += CHUNK;
                }
            }
            return Some(());
        }
        core::hint::cold_path();
        if length <= FEW_BYTES && distance > 0 {
            copy_singly(self.bytes, from, at);
            return Some(());
        }
        if distance >= WORD && length <= 2 * WORD {
            copy_twice::<WORD>(self.bytes, from, at);
            return Some(());
        }
        (length <= FEW_PERIODS * distance).then_some(())?;
        let (period, mut done): ([u8; SHORT], _) = (*self.bytes[from..].first_chunk()?, 0);
        while done < length {
            *self.bytes.get_mut(at + done..)?.first_chunk_mut()? = period;
            done += distance;
        }
        Some(())
    }

    #[inline(always)]
    fn advance(&mut self, count: usize) -> Option<()> {
        self.at += count;
        self.has_grown |= count > 0;
        Some(())
    }
}

/// Copies `N` bytes, and then the next `N`, which may be some of those just written.
#[inline(always)]
fn copy_twice<const N: usize>(bytes: &mut [u8], from: usize, to: usize) {
    for offset in [0, N] {
        let mut piece = [0; N];
        piece.copy_from_slice(&bytes[from..][..CHUNK][offset..][..N]);
        bytes[to..][..CHUNK][offset..][..N].copy_from_slice(&piece);
    }
}

/// A wide load would have to wait until the latest narrow stores have reached the cache.
#[inline(always)]
fn copy_singly(bytes: &mut [u8], from: usize, to: usize) {
    let cells = core::cell::Cell::from_mut(bytes).as_slice_of_cells();
    for (to, from) in cells[to..][..FEW_BYTES].iter().zip(&cells[from..][..FEW_BYTES]) {
        to.set(from.get());
    }
}

/// A match that starts before `bytes`, or ends near their end.
#[cold]
#[inline(never)]
fn rare_copy(
    bytes: &mut [u8],
    older: &[u8],
    at: usize,
    length: usize,
    distance: usize,
) -> Option<()> {
    let room = bytes.get_mut(at..).filter(|_| distance > 0)?.get_mut(..length)?;
    let older = &older[older.len().checked_sub(distance.saturating_sub(at))?..];
    let count = length.min(older.len());
    room[..count].copy_from_slice(&older[..count]);
    if count < length {
        copy::exactly(bytes, at + count, length - count, distance);
    }
    Some(())
}
