//! PNG and APNG: the chunks that hold zlib streams, and the sizes that their images must have.

use std::collections::VecDeque;
use std::io::{self, Read};

use relflate_engine::Profile;
use relflate_spec::container::{Container, Digest};
use relflate_spec::notation::*;
use relflate_spec::reason::{TRAILING_GARBAGE, TRUNCATED};
use relflate_spec::{ReadError, Reader};

use super::reason::*;
use crate::wrapper::walk::{Content, Decoded, Entry, Walk, ahead, pass, split};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// The fields before a chunk's stream may take this many bytes.
const MAX_FIELD_BYTES: usize = 64 << 10;

/// A decoder holds back fewer bytes than this, so no fault lies more chunks ago.
const REMEMBERED_CHUNKS: usize = 1024;

/// The first column and row of each pass of an interlaced image, and the steps between them.
const ADAM7: [[u32; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

type Kind = [u8; 4];

#[derive(Clone, Copy, Debug, PartialEq)]
struct Image {
    width: u32,
    height: u32,
    depth: u8,
    colour: u8,
    filter: u8,
    interlace: u8,
}

relation! {
    fn chunk() -> (u32, u32) {
        length: be::<u32>();
        require length <= i32::MAX as u32 else BAD_CHUNK.with("length", length);
        kind: be::<u32>();
        require kind.to_be_bytes().iter().all(u8::is_ascii_alphabetic)
            else Violation::from(BAD_CHUNK).with_hex("type", kind);
        => (length, kind)
    }

    #[named("IHDR")]
    fn image_header() -> Image {
        width: be::<u32>();
        require width > 0 else BAD_CHUNK.with("found", width);
        height: be::<u32>();
        require height > 0 else BAD_CHUNK.with("found", height);
        depth: byte();
        require depth.is_power_of_two() && depth <= 16 else BAD_CHUNK.with("found", depth);
        colour: byte();
        require channels(colour).is_some() else BAD_CHUNK.with("found", colour);
        method: byte().exactly(0, BAD_CHUNK);
        filter: byte();
        interlace: byte();
        require interlace <= 1 else BAD_CHUNK.with("found", interlace);
        => Image { width, height, depth, colour, filter, interlace }
    }

    /// The start of it.
    #[named("fcTL")]
    fn frame_control() -> (u32, u32, u32) {
        sequence: be::<u32>();
        width: be::<u32>();
        height: be::<u32>();
        => (sequence, width, height)
    }
}

fn channels(colour: u8) -> Option<u64> {
    [Some(1), None, Some(3), Some(1), Some(2), None, Some(4)].get(usize::from(colour)).copied()?
}

impl Image {
    /// Each row of each pass has a byte for its filter.
    fn size(self) -> u64 {
        let bits = u64::from(self.depth) * channels(self.colour).unwrap_or(0);
        let passes: &[_] = if self.interlace == 0 { &[[0, 0, 1, 1]] } else { &ADAM7 };
        let size = |&[x, y, across, down]: &[u32; 4]| {
            let columns = u64::from(self.width.saturating_sub(x).div_ceil(across));
            let rows = u64::from(self.height.saturating_sub(y).div_ceil(down));
            if columns == 0 { 0 } else { rows.saturating_mul(1 + (columns * bits).div_ceil(8)) }
        };
        passes.iter().map(size).fold(0, u64::saturating_add)
    }
}

struct Chunk {
    kind: Kind,
    /// Its bytes that are not read yet.
    left: u32,
    digest: Digest,
}

pub(super) struct Png<R> {
    input: Reader<R>,
    /// `None` between two.
    chunk: Option<Chunk>,
    image: Option<Image>,
    frame: Option<Image>,
    frames: u64,
    has_header: bool,
    has_image_data: bool,
    has_ended: bool,
    /// Apple's variant leaves out zlib's header and trailer.
    is_raw: bool,
    profile: Profile,
    stream: Stream,
}

/// The stream that is being read.
#[derive(Default)]
struct Stream {
    len: u64,
    size: Option<u64>,
    is_image: bool,
    /// Where its latest chunks start, in it and in the file.
    starts: VecDeque<(u64, u64)>,
    /// The first fault of its chunks.
    fault: Option<Violation>,
}

impl<R: Read> Png<R> {
    pub fn new(file: R) -> Self {
        Self {
            input: Reader::new(file, BitOrder::LsbFirst),
            chunk: None,
            image: None,
            frame: None,
            frames: 0,
            has_header: false,
            has_image_data: false,
            has_ended: false,
            is_raw: false,
            profile: Profile::Strict,
            stream: Stream::default(),
        }
    }

    fn begin_chunk(&mut self) -> Result<Kind, ReadError> {
        let (left, kind) = self.input.read(&chunk())?;
        let kind = kind.to_be_bytes();
        self.chunk = Some(Chunk { kind, left, digest: Digest::of(Container::Gzip, &kind) });
        Ok(kind)
    }

    fn data(&mut self, wanted: usize) -> io::Result<&[u8]> {
        let left = self.chunk.as_ref().map_or(0, |chunk| chunk.left as usize);
        let bytes = ahead(&mut self.input, wanted.min(left))?;
        Ok(&bytes[..bytes.len().min(left)])
    }

    fn pass_data(&mut self, count: usize) {
        let Some(Chunk { left, digest, .. }) = &mut self.chunk else { return };
        pass(&mut self.input, count.min(*left as usize), |bytes| {
            digest.update(bytes);
            *left -= bytes.len() as u32;
        });
    }

    fn end_chunk(&mut self) -> Result<(), ReadError> {
        while let count @ 1.. = self.data(1)?.len() {
            self.pass_data(count);
        }
        let Some(Chunk { digest, .. }) = self.chunk.take() else { return Ok(()) };
        let start = self.input.position();
        let declared = self.input.read(&be::<u32>().named("chunk"))?;
        Ok(ensure(declared == digest.checksum(), || {
            let fault = Violation::from(CHUNK_CRC_MISMATCH).with_hex("declared", declared);
            fault.with_hex("found", digest.checksum()).offset_by(start).inside("chunk")
        })?)
    }

    /// Reads a field that has to lie within the chunk.
    fn field<D: Decide>(&mut self, relation: D) -> Result<D::Value, ReadError> {
        let start = self.input.position();
        let mut bits = Cursor::from(self.data(MAX_FIELD_BYTES)?).starting_at(start);
        let value =
            relation.read(&mut bits).map_err(|stop| Violation::from(stop).because(BAD_CHUNK))?;
        let count = (bits.position() - start) / 8;
        self.pass_data(count as usize);
        Ok(value)
    }

    /// Reads what comes before a chunk's stream, and gives that stream's name and size.
    fn start_of_stream(&mut self, kind: Kind) -> Result<Option<(String, Option<u64>)>, ReadError> {
        let method = || byte().exactly(0, BAD_CHUNK).named("method");
        let text = |name| bytes_until(0, MAX_FIELD_BYTES).named(name);
        let misplaced = Violation::from(MISPLACED_IMAGE_DATA).offset_by(self.input.position());
        match &kind {
            b"IHDR" => {
                ensure(!(self.has_header && self.has_image_data), || misplaced)?;
                self.has_header = true;
                self.image = Some(self.field(image_header())?);
            }
            b"CgBI" => self.is_raw = true,
            b"IEND" => self.has_ended = true,
            b"fcTL" => {
                self.frames += 1;
                let (_, width, height) = self.field(frame_control())?;
                self.frame = self.image.map(|image| Image { width, height, ..image });
            }
            b"IDAT" => {
                let is_first = !std::mem::replace(&mut self.has_image_data, true);
                ensure(is_first && self.has_header, || misplaced)?;
                return Ok(Some(("IDAT".to_owned(), self.image.map(Image::size))));
            }
            b"fdAT" => {
                self.field(be::<u32>().named("sequence"))?;
                let name = format!("fdAT/{}", self.frames.saturating_sub(1));
                return Ok(Some((name, self.frame.map(Image::size))));
            }
            b"zTXt" | b"iCCP" | b"iTXt" => {
                let keyword = self.field(bytes_until(0, 79).named("keyword"))?;
                if kind == *b"iTXt" && self.field(byte().named("flag"))? == 0 {
                    return Ok(None);
                }
                self.field(method())?;
                if kind == *b"iTXt" {
                    self.field((text("language"), text("translation")))?;
                }
                let name = kind.iter().chain(b"/").chain(&keyword).copied().map(char::from);
                return Ok(Some((name.collect(), None)));
            }
            _ => {}
        }
        Ok(None)
    }

    /// Goes on to the stream's next chunk, if it has one.
    fn next_chunk_of_stream(&mut self, kind: Kind) -> Result<(), ReadError> {
        let ended = split(self.end_chunk())?;
        self.stream.fault = self.stream.fault.take().or(ended.err());
        if matches!(&kind, b"IDAT" | b"fdAT") && ahead(&mut self.input, 8)?.get(4..8) == Some(&kind)
        {
            self.begin_chunk()?;
            if kind == *b"fdAT" {
                self.field(be::<u32>().named("sequence"))?;
            }
            self.note_start();
        }
        Ok(())
    }

    fn note_start(&mut self) {
        let Stream { len, starts, .. } = &mut self.stream;
        starts.pop_back_if(|(start, _)| start == len);
        if starts.len() == REMEMBERED_CHUNKS {
            starts.pop_front();
        }
        starts.push_back((*len, self.input.position() / 8));
    }
}

impl<R: Read> Walk for Png<R> {
    fn next(&mut self) -> Result<Option<Entry>, ReadError> {
        if self.input.position() == 0 {
            self.input.read(&magic(SIGNATURE, BAD_MAGIC).named("signature"))?;
        }
        while !self.has_ended {
            let kind = self.begin_chunk()?;
            let started = split(self.start_of_stream(kind))?;
            if let Ok(Some((name, size))) = started {
                self.stream = Stream {
                    size,
                    is_image: matches!(&kind, b"IDAT" | b"fdAT"),
                    ..Stream::default()
                };
                self.note_start();
                let content =
                    if self.is_raw && kind == *b"IDAT" { Content::Deflate } else { Content::Zlib };
                return Ok(Some(Entry::new(name, self.input.position() / 8, content)));
            }
            match split(self.end_chunk())?.and(started) {
                Err(fault) if fault.reason() == TRUNCATED => return Err(fault.into()),
                Err(fault) => {
                    return Ok(Some(Entry::fault(kind.escape_ascii().to_string(), fault)));
                }
                Ok(_) => {}
            }
        }
        let misplaced = Violation::from(MISPLACED_IMAGE_DATA).offset_by(self.input.position());
        Ok(ensure(self.has_image_data, || misplaced).map(|()| None)?)
    }

    fn piece(&mut self) -> io::Result<&[u8]> {
        while let Some(kind) = self.chunk.as_ref().map(|chunk| chunk.kind)
            && self.data(1)?.is_empty()
        {
            if let Err(fault) = split(self.next_chunk_of_stream(kind))? {
                self.stream.fault.get_or_insert(fault);
                // Its length cannot be trusted, or it is too short to hold any of the stream.
                drop(split(self.end_chunk())?);
            }
        }
        self.data(1)
    }

    fn pass(&mut self, count: usize) {
        self.stream.len += count as u64;
        self.pass_data(count);
    }

    fn close(&mut self, decoded: Option<Decoded>) -> Result<(), ReadError> {
        let has_more = !self.piece()?.is_empty();
        let end = 8 * self.place(self.stream.len);
        while let count @ 1.. = self.piece()?.len() {
            self.pass(count);
        }
        self.stream.fault.take().map_or(Ok(()), Err)?;
        let Some(Decoded { len, .. }) = decoded else { return Ok(()) };
        let may_have_more = self.stream.is_image && self.profile == Profile::Compat;
        ensure(!has_more || may_have_more, || {
            Violation::from(TRAILING_GARBAGE).offset_by(end).inside("chunk")
        })?;
        let size = self.stream.size.unwrap_or(len);
        Ok(ensure(size == len, || {
            CONTENT_SIZE_MISMATCH
                .with("declared", size)
                .with("found", len)
                .offset_by(end)
                .inside("image")
        })?)
    }

    fn set_profile(&mut self, profile: Profile) {
        self.profile = profile;
    }

    fn place(&self, offset: u64) -> u64 {
        let starts = &self.stream.starts;
        let chunk = starts.iter().rfind(|&&(start, _)| start <= offset).or(starts.front());
        chunk.map_or(0, |&(start, in_file)| in_file + offset.saturating_sub(start))
    }
}
