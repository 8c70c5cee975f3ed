//! The rules of Deflate, in the order and with the names of `spec/deflate.md`.
//!
//! Those for blocks and tokens take the format as an argument, so they serve any [`BlockFormat`].

use alloc::vec::Vec;

use super::header::{Codes, DynamicHeader, Fields, coding, in_symbol_order, within};
use super::reason::*;
use super::tables::*;
use super::{BlockHeader, BlockKind};
use crate::backref::Reach;
use crate::block::{Block, BlockFormat, Body, Codings, Data, Stream, Token, Tokens};
use crate::coding::RunList;
use crate::notation::*;
use crate::reason::{OUT_OF_RANGE, RESERVED_SYMBOL};

/// The history so far, and whether the last block or token has come.
type Progress = (Reach, bool);

relation! {
    #[unnamed]
    pub fn stream<F: BlockFormat>(format: F, history: Reach) -> Stream<F::Header> {
        let next = |&(history, _): &Progress| block(format, history);
        blocks <- chained((history, false), next, |&(_, bfinal)| bfinal);
        align <- padding();
        => Stream { blocks, padding: align }
    }

    #[unnamed]
    fn block<F: BlockFormat>(format: &F, history: Reach) -> Block<F::Header> means Progress {
        header <- format.header();
        let bfinal = format.is_last(header);
        match format.body(header) {
            Body::Raw(len) => {
                raw, history <- stored_bytes::<F>(len, history);
                => Block { header, data: Data::Raw(raw) } means (history, bfinal)
            }
            Body::Tokens(codings) | Body::FixedTokens(codings) => {
                all, history <- tokens(Tokens::new(format, codings), history);
                => Block { header, data: Data::Tokens(all) } means (history, bfinal)
            }
        }
    }

    #[section("RFC 1951 3.2.3")]
    pub(super) fn block_header() -> BlockHeader {
        bfinal: bit();
        { btype: lsb::<u8>(BTYPE_BITS); }
        match btype {
            0 => { kind <- stored_header(); => BlockHeader { last: bfinal, kind } }
            1 => BlockHeader { last: bfinal, kind: BlockKind::Fixed },
            DYNAMIC => { header <- DynamicHeader::keeping(dynamic_header());
                   => BlockHeader { last: bfinal, kind: BlockKind::Dynamic(header) } }
            _ => fail RESERVED_BLOCK_TYPE.with("found", btype),
        }
    }

    #[section("RFC 1951 3.2.4")]
    fn stored_header() -> BlockKind {
        padding: padding();
        len: le::<u16>();
        nlen: le::<u16>().exactly(!len, STORED_LENGTH_MISMATCH);
        => BlockKind::Stored { padding, len }
    }

    #[named(F::RAW)]
    pub fn stored_bytes<F: BlockFormat>(len: u32, history: Reach) -> Vec<u8> means Reach {
        let history = history.after(len.into())?;
        raw <- bytes(len as usize);
        => raw means history
    }

    #[unnamed]
    pub fn tokens(codes: Tokens, history: Reach) -> Vec<Token> means Reach {
        let next = |&(history, _): &Progress| token(codes, history);
        all, (history, _) <- chained((history, false), next, |&(_, end)| end);
        => all means history
    }

    #[named(codes.rule)]
    pub fn token(codes: &Tokens, history: Reach) -> Token means Progress {
        token <- symbols(codes);
        let history = token.resolved_on(history)?;
        => token means (history, matches!(token, Token::End))
    }

    #[unnamed]
    fn symbols(codes: &Tokens) -> Token {
        litlen: &codes.litlen = codes.litlen_of(it)?;
        match codes.litlen.kind(litlen) {
            SymbolKind::Literal => { let byte = litlen.value as u8; => Token::Literal(byte) }
            SymbolKind::End => Token::End,
            _ => {
                distance: &codes.distance;
                require codes.distance.kind(distance) == SymbolKind::Range
                    else RESERVED_SYMBOL.with("symbol", distance.symbol);
                => Token::Match { length: litlen, distance }
            }
        }
    }

    #[section("RFC 1951 3.2.7")]
    pub(super) fn dynamic_header() -> Fields means Codes {
        hlit: within(HLIT, TOO_MANY_LENGTH_CODES);
        hdist: within(HDIST, OUT_OF_RANGE);
        hclen: within(HCLEN, OUT_OF_RANGE) = clens.len();
        clens, clen <- clen_code(hclen);
        runs, codings <- code_lengths(&clen, hlit as usize, hdist as usize);
        => Fields { hlit, hdist, clens, runs } means Codes { clen, codings }
    }

    fn clen_code(hclen: u32) -> Vec<u8> means Coding {
        clens <- count(hclen as usize, lsb::<u8>(CLEN_BITS).named("clen"));
        let clen = coding(&in_symbol_order(clens), OVERSUBSCRIBED_CLEN_CODE)?;
        => clens means clen
    }

    fn code_lengths(clen: &Coding, hlit: usize, hdist: usize) -> Vec<Coded> means Codings {
        let append = |lengths: &mut RunList<MAX_LENGTHS, REPEAT_PREVIOUS>, &run: &Coded| {
            let (count, left) = (lengths.count_of(run), hlit + hdist - lengths.len());
            ensure(lengths.len() > 0 || run.symbol != REPEAT_PREVIOUS, || REPEAT_WITHOUT_PREVIOUS)?;
            ensure(count <= left, || REPEAT_OVERRUN.with("count", count).with("left", left))?;
            Ok(lengths.append(run))
        };
        let run = coded(clen, &CLEN).named("run");
        runs, lengths <- scan(RunList::new(), run, append, |lengths| lengths.len() == hlit + hdist);
        let (litlen_lengths, distance_lengths) = lengths.items().split_at(hlit);
        require litlen_lengths[END_OF_BLOCK] != 0 else MISSING_END_OF_BLOCK_CODE;
        let litlen = coding(litlen_lengths, OVERSUBSCRIBED_LITLEN_CODE)?;
        let distance = coding(distance_lengths, OVERSUBSCRIBED_DISTANCE_CODE)?;
        => runs means Codings { litlen, distance }
    }
}
