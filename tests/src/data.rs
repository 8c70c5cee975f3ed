//! Seeded sample data.

use relflate_spec::Rng;

/// Uniform bytes.
pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng::new(seed);
    (0..len).map(|_| rng.below(256) as u8).collect()
}

/// Words of a made-up language, the common ones very common.
pub fn text(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng::new(seed);
    let mut text = Vec::new();
    while text.len() < len {
        let mut word = Rng::new(rng.up_to(5000));
        text.extend((0..2 + word.below(8)).map(|_| b"eeettaaoinshrdlucmfwypvbgk"[word.below(26)]));
        text.push(if rng.one_in(12) { b'\n' } else { b' ' });
    }
    text.truncate(len);
    text
}

/// Text, noise, runs of every short period and far repeats, in stretches of any length.
pub fn mixed(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng::new(seed);
    let mut data: Vec<u8> = Vec::new();
    while data.len() < len {
        let count = 1 + rng.up_to(len as u64 / 8) as usize;
        match rng.below(5) {
            0 => data.extend(noise(rng.next_u64(), count)),
            1 => data.extend(
                noise(rng.next_u64(), 1 + rng.up_to(70) as usize).iter().cycle().take(count),
            ),
            2 if !data.is_empty() => {
                let distance = 1 + rng.up_to(data.len().min(33_000) as u64 - 1) as usize;
                (0..count.min(1000)).for_each(|_| data.push(data[data.len() - distance]));
            }
            _ => data.extend(text(rng.next_u64(), count)),
        }
    }
    data.truncate(len);
    data
}

/// A stream of `plain` whose blocks end after every so many bytes, at any bit.
pub fn in_blocks(plain: &[u8], container: relflate_engine::Container, block: usize) -> Vec<u8> {
    use relflate_engine::{EncodeOptions, Flush, Status};
    let mut encoder = EncodeOptions::new(container).verify(false).encoder();
    let (mut file, mut buffer) = (Vec::new(), vec![0; 2 * block + 1000]);
    let pieces = plain.chunks(block).map(|piece| (piece, Flush::Partial));
    for (piece, flush) in pieces.chain([(&[][..], Flush::Finish)]) {
        let progress = encoder.encode(piece, &mut buffer, flush).unwrap();
        assert!(progress.consumed == piece.len() && progress.status != Status::HasOutput);
        file.extend_from_slice(&buffer[..progress.produced]);
    }
    file
}

/// The index of the first of `pieces` that `whole` lacks, if they are sought in order.
pub fn first_missing(mut whole: &[u8], pieces: &[Vec<u8>]) -> Option<usize> {
    pieces.iter().position(|piece| {
        let start = (0..=whole.len()).find(|&start| whole[start..].starts_with(piece));
        start.inspect(|start| whole = &whole[start + piece.len()..]).is_none()
    })
}

/// Any one of these.
pub fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.below(choices.len())]
}
