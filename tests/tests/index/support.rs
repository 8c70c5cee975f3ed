use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

use relflate_engine::index::{Decoding, Index, IndexOptions};
use relflate_engine::{Container, EncodeOptions, Level};
use relflate_spec::Rng;
use relflate_tests::data;

/// Text in lines of many lengths, with noise and runs among them.
pub fn lines(seed: u64, len: usize) -> Vec<u8> {
    let (mut plain, mut rng) = (data::mixed(seed, len), Rng::new(seed));
    (0..len / 90).for_each(|_| plain[rng.below(len)] = b'\n');
    plain
}

/// Members of so many bytes, in blocks of so many.
pub fn gzip(plain: &[u8], member: usize, block: usize) -> Vec<u8> {
    plain
        .chunks(member)
        .flat_map(|member| data::in_blocks(member, Container::Gzip, block))
        .collect()
}

pub fn bgzf(plain: &[u8]) -> Vec<u8> {
    EncodeOptions::bgzf().level(Level::FASTEST).compress(plain).unwrap()
}

pub fn stored(index: &Index) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write(&mut bytes).unwrap();
    bytes
}

pub fn stored_index(file: &[u8], decoding: impl Into<Decoding>, spacing: u64) -> Vec<u8> {
    stored(&IndexOptions::new(decoding).spacing(spacing).build(Cursor::new(file.to_vec())).unwrap())
}

pub fn read(decoder: &mut (impl Read + Seek), offset: u64, len: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    decoder.seek(SeekFrom::Start(offset))?;
    decoder.take(len).read_to_end(&mut bytes).map(|_| bytes)
}

/// Makes the same calls on the decoder and on the plain data.
#[track_caller]
pub fn assert_seeks_like(
    decoder: &mut (impl BufRead + Seek),
    plain: &[u8],
    seed: u64,
    calls: usize,
) {
    let (mut rng, mut model, len) = (Rng::new(seed), Cursor::new(plain), plain.len());
    model.set_position(decoder.stream_position().unwrap());
    for call in 0..calls {
        let to = match rng.below(20) {
            0 => SeekFrom::End(5 - rng.below(len + 10) as i64),
            1..8 => SeekFrom::Current(rng.below(6000) as i64 - 3000),
            _ => SeekFrom::Start(rng.below(len + 3) as u64),
        };
        assert_eq!(decoder.seek(to).ok(), model.seek(to).ok(), "seed {seed}, call {call}");
        let (mut ours, mut theirs, most) =
            (Vec::new(), Vec::new(), data::one_of(&mut rng, &[2, 500, 70_000]));
        let count = rng.below(most) as u64;
        decoder.take(count).read_to_end(&mut ours).unwrap();
        (&mut model).take(count).read_to_end(&mut theirs).unwrap();
        decoder.take(999).read_until(b'\n', &mut ours).unwrap();
        (&mut model).take(999).read_until(b'\n', &mut theirs).unwrap();
        assert!(ours == theirs, "seed {seed}, call {call}");
    }
}
