use std::process::Command;

use relflate_formats::deflate64::{self, WINDOW, decompress, file_format, syntax};
use relflate_spec::block::{Block, Data, Stream, Token};
use relflate_spec::deflate::{BlockHeader, BlockKind};
use relflate_spec::{laws::LawKit, prelude::*};
use relflate_tests::{data, decoding::agreed, peers};

use crate::support::{assert_cuts_and_limits_are_noticed, plain_files, with_a_bit_flipped};

/// A window of stored bytes, and then matches at the ends of the new rows.
fn extremes() -> Stream<BlockHeader> {
    let stored = |seed| Block {
        header: BlockHeader { last: false, kind: BlockKind::Stored { padding: 0, len: 32_768 } },
        data: Data::Raw(data::noise(seed, 32_768)),
    };
    let matches = [(285, 65_538, 31, WINDOW), (285, 3, 30, 32_769), (284, 258, 30, 49_152)];
    let tokens = matches.map(|(length_symbol, length, distance_symbol, distance)| Token::Match {
        length: Coded { symbol: length_symbol, value: length },
        distance: Coded { symbol: distance_symbol, value: distance },
    });
    let data = Data::Tokens([&tokens[..], &[Token::End]].concat());
    let last = Block { header: BlockHeader { last: true, kind: BlockKind::Fixed }, data };
    Stream { blocks: vec![stored(1), stored(2), last], padding: 0 }
}

#[test]
fn the_laws_hold() {
    assert!(LawKit::new().samples(40).check(&syntax()).unwrap().encodings > 20);
}

#[test]
fn the_longest_match_and_the_greatest_distance_are_decoded() {
    let file = syntax().emit_bytes(&extremes(), BitOrder::LsbFirst).unwrap();
    let output = agreed(&file_format(), &file, &[7, 5000]).unwrap();
    assert_eq!(output.len(), 65_536 + 65_538 + 3 + 258);
    assert!(output[..65_538] == output[65_536..][..65_538]);
    assert_cuts_and_limits_are_noticed(decompress, &file);
}

#[test]
fn the_engine_follows_the_relation_on_samples_and_on_damage() {
    for seed in 0..60 {
        let mut rng = Rng::new(seed).with_size(600);
        let (stream, bits) = syntax().sample(&mut rng).unwrap();
        let file = bits.into_vec();
        assert!(agreed(&file_format(), &file, &[13]) == stream.resolve(b"", u64::MAX));
        drop(agreed(&file_format(), &with_a_bit_flipped(&file, &mut rng), &[13]));
    }
}

/// The ZIP archive that 7-Zip makes of `plain`, and where its one stream lies.
fn zipped(plain: &[u8]) -> (Vec<u8>, std::ops::Range<usize>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("plain"), plain).unwrap();
    let args = ["a", "-tzip", "-mm=Deflate64", "a.zip", "plain"];
    assert!(peers::run(Command::new("7z").args(args).current_dir(&folder), &[]).status.success());
    let zip = std::fs::read(folder.path().join("a.zip")).unwrap();
    let short = |at: usize| usize::from(le::<u16>().decide_all(&zip[at..at + 2]).unwrap());
    assert_eq!(short(8), 9, "7-Zip chose another method");
    let start = 30 + short(26) + short(28);
    let stream = start..start + (short(20) << 16 | short(18));
    (zip, stream)
}

#[test]
#[ignore = "needs 7z"]
fn streams_of_7_zip_are_decoded_and_emitted_again() {
    let far = data::noise(3, 60_000).repeat(3);
    for plain in plain_files().into_iter().skip(2).take(4).chain([far.clone()]) {
        let (zip, stream) = zipped(&plain);
        let stream = &zip[stream];
        assert!(agreed(&file_format(), stream, &[4099]).unwrap() == plain);
        let tree = syntax().decide_all(stream).unwrap();
        assert!(syntax().emit_bytes(&tree, BitOrder::LsbFirst).unwrap() == stream);
    }
    assert!(zipped(&far).1.len() < 70_000, "7-Zip did not use the larger window");
}

#[test]
#[ignore = "needs 7z"]
fn our_extreme_matches_mean_the_same_to_7_zip() {
    let stream = syntax().emit_bytes(&extremes(), BitOrder::LsbFirst).unwrap();
    let plain = deflate64::decompress(&stream, u64::MAX).unwrap();
    // 7-Zip's own archive has the right CRC and size. Ours takes the place of its stream.
    let (zip, theirs) = zipped(&plain);
    let mut patched = [&zip[..theirs.start], &stream].concat();
    let directory = patched.len();
    patched.extend(&zip[theirs.end..]);
    let directory_offset = patched.len() - 6;
    for (at, value) in
        [(18, stream.len()), (directory + 20, stream.len()), (directory_offset, directory)]
    {
        patched[at..at + 4].copy_from_slice(&(value as u32).to_le_bytes());
    }
    assert!(peers::filter("7z e -so -tzip {}", &patched) == plain);
}
