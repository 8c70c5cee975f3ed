//! Small inputs, of which an encoder gets thousands.

use relflate_engine::format::{Limit, Limits};
use relflate_spec::Rng;

use super::data::{self, Sort, sparse, text};
use crate::trial::draw::Draw;

const MAX_SIZE: usize = 6000;

pub(super) fn any(rng: &mut Rng, limits: &Limits) -> Vec<u8> {
    let most = rng.one_of(&[40, 300, 700, 700, 1500, MAX_SIZE]);
    let size = rng.within(most / 8..=most);
    let mut data = match rng.below(10) {
        0 => text(rng, size),
        1 => sparse(rng, size),
        2 => data::mixture(rng, size),
        3 | 4 => letters(rng, size),
        _ => tokens(rng, size, limits),
    };
    // The data then ends in the middle of anything.
    if rng.one_in(2) {
        data.truncate(size);
    }
    data
}

/// Bytes from an alphabet of any size, used evenly or not.
fn letters(rng: &mut Rng, size: usize) -> Vec<u8> {
    let bits = rng.below(9);
    let (count, is_even) = (rng.toward_ends(1..=1 << bits), rng.one_in(2));
    let first = rng.toward_ends(0..=256 - count);
    let mut letter =
        || if is_even { rng.below(count) } else { rng.up_to(count as u64 - 1) as usize };
    (0..size).map(|_| (first + letter()) as u8).collect()
}

/// Literals and matches, whose lengths and distances are short, or beside a limit, or as before.
fn tokens(rng: &mut Rng, size: usize, limits: &Limits) -> Vec<u8> {
    let number = |rng: &mut Rng, kinds: &[Limit], usual: usize| {
        let fits = |&(kind, limit): &(Limit, u64)| kinds.contains(&kind) && limit <= size as u64;
        let near = Vec::from_iter(limits.iter().filter(fits).map(|(_, limit)| limit as usize));
        if near.is_empty() || !rng.one_in(4) {
            rng.up_to(usual as u64) as usize
        } else {
            rng.one_of(&near) + rng.below(4) - 1
        }
    };
    let (literals, length) = (rng.one_of(&[0, 1, 4, 30, 300]), rng.one_of(&[4, 12, 40, 600]));
    let (mut pool, mut data, mut recent) =
        (letters(rng, size + 1).into_iter().cycle(), Vec::new(), [1, 4, 8]);
    while data.len() < size {
        let count = number(rng, &[Limit::Literals, Limit::Tail], literals);
        data.extend(pool.by_ref().take(count.max(usize::from(data.is_empty()))));
        let length = number(rng, &[Limit::MatchLength, Limit::Run], length).max(2);
        let distance = match rng.below(6) {
            0 => {
                Sort::Run.add(rng, &mut data, length, 0);
                continue;
            }
            1 => rng.one_of(&recent),
            2 => rng.one_of(&recent) + rng.below(3) - 1,
            _ => number(rng, &[Limit::Distance, Limit::Window], data.len()),
        };
        let distance = distance.clamp(1, data.len());
        data::copy(&mut data, length, distance);
        recent = [distance, recent[0], recent[1]];
    }
    data
}
