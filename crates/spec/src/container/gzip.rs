//! The gzip header and trailer, RFC 1952 2.3.

use alloc::vec::Vec;

use super::reason;
use crate::block::Profile;
use crate::notation::*;

const SECTION: &str = "RFC 1952 2.3.1";
pub(super) const MAGIC: &[u8] = &[0x1f, 0x8b];
const DEFLATE: u8 = 8;

/// The header of a gzip member, with nothing lost. The default has no optional field, no time and
/// an unknown operating system.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GzipHeader {
    /// FTEXT: the data is probably text.
    pub is_text: bool,
    /// FHCRC: the header ends with a check of its own.
    pub has_crc: bool,
    /// MTIME: seconds since 1970, or 0 for none.
    pub mtime: u32,
    /// XFL: 2 for the strongest compression, 4 for the fastest.
    pub xfl: u8,
    /// OS: 3 for Unix, 255 for unknown.
    pub os: u8,
    /// The extra field, at most 65,535 bytes. See [`GzipHeader::subfields`].
    pub extra: Option<Vec<u8>>,
    /// The original file name, nominally in Latin-1, without zero bytes. Never trust it as a path.
    pub name: Option<Vec<u8>>,
    /// A comment, nominally in Latin-1, without zero bytes.
    pub comment: Option<Vec<u8>>,
}

/// A part of the extra field of a [`GzipHeader`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subfield {
    /// SI1 and SI2, such as `BC` in BGZF.
    pub id: [u8; 2],
    /// Its data.
    pub data: Vec<u8>,
}

impl GzipHeader {
    /// The longest name or comment, in bytes. The RFC has no limit; this one bounds memory.
    pub const MAX_TEXT_BYTES: usize = 1 << 20;

    /// The subfields of the extra field, or why it does not consist of any.
    pub fn subfields(&self) -> Result<Vec<Subfield>, Violation> {
        split_extra(self.extra.as_deref().unwrap_or_default())
    }
}

impl Default for GzipHeader {
    fn default() -> Self {
        let (is_text, has_crc, mtime, xfl, os) = (false, false, 0, 0, 255);
        Self { is_text, has_crc, mtime, xfl, os, extra: None, name: None, comment: None }
    }
}

pub(super) fn header(profile: Profile) -> impl Lawful<Value = GzipHeader> {
    let crc16 =
        |seen: &[u8]| le().exactly(crc32fast::hash(seen) as u16, reason::HEADER_CRC_MISMATCH);
    checksummed(fields(profile), move |header, seen| {
        header.has_crc.then(|| crc16(seen).named("crc16"))
    })
    .named(("gzip-header", SECTION))
}

relation! {
    /// The header up to its CRC.
    #[unnamed]
    fn fields(profile: Profile) -> GzipHeader {
        id: magic(MAGIC, reason::BAD_MAGIC);
        cm: byte().exactly(DEFLATE, reason::BAD_METHOD);
        flg: {
            is_text <- bit();
            has_crc <- bit();
            fextra <- bit() = extra.is_some();
            fname <- bit() = name.is_some();
            fcomment <- bit() = comment.is_some();
            _ <- lsb::<u8>(3).exactly(0, reason::RESERVED_FLAG);
        }
        mtime: le::<u32>();
        xfl: byte();
        os: byte();
        extra <- when(fextra, extra_field(profile).sampled_by(random_extra));
        name <- when(fname, bytes_until(0, GzipHeader::MAX_TEXT_BYTES).named("name"));
        comment <- when(fcomment, bytes_until(0, GzipHeader::MAX_TEXT_BYTES).named("comment"));
        => GzipHeader { is_text, has_crc, mtime, xfl, os, extra, name, comment }
    }

    /// zlib skips the field unread, so only `strict` looks into it.
    #[named("extra")]
    #[section("RFC 1952 2.3.1.1")]
    fn extra_field(profile: Profile) -> Vec<u8> {
        xlen <- le::<u16>() = extra.len();
        extra <- bytes(xlen.into());
        let _ = if profile == Profile::Strict { split_extra(extra)? } else { Vec::new() };
        => extra
    }

    #[unnamed]
    fn subfield() -> Subfield {
        si1 <- byte();
        si2 <- byte();
        len <- le::<u16>() = data.len();
        data <- bytes(len.into());
        => Subfield { id: [si1, si2], data }
    }

    /// ISIZE is the size of the output modulo 2³².
    #[section(SECTION)]
    pub(super) fn gzip_trailer(sum: u32, size: u64) -> () {
        crc32: le().exactly(sum, reason::CRC32_MISMATCH);
        isize: le().exactly(size as u32, reason::ISIZE_MISMATCH);
        => ()
    }
}

/// For the sampler: some subfields, of which the last may be cut short.
#[inline]
fn random_extra(rng: &mut Rng) -> Vec<u8> {
    let subfields = count(rng.below(4), subfield()).sample(rng);
    let mut extra = subfields.map(|(_, bits)| bits.into_vec()).unwrap_or_default();
    if rng.one_in(4) {
        extra.pop();
    }
    extra
}

fn split_extra(extra: &[u8]) -> Result<Vec<Subfield>, Violation> {
    let size = |subfield: &Subfield| 4 + subfield.data.len() as u64;
    budget(extra.len() as u64, subfield(), size, reason::BAD_EXTRA_FIELD)
        .decide_all(extra)
        .map_err(|_| reason::BAD_EXTRA_FIELD.with("xlen", extra.len()))
}
