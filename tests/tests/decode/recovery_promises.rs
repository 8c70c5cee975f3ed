//! What `Recovery` promises however many damages there are: it drops no member that is intact, counts
//! only our own members as checked, and does work in proportion to the input.

use std::ops::Range;

use relflate_engine::{Container, DecodeOptions};
use relflate_spec::Rng;
use relflate_tests::data::{self, first_missing, in_blocks};
use relflate_tests::decoding::{Recovered, recover};
use relflate_tests::peers::flate2_compress;

/// A flush, and a dynamic header whose block reads all later copies of this as literals.
const FALSE_START: &[u8] =
    b"\0\0\0\xff\xff\x04\x80\x03\x60\x1b\0\0\xc0\x3a\xdb\xb6\x6d\xdb\xb6\x6d\
    \xdb\xb6\x6d\xdb\xb6\x6d\xdb\xb6\x6d\xeb\xff\x17\xc7\x41\x07";

const HEADER: &[u8] = b"\x1f\x8b\x08\0\0\0\0\0\0\x03";

/// Those of a member and of its first stored block.
const HEADERS_BYTES: usize = HEADER.len() + 5;

fn gzip(plain: &[u8], level: u32) -> Vec<u8> {
    flate2_compress(plain, Container::Gzip, level)
}

fn recovered(file: &[u8]) -> Recovered {
    recover(&DecodeOptions::new(Container::Gzip), file)
}

/// Small gzip files, each followed by so many zeros.
fn archive(seed: u64, count: u64, zeros: usize) -> Vec<Vec<u8>> {
    let file = |index| [gzip(&data::text(seed + index, 3000), 6), vec![0; zeros]].concat();
    (0..count).map(file).collect()
}

/// A member of any kind, and its content.
fn member(rng: &mut Rng) -> (Vec<u8>, Vec<u8>) {
    let (seed, most) = (rng.up_to(1 << 40), [60, 3000, 3000, 20_000, 150_000][rng.below(5)]);
    let len = 8 + rng.below(most);
    let (plain, level) = match rng.below(8) {
        0 | 1 => (data::noise(seed, len), 0),
        2 => (data::mixed(seed, len), 6),
        3 => (archive(seed, 1 + len as u64 / 2000, 300 * rng.below(2)).concat(), 0),
        4 => (gzip(&data::mixed(seed, len), 6 * rng.below(2) as u32), 0),
        5 => {
            let plain = data::text(seed, len);
            return (in_blocks(&plain, Container::Gzip, 2000), plain);
        }
        _ => (data::text(seed, len), 6),
    };
    (gzip(&plain, level), plain)
}

/// Damages `file` before the byte `end`, and returns the bytes that are hit.
fn damage(file: &mut Vec<u8>, at: usize, end: usize, rng: &mut Rng) -> Range<usize> {
    let most = [1, 40, 4096, 40_000][rng.below(4)];
    let len = 1 + rng.below(most);
    let mut hit = at..end.min(at + len);
    match rng.below(6) {
        0 => file[hit.clone()].fill(0),
        1 => file[hit.clone()].copy_from_slice(&data::noise(at as u64, hit.len())),
        // Without just these, the file in a stored member would be ours by any test.
        2 if hit.len() != HEADERS_BYTES => drop(file.drain(hit.clone())),
        3 => {
            file.splice(at..at, data::noise(at as u64, len));
            hit.end = at;
        }
        _ => {
            file[at] ^= 1 << rng.below(8);
            hit.end = at + 1;
        }
    }
    hit
}

/// The output that is not reported as unchecked.
fn checked(all: &Recovered) -> Vec<u8> {
    let mut rest = all.output.clone();
    all.unchecked.iter().rev().for_each(|it| drop(rest.drain(it.start as usize..it.end as usize)));
    rest
}

/// Whether `output` is the contents of some of these members.
fn is_made_of(output: &[u8], members: &[(Vec<u8>, Vec<u8>)]) -> bool {
    let [(_, first), others @ ..] = members else { return output.is_empty() };
    output.strip_prefix(&first[..]).is_some_and(|rest| is_made_of(rest, others))
        || is_made_of(output, others)
}

#[track_caller]
fn assert_linear(all: &Recovered, file: &[u8]) {
    assert!(all.work < (10 << 20) + 40 * file.len() as u64, "{} for {}", all.work, file.len());
}

