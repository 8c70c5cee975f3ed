//! The inputs that suit any format, by the kind of fault that they aim at.

use relflate_spec::Rng;

use super::data::{self, Tokens, copy, far_matches, sparse, text};
use super::recipe::Recipe;
use super::shapes::{Alphabet, Shape, fibonacci};
use crate::trial::draw::{Draw, Placing, boundaries};
use crate::trial::settings::{Mode, Settings};
use crate::trial::{Strategy, checksums};

pub(super) fn all(settings: &Settings) -> Vec<Recipe> {
    let kinds = [small, matches, tables, at_boundaries, at_ends, stale_window, long];
    kinds.into_iter().flat_map(|kind| kind()).chain(at_settings(settings)).collect()
}

/// Those that no default trial has room for.
pub(super) fn large() -> Vec<Recipe> {
    // A literal and 2¹⁶ matches of 258 bytes.
    let run = Recipe::new("long-run", 17_000_000, |_| vec![0; 1 + (258 << 16)]);
    vec![
        run.with(Mode::Calm),
        Recipe::new("long-mixture", 20_000_000, |rng| data::mixture(rng, 20_000_000)),
    ]
}

/// An input for each of these numbers. It has about `extra` bytes more.
fn family(
    name: &'static str,
    numbers: impl IntoIterator<Item = usize>,
    extra: usize,
    make: fn(&mut Rng, usize) -> Vec<u8>,
) -> impl Iterator<Item = Recipe> {
    let recipe = move |n| Recipe::new(format!("{name}-{n}"), n + extra, move |rng| make(rng, n));
    numbers.into_iter().map(recipe)
}

fn small() -> Vec<Recipe> {
    let all_bytes: Vec<u8> = (0..=255).collect();
    let given = [
        ("empty", Vec::new()),
        ("one-byte", vec![b'a']),
        ("one-zero", vec![0]),
        ("two-bytes", vec![0xff, 0x90]),
        ("banana", b"ananas_banana_batata".to_vec()),
        // The shortest with two extra bits, whose order then shows.
        ("extra-bits", b"abcdefghijkbcd".to_vec()),
        // What a stream that is opened in text mode would change.
        ("line-ends", b"a\r\nb\nc\rd\x1ae\0f\r\n".to_vec()),
        ("all-bytes-repeated", all_bytes.repeat(5)),
        ("all-bytes", all_bytes),
    ];
    let given = given.map(|(name, data)| Recipe::new(name, data.len(), move |_| data.clone()));
    let sparse = family("sparse", (7..30).chain((30..400).step_by(30)), 20, sparse);
    let others = family("noise", [3, 100, 1000], 0, Draw::noise).chain(family(
        "text",
        [60, 500, 5000],
        0,
        text,
    ));
    given.into_iter().chain(sparse).chain(others).collect()
}

/// The ends of the ranges of lengths and distances.
fn matches() -> Vec<Recipe> {
    let mut recipes = vec![
        Recipe::new("all-lengths", 68_000, |rng| {
            (3..=260)
                .flat_map(|length| [rng.noise(length).repeat(2), rng.noise(1)].concat())
                .collect()
        }),
        Recipe::new("all-distance-symbols", 35_000, |rng| {
            let mut data = rng.noise(32_768);
            let borders = (0..=13).flat_map(|shift| [2 << shift, 3 << shift]);
            for distance in borders.flat_map(|border| [border, border + 1]) {
                data.extend(rng.noise(5));
                copy(&mut data, 40, distance);
            }
            data
        }),
        Recipe::new("two-symbols", 3000, |rng| (0..3000).map(|_| rng.one_of(b"01")).collect()),
    ];
    recipes.extend(family("period", [2, 3, 8], 1000, |rng, period| rng.noise(period).repeat(400)));
    // A distance that is cut to 16 bits.
    recipes.extend(family("period", [65_536, 65_537], 2000, |rng, distance| {
        rng.noise(distance).into_iter().cycle().take(distance + 2000).collect()
    }));
    recipes
}

