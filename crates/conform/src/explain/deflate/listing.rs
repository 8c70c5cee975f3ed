//! Writes the listing language, which `crate::assemble` reads.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;

use relflate_engine::{DecodeError, Part};
use relflate_spec::block::{BlockFormat, Token};
use relflate_spec::combinator::{Alphabet, Coded};
use relflate_spec::container::FileFormat;
use relflate_spec::container::{Container, Digest, GzipHeader, Header, ZlibHeader};
use relflate_spec::deflate::{BlockHeader, BlockKind, CLEN_ORDER, DynamicHeader, REPEAT_PREVIOUS};
use relflate_spec::{BitOrder, Cursor, Span};

use super::fields::{fields, run_word};
use super::{tally::Block, walk::Viewer};
use crate::assemble::VERSION;
use crate::explain::difference::Difference;
use crate::explain::request::Request;
use crate::explain::table::noted;
use crate::pump::Event;
use crate::report::describe_fault;
use crate::{Hazards, text::Quoted};

/// A line of bytes is full at about this many characters.
const TEXT_WIDTH: usize = 30;

/// Raw bits are shown as bytes from this many on.
const MAX_SHOWN_BITS: u64 = 48;

pub(super) struct Listing<'a, W> {
    request: &'a Request<FileFormat>,
    out: W,
    line: String,
    /// Bytes that wait for their line to fill, and where the first of them is.
    run: Run,
    blocks: u64,
}

#[derive(Default)]
struct Run {
    word: &'static str,
    bytes: Vec<u8>,
    width: usize,
    bit: u64,
    output_offset: u64,
}

impl<'a, W: Write> Listing<'a, W> {
    pub fn new(request: &'a Request<FileFormat>, out: W) -> Self {
        Self { request, out, line: String::new(), run: Run::default(), blocks: 0 }
    }

    fn noted(&mut self, directive: impl fmt::Display, note: impl fmt::Display) -> io::Result<()> {
        noted(&mut self.out, &mut self.line, directive, note)
    }

    fn placed(&mut self, directive: impl fmt::Display, event: &Event<'_>) -> io::Result<()> {
        self.noted(directive, format_args!("bit {}, out {}", event.bits.start, event.output_offset))
    }

    fn push(&mut self, word: &'static str, byte: u8, bit: u64, offset: u64) -> io::Result<()> {
        let run = &mut self.run;
        if run.bytes.is_empty() {
            (run.word, run.width, run.bit, run.output_offset) = (word, 0, bit, offset);
        }
        run.bytes.push(byte);
        run.width += byte.escape_ascii().len();
        if run.width >= TEXT_WIDTH {
            self.end_run()?;
        }
        self.mark_difference(offset..offset + 1)
    }

    /// After what wrote this output.
    fn mark_difference(&mut self, output: Range<u64>) -> io::Result<()> {
        let is_here =
            |it: &&Difference| it.mismatch.found.is_some() && output.contains(&it.mismatch.offset);
        let Some(difference) = self.request.difference.as_ref().filter(is_here) else {
            return Ok(());
        };
        self.end_run()?;
        difference.write_line(&mut self.out, '!')
    }

    fn end_run(&mut self) -> io::Result<()> {
        if self.run.bytes.is_empty() {
            return Ok(());
        }
        let Run { word, mut bytes, bit, output_offset, .. } = std::mem::take(&mut self.run);
        let note = format_args!("bit {bit}, out {output_offset}");
        self.noted(format_args!("{word} {}", Quoted(&bytes)), note)?;
        bytes.clear();
        self.run.bytes = bytes;
        Ok(())
    }

    fn field(&mut self, word: &str, bytes: &[u8]) -> io::Result<()> {
        if bytes.is_empty() {
            return writeln!(self.out, "{word} \"\"");
        }
        bytes.chunks(64).try_for_each(|piece| writeln!(self.out, "{word} {}", Quoted(piece)))
    }

    fn member_header(&mut self, header: &Header, event: &Event<'_>) -> io::Result<()> {
        let format = &self.request.format;
        writeln!(self.out)?;
        self.placed(format.container().name(), event)?;
        match header {
            Header::Gzip(header) => self.gzip_header(header),
            Header::Zlib(header) => {
                writeln!(self.out, "window {}\nlevel {}", header.window(), header.flevel)?;
                if *header != ZlibHeader::new(header.cinfo, header.flevel, header.dictionary_id) {
                    writeln!(self.out, "fcheck {}", header.fcheck)?;
                }
                header
                    .dictionary_id
                    .map_or(Ok(()), |_| self.field("dictionary", format.preset_dictionary()))
            }
            _ if format.preset_dictionary().is_empty() => Ok(()),
            _ => self.field("dictionary", format.preset_dictionary()),
        }
    }

