//! Blocks on threads. Scouts decode the blocks whose markers they find, and the decoder from the
//! start takes one over only when it arrives at that very bit.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use relflate_engine::Threads;
use relflate_engine::crew::{Chunk, Crew, Lease, Prospect, Sizes};
use relflate_spec::backref::Reach;
use relflate_spec::{BitOrder, ReadError, Reader};

use super::decoder::{Decoder, skip_bits};
use super::meaning::{MAX_LEVEL, Resolver};
use super::search::{MARKER_BITS, next_marker};
use super::syntax::marked_block;
use crate::blockwise::{Blockwise, Handout, reads_blockwise};

/// About one block to a chunk, and room for two in a guess. Two chunks hold a block of noise.
const SIZES: Sizes = Sizes {
    least_chunk: 4 << 10,
    chunk: 448 << 10,
    chunk_output: 900_000,
    guess: 1900 << 10,
    lookahead: 2,
};

/// Threads start after so much input.
const LEAD_IN_BYTES: u64 = 64 << 10;

/// A [`Decoder`] on several threads, with the same output and errors.
///
/// The source moves to a thread that reads ahead, as with
/// [the engine's](relflate_engine::read::ParallelDecoder).
///
/// ```
/// use std::io::Read;
/// use relflate_formats::bzip2::ParallelDecoder;
///
/// let file = b"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xef\xb6\xec\x01\x00\x00\x01\x81\x00\x30\
///     \x01\x20\x00\x30\xcc\x0c\x7a\x88\x5e\x2e\xe4\x8a\x70\xa1\x21\xdf\x6d\xd8\x02";
/// let mut text = String::new();
/// ParallelDecoder::new(&file[..], 4).read_to_string(&mut text)?;
/// assert_eq!(text, "banana");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct ParallelDecoder {
    decoder: Decoder<Feed>,
    adopted_blocks: u64,
}

impl ParallelDecoder {
    /// A decoder with no output limit, on a number of threads or on [`Threads::default`].
    pub fn new(source: impl Read + Send + 'static, threads: impl Into<Threads>) -> Self {
        let threads = threads.into();
        let feed = Feed {
            crew: Crew::new(source, threads, SIZES),
            lead_in: if threads.are_forced() { 0 } else { LEAD_IN_BYTES },
            chunk: None,
            at: 0,
            guesses: VecDeque::new(),
        };
        Self { decoder: Decoder::new(feed), adopted_blocks: 0 }
    }

    /// See [`Decoder::max_output`].
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self { decoder: self.decoder.max_output(bytes), ..self }
    }

    /// How many blocks other threads have decoded.
    pub fn blocks_on_other_threads(&self) -> u64 {
        self.adopted_blocks
    }
}

impl Blockwise for ParallelDecoder {
    fn advance(&mut self) -> Result<bool, ReadError> {
        self.decoder.advance_with(|feed, place, resolver| {
            feed.adopt(place, resolver).inspect(|_| self.adopted_blocks += 1)
        })
    }

    fn block(&self) -> &[u8] {
        self.decoder.block()
    }

    fn handout(&mut self) -> &mut Handout {
        self.decoder.handout()
    }
}

reads_blockwise!(ParallelDecoder);

impl std::fmt::Debug for ParallelDecoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ParallelDecoder").finish_non_exhaustive()
    }
}

/// A block that has passed its CRC.
struct Found {
    bits: Range<u64>,
    least_level: u8,
    crc: u32,
    output: Range<usize>,
}

struct Guess {
    blocks: Vec<Found>,
    buffer: Lease,
}

/// The file for the decoder from the start, and the guesses at what it has read.
struct Feed {
    chunk: Option<Arc<Chunk>>,
    at: u64,
    guesses: VecDeque<Guess>,
    lead_in: u64,
    crew: Crew<Guess>,
}

impl Feed {
    fn adopt(&mut self, (start, level): (u64, u8), resolver: &mut Resolver) -> Option<(u64, u32)> {
        self.crew.advise(start / 8, resolver.reach.available(), Prospect::Blocks);
        let (guess, found) = self.guesses.iter().find_map(|guess| {
            Some((guess, guess.blocks.iter().find(|found| found.bits.start == start)?))
        })?;
        (found.least_level <= level).then_some(())?;
        resolver.reach.advance(found.output.len() as u64).ok()?;
        resolver.output.clear();
        resolver.output.extend_from_slice(&guess.buffer.bytes[found.output.clone()]);
        Some((found.bits.end, found.crc))
    }
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.as_ref().is_none_or(|chunk| chunk.end() == self.at) {
            // The decoder reads no further ahead than a marker.
            let is_ahead = |found: &Found| found.bits.start + MARKER_BITS > 8 * self.at;
            self.guesses.retain(|guess| guess.blocks.last().is_some_and(is_ahead));
            self.chunk = None;
            let Some((chunk, guess)) = self.crew.next_chunk()? else { return Ok(0) };
            if chunk.end() >= self.lead_in {
                self.crew.start(|| {
                    let mut resolver = Resolver::new(0);
                    move |chunk: &Chunk, buffer, _: &dyn Fn()| scout(chunk, buffer, &mut resolver)
                });
            }
            self.chunk = Some(chunk);
            self.guesses.extend(guess);
        }
        Onwards { chunk: self.chunk.as_deref(), at: &mut self.at }.read(buffer)
    }
}

/// The input from some offset on, as far as the chunks go.
struct Onwards<'a> {
    chunk: Option<&'a Chunk>,
    at: &'a mut u64,
}

impl Read for Onwards<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.chunk =
            self.chunk.and_then(|chunk| chunk.onwards().find(|chunk| chunk.end() > *self.at));
        let count =
            self.chunk.map_or(&[][..], |chunk| chunk.part(*self.at..u64::MAX)).read(buffer)?;
        *self.at += count as u64;
        Ok(count)
    }
}

/// Decodes the blocks that start in `chunk`, up to the first that fails or does not fit.
fn scout(chunk: &Chunk, mut buffer: Lease, resolver: &mut Resolver) -> Option<Guess> {
    let mut blocks = Vec::<Found>::new();
    let mut next = |blocks: &[Found]| {
        let (from, filled) =
            blocks.last().map_or((8 * chunk.origin(), 0), |last| (last.bits.end, last.output.end));
        let searched = from / 8..chunk.end() + MARKER_BITS / 8;
        let bytes = chunk.onwards().flat_map(|chunk| chunk.part(searched.clone())).copied();
        let start = next_marker(bytes, from % 8)? + 8 * searched.start;
        (start < 8 * chunk.end()).then_some(())?;

        let mut at = start / 8;
        let mut input =
            Reader::new(Onwards { chunk: Some(chunk), at: &mut at }, BitOrder::MsbFirst);
        skip_bits(&mut input, start % 8).ok()?;
        let block = input.read(&marked_block(MAX_LEVEL)).ok()?;
        resolver.reach = Reach::new(0).limited_to((buffer.bytes.len() - filled) as u64);
        resolver.resolve(&block, MAX_LEVEL).ok()?;
        let mut output = filled..filled;
        while output.is_empty() || resolver.next_piece() {
            buffer.bytes[output.end..][..resolver.output.len()].copy_from_slice(&resolver.output);
            output.end += resolver.output.len();
        }
        let bits = start..start / 8 * 8 + input.position();
        Some(Found { bits, least_level: resolver.least_level(), crc: block.crc, output })
    };
    while let Some(found) = next(&blocks) {
        blocks.push(found);
    }
    (!blocks.is_empty()).then_some(Guess { blocks, buffer })
}
