//! Checks every entry of the compiled tables against the token relation.

use alloc::{boxed::Box, vec::Vec};

use relflate_spec::backref::Reach;
use relflate_spec::block::{BlockFormat, Body, Codings, Profile, Token, Tokens};
use relflate_spec::coding::Coding;
use relflate_spec::combinator::{Coded, CodedSymbol, SymbolKind, coded};
use relflate_spec::deflate::{Deflate, fixed_codings};
use relflate_spec::{Cursor, Decide, Relation, Rng};

use super::folded::{FOLD_BITS, Folded};
use super::forecast::Copying;
use super::tables::{Alphabets, Entry, Tables};

pub(super) const COPYINGS: [Copying; 6] = {
    use Copying::*;
    [None, FourBytes, EightBytes, Chunk, TwoChunks, ThreeChunks]
};

/// The fixed codings and sampled ones, incomplete ones among them, under both profiles.
pub(super) fn compiled() -> impl Iterator<Item = (Deflate, Box<Tables>)> {
    let format = Deflate::new(Profile::Strict);
    let headers = (0..).filter_map(move |seed| format.header().sample(&mut Rng::new(seed)));
    let sampled = headers.filter_map(move |(header, _)| match format.body(&header) {
        Body::Tokens(codings) => Some(codings.clone()),
        _ => None,
    });
    // Samples rarely have codewords short enough for steps of several tokens.
    let coding = |lengths: &[u8]| Coding::from_lengths(lengths).unwrap();
    let (skewed, distance) =
        ([2, 3, 4, 5, 6, 7, 8, 9, 13], coding(&[3, 0, 3, 0, 2, 3, 3, 0, 0, 0, 0, 0, 2]));
    let with_lengths =
        [&skewed[..], &[0; 248], &[3, 0, 4, 0, 0, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 4, 4]].concat();
    let short = [&skewed[..], &with_lengths]
        .map(|litlen| Codings { litlen: coding(litlen), distance: distance.clone() });
    let codings: Vec<_> =
        [fixed_codings().clone()].into_iter().chain(short).chain(sampled.take(40)).collect();
    [Profile::Strict, Profile::Compat].into_iter().flat_map(move |profile| {
        let format = Deflate::new(profile);
        let (litlen, distance) = (format.litlen_alphabet(), format.distance_alphabet());
        codings.clone().into_iter().map(move |codings| {
            let mut tables = Box::new(Tables::new(
                codings,
                Alphabets { litlen, distance, window: format.window() },
            ));
            tables.compile();
            (format, tables)
        })
    })
}

/// The value that starts `bits`, and how many of them it takes.
fn read<R: Decide>(relation: &R, bits: u64) -> Option<(R::Value, u32)> {
    let bytes = bits.to_le_bytes();
    let mut input = Cursor::from(&bytes);
    Some((relation.read(&mut input).ok()?, input.position() as u32))
}

/// Each index of `width` bits, followed by zeros, by ones and by noise.
fn continued(width: u32) -> impl Iterator<Item = u64> {
    let mut rng = Rng::new(0);
    (0..1 << width)
        .flat_map(move |index| [0, u64::MAX, rng.next_u64()].map(|rest| index | rest << width))
}

fn assert_entry(
    entry: Entry,
    relation: &CodedSymbol,
    row_of: impl Fn(Coded) -> (SymbolKind, bool),
    bits: u64,
) {
    let Some((symbol, taken)) = read(relation, bits) else {
        return assert_eq!(entry, Entry::UNSETTLED, "{bits:#x} is a violation");
    };
    match row_of(symbol) {
        (_, true) => {
            return assert_eq!(entry, Entry::UNSETTLED, "{bits:#x} is in a range with a hole");
        }
        (SymbolKind::Literal, _) => {
            assert!(entry.is_literal() && entry.base() == symbol.value as usize)
        }
        (SymbolKind::End, _) => assert!(entry.is_end()),
        _ => assert!(
            !entry.is_special()
                && !entry.is_literal()
                && entry.value(bits) == symbol.value as usize
        ),
    }
    assert_eq!(entry.total_bits(), taken);
}

#[test]
fn every_codeword_and_gap_has_the_entry_that_the_relation_gives() {
    for (_, tables) in compiled() {
        let Alphabets { litlen, distance, .. } = tables.alphabets;
        for (is_litlen, coding, alphabet) in
            [(true, &tables.codings.litlen, litlen), (false, &tables.codings.distance, distance)]
        {
            let relation = coded(coding, alphabet);
            let row_of = |coded: Coded| {
                let row = alphabet.symbol(coded.symbol.into());
                (row.kind(), row.has_hole())
            };
            for bits in continued(coding.max_length()) {
                let entry = match (is_litlen, tables.litlen.get(bits), tables.distance.get(bits)) {
                    (true, Entry::LONG, _) => tables.long_litlen(bits),
                    (false, _, Entry::LONG) => tables.long_distance(bits),
                    (true, entry, _) | (false, _, entry) => entry,
                };
                assert_entry(entry, &relation, row_of, bits);
            }
        }
    }
}

#[test]
fn every_folded_step_is_the_tokens_that_the_relation_gives() {
    let mut folded = Box::new(Folded::new());
    let mut shapes = [[0; 2]; 5];
    let all_shapes = |(format, tables): (_, Box<Tables>)| {
        COPYINGS.map(|copying| (format, tables.clone(), copying.shape()))
    };
    for (format, tables, shape) in compiled().flat_map(all_shapes) {
        folded.compile(&tables, shape);
        let tokens = Tokens::new(&format, &tables.codings);
        let token = tokens.one(Reach::new(0).restarted(format.window(), u64::MAX));
        for bits in continued(FOLD_BITS) {
            let (total, step) = folded.lookup()(bits);
            if total == 0 {
                let whole =
                    |entry| if entry == Entry::LONG { tables.long_litlen(bits) } else { entry };
                assert_eq!(whole(step.entry()), whole(tables.litlen.get(bits)));
                continue;
            }
            let mut taken = 0;
            let mut next =
                || read(&token, bits >> taken).map(|(token, more)| (taken += more, token).1);
            for &byte in &step.literals()[..step.literal_count()] {
                assert_eq!(next(), Some(Token::Literal(byte)));
            }
            if step.length() > 0 {
                let Some(Token::Match { length, distance }) = next() else {
                    panic!("{bits:#x} is no match")
                };
                assert_eq!(
                    (length.value as usize, distance.value as usize),
                    (step.length(), step.distance(bits))
                );
                assert!(step.length() <= shape.longest.into());
                assert!(shape.may_overlap || step.length() <= step.distance(bits));
            }
            assert_eq!(total, taken);
            shapes[step.literal_count()][usize::from(step.length() > 0)] += 1;
        }
    }
    assert!(
        [shapes[0][1], shapes[1][0], shapes[1][1], shapes[2][0], shapes[4][0]]
            .iter()
            .all(|&count| count > 0)
    );
}
