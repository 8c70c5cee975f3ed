//! Drawing an item with a field at the greatest value that the rules allow there, such as a match from the
//! very start of the window. Chance would hardly ever hit that, so it is found by bisection.

use alloc::vec::Vec;

use crate::Rng;
use crate::format::writing::Writing;
use crate::style::{Pin, Tape};

/// A number may be spelt in so many fields, the highest part first.
const FIELDS_PER_NUMBER: usize = 3;

/// An item that takes more is not drawn again and again.
const MAX_BITS: u64 = 1 << 12;

pub(super) fn at_limit<T>(
    rng: &mut Rng,
    out: &mut Writing<'_>,
    draw: impl Fn(&mut Rng, &mut Writing<'_>) -> Option<T>,
) -> Option<T> {
    let (start, first_bit, seed) = (out.bookmark(), out.position(), rng.next_u64());
    let place = rng.styling.as_ref()?.place;
    let attempt = |pins: Vec<Pin>, rng: &mut Rng, out: &mut Writing<'_>| {
        out.go_back(&start);
        rng.reseed(seed);
        let styling = rng.styling.as_mut()?;
        styling.strain(place, 0, 0);
        styling.tape = Some(Tape { drawn: Vec::new(), pins });
        let item = draw(rng, out);
        let fields = rng.styling.as_mut()?.tape.take()?.drawn;
        Some((item?, fields))
    };
    let (item, mut fields) = attempt(Vec::new(), rng, out)?;
    let first = rng.pushed_field(&fields).filter(|_| out.position() - first_bit <= MAX_BITS);
    let Some(first) = first else { return Some(item) };
    for index in first..first + FIELDS_PER_NUMBER {
        let Some(&Pin { value: mut valid, max: mut most, .. }) = fields.get(index) else { break };
        while valid < most && index < fields.len() {
            let mut pins = fields.clone();
            let value = most - (most - valid) / 2;
            pins[index].value = value;
            let with_zeros = pins[..=index].to_vec();
            match attempt(pins, rng, out).or_else(|| attempt(with_zeros, rng, out)) {
                Some((_, better)) => (valid, fields) = (value, better),
                None => most = value - 1,
            }
        }
    }
    attempt(fields, rng, out).or_else(|| attempt(Vec::new(), rng, out)).map(|(item, _)| item)
}
