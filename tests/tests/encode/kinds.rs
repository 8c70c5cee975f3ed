//! The strategy `Quick`, BGZF, and output that rsync can follow.

use std::collections::HashSet;
use std::io::Read;

use relflate_engine::{
    Container, EncodeError, EncodeOptions, Flush, Footprint, Level, Strategy, bufread,
};
use relflate_tests::peers::{flate2_compress, flate2_decompress};
use relflate_tests::{data, shapes};

use crate::support::{CHUNK, assert_encodes, feed, options};

/// From section 4.1.2 of the SAM specification.
const END_MARKER: &[u8] =
    b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

#[test]
fn quick_is_strict_on_every_shape_and_near_zlibs_fastest_size() {
    let quick = options(Container::Raw, 6).strategy(Strategy::Quick);
    let (mut ours, mut theirs) = (0, 0);
    for (name, plain) in shapes::all(1, 100_000) {
        let file = quick.compress(&plain).unwrap();
        assert_encodes(&plain, &file, Container::Raw);
        assert!(file.len() <= quick.bound(plain.len()), "{name}");
        (ours, theirs) =
            (ours + file.len(), theirs + flate2_compress(&plain, Container::Raw, 1).len());
    }
    assert!(ours < theirs, "{ours} {theirs}");
}

#[test]
fn quick_fills_its_blocks_in_every_way() {
    let letters = |len| Vec::from_iter(data::noise(3, len).into_iter().map(|byte| byte % 64));
    // Rare bytes get the longest codewords.
    let skewed = data::noise(5, 400_000)
        .chunks(2)
        .map(|two| two[0].trailing_zeros() as u8 * 25 + two[1] % 25 * u8::from(two[0] == 0))
        .collect();
    let many_matches_then_a_run = [data::text(1, 90_000), vec![0; 400_000]].concat();
    let inputs = [
        letters(65_535),
        letters(65_536),
        letters(300_000),
        skewed,
        many_matches_then_a_run,
        data::mixed(4, 2 * CHUNK + 5),
    ];
    for (plain, footprint) in
        inputs.iter().flat_map(|plain| [(plain, Footprint::Large), (plain, Footprint::Small)])
    {
        let quick =
            options(Container::Gzip, 1).strategy(Strategy::Quick).footprint(footprint).verify(true);
        let file = quick.compress(plain).unwrap();
        assert!(
            file.len() < plain.len()
                && flate2_decompress(&file, Container::Gzip).unwrap() == *plain
        );
        assert!(quick.threads(3).compress(plain).unwrap() == file);
    }
}

/// The data of each member, which has to be as long as its header says.
fn members(mut file: &[u8]) -> Vec<Vec<u8>> {
    assert!(file.ends_with(END_MARKER));
    let mut all = Vec::new();
    while !file.is_empty() {
        assert_eq!(file[..16], END_MARKER[..16]);
        let (mut member, mut plain) = (
            file.split_off(..=usize::from(u16::from_le_bytes([file[16], file[17]]))).unwrap(),
            Vec::new(),
        );
        bufread::GzDecoder::new(&mut member).read_to_end(&mut plain).unwrap();
        assert!(member.is_empty() && plain.len() <= 1 << 16);
        all.push(plain);
    }
    all
}

#[test]
fn bgzf_has_members_that_state_their_size_and_an_end_marker() {
    assert_eq!(EncodeOptions::bgzf().compress(b"").unwrap(), END_MARKER);
    let inputs = [data::noise(1, 200_000), data::mixed(2, 2_300_000), vec![0xff; 0xff00], vec![1]];
    let settings = [
        (0, Strategy::Default),
        (1, Strategy::Default),
        (1, Strategy::Fixed),
        (6, Strategy::Quick),
    ];
    for (plain, (level, strategy)) in inputs.iter().flat_map(|plain| settings.map(|it| (plain, it)))
    {
        let options = EncodeOptions::bgzf().level(Level::new(level).unwrap()).strategy(strategy);
        let file = options.compress(plain).unwrap();
        let members = members(&file);
        assert!(members.concat() == *plain && file.len() <= options.bound(plain.len()));
        assert_eq!(members.iter().filter(|member| member.is_empty()).count(), 1);
        assert!(options.threads(2).compress(plain).unwrap() == file);
    }
    assert_eq!(
        EncodeOptions::bgzf().dictionary(b"a").compress(b"a"),
        Err(EncodeError::DictionaryInGzip)
    );
}

#[test]
fn a_flush_ends_a_member_of_bgzf() {
    let mut encoder = EncodeOptions::bgzf().encoder();
    let pieces = [
        (&b"one"[..], Flush::Sync),
        (b"", Flush::Sync),
        (b"two", Flush::Full),
        (b"three", Flush::Finish),
    ];
    let file = pieces.map(|(piece, flush)| feed(&mut encoder, piece, 7, flush)).concat();
    assert_eq!(members(&file), [&b"one"[..], b"two", b"three", b""]);
}

#[test]
fn an_inserted_byte_changes_only_nearby_output_if_that_is_asked_for() {
    let plain = data::text(1, 3_000_000);
    let edited = [&plain[..500_000], b"!", &plain[500_000..]].concat();
    let changed_share = |options: &EncodeOptions| {
        let [before, after] = [&plain, &edited].map(|plain| options.compress(plain).unwrap());
        assert!(
            flate2_decompress(&after, Container::Gzip).unwrap() == edited
                && after.len() <= options.bound(edited.len())
        );
        let known = HashSet::<&[u8]>::from_iter(before.chunks(500));
        let kept = after.windows(500).filter(|piece| known.contains(piece)).count();
        (1.0 - kept as f64 / known.len() as f64, before.len() as f64)
    };
    for usual in [
        options(Container::Gzip, 2),
        options(Container::Gzip, 1).strategy(Strategy::Quick),
        EncodeOptions::bgzf().level(Level::FASTEST),
    ] {
        let rsyncable = usual.clone().rsyncable(true);
        let [(much, size), (little, larger)] = [&usual, &rsyncable].map(changed_share);
        assert!(
            much > 0.4 && little < 0.15 && larger < 1.03 * size,
            "{much} {little} {size} {larger}"
        );
        let mut encoder = rsyncable.clone().threads(2).encoder();
        let mut file = Vec::from_iter(
            plain.chunks(9999).flat_map(|piece| feed(&mut encoder, piece, 999, Flush::None)),
        );
        file.extend(feed(&mut encoder, &[], 999, Flush::Finish));
        assert!(file == rsyncable.compress(&plain).unwrap());
    }
}
