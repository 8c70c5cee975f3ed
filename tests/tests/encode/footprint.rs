//! An encoder with a small footprint, which works in steps.

use relflate_engine::{Container, EncodeOptions, Flush, Footprint, Level, Strategy, WindowSize};
use relflate_spec::Rng;
use relflate_tests::peers::flate2_decompress;
use relflate_tests::{corpus, data, shapes};

use crate::support::{STRATEGIES, assert_encodes, feed, options};

fn small(level: u8) -> EncodeOptions {
    options(Container::Raw, level).footprint(Footprint::Small)
}

#[test]
fn each_level_and_strategy_passes_the_check_and_keeps_the_bound() {
    let nine_bits = Vec::from_iter(data::noise(1, 200_000).iter().map(|byte| 144 + byte % 112));
    for plain in [data::mixed(1, 300_000), data::noise(1, 200_000), nine_bits] {
        let settings = STRATEGIES.map(|strategy| (6, strategy));
        let levels = [0, 1, 3, 7, 9].map(|level| (level, Strategy::Default));
        for (level, strategy) in settings.into_iter().chain(levels) {
            let options = small(level).strategy(strategy).verify(true);
            let file = options.compress(&plain).unwrap();
            assert!(file.len() <= options.bound(plain.len()), "{level}, {strategy:?}");
            assert_encodes(&plain, &file, Container::Raw);
        }
    }
}

#[test]
fn the_sizes_of_writes_and_earlier_streams_do_not_change_the_output() {
    let (plain, options) = (data::mixed(2, 500_000), small(6).threads(2));
    let (file, mut encoder) = (options.compress(&plain).unwrap(), options.encoder());
    for piece in [999, 16 << 10, 100_000] {
        feed(&mut encoder, &data::text(3, piece + 70_000), 5000, Flush::None);
        encoder.reset();
        let mut written = Vec::new();
        plain.chunks(piece).for_each(|it| written.extend(feed(&mut encoder, it, 777, Flush::None)));
        written.extend(feed(&mut encoder, &[], 777, Flush::Finish));
        assert!(written == file, "{piece}");
        encoder.reset();
    }
}

#[test]
fn output_comes_within_96_kib_of_its_input() {
    let (plain, mut encoder, mut file) = (data::mixed(4, 700_000), small(6).encoder(), Vec::new());
    for piece in plain.chunks(50_000) {
        file.extend(feed(&mut encoder, piece, 9000, Flush::None));
        let cut = relflate_engine::decompress(&file, Container::Raw).unwrap_err();
        assert!(cut.output_len() + (96 << 10) >= encoder.total_in());
    }
}

#[test]
fn flushes_levels_and_clones_may_come_between_any_steps() {
    for seed in 0..24 {
        let (mut rng, plain) = (Rng::new(seed), data::mixed(seed, 400_000));
        let window = WindowSize::from_bits([9, 15, 15][rng.below(3)]).unwrap();
        let options = small(6).window(window).strategy(STRATEGIES[rng.below(10).saturating_sub(5)]);
        let (mut encoder, mut file, mut rest) =
            (options.verify(true).encoder(), Vec::new(), &plain[..]);
        while !rest.is_empty() {
            let len = [1, 16 << 10, (16 << 10) + 1, 64 << 10, rng.below(70_000)][rng.below(5)];
            let piece = rest.split_off(..len.min(rest.len())).unwrap();
            let flush = [Flush::Sync, Flush::Partial, Flush::Full].get(rng.below(8)).copied();
            file.extend(feed(&mut encoder, piece, 3000, flush.unwrap_or(Flush::None)));
            match rng.below(8) {
                0 => {
                    encoder.set_level(Level::new([0, 1, 6, 8, 10][rng.below(5)]).unwrap()).unwrap()
                }
                1 => encoder = encoder.clone(),
                _ => {}
            }
        }
        file.extend(feed(&mut encoder, &[], 3000, Flush::Finish));
        assert!(flate2_decompress(&file, Container::Raw).unwrap() == plain, "seed {seed}");
    }
}

/// The size of all these files together, over that with the large footprint.
fn cost(files: &[Vec<u8>]) -> f64 {
    let total = |options: EncodeOptions| -> usize {
        files.iter().map(|plain| options.compress(plain).unwrap().len()).sum()
    };
    total(small(6)) as f64 / total(options(Container::Raw, 6)) as f64
}

#[test]
fn it_costs_under_one_and_a_half_percent_in_size_on_the_shapes() {
    assert!(cost(&Vec::from_iter(shapes::all(1, 300_000).map(|(_, plain)| plain))) < 1.015);
}

#[test]
#[ignore = "needs ../shared"]
fn it_costs_under_one_percent_in_size_on_each_corpus() {
    for name in ["canterbury", "silesia"] {
        let cost = cost(&Vec::from_iter(corpus(name).into_iter().map(|(_, plain)| plain)));
        assert!(cost < 1.01, "{name}: {cost}");
    }
}
