//! Other media than plain bits: translations, range coders and transforms. And sums as bytes go by.

use std::cell::Cell;
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufReader, Read};

use relflate_spec::format::*;
use relflate_spec::laws::LawKit;
use relflate_spec::reason::{BAD_RANGE_CODE, OUT_OF_RANGE, OUTPUT_NOT_KEPT, WRONG_MEDIUM};
use relflate_spec::{Reader, Rule};

use crate::support::lawful;

const BAD: Reason = Reason::new("bad", "it is bad");

fn singly(bytes: &[u8]) -> Reader<BufReader<impl Read + '_>> {
    Reader::new(BufReader::with_capacity(1, bytes), BitOrder::LsbFirst)
}

fn whole<P: Producer>(rules: P) -> WholeFile<P> {
    WholeFile::new(rules, BitOrder::LsbFirst)
}

relation! {
    /// As in H.264: after two zeros, a 3 comes before any byte up to 3.
    #[unnamed]
    fn escaped(after_zeros: bool) -> u8 {
        first <- byte() = if after_zeros && value <= 3 { 3 } else { value };
        if after_zeros && first <= 3 {
            require first == 3 else BAD;
            value <- byte();
            require value <= 3 else BAD;
        } else {
            let value = first;
        }
        => value
    }

    /// A byte in the context of the one before it, and then a few even bits.
    yield fn symbol(left: u32) -> (u32, u32, u32, u32) means u32 {
        let context = usize::from(output.back(1).unwrap_or(0) & 3);
        value: decide bit_tree(256 * context, 8);
        even: decide direct_bits(11);
        alike: decide adaptive_bits(10, |_, _| 0);
        guessed: decide predicted_tree(0, 5, value);
        yield run(value as u8, 1 + even % 2000);
        => (value, even, alike, guessed) means left - 1
    }

    fn hash_of<R: Lawful>(content: R) -> R::Value means u64 {
        value, hasher <- hashed(content, DefaultHasher::new());
        => value means hasher.finish()
    }

    yield fn with_rest() -> ((Vec<(u32, u32, u32, u32)>, u32), Vec<u8>) {
        coded <- yield symbols(20, 1024);
        rest <- yield rest_literals();
        => (coded, rest)
    }

    yield fn stray() -> u8 {
        plain: byte();
        => plain
    }
}

fn unescaped<R: Lawful>(content: R) -> impl Lawful<Value = R::Value> {
    translated(|earlier| escaped(earlier.ends_with(&[0, 0])), content)
}

fn symbols(
    count: u32,
    contexts: usize,
) -> RangeCoded<impl Producer<Value = Vec<(u32, u32, u32, u32)>, Meaning = u32>> {
    many_with(count, symbol).counted(|&left| left).range_coded(Model::new(contexts))
}

#[test]
fn a_translated_region_is_lawful() {
    lawful(unescaped((be::<u32>(), leb128::<u32>(), lsb::<u8>(3), padding())));
    lawful(unescaped(until(byte(), |&byte| byte > 200)));
    assert!(unescaped(lsb::<u8>(2)).emit(&1).is_err());
}

#[test]
fn what_is_in_a_translated_region_has_its_place_in_the_file() {
    let content = || unescaped((bytes(300), byte().exactly(7, BAD).named("seven")));
    let mut file = content().emit_bytes(&(vec![0; 300], ()), BitOrder::LsbFirst).unwrap();
    let last = 8 * (file.len() as u64 - 1);
    assert_eq!(file.len(), 301 + 298);
    let spans = content().trace(&file).1;
    assert_eq!(
        (spans.len(), spans[0].rule, spans[0].bits.clone()),
        (1, Rule::from("seven"), last..last + 8)
    );
    assert_eq!(singly(&file).read(&content()).unwrap().0.len(), 300);
    *file.last_mut().unwrap() = 8;
    assert_eq!(content().decide_all(&file).unwrap_err().bit(), last);
}

#[test]
fn sums_and_translations_read_each_byte_a_few_times_however_it_comes() {
    let (reads, data) =
        (Cell::new(0), Vec::from_iter((0..4000).map(|index| (index % 200 + 4) as u8)));
    let content = || {
        count(
            4000,
            byte().guard(|_| {
                reads.update(|reads| reads + 1);
                Ok(())
            }),
        )
    };
    let sum = |bytes: &[u8]| bytes.iter().fold(0, |sum, byte| sum ^ byte);
    let file = [&data[..], &[sum(&data)]].concat();
    let summed = checksummed(content(), |_, bytes| Some(byte().exactly(sum(bytes), BAD)));
    assert_eq!(singly(&file).read(&summed).unwrap(), data);
    assert_eq!(singly(&file).read(&unescaped(content())).unwrap(), data);
    let mut expected = DefaultHasher::new();
    expected.write(&data);
    assert_eq!(singly(&file).read(&with_meaning(hash_of(content()))).unwrap().1, expected.finish());
    assert!(reads.get() <= 3 * 2 * 4000, "{}", reads.get());
}