fn try_random_damages(seeds: Range<u64>) {
    let mut rng = Rng::new(seeds.start / 1000 * 1000);
    let pool = Vec::from_iter((0..150).map(|_| member(&mut rng)));
    for seed in seeds {
        let rng = &mut Rng::new(seed);
        let members = &pool[rng.below(pool.len() - 12)..][..2 + rng.below(11)];
        let mut file = Vec::from_iter(members.iter().flat_map(|(bytes, _)| bytes.iter().copied()));
        let places = Vec::from_iter(members.iter().scan(0, |start, (bytes, _)| {
            Some(std::mem::replace(start, *start + bytes.len())..*start)
        }));
        // Small members are hit as often as large ones, and headers more often than their share.
        let mut starts = Vec::from_iter((0..2 + rng.below(4)).map(|_| {
            let place = &places[rng.below(places.len())];
            let reach = if rng.below(3) == 0 { 20 } else { place.len() };
            place.start + rng.below(reach)
        }));
        starts.sort();
        starts.dedup();
        let mut hits = Vec::new();
        if rng.below(4) == 0 {
            hits.extend(starts.pop().map(|cut| cut..usize::MAX));
            file.truncate(hits[0].start);
        }
        for &at in starts.iter().rev() {
            let end = hits.last().map_or(file.len(), |later| later.start);
            hits.push(damage(&mut file, at, end, rng));
        }
        let all = recovered(&file);

        let is_intact = |place: &Range<usize>| {
            hits.iter().all(|hit| hit.end <= place.start || place.end <= hit.start)
        };
        let intact = members.iter().zip(&places).filter(|(_, place)| is_intact(place));
        let intact = Vec::from_iter(intact.map(|((_, plain), _)| plain.clone()));
        let context = format!("seed {seed}: {hits:?} in {places:?}");
        assert_eq!(first_missing(&all.output, &intact), None, "{context}");

        assert!(is_made_of(&checked(&all), members), "{context}");
        assert_linear(&all, &file);
    }
}

#[test]
fn the_promises_hold_under_random_sets_of_damages() {
    try_random_damages(0..1000);
    // In these, noise ends at a true header, or passes for a stored block that does.
    for seed in [22_770, 37_624, 50_433, 54_054, 72_860] {
        try_random_damages(seed..seed + 1);
    }
}

#[test]
fn members_between_two_damages_are_kept_before_a_stored_block() {
    let mut plain = Vec::from_iter((0..40).map(|seed| data::text(seed, 4000)));
    plain[38] = data::noise(1, 3000);
    let mut members = Vec::from_iter(plain.iter().map(|plain| gzip(plain, 6)));
    for index in [37, 2] {
        members[index][700] ^= 0x10;
        plain.remove(index);
    }
    assert_eq!(first_missing(&recovered(&members.concat()).output, &plain), None);
}

#[test]
fn a_long_member_is_kept_after_a_stored_block_that_lacks_bytes() {
    let (stored, plain) = (gzip(&data::noise(1, 5000), 0), data::text(2, 500_000));
    let file = [&stored[..1000], &stored[3000..], &gzip(&plain, 6)].concat();
    assert!(checked(&recovered(&file)) == plain);
}

#[test]
fn a_file_that_is_cut_after_a_nested_member_has_nothing_checked() {
    let (files, zeros) = (archive(1, 6, 200), 200);
    let (plain, lost) = (files.concat(), 512);
    let file = gzip(&plain, 0);
    let data_start = file.windows(20).position(|bytes| plain.starts_with(bytes)).unwrap();
    for (count, kept_zeros) in [(2, 20), (3, 0), (4, 20), (4, zeros), (5, 0)] {
        let len = files[..count].concat().len() - zeros + kept_zeros;
        let mut cut = file[..data_start + len].to_vec();
        let all = recovered(&cut);
        assert!(all.output.starts_with(&plain[..len]) && checked(&all).is_empty());
        assert!(all.output.len() == len, "an archive that is just cut");
        cut[..lost].fill(0);
        assert!(checked(&recovered(&cut)).is_empty(), "{count}, {kept_zeros}");
    }
}

#[test]
fn a_flipped_bit_among_stored_files_brings_none_of_their_text() {
    let mut plain = [b"name".to_vec(), archive(1, 6, 0).concat()].concat();
    let mut file = gzip(&plain, 0);
    let at = file.windows(4).position(|bytes| bytes == b"name").unwrap();
    (file[at], plain[0]) = (b'g', b'g');
    assert!(recovered(&file).output == plain);
}

#[test]
fn false_starts_take_linear_work_and_hide_no_good_member() {
    let (plain, small) = (data::text(1, 50_000), b"<small>".to_vec());
    let false_member = [HEADER, FALSE_START].concat();
    let after_a_good_one = [gzip(&small, 6), false_member.clone()].concat();
    let stored = [HEADER, b"\0\xff\xff\0\0"].concat();
    for unit in [FALSE_START, &false_member, &after_a_good_one, &stored] {
        let count = 150_000 / unit.len();
        let file = [HEADER, &unit.repeat(count), &gzip(&plain, 6)].concat();
        let all = recovered(&file);
        assert_linear(&all, &file);
        let smalls = if unit == after_a_good_one { count } else { 0 };
        let pieces = [vec![small.clone(); smalls], vec![plain.clone()]].concat();
        assert_eq!(first_missing(&all.output, &pieces), None);
    }
}
