//! The command, run as a user would.

mod decompress;
mod files;
mod support;
