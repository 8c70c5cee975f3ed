//! What the pages of all formats are made of: a head, a map, tables, and some of the output in detail.

mod excerpt;
mod frame;
mod map;
mod markup;

pub(super) use excerpt::{Excerpt, Token, TokenKind};
pub(super) use frame::{FieldRow, write_fault, write_fields, write_foot, write_head, write_table};
pub(super) use map::{Cell, MAX_DETAILED_PARTS, Map};
pub(super) use markup::Escaped;
