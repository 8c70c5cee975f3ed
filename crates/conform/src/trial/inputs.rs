//! Inputs that are aimed at the known faults of encoders.

use std::collections::HashSet;

use relflate_spec::Rng;

type Input = (String, Vec<u8>);

/// `count` inputs: the aimed ones, smallest first, and then random mixtures.
pub(super) fn generate(seed: u64, count: usize) -> impl Iterator<Item = Input> {
    let mut rng = Rng::new(seed);
    let mut aimed = aimed(&mut rng);
    aimed.sort_by_key(|(_, input)| input.len());
    // With room for only some, they are spread over all sizes.
    let (all, taken) = (aimed.len(), aimed.len().min(count));
    let chosen = (0..taken).map(move |index| std::mem::take(&mut aimed[index * all / taken]));
    chosen
        .chain((0..count - taken).map(move |index| (format!("mixture-{index}"), mixture(&mut rng))))
}

fn aimed(rng: &mut Rng) -> Vec<Input> {
    let all_bytes: Vec<u8> = (0..=255).collect();
    let mut inputs: Vec<Input> = [
        ("empty", Vec::new()),
        ("one-byte", vec![b'a']),
        ("one-zero", vec![0]),
        ("two-bytes", vec![0xff, 0x90]),
        ("banana", b"ananas_banana_batata".to_vec()),
        // What a stream that is opened in text mode would change.
        ("line-ends", b"a\r\nb\nc\rd\x1ae\0f\r\n".to_vec()),
        ("all-bytes", all_bytes.clone()),
        ("all-bytes-repeated", all_bytes.repeat(5)),
        ("all-lengths", all_lengths(rng)),
        ("all-distance-symbols", all_distances(rng)),
        ("no-matches", without_matches(rng)),
        ("two-symbols", (0..3000).map(|_| b"01"[rng.below(2)]).collect()),
        // Sums that are reduced too seldom overflow on these.
        ("high-bytes-5553", vec![0xff; 5553]),
        ("high-bytes-70000", vec![0xff; 70_000]),
        ("skewed-18", fibonacci(rng, 18, 0)),
        ("skewed-22", fibonacci(rng, 22, 0)),
        ("skewed-without-matches", fibonacci(rng, 11, 100)),
        ("text-then-noise", [text(rng, 40_000), noise(rng, 70_000), text(rng, 10_000)].concat()),
    ]
    .map(|(name, input)| (name.to_owned(), input))
    .into();

    let mut family = |name: &str, sizes: &[usize], make: fn(&mut Rng, usize) -> Vec<u8>| {
        inputs.extend(sizes.iter().map(|&size| (format!("{name}-{size}"), make(rng, size))));
    };
    let runs = [3, 4, 5, 257, 258, 259, 260, 261, 262, 516, 517, 518, 519];
    family("run", &runs, |_, size| vec![b'a'; size]);
    family("repeat", &[257, 258, 259], |rng, size| noise(rng, size).repeat(2));
    family("period", &[2, 3, 8], |rng, period| noise(rng, period).repeat(400));
    let distances = [4096, 4097, 32_506, 32_507, 32_767, 32_768, 32_769, 32_770, 65_536, 65_537];
    family("distance", &distances, |rng, distance| {
        noise(rng, distance).into_iter().cycle().take(distance + 2000).collect()
    });
    // An encoder that forgets old positions in noise still finds these.
    family("lone-distance", &[32_767, 32_768, 32_769], |rng, distance| {
        let phrase = noise(rng, 300);
        [&phrase[..], &vec![0; distance - phrase.len()], &phrase].concat()
    });
    family("noise", &[100, 32_768, 65_534, 65_535, 65_536, 65_537, 131_070, 131_071], noise);
    family("zeros", &[65_535, 65_536], |_, size| vec![0; size]);
    family("text", &[500, 65_535, 65_536], text);
    inputs
}

fn noise(rng: &mut Rng, size: usize) -> Vec<u8> {
    (0..size).map(|_| rng.below(256) as u8).collect()
}

fn text(rng: &mut Rng, size: usize) -> Vec<u8> {
    let letter = |rng: &mut Rng| b'a' + rng.up_to(25) as u8;
    let words: Vec<Vec<u8>> = (0..400)
        .map(|_| (0..1 + rng.below(9)).map(|_| letter(rng)).chain(*b" ").collect())
        .collect();
    std::iter::repeat_with(|| &words[rng.up_to(399) as usize])
        .flatten()
        .copied()
        .take(size)
        .collect()
}

/// A repeat of each length that a match can have, and a little more.
fn all_lengths(rng: &mut Rng) -> Vec<u8> {
    (3..=260).flat_map(|length| [noise(rng, length).repeat(2), noise(rng, 1)].concat()).collect()
}

/// A repeat on either side of each border between distance symbols.
fn all_distances(rng: &mut Rng) -> Vec<u8> {
    let mut data = noise(rng, 32_768);
    let borders = (0..=13).flat_map(|shift| [2 << shift, 3 << shift]);
    for distance in borders.flat_map(|border| [border, border + 1]) {
        data.extend(noise(rng, 5));
        copy(&mut data, 40, distance);
    }
    data
}

fn copy(data: &mut Vec<u8>, length: usize, distance: usize) {
    (0..length).for_each(|_| data.push(data[data.len() - distance]));
}

/// Worth a dynamic block, but no three bytes occur twice.
fn without_matches(rng: &mut Rng) -> Vec<u8> {
    let (mut data, mut seen) = (b"ab".to_vec(), HashSet::new());
    for _ in 0..3000 {
        let next = b'a' + rng.below(26) as u8;
        if seen.insert([data[data.len() - 2], data[data.len() - 1], next]) {
            data.push(next);
        }
    }
    data
}

/// Fibonacci frequencies make the deepest Huffman tree, which has to be cut to 15 bits. `common`
/// further bytes keep matches from evening them out.
fn fibonacci(rng: &mut Rng, rare: u8, common: u8) -> Vec<u8> {
    let (mut data, mut counts) = (Vec::new(), (1, 2));
    for byte in 0..rare + common {
        data.resize(data.len() + counts.0, byte);
        if byte < rare {
            counts = (counts.1, counts.0 + counts.1);
        }
    }
    (1..data.len()).for_each(|index| data.swap(index, rng.below(index + 1)));
    data
}

fn mixture(rng: &mut Rng) -> Vec<u8> {
    let (mut data, size) = (Vec::new(), 1 + rng.up_to(80_000) as usize);
    while data.len() < size {
        let length = 1 + rng.up_to(size as u64 / 4) as usize;
        match rng.below(5) {
            0 => data.extend(noise(rng, length)),
            1 => data.extend(text(rng, length)),
            2 => data.resize(data.len() + length.min(1000), rng.up_to(255) as u8),
            _ if data.is_empty() => {}
            _ => {
                let distance = 1 + rng.up_to(data.len().min(32_770) as u64 - 1) as usize;
                copy(&mut data, length.min(600), distance);
            }
        }
    }
    data
}
