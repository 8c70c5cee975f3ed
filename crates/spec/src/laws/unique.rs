//! Strong uniqueness of a finite set of pairs. Nothing here knows of `decide`.

use alloc::vec::Vec;
use core::fmt::Debug;

use super::law::{Brief, Digits};
use super::subject::Checked;
use super::{Frame, Law};
use crate::BitString;

/// The paper's `StrongUnique`, for a relation given as a list: if two encodings start the same
/// input, their values are equal and so are they.
///
/// By the paper's lemma this is [`is_left_unique`] and [`is_inextensible`] together.
///
/// ```
/// use relflate_spec::{BitString, laws};
///
/// let (short, long) = (BitString::repeat(true, 1), BitString::repeat(true, 2));
/// let pairs = [('a', short), ('b', long)];
/// assert!(laws::is_left_unique(&pairs));
/// assert!(!laws::is_inextensible(&pairs));
/// assert!(!laws::is_strongly_unique(&pairs));
/// ```
pub fn is_strongly_unique<V: PartialEq>(pairs: &[(V, BitString)]) -> bool {
    for_any_two(pairs, |(a, a_bits), (b, b_bits)| {
        let start_one_input = a_bits.iter().zip(b_bits).all(|(one, other)| one == other);
        !start_one_input || (a == b && a_bits == b_bits)
    })
}

/// Whether no encoding in the list belongs to two values.
pub fn is_left_unique<V: PartialEq>(pairs: &[(V, BitString)]) -> bool {
    for_any_two(pairs, |(a, a_bits), (b, b_bits)| a_bits != b_bits || a == b)
}

/// Whether no encoding in the list can be extended to another.
pub fn is_inextensible<V>(pairs: &[(V, BitString)]) -> bool {
    for_any_two(pairs, |(_, short), (_, long)| {
        long.len() == short.len() || !long.starts_with(short)
    })
}

fn for_any_two<T>(items: &[T], holds: impl Fn(&T, &T) -> bool) -> bool {
    items.iter().all(|one| items.iter().all(|other| holds(one, other)))
}

/// The pairs without repeats, if they are strongly unique. In lexicographic order a string is
/// directly followed by its extensions, so it is enough to compare neighbours.
pub(super) fn distinct<V: PartialEq + Debug>(
    mut pairs: Vec<(V, BitString)>,
    frame: Frame,
) -> Checked<Vec<(V, BitString)>> {
    pairs.sort_by_cached_key(|(_, bits)| bits.iter().by_vals().collect::<Vec<_>>());
    pairs.dedup();
    let clashes = pairs.array_windows().filter(|[(_, short), (_, long)]| long.starts_with(short));
    let Some([(a, short), (b, long)]) = clashes.min_by_key(|[_, (_, long)]| long.len()) else {
        return Ok(pairs);
    };
    let law = if short == long { Law::LeftUniqueness } else { Law::Inextensibility };
    let detail =
        format_args!("they encode {}, and {} encodes {}", Brief(b), Digits(short), Brief(a));
    Err(frame.refute(law, long, detail))
}