/// The extremes of the three codings and of the header.
fn tables() -> Vec<Recipe> {
    let mut recipes = Vec::new();
    let mut add =
        |name: String, copies, shape: &'static (dyn Fn(&mut Rng, usize) -> Shape + Sync), n| {
            for copy in 0..copies {
                let make = move |rng: &mut Rng| shape(rng, n).data(rng);
                recipes.push(Recipe::new(format!("{name}-{copy}"), 20_000, make).with(Mode::Calm));
            }
        };
    for count in [26, 127, 128, 255, 256] {
        add(format!("flat-{count}"), 1, &|rng, count| Shape::flat(rng, count, false), count);
        let copies = if count == 256 { 3 } else { 1 };
        add(
            format!("flat-{count}-and-matches"),
            copies,
            &|rng, count| Shape::flat(rng, count, true),
            count,
        );
    }
    add("all-symbols".into(), 2, &|rng, _| Shape::full(rng), 0);
    add("jagged".into(), 3, &|rng, _| Shape::jagged(rng, false), 0);
    add("jagged-and-matches".into(), 1, &|rng, _| Shape::jagged(rng, true), 0);
    for gap in [10, 11, 137, 138, 139, 140, 141, 149] {
        add(format!("gap-{gap}"), 1, &Shape::striped, gap);
    }
    add("deep-literals".into(), 3, &|rng, _| Shape::deep(rng, Alphabet::Literals), 0);
    add("deep-lengths".into(), 2, &|rng, _| Shape::deep(rng, Alphabet::Lengths), 0);
    add("deep-distances".into(), 2, &|rng, _| Shape::deep(rng, Alphabet::Distances), 0);
    add("deep-code-lengths".into(), 3, &|rng, _| Shape::deep(rng, Alphabet::CodeLengths), 0);
    for symbol in [0, 1, 2, 12] {
        let shape = &|_: &mut Rng, symbol| {
            let distances = [vec![0; symbol], vec![1]].concat();
            Shape { literals: vec![30; 64], lengths: vec![0, 0, 20, 20], distances }
        };
        add(format!("only-distance-symbol-{symbol}"), 1, shape, symbol);
    }
    add("any-shape".into(), 12, &|rng, _| Shape::any(rng), 0);
    for (depth, size) in [(18, 11_000), (22, 75_000)] {
        let make = move |rng: &mut Rng| Shape::of_literals(fibonacci(depth)).data(rng);
        recipes.push(Recipe::new(format!("skewed-{depth}"), size, make).with(Mode::Calm));
    }
    recipes
}

/// Each sort of token before, across and after each boundary.
fn at_boundaries() -> Vec<Recipe> {
    const SIZE: usize = 135_000;
    let sorts = [
        ("short-match", 3..=8, 9..=200),
        ("long-match", 250..=258, 300..=4000),
        ("run", 100..=600, 1..=1),
        ("far-match", 3..=258, 32_400..=32_768),
    ];
    let mut recipes = Vec::new();
    for (sort, lengths, distances) in sorts {
        for (word, placing) in Placing::ALL {
            let (lengths, distances) = (lengths.clone(), distances.clone());
            let make = move |rng: &mut Rng| {
                let (mut tokens, alphabet) = (Tokens::new(), rng.one_of(&[128, 256]));
                for boundary in boundaries(SIZE) {
                    let length = rng.toward_ends(lengths.clone());
                    let start = placing.start(rng, boundary, length);
                    tokens.literals_to(rng, alphabet, start);
                    tokens.copy(rng, length, distances.clone());
                }
                tokens.literals_to(rng, alphabet, SIZE);
                tokens.data
            };
            recipes.push(Recipe::new(format!("{sort}-{word}-boundaries"), SIZE, make));
        }
    }
    recipes.push(Recipe::new("text-then-noise", 120_000, |rng| {
        [text(rng, 40_000), rng.noise(70_000), text(rng, 10_000)].concat()
    }));
    recipes.extend(family("switch-every", [4096, 16_384, 32_768], SIZE, |rng, stretch| {
        let kinds = [text, Draw::noise, |_: &mut Rng, size| vec![0; size], Draw::noise];
        kinds
            .iter()
            .cycle()
            .take(SIZE.div_ceil(stretch))
            .flat_map(|kind| kind(rng, stretch))
            .collect()
    }));
    recipes
}

/// Data that ends at a boundary, or just beside it.
fn at_ends() -> Vec<Recipe> {
    let beside =
        |sizes: &[usize]| Vec::from_iter(sizes.iter().flat_map(|size| size - 1..=size + 1));
    let mut recipes = Vec::from_iter(family("noise", [32_768, 65_537], 0, Draw::noise));
    recipes.extend(family("zeros", beside(&[32_768, 65_536]), 0, |_, size| vec![0; size]));
    recipes.extend(family("text", beside(&[4096, 16_384, 32_768, 65_536, 131_072]), 0, text));
    recipes.extend(family("last-match", beside(&[8192, 32_768, 65_536]), 0, |rng, size| {
        let (length, distance) = (rng.toward_ends(3..=258), rng.toward_ends(1..=4000));
        let mut data = text(rng, size - length);
        copy(&mut data, length, distance);
        data
    }));
    recipes.extend(checksums::CORNERS.map(|(container, sum)| {
        let name = format!("{}-checksum-{sum:08x}", container.name());
        Recipe::new(name, 30_000, move |rng| checksums::data_with(rng, container, sum))
    }));
    // Sums that are reduced too seldom overflow on these.
    recipes.extend(family("high-bytes", [5553, 70_000], 0, |_, size| vec![0xff; size]));
    recipes
}

