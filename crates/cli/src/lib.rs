//! The `relflate` command as a library, so that your own format gets a whole command line.
//!
//! ```no_run
//! use relflate_engine::{Format, spec::format::*};
//!
//! fn main() -> std::process::ExitCode {
//!     let pairs = Format::new("pairs", BitOrder::LsbFirst, |_| many(literals(2))).suffix(".pairs");
//!     relflate::Program::new("unpair").format(pairs).run()
//! }
//! ```
//!
//! That program can `decompress`, `check`, `explain` and `conform` the format, with all the options of
//! `relflate`, and still reads every format that `relflate` does.
//!
//! The crate holds no format logic. Each of its folders imports only from those before it:
//!
//! | Folder | Its job |
//! |---|---|
//! | `process` | The program's name, signals, memory and exit status |
//! | `io` | Files, pipes and the terminal |
//! | `formats` | The one table of formats, and telling which an input is |
//! | `args` | Arguments that several commands share |
//! | `commands` | A module for each command |

mod args;
mod commands;
mod formats;
mod io;
mod process;

use std::process::ExitCode;

use relflate_engine::Format;

use commands::Identity;
use formats::table::Table;
pub use process::memory::Allocator;

/// A command line for the built-in formats, and for any that you add.
#[derive(Clone, Debug)]
pub struct Program {
    identity: Identity,
    added: Vec<Format>,
}

impl Program {
    /// One that calls itself `name` in messages, help and completions.
    pub fn new(name: &'static str) -> Self {
        let about = "Decompress, check and explain formats that are stated as relations";
        let identity = Identity { name, version: env!("CARGO_PKG_VERSION"), about };
        Self { identity, added: Vec::new() }
    }

    /// Sets what `--version` prints, which is this crate's version by default.
    #[must_use]
    pub fn version(mut self, version: &'static str) -> Self {
        self.identity.version = version;
        self
    }

    /// Sets the first line of the help.
    #[must_use]
    pub fn about(mut self, about: &'static str) -> Self {
        self.identity.about = about;
        self
    }

    /// Adds a format. Its name, signatures and suffixes come before those of the built-in ones. If it has
    /// no signature, it takes the place of raw Deflate for an input that nothing else tells.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.added.push(format);
        self
    }

    /// Does what the process's arguments say. Call it once, from `main`: it sets signal handlers, and a
    /// signal may end the process.
    pub fn run(self) -> ExitCode {
        process::name::set(self.identity.name);
        commands::run(self.identity, &Table::with(self.added)).into()
    }
}
