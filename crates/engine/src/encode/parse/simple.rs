//! The parsers that search for nothing.

use core::ops::Range;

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

pub(super) fn runs(text: Text<'_>, start: usize, tokens: &mut TokenList) -> usize {
    let frame = text.frame(start);
    let (Range { start: mut at, end }, mut count) = (frame.batch(start), 0);
    let out = tokens.spare(end - at);
    while at < end {
        let length = if at == 0 { 0 } else { frame.common(at, 1).min(frame.longest_at(at)) };
        out[count] = if length >= MIN_MATCH {
            Packed::matched(length, 1)
        } else {
            Packed::literal(frame.byte(at))
        };
        at += out[count].output_len();
        count += 1;
    }
    tokens.commit(count);
    frame.origin + at
}
