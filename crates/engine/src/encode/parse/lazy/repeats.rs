//! Long repeats that a walk does not get to.
//!
//! In data with a small vocabulary, such as flags or rows of an image, every word has occurred just
//! before, while the repeat that matters lies farther back.

use crate::encode::parse::chains::Match;
use crate::encode::parse::index::Heads;
use crate::encode::parse::text::Frame;

/// How many bytes the table goes by.
const CONTEXT: usize = 32;

/// A match this long is no accident.
const LONG: usize = 128;

/// The bytes by which a far match must be longer. In such data, each is worth about a bit.
pub(super) const MIN_GAIN: usize = 8;

#[derive(Clone)]
pub(super) struct Repeats {
    /// Only positions where a match starts are entered. In a repeat, the same ones come up again.
    heads: Heads<u16>,
    /// The distance of the latest long match, which is likely to go on after a break.
    /// There is none until the table is first used in a chunk.
    latest: Option<usize>,
}

impl Repeats {
    pub fn new(bits: u32) -> Self {
        Self { heads: Heads::new(8, bits), latest: None }
    }

    pub fn forget(&mut self) {
        self.latest = None;
    }

    /// The function that enters a position, and gives the longest of its match and some farther ones.
    #[inline(always)]
    pub fn finder(&mut self, frame: Frame<'_>) -> impl FnMut(usize, Match) -> Match {
        let Self { heads, latest } = self;
        let latest = latest.get_or_insert_with(|| {
            heads.clear(usize::MAX);
            1
        });
        let mut swap = heads.swapper();
        #[inline(always)]
        move |at, mut best| {
            let words = frame.view::<CONTEXT>(at).as_chunks().0.iter();
            let context = words.fold(0, |sum: u64, &word| {
                sum.rotate_left(13).wrapping_add(u64::from_le_bytes(word))
            });
            let own = (frame.origin + at) as u16;
            // Where a repeat's source was edited, the source of that may be whole.
            for distance in [*latest, 2 * *latest, own.wrapping_sub(swap(context, own)).into()] {
                if distance.wrapping_sub(1) < frame.window.min(at) {
                    let length = frame.common(at, distance);
                    if length >= best.length + MIN_GAIN {
                        best = Match { length, distance };
                    }
                }
            }
            if best.length >= LONG && (*latest < LONG || !best.distance.is_multiple_of(*latest)) {
                *latest = best.distance;
            }
            best
        }
    }
}
