//! The parts that relations are made of. More are methods of [`Decide`], and a tuple of 2 to 12
//! relations is their sequence. For a struct, an enum, or fields that depend on others, write a rule
//! in the [notation](crate::notation).
//!
//! Each preserves strong uniqueness and strong decidability. That is why there is no ordered choice
//! and no greedy repetition: choice goes by a tag, and repetition by a count, a size, a budget or a
//! terminator.
//!
//! # Which combinator do I want?
//!
//! | The format has | Use | Its value |
//! |---|---|---|
//! | **Fields** | | |
//! | a flag | [`bit`] | `bool` |
//! | a number of *n* bits | [`lsb`], [`msb`] | `u8` to `u64` |
//! | a number of whole bytes | [`byte`], [`le`], [`be`]; three bytes are `lsb::<u32>(24)` | `u8` to `u64` |
//! | a varint | [`leb128`] | `u8` to `u64` |
//! | a signed number | [`signed`](Number::signed) or [`zigzag`](Number::zigzag) on any of those | `i8` to `i64` |
//! | a number in unary, or a Rice code | [`unary`], [`rice`] | `u32` |
//! | a number as a sum of bytes | [`laced`] | `u32` |
//! | a number that is spelt like UTF-8 | [`utf8_number`] | `u64` |
//! | a number written as its distance from a base | [`ranged`] | `u32` |
//! | *n* bytes, or bytes up to a terminator | [`bytes()`], [`bytes_until`] | `Vec<u8>` |
//! | *n* bytes, without a copy | [`bytes_in`] | `Cow<[u8]>` |
//! | a signature, or a number that must be just so | [`magic`], [`exactly`](Decide::exactly) | `()` |
//! | bits up to a byte boundary | [`padding`] | `u8` |
//! | the same, all ones or all zeros | [`padding_of_ones`], [`padding_of_zeros`] | `()` |
//! | a Huffman codeword | [`prefix_code`] | `usize` |
//! | one in a code that each token chooses | [`PrefixTables`] | `u16` |
//! | codewords that are not canonical, or a lone symbol of no bits | [`explicit_code`] | yours |
//! | a codeword with extra bits | [`coded`] and an [`Alphabet`], or [`coded_by_rows`] at run time | [`Coded`] |
//! | **Sequence** | | |
//! | one field after another | `(a, b, c)` | a tuple |
//! | a constant before or after a value | [`then`](Decide::then), [`followed_by`](Decide::followed_by) | that value |
//! | a field that depends on an earlier one | [`bind`](Decide::bind), [`bind_with`](Decide::bind_with) | both |
//! | a count or flags that follow from the data | [`announces`](Decide::announces) | the data |
//! | a size in bytes, then content | [`sized`] | the content |
//! | a size in bytes, then those bytes | [`announces`](Decide::announces) with [`bytes()`] | `Vec<u8>` |
//! | a checksum before the value that it covers | [`summed`] | that value |
//! | a checksum after the bytes that it covers | [`checksummed`], or [`bind_bytes`](Decide::bind_bytes) | the value, or both |
//! | the same, worked out as they come | [`hashed`] | that value |
//! | content with stuffed or escaped bytes | [`translated`] | the content |
//! | a value inside a value of its own kind | [`recursive`] | yours |
//! | **The rest of a region**, which is [`Open`] | | |
//! | all its bytes | [`rest_bytes`] | `Vec<u8>` |
//! | items up to its end, or to the end of the file | [`rest_of`], or [`rest_with`] to carry a state | `Vec` |
//! | items until too few bits are left | [`while_they_fit`] | `(Vec, BitString)` |
//! | bits that are read from its end | [`backward`] | the content |
//! | several such streams of codewords | [`backward_streams`] | an array of `Vec` |
//! | several sizes ahead of their contents | `size_of` in the [notation](crate::notation#regions) | the contents |
//! | **Choice** | | |
//! | a tag, then one of several cases | [`choice`] | your enum |
//! | an optional field | [`when`], [`then_if`](Decide::then_if) | `Option` |
//! | branches of different types inside `bind` | [`Either`], or [`boxed`](Decide::boxed) for more than two | theirs |
//! | a branch with no bits, or a forbidden one | [`unit()`], [`fail`] | any |
//! | **Repetition** | | |
//! | *n* items | [`count`] | `Vec` |
//! | *n* items that depend on their index | [`indexed`], or [`collected`] for their meanings | `Vec` |
//! | items up to a last one | [`until`] | `Vec` |
//! | items that fill a size in bytes | [`fill`], or [`fill_with`] to carry a state | `Vec` |
//! | items whose sizes add up to a total | [`budget`] | `Vec` |
//! | items checked against those before, such as back-references | [`scan`], with a [`Reach`](crate::backref::Reach) | `Vec` |
//! | items whose layout depends on those before | [`unfold`] | `Vec` |
//! | items that borrow tables from the state | [`chained`] | `Vec` |
//! | items up to an end mark that is no item | [`rest_of`] and [`ended_by`](Open::ended_by) | `Vec` |
//! | a final state that is needed later | its [meaning](crate::Meaningful), or [`with_meaning`] | both |
//! | more items than memory holds | `items()` on any of these: [`Items`] | one by one |
//! | **Values** | | |
//! | a struct, or another one-to-one conversion | [`map`](Decide::map) | yours |
//! | a box or a new type, without a copy | [`wrapped`] | yours |
//! | one variant of an enum, or a number with a bias | [`variant`](Decide::variant) | yours |
//! | a conversion that can fail | [`try_map`](Decide::try_map) | yours |
//! | a rule that values must meet | [`guard`](Decide::guard) | the same |
//! | a name for messages | [`named`](Decide::named) | the same |
//! | **Sampling and laws** | | |
//! | values that chance would never hit | [`sampled_by`](Decide::sampled_by) | the same |
//! | fields that must agree, and stay in the value | [`mended_by`](Decide::mended_by) | the same |
//! | a parser that exists already | the [`nom`](crate::nom) module, [`claim_lawful`](Decide::claim_lawful) | its own |

