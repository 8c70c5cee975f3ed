//! The parsers that search for nothing.

use super::Text;
use crate::encode::token::{MIN_MATCH, Packed, TokenList};

/// How many bytes one call takes.
const STRIDE: usize = 8192;

pub(super) fn literals(text: Text<'_>, at: usize, tokens: &mut TokenList) -> usize {
    let bytes = &text.bytes()[at..text.len().min(at + STRIDE)];
    for (token, &byte) in tokens.spare(bytes.len()).iter_mut().zip(bytes) {
        *token = Packed::literal(byte);
    }
    tokens.commit(bytes.len());
    at + bytes.len()
}

pub(super) fn runs(text: Text<'_>, mut at: usize, tokens: &mut TokenList) -> usize {
    let (end, mut count) = (text.len().min(at + STRIDE), 0);
    let out = tokens.spare(end - at);
    while at < end {
        let length = if at == 0 { 0 } else { text.common(at, at - 1, 0).min(text.longest_at(at)) };
        out[count] = if length >= MIN_MATCH {
            Packed::matched(length, 1)
        } else {
            Packed::literal(text.byte(at))
        };
        at += out[count].output_len();
        count += 1;
    }
    tokens.commit(count);
    at
}

pub(super) fn first_literal(text: Text<'_>, tokens: &mut TokenList) -> usize {
    tokens.spare(1)[0] = Packed::literal(text.byte(0));
    tokens.commit(1);
    1
}
