//! The Rust beside the model that `spec/coq` proves things of. `spec/coq/check` runs these tests.

mod compositions;
mod files;
