//! Frames, their headers and their blocks, RFC 8878 3.1.

use std::hash::Hasher;

use relflate_spec::format::*;
use twox_hash::XxHash64;

use super::generate_sequences::{self, Room};
use super::literals::{Code, literals_section};
use super::sequences::{History, sequences_section};
use super::tree::{Block, BlockContent, Compressed, Frame, Header};
use super::{Dictionary, generate, reason};
use crate::limits::window_within;
use crate::skippable::{Start, check_sum, frame_start, user_data};

pub(super) const MAGIC: u32 = 0xfd2f_b528;
pub(super) const MAX_BLOCK_SIZE: u64 = 128 << 10;

/// A smaller single segment may still have a compressed block of this size, as the errata show.
pub(super) const MIN_WINDOW: u32 = 1 << 10;

/// RFC 8878 asks every decoder to take this much.
const USUAL_WINDOW: u64 = 8 << 20;

/// All that a frame depends on.
#[derive(Clone, Default)]
pub(super) struct Setting {
    /// The dictionary of every frame, and the one that the file has for those that name it.
    pub given: Dictionary,
    pub carried: Option<Dictionary>,
    pub judging: Judging,
}

/// How much is asked of a frame.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Judging {
    /// Only that it has a tree.
    #[default]
    Syntax,
    /// Also that no block is larger than the window, as the letter of the RFC has it.
    SyntaxWithoutErrata,
    /// Also that its window fits, and that its content has the size and the checksum that it gives.
    Content { max_window: u64 },
}

impl PartialEq for Setting {
    fn eq(&self, other: &Self) -> bool {
        let carry_the_same = match (&self.carried, &other.carried) {
            (Some(ours), Some(theirs)) => ours.is_same(theirs),
            (ours, theirs) => ours.is_none() && theirs.is_none(),
        };
        self.given.is_same(&other.given) && carry_the_same && self.judging == other.judging
    }
}

impl Setting {
    fn dictionary(&self, id: u32) -> Result<&Dictionary, Violation> {
        match (self.given.id(), &self.carried) {
            (given, _) if id == 0 || id == given => Ok(&self.given),
            (_, Some(carried)) if id == carried.id() => Ok(carried),
            (0, _) => Err(reason::DICTIONARY_REQUIRED.with("id", id)),
            (given, _) => Err(reason::DICTIONARY_MISMATCH.with("id", id).with("given", given)),
        }
    }
}

/// What a block needs to know of its frame, and of the blocks before it.
#[derive(Clone)]
pub(super) struct Context {
    code: Option<Code>,
    pub history: History,
    /// The most output of a block, and the most input of a compressed one.
    max_output: u32,
    max_size: u32,
    /// The most input of a compressed block that every decoder takes.
    safe_size: u32,
    window: u64,
    has_ended: bool,
}

impl Context {
    pub fn new(header: &Header, dictionary: &Dictionary, judging: Judging) -> Self {
        let ((code, history), max_output) =
            (dictionary.entropy(), header.window().min(MAX_BLOCK_SIZE) as u32);
        let max_size =
            max_output.max(if judging == Judging::SyntaxWithoutErrata { 1 } else { MIN_WINDOW });
        let safe_size = header.content_size.unwrap_or(u64::MAX).min(max_output.into()) as u32;
        Self {
            code,
            history,
            max_output,
            max_size,
            safe_size,
            window: header.window(),
            has_ended: false,
        }
    }
}