    fn gzip_header(&mut self, header: &GzipHeader) -> io::Result<()> {
        if header.is_text {
            writeln!(self.out, "text")?;
        }
        writeln!(self.out, "time {}\nxfl {}\nos {}", header.mtime, header.xfl, header.os)?;
        for (word, bytes) in
            [("extra", &header.extra), ("name", &header.name), ("comment", &header.comment)]
        {
            bytes.iter().try_for_each(|bytes| self.field(word, bytes))?;
        }
        if header.has_crc { writeln!(self.out, "hcrc") } else { Ok(()) }
    }

    fn block_header(&mut self, header: &BlockHeader, event: &Event<'_>) -> io::Result<()> {
        writeln!(self.out, "\n! block {}", self.blocks)?;
        let mut hazards = Hazards::default();
        hazards.inspect(self.request.format.blocks(), header, event.bits.start, self.blocks);
        hazards.kept().iter().try_for_each(|hazard| writeln!(self.out, "! hazard: {hazard}"))?;
        self.blocks += 1;
        if header.last {
            writeln!(self.out, "last")?;
        }
        match &header.kind {
            BlockKind::Stored { padding, len } => {
                self.placed(format_args!("stored {len}"), event)?;
                if *padding != 0 { writeln!(self.out, "padding {padding}") } else { Ok(()) }
            }
            BlockKind::Fixed => self.placed("fixed", event),
            BlockKind::Dynamic(header) => {
                self.placed("dynamic", event)?;
                self.dynamic_header(header)
            }
        }
    }

    fn dynamic_header(&mut self, header: &DynamicHeader) -> io::Result<()> {
        let (litlen, distance) = (&header.codings().litlen, &header.codings().distance);
        let (litlens, clens) = (litlen.lengths().len(), header.clen_lengths());
        writeln!(self.out, "count {litlens} {} {}", distance.lengths().len(), clens.len())?;
        for &symbol in &CLEN_ORDER {
            if let Some(codeword) = header.clen_coding().codeword(symbol) {
                self.noted(format_args!("code {symbol} {}", codeword.length()), codeword)?;
            }
        }

        let mut given = 0;
        let is_length = |run: &Coded| run.symbol < REPEAT_PREVIOUS;
        let groups = header.runs().chunk_by(|one, next| is_length(one) && is_length(next));
        for runs in groups.flat_map(|group| group.chunks(12)) {
            let word = run_word(runs[0].symbol);
            let count = if is_length(&runs[0]) { runs.len() } else { runs[0].value as usize };
            let values: String = runs.iter().map(|run| format!(" {}", run.value)).collect();
            let (code, first) =
                if given < litlens { ("litlen", given) } else { ("dist", given - litlens) };
            self.noted(format_args!("{word}{values}"), format_args!("from {code} {first}"))?;
            given += count;
        }

        for (word, coding) in [("litlen", litlen), ("dist", distance)] {
            for symbol in 0..coding.lengths().len() {
                let Some(codeword) = coding.codeword(symbol) else { continue };
                write!(self.out, "! {word} {symbol} {}: {codeword}", codeword.length())?;
                match u8::try_from(symbol) {
                    Ok(byte @ b' '..=b'~') if word == "litlen" => {
                        writeln!(self.out, " {}", Quoted(&[byte]))?;
                    }
                    _ => writeln!(self.out)?,
                }
            }
        }
        Ok(())
    }

    fn a_match(&mut self, length: Coded, distance: Coded, event: &Event<'_>) -> io::Result<()> {
        let blocks = self.request.format.blocks();
        let plain = format_args!("match {} {}", length.value, distance.value);
        if !is_usual(blocks.distance_alphabet(), distance) {
            self.placed(format_args!("{plain} using {} {}", length.symbol, distance.symbol), event)
        } else if !is_usual(blocks.litlen_alphabet(), length) {
            self.placed(format_args!("{plain} using {}", length.symbol), event)
        } else {
            self.placed(plain, event)
        }
    }

    fn trailer(&mut self, digest: &Digest, bit: u64) -> io::Result<()> {
        let sum = format_args!("bit {bit}: 0x{:08x}", digest.checksum());
        match self.request.format.container() {
            Container::Zlib => writeln!(self.out).and_then(|()| self.noted("adler", sum)),
            Container::Gzip => {
                writeln!(self.out)?;
                self.noted("crc", sum)?;
                self.noted("length", format_args!("bit {}: {}", bit + 32, digest.size() as u32))
            }
            _ => Ok(()),
        }
    }

    /// Lists the next `count` bits as they are.
    fn raw(&mut self, bits: &mut Cursor<'_>, count: u64, label: &str) -> io::Result<()> {
        let mut piece = bits.limited(count);
        *bits = bits.skipped(count);
        while piece.remaining() > 0 {
            let start = piece.position();
            let is_whole_bytes = start.is_multiple_of(8) && count.is_multiple_of(8);
            let is_long = count > MAX_SHOWN_BITS || is_whole_bytes;
            let (directive, taken) = match piece.aligned_bytes() {
                Some(bytes @ [_, ..]) if is_long => raw_bytes(bytes),
                _ => {
                    let to_boundary = if is_long { 8 - start % 8 } else { count };
                    let taken = to_boundary.min(piece.remaining());
                    let value = { piece }.read_bits(taken as u32, BitOrder::MsbFirst);
                    let value = value.map_err(io::Error::other)?;
                    (format!("bits {value:00$b}", taken as usize), taken)
                }
            };
            self.noted(directive, format_args!("bit {start}{label}"))?;
            piece = piece.skipped(taken);
        }
        Ok(())
    }

