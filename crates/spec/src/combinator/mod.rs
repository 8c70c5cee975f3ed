//! The parts that relations are made of. More are methods of [`Decide`](crate::Decide), and a
//! tuple of relations is their sequence.
//!
//! Each preserves strong uniqueness and strong decidability. That is why there is no ordered choice
//! and no greedy repetition: choice goes by a tag, and repetition by a count, a budget or a
//! terminator.

mod align;
mod alphabet;
mod bind;
mod bytes;
mod choice;
mod constant;
mod map;
mod number;
mod prefix;
mod repeat;
mod sequence;
mod sized;
mod wrap;

pub use align::{Padding, padding};
pub use alphabet::{Alphabet, Coded, CodedSymbol, Ranged, Symbol, SymbolKind, coded, ranged};
pub use bind::{Announces, Bind, BindBytes, BindForget, BindWith};
pub use bytes::{Bytes, BytesUntil, bytes, bytes_until};
pub use choice::{Case, Choice, Either, NoCase, When, choice, when};
pub use constant::{Constant, Fail, Magic, Unit, fail, magic, unit};
pub use map::{Guard, Map, TryMap, Variant};
pub use number::{Bit, Integer, Leb128, Number, Unsigned, be, bit, byte, le, leb128, lsb, msb};
pub use prefix::{PrefixCode, prefix_code};
pub use repeat::{Budget, Count, Repeat, Scan, Unfold, Until, budget, count, scan, unfold, until};
pub use sequence::{Between, ThenIf};
pub use sized::{ByteCount, Each, Fill, WithSize, fill, fill_with, sized};
pub use wrap::{Boxed, Claimed, MendedBy, Named, SampledBy};

use crate::{Rng, Violation, Writer, reason};

/// How often a sampler draws again before it lets the enclosing one choose differently.
pub(crate) const TRIES: u32 = 64;

#[cold]
fn no_encoding(out: &Writer) -> Violation {
    Violation::from(reason::NO_ENCODING).offset_by(out.position())
}

/// Draws by emitting a proposed value.
fn draw_proposed<R: crate::Relation>(
    relation: &R,
    rng: &mut Rng,
    out: &mut Writer,
    propose: impl Fn(&mut Rng) -> R::Value,
) -> Option<R::Value> {
    rng.retry(TRIES, out, |rng, out| {
        let value = propose(rng);
        relation.write(&value, out).ok().map(|()| value)
    })
}
