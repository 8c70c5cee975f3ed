//! What xz, lzip, brotli and compress write, and their makers' test files.

use std::process::Command;

use relflate_engine::Format;
use relflate_engine::format::Settings;
use relflate_formats::{brotli, compress, lzip, lzma, xz};
use relflate_spec::Rng;
use relflate_spec::laws::LawKit;
use relflate_tests::{data, files_in, peers, shared};

use crate::support::{drain, plain_files, tool_decodes, with_a_bit_flipped};

fn written_by(tool: &str, plain: &[u8]) -> Vec<u8> {
    let words = Vec::from_iter(tool.split(' '));
    let run = peers::run(Command::new(words[0]).args(&words[1..]), plain);
    // `compress` has a status of its own for a file that has grown.
    assert!(
        run.stderr.is_empty() && !run.stdout.is_empty(),
        "{tool}: {}",
        String::from_utf8_lossy(&run.stderr)
    );
    run.stdout
}

/// It decodes at once and as a stream, and its tree gives the same bits.
fn assert_is_read_and_written_again(format: &Format, file: &[u8], plain: &[u8], what: &str) {
    let settings = Settings::default();
    assert!(format.decompress(file, &settings).expect(what) == plain, "{what}");
    assert!(
        drain(format.decoder(&settings).unwrap().reading(file)).expect(what) == plain,
        "{what}"
    );
    assert!(format.rules(&settings).unwrap().emit_again(file).expect(what) == file, "{what}");
}

fn assert_tools_are_followed(
    format: &Format,
    tools: impl IntoIterator<Item = String>,
    plain: &[u8],
) {
    for tool in tools {
        assert_is_read_and_written_again(format, &written_by(&tool, plain), plain, &tool);
    }
}

fn varied() -> Vec<u8> {
    [data::text(1, 40_000), data::noise(2, 70_000), data::mixed(3, 40_000), vec![0; 70_000]]
        .concat()
}

#[test]
#[ignore = "needs xz and lzip"]
fn every_level_and_mode_of_xz_and_lzip() {
    let levels = || (0..=9).map(|level| format!("-{level}")).chain(["-6e".to_owned()]);
    let properties = ["lc=0,lp=4,pb=0", "lc=4,lp=0,pb=4", "dict=4KiB,mode=fast"];
    let others =
        ["-Cnone", "-Ccrc32", "-Csha256", "-T2 --block-size=30000", "-T1 --block-size=500"]
            .map(str::to_owned);
    let modes = levels().chain(others).chain(properties.map(|it| format!("--lzma2={it}")));
    assert_tools_are_followed(&xz::format(), modes.map(|mode| format!("xz {mode}")), &varied());
    let modes = levels().chain(properties.map(|it| format!("--lzma1={it}")));
    assert_tools_are_followed(
        &lzma::format(),
        modes.map(|mode| format!("xz -Flzma {mode}")),
        &varied(),
    );
    let modes = levels().take(10).chain(["-b100kB -0".to_owned(), "-s5000".to_owned()]);
    assert_tools_are_followed(&lzip::format(), modes.map(|mode| format!("lzip {mode}")), &varied());
    for plain in plain_files() {
        assert_tools_are_followed(&xz::format(), ["xz -0".to_owned()], &plain);
        assert_tools_are_followed(&lzip::format(), ["lzip -0".to_owned()], &plain);
    }
}

#[test]
#[ignore = "needs xz 5.6 or later"]
fn every_filter_of_xz() {
    // Noise that is thick with the opcodes of each processor's calls, and with near targets.
    const COMMON: &[u8] = b"\0\0\0\xff\xff\xe8\xe9\xeb\x48\x01\x40\x7f\xf0\xf8\x94\x90\xef\x17\x97\x31\x50\x10\x12\x16";
    let mut rng = Rng::new(1);
    let mut byte =
        |_| if rng.one_in(4) { rng.next_u64() as u8 } else { COMMON[rng.below(COMMON.len())] };
    let plain = Vec::from_iter((0..400_003).map(&mut byte));
    let single = ["x86", "powerpc", "ia64", "arm", "armthumb", "sparc", "arm64", "riscv"];
    let single =
        single.iter().flat_map(|name| [format!("--{name}"), format!("--{name}=start=4294901760")]);
    let chains = [
        "--delta=dist=1",
        "--delta=dist=256",
        "--x86 --delta=dist=3 --riscv",
        "--ia64 --x86 --armthumb",
    ];
    for filters in single.chain(chains.map(str::to_owned)) {
        let file = written_by(&format!("xz {filters} --lzma2=preset=0"), &plain);
        assert!(
            xz::format().decompress(&file, &Settings::default()).expect(&filters) == plain,
            "{filters}"
        );
        let short = written_by(&format!("xz {filters} --lzma2=preset=0"), &plain[..3001]);
        assert_is_read_and_written_again(&xz::format(), &short, &plain[..3001], &filters);
        LawKit::new()
            .check_file(&xz::format().rules(&Settings::default()).unwrap(), &short)
            .unwrap();
    }
}

