//! ZIP, from the front: local headers first, and then the central directory beside them.

use std::io::{self, Read};

use relflate_spec::container::{Container, Digest};
use relflate_spec::notation::*;
use relflate_spec::reason::TRUNCATED;
use relflate_spec::{ReadError, Reader, Rule};

use super::reason::*;
use super::{Content, Decoded, Entry, Walk, ahead, drain, pass, split};

const LOCAL: &[u8] = b"PK\x03\x04";
const CENTRAL: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";

/// The longest data descriptor, and the signature after it.
const LOOK_AHEAD: usize = 28;

/// A field of 32 bits whose value stands in the ZIP64 extra field.
const ELSEWHERE: u64 = u32::MAX as u64;

/// The upper half of code page 437, in which old names are written.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

#[derive(Clone, Copy, Debug, PartialEq)]
struct Sizes {
    crc32: u32,
    compressed: u64,
    plain: u64,
}

/// What the local and the central header share.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Common {
    version: u16,
    flags: u16,
    method: u16,
    time: u32,
    sizes: Sizes,
}

#[derive(Debug, PartialEq)]
struct Local {
    common: Common,
    name: Vec<u8>,
    extra: Vec<u8>,
}

#[derive(Debug, PartialEq)]
struct Central {
    local: Local,
    maker: u16,
    attributes: u64,
    offset: u32,
    comment: Vec<u8>,
}

relation! {
    #[unnamed]
    fn sizes(bits: u32) -> Sizes {
        crc32: le::<u32>();
        compressed: lsb::<u64>(bits);
        plain: lsb::<u64>(bits);
        => Sizes { crc32, compressed, plain }
    }

    #[unnamed]
    fn common() -> Common {
        version: le::<u16>();
        flags: le::<u16>();
        method: le::<u16>();
        time: le::<u32>();
        sizes <- sizes(32);
        => Common { version, flags, method, time, sizes }
    }

    fn local_header() -> Local {
        signature: magic(LOCAL, BAD_MAGIC);
        common <- common();
        name_length: le::<u16>() = name.len();
        extra_length: le::<u16>() = extra.len();
        name: bytes(name_length.into());
        extra: bytes(extra_length.into());
        => Local { common, name, extra }
    }

    fn central_header() -> Central {
        signature: magic(CENTRAL, BAD_MAGIC);
        maker: le::<u16>();
        common <- common();
        name_length: le::<u16>() = name.len();
        extra_length: le::<u16>() = extra.len();
        comment_length: le::<u16>() = comment.len();
        attributes: le::<u64>();
        offset: le::<u32>();
        name: bytes(name_length.into());
        extra: bytes(extra_length.into());
        comment: bytes(comment_length.into());
        => Central { local: Local { common, name, extra }, maker, attributes, offset, comment }
    }

    /// The number of entries, and the fields around it.
    fn end_of_directory() -> (Vec<u8>, u16, u64, Vec<u8>) {
        signature: magic(END, BAD_MAGIC);
        disks: bytes(6);
        entries: le::<u16>();
        extent: le::<u64>();
        comment_length: le::<u16>() = comment.len();
        comment: bytes(comment_length.into());
        => (disks, entries, extent, comment)
    }
}

impl Local {
    fn name(&self) -> String {
        let upper = |byte: u8| CP437.chars().nth(usize::from(byte.checked_sub(128)?));
        String::from_utf8(self.name.clone()).unwrap_or_else(|_| {
            self.name.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect()
        })
    }

    fn zip64_field(&self) -> Option<&[u8]> {
        let mut rest = &self.extra[..];
        loop {
            let (&[a, b, c, d], after) = rest.split_first_chunk()?;
            let (field, after) = after.split_at_checked(u16::from_le_bytes([c, d]).into())?;
            if u16::from_le_bytes([a, b]) == 1 {
                return Some(field);
            }
            rest = after;
        }
    }

    /// The sizes and `offset`, with those that do not fit in 32 bits.
    fn widened(&self, offset: u32) -> (Sizes, u64) {
        let mut wide = self.zip64_field().unwrap_or_default().as_chunks().0.iter();
        let Sizes { crc32, compressed, plain } = self.common.sizes;
        let [plain, compressed, offset] = [plain, compressed, offset.into()].map(|narrow| {
            let value = if narrow == ELSEWHERE { wide.next() } else { None };
            value.map_or(narrow, |&bytes| u64::from_le_bytes(bytes))
        });
        (Sizes { crc32, compressed, plain }, offset)
    }

    fn content(&self) -> Content {
        let name = match self.common.method {
            _ if self.common.flags & 1 != 0 => return Content::Other("encrypted".to_owned()),
            0 => return Content::Stored,
            8 => return Content::Deflate,
            9 => return Content::Deflate64,
            1 => " (shrink)",
            6 => " (implode)",
            12 => " (bzip2)",
            14 => " (LZMA)",
            93 => " (Zstandard)",
            95 => " (xz)",
            98 => " (PPMd)",
            _ => "",
        };
        Content::Other(format!("method {}{name}", self.common.method))
    }
}

