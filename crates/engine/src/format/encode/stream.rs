//! The resumable encoder of any format: cuts the input into chunks.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;

use relflate_spec::block::Profile;

use super::check::InverseCheck;
use super::compressor::{Chunk, Compressor, Ending, Piece, Settings, emit};
use super::output::Output;
use super::{AnyBlockEncoder, EncodeOptions, Layout};
use crate::encode::cuts::Cutter;
use crate::encode::interface::{self, Encode};
#[cfg(feature = "std")]
use crate::encode::workers::{Threading, Workers};
use crate::{EncodeError, Flush, Progress};

/// An encoder that takes its input in pieces of any size, and does no I/O. A clone goes on from the same point.
///
/// It holds back up to a *chunk* of input, and two for each thread. A chunk has 1 MiB, or four windows if that is
/// more. [`EncodeOptions::memory`] gives all that it holds.
#[derive(Clone)]
pub struct Encoder {
    options: EncodeOptions,
    layout: Layout,
    state: State,
    /// The one that sees all the input, and writes the start and the end.
    encoder: Box<dyn AnyBlockEncoder>,
    chunk: Chunk,
    /// How much more input the chunk takes.
    room: usize,
    cutter: Option<Cutter>,
    compressor: Compressor,
    #[cfg(feature = "std")]
    workers: Workers<Compressor>,
    output: Output,
    total_in: u64,
}

#[derive(Clone)]
enum State {
    /// Nothing is written yet, for the size may still become known.
    Start,
    /// With the encoder as the start of the file left it.
    Open(Arc<dyn AnyBlockEncoder>),
    Finished,
    Failed(EncodeError),
}

impl Encoder {
    pub(super) fn new(options: EncodeOptions) -> Self {
        let (layout, packing) = (options.encoder.layout(options.level), options.format.packing);
        let settings = Settings { layout, level: options.level, packing };
        Self {
            layout,
            state: State::Start,
            encoder: options.encoder.boxed(),
            chunk: Chunk::default(),
            room: layout.chunk_bytes(),
            cutter: options.is_rsyncable.then(|| Cutter::for_window(layout.history())),
            compressor: Compressor::new(settings),
            #[cfg(feature = "std")]
            workers: Workers::new(settings, Threading::up_to(options.threads)),
            output: Output::new(packing),
            total_in: 0,
            options,
        }
    }

    /// Starts over with the same options, and keeps the buffers.
    pub fn reset(&mut self) {
        #[cfg(feature = "std")]
        while self.workers.collect().is_some() {}
        self.output.reset(None);
        self.chunk.text.clear();
        (self.chunk.done, self.chunk.origin, self.room) = (0, 0, self.layout.chunk_bytes());
        self.cutter.iter_mut().for_each(Cutter::restart);
        (self.state, self.encoder, self.total_in) = (State::Start, self.options.encoder.boxed(), 0);
    }

    /// Compresses from `input` into `output`, as [Deflate's encoder](crate::Encoder::encode) does. Any flush ends a
    /// block, so that all input so far can be decoded; [`Flush::Full`] also refers to nothing before it.
    pub fn encode(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, EncodeError> {
        interface::encode(self, input, output, flush)
    }

    /// Resets the encoder and compresses all of `data`.
    pub fn compress(&mut self, data: &[u8]) -> Result<Vec<u8>, EncodeError> {
        self.reset();
        self.step(|this| this.all(data))?;
        Ok(self.output.take())
    }

    /// [`compress`](Self::compress) into a slice, returning how much of it is filled.
    pub fn compress_into(&mut self, data: &[u8], output: &mut [u8]) -> Result<usize, EncodeError> {
        self.reset();
        self.step(|this| this.all(data))?;
        let (len, too_small) = (self.pending().len(), EncodeError::OutputTooSmall(output.len()));
        output.get_mut(..len).ok_or(too_small)?.copy_from_slice(self.pending());
        self.hand_out(len);
        Ok(len)
    }

    /// How many bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// How many bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.output.total_out()
    }