#[test]
#[ignore = "needs brotli"]
fn every_level_and_window_of_brotli() {
    let others =
        ["-q 9 -w 10", "-q 5 -w 16", "-q 2 -w 17", "-q 10 --large_window=26"].map(str::to_owned);
    let modes = (0..=11).map(|level| format!("-q {level}")).chain(others);
    let english = std::fs::read(relflate_tests::root().join("LICENSE-APACHE")).unwrap();
    assert_tools_are_followed(
        &brotli::format(),
        modes.map(|mode| format!("brotli {mode}")),
        &[english, varied()].concat(),
    );
    for plain in plain_files() {
        assert_tools_are_followed(&brotli::format(), ["brotli -q 4 -w 20".to_owned()], &plain);
    }
    // Every second literal takes no bits.
    let wide =
        Vec::from_iter(data::noise(1, 150_000).into_iter().flat_map(|byte| [byte | 0x80, 0]));
    assert_tools_are_followed(&brotli::format(), ["brotli -q 11".to_owned()], &wide);
}

#[test]
#[ignore = "needs compress"]
fn every_width_of_compress() {
    let plain = [varied(), data::text(4, 600_000), data::noise(5, 200_000)].concat();
    assert_tools_are_followed(
        &compress::format(),
        (10..=16).map(|width| format!("compress -c -b{width}")),
        &plain,
    );
    for plain in plain_files() {
        assert_tools_are_followed(&compress::format(), ["compress -c".to_owned()], &plain);
    }
}

#[test]
#[ignore = "needs xz and brotli"]
fn damage_gets_the_verdict_of_the_real_tool() {
    let (plain, mut rng) = (data::text(1, 3000), Rng::new(1));
    let all = [(xz::format(), "xz -Cnone", "xz"), (brotli::format(), "brotli", "brotli")];
    for (format, encoder, decoder) in all {
        let file = written_by(encoder, &plain);
        for _ in 0..400 {
            let damaged = with_a_bit_flipped(&file, &mut rng);
            let ours = format.decompress(&damaged, &Settings::default());
            assert!(
                ours.as_ref().ok() == tool_decodes(decoder, &damaged).as_ref(),
                "{decoder}: {:?}",
                ours.err()
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared and xz"]
fn the_test_files_of_xz_utils_get_their_verdicts() {
    let mut count = 0;
    for (name, file) in files_in(&shared("public-xz")) {
        let format = match name.rsplit('.').next() {
            Some("xz") => xz::format(),
            Some("lzma") => lzma::format(),
            Some("lz") => lzip::format(),
            _ => continue,
        };
        match name.contains("good-") {
            true => assert_is_read_and_written_again(
                &format,
                &file,
                &tool_decodes("xz", &file).unwrap(),
                &name,
            ),
            false => assert!(format.decompress(&file, &Settings::default()).is_err(), "{name}"),
        }
        LawKit::new().check_file(&format.rules(&Settings::default()).unwrap(), &file).unwrap();
        count += 1;
    }
    assert!(count > 90);
}

#[test]
#[ignore = "needs ../shared and brotli"]
fn the_test_files_of_brotli_are_read_and_written_again() {
    let files = Vec::from_iter(
        files_in(&shared("public-brotli")).into_iter().filter(|it| it.0.contains(".compressed")),
    );
    assert!(files.len() > 40);
    for (name, file) in files {
        assert_is_read_and_written_again(
            &brotli::format(),
            &file,
            &tool_decodes("brotli", &file).unwrap(),
            &name,
        );
    }
}