impl Sizes {
    /// Compares what is declared with what was `found`.
    fn confirm(self, found: Self) -> Result<(), Violation> {
        let differs = |reason: Reason, declared, found| {
            reason.with("declared", declared).with("found", found)
        };
        ensure(self.compressed == found.compressed, || {
            differs(COMPRESSED_SIZE_MISMATCH, self.compressed, found.compressed)
        })?;
        ensure(self.plain == found.plain, || {
            differs(CONTENT_SIZE_MISMATCH, self.plain, found.plain)
        })?;
        ensure(self.crc32 == found.crc32, || {
            Violation::from(CRC32_MISMATCH)
                .with_hex("declared", self.crc32)
                .with_hex("found", found.crc32)
        })
    }
}

/// The entry that is being read. Offsets are in bytes.
#[derive(Default)]
struct Open {
    start: u64,
    /// `None` if a data descriptor follows.
    declared: Option<Sizes>,
    is_zip64: bool,
    /// Where its bytes end, once that is known, and how far they go at least.
    end: Option<u64>,
    scanned: u64,
    stored: Option<Digest>,
}

pub(super) struct Zip<R> {
    input: Reader<R>,
    open: Open,
    /// The offset of each local header, and the sizes of its entry unless that was at fault.
    seen: Vec<(u64, Option<Sizes>)>,
    /// What lies before the byte from which the central directory counts.
    prefix: Option<u64>,
    listed: u64,
}

fn starts_record(bytes: &[u8]) -> bool {
    [LOCAL, CENTRAL, END].iter().any(|signature| bytes.starts_with(signature))
}

/// Whether `bytes` start a data descriptor for an entry of `size` bytes, with or without its signature.
fn starts_descriptor(bytes: &[u8], size: u64) -> bool {
    let has_size_at = |at: usize| bytes.get(at..at + 4) == Some(&(size as u32).to_le_bytes());
    let has_record_at = |at: usize| bytes.get(at..).is_some_and(starts_record);
    bytes.starts_with(DESCRIPTOR) && has_size_at(8)
        || has_size_at(4) && (has_record_at(12) || has_record_at(20))
}

/// Whether a signature amid other bytes starts a record, and is not just a constant of a program.
fn is_credible(bytes: &[u8]) -> bool {
    let is_small = |at: usize| bytes.get(at).is_none_or(|&byte| byte < 100);
    let is_zero = |at: usize| bytes.get(at).is_none_or(|&byte| byte == 0);
    match bytes.get(..4) {
        Some(LOCAL) => is_small(4) && is_small(8) && is_zero(9) && !is_zero(26) && is_small(27),
        Some(CENTRAL) => is_small(6) && is_small(10) && is_zero(11) && !is_zero(28) && is_small(29),
        Some(END) => (4..8).all(is_zero),
        _ => false,
    }
}

impl<R: Read> Zip<R> {
    pub fn new(file: R) -> Self {
        let input = Reader::new(file, BitOrder::LsbFirst);
        Self { input, open: Open::default(), seen: Vec::new(), prefix: None, listed: 0 }
    }

    fn offset(&self) -> u64 {
        self.input.position() / 8
    }

    /// Goes to the next record, past any program, padding or signing block, and gives its signature.
    fn seek_record(&mut self) -> Result<[u8; 4], ReadError> {
        const NEEDED: usize = 30;
        let mut is_record: fn(&[u8]) -> bool = starts_record;
        loop {
            let bytes = ahead(&mut self.input, NEEDED)?;
            match bytes.first_chunk() {
                Some(&signature) if is_record(bytes) => return Ok(signature),
                Some(_) => {}
                None if self.seen.is_empty() && self.listed == 0 => {
                    return Err(Violation::from(BAD_MAGIC).into());
                }
                None => {
                    let fault = Violation::from(TRUNCATED).offset_by(8 * bytes.len() as u64);
                    return Err(fault
                        .offset_by(self.input.position())
                        .inside("end-of-directory")
                        .into());
                }
            }
            let count = 1 + bytes[1..].iter().take_while(|&&byte| byte != b'P').count();
            pass(&mut self.input, count, |_| ());
            is_record = is_credible;
        }
    }

    fn enter(&mut self) -> Result<Option<Entry>, ReadError> {
        self.seen.push((self.offset(), None));
        let local = self.input.read(&local_header())?;
        let (start, content) = (self.offset(), local.content());
        let declared = (local.common.flags & 8 == 0).then(|| local.widened(0).0);
        self.open = Open {
            start,
            declared,
            is_zip64: local.zip64_field().is_some(),
            end: declared.map(|sizes| start.saturating_add(sizes.compressed)),
            scanned: start,
            stored: (content == Content::Stored).then(|| Digest::new(Container::Gzip)),
        };
        Ok(Some(Entry { name: local.name(), offset: start, content }))
    }

