//! The resumable decoder: keeps the input that it cannot decide yet, and the output not yet taken.

use alloc::vec::Vec;
use core::fmt;

use relflate_spec::block::BlockFormat;
use relflate_spec::container::{Container, Digest, FileFormat, GzipHeader, Header};
use relflate_spec::deflate::Deflate;
use relflate_spec::reason::TRUNCATED;

use super::event::Observer;
use super::interface::{self, Progress, Status};
use super::machine::{Buffers, Machine, Pause, State};
use super::window::Window;
use super::{DecodeError, DecodeOptions, Event};
use crate::DictionaryError;

/// How much new input is at least joined to kept bytes, to finish the part that they start. Tokens
/// are short, and slow to decode near the end of their input.
const MIN_JOIN_BYTES: usize = 64;
const TOKEN_JOIN_BYTES: usize = 6;

/// What one run of the machine is for.
#[derive(Clone, Copy)]
struct Demand {
    /// How many bytes are to be pending.
    wanted: usize,
    /// Whether the file ends with the run's input.
    is_last: bool,
}

impl Demand {
    const ALL_THAT_IS_LEFT: Self = Self { wanted: usize::MAX, is_last: true };
}

/// A decoder that takes its input in pieces of any size, and does no I/O.
///
/// A clone goes on from the same point. It holds up to 400 KiB, the less the shorter its pieces of
/// input are or with a [small footprint](DecodeOptions::footprint), and any gzip header.
///
/// ```
/// use relflate_engine::{Container, Decoder, Status};
///
/// let mut decoder = Decoder::new(Container::Raw);
/// let (mut buffer, mut output) = ([0; 3], Vec::new());
/// for mut piece in [0x4b, 0x04, 0x02, 0x00].chunks(2) {
///     loop {
///         let progress = decoder.decode(piece, &mut buffer)?;
///         piece = &piece[progress.consumed..];
///         output.extend_from_slice(&buffer[..progress.produced]);
///         if progress.status != Status::HasOutput {
///             break;
///         }
///     }
/// }
/// decoder.finish()?;
/// assert_eq!(output, b"aaaa");
/// # Ok::<(), relflate_engine::DecodeError>(())
/// ```
#[derive(Clone)]
pub struct Decoder<F = Deflate> {
    pub(super) machine: Machine<F>,
    pub(super) window: Window,
    /// The bytes that are consumed, but hold bits that the machine has not passed.
    pub(super) kept: Vec<u8>,
    /// How the machine's last run ended.
    pub(super) outcome: Result<Pause, DecodeError>,
    pub(super) total_out: u64,
    /// The options' own format, while a dictionary that was set later stands in for theirs.
    displaced: Option<FileFormat<F>>,
}

impl Decoder {
    /// A decoder for a whole file, with the defaults of [`DecodeOptions::new`].
    pub fn new(container: Container) -> Self {
        Self::with_options(DecodeOptions::new(container))
    }
}

impl<F: BlockFormat> Decoder<F> {
    pub(crate) fn with_options(options: DecodeOptions<F>) -> Self {
        let (machine, outcome) = (Machine::new(options), Ok(Pause::Starved(None)));
        let (window, kept) = Default::default();
        let mut decoder = Self { machine, window, kept, outcome, total_out: 0, displaced: None };
        decoder.reset();
        decoder
    }

    /// Starts over with the same options, and keeps the buffers.
    pub fn reset(&mut self) {
        if let Some(format) = self.displaced.take() {
            self.machine.options.format = format;
        }
        self.machine.reset();
        self.load_dictionary();
        self.kept.clear();
        (self.outcome, self.total_out) = (Ok(Pause::Starved(None)), 0);
    }

    fn load_dictionary(&mut self) {
        let format = &self.machine.options.format;
        let unreachable =
            format.preset_dictionary().len().saturating_sub(format.blocks().window() as usize);
        self.window.reset(&format.preset_dictionary()[unreachable..]);
    }

