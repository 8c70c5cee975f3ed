//! What `Recovery` makes of each kind of damage.

#![allow(clippy::single_range_in_vec_init)] // The lists are of ranges.

use std::io::Write;

use relflate_engine::{Container, DecodeOptions, Level, Loss, write};
use relflate_spec::Rng;
use relflate_tests::data::{self, in_blocks};
use relflate_tests::decoding::{Recovered, recover};
use relflate_tests::peers::flate2_compress;
use relflate_tests::vectors::{self, CONTAINERS};

const BLOCK: usize = 10_000;

fn gzip() -> DecodeOptions {
    DecodeOptions::new(Container::Gzip)
}

/// Zeroed, flipped, inserted and missing bytes.
fn damaged(file: &[u8], at: usize, len: usize, kind: usize) -> Vec<u8> {
    let (before, rest) = file.split_at(at);
    match kind % 4 {
        0 => [before, &vec![0; len], &rest[len..]].concat(),
        1 => [before, &Vec::from_iter(rest[..len].iter().map(|byte| !byte)), &rest[len..]].concat(),
        2 => [before, &data::noise(at as u64, len), rest].concat(),
        _ => [before, &rest[len..]].concat(),
    }
}

fn common_start(one: &[u8], other: &[u8]) -> usize {
    one.iter().zip(other).take_while(|(one, other)| one == other).count()
}

/// How many bytes at the end are right or `?`.
fn common_end(output: &[u8], plain: &[u8]) -> usize {
    output
        .iter()
        .rev()
        .zip(plain.iter().rev())
        .take_while(|&(&ours, &own)| ours == own || ours == b'?')
        .count()
}

/// The output that is not reported as unchecked.
fn checked(all: &Recovered) -> Vec<u8> {
    let is_checked = |&(at, _): &(u64, _)| !all.unchecked.iter().any(|range| range.contains(&at));
    (0..).zip(&all.output).filter(is_checked).map(|(_, &byte)| byte).collect()
}

#[test]
fn a_valid_vector_is_left_as_it_is_and_any_other_has_a_loss() {
    for vector in vectors::own() {
        let all = recover(&DecodeOptions::new(vector.container), &vector.bytes);
        assert_eq!(all.losses.is_empty(), vector.is_valid(relflate_engine::Profile::Compat));
        if vector.container == Container::Raw && !all.losses.is_empty() {
            assert!(checked(&all).is_empty(), "raw Deflate has no checksum");
        }
    }
}

#[test]
fn only_the_blocks_that_damage_touches_are_lost() {
    let (mut rng, plain) = (Rng::new(1), data::text(1, 20 * BLOCK));
    for container in CONTAINERS {
        let (file, options) = (in_blocks(&plain, container, BLOCK), DecodeOptions::new(container));
        let block_bytes = file.len() / 20;
        for kind in 0..12 {
            // Each stretch holds a header.
            let (at, len) = (file.len() / 4 + rng.below(file.len() / 3), block_bytes * 5 / 4);
            let all = recover(&options, &damaged(&file, at, len, [0, 1, 3][kind % 3]));
            let before = relflate_tests::decoding::in_pieces(&options, &file[..at], 5000).0.len();
            let (start, end) = (common_start(&all.output, &plain), common_end(&all.output, &plain));
            assert!(start >= before && start + end >= plain.len() - 3 * BLOCK, "{start}, {end}");
            assert!(
                all.losses
                    .iter()
                    .all(|loss| loss.input.end.abs_diff(at as u64) < 3 * block_bytes as u64)
            );
            assert!(all.losses[0].earliest <= at as u64);
            assert_eq!(all.unchecked, [0..all.output.len() as u64]);
            let marks = all.output.iter().filter(|&&byte| byte == b'?').count();
            assert!(all.unknown_len > 0 && all.unknown_len == marks as u64);
        }
    }
}

#[test]
fn of_many_members_just_the_whole_ones_count_as_checked() {
    let (mut rng, plain) = (Rng::new(2), data::text(2, 10 * BLOCK));
    let members =
        Vec::from_iter(plain.chunks(BLOCK).map(|piece| in_blocks(piece, Container::Gzip, 2000)));
    for kind in 0..40 {
        let (index, len) = (rng.below(10), [1, 30, 900][kind % 3]);
        let mut parts = members.clone();
        parts[index] =
            damaged(&parts[index], 100 + rng.below(parts[index].len() - 1100), len, kind);
        let all = recover(&gzip(), &parts.concat());
        assert!(
            checked(&all) == [&plain[..index * BLOCK], &plain[(index + 1) * BLOCK..]].concat(),
            "{kind}"
        );
    }
}

