//! A file: frames up to the end of the input. The first may carry the dictionary of the others, as in
//! a `.warc.zst`.

use relflate_engine::Format;
use relflate_engine::format::EntryPoints;
use relflate_spec::format::*;
use relflate_spec::reason::{DISTANCE_TOO_FAR, MISSING_END_MARK, SIZE_MISMATCH, WINDOW_EXCEEDED};

use super::content::syntax_with_dictionary;
use super::frame::{Judging, MAGIC, MAX_BLOCK_SIZE, Setting, frame};
use super::{Dictionary, Frame, generate, reason};
use crate::skippable::{self, SKIPPABLE_MAGIC};

/// The skippable frame in which a WARC file has its dictionary, and the most that is taken for one.
const CARRIER_MAGIC: u32 = SKIPPABLE_MAGIC + 13;
const MAX_CARRIED_BYTES: u32 = 16 << 20;

const A_FRAME: Ahead = ahead(32, |next| skippable::starts_frame(next, &[MAGIC]));
const A_CARRIER: Ahead = ahead(64, |next| {
    matches!((le::<u32>(), le::<u32>()).decide_all(next), Ok((CARRIER_MAGIC, ..=MAX_CARRIED_BYTES)))
});

/// Zstandard, as a format. A dictionary in the settings is read as by [`Dictionary::new`], unless it is
/// plain.
pub fn format() -> Format {
    described(|settings| match settings.is_dictionary_plain {
        true => Ok(Dictionary::sharing(settings.dictionary.clone())),
        false => Dictionary::read(settings.dictionary.clone()),
    })
}

/// The same with this dictionary, whatever the settings have.
pub(super) fn format_with(dictionary: Dictionary) -> Format {
    described(move |_| Ok(dictionary.clone()))
}

fn described(
    dictionary: impl Fn(&Settings) -> Result<Dictionary, Violation> + Clone + Send + Sync + 'static,
) -> Format {
    const SIGNATURE: &[u8] = &MAGIC.to_le_bytes();
    let setting = move |settings: &Settings| {
        // A window is a slice, so no limit can allow more.
        let max_window = settings.max_window.min(isize::MAX as u64 / 2);
        dictionary(settings).map(|given| Setting {
            given,
            carried: None,
            judging: Judging::Content { max_window },
        })
    };
    let first_setting = setting.clone();
    let from_a_frame = move |settings: &Settings, latest: Option<&Arrival>| {
        let known = latest.and_then(Arrival::key::<Setting>).cloned();
        frames(known.or_else(|| setting(settings).ok()).unwrap_or_default(), true)
    };
    Format::try_new("zstd", BitOrder::LsbFirst, move |settings| {
        first_setting(settings).map(sampled_file)
    })
    .about("Zstandard")
    .zip_method(93)
    .zip_method(20)
    .alias("zstandard")
    .alias("zst")
    .signature(SIGNATURE)
    .recognised_by(skippable::sign)
    .suffix(".zst")
    .limited_by(crate::aims::zstd())
    .suffix_for(".tzst", ".tar")
    .parts(&["frame", "block", "dictionary-frame"])
    .entry_points(
        EntryPoints::at_bytes(SIGNATURE, from_a_frame)
            .blocks_up_to(MAX_BLOCK_SIZE)
            .listed_by(super::seek_table::list),
    )
    .joinable()
    .encoded_by(super::encoder::Encoder::default())
    .hints(hint)
    .tolerating(&[
        WINDOW_EXCEEDED,
        SIZE_MISMATCH,
        reason::RESERVED_BIT,
        reason::BAD_SYMBOL,
        MISSING_END_MARK,
        reason::ZERO_OFFSET,
        reason::BLOCK_TOO_LARGE,
        reason::CONTENT_SIZE_MISMATCH,
    ])
}

fn hint(violation: &Violation) -> Option<String> {
    match violation.reason() {
        reason::DICTIONARY_REQUIRED | reason::DICTIONARY_MISMATCH => {
            Some(format!("give --dict the dictionary whose id is {}", violation.fact("id")?))
        }
        DISTANCE_TOO_FAR | reason::NO_PREVIOUS_TABLE => {
            Some("it may need a dictionary (--dict)".to_owned())
        }
        _ => None,
    }
}

relation! {
    #[unnamed]
    yield fn file(setting: Setting) -> (Option<Vec<u8>>, Vec<Frame>) {
        has_carrier <- peek A_CARRIER;
        if has_carrier {
            user_data, carried <- dictionary_frame();
            frames <- yield frames(Setting { carried, ..setting.clone() }, false);
            => (Some(user_data), frames)
        } else {
            frames <- yield frames(setting.clone(), true);
            => (None, frames)
        }
    }

    /// Like any skippable frame, it is valid whatever it holds.
    fn dictionary_frame() -> Vec<u8> means Option<Dictionary> {
        magic: le::<u32>().exactly(CARRIER_MAGIC, reason::BAD_MAGIC);
        skippable_size: le::<u32>() = size_of(user_data);
        user_data: rest_bytes();
        => user_data means carried(user_data)
    }

    #[unnamed]
    yield fn frames(setting: Setting, needs_one: bool) -> Vec<Frame> {
        let frames = many(entry_point(setting.clone(), frame)).while_next(A_FRAME);
        frames <- yield if needs_one { frames.at_least_once() } else { frames };
        => frames
    }
}

fn sampled_file(setting: Setting) -> impl Producer {
    let dictionary = setting.given.clone();
    file(setting).sampled_by(move |rng| {
        let frames = syntax_with_dictionary(&dictionary);
        // These are costly, so no style may make a habit of them.
        let frame = match rng.next_u64() % 150 {
            0 => frames.decide_all(&generate::many_sequences(rng)).ok()?,
            1 => frames.decide_all(&generate::full_block(rng)).ok()?,
            _ => frames.sample(rng)?.0,
        };
        let carrier = rng.one_in(32).then(|| vec![0; rng.below(8)]);
        Some((carrier, vec![frame]))
    })
}

/// The trained dictionary in these bytes, which may be compressed.
fn carried(user_data: &[u8]) -> Option<Dictionary> {
    let settings = Settings::default().with_max_output(MAX_CARRIED_BYTES.into());
    let bytes = match user_data.starts_with(&MAGIC.to_le_bytes()) {
        true => format_with(Dictionary::default()).decompress(user_data, &settings).ok()?.into(),
        false => user_data.into(),
    };
    Dictionary::read(bytes).ok().filter(|dictionary| dictionary.id() != 0)
}
