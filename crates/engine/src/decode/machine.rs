//! Walks the parts of a file. Each is read by the spec's own relation; only tokens that the tables
//! settle, and the copying of raw bytes, are not.

use alloc::boxed::Box;

use relflate_spec::backref::Reach;
use relflate_spec::block::{BlockFormat, Body, Token, Tokens, raw_bytes};
use relflate_spec::combinator::padding;
use relflate_spec::container::{Digest, Header, Tail};
use relflate_spec::{Cursor, Decide, Incomplete, Stop, Violation, reason};

use super::body::BodyDecoder;
use super::cell::Cell;
use super::error::Fault;
use super::event::Observer;
use super::kernel::{Exit, Place};
use super::tables::Alphabets;
use super::{Backend, DecodeError, DecodeOptions, Event, Part, copy};
use crate::cpu::Cpu;

/// What the file must hold next.
#[derive(Clone, Copy, Debug)]
pub(super) enum State {
    Header,
    BlockHeader,
    Raw { left: u32 },
    Tokens,
    Padding,
    Trailer,
    Tail(Tail),
    Done,
}

/// Why [`Machine::run`] came back.
#[derive(Clone, Debug)]
pub(crate) enum Pause {
    /// It needs more input. A long header says how much.
    Starved(Option<Incomplete>),
    /// It needs room for this many more bytes of output.
    Full(usize),
    /// It has come to its goal, and more output follows.
    Served,
    Done,
}

/// The buffers of one call.
pub(crate) struct Buffers<'a> {
    /// The file, from the byte that holds the machine's next bit on.
    pub input: &'a [u8],
    /// Whether the file ends with `input`.
    pub is_last: bool,
    /// `out[..filled]` ends with the history: the window, or all there is if that is less.
    pub out: &'a mut [u8],
    pub filled: &'a mut usize,
    /// How far `out` is to be filled. Some tokens may go past this, but then nothing after them is
    /// read, not even the end of their block.
    pub goal: usize,
}

/// [`Buffers`], and what is known about them for the length of the call.
struct Call<'a, 'b, 'c, H> {
    io: Buffers<'a>,
    /// The bit offset of `io.input` in the file.
    origin: u64,
    /// How much of `io.out` the digest has seen.
    digested: usize,
    observer: Observer<'b, 'c, H>,
}

/// How a step ends the run, if it does.
enum Halt {
    Pause(Pause),
    Stop(Stop),
}

impl<E: Into<Stop>> From<E> for Halt {
    fn from(stop: E) -> Self {
        Self::Stop(stop.into())
    }
}

#[derive(Clone)]
pub(crate) struct Machine<F> {
    pub options: DecodeOptions<F>,
    /// The offset of the next bit of the file.
    pub bit: u64,
    /// That of the first member.
    pub header: Option<Header>,
    pub reach: Reach,
    /// Whether every token goes to the relation.
    pub is_reference: bool,
    pub output_len: u64,
    /// How much of the output a trailer has vouched for.
    pub checked_len: u64,
    pub(super) cell: Cell,
    /// Whether it has missed the member's start, and so is done when it comes to the trailer.
    pub has_entered: bool,
    pub(super) state: State,
    pub in_last_block: bool,
    pub members: u64,
    pub blocks: u64,
    /// Those that have codings of their own.
    pub coded_blocks: u64,
    /// Marked cells are left out.
    pub digest: Digest,
    pub(super) body: BodyDecoder,
    /// The current block's token relation, built when first needed.
    tokens: Option<Tokens>,
}

impl<F: BlockFormat> Machine<F> {
    pub fn new(options: DecodeOptions<F>) -> Self {
        let cpu = if options.backend == Backend::Auto { Cpu::detect() } else { Cpu::PORTABLE };
        Self {
            bit: 0,
            header: None,
            reach: options.format.reach(),
            is_reference: options.backend == Backend::Reference,
            output_len: 0,
            checked_len: 0,
            cell: Cell::Byte,
            has_entered: false,
            state: State::Header,
            in_last_block: false,
            members: 0,
            blocks: 0,
            coded_blocks: 0,
            digest: Digest::new(options.format.container()),
            body: BodyDecoder::new(cpu),
            tokens: None,
            options,
        }
    }

    pub fn reset(&mut self) {
        (self.bit, self.output_len, self.checked_len, self.members, self.blocks) = (0, 0, 0, 0, 0);
        (self.state, self.header, self.reach) = (State::Header, None, self.options.format.reach());
        self.is_reference = self.options.backend == Backend::Reference;
        (self.cell, self.has_entered, self.coded_blocks) = (Cell::Byte, false, 0);
        self.body.reset();
    }