    /// Lists the bits up to `end`, and marks the fault if it lies in them.
    fn raw_until(
        &mut self,
        bits: &mut Cursor<'_>,
        end: u64,
        label: &str,
        unmarked: &mut Option<&DecodeError>,
    ) -> io::Result<()> {
        if let Some(fault) = unmarked.take_if(|fault| fault.violation().bit() < end) {
            if label.is_empty() {
                self.raw(bits, fault.violation().bit().saturating_sub(bits.position()), "")?;
            }
            self.mark(fault)?;
        }
        self.raw(bits, end - bits.position(), label)
    }

    fn mark(&mut self, fault: &DecodeError) -> io::Result<()> {
        writeln!(self.out, "! FAULT at bit {}: {}", fault.violation().bit(), describe_fault(fault))
    }
}

/// A directive for the first of `bytes`, and how many bits it covers.
fn raw_bytes(bytes: &[u8]) -> (String, u64) {
    const PER_LINE: usize = 16;
    let same = bytes.iter().take_while(|&&byte| byte == bytes[0]).count();
    if same > PER_LINE {
        return (format!("fill {same} 0x{:02x}", bytes[0]), 8 * same as u64);
    }
    let shown = &bytes[..bytes.len().min(PER_LINE)];
    let numbers: String = shown.iter().map(|byte| format!(" 0x{byte:02x}")).collect();
    (format!("bytes{numbers}"), 8 * shown.len() as u64)
}

/// Whether the assembler would choose this symbol for this value.
fn is_usual(alphabet: &Alphabet, coded: Coded) -> bool {
    alphabet.encode(coded.value) == Some(coded)
}

impl<W: Write> Viewer for Listing<'_, W> {
    const IS_LOSSLESS: bool = true;

    fn begin(&mut self) -> io::Result<()> {
        self.request.heading().iter().try_for_each(|heading| writeln!(self.out, "! {heading}"))?;
        let legend = "bit: offset in the file, in bits; out: offset in the output, in bytes";
        self.noted(format_args!("listing {VERSION}"), legend)?;
        self.request.variant.iter().try_for_each(|name| writeln!(self.out, "variant {name}"))
    }

    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        let (bit, offset) = (event.bits.start, event.output_offset);
        if !matches!(event.part, Part::Raw(_) | Part::Token(Token::Literal(_))) {
            self.end_run()?;
        }
        match event.part {
            Part::Header(header) => self.member_header(header, event),
            Part::BlockHeader(header) => self.block_header(header, event),
            Part::Raw(bytes) => (0..).zip(bytes).try_for_each(|(index, &byte)| {
                self.push("data", byte, bit + 8 * index, offset + index)
            }),
            Part::Token(Token::Literal(byte)) => self.push("literal", byte, bit, offset),
            Part::Token(Token::Match { length, distance }) => {
                self.a_match(length, distance, event)?;
                self.mark_difference(offset..offset + u64::from(length.value))
            }
            Part::Token(Token::End) => self.placed("end", event),
            Part::Padding(bits @ 1..) => self.placed(format_args!("padding {bits}"), event),
            Part::Trailer(digest) => self.trailer(digest, bit),
            _ => Ok(()),
        }
    }

    fn block(&mut self, block: &Block) -> io::Result<()> {
        self.end_run()?;
        let has_no_end_token = matches!(block.header.kind, BlockKind::Stored { .. });
        if block.is_whole && has_no_end_token { writeln!(self.out, "end") } else { Ok(()) }
    }

    fn broken(
        &mut self,
        mut unmarked: Option<&DecodeError>,
        mut bits: Cursor<'_>,
        spans: &[Span],
    ) -> io::Result<()> {
        writeln!(self.out)?;
        self.noted("stop", "the rest is listed as it is")?;
        for (span, meaning) in fields(bits, spans) {
            self.raw_until(&mut bits, span.start, "", &mut unmarked)?;
            self.raw_until(&mut bits, span.end, &format!(": {meaning}"), &mut unmarked)?;
        }
        let end = bits.position() + bits.remaining();
        self.raw_until(&mut bits, end, "", &mut unmarked)?;
        unmarked.map_or(Ok(()), |fault| self.mark(fault))
    }

    fn rest(&mut self, mut bits: Cursor<'_>) -> io::Result<()> {
        let count = bits.remaining();
        self.raw(&mut bits, count, "")
    }

    fn finish(mut self, _: Option<&DecodeError>) -> io::Result<()> {
        let mut at_end = self.request.difference.iter().filter(|it| it.mismatch.found.is_none());
        at_end.try_for_each(|it| it.write_line(&mut self.out, '!'))?;
        self.out.flush()
    }
}
