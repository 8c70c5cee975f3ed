//! The command, run as a user would.

mod compress;
mod decompress;
mod files;
mod support;