    /// Runs `work`, and makes any error final.
    fn step<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, EncodeError>,
    ) -> Result<T, EncodeError> {
        if let State::Failed(error) = &self.state {
            return Err(error.clone());
        }
        work(self).inspect_err(|error| self.state = State::Failed(error.clone()))
    }

    /// Writes the start of the file, unless that is done. Gives the encoder that each chunk starts with.
    fn open(&mut self, size: Option<u64>) -> Result<Arc<dyn AnyBlockEncoder>, EncodeError> {
        if let State::Open(encoder) = &self.state {
            return Ok(encoder.clone());
        }
        if self.options.verify {
            let settings = super::super::Settings::default()
                .with_profile(Profile::Strict)
                .with_max_window(u64::MAX);
            let rules = self
                .options
                .format
                .rules(&settings)
                .map_err(|violation| EncodeError::Refused { offset: 0, violation })?;
            self.output.reset(Some(InverseCheck::new(rules.driver())));
        }
        let Self { output, encoder, options, .. } = self;
        output.append(&[], |bits| {
            emit(bits, (&[], 0, 0), |out| encoder.start(options.level, size, out))
        })?;
        let started: Arc<dyn AnyBlockEncoder> = encoder.boxed().into();
        (self.state, self.chunk.encoder) = (State::Open(started.clone()), Some(started.clone()));
        Ok(started)
    }

    fn admit(&self, size: u64) -> Result<(), EncodeError> {
        self.layout
            .max_size
            .filter(|&most| size > most)
            .map_or(Ok(()), |most| Err(EncodeError::InputTooLarge(most)))
    }

    /// Compresses a whole input. On one thread, that takes no copy of it.
    fn all(&mut self, data: &[u8]) -> Result<(), EncodeError> {
        self.admit(data.len() as u64)?;
        let (encoder, mut done) = (self.open(Some(data.len() as u64))?, 0);
        self.total_in = data.len() as u64;
        if self.options.threads > 1 {
            while done < data.len() {
                done += self.take(&data[done..])?;
            }
            return self.finish();
        }
        loop {
            let end = done + self.measure(&data[done..]);
            let first = done.saturating_sub(self.layout.history());
            let ending = if end == data.len() { Ending::File } else { Ending::Chunk };
            let (text, origin) = (&data[first..end], first as u64);
            let piece =
                Piece { text, start: done - first, origin, encoder: Some(&*encoder), ending };
            self.encoder.absorb(piece.input());
            self.output.append(piece.input(), |bits| self.compressor.piece(piece, bits))?;
            if ending == Ending::File {
                return self.close();
            }
            done = end;
            self.renew_room();
        }
    }

    /// Counts as much of `input` as belongs to the present chunk.
    fn measure(&mut self, input: &[u8]) -> usize {
        let input = &input[..input.len().min(self.room)];
        let count = self.cutter.as_mut().map_or(input.len(), |cutter| cutter.take(input));
        self.room = if self.cutter.is_some_and(|cutter| cutter.is_at_cut()) {
            0
        } else {
            self.room - count
        };
        count
    }

    fn renew_room(&mut self) {
        self.room = self.layout.chunk_bytes();
        self.cutter.iter_mut().for_each(Cutter::restart);
    }

    /// A full chunk waits for more input, for only that shows that it is not the last.
    fn take(&mut self, input: &[u8]) -> Result<usize, EncodeError> {
        if self.room == 0 {
            self.next_chunk(self.layout.history())?;
        }
        let (most, count) = (self.chunk.text.len() + self.room, self.measure(input));
        let text = &mut self.chunk.text;
        if text.capacity() - text.len() < count {
            text.reserve_exact((4 * (text.len() + count)).min(most) - text.len());
        }
        text.extend_from_slice(&input[..count]);
        Ok(count)
    }

    /// Compresses the rest of the chunk, and begins one with so much history.
    fn next_chunk(&mut self, history: usize) -> Result<(), EncodeError> {
        let encoder = Some(self.open(None)?);
        let dropped = self.chunk.text.len().saturating_sub(history);
        let origin = self.chunk.origin + dropped as u64;
        self.renew_room();
        // A chunk that was flushed stays with the compressor that knows its start.
        #[cfg(feature = "std")]
        if self.chunk.encoder.is_some() && self.options.threads > 1 {
            let spare = if self.workers.is_full() { self.collect()? } else { None };
            let mut text = spare.unwrap_or_default();
            text.clear();
            text.extend_from_slice(&self.chunk.text[dropped..]);
            self.encoder.absorb(&self.chunk.text[self.chunk.done..]);
            let full = core::mem::replace(
                &mut self.chunk,
                Chunk { done: text.len(), text, origin, encoder },
            );
            return self.workers.submit(full).map_or(Ok(()), |refused| {
                let piece = refused.piece(Ending::Chunk);
                self.output.append(piece.input(), |bits| self.compressor.piece(piece, bits))
            });
        }
        self.compress_here(Ending::Chunk)?;
        self.chunk.text.drain(..dropped);
        (self.chunk.done, self.chunk.origin, self.chunk.encoder) =
            (self.chunk.text.len(), origin, encoder);
        Ok(())
    }

    /// Appends the output of the oldest chunk under way, if there is one, and gives its buffer.
    #[cfg(feature = "std")]
    fn collect(&mut self) -> Result<Option<Vec<u8>>, EncodeError> {
        let Some((made, chunk)) = self.workers.collect() else { return Ok(None) };
        let made = made?;
        self.output.append(&chunk.text[chunk.done..], |bits| {
            super::output::join(bits, made.as_bytes(), made.position());
            Ok(())
        })?;
        Ok(Some(chunk.text))
    }

    /// Compresses the rest of the chunk on this thread, after all earlier ones.
    fn compress_here(&mut self, ending: Ending) -> Result<(), EncodeError> {
        #[cfg(feature = "std")]
        while self.collect()?.is_some() {}
        let piece = self.chunk.piece(ending);
        self.encoder.absorb(piece.input());
        self.output.append(piece.input(), |bits| self.compressor.piece(piece, bits))?;
        (self.chunk.done, self.chunk.encoder) = (self.chunk.text.len(), None);
        Ok(())
    }

    fn finish(&mut self) -> Result<(), EncodeError> {
        self.open(Some(self.total_in))?;
        self.compress_here(Ending::File)?;
        self.close()
    }

    fn close(&mut self) -> Result<(), EncodeError> {
        let Self { output, encoder, total_in, .. } = self;
        output.append(&[], |bits| emit(bits, (&[], 0, *total_in), |out| encoder.end(out)))?;
        output.finish()?;
        self.state = State::Finished;
        Ok(())
    }
}

