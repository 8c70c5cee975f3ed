//! What the targets share.

use relflate_engine::Container;
use relflate_spec::container::FileFormat;
use relflate_tests::decoding::agreed;
use relflate_tests::vectors::PROFILES;

/// Keeps a bomb from looking like a fault.
pub const MAX_OUTPUT: u64 = 300_000;

/// The container that a file looks like, so that any vector is a seed as it is.
pub fn container_of(file: &[u8]) -> Container {
    Container::sniff(file).unwrap_or(Container::Raw)
}

/// Has every decoder agree on `file`. Its length chooses the profile, the pieces and the rest.
pub fn assert_backends_agree(format: FileFormat, file: &[u8]) {
    let choice = file.len();
    let mut format =
        format.profile(PROFILES[choice % 2]).max_output(MAX_OUTPUT >> (choice % 5 / 4 * 8));
    let mut file = file.to_vec();
    if choice.is_multiple_of(3) {
        // With history behind it and input ahead, even a short stream gets the folded loop.
        format = format
            .dictionary(&std::array::from_fn::<u8, 600, _>(|index| (index * index / 7) as u8));
        file.resize(choice + 5100, 0);
    }
    let piece = if file.len() < 400 { 1 + choice % 7 / 2 } else { 20 + choice % 61 };
    drop(agreed(&format, &file, &[piece]));
}

/// Panics unless all readings of `file` agree, and a valid one is written again bit for bit.
pub fn check_readings(format: &relflate_engine::Format, file: &[u8]) {
    let settings = relflate_spec::format::Settings::default().with_max_output(MAX_OUTPUT);
    let rules = format.rules(&settings).unwrap();
    relflate_spec::laws::LawKit::new()
        .check_file(&rules, file)
        .unwrap_or_else(|fault| panic!("{fault}"));
    if rules.resolve(file).tree.is_ok() {
        assert!(rules.emit_again(file).unwrap() == file);
    }
}

/// Bytes above 0xf7 are instructions to repeat, so that a short input can be a long, repetitive one.
pub fn expand(mut recipe: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    while let [first, rest @ ..] = recipe {
        recipe = rest;
        match (first, rest) {
            (0xf8.., [low, high, length, rest @ ..])
                if !plain.is_empty() && plain.len() < 80_000 =>
            {
                let distance = 1 + usize::from(u16::from_le_bytes([*low, *high])) % plain.len();
                (0..usize::from(*length) << (first % 8))
                    .for_each(|_| plain.push(plain[plain.len() - distance]));
                recipe = rest;
            }
            _ => plain.push(*first),
        }
    }
    plain
}
