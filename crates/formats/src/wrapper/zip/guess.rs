//! Tells a record from bytes that look like one, in a program or a signing block.

use relflate_engine::{Container, DecodeOptions, Profile};
use relflate_spec::container::{Digest, FileFormat};
use relflate_spec::reason::{OUTPUT_LIMIT, TRUNCATED};
use relflate_spec::{Cursor, Decide, Violation};

use super::descriptor;
use super::records::{ELSEWHERE, Local, Sizes, central_header, end_of_directory, starts_record};
use crate::deflate64;
use crate::wrapper::walk::Content;

/// How much of the file is looked at for one guess.
pub const LOOK_AHEAD: usize = 4 << 20;

/// A stream convinces if it is sound for so much input, or for so much output.
const TRIAL_INPUT: usize = 1 << 10;
const TRIAL_OUTPUT: u64 = 64 << 10;

/// What the bytes after a local header say of it.
pub enum Evidence {
    /// It is an entry.
    Sound,
    /// If it is an entry, it has this fault, which counts from its first byte.
    Faulty(Violation),
    None,
}

impl Evidence {
    fn sound_if(is_sound: bool) -> Self {
        if is_sound { Self::Sound } else { Self::None }
    }
}

/// What the bytes after `local` say of it, and how many had to be looked at. If `goes_on`, the file
/// has more than those.
pub fn examine(local: &Local, data: &[u8], goes_on: bool) -> (Evidence, usize) {
    let content = local.content();
    let format = match content {
        Content::Deflate => Some(FileFormat::new(Container::Raw)),
        Content::Deflate64 => Some(deflate64::file_format()),
        _ => None,
    };
    let Some(declared) = local.declared() else {
        if let Some(format) = format {
            return (try_stream(format, data, None), TRIAL_INPUT);
        }
        let end = descriptor::find(data, 0);
        return (Evidence::sound_if(end.is_some()), end.unwrap_or(data.len()));
    };
    let len = usize::try_from(declared.compressed).unwrap_or(usize::MAX);
    let is_stored = content == Content::Stored && declared.plain == declared.compressed;
    match (data.split_at_checked(len), format) {
        (None, _) if !goes_on => (Evidence::None, 0),
        (Some((_, after)), _) if starts_record(after) => (Evidence::Sound, 0),
        (_, Some(format)) => (try_stream(format, data, Some(declared.compressed)), TRIAL_INPUT),
        (Some((bytes, _)), None) if is_stored => {
            let crc32 = Digest::of(Container::Gzip, bytes).checksum();
            let verdict = declared.confirm(Sizes { crc32, ..declared });
            (verdict.map_or_else(Evidence::Faulty, |()| Evidence::Sound), len)
        }
        (_, None) => (Evidence::sound_if(is_stored), 0),
    }
}

/// Whether the end record after the rest of a directory, if it is in sight, has this offset for it.
pub fn ends_directory(rest: &mut Cursor<'_>, start: u64) -> bool {
    let mut ahead = *rest;
    while central_header().read(&mut ahead).is_ok() {
        *rest = ahead;
    }
    let end = end_of_directory().read(&mut { *rest }).ok();
    end.is_none_or(|(_, summary, _)| [start, ELSEWHERE].contains(&summary.offset))
}

/// Decodes the start of `data` as a stream, of this size if that is given.
fn try_stream(format: FileFormat, data: &[u8], len: Option<u64>) -> Evidence {
    let (is_whole, len) = (len.is_some(), len.unwrap_or(u64::MAX));
    let start = &data[..data.len().min(len.min(TRIAL_INPUT as u64) as usize)];
    let options = DecodeOptions::from(format.profile(Profile::Compat));
    let Err(error) = options.max_output(TRIAL_OUTPUT).single_member(!is_whole).decompress(start)
    else {
        return Evidence::Sound;
    };
    match error.reason() {
        OUTPUT_LIMIT => Evidence::Sound,
        TRUNCATED if start.len() == TRIAL_INPUT => Evidence::Sound,
        _ => Evidence::Faulty(error.violation().clone()),
    }
}
