//! Inputs that follow from what an encoder has written so far.

use relflate_spec::Rng;

use super::data::lone_distance;
use super::data::{Tokens, mixture, sparse, text};
use super::recipe::Recipe;
use super::shapes::{Alphabet, Shape};
use crate::trial::draw::Draw;
use crate::trial::settings::Mode;
use crate::trial::usage::{Feature, Limits};

const WINDOW: usize = 32_768;

/// An input that invites a feature, unless no input can.
pub(in crate::trial) fn toward(feature: Feature, round: usize) -> Option<Recipe> {
    let make: fn(&mut Rng) -> Vec<u8> = match feature {
        Feature::Stored => |rng| {
            let size = rng.toward_ends(1..=70_000);
            rng.noise(size)
        },
        Feature::Fixed => |rng| {
            let size = rng.within(1..=60);
            text(rng, size)
        },
        Feature::Dynamic | Feature::RepeatedLengths => |rng| Shape::flat(rng, 64, false).data(rng),
        Feature::SeveralBlocks | Feature::MatchAcrossBlocks => |rng| mixture(rng, 400_000),
        Feature::Matches | Feature::OverlappingMatch | Feature::Length258 => {
            |rng| [sparse(rng, 100), vec![b'a'; 2000], sparse(rng, 100)].concat()
        }
        Feature::Length3 => |rng| {
            Shape {
                literals: vec![20; 256],
                lengths: vec![2000],
                distances: vec![0, 0, 0, 1, 1, 1, 1],
            }
            .data(rng)
        },
        Feature::Distance32768 => |rng| {
            let lead = rng.toward_ends(1..=40_000);
            [text(rng, lead), lone_distance(rng, WINDOW), rng.noise(300)].concat()
        },
        Feature::LongestCodes => |rng| {
            let part = rng.one_of(&[Alphabet::Literals, Alphabet::Lengths, Alphabet::Distances]);
            Shape::deep(rng, part).data(rng)
        },
        Feature::LongestHeaderCodes => |rng| Shape::deep(rng, Alphabet::CodeLengths).data(rng),
        Feature::RepeatAcrossCodes => |rng| Shape::level_border(rng).data(rng),
        Feature::NoRepeatedLengths => |rng| {
            let has_matches = rng.one_in(3);
            Shape::jagged(rng, has_matches).data(rng)
        },
        Feature::ManyCodesOfOneLength => |rng| Shape::flat(rng, 256, true).data(rng),
        Feature::AllSymbols => |rng| Shape::full(rng).data(rng),
        Feature::SeveralMembers | Feature::OptionalHeaderFields => return None,
    };
    Some(Recipe::new(format!("toward-{}-{round}", feature.id()), 0, make).with(Mode::Calm))
}

/// Inputs in which a block fills up just as the data or a window ends.
pub(in crate::trial) fn at_block_limits(limits: &Limits) -> Vec<Recipe> {
    let mut recipes = Vec::new();
    for bytes in limits.bytes() {
        for (size, is_text) in
            (bytes - 1..=bytes + 2).flat_map(|size| [(size, true), (size, false)])
        {
            let (kind, make): (_, fn(&mut Rng, usize) -> _) =
                if is_text { ("text", text) } else { ("noise", Draw::noise) };
            recipes.push(Recipe::new(format!("block-of-{kind}-{size}"), size, move |rng| {
                make(rng, size)
            }));
        }
    }
    if let Some(limit) = limits.tokens() {
        for count in limit - 1..=limit + 1 {
            recipes.push(Recipe::new(format!("block-of-literals-{count}"), count, move |rng| {
                let mut tokens = Tokens::new();
                tokens.literals_to(rng, 128, count);
                tokens.data
            }));
        }
        for windows in [1, 2] {
            let full = (windows * WINDOW - 1000) / limit * limit;
            let full = if full == 0 { limit } else { full };
            for before in full - 2..=full {
                for (alphabet, length, spread) in [(256, 6, 50), (256, 200, 0), (128, 6, 0)] {
                    let name =
                        format!("token-{before}-across-window-{windows}-{alphabet}-{length}");
                    recipes.push(Recipe::new(name, 0, move |rng| {
                        match_after(rng, before, alphabet, (length, spread))
                    }));
                }
            }
        }
    }
    recipes.into_iter().map(|recipe| recipe.with(Mode::Plain)).collect()
}

/// Exactly `count` tokens, and then a match across the end of a window. The distances differ by up to `spread`.
fn match_after(
    rng: &mut Rng,
    count: usize,
    alphabet: usize,
    (length, spread): (usize, usize),
) -> Vec<u8> {
    const LEAD: usize = 300;
    let start = (count + 1000).next_multiple_of(WINDOW) - length / 2;
    let mut tokens = Tokens::new();
    tokens.literals_to(rng, alphabet, LEAD.min(count / 2));
    // Early matches take up the bytes that the literals leave over.
    let spare = start - count;
    let matches = spare.div_ceil(200);
    for index in 0..matches {
        let length = 1 + spare / matches + usize::from(index < spare % matches);
        tokens.copy(rng, length, LEAD - spread..=LEAD);
        tokens.literals_to(rng, alphabet, tokens.data.len() + 3);
    }
    tokens.literals_to(rng, alphabet, start);
    tokens.copy(rng, length, LEAD - spread..=LEAD);
    tokens.literals_to(rng, alphabet, start + WINDOW + 2000);
    tokens.data
}
