//! The table of formats, and how an input is found to be one of them.

pub mod entries;
pub mod fault;
pub mod foreign;
pub mod hints;
pub mod indexes;
mod mistakes;
pub mod passthrough;
pub mod reading;
pub mod recognise;
pub mod suffix;
pub mod table;
pub mod wrapped;
