//! Frames, their headers and their blocks, RFC 8878 3.1.

use relflate_spec::notation::*;

use super::literals::{Code, literals_section};
use super::sequences::{Recent, Tables, sequences_section};
use super::tree::{Block, BlockContent, Compressed, Frame, Header};
use super::{Dictionary, generate, reason};
use crate::skippable::{Start, frame_start, skippable_size};

pub(super) const MAGIC: u32 = 0xfd2f_b528;
const MAX_BLOCK_SIZE: u64 = 128 << 10;

/// A smaller single segment may still have a compressed block of this size, as the errata show.
pub(super) const MIN_WINDOW: u32 = 1 << 10;

/// The relation between one frame's tree and its bytes.
///
/// The content's size and checksum are left to [`Frame::resolve`], but `sample` draws only frames
/// that resolve. The tree's memory does not depend on the window, so that has no limit here.
pub fn syntax() -> impl Lawful<Value = Frame> {
    syntax_with_dictionary(&Dictionary::default())
}

/// [`syntax`] for frames that may use this dictionary.
pub fn syntax_with_dictionary(dictionary: &Dictionary) -> impl Lawful<Value = Frame> + use<> {
    let dictionary = dictionary.clone();
    frame(dictionary.clone()).mended_by(move |frame| frame.made_valid(&dictionary))
}

impl Frame {
    /// The bytes of a frame that needs no dictionary, as [`syntax`] emits them.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Violation> {
        syntax().emit_bytes(self, BitOrder::LsbFirst)
    }
}

/// What a block needs to know of those before it.
#[derive(Clone, Debug)]
pub(super) struct Context {
    pub code: Option<Code>,
    pub tables: Option<Tables>,
    pub recent: Recent,
    pub dictionary_len: u64,
    pub window: u64,
    pub block_limit: u32,
    pub output_len: u64,
    pub has_ended: bool,
}

impl Context {
    pub fn new(header: &Header, dictionary: &Dictionary) -> Self {
        let (code, tables, recent) = dictionary.entropy();
        let (window, dictionary_len) = (header.window(), dictionary.content().len() as u64);
        let block_limit = window.min(MAX_BLOCK_SIZE) as u32;
        Self {
            code,
            tables,
            recent,
            dictionary_len,
            window,
            block_limit,
            output_len: 0,
            has_ended: false,
        }
    }

    fn after(&self, output_len: u32, has_ended: bool) -> Self {
        Self { output_len: self.output_len + u64::from(output_len), has_ended, ..self.clone() }
    }
}

relation! {
    #[unnamed]
    fn frame(dictionary: Dictionary) -> Frame {
        start <- frame_start(MAGIC, reason::BAD_MAGIC) = if let Frame::Skippable { kind, .. } = *it { Start::Skippable(kind) } else { Start::Content };
        match start {
            Start::Content => {
                header <- frame_header(dictionary.id()).sampled_by(|rng| generate::header(rng, dictionary.id()));
                blocks <- chained(Context::new(&header, dictionary), block, |context| context.has_ended);
                checksum <- content_checksum(&header);
                => Frame::Data { header, blocks, checksum }
            }
            Start::Skippable(kind) => {
                bytes <- rest_bytes().sized_by(skippable_size());
                => Frame::Skippable { kind, bytes }
            }
        }
    }

    #[section("RFC 8878 3.1.1.1")]
    pub(super) fn frame_header(given_id: u32) -> Header {
        descriptor: {
            dictionary_id_flag <- lsb::<u8>(2);
            has_checksum <- bit();
            _ <- lsb::<u8>(1).exactly(0, reason::RESERVED_BIT);
            unused_bit <- bit();
            is_single_segment <- bit() = window_descriptor.is_none();
            content_size_flag <- lsb::<u8>(2);
        }
        window_descriptor <- when(!is_single_segment, byte().named("window-descriptor"));
        dictionary_id: lsb::<u32>([0, 8, 16, 32][usize::from(dictionary_id_flag)]);
        require dictionary_id == 0 || dictionary_id == given_id else wrong_dictionary(dictionary_id, given_id);
        content_size <- when(is_single_segment || content_size_flag > 0, content_size(content_size_flag));
        => Header { dictionary_id_flag, has_checksum, unused_bit, content_size_flag, window_descriptor, dictionary_id, content_size }
    }

    fn content_size(flag: u8) -> u64 {
        let bias = if flag == 1 { 256 } else { 0 };
        written <- lsb::<u64>(8 << flag) = size.checked_sub(bias)?;
        let size: u64 = written + bias;
        => size
    }

    #[section("RFC 8878 3.1.1.2")]
    #[inline(never)]
    pub(super) fn block(context: &Context) -> Block means Context {
        last_block: bit();
        block_type: lsb::<u8>(2);
        match block_type {
            0 => {
                size <- block_size(context.block_limit) = bytes.len();
                bytes: bytes(size as usize);
                => Block { is_last: last_block, content: BlockContent::Raw(bytes) } means context.after(size, last_block)
            }
            1 => {
                count <- block_size(context.block_limit);
                byte: byte();
                => Block { is_last: last_block, content: BlockContent::Rle { count, byte } } means context.after(count, last_block)
            }
            2 => {
                _ <- block_size(context.block_limit.max(MIN_WINDOW)) = size_of(sections);
                sections, after <- compressed_block(context);
                => Block { is_last: last_block, content: BlockContent::Compressed(sections) } means Context { has_ended: last_block, ..after }
            }
            _ => fail reason::RESERVED_BLOCK_TYPE,
        }
    }

    fn block_size(limit: u32) -> u32 {
        size <- lsb::<u32>(21).sampled_by(|rng| generate::size(rng, limit));
        require size <= limit else reason::BLOCK_TOO_LARGE.with("size", size).with("limit", limit);
        => size
    }

    #[unnamed]
    fn compressed_block(context: &Context) -> Open<Compressed> means Context {
        literals, code <- literals_section(&context.code, context.block_limit);
        sequences, outcome <- sequences_section(context, literals.len() as u32);
        let (tables, recent) = (outcome.tables, outcome.recent);
        => Compressed { literals, sequences } means Context { code, tables, recent, ..context.after(outcome.output_len, false) }
    }
}

pub(super) fn content_checksum(header: &Header) -> impl Lawful<Value = Option<u32>> + use<> {
    when(header.has_checksum, le().named(("content-checksum", "RFC 8878 3.1.1")))
}

fn wrong_dictionary(wanted: u32, given: u32) -> Violation {
    match given {
        0 => reason::DICTIONARY_REQUIRED.with("id", wanted),
        _ => reason::DICTIONARY_MISMATCH.with("id", wanted).with("given", given),
    }
}
