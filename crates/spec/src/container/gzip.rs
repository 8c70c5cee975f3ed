//! The gzip header and trailer, RFC 1952 2.3.

use alloc::vec::Vec;

use super::reason;
use crate::block::Profile;
use crate::prelude::*;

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
    fields(profile)
        .bind_bytes(|header, bytes| {
            let crc16 = if header.has_crc { crc32fast::hash(bytes) as u16 } else { 0 };
            when(header.has_crc, le().exactly(crc16, reason::HEADER_CRC_MISMATCH).named("crc16"))
        })
        .map(|(header, _)| header, |header| (header.clone(), header.has_crc.then_some(())))
        .named(("gzip-header", SECTION))
}

/// The header up to its CRC. FLG announces which of the optional fields follow.
fn fields(profile: Profile) -> impl Lawful<Value = GzipHeader> {
    let id = magic(MAGIC, reason::BAD_MAGIC).named("id");
    let cm = byte().exactly(DEFLATE, reason::BAD_METHOD).named("cm");
    let reserved = lsb::<u8>(3).exactly(0, reason::RESERVED_FLAG);
    let flg = (bit(), bit(), bit(), bit(), bit(), reserved).named("flg");
    let text = |name| bytes_until(0, GzipHeader::MAX_TEXT_BYTES).named(name);
    (id, cm, flg).bind_with(
        move |&((), (), (_, _, fextra, fname, fcomment, ()))| {
            let fixed = (le::<u32>().named("mtime"), byte().named("xfl"), byte().named("os"));
            (
                fixed,
                when(fextra, extra(profile)),
                when(fname, text("name")),
                when(fcomment, text("comment")),
            )
        },
        |((), (), (is_text, has_crc, ..)), ((mtime, xfl, os), extra, name, comment)| GzipHeader {
            is_text,
            has_crc,
            mtime,
            xfl,
            os,
            extra,
            name,
            comment,
        },
        |header| {
            let GzipHeader { is_text, has_crc, mtime, xfl, os, extra, name, comment } =
                header.clone();
            let flg = (is_text, has_crc, extra.is_some(), name.is_some(), comment.is_some(), ());
            Some((((), (), flg), ((mtime, xfl, os), extra, name, comment)))
        },
    )
}

/// A 16-bit length, then that many bytes.
fn sized_bytes() -> impl Lawful<Value = Vec<u8>> {
    le::<u16>().announces(|&len| bytes(len.into()), |data| data.len().try_into().ok())
}

/// 2.3.1.1. zlib skips the field unread, so only `strict` looks into it.
fn extra(profile: Profile) -> impl Lawful<Value = Vec<u8>> {
    sized_bytes()
        .guard(move |extra| match profile {
            Profile::Strict => split_extra(extra).map(drop).map_err(|fault| fault.offset_by(16)),
            Profile::Compat => Ok(()),
        })
        .sampled_by(|rng| {
            let subfields = count(rng.below(4), subfield()).sample(rng);
            let mut extra = subfields.map(|(_, bits)| bits.into_vec()).unwrap_or_default();
            if rng.one_in(4) {
                extra.pop();
            }
            extra
        })
        .named(("extra", "RFC 1952 2.3.1.1"))
}

fn subfield() -> impl Lawful<Value = Subfield> {
    (byte(), byte(), sized_bytes()).map(
        |(si1, si2, data)| Subfield { id: [si1, si2], data },
        |Subfield { id: [si1, si2], data }| (*si1, *si2, data.clone()),
    )
}

fn split_extra(extra: &[u8]) -> Result<Vec<Subfield>, Violation> {
    let size = |subfield: &Subfield| 4 + subfield.data.len() as u64;
    budget(extra.len() as u64, subfield(), size, reason::BAD_EXTRA_FIELD)
        .decide_all(extra)
        .map_err(|_| reason::BAD_EXTRA_FIELD.with("xlen", extra.len()))
}

/// ISIZE is the size of the output modulo 2³².
#[inline(always)]
pub(super) fn trailer(crc32: u32, size: u64) -> impl Lawful<Value = ()> {
    let crc32 = le().exactly(crc32, reason::CRC32_MISMATCH).named("crc32");
    let isize = le().exactly(size as u32, reason::ISIZE_MISMATCH).named("isize");
    (crc32, isize).map(|_| (), |()| ((), ())).named(("gzip-trailer", SECTION))
}
