use std::process::Command;

use relflate_engine::{Container, EncodeError, Strategy};
use relflate_tests::peers::{filter, run};
use relflate_tests::{corpus, data, files_in, shapes, shared, vectors::CONTAINERS};

use crate::support::{CHUNK, assert_encodes, options};

#[test]
fn noise_reaches_the_bound_and_grows_by_at_most_a_five_thousandth() {
    for len in [1000, 65_535, 65_536, 200_000, CHUNK + 70_000] {
        let plain = data::noise(len as u64, len);
        for level in [0, 1, 2, 6, 9, 10] {
            let container = CONTAINERS[usize::from(level) % 3];
            let options = options(container, level);
            let size = options.compress(&plain).unwrap().len();
            assert!(
                size <= options.bound(len)
                    && (size == options.bound(len) || len == 65_536 || len > CHUNK)
            );
            assert!(size <= len + len / 5000 + options.bound(0), "{len} bytes at level {level}");
        }
    }
    assert_eq!(CONTAINERS.map(|container| options(container, 6).bound(0)), [5, 11, 23]);
}

#[test]
fn bytes_of_nine_bits_reach_the_bound_of_the_fixed_strategy() {
    // No three bytes occur twice.
    let plain: Vec<u8> = (144..=255)
        .flat_map(|first| (144..first).flat_map(move |second| [first, second]))
        .collect();
    for level in [1, 6, 12] {
        let options = options(Container::Raw, level).strategy(Strategy::Fixed);
        assert_eq!(options.compress(&plain).unwrap().len(), options.bound(plain.len()));
    }
    let long: Vec<u8> = data::noise(1, 2 * CHUNK + 9).iter().map(|byte| 144 + byte % 112).collect();
    let options = options(Container::Raw, 1).strategy(Strategy::Fixed);
    assert!(
        (options.bound(long.len()) - 3000..=options.bound(long.len()))
            .contains(&options.compress(&long).unwrap().len())
    );
}

#[test]
fn a_slice_of_the_exact_size_is_enough() {
    let (options, plain) = (options(Container::Zlib, 6), data::text(1, 5000));
    let file = options.compress(&plain).unwrap();
    let mut output = vec![0; file.len()];
    assert_eq!(options.compress_into(&plain, &mut output), Ok(file.len()));
    assert_eq!(output, file);
    assert_eq!(
        options.compress_into(&plain, &mut output[1..]),
        Err(EncodeError::OutputTooSmall(file.len() - 1))
    );
}

