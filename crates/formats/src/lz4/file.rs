//! A file: frames up to the end of the input, legacy ones among them.

use relflate_engine::Format;
use relflate_engine::format::EntryPoints;
use relflate_spec::format::*;
use relflate_spec::reason::{OUTPUT_LIMIT, TRAILING_GARBAGE};

use super::block::{Sequence, WINDOW, block, closed_with_literals};
use super::content::syntax_with_dictionary;
use super::frame::{DATA_MAGIC, Frame, frame};
use super::reason::{self, LAST_MATCH_TOO_LATE, TOO_FEW_FINAL_LITERALS};
use crate::skippable;

/// A legacy frame, as `lz4 -l` writes it, has no end mark. It is this magic number, and then sizes and
/// blocks until the input ends or what follows is no size.
const LEGACY_MAGIC: u32 = 0x184c_2102;
const LEGACY_BLOCK_OUTPUT: u32 = 8 << 20;
const LEGACY_BLOCK_SIZE: u32 = LEGACY_BLOCK_OUTPUT + LEGACY_BLOCK_OUTPUT / 255 + 16;

const A_FRAME: Ahead = ahead(32, |next| skippable::starts_frame(next, &[DATA_MAGIC, LEGACY_MAGIC]));
const A_LEGACY_FRAME: Ahead = ahead(32, |next| le::<u32>().decide_all(next) == Ok(LEGACY_MAGIC));
const A_LEGACY_BLOCK: Ahead = ahead(32, |next| {
    le::<u32>().decide_all(next).ok().is_none_or(|size| (1..=LEGACY_BLOCK_SIZE).contains(&size))
});
const SIZE_OF_ONE_BLOCK: Ahead =
    ahead(32, |next| le::<u32>().decide_all(next) == Ok(LEGACY_BLOCK_OUTPUT));

/// LZ4's frames, as a format. Any dictionary is that of every data frame, whatever id it gives, and
/// `Strict` also holds the end of each block to the rules for encoders.
pub fn format() -> Format {
    const SIGNATURES: [&[u8]; 2] = [&DATA_MAGIC.to_le_bytes(), &LEGACY_MAGIC.to_le_bytes()];
    Format::new("lz4", BitOrder::LsbFirst, file)
        .about("LZ4 frames")
        .signature(SIGNATURES[0])
        .signature(SIGNATURES[1])
        .recognised_by(skippable::sign)
        .suffix(".lz4")
        .limited_by(crate::aims::lz4())
        .parts(&["frame", "block", "legacy-frame", "legacy-block"])
        .entry_points(
            EntryPoints::at_bytes(SIGNATURES[0], |settings, _| file(settings))
                .blocks_up_to(4 << 20),
        )
        .joinable()
        .encoded_by(super::encoder::Encoder::default())
        .hints(hint)
        .tolerating(&[TRAILING_GARBAGE, reason::ZERO_OFFSET])
}

pub(super) fn hint(violation: &Violation) -> Option<String> {
    let is_strict = [TOO_FEW_FINAL_LITERALS, LAST_MATCH_TOO_LATE].contains(&violation.reason());
    is_strict.then(|| "decoders may refuse this; --profile compat takes it".to_owned())
}

#[derive(Clone, Debug, PartialEq)]
enum AnyFrame {
    Modern(Frame),
    Legacy(Vec<Vec<Sequence>>),
}

fn file(settings: &Settings) -> impl Producer<Value = Vec<AnyFrame>> + use<> {
    let frames = many(entry_point(settings.clone(), any_frame)).at_least_once().while_next(A_FRAME);
    let (dictionary, profile) = (settings.dictionary.clone(), settings.profile);
    frames.sampled_by(move |rng| {
        if rng.one_in(32) {
            let legacy = WholeFile::new(legacy_frame(profile), BitOrder::LsbFirst);
            return Some(vec![AnyFrame::Legacy(legacy.sample(rng)?.tree)]);
        }
        Some(vec![AnyFrame::Modern(syntax_with_dictionary(&dictionary).sample(rng)?.0)])
    })
}

relation! {
    #[unnamed]
    yield fn any_frame(settings: Settings) -> AnyFrame {
        is_legacy <- peek A_LEGACY_FRAME;
        if is_legacy {
            blocks <- yield legacy_frame(settings.profile);
            => AnyFrame::Legacy(blocks)
        } else {
            frame <- yield frame(settings.clone(), true);
            => AnyFrame::Modern(frame)
        }
    }

    yield fn legacy_frame(profile: Profile) -> Vec<Vec<Sequence>> {
        magic: le::<u32>().exactly(LEGACY_MAGIC, reason::BAD_MAGIC);
        blocks <- yield many(block_or_garbage(profile).withheld()).while_next(A_LEGACY_BLOCK);
        => blocks
    }

    /// Only a frame's last block is short, and a Linux kernel image puts the output's size after the
    /// frame. After either, what is no block is not damage.
    #[unnamed]
    yield fn block_or_garbage(profile: Profile) -> Vec<Sequence> {
        may_be_size <- peek SIZE_OF_ONE_BLOCK
            = it.iter().map(Sequence::size).sum::<u64>() == LEGACY_BLOCK_OUTPUT.into();
        let (so_far, full) = (output.len(), u64::from(LEGACY_BLOCK_OUTPUT));
        let may_have_ended = !so_far.is_multiple_of(full) || may_be_size && so_far == full;
        sequences <- yield legacy_block(profile).blamed(|fault, start| {
            let is_a_block =
                [OUTPUT_LIMIT, TOO_FEW_FINAL_LITERALS, LAST_MATCH_TOO_LATE].contains(&fault.reason());
            if may_have_ended && !is_a_block { Violation::from(TRAILING_GARBAGE).offset_by(start) } else { fault }
        });
        => sequences
    }

    yield fn legacy_block(profile: Profile) -> Vec<Sequence> {
        size: le::<u32>() = size_of(sequences);
        yield window(WINDOW.into());
        sequences <- yield block(profile)
            .mended_by(closed_with_literals)
            .at_most(LEGACY_BLOCK_OUTPUT.into(), reason::BLOCK_TOO_LARGE);
        => sequences
    }
}
