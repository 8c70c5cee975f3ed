//! The encoders of the other formats pass their own check, whatever they are given and wherever they are flushed.

#![no_main]

use std::io::Write;

use relflate_engine::{Flush, Level, format::Settings};
use relflate_formats::{lz4, snappy, zstd};
use relflate_fuzz::expand;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [level, mode, split, recipe @ ..] = input else { return };
    let format = [zstd::format, lz4::format, snappy::framed, snappy::raw][usize::from(mode % 4)]();
    let (level, mut plain) = (Level::new(level % 13).unwrap(), expand(recipe));
    plain.truncate(if level.get() >= 10 { 5000 } else { usize::MAX });
    let mut writer = format.encode_options().unwrap().level(level).encoder().writing(Vec::new());
    let (first, second) = plain.split_at(plain.len() * usize::from(*split) / 255);
    writer.write_all(first).unwrap();
    writer.flush_with([Flush::None, Flush::Sync, Flush::Full][usize::from(mode / 4 % 3)]).unwrap();
    writer.write_all(second).unwrap();
    assert!(format.decompress(&writer.finish().unwrap(), &Settings::default()).unwrap() == plain);
});
