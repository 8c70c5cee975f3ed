//! The command, run as a user would.

mod archives;
#[cfg(unix)]
mod as_gzip;
mod authors;
mod check;
mod compress;
mod conform;
mod decompress;
mod encoders;
mod extent;
mod files;
mod formats;
mod habits;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod losses;
mod manual;
mod others;
mod ranges;
mod recover;
mod serving;
mod support;
mod threads;
mod unknown;
mod wrapped;
