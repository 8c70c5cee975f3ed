//! `--bytes` and `--lines`.

/// A part of the output, in bytes or in lines, each counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub unit: Unit,
    pub start: Start,
    /// The first that is left out.
    pub end: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Bytes,
    Lines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    At(u64),
    /// So many before the end of the output.
    Last(u64),
}

#[derive(clap::Args)]
pub struct RangeArgs {
    /// Only these bytes of the output, counted from 0, without B; either may be left out, may end in K, M or G, and a negative A counts from the end
    #[arg(long, value_name = "A:B", value_parser = parse_bytes, allow_hyphen_values = true, conflicts_with_all = ["lines", "list", "recover", "entry", "offset"])]
    bytes: Option<Range>,
    /// Only these lines, counted from 1, with B; --lines=-10: gives the last ten
    #[arg(long, value_name = "A:B", value_parser = parse_lines, allow_hyphen_values = true, conflicts_with_all = ["list", "recover", "entry", "offset"])]
    lines: Option<Range>,
}

impl RangeArgs {
    pub fn get(&self) -> Option<Range> {
        self.bytes.or(self.lines)
    }
}

impl Range {
    pub fn flag(self) -> &'static str {
        match self.unit {
            Unit::Bytes => "--bytes",
            Unit::Lines => "--lines",
        }
    }
}

fn parse_bytes(text: &str) -> Result<Range, String> {
    parse(text, Unit::Bytes, super::options::parse_size)
}

fn parse_lines(text: &str) -> Result<Range, String> {
    let number = |text: &str| match text.parse() {
        Ok(0) => Err("lines are counted from 1".to_owned()),
        Ok(number) if text.starts_with(|first: char| first.is_ascii_digit()) => Ok(number),
        _ => Err("a line's number is a whole number".to_owned()),
    };
    parse(text, Unit::Lines, number)
}

fn parse(text: &str, unit: Unit, number: fn(&str) -> Result<u64, String>) -> Result<Range, String> {
    let (start, end) =
        text.split_once(':').ok_or("a range is A:B, such as 100:200, 100: or -100:")?;
    let (start, end, first) = (start.trim(), end.trim(), u64::from(unit == Unit::Lines));
    if end.starts_with('-') {
        return Err("only the start of a range may be negative".to_owned());
    }
    let end = (!end.is_empty()).then(|| number(end)).transpose()?;
    let start = match start.strip_prefix('-') {
        Some(count) => Start::Last(number(count)?),
        None if start.is_empty() => Start::At(0),
        None => Start::At(number(start)? - first),
    };
    match (start, end) {
        (Start::At(start), Some(end)) if end < start + first => {
            Err("the range ends before it starts".to_owned())
        }
        _ => Ok(Range { unit, start, end }),
    }
}
