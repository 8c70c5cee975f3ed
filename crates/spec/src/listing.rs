//! Any input, shown by the rules of its relation.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt;

use crate::trace::{Event, traced};
use crate::{Cursor, Decide, Rule, Violation};

/// A line shows no more of its rule's values.
const SHOWN_VALUES: usize = 16;

/// Lists the named rules that `relation` meets in `input`, with their offsets and the numbers and
/// bytes that they read. Invalid input is listed up to its fault.
///
/// ```
/// use relflate_spec::{listing, prelude::*};
///
/// let header = (bit().named("last"), lsb::<u8>(7).named("size")).named("header");
/// let record = header.bind(|&(_, size)| bytes(size.into()).named("text"));
/// assert_eq!(
///     listing(&record, b"\x05hi").to_string(),
///     "  byte.bit     bits  rule
///        0.0        8  header
///        0.0        1    last = 1
///        0.1        7    size = 2
///        1.0       16  text = \"hi\"
/// ",
/// );
/// ```
pub fn listing<'a>(relation: &impl Decide, input: impl Into<Cursor<'a>>) -> Listing {
    let (result, events) = traced(input.into(), |input| relation.read(input).map(drop));
    let (mut lines, mut open) = (Vec::<Line>::new(), Vec::<usize>::new());
    for event in events {
        let value = match event {
            Event::Entered(rule, start) => {
                open.push(lines.len());
                lines.push(Line {
                    rule,
                    depth: open.len() - 1,
                    start,
                    bits: None,
                    values: Vec::new(),
                    more: 0,
                });
                continue;
            }
            Event::Left(span) => {
                // A nom parser may have backed out of rules in between.
                while let Some(line) = open.pop().map(|index| &mut lines[index]) {
                    if line.rule == span.rule {
                        (line.start, line.bits) =
                            (span.bits.start, Some(span.bits.end - span.bits.start));
                        break;
                    }
                }
                continue;
            }
            Event::Number(number) => number.to_string(),
            Event::Bytes(first, len) if first.len() == len => {
                format!("\"{}\"", first.escape_ascii())
            }
            Event::Bytes(first, len) => format!("\"{}\"… ({len} bytes)", first.escape_ascii()),
            _ => continue,
        };
        match open.last().map(|&index| &mut lines[index]) {
            Some(line) if line.values.len() < SHOWN_VALUES => line.values.push(value),
            Some(line) => line.more += 1,
            None => {}
        }
    }
    Listing { lines, fault: result.err().map(Into::into) }
}

/// See [`listing`]. Its `Display` is a table for people. It takes some 200 bytes for each rule met.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The rules, each before those inside it.
    pub lines: Vec<Line>,
    /// What is wrong with the input.
    pub fault: Option<Violation>,
}

/// One rule of a [`Listing`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The rule.
    pub rule: Rule,
    /// How many rules are around it.
    pub depth: usize,
    /// The offset of its lowest bit.
    pub start: u64,
    /// How many bits it took; `None` if the fault lies in it.
    pub bits: Option<u64>,
    /// The first 16 fields that it read, apart from those of rules inside it, as printable text.
    pub values: Vec<String>,
    /// How many more it read.
    pub more: u64,
}

impl fmt::Display for Listing {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "  byte.bit     bits  rule")?;
        for Line { rule, depth, start, bits, values, more } in &self.lines {
            let bits = bits.map_or("?".to_string(), |bits| bits.to_string());
            write!(f, "{:8}.{} {bits:>8}  {}", start / 8, start % 8, "  ".repeat(*depth.min(&40)))?;
            f.write_str(rule.name())?;
            if !values.is_empty() {
                write!(f, " = {}", values.join(" "))?;
            }
            if *more > 0 {
                write!(f, " and {more} more")?;
            }
            writeln!(f)?;
        }
        self.fault.iter().try_for_each(|fault| writeln!(f, "fault: {fault}"))
    }
}
