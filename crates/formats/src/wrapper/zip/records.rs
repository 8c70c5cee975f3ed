//! The records of a ZIP file.

use relflate_spec::container::{Container, Digest};
use relflate_spec::notation::*;
use relflate_spec::{Cursor, Decide};

use crate::wrapper::reason::*;
use crate::wrapper::walk::Content;

pub const LOCAL: &[u8] = b"PK\x03\x04";
pub const CENTRAL: &[u8] = b"PK\x01\x02";
pub const END: &[u8] = b"PK\x05\x06";
pub const END64: &[u8] = b"PK\x06\x06";
pub const LOCATOR: &[u8] = b"PK\x06\x07";
pub const SIGNATURE: &[u8] = b"PK\x05\x05";
pub const DESCRIPTOR: &[u8] = b"PK\x07\x08";

/// A field of 32 bits whose value stands in the ZIP64 extra field.
pub const ELSEWHERE: u64 = u32::MAX as u64;

/// The upper half of code page 437, in which old names are written.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sizes {
    pub crc32: u32,
    pub compressed: u64,
    pub plain: u64,
}

/// What the local and the central header share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Common {
    version: u16,
    flags: u16,
    method: u16,
    time: u32,
    sizes: Sizes,
}

#[derive(Debug, PartialEq)]
pub struct Local {
    common: Common,
    name: Vec<u8>,
    extra: Vec<u8>,
}

#[derive(Debug, PartialEq)]
pub struct Central {
    pub local: Local,
    maker: u16,
    attributes: u64,
    pub offset: u32,
    comment: Vec<u8>,
}

/// What an end record says of the central directory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    pub entries: u64,
    pub size: u64,
    pub offset: u64,
}

relation! {
    #[unnamed]
    pub fn sizes(bits: u32) -> Sizes {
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

    pub fn local_header() -> Local {
        signature: magic(LOCAL, BAD_MAGIC);
        common <- common();
        name_length: le::<u16>() = name.len();
        extra_length: le::<u16>() = extra.len();
        name: bytes(name_length.into());
        extra: bytes(extra_length.into());
        => Local { common, name, extra }
    }

    pub fn central_header() -> Central {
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

    /// With the fields before it, and the comment.
    pub fn end_of_directory() -> (Vec<u8>, Summary, Vec<u8>) {
        signature: magic(END, BAD_MAGIC);
        disks: bytes(6);
        entries: lsb::<u64>(16);
        size: lsb::<u64>(32);
        offset: lsb::<u64>(32);
        comment_length: le::<u16>() = comment.len();
        comment: bytes(comment_length.into());
        => (disks, Summary { entries, size, offset }, comment)
    }

    /// With the fields before it. What may follow is passed over like any padding.
    pub fn zip64_end() -> (Vec<u8>, Summary) {
        signature: magic(END64, BAD_MAGIC);
        disks: bytes(28);
        entries: le::<u64>();
        size: le::<u64>();
        offset: le::<u64>();
        => (disks, Summary { entries, size, offset })
    }

    pub fn digital_signature() -> Vec<u8> {
        signature: magic(SIGNATURE, BAD_MAGIC);
        length: le::<u16>() = data.len();
        data: bytes(length.into());
        => data
    }

    pub fn zip64_locator() -> (u32, u64, u32) {
        signature: magic(LOCATOR, BAD_MAGIC);
        disk: le::<u32>();
        offset: le::<u64>();
        disks: le::<u32>();
        => (disk, offset, disks)
    }
}

impl Local {
    pub fn name(&self) -> String {
        let upper = |byte: u8| CP437.chars().nth(usize::from(byte.checked_sub(128)?));
        String::from_utf8(self.name.clone()).unwrap_or_else(|_| {
            self.name.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect()
        })
    }

    pub fn zip64_field(&self) -> Option<&[u8]> {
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
    pub fn widened(&self, offset: u32) -> (Sizes, u64) {
        let mut wide = self.zip64_field().unwrap_or_default().as_chunks().0.iter();
        let Sizes { crc32, compressed, plain } = self.common.sizes;
        let [plain, compressed, offset] = [plain, compressed, offset.into()].map(|narrow| {
            let value = if narrow == ELSEWHERE { wide.next() } else { None };
            value.map_or(narrow, |&bytes| u64::from_le_bytes(bytes))
        });
        (Sizes { crc32, compressed, plain }, offset)
    }

    /// `None` if a data descriptor follows.
    pub fn declared(&self) -> Option<Sizes> {
        (self.common.flags & 8 == 0).then(|| self.widened(0).0)
    }

    /// A digest of what its two headers have to agree on, beside the sizes.
    pub fn identity(&self) -> u32 {
        let mut digest = Digest::of(Container::Gzip, &self.name);
        digest.update(&self.common.method.to_le_bytes());
        digest.update(&[self.common.flags as u8 & 1]);
        digest.checksum()
    }

    fn is_encrypted(&self) -> bool {
        self.common.flags & 1 != 0
    }

    /// Its method, if another decoder than Deflate's could take its bytes.
    pub fn other_method(&self) -> Option<u16> {
        let is_other = matches!(self.content(), Content::Other(_)) && !self.is_encrypted();
        is_other.then_some(self.common.method)
    }

    pub fn content(&self) -> Content {
        let name = match self.common.method {
            _ if self.is_encrypted() => return Content::Other("encrypted".to_owned()),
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
    pub fn confirm(self, found: Self) -> Result<(), Violation> {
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

pub fn starts_record(bytes: &[u8]) -> bool {
    [LOCAL, CENTRAL, SIGNATURE, END, END64, LOCATOR]
        .iter()
        .any(|signature| bytes.starts_with(signature))
}

/// Whether a signature amid other bytes may start a record, going by the fields after it.
pub fn is_credible(bytes: &[u8]) -> bool {
    let is_small = |at: usize| bytes.get(at).is_none_or(|&byte| byte < 100);
    let is_zero = |at: usize| bytes.get(at).is_none_or(|&byte| byte == 0);
    match bytes.get(..4) {
        Some(LOCAL) => is_small(4) && is_small(8) && is_zero(9) && !(26..28).all(is_zero),
        Some(CENTRAL) => is_small(6) && is_small(10) && is_zero(11) && !(28..30).all(is_zero),
        Some(LOCATOR) => (4..8).all(is_zero) && is_small(16) && (17..20).all(is_zero),
        Some(END) => (4..8).all(is_zero),
        _ => false,
    }
}

/// Whether `bytes` are one whole local header, of a stored entry.
pub fn is_stored_header(bytes: &[u8]) -> bool {
    let mut rest = Cursor::from(bytes);
    let local = bytes.starts_with(LOCAL).then(|| local_header().read(&mut rest).ok()).flatten();
    local.is_some_and(|local| local.content() == Content::Stored && rest.remaining() == 0)
}
