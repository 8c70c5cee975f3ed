//! The resumable encoder: cuts the input into chunks, and frames their outputs.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;

use relflate_spec::container::{Container, Digest};
use relflate_spec::{BitOrder, Relation};

use super::chunk::Chunk;
use super::compressor::{Compressor, Ending};
use super::interface::{self, Encode, Flush};
#[cfg(feature = "std")]
use super::workers::Workers;
use super::{EncodeError, EncodeOptions, Level};
use crate::{DictionaryError, Progress, Status};

#[derive(Clone, Debug, PartialEq, Eq)]
enum State {
    Start,
    Open,
    /// No input has come since a flush.
    Flushed,
    Finished,
    Failed(EncodeError),
}

/// An encoder that takes its input in pieces of any size, and does no I/O.
///
/// Up to level 9 it holds 5 to 8 MiB, and as much again for each thread. With a
/// [small footprint](EncodeOptions::footprint), or if it is flushed often, it holds about 500 KiB.
/// A clone goes on from the same point; making one waits for the threads.
///
/// ```
/// use relflate_engine::{Container, Encoder, Flush, Level, Status, decompress};
///
/// let mut encoder = Encoder::new(Container::Zlib, Level::DEFAULT);
/// let (mut buffer, mut file) = ([0; 8], Vec::new());
/// for (mut piece, flush) in [(&b"ananas_"[..], Flush::None), (b"banana", Flush::Finish)] {
///     loop {
///         let progress = encoder.encode(piece, &mut buffer, flush)?;
///         piece = &piece[progress.consumed..];
///         file.extend_from_slice(&buffer[..progress.produced]);
///         if progress.status != Status::HasOutput {
///             break;
///         }
///     }
/// }
/// assert_eq!(decompress(&file, Container::Zlib)?, b"ananas_banana");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Encoder {
    options: EncodeOptions,
    /// Set for this one stream, in place of the options' dictionary.
    dictionary: Option<Arc<[u8]>>,
    state: State,
    chunk: Chunk,
    spare_chunk: Chunk,
    pub(super) compressor: Box<Compressor>,
    #[cfg(feature = "std")]
    workers: Workers<Compressor>,
    #[cfg(feature = "encoders")]
    cutter: Option<super::cuts::Cutter>,
    digest: Digest,
    output: Vec<u8>,
    handed_out: usize,
    total_out: u64,
}

impl Encoder {
    /// An encoder with the other defaults of [`EncodeOptions::new`].
    pub fn new(container: Container, level: Level) -> Self {
        Self::with_options(EncodeOptions::new(container).level(level))
    }

    pub(crate) fn with_options(options: EncodeOptions) -> Self {
        Self {
            dictionary: None,
            state: State::Start,
            chunk: Chunk::default(),
            spare_chunk: Chunk::default(),
            compressor: Box::new(Compressor::new(options.chunk)),
            #[cfg(feature = "std")]
            workers: Workers::new(options.chunk, options.threading),
            #[cfg(feature = "encoders")]
            cutter: None,
            digest: Digest::new(options.container),
            output: Vec::new(),
            handed_out: 0,
            total_out: 0,
            options,
        }
    }

    /// Starts over with the same options, and keeps the buffers.
    pub fn reset(&mut self) {
        #[cfg(feature = "std")]
        while self.workers.collect().is_some() {}
        self.output.clear();
        (self.digest, self.dictionary) = (Digest::new(self.options.container), None);
        (self.state, self.handed_out, self.total_out) = (State::Start, 0, 0);
    }

    /// Compresses the input so far at the old level, and all that follows, after a reset too, at
    /// this one. Matches still reach back across the change.
    pub fn set_level(&mut self, level: Level) -> Result<(), EncodeError> {
        if level == self.options.chunk.level {
            return Ok(());
        }
        if !matches!(self.state, State::Start | State::Finished) {
            self.step(|this| this.cut_chunk(&[]))?;
        }
        self.options.chunk.level = level;
        *self.compressor = Compressor::new(self.options.chunk);
        #[cfg(feature = "std")]
        {
            self.workers = Workers::new(self.options.chunk, self.options.threading);
        }
        Ok(())
    }

