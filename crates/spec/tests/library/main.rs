//! The general library and the formats stated in it, through the public API.

mod backrefs;
mod bits;
mod codings;
mod combinators;
mod composed;
mod formats;
mod optimal;
mod support;
mod unlawful;
mod violations;
