//! Hints for the author of an encoder: the two orders that are easy to get wrong.

use relflate_engine::spec::coding::Coding;
use relflate_engine::spec::container::FileFormat;
use relflate_engine::spec::deflate::CLEN_ORDER;
use relflate_engine::spec::{BitOrder, Cursor, Decide, Decision, Violation};

const BIT_ORDER_HINT: &str = "the codewords seem to be written with their bits reversed; \
    unlike all other fields, a codeword goes most significant bit first (RFC 1951 3.1.1)";

/// The search for a header gives up after so many codewords.
const MAX_STEPS: usize = 20_000;

/// For a field that holds the right number with its bytes reversed.
pub fn byte_order(violation: &Violation) -> Option<String> {
    let (found, expected) = (violation.fact("found")?, violation.fact("expected")?);
    let is_reversed = |bytes: u32| {
        expected.checked_shr(8 * bytes).unwrap_or(0) == 0
            && expected.swap_bytes() >> (64 - 8 * bytes) == found
    };
    let hint = "the value is right, but its bytes are in the wrong order";
    (found != expected && [4, 8].into_iter().any(is_reversed)).then(|| hint.to_owned())
}

/// For a faulty Deflate file that starts with `head`, if its first block makes sense with each codeword reversed.
pub fn bit_order(format: &FileFormat, head: &[u8]) -> Option<String> {
    let Decision::Yes(_, mut bits) = format.header().decide(head) else { return None };
    let is_reversed = match field(&mut bits, 3)? >> 1 {
        1 => is_fixed_text(bits, BitOrder::LsbFirst) && !is_fixed_text(bits, BitOrder::MsbFirst),
        2 => has_codings(bits, BitOrder::LsbFirst)? && !has_codings(bits, BitOrder::MsbFirst)?,
        _ => false,
    };
    is_reversed.then(|| BIT_ORDER_HINT.to_owned())
}

fn field(bits: &mut Cursor<'_>, width: u32) -> Option<usize> {
    bits.read_bits(width, BitOrder::LsbFirst).ok().map(|value| value as usize)
}

/// Whether a fixed block begins with literals of plain text. Those have codewords of 8 bits, from 0x30 on.
fn is_fixed_text(mut bits: Cursor<'_>, order: BitOrder) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b" ,.!\n".contains(&byte);
    (0..4).all(|_| {
        bits.read_bits(8, order).is_ok_and(|code| is_plain((code as u8).wrapping_sub(0x30)))
    })
}

/// Whether a dynamic header gives a complete coding. Reversed codewords may be prefixes of each other, so each
/// that fits is tried.
fn has_codings(mut bits: Cursor<'_>, order: BitOrder) -> Option<bool> {
    let (literals, distances) = (257 + field(&mut bits, 5)?, 1 + field(&mut bits, 5)?);
    let mut own = [0; 19];
    for &symbol in &CLEN_ORDER[..4 + field(&mut bits, 4)?] {
        own[symbol] = field(&mut bits, 3)? as u8;
    }
    let coding = Coding::from_lengths(own).ok()?;
    let mut readings = vec![(bits, Vec::<u8>::new())];
    for _ in 0..MAX_STEPS {
        let Some((bits, lengths)) = readings.pop() else { break };
        if lengths.len() >= literals + distances {
            let is_complete =
                Coding::from_lengths(&lengths[..literals]).is_ok_and(|it| it.is_complete());
            if is_complete && lengths.len() == literals + distances && lengths[256] > 0 {
                return Some(true);
            }
            continue;
        }
        readings.extend(coding.codewords().filter_map(|(symbol, codeword)| {
            let mut bits = bits;
            (bits.read_bits(codeword.length(), order).ok()? == u64::from(codeword.value()))
                .then_some(())?;
            let (length, count) = match symbol {
                16 => (*lengths.last()?, 3 + field(&mut bits, 2)?),
                17 => (0, 3 + field(&mut bits, 3)?),
                18 => (0, 11 + field(&mut bits, 7)?),
                _ => (symbol as u8, 1),
            };
            Some((bits, [&lengths[..], &vec![length; count]].concat()))
        }));
    }
    Some(false)
}