    /// Sets the dictionary of this one stream.
    ///
    /// A zlib stream takes it until its header has passed. After an error with a
    /// [`wanted_dictionary`](DecodeError::wanted_dictionary), that clears the error: pass the same
    /// input again. A raw stream takes it whenever all output is handed out, and adds it to its
    /// history there.
    ///
    /// ```
    /// use relflate_engine::{Container, Decoder, EncodeOptions};
    ///
    /// let file = EncodeOptions::new(Container::Zlib).dictionary(b"banana").compress(b"bananas")?;
    /// let (mut decoder, mut output) = (Decoder::new(Container::Zlib), [0; 7]);
    /// assert!(decoder.decode(&file, &mut output).unwrap_err().wanted_dictionary().is_some());
    /// decoder.set_dictionary(b"banana")?;
    /// assert_eq!(decoder.decode(&file, &mut output)?.produced, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DictionaryError> {
        match self.machine.options.format.container() {
            Container::Raw => self.extend_history(dictionary),
            Container::Zlib => self.replace_dictionary(dictionary),
            _ => Err(DictionaryError::InGzip),
        }
    }

    fn extend_history(&mut self, bytes: &[u8]) -> Result<(), DictionaryError> {
        // The empty header sets the reach, so it has to be behind us.
        self.feed(&[]);
        if self.status() != Ok(Status::NeedsInput) {
            return Err(DictionaryError::TooLate);
        }
        let (reach, window) = (self.machine.reach, self.machine.reach.window() as usize);
        self.window.remember(&bytes[bytes.len().saturating_sub(window)..], window);
        self.machine.reach =
            reach.restarted(reach.window(), reach.available() + bytes.len() as u64);
        Ok(())
    }

    fn replace_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DictionaryError> {
        let given = Digest::of(Container::Zlib, dictionary).checksum();
        match self.outcome.as_ref().map_err(DecodeError::wanted_dictionary) {
            Err(Some(wanted)) if wanted != given => {
                return Err(DictionaryError::Mismatch { wanted, given });
            }
            Ok(_) | Err(Some(_)) if self.machine.header.is_none() => {}
            _ => return Err(DictionaryError::TooLate),
        }
        let format = &mut self.machine.options.format;
        let before = core::mem::replace(format, format.clone().dictionary(dictionary));
        self.displaced.get_or_insert(before);
        self.load_dictionary();
        self.outcome = Ok(Pause::Starved(None));
        Ok(())
    }

    /// Decodes from `input` into `output` until one of them, or the stream, ends. It runs at most
    /// 2 KiB and a few tokens ahead of `output`, and never past the end of a block while output waits.
    ///
    /// An error comes only once all output before it has been handed out, and then on every call.
    /// With [`single_member`](DecodeOptions::single_member), no byte past the stream's end is
    /// consumed. Without, only [`finish`](Self::finish) can tell that the file has ended.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, DecodeError> {
        self.decode_with(input, output, None)
    }

    /// [`decode`](Self::decode), which also shows each part of the file to `observer`. The events
    /// may run ahead of the output that is handed out.
    pub fn decode_observed(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        mut observer: impl FnMut(Event<'_, F::Header>),
    ) -> Result<Progress, DecodeError> {
        self.decode_with(input, output, Some(&mut observer))
    }

    fn decode_with(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        mut observer: Observer<'_, '_, F::Header>,
    ) -> Result<Progress, DecodeError> {
        interface::decode(self, (input, output), |decoder, input, wanted| {
            decoder.feed_with(input, wanted, observer.as_deref_mut())
        })
    }

    /// Says that the input has ended, and gives the verdict on it: `truncated`, for one.
    pub fn finish(&mut self) -> Result<(), DecodeError> {
        while !matches!(self.outcome, Ok(Pause::Done) | Err(_)) {
            self.run_kept(Demand::ALL_THAT_IS_LEFT, None);
        }
        self.outcome.clone().map(drop)
    }

    /// Takes back a [`finish`](Self::finish) that found the input cut short, for it may go on after all.
    /// Returns whether there was one.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn expect_more(&mut self) -> bool {
        let was_cut = self.outcome.as_ref().is_err_and(|error| error.reason() == TRUNCATED);
        if was_cut {
            self.outcome = Ok(Pause::Starved(None));
        }
        was_cut
    }

    /// Goes on with [`Backend::Reference`](crate::Backend::Reference), even inside a block, until it
    /// is reset. A clone that is switched can show the tokens of a stretch that was first decoded at
    /// full speed.
    pub fn switch_to_reference(&mut self) {
        self.machine.is_reference = true;
    }

    /// How many bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.machine.bit.div_ceil(8).max(self.machine.bit / 8 + self.kept.len() as u64)
    }

    /// How many bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// The header of the first gzip member, once it is complete. Those of later members are events
    /// of [`decode_observed`](Self::decode_observed).
    pub fn gzip_header(&self) -> Option<&GzipHeader> {
        match &self.machine.header {
            Some(Header::Gzip(header)) => Some(header),
            _ => None,
        }
    }

    /// The error for bytes that follow a stream that has ended.
    #[cfg(feature = "std")]
    pub(crate) fn trailing_garbage(&self) -> DecodeError {
        self.machine.error(self.machine.options.format.tail(self.machine.bit).garbage())
    }

    /// The output that is decoded but not handed out.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn pending(&self) -> &[u8] {
        self.window.pending()
    }

    /// Marks pending output as taken.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn hand_out(&mut self, count: usize) {
        self.total_out += count.min(self.pending().len()) as u64;
        self.window.hand_out(count);
    }

    /// With `HasOutput` and nothing pending, `feed` gets further even without input.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn status(&self) -> Result<Status, DecodeError> {
        if self.pending().is_empty() { self.status_behind_output() } else { Ok(Status::HasOutput) }
    }

    /// What [`status`](Self::status) will be once the pending output is handed out.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn status_behind_output(&self) -> Result<Status, DecodeError> {
        match &self.outcome {
            Ok(Pause::Full(_) | Pause::Served) => Ok(Status::HasOutput),
            Ok(Pause::Starved(_)) => Ok(Status::NeedsInput),
            Ok(Pause::Done) => Ok(Status::Done),
            Err(error) => Err(error.clone()),
        }
    }

    /// Decodes into the window until it is full, and returns how many bytes it consumed.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn feed(&mut self, input: &[u8]) -> usize {
        self.feed_observed(input, None)
    }

    /// The same, but it stops once `wanted` bytes are pending, or soon after.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn feed_for(&mut self, input: &[u8], wanted: usize) -> usize {
        self.feed_with(input, wanted, None)
    }

    /// Whether there is more output than the caller, who has taken all it could, still has room for.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn has_served(&self, room: usize) -> bool {
        room == 0 && (!self.pending().is_empty() || matches!(self.outcome, Ok(Pause::Served)))
    }

    /// [`feed`](Self::feed), which shows each part of the file to `observer`.
    #[doc(hidden)] // For relflate-conform; no part of the stable interface.
    pub fn feed_observed(&mut self, input: &[u8], observer: Observer<'_, '_, F::Header>) -> usize {
        self.feed_with(input, usize::MAX, observer)
    }

    #[inline(never)]
    pub(crate) fn feed_with(
        &mut self,
        input: &[u8],
        wanted: usize,
        mut observer: Observer<'_, '_, F::Header>,
    ) -> usize {
        if matches!(self.outcome, Ok(Pause::Done) | Err(_)) {
            return 0;
        }
        self.window.note_piece(input.len(), self.machine.options.footprint);
        let (start, demand) = (self.total_in(), Demand { wanted, is_last: false });
        let mut joined = 0;
        // Join input to the kept bytes until the machine has left them behind.
        while self.machine.bit / 8 < start {
            let is_token = matches!(self.machine.state, State::Tokens);
            let (more, least) =
                (&input[joined..], if is_token { TOKEN_JOIN_BYTES } else { MIN_JOIN_BYTES });
            let more = &more[..more.len().min(self.kept.len().max(least))];
            self.kept.extend_from_slice(more);
            joined += more.len();
            let may_answer = match &mut self.outcome {
                Ok(Pause::Starved(Some(wanted))) => wanted.is_relieved_by(more),
                _ => true,
            };
            if may_answer {
                self.run_kept(demand, observer.as_deref_mut());
            }
            if !matches!(self.outcome, Ok(Pause::Starved(_))) {
                // Joined bytes that the machine has not touched go back to the caller.
                let end = start.max(self.machine.bit.div_ceil(8));
                self.kept.truncate((end - self.machine.bit / 8) as usize);
                return (end - start) as usize;
            }
            if joined == input.len() {
                return joined;
            }
        }

        let index = |machine: &Machine<F>| (machine.bit / 8 - start) as usize;
        self.run(&input[index(&self.machine)..], demand, observer);
        // All the bytes of a part that is incomplete belong to the stream, so they can be taken.
        let consumed = match self.outcome {
            Ok(Pause::Starved(_)) => input.len(),
            _ => (self.machine.bit.div_ceil(8) - start) as usize,
        };
        self.kept.clear();
        self.kept.extend_from_slice(&input[index(&self.machine)..consumed]);
        consumed
    }

    fn run_kept(&mut self, demand: Demand, observer: Observer<'_, '_, F::Header>) {
        let (mut kept, first_byte) = (core::mem::take(&mut self.kept), self.machine.bit / 8);
        self.run(&kept, demand, observer);
        kept.drain(..(self.machine.bit / 8 - first_byte) as usize);
        self.kept = kept;
    }

    fn run(&mut self, input: &[u8], demand: Demand, observer: Observer<'_, '_, F::Header>) {
        if let Ok(Pause::Full(needed)) = self.outcome {
            self.window.make_room(needed, self.machine.history_bytes());
        }
        let (wanted, is_last) = (self.window.goal(demand.wanted), demand.is_last);
        let goal = wanted.min(self.window.brim());
        let Window { bytes: out, filled, .. } = &mut self.window;
        self.outcome = self.machine.run(Buffers { input, is_last, out, filled, goal }, observer);
        if goal < wanted && matches!(self.outcome, Ok(Pause::Served)) {
            self.outcome = Ok(Pause::Full(0));
        }
    }
}

impl<F: BlockFormat> fmt::Debug for Decoder<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("total_in", &self.total_in())
            .field("total_out", &self.total_out)
            .field("status", &self.status())
            .finish_non_exhaustive()
    }
}
