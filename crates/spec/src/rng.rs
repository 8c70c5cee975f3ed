//! The seeded source of randomness behind `sample`.

use alloc::boxed::Box;

use crate::probe::Probe;
use crate::stack::StackBase;
use crate::steering::Steering;
use crate::style::{Place, Styling};
use crate::{Writer, bits::low_mask};

/// How many draws one attempt at a sample may throw away. It ends the search in an empty relation.
const RETRIES_PER_ATTEMPT: u32 = 200_000;

/// A draw that is thrown away counts once more for this much work. A unit of work is a random number,
/// a part that is begun, or so many bytes of input or of output.
const WORK_PER_RETRY: u64 = 64;
const BYTES_PER_WORK: u64 = 16;

/// One attempt may do this much work, and this much more for each byte of its size.
const MAX_WORK: (u64, u64) = (1 << 20, 1 << 7);

/// A draw of the law kit's sweep gets one part in so many of that.
const PROBED_SHARE: u64 = 32;

/// However costly, a draw is tried this often.
const MIN_TRIES: u32 = 4;

/// Beyond those tries, one part may waste this much work for each byte of the size.
const WASTE_PER_BYTE: u64 = 64;

/// A draw of no more work than this is made again, a few times, if it has passed by a new branch.
const STEERED_WORK: u64 = 1 << 8;

/// A run of bytes up to this long is drawn at any size.
const SMALL_RUN_BYTES: usize = 64;

/// The longest run beyond the size. A length field of 32 bits must not make a sample take gigabytes.
const MAX_RUN_BYTES: usize = 1 << 17;

/// For each attempt at a sample: its least size, and how many items or bytes a repetition may run
/// over. Mostly a count was drawn huge, and drawing it again is the cure; but a format may demand it.
const ATTEMPTS: [(usize, u64); 8] = [
    (0, 1 << 10),
    (0, 1 << 10),
    (0, 1 << 10),
    (0, 1 << 13),
    (1 << 8, 1 << 16),
    (1 << 11, 1 << 16),
    (1 << 14, 1 << 16),
    (MAX_RUN_BYTES, 1 << 16),
];

