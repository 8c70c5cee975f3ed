use relflate_spec::container::{Container, FileFormat};
use relflate_spec::reason::{OUTPUT_LIMIT, TRUNCATED};
use relflate_spec::{Decide, Rng, block::Profile};
use relflate_tests::data;
use relflate_tests::decoding::{agreed, in_pieces};
use relflate_tests::peers::flate2_compress;
use relflate_tests::vectors::{self, CONTAINERS, PROFILES, Vector};

fn small_valid_vectors() -> Vec<Vector> {
    let mut small = vectors::own();
    small.retain(|vector| vector.is_valid(Profile::Strict) && vector.bytes.len() <= 160);
    assert!(small.len() >= 30);
    small
}

#[test]
fn a_small_stream_cut_at_any_byte_is_truncated_there() {
    for vector in small_valid_vectors() {
        let format = FileFormat::new(vector.container);
        let members = format.members(&vector.bytes).unwrap().len();
        let mut whole_prefixes = 0;
        for cut in 0..vector.bytes.len() {
            match agreed(&format, &vector.bytes[..cut], &[1]) {
                Ok(_) => whole_prefixes += 1,
                Err(fault) => {
                    assert_eq!((fault.reason(), fault.bit()), (TRUNCATED, 8 * cut as u64))
                }
            }
        }
        assert_eq!(whole_prefixes, members - 1, "{}", vector.name);
    }
}

#[test]
fn decoders_agree_on_a_small_stream_with_any_bit_flipped() {
    let mut refused = 0;
    for vector in small_valid_vectors() {
        for bit in 0..8 * vector.bytes.len() {
            let mut file = vector.bytes.clone();
            file[bit / 8] ^= 1 << (bit % 8);
            let format = FileFormat::new(vector.container).profile(PROFILES[bit / 3 % 2]);
            refused += usize::from(agreed(&format, &file, &[1]).is_err());
        }
    }
    assert!(refused > 5000);
}

#[test]
fn decoders_agree_on_long_streams_that_are_cut_or_flipped() {
    let mut rng = Rng::new(1);
    for seed in 0..12 {
        let container = CONTAINERS[seed % 3];
        let valid =
            flate2_compress(&data::mixed(seed as u64, 60_000), container, 1 + seed as u32 % 9);
        for round in 0..20 {
            let (mut file, at) = (valid.clone(), rng.below(valid.len()));
            let pieces = [1 + rng.below(40), 1 + rng.below(9000)];
            let format = FileFormat::new(container).profile(PROFILES[round % 2]);
            file[at] ^= 1 << rng.below(8);
            drop(agreed(&format, &file, &pieces));
            assert_eq!(agreed(&format, &valid[..at], &pieces).unwrap_err().reason(), TRUNCATED);
        }
    }
}

#[test]
fn the_output_limit_is_exact() {
    let plain = data::mixed(5, 70_000);
    for level in [0, 6] {
        let file = flate2_compress(&plain, Container::Gzip, level).repeat(2);
        for limit in [0, 1, 600, 69_999, 70_000, 139_999] {
            let format = FileFormat::new(Container::Gzip).max_output(limit);
            let fault = agreed(&format, &file, &[1000]).unwrap_err();
            assert_eq!((fault.reason(), fault.fact("limit")), (OUTPUT_LIMIT, Some(limit)));
            let (output, _) = in_pieces(&format.into(), &file, 1000);
            assert!(output.len() as u64 <= limit && plain.repeat(2).starts_with(&output));
        }
        let format = FileFormat::new(Container::Gzip).max_output(140_000);
        assert_eq!(agreed(&format, &file, &[1000]).unwrap(), plain.repeat(2));
    }
}

#[test]
fn a_bomb_is_stopped_where_it_crosses_the_limit() {
    let bomb = flate2_compress(&vec![0; 20 << 20], Container::Raw, 9);
    assert!(bomb.len() < (20 << 20) / 1000);
    let fault =
        agreed(&FileFormat::new(Container::Raw).max_output(100_000), &bomb, &[4096]).unwrap_err();
    assert_eq!(fault.reason(), OUTPUT_LIMIT);
    assert!(fault.bit() < 8 * 200);

    let tree = relflate_spec::deflate::syntax(Profile::Strict).decide_all(&bomb).unwrap();
    assert_eq!(tree.resolve(b"", 100_000).unwrap_err().reason(), OUTPUT_LIMIT);
}