    /// Sets the dictionary of this one stream. A zlib stream takes it before any input. A raw stream
    /// also takes it after a flush, and adds it to its history there.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DictionaryError> {
        match (self.options.container, &self.state) {
            _ if self.options.is_gzip() => return Err(DictionaryError::InGzip),
            (Container::Zlib, State::Start) => self.dictionary = Some(dictionary.into()),
            (Container::Raw, State::Start | State::Open | State::Flushed) if !self.has_input() => {
                // A raw header cannot fail, and nothing waits to be compressed.
                _ = self.step(|this| this.cut_chunk(dictionary));
            }
            _ => return Err(DictionaryError::TooLate),
        }
        Ok(())
    }

    /// Compresses from `input` into `output`. While the status is [`Status::HasOutput`], call again
    /// with the rest of the input and the same `flush`. Any error but [`EncodeError::Finished`] is
    /// final: every later call gives it again.
    pub fn encode(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, EncodeError> {
        interface::encode(self, input, output, flush)
    }

    /// Resets the encoder and compresses all of `data`.
    pub fn compress(&mut self, mut data: &[u8]) -> Result<Vec<u8>, EncodeError> {
        self.reset();
        while !data.is_empty() {
            data = &data[self.feed(data)?..];
        }
        self.flush(Flush::Finish)?;
        self.total_out = self.output.len() as u64;
        Ok(core::mem::take(&mut self.output))
    }

    /// [`compress`](Self::compress) into a slice, returning how much of it is filled.
    pub fn compress_into(&mut self, data: &[u8], output: &mut [u8]) -> Result<usize, EncodeError> {
        self.reset();
        match self.encode(data, output, Flush::Finish)? {
            Progress { status: Status::Done, produced, .. } => Ok(produced),
            _ => Err(EncodeError::OutputTooSmall(output.len())),
        }
    }

    /// How many bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.digest.size()
    }

    /// How many bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// The output that has passed the check, but is not handed out.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn pending(&self) -> &[u8] {
        &self.output[self.handed_out..]
    }

    /// Marks pending output as taken.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn hand_out(&mut self, count: usize) {
        let count = count.min(self.pending().len());
        self.total_out += count as u64;
        self.handed_out += count;
        if self.handed_out == self.output.len() {
            self.output.clear();
            self.handed_out = 0;
        }
    }

    /// Whether the last block has been made.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn is_finished(&self) -> bool {
        self.state == State::Finished
    }

    /// Whether input waits to be compressed.
    fn has_input(&self) -> bool {
        self.state != State::Start && !self.chunk.is_done()
    }

    /// Takes some of `input`, at least one byte if there is any, and returns how much.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn feed(&mut self, input: &[u8]) -> Result<usize, EncodeError> {
        if input.is_empty() {
            return Ok(0);
        }
        if self.is_finished() {
            return Err(EncodeError::Finished);
        }
        self.step(|this| {
            // A full chunk waits for more input, for only that shows that it is not the last.
            let budget = this.options.chunk.budget();
            #[cfg(feature = "encoders")]
            if this.cutter.is_some_and(|cutter| cutter.is_at_cut()) {
                this.close_chunk()?;
            }
            match (this.chunk.room(budget), budget.step_bytes) {
                (0, None) => this.close_chunk()?,
                (0, Some(_)) => this.compress_here(Ending::Paused)?,
                _ => {}
            }
            let taken = &input[..input.len().min(this.chunk.room(budget))];
            #[cfg(feature = "encoders")]
            let taken = this.cutter.as_mut().map_or(taken, |cutter| &taken[..cutter.take(taken)]);
            this.chunk.extend(taken);
            this.digest.update(taken);
            this.state = State::Open;
            Ok(taken.len())
        })
    }

    /// Does nothing that is done already, so it can be repeated.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn flush(&mut self, flush: Flush) -> Result<(), EncodeError> {
        self.flush_with(flush, false)
    }

    /// The same, but it writes its empty block even if no input has come since the last flush.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn flush_anew(&mut self, flush: Flush) -> Result<(), EncodeError> {
        self.flush_with(flush, true)
    }

    fn flush_with(&mut self, flush: Flush, is_anew: bool) -> Result<(), EncodeError> {
        self.step(|this| {
            match (flush, &this.state) {
                (Flush::None, _) | (_, State::Finished) => {}
                (Flush::Sync | Flush::Full, State::Flushed) if !is_anew => {}
                (Flush::Partial, _) if this.chunk.is_done() && !is_anew => {}
                (Flush::Partial, _) => {
                    this.compress_here(Ending::Partial)?;
                    this.state = State::Open;
                }
                (Flush::Sync | Flush::Full, _) => {
                    this.compress_here(Ending::Marker)?;
                    this.state = State::Flushed;
                }
                (Flush::Finish, _) => {
                    this.compress_here(Ending::Last)?;
                    let trailer = this.digest.trailer().emit_bytes(&(), BitOrder::LsbFirst);
                    this.output.extend(trailer.map_err(EncodeError::Header)?);
                    this.state = State::Finished;
                }
            }
            if flush == Flush::Full {
                this.chunk.begin(&[], this.digest.size());
            }
            Ok(())
        })
    }

    /// Runs `work` after the header is written, and makes any error final.
    fn step<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, EncodeError>,
    ) -> Result<T, EncodeError> {
        let opened = match &self.state {
            State::Failed(error) => Err(error.clone()),
            State::Start => self.open(),
            _ => Ok(()),
        };
        opened
            .and_then(|()| work(self))
            .inspect_err(|error| self.state = State::Failed(error.clone()))
    }

    fn open(&mut self) -> Result<(), EncodeError> {
        let mut options = self.options.clone();
        if let Some(dictionary) = &self.dictionary {
            options = options.dictionary(dictionary);
        }
        self.output.extend(options.header()?);
        #[cfg(feature = "encoders")]
        {
            self.cutter = options
                .chunk
                .is_rsyncable
                .then(|| super::cuts::Cutter::for_window(super::token::WINDOW));
        }
        self.chunk.begin(options.dictionary.as_deref().unwrap_or_default(), 0);
        self.state = State::Open;
        Ok(())
    }

    /// Ends the chunk where it stands, and begins one with `more` added to its history.
    fn cut_chunk(&mut self, more: &[u8]) -> Result<(), EncodeError> {
        self.compress_here(Ending::Aligned)?;
        self.chunk.begin_next(more, self.digest.size());
        Ok(())
    }

    fn close_chunk(&mut self) -> Result<(), EncodeError> {
        #[cfg(feature = "encoders")]
        self.cutter.iter_mut().for_each(super::cuts::Cutter::restart);
        let mut next = core::mem::take(&mut self.spare_chunk);
        next.begin(self.chunk.bytes(), self.digest.size());
        // A chunk that was flushed stays with the compressor that knows its start.
        #[cfg(feature = "std")]
        if self.chunk.is_fresh() {
            if self.workers.is_full() {
                collect_one(&mut self.workers, &mut self.output, &mut self.spare_chunk)?;
            }
            match self.workers.submit(core::mem::take(&mut self.chunk)) {
                Some(refused) => self.chunk = refused,
                None => {
                    self.chunk = next;
                    return Ok(());
                }
            }
        }
        self.compress_here(Ending::Aligned)?;
        self.spare_chunk = core::mem::replace(&mut self.chunk, next);
        Ok(())
    }

    /// Compresses the rest of the current chunk on this thread, and puts it after all earlier ones.
    fn compress_here(&mut self, ending: Ending) -> Result<(), EncodeError> {
        let len = self.chunk.bytes().len() - self.chunk.done;
        if len > self.options.chunk.budget().copied_bytes && self.output.is_empty() {
            self.output = Vec::new();
            self.compressor.piece(&mut self.chunk, ending)?;
            self.output = self.compressor.take_output(ending);
            return Ok(());
        }
        let piece = self.compressor.piece(&mut self.chunk, ending)?;
        #[cfg(feature = "std")]
        while collect_one(&mut self.workers, &mut self.output, &mut self.spare_chunk)? {}
        self.output.extend_from_slice(piece);
        Ok(())
    }
}

/// Appends the output of the oldest chunk under way, if there is one.
#[cfg(feature = "std")]
fn collect_one(
    workers: &mut Workers<Compressor>,
    output: &mut Vec<u8>,
    spare: &mut Chunk,
) -> Result<bool, EncodeError> {
    let Some((finished, chunk)) = workers.collect() else { return Ok(false) };
    output.extend(finished?);
    *spare = chunk;
    Ok(true)
}

impl Encode for Encoder {
    fn pending(&self) -> &[u8] {
        self.pending()
    }

    fn hand_out(&mut self, count: usize) {
        self.hand_out(count);
    }

    fn feed(&mut self, input: &[u8]) -> Result<usize, EncodeError> {
        self.feed(input)
    }

    fn flush(&mut self, flush: Flush) -> Result<(), EncodeError> {
        self.flush(flush)
    }

    fn is_finished(&self) -> bool {
        self.is_finished()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("total_in", &self.total_in())
            .field("total_out", &self.total_out)
            .field("state", &self.state)
            .finish_non_exhaustive()
    }
}
