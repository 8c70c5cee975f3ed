#![doc = include_str!("../format.md")]

mod ahead;
mod driver;
mod emitter;
mod entry;
mod erased;
mod event;
mod fast;
mod fast_writing;
mod gathered;
mod hazard;
mod journal;
mod literals;
mod many;
mod mapped;
mod measured;
mod output;
mod passage;
mod piece;
mod producer;
mod range;
mod range_coded;
mod reading;
mod sampling;
mod scoped;
mod settings;
mod sink;
mod stated;
mod stretch;
#[doc(hidden)] // For the macro; no part of the stable interface.
pub mod support;
mod transformed;
mod whole;
mod writing;

pub use ahead::{Ahead, ahead, more, more_bits, more_code, more_output};
pub use driver::{Driver, Need};
pub use emitter::Emitter;
pub use entry::{EntryPoint, entry_point};
pub use erased::FileRules;
pub use event::{Branch, Choice, Event, Origin, observe};
pub use fast::{Cpu, Portable};
pub use gathered::{Gathered, gathered};
pub use hazard::{MetHazard, MetHazards};
pub use journal::Keep;
pub use literals::{Literals, literals, literals_to_length, rest_literals, skipped};
pub use many::{Many, many, many_with};
pub use measured::Extent;
pub use output::Output;
pub use passage::{Arrival, Passage};
pub use piece::{Checked, NewWindow, Piece, chunks, effort, excerpt, hazard, run, window};
pub use producer::Producer;
pub use range::{
    Decisions, Model, adaptive_bit, adaptive_bits, bit_tree, direct_bits, predicted_tree,
    reverse_bit_tree,
};
pub use range_coded::{Flushed, RangeCoded};
pub use settings::{DEFAULT_MAX_WINDOW, Settings};
pub use stretch::{Stretch, stretch};
pub use transformed::{Transform, Transformed};
pub use whole::{Resolved, Sample, Syntax, WholeFile};

#[doc(no_inline)]
pub use crate::{backref::BackRef, block::Profile, notation::*};
