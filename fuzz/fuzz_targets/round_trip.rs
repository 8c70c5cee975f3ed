//! Whatever the encoder is given and told, its output is strict and decodes to the input.

#![no_main]

use relflate_engine::{EncodeOptions, Flush, Level, Profile, Status, Strategy};
use relflate_fuzz::expand;
use relflate_spec::container::{Container, FileFormat};
use relflate_tests::vectors::CONTAINERS;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [level, mode, split, flushes, recipe @ ..] = input else { return };
    let strategies = [Strategy::Fixed, Strategy::Huffman, Strategy::Rle, Strategy::Quick];
    let (container, mut plain) = (CONTAINERS[usize::from(mode % 3)], expand(recipe));
    let level = Level::new(level % 13).unwrap();
    plain.truncate(if level.get() >= 10 { 3000 } else { usize::MAX });
    let mut options = EncodeOptions::new(container)
        .level(level)
        .strategy(strategies.get(usize::from(mode / 3 % 8)).copied().unwrap_or_default());
    let mut format = FileFormat::new(container).profile(Profile::Strict);
    if *mode >= 128 && container != Container::Gzip {
        let dictionary = &plain[plain.len() / 3..];
        (options, format) = (options.dictionary(dictionary), format.dictionary(dictionary));
    }

    let (first, others) = plain.split_at(plain.len() * usize::from(*split) / 255);
    let (second, third) = others.split_at(others.len().min(usize::from(flushes / 9)));
    let flush = |choice: u8| [Flush::None, Flush::Sync, Flush::Full][usize::from(choice % 3)];
    let (mut encoder, mut file, mut len) =
        (options.encoder(), vec![0; options.bound(plain.len()) + 2 * 11], 0);
    for (piece, flush) in
        [(first, flush(*flushes)), (second, flush(flushes / 3)), (third, Flush::Finish)]
    {
        let progress = encoder.encode(piece, &mut file[len..], flush).unwrap();
        assert_ne!(progress.status, Status::HasOutput, "the bound is exceeded");
        len += progress.produced;
    }
    assert!(format.encodes(&plain, &file[..len]));
});
