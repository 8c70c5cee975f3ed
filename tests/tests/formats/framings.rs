//! Mozilla's and Hadoop's framings of LZ4, and a WARC file's dictionary.

use relflate_engine::format::Settings;
use relflate_formats::{lz4, zstd};
use relflate_tests::{data, peers};

use crate::support::fault;

/// Literals, a match of 8 from 3 back, and the last literals.
const BLOCK: &[u8] = b"\x34abc\x03\x00\xc0and the rest";
const CONTENT: &[u8] = b"abcabcabcaband the rest";

fn mozilla(length: usize, block: &[u8]) -> Vec<u8> {
    [b"mozLz40\0", &(length as u32).to_le_bytes()[..], block].concat()
}

fn hadoop(length: usize, blocks: &[&[u8]]) -> Vec<u8> {
    let mut file = (length as u32).to_be_bytes().to_vec();
    for block in blocks {
        file.extend((block.len() as u32).to_be_bytes().iter().chain(*block));
    }
    file
}

#[test]
fn a_framing_holds_its_blocks_to_the_length_that_it_announces() {
    let (settings, length) = (Settings::default(), CONTENT.len());
    assert_eq!(lz4::mozilla().decompress(&mozilla(length, BLOCK), &settings).unwrap(), CONTENT);
    let file = [hadoop(2 * length, &[BLOCK, BLOCK]), hadoop(length, &[BLOCK])].concat();
    assert_eq!(lz4::hadoop().decompress(&file, &settings).unwrap(), CONTENT.repeat(3));

    let id = |result| fault::<Vec<u8>>(result).0.id();
    for wrong in [length - 1, length + 1] {
        assert_eq!(
            id(lz4::mozilla().decompress(&mozilla(wrong, BLOCK), &settings)),
            "content-size-mismatch"
        );
    }
    assert_eq!(
        id(lz4::hadoop().decompress(&hadoop(length - 1, &[BLOCK]), &settings)),
        "content-size-mismatch"
    );
    assert_eq!(id(lz4::hadoop().decompress(&hadoop(length + 1, &[BLOCK]), &settings)), "truncated");
}

#[test]
#[ignore = "needs lz4"]
fn the_framings_take_the_blocks_of_the_real_encoder() {
    let (plain, settings) = (data::mixed(1, 900_000), Settings::default());
    // A legacy frame is a magic number, a size and a bare block.
    let block = &peers::filter("lz4 -l -c", &plain)[8..];
    assert!(lz4::mozilla().decompress(&mozilla(plain.len(), block), &settings).unwrap() == plain);
    assert!(lz4::hadoop().decompress(&hadoop(plain.len(), &[block]), &settings).unwrap() == plain);
}

#[test]
#[ignore = "needs zstd"]
fn a_warc_file_is_decoded_with_the_dictionary_that_it_carries() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let records = Vec::from_iter((0..200).map(|seed| data::text(seed, 2000)));
    std::fs::write(path("all"), records.concat()).unwrap();
    peers::filter(
        &format!("zstd -q --train -B2000 --maxdict=4096 {} -o {}", path("all"), path("dict")),
        b"",
    );
    let dictionary = std::fs::read(path("dict")).unwrap();
    let pack = |record: &Vec<u8>| peers::filter(&format!("zstd -c -D {}", path("dict")), record);
    let frames = Vec::from_iter(records[..5].iter().flat_map(pack));

    let (format, settings) = (zstd::format(), Settings::default());
    assert_eq!(fault(format.decompress(&frames, &settings)).0, zstd::reason::DICTIONARY_REQUIRED);
    for carried in [peers::filter("zstd -c", &dictionary), dictionary] {
        let file =
            [b"\x5d\x2a\x4d\x18", &(carried.len() as u32).to_le_bytes()[..], &carried, &frames]
                .concat();
        assert!(format.decompress(&file, &settings).unwrap() == records[..5].concat());
    }
}