#[test]
fn long_runs_shrink_a_thousandfold() {
    for (level, period) in
        [1, 2, 4, 6, 9, 10].into_iter().flat_map(|level| [1, 2, 3].map(|period| (level, period)))
    {
        let plain = data::noise(1, period).repeat(600_000 / period);
        let file = options(Container::Raw, level).compress(&plain).unwrap();
        assert_encodes(&plain, &file, Container::Raw);
        assert!(file.len() < 700, "level {level}, period {period}: {} bytes", file.len());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn canterbury_shrinks_with_each_level_and_is_no_larger_than_with_the_peers() {
    let files = corpus("canterbury");
    let size = |level, plain: &Vec<u8>| {
        options(Container::Raw, level).verify(true).compress(plain).unwrap().len()
    };
    let totals: Vec<usize> =
        (0..=12).map(|level| files.iter().map(|(_, plain)| size(level, plain)).sum()).collect();
    assert!(totals.is_sorted_by(|lower, higher| lower > higher), "{totals:?}");
    // libdeflate at 1, 6 and 9, and zopfli.
    for (level, peer) in [(1, 790_619), (6, 721_801), (9, 695_370), (12, 669_032)] {
        assert!(totals[level] <= peer, "{totals:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_fixed_strategy_beats_the_papers_compressor_on_every_file() {
    let papers =
        [118_126, 97_187, 15_139, 6325, 2013, 439_956, 327_304, 389_913, 269_382, 21_703, 2656];
    for ((name, plain), theirs) in corpus("canterbury").iter().zip(papers) {
        let ours =
            options(Container::Gzip, 6).strategy(Strategy::Fixed).compress(plain).unwrap().len();
        assert!(ours < theirs, "{name}: {ours} bytes");
    }
}

#[test]
fn far_repeats_of_a_small_vocabulary_are_found() {
    let words = [&b"true,"[..], b"false,", b"null,"];
    let flags: Vec<u8> = data::noise(1, 400)
        .iter()
        .flat_map(|&byte| words[usize::from(byte % 3)])
        .copied()
        .collect();
    let numbers: Vec<u8> =
        data::noise(2, 1024).iter().flat_map(|&byte| [byte % 4, 0, 0, 0]).collect();
    let pixels: Vec<u8> = data::noise(3, 3000).iter().map(|&byte| u8::from(byte < 13)).collect();
    let fibonacci = (0..26).fold((vec![0], vec![0, 1]), |(a, b), _| (b.clone(), [b, a].concat())).1;
    for (name, unit) in
        [("flags", flags), ("numbers", numbers), ("pixels", pixels), ("Fibonacci", fibonacci)]
    {
        let mut plain: Vec<u8> = unit.iter().copied().cycle().take(500_000).collect();
        for damage in [false, true] {
            if damage {
                plain.iter_mut().step_by(1009).for_each(|byte| *byte ^= 1);
            }
            let peer = relflate_tests::peers::flate2_compress(&plain, Container::Raw, 9).len();
            for level in [4, 6, 9] {
                let size =
                    options(Container::Raw, level).verify(true).compress(&plain).unwrap().len();
                assert!(size < peer * 5 / 2, "{name} at level {level}: {size} bytes, zlib {peer}");
            }
        }
    }
}

/// For each level from 1 to 9: its size, which is at most 2% above that of the level below.
fn shrinking_sizes(name: &str, plain: &[u8]) -> [usize; 9] {
    let size = |index: usize| {
        options(Container::Raw, index as u8 + 1).verify(true).compress(plain).unwrap().len()
    };
    let sizes: [usize; 9] = std::array::from_fn(size);
    assert!(sizes.is_sorted_by(|lower, higher| 100 * higher <= 102 * lower), "{name}: {sizes:?}");
    sizes
}

#[test]
fn no_level_is_much_larger_than_the_one_below_on_any_shape() {
    shapes::all(1, 150_000).for_each(|(name, plain)| _ = shrinking_sizes(name, &plain));
}

#[test]
#[ignore = "needs ../shared, Python and libdeflate-gzip"]
fn each_level_is_within_a_twentieth_of_zlib_and_libdeflate() {
    const GZIP_WRAPPER: usize = 18;
    const ZLIB: &str = "import sys, zlib; d = sys.stdin.buffer.read(); print(*(len(zlib.compress(d, n)) - 6 for n in range(1, 10)))";
    let folder = tempfile::tempdir().unwrap();
    run(Command::new("python3").arg(shared("shapes.py")).arg(folder.path()), b"");
    let own = shapes::all(2, 400_000).map(|(name, plain)| (name.to_owned(), plain));
    for (name, plain) in own.chain(files_in(folder.path())).chain(corpus("canterbury")) {
        let zlibs =
            String::from_utf8(run(Command::new("python3").args(["-c", ZLIB]), &plain).stdout)
                .unwrap();
        let zlibs =
            Vec::from_iter(zlibs.split_whitespace().map(|size| size.parse::<usize>().unwrap()));
        for (level, ours) in (1..).zip(shrinking_sizes(&name, &plain)) {
            let libdeflate =
                filter(&format!("libdeflate-gzip -{level}"), &plain).len() - GZIP_WRAPPER;
            let zlib = zlibs[level - 1];
            let peer = if level < 6 { zlib.max(libdeflate) } else { zlib.min(libdeflate) };
            assert!(
                100 * ours <= 105 * peer,
                "{name} at level {level}: {ours}, zlib {zlib}, libdeflate {libdeflate}"
            );
        }
    }
}

#[test]
fn a_column_of_numbers_is_noticed_in_the_middle_of_a_text() {
    let column = Vec::from_iter((0..100_000_u32).flat_map(|index| (15 * index).to_le_bytes()));
    let text = data::text(1, 200_000);
    for level in 2..=9 {
        let size = |plain: &[u8]| options(Container::Raw, level).compress(plain).unwrap().len();
        let (apart, together) =
            (2 * size(&text) + size(&column), size(&[&text[..], &column, &text].concat()));
        assert!(
            100 * together <= 103 * apart,
            "level {level}: {together} bytes, and {apart} apart"
        );
    }
}