    pub fn skip_header(&mut self, window: u32, history: u64) {
        self.reach = self.reach.restarted(window, history);
        self.state = State::BlockHeader;
    }

    /// Goes on inside a block of tokens whose header another machine has read.
    #[cfg(feature = "std")]
    pub fn resume_tokens(&mut self, codings: &relflate_spec::block::Codings) {
        self.body.begin(codings, None, self.alphabets());
        self.tokens = None;
    }

    /// How much of the output buffer a match can reach.
    pub fn history_bytes(&self) -> usize {
        (self.options.format.blocks().window() as usize).saturating_mul(self.cell.size())
    }

    pub fn awaits_block(&self) -> bool {
        matches!(self.state, State::BlockHeader)
    }

    /// Whether the member's last block has begun, so that no flush can come before its trailer.
    pub fn is_closing(&self) -> bool {
        match self.state {
            State::Raw { .. } | State::Tokens => self.in_last_block,
            state => matches!(state, State::Padding | State::Trailer),
        }
    }

    /// Decodes until it runs out of input, room or file.
    // Never inlined, so that other crates use the engine's copy for Deflate.
    #[inline(never)]
    pub fn run(
        &mut self,
        io: Buffers<'_>,
        observer: Observer<'_, '_, F::Header>,
    ) -> Result<Pause, DecodeError> {
        let mut call = Call { origin: self.bit / 8 * 8, digested: *io.filled, io, observer };
        let halt = loop {
            let step = match self.state {
                State::Header => self.member_header(&mut call),
                State::BlockHeader => self.blocks(&mut call),
                State::Raw { left } => self.raw(left, &mut call),
                State::Tokens => self.tokens(&mut call),
                State::Padding => self.padding(&mut call),
                State::Trailer if self.has_entered => Err(Halt::Pause(Pause::Done)),
                State::Trailer => self.trailer(&mut call),
                State::Tail(tail) => self.tail(tail, &call),
                State::Done => Err(Halt::Pause(Pause::Done)),
            };
            if let Err(halt) = step {
                break halt;
            }
        };
        self.digest_output(&mut call);
        match halt {
            Halt::Pause(pause) => Ok(pause),
            Halt::Stop(Stop::Incomplete(wanted)) if !call.io.is_last => {
                // Anything else is short, and cheaper to ask again than to wait for.
                Ok(Pause::Starved(matches!(self.state, State::Header).then_some(wanted)))
            }
            Halt::Stop(stop) => Err(self.error(stop.into())),
        }
    }

    #[cold]
    pub fn error(&self, violation: Violation) -> DecodeError {
        let in_block = matches!(self.state, State::BlockHeader | State::Raw { .. } | State::Tokens);
        let (member, block) = (self.members, in_block.then_some(self.blocks));
        DecodeError(Box::new(Fault { violation, member, block, output_len: self.output_len }))
    }

