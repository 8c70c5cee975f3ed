use quickcheck::{Arbitrary, Gen, QuickCheck};
use relflate_engine::{Container, Flush, Strategy};
use relflate_spec::Rng;
use relflate_spec::block::{Data, Token};
use relflate_spec::deflate::BlockKind;
use relflate_tests::{data, vectors::CONTAINERS};

use crate::support::{CHUNK, STRATEGIES, assert_encodes, feed, options};

/// Each byte as often as a Fibonacci number, which makes the deepest Huffman tree.
fn fibonacci(symbols: u8) -> Vec<u8> {
    let counts =
        std::iter::successors(Some((1, 2)), |&(a, b)| Some((b, a + b))).map(|(count, _)| count);
    let mut bytes: Vec<u8> =
        (0..symbols).zip(counts).flat_map(|(byte, count)| vec![byte; count]).collect();
    let mut rng = Rng::new(0);
    (1..bytes.len()).for_each(|index| bytes.swap(index, rng.below(index + 1)));
    bytes
}

#[derive(Clone, Debug)]
struct Case {
    level: u8,
    strategy: Strategy,
    container: Container,
    shape: u8,
    seed: u64,
    /// The size of each write, and the flush after it.
    writes: Vec<(usize, Flush)>,
}

impl Arbitrary for Case {
    fn arbitrary(source: &mut Gen) -> Self {
        let mut rng = Rng::new(u64::arbitrary(source) ^ u64::arbitrary(source).rotate_left(7));
        let flushes = [Flush::None, Flush::None, Flush::Sync, Flush::Full];
        let largest = [3, 300, 3000, 40_000][rng.below(4)];
        Self {
            level: rng.below(13) as u8,
            strategy: STRATEGIES[rng.below(8).saturating_sub(3)],
            container: CONTAINERS[rng.below(3)],
            shape: rng.below(5) as u8,
            seed: rng.next_u64(),
            writes: (0..rng.below(9))
                .map(|_| (rng.up_to(largest) as usize, flushes[rng.below(4)]))
                .collect(),
        }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let whole = self.clone();
        Box::new((0..self.writes.len()).map(move |index| {
            let mut smaller = whole.clone();
            smaller.writes.remove(index);
            smaller
        }))
    }
}

#[test]
fn any_writes_and_flushes_encode_the_input() {
    fn property(case: Case) {
        let len = case.writes.iter().map(|(len, _)| len).sum();
        let plain = match case.shape {
            0 => data::noise(case.seed, len),
            1 => data::noise(case.seed, len).iter().map(|byte| byte % 2).collect(),
            2 => vec![case.seed as u8 % 2; len],
            3 => data::text(case.seed, len),
            _ => data::mixed(case.seed, len),
        };
        let options = options(case.container, case.level)
            .strategy(case.strategy)
            .verify(case.seed.is_multiple_of(2));
        let (mut encoder, mut rest, mut file) = (options.encoder(), &plain[..], Vec::new());
        let room = 1 + case.seed as usize % 3000;
        for &(len, flush) in &case.writes {
            file.extend(feed(&mut encoder, rest.split_off(..len).unwrap(), room, flush));
        }
        file.extend(feed(&mut encoder, &[], room, Flush::Finish));
        assert_encodes(&plain, &file, case.container);
        assert!(file.len() <= options.bound(len) + 11 * case.writes.len());
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 1))
        .tests(700)
        .quickcheck(property as fn(Case));
}