#[test]
fn a_lost_start_leaves_the_later_blocks_and_a_lost_header_leaves_all_checked() {
    let plain = data::text(3, 8 * BLOCK);
    let file = in_blocks(&plain, Container::Gzip, BLOCK);
    let all = recover(&gzip(), &file[500..]);
    assert_eq!((all.output.len(), common_end(&all.output, &plain)), (7 * BLOCK, 7 * BLOCK));
    assert!(matches!(&all.losses[..], [loss] if loss.input.start == 0 && loss.is_skipped));

    let all = recover(&gzip(), &file[3..]);
    assert!(all.output == plain && all.unchecked.is_empty());
    assert_eq!(all.losses[0].input, 0..7);
}

#[test]
fn a_cut_file_gives_all_that_it_holds() {
    let plain = data::text(4, 3 * BLOCK);
    let file = in_blocks(&plain, Container::Gzip, BLOCK);
    for cut in (0..file.len()).step_by(997).chain(file.len() - 9..file.len()) {
        let all = recover(&gzip(), &file[..cut]);
        assert!(all.output == relflate_tests::decoding::in_pieces(&gzip(), &file[..cut], 5000).0);
        assert!(checked(&all).is_empty() && all.losses.len() == 1);
        assert_eq!(
            recover(&gzip(), &file[cut.min(3)..cut]).losses.last().unwrap().input.end as usize,
            cut - cut.min(3)
        );
    }
}

#[test]
fn damage_that_only_the_checksum_shows_is_placed_in_its_member() {
    let first = flate2_compress(b"first", Container::Gzip, 6);
    let mut file = [&first[..], &flate2_compress(&[1; 500], Container::Gzip, 0), &first].concat();
    file[first.len() + 100] = 2;
    let all = recover(&gzip(), &file);
    assert_eq!((all.output.len(), &all.unchecked[..]), (510, &[5..505][..]));
    let place = first.len() as u64..(file.len() - first.len()) as u64;
    assert!(matches!(&all.losses[..], [loss] if loss.input == place && !loss.is_skipped));
}

#[test]
fn zeros_that_decode_without_a_fault_are_pointed_out() {
    let first = flate2_compress(&[0; 9000], Container::Gzip, 0);
    let second = relflate_engine::compress(&[1; 60_000], Container::Gzip, Level::new(0).unwrap());
    let file = [first, second.unwrap()].concat();
    // The second run spans two pieces of the probe's.
    for (at, len) in [(10_000, 64), (30_000, 4096), (40_000, 63)] {
        let all = recover(&gzip(), &damaged(&file, at, len, 0));
        let zeros = (len >= 64).then_some(at as u64..(at + len) as u64);
        assert!(matches!(&all.losses[..], [loss] if loss.zeros == zeros), "{:?}", all.losses);
    }
}

#[test]
fn stored_blocks_are_found_and_a_stream_inside_them_is_not_taken_for_ours() {
    let text = data::text(5, 800_000);
    let inner = Vec::from_iter(
        text.chunks(5000).flat_map(|piece| flate2_compress(piece, Container::Gzip, 6)),
    );
    let file = relflate_engine::compress(&inner, Container::Gzip, Level::new(0).unwrap()).unwrap();
    for broken in
        [file[20..].to_vec(), damaged(&file, 65_500, 100, 0), damaged(&file, 65_500, 100, 1)]
    {
        let all = recover(&gzip(), &broken);
        assert!(all.output.len() < inner.len() && checked(&all).is_empty());
        assert!(common_end(&all.output, &inner) >= inner.len() - 2 * 65_535);
    }
}

/// Members with an extra field, as in BGZF.
fn members(plain: &[u8], size: usize, level: u32) -> Vec<Vec<u8>> {
    let member = |piece| {
        let bare = flate2_compress(piece, Container::Gzip, level);
        [&bare[..3], &[4], &bare[4..10], b"\x06\0BC\x02\0ab", &bare[10..]].concat()
    };
    plain.chunks(size).map(member).collect()
}

#[test]
fn members_of_a_stored_file_are_never_called_checked() {
    let inner = members(&data::text(9, 400_000), 5000, 6).concat();
    let parts = members(&inner, 30_000, 0);
    for (index, kind) in (0..parts.len()).flat_map(|index| (0..4).map(move |kind| (index, kind))) {
        let mut parts = parts.clone();
        parts[index] = damaged(&parts[index], 20, 100, kind);
        let all = recover(&gzip(), &parts.concat());
        let others = inner.chunks(30_000).enumerate().filter(|&(at, _)| at != index);
        assert!(
            checked(&all) == Vec::from_iter(others.flat_map(|(_, piece)| piece.to_vec())),
            "{index}, {kind}"
        );
    }
}

#[test]
fn members_between_two_losses_are_checked_only_if_they_outlast_a_stored_block() {
    for (count, expected) in [(6, 0), (8, 8 * BLOCK)] {
        let run = members(&data::noise(10, count * BLOCK), BLOCK, 0).concat();
        let all = recover(&gzip(), &[b"noise", &run[..], b"noise"].concat());
        assert_eq!((all.output.len(), checked(&all).len()), (count * BLOCK, expected));
    }
}