    #[inline(always)]
    fn cursor<'a>(&self, call: &Call<'a, '_, '_, F::Header>) -> Cursor<'a> {
        Cursor::from(call.io.input).starting_at(call.origin).skipped(self.bit - call.origin)
    }

    /// Moves on to the bit `end`, past `part`.
    #[inline(always)]
    fn pass(&mut self, part: Part<'_, F::Header>, end: u64, observer: &mut Observer<F::Header>) {
        if let Some(observer) = observer {
            observer(Event { part, bits: self.bit..end, output_offset: self.output_len });
        }
        self.bit = end;
    }

    fn digest_output(&mut self, call: &mut Call<F::Header>) {
        if call.digested < *call.io.filled && self.cell == Cell::Byte {
            self.body.cpu.digest(&mut self.digest, &call.io.out[call.digested..*call.io.filled]);
            call.digested = *call.io.filled;
        }
    }

    #[inline(never)]
    fn member_header(&mut self, call: &mut Call<F::Header>) -> Result<(), Halt> {
        let mut input = self.cursor(call);
        let header = self.options.format.header().read(&mut input)?;
        self.pass(Part::Header(&header), input.position(), &mut call.observer);
        self.reach = self.options.format.reach_after(&header, self.reach);
        self.digest = Digest::new(self.options.format.container());
        self.header.get_or_insert(header);
        self.state = State::BlockHeader;
        Ok(())
    }

    /// Goes from block to block without asking the state, for blocks may be tiny.
    #[inline(never)]
    fn blocks(&mut self, call: &mut Call<F::Header>) -> Result<(), Halt> {
        while self.awaits_block() {
            self.block_header(call)?;
        }
        Ok(())
    }

    /// Reads a header, and goes on into its block.
    #[inline(always)]
    fn block_header(&mut self, call: &mut Call<F::Header>) -> Result<(), Halt> {
        let (format, bit) = (self.options.format.blocks(), self.bit - call.origin);
        let next = call.io.input.get((bit / 8) as usize..).and_then(<[u8]>::first_chunk);
        if next.is_some_and(|&word| format.may_skim(u64::from_le_bytes(word) >> (bit % 8)))
            && !self.is_reference
            && call.observer.is_none()
            && let Some((end, is_last)) =
                self.body.begin_skimming(format, call.io.input, bit, self.alphabets())
        {
            (self.bit, self.in_last_block) = (call.origin + end, is_last);
            self.coded_blocks += 1;
            return self.first_tokens(call);
        }
        let mut input = self.cursor(call);
        let header = format.header().read(&mut input)?;
        if input.position() == self.bit {
            return Err(Violation::from(reason::NO_PROGRESS).offset_by(self.bit).into());
        }
        self.pass(Part::BlockHeader(&header), input.position(), &mut call.observer);
        let format = self.options.format.blocks();
        self.in_last_block = format.is_last(&header);
        let (codings, fixed) = match format.body(&header) {
            Body::Raw(left) => {
                self.state = State::Raw { left };
                return self.raw(left, call);
            }
            Body::Tokens(codings) => {
                self.coded_blocks += 1;
                (codings, None)
            }
            Body::FixedTokens(codings) => (codings, Some(codings)),
        };
        if self.is_reference {
            (self.state, self.tokens) = (State::Tokens, Some(Tokens::new(format, codings)));
            return Ok(());
        }
        self.body.begin(codings, fixed, self.alphabets());
        self.first_tokens(call)
    }

    #[inline(always)]
    fn alphabets(&self) -> Alphabets {
        let format = self.options.format.blocks();
        let (litlen, distance) = (format.litlen_alphabet(), format.distance_alphabet());
        Alphabets { litlen, distance, window: self.reach.window() }
    }

    #[inline(always)]
    fn first_tokens(&mut self, call: &mut Call<F::Header>) -> Result<(), Halt> {
        (self.state, self.tokens) = (State::Tokens, None);
        let Some(bits) = self.body.empty_block(call.io.input, self.bit - call.origin) else {
            return self.tokens(call);
        };
        self.bit += u64::from(bits);
        self.end_block();
        Ok(())
    }

    #[inline(always)]
    fn end_block(&mut self) {
        self.blocks += 1;
        self.state = if self.in_last_block { State::Padding } else { State::BlockHeader };
    }

    #[inline(always)]
    fn raw(&mut self, left: u32, call: &mut Call<F::Header>) -> Result<(), Halt> {
        if left == 0 {
            self.end_block();
            return Ok(());
        }
        let input = self.cursor(call);
        let present = (input.remaining() / 8).min(left.into()) as usize;
        if u64::from(left) > self.reach.room() || (present == 0 && call.io.is_last) {
            raw_bytes::<F>(left, self.reach).read(&mut { input })?;
        }
        let (room, wanted) =
            (&mut call.io.out[*call.io.filled..], call.io.goal.saturating_sub(*call.io.filled));
        let count = present.min(self.cell.count_in(room.len().min(wanted)));
        if count == 0 {
            return Err(Halt::Pause(match (present, wanted) {
                (0, _) => Pause::Starved(None),
                (_, 0) => Pause::Served,
                _ => Pause::Full(self.cell.size()),
            }));
        }
        match input.aligned_bytes() {
            Some(bytes) => room[..count].copy_from_slice(&bytes[..count]),
            None => room[..count].copy_from_slice(&{ input }.read_bytes(count)?),
        }
        self.pass(Part::Raw(&room[..count]), self.bit + 8 * count as u64, &mut call.observer);
        self.cell.spread(room, count);
        match left - count as u32 {
            0 => self.end_block(),
            left => self.state = State::Raw { left },
        }
        self.produced(count, call)
    }

    #[inline(always)]
    fn produced(&mut self, count: usize, call: &mut Call<F::Header>) -> Result<(), Halt> {
        *call.io.filled += count * self.cell.size();
        self.output_len += count as u64;
        Ok(self.reach.advance(count as u64)?)
    }

    #[inline(always)]
    fn tokens(&mut self, call: &mut Call<F::Header>) -> Result<(), Halt> {
        let wanted = call.io.goal.checked_sub(*call.io.filled).ok_or(Halt::Pause(Pause::Served))?;
        if self.is_reference {
            return self.token_by_relation(call);
        }
        // The kernel sees just the history and the room that `reach` allows, so its bounds checks
        // are the format's checks.
        let (filled, cell) = (*call.io.filled, self.cell);
        let allowed = |bytes: usize, count: u64| {
            cell.size() * count.min(cell.count_in(bytes) as u64) as usize
        };
        let history = allowed(filled, self.reach.available());
        let room = allowed(call.io.out.len() - filled, self.reach.room());
        let out = &mut call.io.out[filled - history..filled + room];
        let mut place = Place { bit: self.bit - call.origin, out: history };
        let goal = history.saturating_add(wanted);
        let exit = self.body.run(call.io.input, (out, cell), goal, &mut place);
        self.bit = call.origin + place.bit;
        self.produced(cell.count_in(place.out - history), call)?;
        match exit {
            Exit::End => {
                self.end_block();
                Ok(())
            }
            Exit::Served => Err(Halt::Pause(Pause::Served)),
            Exit::Starved if !call.io.is_last => Err(Halt::Pause(Pause::Starved(None))),
            Exit::Full(bytes) if cell.count_in(bytes) as u64 <= self.reach.room() => {
                Err(Halt::Pause(Pause::Full(bytes)))
            }
            _ => self.token_by_relation(call),
        }
    }

    #[inline(never)]
    fn token_by_relation(&mut self, call: &mut Call<F::Header>) -> Result<(), Halt> {
        let mut input = self.cursor(call);
        let tokens = self.tokens.get_or_insert_with(|| {
            let codings = self.body.codings().expect("a block of tokens has begun");
            Tokens::new(self.options.format.blocks(), codings)
        });
        let token = tokens.one(self.reach).read(&mut input)?;
        let (at, length) = (*call.io.filled, token.output_len() as usize);
        let size = self.cell.size();
        if length > self.cell.count_in(call.io.out.len() - at) {
            return Err(Halt::Pause(Pause::Full(size * length)));
        }
        match token {
            Token::Literal(byte) => {
                call.io.out[at] = byte;
                self.cell.spread(&mut call.io.out[at..], 1);
            }
            // It would leave no mark to show how far it reaches.
            Token::Match { .. } if length == 0 && self.cell == Cell::Marked => {
                return Err(Violation::from(reason::NO_PROGRESS).offset_by(self.bit).into());
            }
            Token::Match { distance, .. } => {
                copy::exactly(call.io.out, at, size * length, size * distance.value as usize);
            }
            Token::End => self.end_block(),
        }
        if self.is_reference {
            self.pass(Part::Token(token), input.position(), &mut call.observer);
        }
        self.bit = input.position();
        self.produced(length, call)
    }

    fn padding(&mut self, call: &mut Call<F::Header>) -> Result<(), Halt> {
        let mut input = self.cursor(call);
        let bits = padding().read(&mut input)?;
        self.pass(Part::Padding(bits), input.position(), &mut call.observer);
        self.state = State::Trailer;
        Ok(())
    }

    #[inline(never)]
    fn trailer(&mut self, call: &mut Call<F::Header>) -> Result<(), Halt> {
        self.digest_output(call);
        let mut input = self.cursor(call);
        self.digest.trailer().read(&mut input)?;
        self.pass(Part::Trailer(&self.digest.clone()), input.position(), &mut call.observer);
        self.checked_len = self.output_len;
        self.end_member();
        Ok(())
    }

    #[inline(always)]
    pub fn end_member(&mut self) {
        self.members += 1;
        self.state = match self.options.single_member {
            true => State::Done,
            false => State::Tail(self.options.format.tail(self.bit)),
        };
    }

    fn tail(&mut self, mut tail: Tail, call: &Call<F::Header>) -> Result<(), Halt> {
        let rest = &call.io.input[((self.bit - call.origin) / 8) as usize..];
        match tail.starts_member(rest) {
            _ if rest.is_empty() && call.io.is_last => {
                tail.finish()?;
                self.state = State::Done;
            }
            Some(false) if !rest.is_empty() => {
                tail.skip(rest)?;
                self.bit += rest.len() as u64 * 8;
                self.state = State::Tail(tail);
            }
            Some(false) | None if !call.io.is_last => {
                return Err(Halt::Pause(Pause::Starved(None)));
            }
            _ => self.state = State::Header,
        }
        Ok(())
    }
}
