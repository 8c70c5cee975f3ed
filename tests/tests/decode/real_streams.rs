use relflate_spec::container::{Container, FileFormat};
use relflate_spec::{BitOrder, Decide, Relation, Rng, block::Profile};
use relflate_tests::decoding::agreed;
use relflate_tests::peers::{filter, flate2_compress};
use relflate_tests::vectors::CONTAINERS;
use relflate_tests::{corpus, data, shapes};

fn assert_decodes_and_emits_again(file: &[u8], container: Container, plain: &[u8]) {
    let format = FileFormat::new(container).profile(Profile::Strict);
    assert!(agreed(&format, file, &[3001]).unwrap() == plain);
    let member = format.member().decide_all(file).unwrap();
    assert!(format.member().emit_bytes(&member, BitOrder::LsbFirst).unwrap() == file);
}

#[test]
fn streams_of_flate2_decode_and_emit_again() {
    let inputs =
        [vec![], vec![7], data::text(1, 90_000), data::mixed(2, 400_000), data::noise(3, 70_000)];
    for (level, plain) in (0..=9).flat_map(|level| inputs.iter().map(move |plain| (level, plain))) {
        let container = CONTAINERS[(level as usize + plain.len()) % 3];
        assert_decodes_and_emits_again(&flate2_compress(plain, container, level), container, plain);
    }
}

#[test]
fn every_shape_of_data_decodes_alike_in_each_loop_whole_or_damaged() {
    let (format, mut rng) = (FileFormat::new(Container::Raw), Rng::new(1));
    for (name, plain) in shapes::all(1, 250_000) {
        let mut file = flate2_compress(&plain, Container::Raw, 6);
        assert!(agreed(&format, &file, &[4999]).unwrap() == plain, "{name}");
        for _ in 0..20 {
            let at = file.len() / 2 + rng.below(file.len() / 2);
            file[at] ^= 1 << rng.below(8);
        }
        // Whatever the verdict is, all decoders have to give it.
        _ = agreed(&format, &file, &[4999]);
    }
}

#[test]
#[ignore = "needs ../shared, gzip, pigz, zopfli, libdeflate-gzip and igzip"]
fn streams_of_real_tools_decode_and_emit_again() {
    let tools = [
        ("gzip -1 -c {}", Container::Gzip),
        ("gzip -9 -c {}", Container::Gzip),
        ("pigz -6 -b 32 -c {}", Container::Gzip),
        ("pigz -z -H -c {}", Container::Zlib),
        ("zopfli --i1 --deflate -c {}", Container::Raw),
        ("libdeflate-gzip -1 -c {}", Container::Gzip),
        ("libdeflate-gzip -12 -c {}", Container::Gzip),
        ("igzip -0 -c {}", Container::Gzip),
        ("igzip -3 -c {}", Container::Gzip),
    ];
    for (name, plain) in corpus("canterbury") {
        for (tool, container) in tools {
            println!("{tool}: {name}");
            assert_decodes_and_emits_again(&filter(tool, &plain), container, &plain);
        }
    }
}

#[test]
#[ignore = "needs bgzip"]
fn bgzf_decodes_as_its_members() {
    let plain = data::mixed(4, 300_000);
    let (file, format) = (filter("bgzip -c", &plain), FileFormat::new(Container::Gzip));
    assert!(format.members(&file).unwrap().len() > 4);
    assert!(agreed(&format.profile(Profile::Strict), &file, &[977]).unwrap() == plain);
}

#[test]
fn long_runs_of_every_short_period_decode() {
    for period in (1..=70).chain([128, 129, 257, 258, 259, 1000, 32_000]) {
        // The second run starts in mid-buffer, and the stream ends in one.
        let run = |seed, len| data::noise(seed, period).into_iter().cycle().take(len);
        let plain: Vec<u8> = run(1, 330_000 + period).chain(run(2, 70_000)).collect();
        let (file, format) =
            (flate2_compress(&plain, Container::Raw, 9), FileFormat::new(Container::Raw));
        assert!(agreed(&format, &file, &[101]).unwrap() == plain, "period {period}");
        assert!(agreed(&format.max_output(300_000), &file, &[]).is_err());
    }
}
