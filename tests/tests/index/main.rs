//! Indexes, and reading through them.

mod damage;
mod others;
mod seeking;
mod support;
mod threads;