impl Encode for Encoder {
    fn pending(&self) -> &[u8] {
        self.output.pending()
    }

    fn hand_out(&mut self, count: usize) {
        self.output.hand_out(count);
    }

    fn feed(&mut self, input: &[u8]) -> Result<usize, EncodeError> {
        if input.is_empty() {
            return Ok(0);
        }
        if self.is_finished() {
            return Err(EncodeError::Finished);
        }
        let count = self.step(|this| {
            if this.layout.max_size.is_none() {
                return this.take(input);
            }
            this.admit(this.total_in + input.len() as u64)?;
            this.chunk.text.extend_from_slice(input);
            Ok(input.len())
        })?;
        self.total_in += count as u64;
        Ok(count)
    }

    fn flush(&mut self, flush: Flush) -> Result<(), EncodeError> {
        self.step(|this| match (flush, this.layout.max_size) {
            _ if this.is_finished() => Ok(()),
            (Flush::Finish, None) => this.finish(),
            (Flush::Finish, Some(_)) => {
                let whole = core::mem::take(&mut this.chunk.text);
                this.all(&whole)
            }
            (Flush::None, _) | (_, Some(_)) => Ok(()),
            (Flush::Sync | Flush::Partial, None) => {
                this.open(None)?;
                this.compress_here(Ending::Flush)
            }
            (Flush::Full, None) => {
                this.open(None)?;
                this.compress_here(Ending::Chunk)?;
                this.next_chunk(0)
            }
        })
    }

    fn is_finished(&self) -> bool {
        matches!(self.state, State::Finished)
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out())
            .finish_non_exhaustive()
    }
}
