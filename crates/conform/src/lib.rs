//! Tells the author of an encoder or a decoder what is wrong, and where: for Deflate, zlib and gzip,
//! and for any [`Format`](relflate_engine::Format).
//!
//! It has no parser of its own: every verdict is that of the relation in [`relflate_spec`].
//!
//! ```
//! use relflate_conform::{Assembler, Checker, Container, FileFormat};
//!
//! let mut stream = Vec::new();
//! let listing = r#"last; fixed; literal "abc"; match 3 4; end"#;
//! Assembler::new().assemble(listing.as_bytes(), &mut stream)?;
//!
//! let report = Checker::new(FileFormat::new(Container::Raw)).check(&stream[..])?;
//! let violation = report.fault.as_ref().unwrap().violation();
//! assert_eq!((violation.reason().id(), violation.bit()), ("distance-too-far", 27));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | judge a file, find its [`Hazard`]s, and compare it with its original | [`Checker`] |
//! | show a file as a listing, a table, JSON or a web page | [`Explainer`] |
//! | turn a listing of Deflate into bytes | [`Assembler`] |
//! | try an encoder or a decoder, as a closure or as a command, in any format | [`trial`] |

#![forbid(unsafe_code)]

mod assemble;
mod check;
mod error;
mod explain;
mod extent;
mod grammar;
mod hazard;
mod judge;
mod mismatch;
mod pump;
mod report;
mod text;
pub mod trial;

pub use assemble::{AssembleError, Assembler, ListingError, Problem};
pub use check::Checker;
pub use error::IoError;
pub use explain::{Explainer, View};
pub use extent::Extent;
pub use hazard::{Hazard, HazardKind, Hazards};
pub use mismatch::{Mismatch, Origin};
pub use relflate_engine::DecodeError;
pub use relflate_spec as spec;
pub use relflate_spec::block::Profile;
pub use relflate_spec::container::{Container, FileFormat};
pub use report::Report;
