//! Inputs that follow from a format's limits: each sort of token at, just before and just after each.

use relflate_engine::format::{Limit, Limits};
use relflate_spec::Rng;

use super::data::{self, Filler, Sort, Tokens, text};
use super::recipe::Recipe;
use crate::trial::draw::{Draw, Placing};
use crate::trial::settings::Mode;

/// How far from a limit the inputs are, nearest first.
const BESIDE: [isize; 3] = [0, 1, -1];

/// The recipes of one limit, those that matter most first.
struct Aim {
    limit: Limit,
    size: usize,
    /// The least length of a match.
    least: usize,
    recipes: Vec<Recipe>,
}

/// For each limit, its recipes.
pub(super) fn all(limits: &Limits) -> Vec<Vec<Recipe>> {
    // No input is built for a limit beyond this.
    const MAX_LIMIT: u64 = 1 << 28;
    let least = limits.of(Limit::MatchLength).min().unwrap_or(4).min(64) as usize;
    let recipes = |(limit, size): (Limit, u64)| {
        let mut aim = Aim { limit, size: size as usize, least, recipes: Vec::new() };
        match limit {
            Limit::Window | Limit::Distance => aim.distances(),
            Limit::Block => aim.block_ends(),
            Limit::MatchLength | Limit::Run => aim.lengths(),
            Limit::Literals => aim.literals(),
            Limit::Tail => aim.tails(),
            Limit::Matches => aim.matches(),
            _ => {}
        }
        aim.recipes
    };
    limits.iter().filter(|&(_, size)| size <= MAX_LIMIT).map(recipes).collect()
}

impl Aim {
    fn add(
        &mut self,
        what: impl AsRef<str>,
        size: usize,
        make: impl Fn(&mut Rng) -> Vec<u8> + Sync + 'static,
    ) {
        let name = format!("{}-{}-{}", self.limit.id(), self.size, what.as_ref());
        self.recipes
            .push(Recipe::new(name, size, make).with(Mode::At(self.limit, self.size as u64)));
    }

    fn beside(&self, times: usize) -> impl Iterator<Item = usize> + use<> {
        let size = self.size * times;
        BESIDE
            .into_iter()
            .filter_map(move |by| size.checked_add_signed(by))
            .filter(|&size| size > 0)
    }

    fn distances(&mut self) {
        let (size, least) = (self.size, self.least);
        // An encoder that forgets old positions in noise still finds what lies behind zeros.
        for filler in [Filler::Zeros, Filler::Noise] {
            for sort in Sort::ALL {
                let make = move |rng: &mut Rng| echoes(rng, size, least, sort, filler);
                self.add(format!("{}-echoes-in-{}", sort.id(), filler.id()), size + 5000, make);
            }
        }
        for distance in self.beside(1) {
            self.add(format!("period-{distance}"), distance + 2000, move |rng| {
                rng.noise(distance).into_iter().cycle().take(distance + 2000).collect()
            });
            self.add(format!("lone-match-at-{distance}"), distance + 300, move |rng| {
                data::lone_distance(rng, distance)
            });
        }
        if self.limit == Limit::Distance {
            self.add("short-matches", size + 3000, move |rng| {
                let mut data = Filler::FewMatches.bytes(rng, size + 1);
                for index in 0..60 {
                    data::copy(&mut data, least + index / 3, (size + index % 3).max(2) - 1);
                    data.extend(rng.noise(size.min(100) + 1));
                }
                data
            });
        } else {
            self.add("text-twice", 2 * size + 3000, move |rng| {
                let more = rng.toward_ends(0..=3000);
                text(rng, 2 * size + more)
            });
            self.add("mixture", 3 * size, move |rng| data::mixture_within(rng, 3 * size, size + 2));
        }
    }

    fn block_ends(&mut self) {
        let size = self.size;
        let blocks = ((1 << 18) / size).clamp(1, 8);
        let tokens = |aim: &mut Self, (word, placing): (&str, Placing), sort: Sort| {
            aim.add(format!("{}-{word}", sort.id()), blocks * size + 600, move |rng| {
                let (filler, mut data) =
                    (rng.one_of(&[Filler::Noise, Filler::FewMatches]), Vec::new());
                for end in (1..=blocks).map(|block| block * size) {
                    let length = rng.toward_ends(4..=600);
                    let start = placing.start(rng, end, length);
                    data.extend(filler.bytes(rng, start.saturating_sub(data.len())));
                    sort.add(rng, &mut data, length, size);
                }
                let more = rng.toward_ends(0..=300);
                [data, filler.bytes(rng, more)].concat()
            });
        };
        let [before, across, after] = Placing::ALL;
        tokens(self, across, Sort::Run);
        for len in self.beside(1) {
            for filler in [Filler::Noise, Filler::Text, Filler::Zeros] {
                self.add(format!("{}-of-{len}", filler.id()), len, move |rng| {
                    filler.bytes(rng, len)
                });
            }
        }
        for (placing, sort) in [across, before, after]
            .into_iter()
            .flat_map(|placing| Sort::ALL.map(|sort| (placing, sort)))
            .skip(1)
        {
            tokens(self, placing, sort);
        }
        // What a block that is stored, or is one run, leaves of the tables and distances of the one before it.
        for between in [Filler::Noise, Filler::Zeros, Filler::FewMatches] {
            self.add(format!("{}-between-texts", between.id()), 2 * size + 3000, move |rng| {
                let first = text(rng, size);
                let mut data = [&first[..], &between.bytes(rng, size)].concat();
                let distance = rng.toward_ends(1..=size.min(3000));
                // A match that the middle block may find, and then drop with the rest of its tokens.
                let at = 2 * size - size.min(rng.within(8..=200));
                (at..(at + 8).min(2 * size)).for_each(|at| data[at] = data[at - distance]);
                data.extend(rng.noise(1));
                data::copy(&mut data, 30, distance);
                data.extend(&first[size - size.min(3000)..]);
                data
            });
        }
        for len in self.beside(2) {
            self.add(format!("noise-of-{len}"), len, move |rng| rng.noise(len));
        }
    }

