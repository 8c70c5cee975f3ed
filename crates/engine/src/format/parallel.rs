//! Any format on threads. Guessers decode from the markers that they find, and the decoder from the
//! start adopts what they have made only at an entry point of its own, with the same rule and key.

use alloc::{collections::VecDeque, sync::Arc, vec::Vec};
use core::fmt;
use std::io::{self, Read};
use std::sync::Mutex;

use relflate_spec::format::{Arrival, Driver, Need, Passage, Settings};
use relflate_spec::{BitOrder, Violation};

use super::entry_points::PartSize;
use super::{Arrivals, EntryPoints, Format};
use crate::codec::{Decode, Pull, ReadAhead, Supply, reads_by_pull};
use crate::decode::interface::Trust;
use crate::pipeline::{Chunk, Expectation, Lease, Pipeline, Sizes, lock};
use crate::watch::Watcher;
use crate::{Status, Threads};

/// Where only the file shows how far apart its entry points are. A part is guessed at if it has up to
/// about 3 MiB of input and 8 MiB of output.
const SIZES: Sizes = Sizes {
    least_chunk: 256 << 10,
    chunk: 1 << 20,
    chunk_output: 3 << 20,
    guess: 9 << 20,
    lookahead: 4,
};

/// Threads start after so much input: if every file has entry points, and if not.
const SHORT_LEAD_IN: u64 = 64 << 10;
const LEAD_IN: u64 = 1 << 20;

/// A guesser gives its chunk up after so many markers that start nothing.
const MAX_FALSE_STARTS: usize = 4;

/// About one part to a chunk, and room for two in a guess. Two chunks hold a part of noise.
fn sizes_for(spacing: u64) -> Sizes {
    let output = spacing.clamp(64 << 10, 64 << 20) as usize;
    let chunk = (output / 2 + output / 100).next_multiple_of(4 << 10);
    Sizes {
        least_chunk: 4 << 10,
        chunk,
        chunk_output: output,
        guess: 2 * output + output / 8,
        lookahead: 2,
    }
}

/// Smaller parts than this are left to the usual sizes, which take several at a time.
const LARGE_PART: u64 = 2 << 20;

/// A guess holds one part, and five chunks hold one even if it is stored.
fn sizes_for_large(part: PartSize) -> Option<Sizes> {
    let output = usize::try_from(part.output).ok()?;
    let chunk = (output / 4).next_multiple_of(4 << 10);
    Some(Sizes {
        least_chunk: 4 << 10,
        chunk,
        chunk_output: output / 2,
        guess: output,
        lookahead: 5,
    })
}

/// Decodes one file on several threads, from a pipe too. [`Format::parallel_decoder`] makes one.
///
/// Output and errors are those of a [`ReadDecoder`](super::ReadDecoder), for any number of threads. It
/// holds at most 32 MiB more for each, unless the format has entry points [every](EntryPoints::every)
/// several MiB, or a file [has larger parts](EntryPoints::sized_by). Then it holds up to three parts for each,
/// and five more. It starts none for a file that shows no entry points.
///
/// The inner reader moves to a thread that reads ahead, and is not given back. If that thread is
/// blocked when the decoder is dropped, it ends when its read does.
pub struct ParallelDecoder(Pull<ReadAhead, Threaded>);

impl Format {
    /// A decoder of `inner` on a number of threads, or on [`Threads::default`]. Nothing is read yet.
    pub fn parallel_decoder(
        &self,
        inner: impl Read + Send + 'static,
        settings: &Settings,
        threads: impl Into<Threads>,
    ) -> Result<ParallelDecoder, Violation> {
        let (threads, entry_points) = (threads.into(), self.entry_points.clone());
        let sizes = entry_points.as_ref().and_then(EntryPoints::spacing).map_or(SIZES, sizes_for);
        let guesser = entry_points.map(|entry_points| Guesser {
            entry_points,
            settings: settings.clone(),
            packing: self.packing,
            latest: Arc::default(),
        });
        let codec = Threaded {
            driver: self.rules(settings)?.driver().reporting_entries(),
            chunk: None,
            guesses: VecDeque::new(),
            guesser,
            arrivals: [None; 2],
            patience: (sizes.chunk * sizes.lookahead) as u64,
            is_forced: threads.are_forced(),
            is_sure: self.entry_points.as_ref().is_some_and(|it| it.spacing.is_some()),
            pipeline: Pipeline::new(inner, threads, sizes),
        };
        Ok(ParallelDecoder(Pull { inner: ReadAhead, codec }))
    }
}

impl ParallelDecoder {
    /// Sets the limit on the output in place of that of its settings. Call it before reading.
    #[must_use]
    pub fn max_output(mut self, bytes: u64) -> Self {
        self.0.codec.driver = self.0.codec.driver.max_output(bytes);
        self
    }

