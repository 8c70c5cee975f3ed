//! Checks the encoder's tables against the token relation, exhaustively.

use alloc::vec::Vec;

use relflate_spec::backref::Reach;
use relflate_spec::block::{BlockFormat, Body, Profile, Token, Tokens};
use relflate_spec::deflate::{BlockHeader, BlockKind, Deflate, HeaderDraft, WINDOW};
use relflate_spec::{Cursor, Decide, Rng, coding::random_lengths};

use super::block::{BlockWriter, Kind};
use super::token::{MAX_MATCH, MIN_MATCH, Packed};
use crate::cpu::Cpu;

/// Writes `tokens` through the tables, and has the strict relation read them back.
fn assert_read_back(draft: Option<HeaderDraft>, tokens: &[Packed], cpu: Cpu) {
    let kind =
        draft.clone().map_or(BlockKind::Fixed, |draft| BlockKind::Dynamic(draft.finish().unwrap()));
    let (format, header) = (Deflate::new(Profile::Strict), BlockHeader { last: true, kind });
    let mut out = BlockWriter::new(cpu);
    out.coded(draft.map_or(Kind::Fixed, Kind::Dynamic), true, tokens).unwrap();

    let mut input = Cursor::from(out.bytes());
    assert_eq!(format.header().read(&mut input).as_ref(), Ok(&header));
    let (Body::Tokens(codings) | Body::FixedTokens(codings)) = format.body(&header) else {
        panic!()
    };
    let relation = Tokens::new(&format, codings);
    let token = relation.one(Reach::new(WINDOW).restarted(WINDOW, WINDOW.into()));
    for &expected in tokens {
        let (head, symbol, distance) = match token.read(&mut input).unwrap() {
            Token::Literal(byte) => (byte.into(), expected.distance_symbol(), 0),
            Token::Match { length, distance } => {
                assert_eq!(length.value as usize, expected.output_len());
                (Packed::head_of(length.value as usize), distance.symbol.into(), distance.value)
            }
            Token::End => panic!("the block ends early"),
        };
        assert_eq!(
            (head, symbol, distance),
            (expected.head(), expected.distance_symbol(), expected.distance())
        );
    }
    assert_eq!(token.read(&mut input), Ok(Token::End));
    assert!(input.remaining() < 8);
}

fn all_distances(length: usize) -> impl Iterator<Item = Packed> {
    (1..=WINDOW as usize).map(move |distance| Packed::matched(length, distance))
}

fn sampled_draft(seed: u64) -> HeaderDraft {
    let mut rng = Rng::new(seed);
    let (litlen, distance) = (random_lengths(&mut rng, 286, 15), random_lengths(&mut rng, 30, 15));
    HeaderDraft::for_lengths(&litlen, &distance).0
}

#[test]
fn every_pair_of_length_and_distance_comes_back_under_the_fixed_codings() {
    assert_eq!((MIN_MATCH..=MAX_MATCH).count() * WINDOW as usize, 256 * 32_768);
    for length in MIN_MATCH..=MAX_MATCH {
        assert_read_back(None, &all_distances(length).collect::<Vec<_>>(), Cpu::detect());
    }
}

#[test]
fn every_pair_and_every_literal_comes_back_under_sampled_codings() {
    for length in MIN_MATCH..=MAX_MATCH {
        let tokens: Vec<_> = (0..=255).map(Packed::literal).chain(all_distances(length)).collect();
        assert_read_back(Some(sampled_draft(length as u64)), &tokens, Cpu::PORTABLE);
    }
}