    fn lengths(&mut self) {
        let (size, least) = (self.size, self.least);
        // What is left over after the longest match may be too short for one.
        let lengths = move || {
            (size - 1..=size + least + 1)
                .chain(2 * size - 1..=2 * size + least)
                .filter(|&length| length > 0)
        };
        let total = lengths().sum::<usize>() + 400;
        for length in self.beside(1) {
            // The first byte of a run is a literal.
            self.add(format!("only-a-run-of-{length}"), length, move |rng| {
                vec![rng.one_of(&[0, b'a', 0xff]); length + 1]
            });
            self.add(format!("last-match-of-{length}"), 2 * length, move |rng| {
                rng.noise(length).repeat(2)
            });
        }
        for sort in Sort::ALL {
            self.add(format!("each-{}", sort.id()), 2 * total, move |rng| {
                let mut data = Vec::new();
                for length in lengths() {
                    let (fresh, after) =
                        (if sort == Sort::Phrase { length } else { 9 }, rng.below(3));
                    data.extend(rng.noise(fresh));
                    match sort {
                        Sort::Phrase => data::copy(&mut data, length, length),
                        _ => sort.add(rng, &mut data, length, 1),
                    }
                    data.extend(rng.noise(after));
                }
                data
            });
        }
    }

    fn literals(&mut self) {
        for count in self.beside(1) {
            self.add(format!("between-matches-{count}"), 3 * count + 400, move |rng| {
                let (mut tokens, alphabet) = (Tokens::new(), rng.one_of(&[128, 256]));
                for _ in 0..2 {
                    tokens.literals_to(rng, alphabet, tokens.data.len() + count);
                    tokens.copy(rng, 200, count.min(20)..=count.min(1000));
                }
                tokens.literals_to(rng, alphabet, tokens.data.len() + count);
                tokens.data
            });
            self.add(format!("alone-{count}"), count, move |rng| {
                let filler = rng.one_of(&[Filler::Noise, Filler::FewMatches]);
                filler.bytes(rng, count)
            });
        }
    }

    fn tails(&mut self) {
        let (size, least) = (self.size, self.least);
        for from_end in self.beside(1) {
            for sort in Sort::ALL {
                for starts_there in [true, false] {
                    let name = format!(
                        "{}-{}-{from_end}",
                        sort.id(),
                        if starts_there { "starts" } else { "ends" }
                    );
                    self.add(name, size + 200, move |rng| {
                        let mut data = Filler::Noise.bytes(rng, 40);
                        // An encoder that has found nothing for long looks at few positions.
                        data::copy(&mut data, 20, 30);
                        data.extend(rng.noise(2));
                        let length = rng.toward_ends(
                            least..=if starts_there {
                                from_end.saturating_sub(5).max(least)
                            } else {
                                100
                            },
                        );
                        let end = data.len() + from_end + if starts_there { 0 } else { length };
                        sort.add(rng, &mut data, length, 60);
                        data.extend(rng.noise(from_end));
                        data.truncate(end);
                        data
                    });
                }
            }
        }
    }

    fn matches(&mut self) {
        let least = self.least.max(3);
        for count in self.beside(1) {
            self.add(format!("shortest-{count}"), count * (least + 1), move |rng| {
                let mut tokens = Tokens::new();
                tokens.literals_to(rng, 256, 300);
                for _ in 0..count {
                    let length = least + rng.below(2);
                    tokens.copy(rng, length, least..=4000);
                }
                tokens.data
            });
            // Each pair of bytes is new for 16,384 matches, so one distance has exactly the count.
            self.add(format!("alike-{count}"), count * (least + 3), move |_| {
                let pair = |index: usize| [index % 128, 128 + (index + index / 128) % 128];
                let repeated = |index| pair(index).into_iter().cycle().take(least + 3);
                (0..count).flat_map(repeated).map(|byte| byte as u8).collect()
            });
        }
    }
}

/// Stretches that each come twice, about `distance` apart. When the second begins, the first lies before,
/// across or after the point that far back.
fn echoes(rng: &mut Rng, distance: usize, least: usize, sort: Sort, filler: Filler) -> Vec<u8> {
    const SLOT: usize = 100;
    let pairs = (distance / SLOT).clamp(1, 48);
    let most = (distance / 4).clamp(1, SLOT / 3);
    let mut data = filler.bytes(rng, distance + (pairs + 1) * SLOT);
    for pair in 0..pairs {
        let (first, second, out_of_reach) = if pair % 2 == 1 && least + 3 <= most {
            // Each way to have about the shortest match in reach, for a choice may turn on one byte.
            let (out_of_reach, in_reach) = (pair / 2 % 2, least - 1 + pair / 4 % 3);
            (out_of_reach + in_reach, in_reach + pair / 12, out_of_reach as isize)
        } else {
            let first = rng.toward_ends(most.min(4)..=most);
            let second = rng.toward_ends(1..=2 * first);
            let any = rng.toward_ends(0..=first) as isize;
            (first, rng.one_of(&[second, first, first + 1]), rng.one_of(&[any, any, 0, 1, -1]))
        };
        let (start, mut stretch) = (SLOT / 4 + pair * SLOT, Vec::new());
        sort.add(rng, &mut stretch, first.max(second), 0);
        data[start..][..first].copy_from_slice(&stretch[..first]);
        data[(start + distance).saturating_add_signed(out_of_reach)..][..second]
            .copy_from_slice(&stretch[..second]);
    }
    data
}
