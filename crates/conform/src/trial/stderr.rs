//! What a program says on standard error.

use std::io::Read;

use crate::text::one_line;

/// So much is kept of the start, and as much of the end.
const KEPT_BYTES: usize = 32 << 10;

/// Lines that runtimes put around a message.
const FRAMING: [&str; 7] =
    ["Traceback (", "stack backtrace:", "note: ", "Node.js v", "(Use `node", "}", "goroutine "];

/// Words that mark the message, the surest first.
const ALARMS: [&str; 5] = ["panic", "fatal", "assert", "exception", "error"];

/// Reads to the end, and leaves out the middle of what is long.
pub(super) fn read(mut source: impl Read) -> Vec<u8> {
    let (mut kept, mut is_cut) = (Vec::new(), false);
    while source
        .by_ref()
        .take(KEPT_BYTES as u64)
        .read_to_end(&mut kept)
        .is_ok_and(|count| count > 0)
    {
        let end = kept.len().saturating_sub(KEPT_BYTES);
        if end > KEPT_BYTES {
            kept.drain(KEPT_BYTES..end);
            is_cut = true;
        }
    }
    if is_cut {
        kept.splice(KEPT_BYTES..KEPT_BYTES, *b"\n[...]\n");
    }
    kept
}

/// The message, without the frames of a backtrace and the source that is quoted with it.
pub(super) fn gist(stderr: &str) -> String {
    let all: Vec<&str> = stderr.lines().filter(|line| !line.trim().is_empty()).collect();
    // Node and Python underline the source, and give the message after that.
    let is_underline =
        |line: &&str| line.contains('^') && line.chars().all(|c| " \t^~".contains(c));
    let after_source = all.iter().rposition(is_underline).map_or(0, |line| line + 1);
    let is_prose = |line: &&str| {
        !line.starts_with([' ', '\t']) && !FRAMING.iter().any(|start| line.starts_with(start))
    };
    let prose = |lines: &[&'_ str]| -> Vec<String> {
        lines.iter().copied().filter(is_prose).map(without_thread_id).collect()
    };
    let candidates = [
        prose(&all[after_source..]),
        prose(&all),
        all.iter().map(|&line| line.to_owned()).collect(),
    ];
    let lines = candidates.into_iter().find(|lines| !lines.is_empty()).unwrap_or_default();
    let line_with = |word| lines.iter().position(|line| line.to_lowercase().contains(word));
    let last_few = lines.len().saturating_sub(3);
    let first = ALARMS.into_iter().find_map(line_with).unwrap_or(last_few).min(last_few);
    one_line(&lines[first..lines.len().min(first + 3)].join(" "))
}

/// Rust names a panicking thread's id, which would make each report differ from the last.
fn without_thread_id(line: &str) -> String {
    let named = line.strip_prefix("thread '").and_then(|rest| rest.split_once("' ("));
    match named.and_then(|(name, rest)| Some((name, rest.split_once(')')?.1))) {
        Some((name, rest)) => format!("thread '{name}'{rest}"),
        None => line.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_message_is_found_among_the_frames_of_each_runtime() {
        let frames = "    at f (a.js:1:7)\n".repeat(9);
        for (stderr, message) in [
            (format!("[eval]:1\nthrow Error(\"x\")\n^\n\nError: bad table\n{frames}\nNode.js v20.1.0\n"), "Error: bad table"),
            (format!("a.js:1\n  throw 'bad table'\n  ^\nbad table\n{frames}"), "bad table"),
            (
                format!("\nthread 'main' (417) panicked at a.rs:2:5:\nbad table\nstack backtrace:\n   0: f\n{frames}note: Some details are omitted\n"),
                "thread 'main' panicked at a.rs:2:5: bad table",
            ),
            (
                "Traceback (most recent call last):\n  File \"a.py\", line 1\n    f()\n    ^^^\n  File \"a.py\", line 2\n    raise E\nValueError: bad table\n".to_owned(),
                "ValueError: bad table",
            ),
            ("Exception in thread \"main\" ZipException: bad table\n\tat A.f(A.java:1)\n".to_owned(), "Exception in thread \"main\" ZipException: bad table"),
            (format!("{}error: bad table\na\nb\nc\nd\n", "working\n".repeat(5)), "error: bad table a b"),
            ("a\nb\nc\nd\n".to_owned(), "b c d"),
            ("  indented\n".to_owned(), "indented"),
        ] {
            assert_eq!(gist(&stderr), message);
        }
    }

    #[test]
    fn both_ends_of_a_flood_are_kept() {
        let flood = format!("first{}last", "-".repeat(1 << 20));
        let kept = read(flood.as_bytes());
        assert!(
            kept.starts_with(b"first") && kept.ends_with(b"last") && kept.len() < 3 * KEPT_BYTES
        );
    }
}
