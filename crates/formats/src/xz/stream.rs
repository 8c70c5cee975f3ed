//! Streams, and the file that they make.

use relflate_engine::Format;
use relflate_engine::format::{EntryPoints, PartSize};
use relflate_spec::format::*;
use relflate_spec::reason::BAD_PADDING;

use super::block::{Setting, block};
use super::header::{MAX_HEADER_BYTES, block_header, starts_block};
use super::index::{Records, index};
use super::reason::{
    BAD_MAGIC, FOOTER_MISMATCH, HEADER_CRC_MISMATCH, RESERVED_BIT, UNSUPPORTED_CHECK,
};
use super::tree::{Block, Check, Record, Stream};

const MAGIC: &[u8] = b"\xfd7zXZ\0";
const STREAM_HEADER_BYTES: usize = 12;
/// A chunk and its header. Damage runs no further.
const MAX_CHUNK_BYTES: u64 = (64 << 10) + 6;

const A_STREAM: Ahead =
    ahead(48, |next| next.aligned_bytes().is_some_and(|next| MAGIC.starts_with(next)));
const A_BLOCK: Ahead = ahead(8, |next| byte().decide_all(next) != Ok(0));
const A_ZERO: Ahead = ahead(8, |next| byte().decide_all(next) == Ok(0));

/// xz, as a format.
pub fn format() -> Format {
    let from_a_block = |settings: &Settings, latest: Option<&Arrival>| {
        let usual = Setting { check: Check::Crc64, max_window: settings.max_window };
        rest_of_file(latest.and_then(Arrival::key).copied().unwrap_or(usual))
    };
    let blocks = EntryPoints::at_headers(MAX_HEADER_BYTES, starts_block, from_a_block);
    Format::new("xz", BitOrder::MsbFirst, file)
        .about("xz")
        .zip_method(95)
        .signature(MAGIC)
        .suffix(".xz")
        .limited_by(crate::aims::xz())
        .tolerating(&[relflate_spec::reason::BAD_RANGE_CODE])
        .suffix_for(".txz", ".tar")
        .parts(&["stream", "block"])
        .entry_points(
            blocks
                .blocks_up_to(MAX_CHUNK_BYTES)
                .sized_by(first_block)
                .listed_by(super::listing::list),
        )
        .joinable()
}

/// The rules of a whole file, whose bits are packed MSB first.
pub fn file(settings: &Settings) -> impl Producer<Value = Vec<Stream>, Meaning = ()> + use<> {
    many(stream(settings.max_window)).while_next(A_STREAM).at_least_once()
}

/// `xz` gives the sizes of its blocks when it runs on threads.
fn first_block(file: &[u8]) -> Option<PartSize> {
    let rest = Cursor::new(file.get(STREAM_HEADER_BYTES..)?, BitOrder::MsbFirst);
    let (header, _) = block_header().decide(rest).finish().ok()?;
    Some(PartSize::new(header.compressed_size?, header.uncompressed_size?))
}

impl Check {
    fn id(self) -> u8 {
        match self {
            Self::None => 0,
            Self::Crc32 => 1,
            Self::Crc64 => 4,
            Self::Sha256 => 10,
        }
    }
}

relation! {
    #[section("xz 2.1")]
    #[named("stream")]
    #[inline(never)]
    yield fn stream_parts(max_window: u64) -> (Check, Rest) {
        check <- stream_header();
        rest <- yield rest_of_stream(Setting { check, max_window }, Some(Records::default()));
        => (check, rest)
    }

    /// From a block on. The index cannot be compared then.
    #[unnamed]
    yield fn rest_of_file(setting: Setting) -> (Rest, Vec<Stream>) {
        first <- yield rest_of_stream(setting, None).named("stream");
        others <- yield many(stream(setting.max_window)).while_next(A_STREAM);
        => (first, others)
    }

    #[unnamed]
    yield fn rest_of_stream(setting: Setting, earlier: Option<Records>) -> Rest {
        blocks, records <- yield many_with(earlier.clone(), move |earlier| listed_block(setting, earlier)).while_next(A_BLOCK);
        index, index_size <- yield index(records.clone());
        _ <- stream_footer(setting.check, index_size);
        padding <- yield many(stream_padding()).while_next(A_ZERO);
        => (blocks, index, padding)
    }

    #[unnamed]
    #[inline(never)]
    yield fn listed_block(setting: Setting, earlier: Option<Records>) -> Block means Option<Records> {
        block, (record, _) <- yield entry_point(setting, block);
        => block means earlier.as_ref().map(|earlier| earlier.and(record))
    }

    #[section("xz 2.1.1")]
    fn stream_header() -> Check {
        magic: magic(MAGIC, BAD_MAGIC);
        flags: {
            _ <- msb::<u16>(12).exactly(0, RESERVED_BIT);
            id <- msb::<u8>(4);
        }
        crc32: le::<u32>().exactly(crc32fast::hash(&[0, id]), HEADER_CRC_MISMATCH);
        match id {
            0 => Check::None,
            1 => Check::Crc32,
            4 => Check::Crc64,
            10 => Check::Sha256,
            _ => fail UNSUPPORTED_CHECK.with("id", id),
        }
    }

    #[section("xz 2.1.2")]
    fn stream_footer(check: Check, index_size: u64) -> () {
        let words = u32::try_from(index_size / 4 - 1).map_err(|_| FOOTER_MISMATCH)?;
        let covered = [&words.to_le_bytes()[..], &[0, check.id()]].concat();
        // Its CRC comes first. The fields after it are fixed, so a fault shows in whichever is wrong.
        let sum = crc32fast::hash(&covered);
        crc32: le::<u32>().sampled_by(|_| sum) = sum;
        backward_size: le::<u32>().exactly(words, FOOTER_MISMATCH);
        flags: be::<u16>().exactly(check.id().into(), FOOTER_MISMATCH);
        require crc32 == sum else HEADER_CRC_MISMATCH;
        magic: magic(b"YZ", BAD_MAGIC);
        => ()
    }

    #[section("xz 2.2")]
    yield fn stream_padding() -> () {
        _ <- le::<u32>().exactly(0, BAD_PADDING);
        => ()
    }
}

/// A stream after its header: the blocks, the index and the padding.
type Rest = (Vec<Block>, Vec<Record>, Vec<()>);

fn stream(max_window: u64) -> impl Producer<Value = Stream, Meaning = ()> {
    stream_parts(max_window).map(
        |(check, (blocks, index, padding))| Stream { check, blocks, index, padding: padding.len() },
        |it| (it.check, (it.blocks.clone(), it.index.clone(), vec![(); it.padding])),
    )
}
