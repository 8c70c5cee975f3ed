//! What went wrong, how it is told, and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::process::{link, name};

/// The exit status. Of several, the worst counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Success,
    /// Only as gzip: a file was passed over, or something follows its data.
    Warning,
    /// The data or the implementation on trial is at fault, or a limit was reached.
    Fault,
    /// A usage or I/O error.
    Trouble,
}

impl Outcome {
    pub fn status(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Fault => 1,
            Self::Trouble if link::is_gzip() => 1,
            Self::Warning | Self::Trouble => 2,
        }
    }
}

impl From<Outcome> for ExitCode {
    fn from(outcome: Outcome) -> Self {
        Self::from(outcome.status())
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{name}: {message}")]
    Data { name: String, message: String, hint: Option<String> },
    #[error("{name}: {error}")]
    Io { name: String, error: io::Error },
    /// The reader of an output that is worthless in part has gone away.
    #[error("{0}: the reader went away, so the output is cut short")]
    Cut(String),
    #[error("{0}")]
    Usage(String),
    /// What gzip only warns of, and the outcome that it gives for that.
    #[error("{0}")]
    Mild(String, Outcome),
}

impl Failure {
    /// For `map_err`: an I/O error on the file of this name.
    pub fn io(name: &str) -> impl Fn(io::Error) -> Self {
        move |error| Self::Io { name: name.to_owned(), error }
    }

    /// Makes it a warning with this outcome, if the command is called as gzip.
    pub fn for_gzip(self, outcome: Outcome) -> Self {
        if link::is_gzip() { Self::Mild(self.to_string(), outcome) } else { self }
    }

    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Io { error, .. } if error.kind() == io::ErrorKind::BrokenPipe)
    }

    /// The same, for an output that has to arrive whole.
    pub fn of_whole_output(self) -> Self {
        match self {
            Self::Io { name, error } if error.kind() == io::ErrorKind::BrokenPipe => {
                Self::Cut(name)
            }
            other => other,
        }
    }

    /// Tells the user, unless the reader of our output has merely gone away.
    pub fn report(&self) -> Outcome {
        match self {
            _ if self.is_closed_pipe() => Outcome::Success,
            Self::Mild(message, outcome) => {
                warn(message);
                *outcome
            }
            Self::Data { hint, .. } => {
                say(name::get(), "1;31", &self.to_string());
                hint.iter().for_each(|hint| say("hint", "1;36", hint));
                Outcome::Fault
            }
            Self::Io { .. } | Self::Cut(_) | Self::Usage(_) => {
                say(name::get(), "1;31", &self.to_string());
                Outcome::Trouble
            }
        }
    }
}

static IS_QUIET: AtomicBool = AtomicBool::new(false);

/// Turns warnings off for the rest of the run.
pub fn hush() {
    IS_QUIET.store(true, Ordering::Relaxed);
}

pub fn warn(message: &str) {
    if !IS_QUIET.load(Ordering::Relaxed) {
        say(name::get(), "1;33", message);
    }
}

fn say(label: &str, colour: &str, message: &str) {
    let mut stderr = io::stderr();
    let is_coloured = stderr.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    // With standard error closed there is nobody left to tell.
    let _ = match is_coloured {
        true => writeln!(stderr, "\x1b[{colour}m{label}:\x1b[0m {message}"),
        false => writeln!(stderr, "{label}: {message}"),
    };
}

/// Whether a terminal obeys it, and does not just show it.
pub fn steers(next: char) -> bool {
    next.is_control() || matches!(next, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A path as text that cannot steer a terminal.
pub fn printable(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for next in chunk.valid().chars() {
            if steers(next) { text.extend(next.escape_default()) } else { text.push(next) }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
