//! Tells a record from bytes that look like one, in a program or a signing block.

use relflate_engine::{Container, DecodeOptions};
use relflate_spec::container::{Digest, FileFormat};
use relflate_spec::reason::{OUTPUT_LIMIT, TRUNCATED};
use relflate_spec::{Cursor, Decide};

use super::descriptor;
use super::records::{ELSEWHERE, Local, central_header, end_of_directory, starts_record};
use crate::deflate64;
use crate::wrapper::Content;

/// How much of the file is looked at for one guess.
pub const LOOK_AHEAD: usize = 4 << 20;

/// A stream convinces if it is sound for so much input, or for so much output.
const TRIAL_INPUT: usize = 1 << 10;
const TRIAL_OUTPUT: u64 = 64 << 10;

/// Whether the bytes after `local` bear it out, and how many had to be looked at. If `goes_on`, the
/// file has more than those.
pub fn confirm(local: &Local, data: &[u8], goes_on: bool) -> (bool, usize) {
    let content = local.content();
    let format = match content {
        Content::Deflate => Some(FileFormat::new(Container::Raw)),
        Content::Deflate64 => Some(deflate64::file_format()),
        _ => None,
    };
    let Some(declared) = local.declared() else {
        if let Some(format) = format {
            return (starts_stream(format, data, None), TRIAL_INPUT);
        }
        let end = descriptor::find(data, 0);
        return (end.is_some(), end.unwrap_or(data.len()));
    };
    let len = usize::try_from(declared.compressed).unwrap_or(usize::MAX);
    let is_stored = content == Content::Stored && declared.plain == declared.compressed;
    match (data.split_at_checked(len), format) {
        (None, _) if !goes_on => (false, 0),
        (Some((_, after)), _) if starts_record(after) => (true, 0),
        (_, Some(format)) => (starts_stream(format, data, Some(declared.compressed)), TRIAL_INPUT),
        (None, None) => (is_stored, 0),
        (Some((bytes, _)), None) => {
            (is_stored && Digest::of(Container::Gzip, bytes).checksum() == declared.crc32, len)
        }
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

/// Whether `data` starts with a stream, of this size if that is given.
fn starts_stream(format: FileFormat, data: &[u8], len: Option<u64>) -> bool {
    let (is_whole, len) = (len.is_some(), len.unwrap_or(u64::MAX));
    let start = &data[..data.len().min(len.min(TRIAL_INPUT as u64) as usize)];
    let options = DecodeOptions::from(format).max_output(TRIAL_OUTPUT).single_member(!is_whole);
    options.decompress(start).err().is_none_or(|error| {
        error.reason() == OUTPUT_LIMIT || error.reason() == TRUNCATED && start.len() == TRIAL_INPUT
    })
}