mod align;
mod alphabet;
pub(crate) mod backward;
mod bind;
pub(crate) mod borrowed;
mod boxed;
mod bytes;
mod choice;
mod coded;
mod constant;
mod explicit;
#[cfg(feature = "format")]
mod hashed;
mod laced;
mod lanes;
mod map;
mod number;
mod prefix;
#[cfg(feature = "format")]
mod prefix_tables;
pub(crate) mod region;
mod repeat;
mod sequence;
mod signed;
mod sized;
mod streams;
mod summed;
#[cfg(feature = "format")]
mod translated;
#[cfg(feature = "format")]
mod universal;
mod view;
mod wrap;

#[cfg(feature = "format")]
pub use align::{FixedPadding, padding_of_ones, padding_of_zeros};
pub use align::{Padding, padding};
pub use alphabet::{Alphabet, Coded, Symbol, SymbolKind};
pub use backward::{Backward, backward};
pub use bind::{Announces, Bind, BindBytes, BindForget, BindWith};
pub use borrowed::{BytesIn, bytes_in};
pub use boxed::{Boxed, recursive};
pub use bytes::{Bytes, BytesUntil, bytes, bytes_until};
pub use choice::{Case, Choice, Either, NoCase, When, choice, when};
pub use coded::{CodedSymbol, Ranged, coded, coded_by_rows, ranged};
pub use constant::{Constant, Fail, Magic, Unit, fail, magic, unit};
pub use explicit::{CodewordError, ExplicitCode, explicit_code};
#[cfg(feature = "format")]
pub use hashed::{Hashed, hashed};
pub use laced::{Laced, laced};
pub use map::{Guard, Map, TryMap, Variant};
pub use number::{Bit, Integer, Leb128, Number, Unsigned, be, bit, byte, le, leb128, lsb, msb};
pub use prefix::{PrefixCode, prefix_code};
#[cfg(feature = "format")]
pub use prefix_tables::{PrefixTables, TabledCode};
pub use region::{Content, Open, RestBytes, rest_bytes};
pub use repeat::{
    Allowing, Budget, Chained, Count, Each, EndedBy, Fill, Filling, Fitting, Items, Link, Repeat,
    Repetition, Rest, RestOf, Scan, Unfold, Until, budget, chained, count, fill, fill_with,
    rest_of, rest_with, scan, unfold, until, while_they_fit,
};
#[cfg(feature = "format")]
pub use repeat::{Collected, Indexed, collected, indexed};
#[cfg(feature = "format")]
pub(crate) use repeat::{Idle, MAX_EMPTY_ITEMS, TwoWayPlan};
pub use sequence::{Between, ThenIf};
pub use signed::Signed;
pub use sized::{ByteCount, WithSize, sized};
pub use streams::{BackwardStreams, backward_streams};
pub use summed::{Summed, summed};
#[cfg(feature = "format")]
pub use translated::{Translated, translated};
#[cfg(feature = "format")]
pub use universal::{Unary, rice, unary, utf8_number};
pub use view::{Checksummed, WithMeaning, Wrapped, checksummed, with_meaning, wrapped};
pub use wrap::{Claimed, MendedBy, Named, SampledBy};

#[cfg(doc)]
use crate::Decide;
use crate::{Cursor, Rng, Stop, Violation, Writer, reason};

/// How often a sampler draws again before it lets the enclosing one choose differently.
pub(crate) const TRIES: u32 = 64;

#[cold]
fn no_encoding(out: &Writer) -> Violation {
    Violation::from(reason::NO_ENCODING).offset_by(out.position())
}

/// Reads in a function of its own, on a copy of the cursor. Around the call, the caller's cursor can
/// then stay in registers.
#[inline(always)]
pub(crate) fn out_of_line<'a, T>(
    input: &mut Cursor<'a>,
    read: impl FnOnce(&mut Cursor<'a>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    #[inline(never)]
    fn call<'a, T>(input: &mut Cursor<'a>, read: impl FnOnce(&mut Cursor<'a>) -> T) -> T {
        read(input)
    }
    let mut copy = *input;
    let value = call(&mut copy, read)?;
    *input = input.skipped(copy.position() - input.position());
    Ok(value)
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
