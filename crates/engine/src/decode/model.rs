//! The compiled tables beside those of the model in `spec/coq`, entry for entry.

use alloc::{borrow::ToOwned, boxed::Box, format, string::String, vec::Vec};

use relflate_spec::Rng;
use relflate_spec::block::Codings;
use relflate_spec::coding::{Coding, random_lengths};
use relflate_spec::combinator::{Alphabet, Symbol};
use relflate_tests::oracle::{Oracle, assert_same_words, bit_string, block_codes, list, octets};

use super::derivation::{COPYINGS, compiled};
use super::folded::{FOLD_BITS, Folded, FoldedEntry};
use super::forecast::Copying;
use super::tables::{Alphabets, Entry, Tables};

fn shown(entry: Entry) -> String {
    let (base, total) = (entry.base(), entry.total_bits());
    match entry {
        Entry::LONG => "long".to_owned(),
        Entry::UNSETTLED => "unsettled".to_owned(),
        _ if entry.is_literal() => format!("literal,{base},{total}"),
        _ if entry.is_end() => format!("end,{total}"),
        _ => format!("range,{base},{},{}", entry.code_bits(), total - entry.code_bits()),
    }
}

fn shown_step((total, step): (u32, &FoldedEntry)) -> String {
    let literals = octets(&step.literals()[..step.literal_count()]);
    match (total, step.length()) {
        (0, _) => shown(step.entry()),
        (_, 0) => format!("folded,{total},{literals}"),
        (_, length) => {
            let (base, extra) =
                (step.distance(0), (step.distance(u64::MAX) - step.distance(0)).count_ones());
            format!("folded,{},{literals},{length},{base},{extra}", total - extra)
        }
    }
}

/// An alphabet that no format has: rows of every kind in any order, with holes and wide ranges.
fn odd_alphabet(rng: &mut Rng, size: u8) -> &'static Alphabet {
    let end = rng.below(size.into()) as u8;
    let row = |symbol| match rng.below(8) {
        _ if symbol == end => Symbol::END,
        0 => Symbol::RESERVED,
        1 | 2 => Symbol::literal(symbol),
        _ => {
            let (extra, base) =
                (rng.up_to(24) as u8 >> rng.below(3), rng.up_to(1 << 19) as u32 >> rng.below(16));
            Symbol::range(
                extra,
                base,
                base + (1_u32 << extra).saturating_sub(1 + u32::from(rng.one_in(6))),
            )
        }
    };
    Box::leak(Box::new(Alphabet::new(Vec::from_iter((0..size).map(row)).leak())))
}

fn odd_tables(seed: u64) -> Box<Tables> {
    let mut rng = Rng::new(seed);
    let (sizes, limit) = ([2 + rng.below(40), 2 + rng.below(20)], [6, 15, 32][rng.below(3)]);
    let [litlen, distance] =
        sizes.map(|size| Coding::from_lengths(random_lengths(&mut rng, size + 1, limit)).unwrap());
    let codings = Codings { litlen, distance };
    let [litlen, distance] = sizes.map(|size| odd_alphabet(&mut rng, size as u8));
    let mut tables = Box::new(Tables::new(
        codings,
        Alphabets { litlen, distance, window: 1 << (6 + rng.below(20)) },
    ));
    tables.compile();
    tables
}

#[test]
#[ignore = "needs the oracle"]
fn the_model_has_the_same_tables() {
    let (mut oracle, mut folded, mut rng) = (Oracle::start(), Folded::new(), Rng::new(0));
    let all = compiled().map(|(_, tables)| tables).chain((0..200).map(odd_tables));
    for (index, tables) in all.enumerate() {
        // The first ones have the shortest codewords, and so the most to fold.
        for shape in COPYINGS
            .map(Copying::shape)
            .into_iter()
            .skip(if index < 3 { 0 } else { index % 5 })
            .take(if index < 3 { 5 } else { 1 })
        {
            folded.compile(&tables, shape);
            let Tables { litlen, distance, codings, alphabets } = &*tables;
            // Every codeword, and what may lie in a gap, also goes through the search behind `LONG`.
            let codewords = codings
                .litlen
                .codewords()
                .chain(codings.distance.codewords())
                .map(|(_, word)| word.mirrored());
            let words =
                Vec::from_iter(codewords.chain([u32::MAX, rng.next_u64() as u32]).map(u64::from));
            let whole = |short, long| shown(if short == Entry::LONG { long } else { short });

            let mut ours =
                Vec::from_iter((0..1 << litlen.bits).map(|index| shown(litlen.get(index))));
            ours.extend(
                words.iter().map(|&word| whole(litlen.get(word), tables.long_litlen(word))),
            );
            ours.extend((0..1 << distance.bits).map(|index| shown(distance.get(index))));
            ours.extend(
                words.iter().map(|&word| whole(distance.get(word), tables.long_distance(word))),
            );
            ours.extend((0..1 << FOLD_BITS).map(folded.lookup()).map(shown_step));

            let codes =
                block_codes(codings, [alphabets.litlen, alphabets.distance], alphabets.window);
            let words =
                list(words.iter().map(|word| bit_string((0..32).map(|bit| word >> bit & 1 == 1))));
            let (longest, may_overlap) = (shape.longest, u8::from(shape.may_overlap));
            assert_same_words(
                &ours,
                &oracle.ask(&format!("tables {longest} {may_overlap} {codes} {words}")),
            );
        }
    }
}
