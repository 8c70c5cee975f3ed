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
    pub fn stream<F: BlockFormat>(format: F, h: Reach) -> Stream<F::Header> {
        blocks <- chained((h, false), |&(h, _): &Progress| block(format, h), |&(_, bfinal)| bfinal);
        align <- padding();
        => Stream { blocks, padding: align }
    }

    #[unnamed]
    fn block<F: BlockFormat>(format: &F, h: Reach) -> Block<F::Header> means Progress {
        header <- format.header();
        let bfinal = format.is_last(header);
        match format.body(header) {
            Body::Raw(len) => {
                raw, h <- stored_bytes::<F>(len, h);
                => Block { header, data: Data::Raw(raw) } means (h, bfinal)
            }
            Body::Tokens(codings) | Body::FixedTokens(codings) => {
                all, h <- tokens(Tokens::new(format, codings), h);
                => Block { header, data: Data::Tokens(all) } means (h, bfinal)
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
    pub fn stored_bytes<F: BlockFormat>(len: u32, h: Reach) -> Vec<u8> means Reach {
        let h = h.after(len.into())?;
        raw <- bytes(len as usize);
        => raw means h
    }

    #[unnamed]
    pub fn tokens(codes: Tokens, h: Reach) -> Vec<Token> means Reach {
        all, (h, _) <- chained((h, false), |&(h, _): &Progress| token(codes, h), |&(_, end)| end);
        => all means h
    }

    #[named(codes.rule)]
    pub fn token(codes: &Tokens, h: Reach) -> Token means Progress {
        token <- symbols(codes);
        let h = token.resolved_on(h)?;
        => token means (h, matches!(token, Token::End))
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

    fn clen_code(n: u32) -> Vec<u8> means Coding {
        clens <- count(n as usize, lsb::<u8>(CLEN_BITS).named("clen"));
        let c = coding(&in_symbol_order(clens), OVERSUBSCRIBED_CLEN_CODE)?;
        => clens means c
    }

    fn code_lengths(c: &Coding, m: usize, n: usize) -> Vec<Coded> means Codings {
        let append = |l: &mut RunList<MAX_LENGTHS, REPEAT_PREVIOUS>, &run: &Coded| {
            let (k, left) = (l.count_of(run), m + n - l.len());
            ensure(l.len() > 0 || run.symbol != REPEAT_PREVIOUS, || REPEAT_WITHOUT_PREVIOUS)?;
            ensure(k <= left, || REPEAT_OVERRUN.with("count", k).with("left", left))?;
            Ok(l.append(run))
        };
        let run = coded(c, &CLEN).named("run");
        runs, l <- scan(RunList::new(), run, append, |l| l.len() == m + n);
        let (a, b) = l.items().split_at(m);
        require a[END_OF_BLOCK] != 0 else MISSING_END_OF_BLOCK_CODE;
        let litlen = coding(a, OVERSUBSCRIBED_LITLEN_CODE)?;
        let distance = coding(b, OVERSUBSCRIBED_DISTANCE_CODE)?;
        => runs means Codings { litlen, distance }
    }
}
