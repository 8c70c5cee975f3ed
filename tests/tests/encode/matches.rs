//! The public match finders.

use relflate_engine::Level;
use relflate_engine::matches::{MatchFinder, Search, Sequence};
use relflate_spec::Rng;
use relflate_tests::{data, shapes};

fn finder(search: Search, level: u8) -> MatchFinder {
    MatchFinder::new(search, Level::new(level).unwrap())
}

fn matched(sequences: &[Sequence]) -> usize {
    sequences.iter().map(|it| it.reference.length as usize).sum()
}

#[test]
fn every_match_is_true_and_within_the_limits() {
    let texts = Vec::from_iter(
        shapes::all(1, 150_000)
            .map(|(_, text)| text)
            .chain([data::mixed(1, 150_000), vec![0; 150_000]]),
    );
    for seed in 0..900 {
        let mut rng = Rng::new(seed);
        let (level, text) =
            (if rng.one_in(4) { 1 } else { rng.below(13) as u8 }, &texts[rng.below(texts.len())]);
        let most = data::one_of(&mut rng, &[40, 3000, if level > 3 { 20_000 } else { 150_000 }]);
        let text = &text[..rng.below(most)];
        let window =
            data::one_of(&mut rng, &[1, 2, 7, 255, 4096, 40_000, 65_535, 65_536, 65_537, 1 << 23]);
        let min = data::one_of(&mut rng, &[1, 2, 3, 4, 4, 5, 9, 40, 400]);
        let max = data::one_of(&mut rng, &[min, min + 1, 2 * min, min + 255, u32::MAX]);
        let (literals, after_start) =
            data::one_of(&mut rng, &[(0, 0), (0, 0), (5, 12), (1, 0), (0, 50), (70, 3)]);
        let search = Search::new(window, min..=max).with_tail(literals, after_start);
        let mut finder = finder(if rng.one_in(2) { search.with_repeats(5) } else { search }, level);
        if rng.one_in(2) {
            finder.reset(text.len());
        }
        let mut start = data::one_of(&mut rng, &[0, 0, text.len() / 3]);
        while start < text.len() {
            let (end, mut at) = (text.len().min(start + 1 + rng.below(most)), start);
            for &Sequence { literals: before, reference } in finder.find(&text[..end], start) {
                let (length, distance) = (reference.length as usize, reference.distance as usize);
                at += before as usize;
                assert!(
                    (min..=max).contains(&reference.length)
                        && (1..=window).contains(&reference.distance),
                    "seed {seed}"
                );
                assert!(
                    at + after_start as usize <= end && at + length + literals as usize <= end,
                    "seed {seed}"
                );
                assert!(text[at..at + length] == text[at - distance..][..length], "seed {seed}");
                at += length;
            }
            start = end;
        }
    }
}

#[test]
fn a_repeat_is_found_at_the_far_end_of_the_window() {
    for (level, window) in [(1, 60_000), (2, 60_000), (3, 100_000), (6, 1 << 20), (9, 8 << 20)] {
        let (part, mut text) = (data::text(1, 3000), data::noise(2, 3000));
        text.splice(..0, part.clone());
        text.resize(window, 0);
        text.extend_from_within(..6000);
        let mut finder = finder(Search::new(window.max(65_535) as u32, 4..=u32::MAX), level);
        let far =
            finder.find(&text, 0).iter().filter(|it| it.reference.distance as usize == window);
        assert!(far.map(|it| it.reference.length).sum::<u32>() > 2500, "level {level}");
    }
}

#[test]
fn text_after_long_noise_gets_its_matches() {
    let mut text = data::noise(1, 900_000);
    text.extend(data::text(2, 100_000));
    for level in [1, 2, 3, 6] {
        let search = Search::new(65_535, 4..=u32::MAX);
        let alone = matched(finder(search, level).find(&text[900_000..], 0));
        assert!(10 * matched(finder(search, level).find(&text, 0)) > 9 * alone, "level {level}");
    }
}

#[test]
fn prices_choose_between_matches() {
    let text = data::text(3, 50_000);
    for level in [6, 12] {
        let near_only =
            Search::new(65_535, 4..=99).priced(8, |to| if to.distance < 256 { 16 } else { 1000 });
        let mut finder = finder(near_only, level);
        let sequences = finder.find(&text, 0);
        assert!(
            sequences.len() > 100 && sequences.iter().all(|it| it.reference.distance < 256),
            "level {level}"
        );
    }
}