#[test]
fn a_damaged_length_in_a_header_swallows_no_member() {
    let plain = data::text(11, 30 * BLOCK);
    for high_byte in [1, 0x20, 0x80, 0xff] {
        let mut parts = members(&plain, BLOCK, 6);
        parts[3][11] = high_byte;
        let (all, start) = (recover(&gzip(), &parts.concat()), parts[..3].concat().len() as u64);
        assert!(all.output == plain && all.unchecked.is_empty(), "{high_byte}");
        assert!(matches!(&all.losses[..], [loss] if loss.input == (start..start + 18)));
    }
}

#[test]
fn a_stored_block_that_lacks_bytes_takes_none_from_what_follows() {
    let plain = data::noise(12, 30 * BLOCK);
    for len in [1, 40, 4096] {
        let mut parts = members(&plain, BLOCK, 0);
        parts[3] = damaged(&parts[3], 2000, len, 3);
        let all = recover(&gzip(), &parts.concat());
        assert!(checked(&all) == [&plain[..3 * BLOCK], &plain[4 * BLOCK..]].concat(), "{len}");

        let file = relflate_engine::compress(&plain, Container::Gzip, Level::new(0).unwrap());
        let all = recover(&gzip(), &damaged(&file.unwrap(), 2000, len, 3));
        assert!(common_end(&all.output, &plain) >= plain.len() - 65_535, "{len}");
    }
}

#[test]
fn the_report_covers_the_damage() {
    let (mut rng, plain) = (Rng::new(13), data::mixed(13, 20 * BLOCK));
    let files = [
        members(&plain, 2 * BLOCK, 6).concat(),
        members(&plain, 2 * BLOCK, 0).concat(),
        flate2_compress(&plain, Container::Zlib, 0),
        in_blocks(&plain, Container::Zlib, BLOCK),
    ];
    for (file, container) in
        files.iter().zip([Container::Gzip, Container::Gzip, Container::Zlib, Container::Zlib])
    {
        for kind in 0..40 {
            let (at, len) = (rng.below(file.len() - 4096), [7, 512, 4096][kind % 3]);
            let broken = damaged(file, at, len, kind);
            let all = recover(&DecodeOptions::new(container), &broken);
            let (start, end) = (common_start(file, &broken) as u64, (at + len) as u64);
            let covers = |loss: &Loss| loss.earliest <= end && start <= loss.input.end;
            assert!(all.output == plain || all.losses.iter().any(covers), "{at}: {:?}", all.losses);
        }
    }
}

#[test]
fn a_distance_too_far_may_come_of_damage_in_an_earlier_block() {
    let listing = "gzip; dynamic; literal 'ab'; last; dynamic; literal 'c'; match 3 4";
    let mut file = Vec::new();
    relflate_conform::Assembler::new().assemble(listing.as_bytes(), &mut file).unwrap();
    assert_eq!(recover(&gzip(), &file).losses[0].earliest, 0);
}

#[test]
fn raw_deflate_that_ends_too_early_is_unchecked() {
    let file = [&flate2_compress(b"text", Container::Raw, 6)[..], b"more"].concat();
    assert_eq!(recover(&DecodeOptions::new(Container::Raw), &file).unchecked, [0..4]);
}

#[test]
fn zeros_are_told_in_full_after_a_member_and_at_the_end() {
    let member = flate2_compress(b"member", Container::Gzip, 6);
    let padded = [&member[..], &[0; 100_000]].concat();
    assert_eq!([&member, &padded].map(|file| recover(&gzip(), file).padding_len), [0, 100_000]);
    // The member's length ends with three zeros.
    let all = recover(&gzip(), &[&padded[..], &member].concat());
    assert_eq!(all.losses[0].zeros, Some(member.len() as u64 - 3..padded.len() as u64));
}

#[test]
fn flushed_lines_in_fixed_blocks_are_found() {
    let (plain, mut encoder) =
        (data::text(6, 6000), write::GzEncoder::new(Vec::new(), Level::DEFAULT));
    plain
        .chunks(30)
        .for_each(|line| encoder.write_all(line).and_then(|()| encoder.flush()).unwrap());
    let all = recover(&gzip(), &encoder.finish().unwrap()[300..]);
    assert!(all.output.len() > 5500 && common_end(&all.output, &plain) == all.output.len());
}

#[test]
fn noise_and_zeros_give_nothing() {
    for file in [data::noise(7, 3 << 20), vec![0; 1 << 20], b"\x1f\x8b\x08\x08".repeat(2000)] {
        let all = recover(&gzip(), &file);
        assert!(all.output.is_empty() && all.losses.len() == 1);
        assert_eq!(all.losses[0].input, 0..file.len() as u64);
    }
}

#[test]
fn the_output_limit_counts_across_losses() {
    let member = in_blocks(&data::text(8, 3 * BLOCK), Container::Gzip, BLOCK);
    let file = member[500..].repeat(5);
    let all = recover(&gzip().max_output(50_000), &file);
    assert!(
        all.is_limited && (49_700..=50_000).contains(&all.output.len()) && checked(&all).is_empty()
    );
}