relation! {
    pub(super) yield fn frame(setting: Setting) -> Frame {
        start <- frame_start(MAGIC, reason::BAD_MAGIC) = match *it {
            Frame::Skippable { kind, .. } => Start::Skippable(kind),
            _ => Start::Content,
        };
        match start {
            Start::Content => {
                header <- frame_header(setting).sampled_by(|rng| generate::header(rng, setting.given.id()));
                let dictionary = setting.dictionary(header.dictionary_id)?;
                let (checks_content, limit) = match setting.judging {
                    Judging::Content { max_window } => (true, max_window),
                    _ => (false, u64::MAX),
                };
                let _window = window_within(header.window(), limit).map_err(|fault| fault.inside("frame-header"))?;
                yield hazard(header.window() > USUAL_WINDOW, reason::LARGE_WINDOW);
                yield window(header.window()).after_all_of(dictionary.shared_content());

                let (size, is_summed) =
                    (header.content_size.filter(|_| checks_content), header.has_checksum && checks_content);
                let next = |context| block(context, size).withheld();
                blocks, (_, content) <-
                    yield many_with(Context::new(&header, dictionary, setting.judging), next)
                    .until(|context| context.has_ended)
                    .hashed_if(is_summed, XxHash64::with_seed(0));
                checksum <- when(header.has_checksum, le().named(("content-checksum", "RFC 8878 3.1.1")));
                let () = check_sum(checksum.filter(|_| is_summed), content.finish() as u32)?;
                yield is_summed.then_some(Checked);
                => Frame::Data { header, blocks, checksum }
            }
            Start::Skippable(kind) => {
                bytes <- yield user_data();
                => Frame::Skippable { kind, bytes }
            }
        }
    }

    #[section("RFC 8878 3.1.1.1")]
    pub(super) fn frame_header(setting: &Setting) -> Header {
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
        let _ = setting.dictionary(dictionary_id)?;
        content_size <- when(is_single_segment || content_size_flag > 0, content_size(content_size_flag));
        => Header {
            dictionary_id_flag,
            has_checksum,
            unused_bit,
            content_size_flag,
            window_descriptor,
            dictionary_id,
            content_size,
        }
    }

    fn content_size(flag: u8) -> u64 {
        let bias = if flag == 1 { 256 } else { 0 };
        written <- lsb::<u64>(8 << flag) = size.checked_sub(bias)?;
        let size: u64 = written + bias;
        => size
    }

    /// `content_size` is what the frame announces.
    #[section("RFC 8878 3.1.1.2")]
    pub(super) yield fn block(context: Context, content_size: Option<u64>) -> Block means Context {
        {
            last_block: bit();
            content, after <- yield block_content(context);
        }
        let () = check_size(content_size, output.len(), last_block)?;
        => Block { is_last: last_block, content } means Context { has_ended: last_block, ..after }
    }

    #[unnamed]
    yield fn block_content(context: &Context) -> BlockContent means Context {
        let has_output = !output.is_empty();
        block_type: lsb::<u8>(2).sampled_by(|rng| generate::block_type(rng, has_output));
        match block_type {
            0 => {
                size <- block_size(context.max_output) = bytes.len();
                bytes: yield literals(size.into());
                => BlockContent::Raw(bytes) means context.clone()
            }
            1 => {
                count <- block_size(context.max_output);
                byte: byte();
                yield run(byte, count);
                => BlockContent::Rle { count, byte } means context.clone()
            }
            2 => {
                _ <- block_size(context.max_size) = size_of(sections);
                sections, after <- yield compressed_block(context)
                    .hazard_past(context.safe_size.into(), reason::BLOCK_LARGER_THAN_CONTENT)
                    .at_most(context.max_output.into(), reason::BLOCK_TOO_LARGE);
                => BlockContent::Compressed(sections) means after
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
    yield fn compressed_block(context: &Context) -> Compressed means Context {
        literals, code <- literals_section(&context.code, context.max_output);
        let bytes = literals.bytes();
        let (literals_len, window) = (bytes.len() as u32, context.window);
        let room = Room { literals: literals_len, block: context.max_output, output: output.len(), reach: output.reach(), window };
        sequences, history <- yield sequences_section(&context.history, &bytes)
            .sampled_by(move |rng| generate_sequences::sequences(rng, &context.history, room));
        => Compressed { literals, sequences } means Context { code, history, ..*context }
    }
}

/// Whether `size` bytes of content can be, or if it `is_whole` are, as many as were announced.
pub(super) fn check_size(
    announced: Option<u64>,
    size: u64,
    is_whole: bool,
) -> Result<(), Violation> {
    let announced = announced.unwrap_or(size);
    ensure(announced == size || announced > size && !is_whole, || {
        reason::CONTENT_SIZE_MISMATCH.with("size", size).with("announced", announced)
    })
}
