//! Guesses at what the user could do about a file that does not decode.

use relflate_engine::format::Sign;
use relflate_engine::spec::container::reason::{
    BAD_EXTRA_FIELD, DICTIONARY_MISMATCH, DICTIONARY_REQUIRED, TRAILING_ZEROS,
};
use relflate_engine::spec::deflate::reason::{LENGTH_284_EXTRA_31, RESERVED_DISTANCE_SYMBOL};
use relflate_engine::spec::reason::{
    DISTANCE_TOO_FAR, OUTPUT_LIMIT, TRUNCATED, WINDOW_EXCEEDED, WINDOW_TOO_LARGE,
};
use relflate_engine::spec::{Reason, Violation};
use relflate_engine::{Container, DecodeOptions, Format};
use relflate_formats::deflate64;

use super::foreign::Foreign;
use super::table::Table;
use super::wrapped::Wrapped;

pub const LIMIT_HINT: &str = "--max-output sets the limit";
const EMPTY_HINT: &str = "the file is empty";

/// A hint for a violation in a file that starts with `head` and was read as `format`.
pub fn for_rules(
    table: &Table,
    violation: &Violation,
    format: &Format,
    head: &[u8],
) -> Option<String> {
    /// A fault before this bit is likelier to be of another format than to be damage.
    const SIGNATURE_BITS: u64 = 32;
    match violation.reason() {
        OUTPUT_LIMIT => Some(LIMIT_HINT.to_owned()),
        WINDOW_TOO_LARGE => {
            let mebibytes = violation.fact("window")?.div_ceil(1 << 20);
            Some(format!("if you have the memory, try --max-window {mebibytes}M"))
        }
        _ if let Some(hint) = format.hint(violation) => Some(hint),
        TRUNCATED if head.is_empty() => Some(EMPTY_HINT.to_owned()),
        _ if format.sign(head) != Sign::Yes
            && violation.bit() < SIGNATURE_BITS
            && let Some(hint) = by_content(table, None, head) =>
        {
            Some(hint)
        }
        TRUNCATED => {
            Some(format!("this {} data is cut short; was all of it copied?", format.name()))
        }
        _ => None,
    }
}

/// The same for one that was read as Deflate in `container`.
pub fn for_deflate(
    table: &Table,
    violation: &Violation,
    container: Container,
    head: &[u8],
) -> Option<String> {
    let is_raw = container == Container::Raw;
    let by_reason = match violation.reason() {
        OUTPUT_LIMIT => return Some(LIMIT_HINT.to_owned()),
        DICTIONARY_REQUIRED | DICTIONARY_MISMATCH if !is_text(head) => {
            let id = violation.fact("id")?;
            return Some(format!("give --dict the dictionary whose Adler-32 is {id:08x}"));
        }
        reason if let Some(hint) = by_profile(reason) => Some(hint),
        TRUNCATED if head.is_empty() => Some(EMPTY_HINT),
        _ if is_raw => raw_hint(violation, head),
        _ => None,
    };
    by_content(table, Some(container), head).or(by_reason.map(str::to_owned))
}

/// The hint for a rule that only `strict` has.
pub fn by_profile(reason: Reason) -> Option<&'static str> {
    let is_strict =
        [LENGTH_284_EXTRA_31, WINDOW_EXCEEDED, BAD_EXTRA_FIELD, TRAILING_ZEROS].contains(&reason);
    is_strict.then_some("zlib takes this, and so does --profile compat")
}

fn raw_hint(violation: &Violation, head: &[u8]) -> Option<&'static str> {
    // A few kilobytes of Deflate64 can stand for a hundred megabytes.
    const TRIAL_OUTPUT: u64 = 16 << 20;
    let is_likely = deflate64::decompress(head, TRIAL_OUTPUT).err().is_none_or(|stop| {
        // A trial that is cut short counts only if it went well past the fault.
        [TRUNCATED, OUTPUT_LIMIT].contains(&stop.reason()) && stop.bit() > violation.bit() + 256
    });
    match violation.reason() {
        _ if is_likely => Some("this looks like Deflate64; try --format deflate64"),
        RESERVED_DISTANCE_SYMBOL => Some("this may be Deflate64; try --format deflate64"),
        DISTANCE_TOO_FAR => Some("it may need a dictionary (--dict)"),
        _ => None,
    }
}

/// What `head` looks like, if that is not the `container` that it was read as.
pub fn by_content(table: &Table, container: Option<Container>, head: &[u8]) -> Option<String> {
    if let Some(name) = table.sniff(head).map(|row| row.name) {
        return Some(format!("this looks like {name} data; try --format {name}"));
    }
    if let Some(wrapped) = Wrapped::sniff(head) {
        return Some(format!("this looks like a {}; {}", wrapped.noun(), wrapped.advice()));
    }
    if let Some(foreign) = Foreign::sniff(head) {
        return Some(foreign.hint());
    }
    let sniffed = Container::sniff(head);
    let likely = sniffed.unwrap_or(Container::Raw);
    if Some(likely) != container && starts_well(likely, head) {
        let what = if sniffed.is_some() { likely.name() } else { "raw Deflate" };
        return Some(format!("this looks like {what}; try --format {}", likely.name()));
    }
    is_text(head).then(|| "this looks like plain text, not compressed data".to_owned())
}

/// Whether `head` could be the start of a valid file, and is more than a header that says little.
fn starts_well(container: Container, head: &[u8]) -> bool {
    match DecodeOptions::new(container).decompress(head) {
        Ok(_) => true,
        Err(_) if is_text(head) => false,
        Err(error) => match error.reason() {
            TRUNCATED => container != Container::Raw || error.output_len() > 256,
            reason => reason == DICTIONARY_REQUIRED,
        },
    }
}

pub fn is_text(head: &[u8]) -> bool {
    let is_plain = |text: &str| text.chars().all(|c| !c.is_control() || c.is_ascii_whitespace());
    let text = match std::str::from_utf8(head) {
        // The head may end inside a character.
        Err(error) if error.error_len().is_none() => {
            std::str::from_utf8(&head[..error.valid_up_to()])
        }
        other => other,
    };
    text.is_ok_and(|text| text.len() >= 3 && is_plain(text))
}
