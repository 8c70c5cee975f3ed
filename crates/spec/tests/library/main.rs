//! The general library and the formats stated in it, through the public API.

mod backrefs;
mod bits;
mod codings;
mod combinators;
mod composed;
mod formats;
mod notation;
mod optimal;
mod regions;
mod repetitions;
mod support;
mod sweep;
mod unlawful;
mod violations;
