//! The shortcuts of the fast reading, at each of their edges.

use relflate_engine::Format;
use relflate_spec::format::*;
use relflate_tests::data;

/// The reading with a tree takes no shortcut.
fn assert_readings_agree<P>(rules: fn() -> P, packing: BitOrder, file: &[u8]) -> Vec<u8>
where
    P: Producer + Send + Sync + 'static,
{
    let careful = WholeFile::new(rules(), packing).resolve(file);
    let fast =
        Format::new("test", packing, move |_| rules()).decompress(file, &Settings::default());
    assert_eq!(fast, careful.tree.map(|_| careful.output.clone()), "{file:?}");
    careful.output
}

relation! {
    /// From 16 to 105 bits, so that one word of input holds some items and not others.
    yield fn wide() -> (u32, u64, u64, u64) {
        width: lsb::<u32>(5);
        first: lsb::<u64>(width);
        second: lsb::<u64>(width / 2 * 2);
        third: lsb::<u64>(11 + width / 2 * 2);
        yield run((first ^ second ^ third ^ third >> 11) as u8, 1);
        => (width, first, second, third)
    }

    yield fn literals_and_match() -> (u16, Vec<u8>, u16, u16) {
        count: le::<u16>();
        bytes <- yield literals(count.into());
        length: le::<u16>();
        distance: le::<u16>();
        yield BackRef { length: length.into(), distance: distance.into() };
        => (count, bytes, length, distance)
    }
}

#[test]
fn items_wider_than_a_word_are_read_up_to_the_last_bit() {
    for packing in [BitOrder::LsbFirst, BitOrder::MsbFirst] {
        let valid = (0..600).filter(|&len| {
            let file = data::noise(len as u64, len);
            assert!(assert_readings_agree(|| many(wide()), packing, &file).len() >= len / 14);
            WholeFile::new(many(wide()), packing).decide_all(&file).is_ok()
        });
        assert!(valid.count() > 3);
    }
}

#[test]
fn runs_and_matches_of_every_kind_come_out_whole() {
    let lengths = || (1..70).chain([127, 128, 129, 511, 512, 513, 600]);
    for distance in (1..40).chain([64, 100]) {
        let (mut file, mut expected) = (Vec::new(), Vec::new());
        for (count, length) in
            [100, 0].into_iter().chain(lengths()).zip(lengths().cycle().skip(distance))
        {
            let bytes = data::noise(length as u64, count);
            let [count, length_field, distance_field] =
                [count, length, distance].map(|number| (number as u16).to_le_bytes());
            file.extend([&count, &bytes[..], &length_field, &distance_field].concat());
            expected.extend(bytes);
            (0..length).for_each(|_| expected.push(expected[expected.len() - distance]));
        }
        let rules = || many(literals_and_match());
        assert!(assert_readings_agree(rules, BitOrder::LsbFirst, &file) == expected);
    }
}

#[test]
fn long_backward_streams_give_their_symbols_or_a_violation() {
    // Symbol n has n ones and then a zero, so some pairs fit in one look-up and some do not.
    let codewords = (0..11).map(|ones| (ones as u8, (2 << ones) - 2, ones + 1));
    let code = explicit_code(codewords.chain([(11, 0x7ff, 11)])).unwrap();
    for (counts, kinds) in
        [([9, 10, 11], 12), ([3000, 3001, 2999], 6), ([9000, 7, 0], 3), ([4000; 3], 12)]
    {
        let streams = backward_streams(le::<u16>(), counts, &code);
        let symbols = counts.map(|count| {
            let skewed = |byte: u8| if byte > 250 { 11 } else { byte % kinds };
            Vec::from_iter(data::noise(count as u64, count).into_iter().map(skewed))
        });
        let file = streams.emit_bytes(&symbols, BitOrder::LsbFirst).unwrap();
        assert_eq!(streams.decide_all(&file).unwrap(), symbols);
        let mut refused = 0;
        for at in (0..file.len()).step_by(file.len() / 40 + 1) {
            let mut damaged = file.clone();
            damaged[at] ^= 1 << (at % 8);
            match streams.decide_all(&damaged) {
                Ok(other) => {
                    assert!(streams.emit_bytes(&other, BitOrder::LsbFirst).unwrap() == damaged)
                }
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 0);
    }
}
