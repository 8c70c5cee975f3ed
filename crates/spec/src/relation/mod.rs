//! The traits of a relation.

mod decide;
mod emit;
mod marks;

pub use decide::Decide;
pub use emit::Relation;
pub(crate) use marks::preserves_laws;
pub use marks::{Lawful, StrongDec, StrongUnique};
