//! The seeded source of randomness behind `sample`.

use crate::{Writer, bits::low_mask};

/// How many draws one attempt at a sample may throw away. It ends the search in an empty relation.
const RETRIES_PER_ATTEMPT: u32 = 200_000;

/// A run of bytes up to this long is drawn at any size.
const SMALL_RUN_BYTES: usize = 64;

/// The longest run beyond the size. A length field of 32 bits must not make a sample take gigabytes.
const MAX_RUN_BYTES: usize = 1 << 17;

/// How many items a repetition may ever run past the length that it aimed for.
const MAX_SURPLUS: u64 = 1 << 16;

/// How many items, or bytes, a repetition may run over at any size.
const SMALL_SURPLUS: u64 = 1 << 10;

/// After this many repetitions in a row were given up, the next may run twice as far over.
const OVERRUNS_PER_DOUBLING: u32 = 4;

/// A small seeded generator (SplitMix64) that favours the corners of a range.
///
/// The same seed gives the same samples on every platform, within one version of this crate.
///
/// ```
/// use relflate_spec::Rng;
///
/// let mut rng = Rng::new(7);
/// assert!(rng.below(6) < 6);
/// assert_eq!(Rng::new(1).next_u64(), Rng::new(1).next_u64());
/// ```
#[derive(Clone, Debug)]
pub struct Rng {
    state: u64,
    size: usize,
    retries: u32,
    long_run: LongRun,
    /// How many repetitions were given up since the enclosing draws began.
    overruns: u32,
}

/// Some samples may hold one run of bytes that is beyond their size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LongRun {
    Refused,
    Allowed,
    Taken(usize),
}

impl Rng {
    /// A generator of size 1,000.
    pub fn new(seed: u64) -> Self {
        let (retries, long_run) = (RETRIES_PER_ATTEMPT, LongRun::Allowed);
        Self { state: seed, size: 1000, retries, long_run, overruns: 0 }
    }

    /// Sets about how many bytes a sample may reach before its repetitions try to end. Some
    /// samples also hold one longer run of bytes, of up to 128 KiB.
    #[must_use]
    pub fn with_size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// See [`Rng::with_size`].
    pub fn size(&self) -> usize {
        self.size
    }

    /// 64 uniform bits.
    pub fn next_u64(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    /// A uniform number below `bound`, or 0 if `bound` is 0.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.next_u64()) * bound as u128) >> 64) as usize
    }

    /// True once in `n` times.
    pub fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    /// A number from 0 to `max`: often one of the two ends, and small as often as large.
    pub fn up_to(&mut self, max: u64) -> u64 {
        let bits = 64 - max.leading_zeros() as usize;
        let ceiling = match self.below(8) {
            0 => return 0,
            1 => return max,
            2..=4 => max.min(low_mask(1 + self.below(bits) as u32)),
            _ => max,
        };
        ((u128::from(self.next_u64()) * (u128::from(ceiling) + 1)) >> 64) as u64
    }

    /// How many items a repetition that starts here should aim for.
    pub(crate) fn item_count(&mut self, out: &Writer) -> usize {
        self.up_to(self.bytes_left(out)) as usize
    }

    pub(crate) fn bytes_left(&self, out: &Writer) -> u64 {
        if self.retries < RETRIES_PER_ATTEMPT / 2 {
            // Ending takes retries too, so a sample that comes hard wraps up early.
            return 0;
        }
        self.allowed_bytes().saturating_sub(out.position() / 8)
    }

    /// How many bytes the sample is past its size.
    pub(crate) fn excess(&self, out: &Writer) -> u64 {
        (out.position() / 8).saturating_sub(self.allowed_bytes())
    }

    fn allowed_bytes(&self) -> u64 {
        let uncounted = if let LongRun::Taken(bytes) = self.long_run { bytes } else { 0 };
        self.size.saturating_add(uncounted) as u64
    }

    /// Whether to give up a repetition that has run over by so many items and bytes.
    ///
    /// Mostly a count or total was drawn huge, and drawing it again is the cure. But the format may
    /// demand that much, so patience grows each time.
    pub(crate) fn gives_up(&mut self, items: usize, bytes: u64) -> bool {
        if items as u64 > MAX_SURPLUS {
            // The work counts as retries, or an endless repetition would be tried for hours.
            self.retries = self.retries.saturating_sub(MAX_SURPLUS as u32);
            return true;
        }
        let factor = 2_u64.saturating_pow(self.overruns / OVERRUNS_PER_DOUBLING);
        let patience = (self.size as u64).max(SMALL_SURPLUS).saturating_mul(factor);
        let is_over = patience < MAX_SURPLUS && bytes.max(items as u64) > patience;
        self.overruns += u32::from(is_over);
        is_over
    }

    /// Whether the sample may take a run of this many bytes. One beyond the size is not counted
    /// against it, so that there is something after it, such as a match from far back.
    pub(crate) fn take_run(&mut self, bytes: usize) -> bool {
        if bytes <= self.size.max(SMALL_RUN_BYTES) {
            return true;
        }
        let is_taken = self.long_run == LongRun::Allowed && bytes <= MAX_RUN_BYTES;
        if is_taken {
            self.long_run = LongRun::Taken(bytes);
        }
        is_taken
    }

    /// Runs one sample with fresh retries. Those of an enclosing sample are kept for it.
    ///
    /// An attempt may run into a dead end, or the relation may have no value of this size. So it is
    /// followed by others, each larger.
    pub(crate) fn sample<T>(
        &mut self,
        out: &mut Writer,
        mut draw: impl FnMut(&mut Self, &mut Writer) -> Option<T>,
    ) -> Option<T> {
        let Self { size, retries, long_run, overruns, .. } = *self;
        let start = out.position();
        let drawn = [0, 0, 1 << 8, 1 << 11, 1 << 14, MAX_RUN_BYTES].into_iter().find_map(|least| {
            (self.size, self.retries) = (size.max(least), RETRIES_PER_ATTEMPT);
            // The larger the size, the likelier, up to one sample in four.
            let is_allowed = self.below(4096) < self.size.min(1024);
            self.long_run = if is_allowed { LongRun::Allowed } else { LongRun::Refused };
            out.truncate(start);
            draw(self, out)
        });
        *self = Self { state: self.state, size, retries, long_run, overruns };
        drawn
    }

    /// Draws until `draw` succeeds, taking back the bits of each failure.
    pub(crate) fn retry<T>(
        &mut self,
        tries: u32,
        out: &mut Writer,
        mut draw: impl FnMut(&mut Self, &mut Writer) -> Option<T>,
    ) -> Option<T> {
        let (start, long_run, overruns) = (out.position(), self.long_run, self.overruns);
        for _ in 0..tries {
            let state = self.state;
            if let Some(value) = draw(self, out) {
                self.overruns = overruns;
                return Some(value);
            }
            out.truncate(start);
            self.long_run = long_run;
            self.retries = self.retries.checked_sub(1)?;
            if self.state == state {
                // Chance had no part in it, so it would fail again.
                break;
            }
        }
        None
    }
}
