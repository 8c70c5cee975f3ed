//! What the commands share in telling their results.

use std::io::{self, Write};

use relflate_conform::IoError;

use crate::process::failure::{Failure, steers};

pub const STDOUT: &str = "standard output";

/// Prints a line of a verdict. A closed pipe is no error: the exit status still has to tell it.
pub fn print(line: impl std::fmt::Display) -> Result<(), Failure> {
    let printed = writeln!(io::stdout(), "{line}").map_err(Failure::io(STDOUT));
    printed.or_else(|failure| if failure.is_closed_pipe() { Ok(()) } else { Err(failure) })
}

/// Prints it on one line. JSON allows some characters as they are that a terminal obeys.
pub fn print_json(value: &serde_json::Value) -> Result<(), Failure> {
    let mut line = String::new();
    for next in value.to_string().chars() {
        if steers(next) { line += &format!("\\u{:04x}", u32::from(next)) } else { line.push(next) }
    }
    print(line)
}

/// Names the stream that an error came from. `other` is the output, or the original.
pub fn io_failure(error: IoError, input: &str, other: &str) -> Failure {
    match error {
        IoError::Input(error) => Failure::io(input)(error),
        IoError::Original(error) | IoError::Output(error) => Failure::io(other)(error),
        unknown => Failure::io(input)(io::Error::other(unknown)),
    }
}