    /// How many compressed bytes it has decoded. It may have read more.
    pub fn total_in(&self) -> u64 {
        self.0.codec.driver.total_in()
    }

    /// What it has met that is valid, but that some decoders refuse.
    pub fn hazards(&self) -> &relflate_spec::format::MetHazards {
        self.0.codec.driver.hazards()
    }

    /// How many decoded bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.0.codec.driver.total_out()
    }

    /// From how many entry points other threads have decoded for it.
    pub fn parts_on_other_threads(&self) -> u64 {
        self.0.codec.driver.adopted()
    }

    /// Decodes all of the file for `watcher`.
    pub(crate) fn watch(self, mut arrivals: Arrivals, watcher: &mut dyn Watcher) -> io::Result<()> {
        let Pull { mut inner, codec: mut threaded } = self.0;
        loop {
            arrivals.place_of(&threaded.driver).into_iter().for_each(|place| watcher.place(place));
            watcher.output(threaded.pending());
            threaded.hand_out(usize::MAX);
            match threaded.status_behind_output().map_err(Threaded::io_error)? {
                Status::Done => return Ok(()),
                Status::HasOutput => _ = threaded.feed(&[], usize::MAX),
                Status::NeedsInput => inner.supply(&mut threaded)?,
            }
            threaded.chunk.iter().for_each(|chunk| watcher.input(chunk.origin(), chunk.bytes()));
        }
    }
}

reads_by_pull!([] ParallelDecoder);

impl fmt::Debug for ParallelDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelDecoder")
            .field("driver", &self.0.codec.driver)
            .finish_non_exhaustive()
    }
}

/// What has been decoded from the entry points in one chunk.
struct Guess {
    passages: VecDeque<Passage>,
    buffer: Lease,
}

struct Threaded {
    driver: Driver<'static>,
    chunk: Option<Arc<Chunk>>,
    guesses: VecDeque<Guess>,
    guesser: Option<Guesser>,
    /// The bytes of the input at which the two latest entry points lie, the latest last.
    arrivals: [Option<u64>; 2],
    /// Guessing rests while entry points are further apart than this.
    patience: u64,
    is_forced: bool,
    /// Whether the file is known to have entry points all along.
    is_sure: bool,
    pipeline: Pipeline<Guess>,
}

impl Threaded {
    /// Offers the driver any guess at the entry point where it stands, and has it go on.
    fn pass_entry(&mut self, arrival: Arrival) {
        let bit = arrival.bit();
        self.arrivals = [self.arrivals[1], Some(bit / 8)];
        self.guesser.iter().for_each(|guesser| *lock(&guesser.latest) = Some(arrival.clone()));
        self.drop_guesses_before(bit);
        let Some(Guess { passages, buffer }) = self.guesses.front_mut() else { return };
        if let Some(passage) = passages.pop_front_if(|passage| passage.bits().start == bit) {
            let output = passage.output();
            self.driver.adopt(&passage, &buffer.bytes[output.start as usize..output.end as usize]);
        }
    }

    fn drop_guesses_before(&mut self, bit: u64) {
        while let Some(guess) = self.guesses.front_mut() {
            while guess.passages.pop_front_if(|passage| passage.bits().start < bit).is_some() {}
            if !guess.passages.is_empty() {
                return;
            }
            self.guesses.pop_front();
        }
    }

    /// Fits the buffers to the file's parts, if its first bytes tell their size.
    fn size_up(&mut self, start: &[u8]) {
        let Some(Guesser { entry_points, settings, .. }) = &self.guesser else { return };
        let sizes = LARGE_PART..=settings.max_window.saturating_mul(2);
        if let Some(part) =
            (entry_points.first_part)(start).filter(|part| sizes.contains(&part.output))
            && let Some(sizes) = sizes_for_large(part)
        {
            self.is_sure = true;
            self.pipeline.resize(sizes, [part.input.min(part.output), part.output]);
        }
    }

    /// Has the threads guess only while the file has entry points.
    fn steer(&mut self) {
        let Some(guesser) = &self.guesser else { return };
        let (at, is_sure) = (self.driver.total_in(), self.is_sure);
        let is_recent = |earlier: u64, later: u64| later.saturating_sub(earlier) <= self.patience;
        let has_entries = match self.arrivals {
            [_, None] => false,
            _ if is_sure || self.is_forced => true,
            [before, Some(latest)] => {
                before.is_some_and(|before| is_recent(before, latest)) && is_recent(latest, at)
            }
        };
        if has_entries && (self.is_forced || at >= if is_sure { SHORT_LEAD_IN } else { LEAD_IN }) {
            self.pipeline.start(|| {
                let guesser = guesser.clone();
                move |chunk: &Chunk, buffer, _: &dyn Fn()| guesser.guess(chunk, buffer)
            });
        }
        let expectation = if has_entries { Expectation::Blocks } else { Expectation::Nothing };
        self.pipeline.advise(self.driver.position() / 8, self.driver.total_out(), expectation);
    }
}

