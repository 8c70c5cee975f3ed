//! What the `bzip2`, `lz4` and `zstd` examples share: arguments, copying, messages and exit statuses.

use std::io::{self, BufRead, IsTerminal, Write};
use std::process::ExitCode;

use relflate_spec::Violation;
use relflate_spec::reason::TRAILING_GARBAGE;

const USAGE: &str = "[--max-output SIZE] < COMPRESSED > OUTPUT

SIZE is a number of bytes, and may end in K, M or G.
The exit status is 1 for a fault in the data or a limit, and 2 for a usage or I/O error.";

/// Decodes standard input to standard output, with the decoder that `open` makes for a limit.
/// Garbage after the data gets a message, and the status `on_garbage`.
pub fn main<D: BufRead>(
    name: &str,
    on_garbage: u8,
    open: impl FnOnce(io::Stdin, u64) -> D,
) -> ExitCode {
    let args: Vec<_> =
        std::env::args_os().skip(1).map(|arg| arg.to_string_lossy().into_owned()).collect();
    if args.iter().any(|arg| arg == "-h" || arg == "--help") {
        let _ = writeln!(io::stdout(), "usage: {name} {USAGE}");
        return ExitCode::SUCCESS;
    }
    let (status, message) = match max_output(&args) {
        Some(limit) if !io::stdin().is_terminal() => {
            verdict(copy(open(io::stdin(), limit), &mut io::stdout().lock()), on_garbage)
        }
        _ => (2, Some(format!("usage: {name} {USAGE}"))),
    };
    if let Some(message) = message {
        let _ = writeln!(io::stderr(), "{name}: {message}");
    }
    status.into()
}

/// The limit that the arguments set, or `None` if they make no sense.
fn max_output(args: &[String]) -> Option<u64> {
    let size = match args {
        [] => return Some(u64::MAX),
        [joined] => joined.strip_prefix("--max-output=")?,
        [option, size] if option == "--max-output" => size,
        _ => return None,
    };
    let size = size.to_ascii_uppercase();
    let (digits, shift) = [("K", 10), ("M", 20), ("G", 30), ("", 0)]
        .into_iter()
        .find_map(|(suffix, shift)| Some((size.strip_suffix(suffix)?, shift)))?;
    digits.parse::<u64>().ok()?.checked_mul(1 << shift)
}

/// Writes each block as soon as it is decoded.
fn copy(mut decoder: impl BufRead, output: &mut impl Write) -> io::Result<()> {
    loop {
        let block = decoder.fill_buf()?;
        if block.is_empty() {
            return Ok(());
        }
        output.write_all(block).and_then(|()| output.flush())?;
        let len = block.len();
        decoder.consume(len);
    }
}

/// The exit status and the message.
fn verdict(outcome: io::Result<()>, on_garbage: u8) -> (u8, Option<String>) {
    match outcome.map_err(io::Error::downcast::<Violation>) {
        Ok(()) => (0, None),
        Err(Ok(fault)) if fault.reason() == TRAILING_GARBAGE => {
            (on_garbage, Some(format!("{fault}; the output is complete")))
        }
        Err(Ok(fault)) => (1, Some(fault.to_string())),
        Err(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => (0, None),
        Err(Err(error)) => (2, Some(error.to_string())),
    }
}

#[test]
fn a_size_may_have_a_unit_and_nonsense_is_refused() {
    let parse = |line: &str| max_output(&line.split(' ').map(String::from).collect::<Vec<_>>());
    assert_eq!(parse("--max-output 3k"), Some(3072));
    assert_eq!(parse("--max-output=7"), Some(7));
    for line in ["file", "--max-output", "--max-output M", "--max-output 99999999999G"] {
        assert_eq!(parse(line), None, "{line}");
    }
}

/// Checks the statuses for a valid `file` that stands for at least one byte.
#[cfg(test)]
pub fn assert_statuses<D: BufRead>(file: &[u8], open: impl Fn(io::Cursor<Vec<u8>>, u64) -> D) {
    let run = |file: &[u8], limit, mut output: &mut dyn Write| {
        let (status, message) =
            verdict(copy(open(io::Cursor::new(file.into()), limit), &mut output), 3);
        (status, message.is_some())
    };
    assert_eq!(run(file, u64::MAX, &mut io::sink()), (0, false));
    assert_eq!(run(&[file, b"garbage"].concat(), u64::MAX, &mut io::sink()), (3, true));
    assert_eq!(run(&file[..file.len() - 1], u64::MAX, &mut io::sink()), (1, true));
    assert_eq!(run(file, 0, &mut io::sink()), (1, true));
    assert_eq!(run(file, u64::MAX, &mut &mut [][..]), (2, true));
}
