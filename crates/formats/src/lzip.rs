//! lzip: members of LZMA with a checksum, after the chapter "File format" of its manual.
//!
//! ```
//! use relflate_spec::{Rng, format::Settings};
//!
//! let (lzip, settings) = (relflate_formats::lzip::format(), Settings::default());
//! let sample = lzip.rules(&settings)?.sample(&mut Rng::new(1)).unwrap();
//! assert!(sample.file.starts_with(b"LZIP"));
//! assert_eq!(lzip.decompress(&sample.file, &settings)?, sample.output);
//! # Ok::<(), relflate_spec::Violation>(())
//! ```

use std::hash::Hasher;

use relflate_engine::Format;
use relflate_engine::format::EntryPoints;
use relflate_spec::format::*;
use relflate_spec::reason::{
    BAD_RANGE_CODE, CONTENT_CHECKSUM_MISMATCH, CONTENT_SIZE_MISMATCH, SIZE_MISMATCH,
};

use crate::checks::Crc32;
use crate::limits::{drawn_window_log, window_within};
use crate::lzma::{Coder, Packet, Properties, State, packets_to_marker};

/// The ways to break lzip, beyond those of [LZMA](crate::lzma::reason).
pub mod reason {
    use relflate_spec::Reason;

    /// A member does not start with `LZIP`.
    pub const BAD_MAGIC: Reason =
        Reason::new("bad-magic", "this is not the start of an lzip member");
    /// Its version is above 1.
    pub const BAD_VERSION: Reason = Reason::new("bad-version", "the version of lzip is unknown");
    /// A hazard: the member has version 0.
    pub const OLD_VERSION: Reason =
        Reason::new("old-version", "the member has version 0, which lzip itself refuses");
    /// Its window is not from 4 KiB to 512 MiB.
    pub const BAD_DICTIONARY_SIZE: Reason =
        Reason::new("bad-dictionary-size", "the dictionary size is out of range");
}

const MAGIC: &[u8] = b"LZIP";
const PROPERTIES: Properties = Properties { lc: 3, lp: 0, pb: 2 };
const HEADER_AND_TRAILER_BYTES: u64 = 6 + 20;
/// Other data may follow the members, and is ignored. So that no member is lost that way, one counts
/// as such if it is cut inside its magic, or if only one byte of that is wrong.
const A_MEMBER: Ahead = ahead(40, |next| {
    let next = next.aligned_bytes().unwrap_or_default();
    let same = next.iter().zip(MAGIC).filter(|(one, other)| one == other).count();
    same == next.len().min(MAGIC.len())
        || same == MAGIC.len() - 1 && matches!(next.get(4), Some(0 | 1))
});

/// An lzip file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// There is one at least.
    pub members: Vec<Member>,
    /// What follows them.
    pub trailing: Vec<u8>,
}

/// A part of a file that stands alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    /// 1, or 0 for one that does not end with its own size.
    pub version: u8,
    /// The low five bits are a power of two, and the others how many sixteenths to take off that.
    pub dictionary_size: u8,
    /// The last is the end marker.
    pub packets: Vec<Packet>,
}

/// lzip, as a format.
pub fn format() -> Format {
    Format::new("lzip", BitOrder::MsbFirst, file)
        .about("lzip")
        .alias("lz")
        .signature(MAGIC)
        .suffix(".lz")
        .limited_by(crate::aims::lzma())
        .tolerating(&[BAD_RANGE_CODE, reason::BAD_DICTIONARY_SIZE])
        .parts(&["member"])
        .entry_points(EntryPoints::at_bytes(MAGIC, |settings, _| file(settings)).never_nested())
        .joinable()
}

/// The rules of a whole file, whose bits are packed MSB first.
pub fn file(settings: &Settings) -> impl Producer<Value = File, Meaning = ()> + use<> {
    lzip_file(settings.max_window)
}

fn dictionary_bytes(coded: u8) -> Result<u64, Violation> {
    let power = 1_u64 << (coded & 0x1f);
    let size = power - power / 16 * u64::from(coded >> 5);
    ensure(size >= 4 << 10 && power <= 512 << 20, || {
        reason::BAD_DICTIONARY_SIZE.with("size", size)
    })?;
    Ok(size)
}

relation! {
    #[unnamed]
    yield fn lzip_file(max_window: u64) -> File {
        members <- yield many(entry_point(max_window, member)).while_next(A_MEMBER).at_least_once();
        // A file with more after it is not joinable, so samples have none.
        trailing <- yield many(trailing_byte()).sampled_by(|_| Some(Vec::new()));
        => File { members, trailing }
    }

    #[unnamed]
    yield fn trailing_byte() -> u8 {
        trailing: byte();
        => trailing
    }

    #[section("lzip manual, File format")]
    yield fn member(max_window: u64) -> Member {
        magic: magic(MAGIC, reason::BAD_MAGIC);
        version: byte().sampled_by(|rng| u8::from(!rng.one_in(8)));
        require version <= 1 else reason::BAD_VERSION.with("version", version);
        yield hazard(version == 0, reason::OLD_VERSION);
        dictionary_size: byte().sampled_by(|rng| (rng.up_to(7) << 5) as u8 | drawn_window_log(rng, 12, 26) as u8);
        yield window(window_within(dictionary_bytes(dictionary_size)?, max_window)?);
        let coder = Coder::new(PROPERTIES, 0).with_marker_length(2);
        packets, ((_, crc), extent) <- yield packets_to_marker(coder, State::default())
            .range_coded(PROPERTIES.model()).flushed().hashed(Crc32::new()).measured().named("data");
        crc32: le::<u32>().exactly(crc.finish() as u32, CONTENT_CHECKSUM_MISMATCH);
        data_size: le::<u64>().exactly(extent.output, CONTENT_SIZE_MISMATCH);
        if version == 1 {
            member_size: le::<u64>().exactly(extent.input + HEADER_AND_TRAILER_BYTES, SIZE_MISMATCH);
        }
        yield Checked;
        => Member { version, dictionary_size, packets }
    }
}
