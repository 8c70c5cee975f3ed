//! The command, run as a user would.

mod check;
mod compress;
mod conform;
mod decompress;
mod extent;
mod files;
mod habits;
#[cfg(unix)]
mod losses;
mod manual;
mod others;
mod recover;
mod support;
mod threads;
mod wrapped;
