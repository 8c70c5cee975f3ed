//! Names the fields of a header that the relation refused, from the rules that matched in it.

use std::ops::Range;

use relflate_spec::coding::Coding;
use relflate_spec::combinator::{Alphabet, coded};
use relflate_spec::deflate::{CLEN_ORDER, CLEN_SYMBOLS, REPEAT_PREVIOUS};
use relflate_spec::{BitOrder, Cursor, Decide, Span};

static CLEN: Alphabet = Alphabet::new(&CLEN_SYMBOLS);

/// The bits of each innermost rule, in order, with what they say.
pub(super) fn fields(bits: Cursor<'_>, spans: &[Span]) -> Vec<(Range<u64>, String)> {
    let (mut fields, mut end) = (Vec::new(), bits.position());
    let (mut clen, mut order) = ([0; CLEN_ORDER.len()], CLEN_ORDER.iter());
    // Inner rules end first, so one that starts inside the field before it is an outer one.
    for Span { rule, bits: span, .. } in spans {
        if span.start < end || span.is_empty() {
            continue;
        }
        end = span.end;
        let field = bits.skipped(span.start - bits.position()).limited(span.end - span.start);
        let value = || { field }.read_bits(field.remaining() as u32, BitOrder::LsbFirst).ok();
        let meaning = match rule.name() {
            "clen" => order.next().zip(value()).map(|(&symbol, length)| {
                clen[symbol] = length as u8;
                format!("code {symbol} {length}")
            }),
            "run" => run(&clen, field),
            name @ ("bfinal" | "btype" | "hlit" | "hdist" | "hclen" | "len") => {
                value().map(|value| format!("{name} {value}"))
            }
            _ => None,
        };
        fields.push((span.clone(), meaning.unwrap_or_else(|| rule.name().to_owned())));
    }
    fields
}

fn run(clen: &[u8], field: Cursor<'_>) -> Option<String> {
    let run = coded(&Coding::from_lengths(clen).ok()?, &CLEN).decide_all(field).ok()?;
    Some(format!("{} {}", run_word(run.symbol), run.value))
}

/// The directive for a symbol of the code-length coding.
pub(super) fn run_word(symbol: u16) -> &'static str {
    match symbol {
        ..REPEAT_PREVIOUS => "lens",
        REPEAT_PREVIOUS => "repeat",
        _ => "zeros",
    }
}