/// Matches that would go on into what lies beyond the data: zeros, or what a buffer held before.
fn stale_window() -> Vec<Recipe> {
    let mut recipes =
        Vec::from_iter(family("before-the-start", [0, 20, 1000, 32_000], 100, |rng, gap| {
            let (length, zeros) = (rng.within(3..=20), rng.within(3..=40));
            let start = rng.noise(length);
            [&start[..], &text(rng, gap), &vec![0; zeros], &start, &rng.noise(3)].concat()
        }));
    recipes.extend(family("zeros-first", [3, 4, 8, 300], 100, |rng, zeros| {
        [vec![0; zeros], rng.noise(1), vec![0; zeros + 5], text(rng, 50), vec![0; zeros + 9]]
            .concat()
    }));
    recipes.extend(family("zeros-after-the-end", [0, 300, 30_000, 70_000], 400, |rng, lead| {
        let (length, zeros) = (rng.within(2..=20), rng.below(4));
        let phrase = rng.noise(length);
        [&text(rng, lead)[..], &phrase, &[0; 300], &rng.noise(9), &phrase, &vec![0; zeros]].concat()
    }));
    recipes.extend(family(
        "stale-after-the-end",
        [16_384, 32_768, 65_536, 131_072],
        40_000,
        |rng, buffer| {
            // The last bytes, and what followed them a buffer ago, are also near.
            let (lead, phrase) = (32_768 + rng.below(4000), rng.noise(200));
            let mut data = [text(rng, lead), phrase.clone(), text(rng, buffer - 900)].concat();
            data.extend([&phrase[..], &rng.noise(500), &phrase[..rng.within(3..=100)]].concat());
            data
        },
    ));
    recipes
}

/// Each level, and each strategy with the least and the most memory, on data of every kind.
fn at_settings(settings: &Settings) -> Vec<Recipe> {
    let make = |rng: &mut Rng| {
        let far = far_matches(rng, 150_000, 131..=257, 17_000..=31_000);
        [text(rng, 20_000), far, sparse(rng, 5000), data::mixture(rng, 20_000)].concat()
    };
    let levels = settings.levels().iter().map(|&level| (level, Strategy::Default, 8));
    let usual = settings.extreme_levels()[0];
    let strategies =
        Strategy::ALL.into_iter().flat_map(|strategy| [(usual, strategy, 1), (usual, strategy, 9)]);
    let recipe = |(level, strategy, memory_level): (i32, Strategy, u8)| {
        let name = format!("level-{level}-strategy-{}-memory-{memory_level}", strategy as u8);
        Recipe::new(name, 200_000, make).with(Mode::Set { level, strategy, memory_level })
    };
    // The least and the greatest levels have loops of their own, which may never start.
    let tiny = settings.extreme_levels().iter().flat_map(|&level| [(level, 0), (level, 1)]).map(
        |(level, size)| {
            let mode = Mode::Set { level, strategy: Strategy::Default, memory_level: 8 };
            Recipe::new(format!("level-{level}-size-{size}"), 3, move |_| vec![b'a'; size])
                .with(mode)
        },
    );
    levels.chain(strategies).map(recipe).chain(tiny).collect()
}

/// Enough to fill any block with one sort of token, and to pass a counter of 16 bits.
fn long() -> Vec<Recipe> {
    let recipes = [
        Recipe::new("long-one-literal", 300_000, |rng| {
            let mut tokens = Tokens::new();
            for index in 0..100_000 {
                tokens.push(b'a');
                tokens.literals_to(rng, 256, 3 * index + 3);
            }
            tokens.data
        }),
        Recipe::new("long-short-matches", 600_000, |rng| {
            far_matches(rng, 600_000, 4..=8, 300..=31_000)
        }),
        Recipe::new("long-noise", 1_100_000, |rng| rng.noise(1_100_000)),
        Recipe::new("long-text", 2_200_000, |rng| text(rng, 2_200_000)),
        Recipe::new("long-zeros", 8_000_000, |_| vec![0; 8_000_000]),
        Recipe::new("long-far-matches", 4_500_000, |rng| {
            far_matches(rng, 4_500_000, 4..=258, 300..=31_000)
        }),
    ];
    recipes.map(|recipe| recipe.with(Mode::Calm)).into()
}