impl Supply<Threaded> for ReadAhead {
    fn supply(&mut self, threaded: &mut Threaded) -> io::Result<()> {
        let at = threaded.driver.total_in();
        if threaded.chunk.as_ref().is_none_or(|chunk| chunk.end() <= at) {
            threaded.chunk = None;
            threaded.drop_guesses_before(threaded.driver.position());
            threaded.steer();
            let Some((chunk, guess)) = threaded.pipeline.next_chunk()? else {
                threaded.driver.finish();
                return Ok(());
            };
            if at == 0 {
                threaded.size_up(chunk.bytes());
            }
            threaded.chunk = Some(chunk);
            threaded.guesses.extend(guess);
        }
        let input = threaded.chunk.as_ref().map_or(&[][..], |chunk| chunk.part(at..u64::MAX));
        threaded.driver.feed(input, usize::MAX);
        Ok(())
    }
}

impl Decode for Threaded {
    type Error = Violation;

    fn feed(&mut self, input: &[u8], wanted: usize) -> usize {
        drop(self.driver.take_passages());
        let adopted = self.driver.adopted();
        self.driver.arrival().cloned().into_iter().for_each(|arrival| self.pass_entry(arrival));
        if self.driver.adopted() > adopted { 0 } else { self.driver.feed(input, wanted) }
    }

    fn end(&mut self) {
        self.driver.finish();
    }

    fn expect_more(&mut self) {
        if self.driver.expect_more() {
            self.pipeline.expect_more();
        }
    }

    fn pending(&self) -> &[u8] {
        self.driver.pending()
    }

    fn hand_out(&mut self, count: usize) {
        self.driver.hand_out(count);
    }

    fn status_behind_output(&self) -> Result<Status, Violation> {
        self.driver.status_behind_output()
    }

    fn trust(&self) -> Trust {
        self.driver.trust()
    }

    fn io_error(error: Violation) -> io::Error {
        Driver::io_error(error)
    }
}

#[derive(Clone)]
struct Guesser {
    entry_points: EntryPoints,
    settings: Settings,
    packing: BitOrder,
    /// The latest entry point of the decoder from the start. The next ones most likely have its key.
    latest: Arc<Mutex<Option<Arrival>>>,
}

impl Guesser {
    /// Decodes the parts that start in `chunk`, up to the first that fails or does not fit.
    fn guess(&self, chunk: &Chunk, mut buffer: Lease) -> Option<Guess> {
        let (latest, mut from) = (lock(&self.latest).clone(), 8 * chunk.origin());
        for _ in 0..MAX_FALSE_STARTS {
            let start = self.find(chunk, from)?;
            let model =
                self.entry_points.driver_at(start, (&self.settings, self.packing), latest.as_ref());
            let driver = model.afresh_in(&mut buffer.bytes).starting_at(start).reporting_entries();
            let passages = passages_from(driver, chunk);
            if !passages.is_empty() {
                return Some(Guess { passages: passages.into(), buffer });
            }
            from = start + 1;
        }
        None
    }

    /// The first marker that starts in `chunk`, from this bit on.
    fn find(&self, chunk: &Chunk, from: u64) -> Option<u64> {
        let find = |bytes: &[u8], origin: u64| {
            Some(
                8 * origin
                    + self.entry_points.find(
                        bytes,
                        from.saturating_sub(8 * origin),
                        self.packing,
                    )?,
            )
        };
        find(chunk.bytes(), chunk.origin()).or_else(|| {
            let reach = self.entry_points.marker_bytes();
            let seam = chunk.end().saturating_sub(reach).max(chunk.origin())..chunk.end() + reach;
            let bytes =
                Vec::from_iter(chunk.onwards().flat_map(|it| it.part(seam.clone())).copied());
            find(&bytes, seam.start).filter(|&start| start < 8 * chunk.end())
        })
    }
}

/// Runs `driver` up to its first entry point after `chunk`, as far as the input has been read.
fn passages_from(mut driver: Driver<'_>, chunk: &Chunk) -> Vec<Passage> {
    while driver.arrival().is_none_or(|arrival| arrival.bit() < 8 * chunk.end()) {
        let at = driver.total_in();
        let input =
            chunk.onwards().find(|it| it.end() > at).map_or(&[][..], |it| it.part(at..u64::MAX));
        match driver.need() {
            Ok(Need::Input) if !input.is_empty() => {}
            Ok(Need::Call) => {}
            _ => break,
        }
        driver.hand_out(usize::MAX);
        driver.feed(input, usize::MAX);
    }
    driver.take_passages()
}
