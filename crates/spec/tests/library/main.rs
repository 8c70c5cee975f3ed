//! The general library and the formats stated in it, through the public API.

mod backrefs;
mod bits;
mod codings;
mod combinators;
mod composed;
mod formats;
mod media;
mod notation;
mod optimal;
mod regions;
mod repetitions;
mod shorthand;
mod steering;
mod support;
mod sweep;
mod unlawful;
mod violations;
