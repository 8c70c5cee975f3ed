//! The encoder, against the strict relation and flate2.

mod footprint;
mod inverse;
mod kinds;
mod matches;
mod midstream;
mod sizes;
mod streaming;
mod support;