/// A small seeded generator (SplitMix64) that favours the corners of a range.
///
/// It remembers which branches its samples have taken, and steers later ones towards the others. So
/// draw many samples from one generator.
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
    patience: u64,
    /// How much this attempt has done, and may do.
    work: u64,
    max_work: u64,
    /// How many random numbers it has taken.
    numbers: u64,
    /// Whether it aims at the smallest value, for others have cost too much.
    is_frugal: bool,
    pub(crate) steering: Steering,
    pub(crate) stack: StackBase,
    pub(crate) probe: Option<Box<Probe>>,
    pub(crate) styling: Option<Box<Styling>>,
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
        let (patience, stack) = (ATTEMPTS[0].1, StackBase::UNSET);
        Self {
            state: seed,
            size: 1000,
            retries,
            long_run,
            patience,
            work: 0,
            max_work: u64::MAX,
            numbers: 0,
            is_frugal: false,
            steering: Steering::default(),
            stack,
            probe: None,
            styling: None,
        }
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
        (self.work, self.numbers) = (self.work + 1, self.numbers + 1);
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
    #[inline]
    pub fn one_in(&mut self, n: usize) -> bool {
        let drawn = self.below(n) == 0;
        if n > 1 { self.styled_choice(drawn) } else { drawn }
    }

    #[inline]
    pub(crate) fn reseed(&mut self, seed: u64) {
        self.state = seed;
    }

    /// A number from 0 to `max`: often one of the two ends, and small as often as large.
    ///
    /// The law kit takes each call for a field, and sweeps it.
    #[inline]
    pub fn up_to(&mut self, max: u64) -> u64 {
        self.above(0, max)
    }

    /// [`up_to`](Self::up_to) for a field that counts from `base`, whose sums have corners too.
    #[inline]
    pub(crate) fn above(&mut self, base: u64, max: u64) -> u64 {
        let drawn = self.cornered(max);
        base + self.swept(drawn, max, base)
    }

    /// [`below`](Self::below) for a field.
    #[inline]
    pub(crate) fn pick(&mut self, bound: usize) -> usize {
        let drawn = self.below(bound) as u64;
        self.swept(drawn, bound.saturating_sub(1) as u64, 0) as usize
    }

    #[inline]
    pub(crate) fn cornered(&mut self, max: u64) -> u64 {
        let bits = 64 - max.leading_zeros() as usize;
        let ceiling = match self.below(8) {
            1.. if self.is_frugal && self.below(4) > 0 => return 0,
            0 => return 0,
            1 => return max,
            2..=4 => max.min(low_mask(1 + self.below(bits) as u32)),
            _ => max,
        };
        self.uniform(ceiling)
    }

    #[inline]
    pub(crate) fn uniform(&mut self, max: u64) -> u64 {
        ((u128::from(self.next_u64()) * (u128::from(max) + 1)) >> 64) as u64
    }

    /// How many items a repetition that starts here should aim for.
    #[inline]
    pub(crate) fn item_count(&mut self, out: &Writer) -> usize {
        if let Some(count) = self.styled_count() {
            return count.min(self.bytes_left(out) as usize);
        }
        // An empty list tests little, so it is rarer than the other corners.
        match (self.cornered(self.bytes_left(out)), self.bytes_left(out)) {
            (0, 1..) if self.below(4) > 0 => 1,
            (count, _) => count as usize,
        }
    }

    pub(crate) fn bytes_left(&self, out: &Writer) -> u64 {
        if self.retries < RETRIES_PER_ATTEMPT / 2 || self.work > self.max_work / 2 || self.is_frugal
        {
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
    pub(crate) fn gives_up(&self, items: usize, bytes: u64) -> bool {
        bytes.max(items as u64) > self.patience.max(self.size as u64) || self.work > self.max_work
    }

    /// Whether a repetition of exactly this many items is worth beginning.
    pub(crate) fn affords(&mut self, items: usize) -> bool {
        !self.gives_up(items, 0) || self.take_run(items)
    }

    /// Whether a recursive part may go deeper still.
    pub(crate) fn may_nest(&self) -> bool {
        self.numbers < 8 * self.size.max(8) as u64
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
    /// followed by others, each larger. From the second on, a costly one is first followed by a frugal one.
    pub(crate) fn sample<T>(
        &mut self,
        out: &mut Writer,
        mut draw: impl FnMut(&mut Self, &mut Writer) -> Option<T>,
    ) -> Option<T> {
        let Self { size, retries, long_run, patience, work, max_work, numbers, is_frugal, .. } =
            *self;
        let (start, mark, bearing) = (out.position(), self.mark(), self.steering.bearing());
        let (mut spent, mut was_costly) = (0, false);
        let (place, mut failures) = (self.styling.as_ref().map(|styling| styling.place), 0);
        let later =
            ATTEMPTS.into_iter().flat_map(|attempt| [(attempt, false), (attempt, true)]).skip(2);
        let mut attempts = core::iter::once((ATTEMPTS[0], false)).chain(later);
        let drawn = attempts.find_map(|((least, patience), is_frugal)| {
            (was_costly || !is_frugal).then_some(())?;
            (self.size, self.retries, self.is_frugal) =
                (size.max(least), RETRIES_PER_ATTEMPT, is_frugal);
            // The larger the size, the likelier, up to one sample in four.
            let is_allowed = self.below(4096) < self.size.min(1024) && !is_frugal;
            self.long_run = if is_allowed { LongRun::Allowed } else { LongRun::Refused };
            self.max_work = MAX_WORK.1.saturating_mul(self.size as u64).saturating_add(MAX_WORK.0);
            // The law kit does better with many cheap draws than with one that is costly.
            self.max_work /= if self.probe.is_some() { PROBED_SHARE } else { 1 };
            (self.patience, self.work, self.numbers) = (patience, 0, 0);
            out.truncate(start);
            self.take_back(mark);
            self.steering.take_back(bearing);
            self.strain(place, failures);
            failures += 1;
            let drawn = draw(self, out);
            (spent, was_costly) =
                (spent + self.work, self.retries == 0 || self.work > self.max_work / 8);
            drawn
        });
        self.relax(place);
        (self.size, self.retries, self.long_run, self.is_frugal) =
            (size, retries, long_run, is_frugal);
        (self.patience, self.work, self.max_work, self.numbers) =
            (patience, work + spent, max_work, numbers + self.numbers);
        drawn
    }

    /// Under a style, goes back to `place`, and has fewer habits the more draws have failed there.
    #[inline]
    fn strain(&mut self, place: Option<Place>, failures: u32) {
        if let Some((styling, place)) = self.styling.as_mut().zip(place).filter(|_| failures > 0) {
            styling.strain(place, failures, self.state);
        }
    }

    #[inline]
    fn relax(&mut self, place: Option<Place>) {
        self.styling.iter_mut().zip(place).for_each(|(styling, place)| styling.relax(place));
    }

    /// How much it has done, which is a measure of time.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub(crate) fn charge(&mut self, work: u64) {
        self.work += work;
    }

    /// For bytes that were made in vain.
    #[inline]
    pub(crate) fn charge_bytes(&mut self, bytes: u64) {
        self.charge(bytes / BYTES_PER_WORK);
    }

    /// Has every part of this attempt stop trying.
    #[inline]
    pub(crate) fn give_up(&mut self) {
        self.retries = 0;
    }

    /// Draws content that may have at most `bytes` bytes, and so no long run unless that is many.
    pub(crate) fn at_most<T>(&mut self, bytes: u64, draw: impl FnOnce(&mut Self) -> T) -> T {
        if self.long_run != LongRun::Allowed || bytes > self.size as u64 {
            return draw(self);
        }
        self.long_run = LongRun::Refused;
        let drawn = draw(self);
        self.long_run = LongRun::Allowed;
        drawn
    }

    /// Draws into a writer of its own, when the sample has so many bytes already.
    #[cfg(feature = "format")]
    pub(crate) fn after<T>(&mut self, bytes: u64, draw: impl FnOnce(&mut Self) -> T) -> T {
        let (size, left) = (self.size, self.allowed_bytes().saturating_sub(bytes));
        self.size = size.min(left.max(1) as usize);
        let drawn = draw(self);
        self.size = size;
        drawn
    }

    /// Draws with only a few retries to spare.
    pub(crate) fn briefly<T>(&mut self, draw: impl FnOnce(&mut Self) -> T) -> T {
        let retries = core::mem::replace(&mut self.retries, 32);
        let drawn = draw(self);
        self.retries = retries;
        drawn
    }

    /// Draws until `draw` succeeds, taking back the bits of each failure.
    #[inline]
    pub(crate) fn retry<T>(
        &mut self,
        tries: u32,
        out: &mut Writer,
        mut draw: impl FnMut(&mut Self, &mut Writer) -> Option<T>,
    ) -> Option<T> {
        let (start, mut long_run, first_work, mark) =
            (out.position(), self.long_run, self.work, self.mark());
        let allowed_waste = WASTE_PER_BYTE * self.size.max(256) as u64;
        let (bearing, styling) = (self.steering.bearing(), self.styling.as_deref());
        let tries = if styling.is_some_and(Styling::is_pinned) { tries.min(1) } else { tries };
        // The law kit sets fields itself, and has to get the same draw again.
        let is_steered = self.probe.is_none() && !styling.is_some_and(Styling::has_habits);
        let place = styling.map(|styling| styling.place);
        for tried in 1..=tries {
            let (work, numbers, before) = (self.work, self.numbers, self.steering.bearing());
            if let Some(value) = draw(self, out) {
                let may_steer = tried <= tries / 16
                    && self.work - work <= STEERED_WORK
                    && self.numbers > numbers
                    && is_steered;
                if !(may_steer && self.bytes_left(out) > 0 && self.steering.has_missed(before)) {
                    self.relax(place);
                    return Some(value);
                }
            }
            self.charge_bytes(out.position().saturating_sub(start) / 8);
            out.truncate(start);
            self.take_back(mark);
            self.steering.take_back(bearing);
            self.strain(place, tried);
            let wasted = self.work - work;
            if wasted > allowed_waste && long_run == LongRun::Allowed {
                long_run = LongRun::Refused;
            }
            self.long_run = long_run;
            self.retries = self
                .retries
                .saturating_sub((1 + wasted / WORK_PER_RETRY).try_into().unwrap_or(u32::MAX));
            // Where chance had no part in it, it would fail again.
            if self.retries == 0
                || self.numbers == numbers
                || self.work > self.max_work
                || tried >= MIN_TRIES && self.work - first_work > allowed_waste
            {
                break;
            }
        }
        self.relax(place);
        None
    }
}