    /// Reads a record of the central directory, and gives what is wrong with it.
    fn compare(&mut self) -> Result<Option<Entry>, ReadError> {
        let start = self.input.position();
        let Central { local, offset, .. } = self.input.read(&central_header())?;
        self.listed += 1;
        let (declared, offset) = local.widened(offset);
        let find = |prefix: u64| {
            self.seen.binary_search_by_key(&offset.checked_add(prefix)?, |seen| seen.0).ok()
        };
        let first = self.seen.first().map_or(0, |seen| seen.0);
        self.prefix =
            self.prefix.or_else(|| [0, first].into_iter().find(|&prefix| find(prefix).is_some()));
        let verdict = match self.prefix.and_then(find) {
            Some(index) => self.seen[index].1.map_or(Ok(()), |found| declared.confirm(found)),
            None => Err(MISSING_ENTRY.with("offset", offset)),
        };
        let locate = |fault: Violation| fault.offset_by(start).inside("central-header");
        Ok(verdict.err().map(|fault| Entry::fault(local.name(), locate(fault))))
    }

    /// Writers differ in the signature and in the width, so what follows has a say.
    fn descriptor(&mut self, is_large: bool) -> Result<Sizes, ReadError> {
        let bytes = ahead(&mut self.input, LOOK_AHEAD)?;
        let signed = if bytes.starts_with(DESCRIPTOR) { DESCRIPTOR.len() } else { 0 };
        let widths = if is_large || self.open.is_zip64 { [64, 32] } else { [32, 64] };
        let fits =
            |&bits: &u32| bytes.get(signed + 4 + bits as usize / 4..).is_some_and(starts_record);
        let bits = widths.into_iter().find(fits).unwrap_or(widths[0]);
        pass(&mut self.input, signed, |_| ());
        self.input.read(&sizes(bits).named("data-descriptor"))
    }
}

impl<R: Read> Walk for Zip<R> {
    fn next(&mut self) -> Result<Option<Entry>, ReadError> {
        loop {
            match &self.seek_record()?[..] {
                LOCAL => return self.enter(),
                CENTRAL => match self.compare()? {
                    None => {}
                    fault => return Ok(fault),
                },
                _ => {
                    let start = self.input.position();
                    let (_, declared, ..) = self.input.read(&end_of_directory())?;
                    // Beyond 16 bits, writers give the greatest number or the low bits.
                    ensure(declared == self.listed as u16 || declared == u16::MAX, || {
                        let fault = ENTRY_COUNT_MISMATCH
                            .with("declared", declared)
                            .with("found", self.listed);
                        fault.offset_by(start).inside("end-of-directory")
                    })?;
                    return Ok(None);
                }
            }
        }
    }

    fn piece(&mut self) -> io::Result<&[u8]> {
        let (at, open) = (self.offset(), &mut self.open);
        let bytes = ahead(&mut self.input, LOOK_AHEAD + 1)?;
        if open.end.is_none() {
            // So a damaged stream cannot run on into the next entry.
            let sure =
                bytes.len().checked_sub(LOOK_AHEAD + 1).map_or(bytes.len(), |spare| spare + 1);
            let ends_at =
                |&end: &u64| starts_descriptor(&bytes[(end - at) as usize..], end - open.start);
            let scanned = at + sure as u64;
            open.end = (open.scanned.max(at)..scanned).find(ends_at);
            open.scanned = scanned;
        }
        let left = open.end.unwrap_or(open.scanned).saturating_sub(at);
        Ok(&bytes[..left.min(bytes.len() as u64) as usize])
    }

    fn pass(&mut self, count: usize) {
        let digest = &mut self.open.stored;
        pass(&mut self.input, count, |bytes| {
            digest.iter_mut().for_each(|digest| digest.update(bytes))
        });
    }

    fn close(&mut self, decoded: Option<Decoded>) -> Result<(), ReadError> {
        let stream_end = self.offset();
        if decoded.is_none() || self.open.end.is_some() {
            drain(self)?;
        }
        let (start, here) = (self.open.start, self.input.position());
        let is_whole = self.open.end.map_or(decoded.is_some(), |end| end <= self.offset());
        ensure(is_whole, || Violation::from(TRUNCATED).offset_by(here).inside("entry"))?;

        let compressed = if decoded.is_some() { stream_end } else { self.offset() } - start;
        let stored = self
            .open
            .stored
            .take()
            .map(|digest| Decoded { len: digest.size(), crc32: digest.checksum() });
        let decoded = stored.or(decoded);
        let (header, _) = *self.seen.last().expect("an entry is open");
        let (declared, place, rule) = match self.open.declared {
            Some(declared) => (declared, 8 * header, Rule::new("local-header")),
            None => {
                let is_large = decoded.map_or(0, |it| it.len).max(compressed) >= ELSEWHERE;
                (split(self.descriptor(is_large))??, here, Rule::new("data-descriptor"))
            }
        };
        if let Some(Decoded { len, crc32 }) = decoded {
            let verdict = declared.confirm(Sizes { crc32, compressed, plain: len });
            verdict.map_err(|fault| fault.offset_by(place).inside(rule))?;
            self.seen.last_mut().expect("an entry is open").1 = Some(declared);
        }
        Ok(())
    }

    fn place(&self, offset: u64) -> u64 {
        self.open.start + offset
    }
}