#[test]
fn a_range_coder_keeps_the_laws() {
    LawKit::new().samples(40).check_format(&whole(symbols(30, 1024)).into()).unwrap();
    LawKit::new()
        .samples(4)
        .size(5000)
        .check_format(&whole(symbols(900, 1024).flushed()).into())
        .unwrap();
}

#[test]
fn any_bytes_are_written_back_from_their_decisions() {
    let (rules, mut rng) = (whole(with_rest()), Rng::new(1));
    let mut valid = 0;
    for _ in 0..500 {
        // Long runs of 255 make the encoder carry far.
        let byte = |_| if rng.one_in(3) { 0xff } else { rng.next_u64() as u8 };
        let file = Vec::from_iter([0, 7].into_iter().chain((0..150).map(byte)));
        if let Ok(tree) = rules.decide_all(&file) {
            assert_eq!(rules.emit_bytes(&tree).unwrap(), file);
            valid += 1;
        }
    }
    assert!(valid > 490);
}

#[test]
fn a_range_coder_names_what_it_refuses() {
    let reason = |file: &[u8]| {
        whole(symbols(0, 1).flushed())
            .decide_all(file)
            .map_err(|fault| (fault.reason(), fault.bit()))
    };
    assert_eq!(reason(&[0; 5]), Ok(vec![]));
    assert_eq!(reason(&[1, 0, 0, 0, 0]), Err((BAD_RANGE_CODE, 0)));
    assert_eq!(reason(&[0, 255, 255, 255, 255]), Err((BAD_RANGE_CODE, 0)));
    assert_eq!(reason(&[0, 0, 0, 0, 1]), Err((BAD_RANGE_CODE, 8)));
    assert_eq!(
        whole(symbols(1, 100)).decide_all(&[0, 200, 0, 0, 0, 0, 0, 0, 0]).unwrap_err().reason(),
        OUT_OF_RANGE
    );
    let plain_inside = whole(stray().range_coded(Model::new(1)));
    assert_eq!(plain_inside.decide_all(&[0; 6]).unwrap_err().reason(), WRONG_MEDIUM);
    assert_eq!(plain_inside.emit_bytes(&(1, 0)).unwrap_err().reason(), WRONG_MEDIUM);
    assert_eq!(whole(symbol(1)).decide_all(&[0; 9]).unwrap_err().reason(), WRONG_MEDIUM);
    assert_eq!(
        symbols(1, 1024).syntax().decide_all(&[0; 9]).unwrap_err().reason(),
        OUTPUT_NOT_KEPT
    );
}

/// Each pair of bytes is a count and a byte.
#[derive(Clone)]
struct Runs;

impl Transform for Runs {
    fn apply(&mut self, input: &[u8], output: &mut Vec<u8>) -> usize {
        let Some(&[count, byte]) = input.first_chunk() else { return 0 };
        output.resize(output.len() + 50 * usize::from(count), byte);
        2
    }
}

#[test]
fn a_transform_keeps_the_drivers_law() {
    let rules = || whole(rest_literals().transformed(Some(Runs)));
    assert_eq!(rules().resolve(b"\x01a\0bc").output, [&[b'a'; 50][..], b"c"].concat());
    LawKit::new().samples(30).check_format(&rules().into()).unwrap();
}

#[test]
fn prefix_tables_agree_with_their_codings() {
    let (mut tables, mut codings) = (PrefixTables::default(), Vec::new());
    for longest in [1, 9, 10, 15, 16, 24] {
        let complete = Vec::from_iter((1..=longest).chain([longest]));
        codings.extend(
            [&complete[..], &complete[1..]].map(|lengths| Coding::from_lengths(lengths).unwrap()),
        );
    }
    codings.iter().for_each(|coding| tables.push(coding));
    let mut rng = Rng::new(1);
    for (index, coding) in codings.iter().enumerate() {
        LawKit::new().samples(20).check(&tables.code(index)).unwrap();
        for _ in 0..200 {
            let bytes = (!rng.up_to(u32::MAX.into()) as u32).reverse_bits().to_le_bytes();
            let found = tables
                .code(index)
                .decide(&bytes)
                .finish()
                .map(|(symbol, rest)| (symbol.into(), rest.position()));
            assert_eq!(
                found,
                prefix_code(coding)
                    .decide(&bytes)
                    .finish()
                    .map(|(symbol, rest)| (symbol, rest.position()))
            );
        }
    }
}