#[test]
fn every_level_and_strategy_encodes_the_awkward_inputs() {
    let mut inputs = vec![vec![], vec![0], vec![0; 70_000], data::noise(1, 70_000), fibonacci(21)];
    inputs.extend([2, 3, 4, 8, 9, 258, 259, 260, 2048, 2049, 2050].map(|len| vec![0; len]));
    inputs.extend(
        [32_767, 32_768, 32_769, 65_535, 65_536, 65_537].map(|len| data::mixed(len as u64, len)),
    );
    inputs.extend(
        [32_767, 32_768, 32_769]
            .map(|period| data::noise(2, period).repeat(2)[..period + 600].to_vec()),
    );
    for (level, strategy) in (0..=12).flat_map(|level| STRATEGIES.map(|strategy| (level, strategy)))
    {
        let options = options(Container::Raw, level).strategy(strategy);
        let mut encoder = options.encoder();
        for plain in &inputs {
            println!("level {level}, {strategy:?}, {} bytes", plain.len());
            let file = encoder.compress(plain).unwrap();
            assert_encodes(plain, &file, Container::Raw);
            assert!(file.len() <= options.bound(plain.len()));
        }
        assert!(
            encoder.compress(&inputs[18]) == options.compress(&inputs[18]),
            "reuse changes the output"
        );
    }
}

#[test]
fn inputs_around_a_chunks_end_encode() {
    let plain = data::mixed(8, CHUNK + 1);
    for (level, len) in [0, 1, 3, 6]
        .into_iter()
        .flat_map(|level| [CHUNK - 1, CHUNK, CHUNK + 1].map(|len| (level, len)))
    {
        let file = options(Container::Gzip, level).verify(true).compress(&plain[..len]).unwrap();
        assert_encodes(&plain[..len], &file, Container::Gzip);
    }
}

#[test]
fn fibonacci_frequencies_meet_the_limit_of_15_bits() {
    let plain = fibonacci(21);
    let file = options(Container::Raw, 1).strategy(Strategy::Huffman).compress(&plain).unwrap();
    let blocks = assert_encodes(&plain, &file, Container::Raw);
    let BlockKind::Dynamic(header) = &blocks[0].header.kind else { panic!("not dynamic") };
    assert_eq!((blocks.len(), header.codings().litlen.max_length()), (1, 15));
}

#[test]
fn each_strategy_keeps_to_its_features() {
    let plain = [data::mixed(3, 200_000), vec![7; 1000]].concat();
    for level in [1, 3, 6, 10] {
        let blocks = |strategy| {
            let file = options(Container::Raw, level).strategy(strategy).compress(&plain).unwrap();
            assert_encodes(&plain, &file, Container::Raw)
        };
        let greatest_distance = |strategy| {
            let tokens = blocks(strategy).into_iter().flat_map(|block| match block.data {
                Data::Tokens(tokens) => tokens,
                Data::Raw(_) => vec![],
            });
            let distance =
                |token| if let Token::Match { distance, .. } = token { distance.value } else { 0 };
            tokens.map(distance).max()
        };
        assert!(blocks(Strategy::Fixed).iter().all(|block| block.header.kind == BlockKind::Fixed));
        assert!(greatest_distance(Strategy::Fixed) > Some(1000));
        assert_eq!(greatest_distance(Strategy::Rle), Some(1));
        assert_eq!(greatest_distance(Strategy::Huffman), Some(0));
    }
}

#[test]
fn blocks_follow_the_data_and_take_their_cheapest_type() {
    let kinds = |plain: &[u8]| -> Vec<_> {
        let blocks = assert_encodes(
            plain,
            &options(Container::Raw, 6).compress(plain).unwrap(),
            Container::Raw,
        );
        let mut kinds: Vec<_> = blocks
            .iter()
            .map(|block| match block.header.kind {
                BlockKind::Stored { .. } => "stored",
                BlockKind::Fixed => "fixed",
                BlockKind::Dynamic(_) => "dynamic",
            })
            .collect();
        kinds.dedup();
        kinds
    };
    assert_eq!(kinds(b"ananas_banana_batata"), ["fixed"]);
    let mixed = [data::text(1, 50_000), data::noise(2, 50_000), data::text(3, 50_000)].concat();
    assert_eq!(kinds(&mixed), ["dynamic", "stored", "dynamic"]);
}
