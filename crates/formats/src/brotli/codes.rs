//! How a prefix code is written (RFC 7932, section 3).

use std::sync::LazyLock;

use relflate_spec::format::*;

use super::reason::{BAD_CODE_LENGTHS, BAD_SYMBOL};
use super::tree::{Code, Token};

/// The order in which the lengths of the length code are written.
pub const ORDER: [u8; 18] = [1, 2, 3, 4, 0, 5, 17, 6, 16, 7, 8, 9, 10, 11, 12, 13, 14, 15];
pub const REPEAT: u16 = 16;
pub const REPEAT_ZERO: u16 = 17;
pub const MAX_LENGTH: u8 = 15;
pub const MAX_LENGTH_OF_LENGTH: u8 = 5;

/// The code in which those lengths are written.
static FIXED: LazyLock<PrefixTables> = LazyLock::new(|| {
    tables_of(&Vec::from_iter(Coding::from_lengths([2, 4, 3, 2, 2, 4]).map(Symbols::Many)))
});

/// The symbols that a code may have.
#[derive(Clone, Copy)]
pub struct Alphabet {
    pub size: usize,
    /// The bits of a symbol in a simple code.
    pub width: u32,
}

impl Alphabet {
    pub fn of(size: usize) -> Self {
        Self { size, width: size.next_power_of_two().ilog2() }
    }
}

/// What a code means.
#[derive(Clone)]
pub enum Symbols {
    /// It takes no bits.
    One(u16),
    Many(Coding),
}

pub fn tables_of(codes: &[Symbols]) -> PrefixTables {
    let mut tables = PrefixTables::with_capacity(codes.len());
    for code in codes {
        match code {
            Symbols::One(symbol) => tables.push_sole(*symbol),
            Symbols::Many(coding) => tables.push(coding),
        }
    }
    tables
}

fn complete(lengths: Vec<u8>) -> Result<Symbols, Violation> {
    let coding =
        Coding::from_lengths(lengths).map_err(|error| error.into_violation(BAD_CODE_LENGTHS))?;
    ensure(coding.is_complete(), || BAD_CODE_LENGTHS).map(|()| Symbols::Many(coding))
}

fn simple(
    symbols: &[u16],
    is_skewed: Option<bool>,
    alphabet: Alphabet,
) -> Result<Symbols, Violation> {
    let shape: &[u8] = match symbols.len() {
        1 | 2 => &[1, 1],
        3 => &[1, 2, 2],
        _ if is_skewed == Some(true) => &[1, 2, 3, 3],
        _ => &[2, 2, 2, 2],
    };
    let mut lengths = vec![0; alphabet.size];
    for (&symbol, &length) in symbols.iter().zip(shape) {
        let unused = lengths.get_mut(usize::from(symbol)).filter(|length| **length == 0);
        *unused.ok_or_else(|| BAD_SYMBOL.with("symbol", symbol))? = length;
    }
    if let &[only] = symbols { Ok(Symbols::One(only)) } else { complete(lengths) }
}

/// The code of the lengths, from its own lengths as they are written.
fn length_code(skipped: u8, written: &[u8]) -> Result<PrefixTables, Violation> {
    let mut lengths = vec![0; ORDER.len()];
    ORDER[skipped.into()..]
        .iter()
        .zip(written)
        .for_each(|(&symbol, &length)| lengths[usize::from(symbol)] = length);
    let mut used = (0..).zip(&lengths).filter(|&(_, &length)| length > 0);
    let symbols = match (used.next(), used.next()) {
        (Some((only, _)), None) => Symbols::One(only),
        _ => complete(lengths)?,
    };
    Ok(tables_of(&[symbols]))
}

/// The lengths so far.
#[derive(Clone)]
struct Lengths {
    list: Vec<u8>,
    size: usize,
    /// The share of all codewords that they take, in units of the longest.
    taken: u32,
    /// The latest that is not 0.
    latest: u8,
    /// The latest symbol, and how many lengths it and the same ones before it have made.
    run: (u16, u32),
}

impl Lengths {
    fn new(size: usize) -> Self {
        Self { list: Vec::with_capacity(size), size, taken: 0, latest: 8, run: (0, 0) }
    }

    fn is_done(&self) -> bool {
        self.list.len() == self.size || self.taken >> MAX_LENGTH != 0
    }

    #[inline]
    fn add(&mut self, &Token { symbol, extra }: &Token) -> Result<(), Violation> {
        // A repeat that follows one of its kind makes that one longer, as a further digit does.
        let earlier = if symbol == self.run.0 && symbol >= REPEAT { self.run.1 } else { 0 };
        let repeats = (earlier.saturating_sub(2) << extra_bits(symbol)) + extra + 3;
        let (length, total) = match symbol {
            REPEAT => (self.latest, repeats),
            REPEAT_ZERO => (0, repeats),
            _ => (symbol as u8, 1),
        };
        let len = self.list.len() + (total - earlier) as usize;
        ensure(len <= self.size, || {
            BAD_CODE_LENGTHS.with("lengths", len).with("symbols", self.size)
        })?;
        if total == 1 {
            self.list.push(length)
        } else {
            self.list.resize(len, length)
        }
        self.run = (symbol, total);
        if length > 0 {
            self.taken += (total - earlier) << (MAX_LENGTH - length);
            self.latest = length;
        }
        Ok(())
    }
}

#[inline(always)]
pub fn extra_bits(symbol: u16) -> u32 {
    match symbol {
        REPEAT => 2,
        REPEAT_ZERO => 3,
        _ => 0,
    }
}

/// The lengths of the length code. They end once that is complete.
fn lengths_of_lengths(skipped: u8) -> impl Lawful<Value = Vec<u8>> {
    let length = FIXED.code(0).map(|length| length as u8, |&length| length.into());
    let add = |(count, taken): &mut (u8, u32), &length: &u8| {
        *count += 1;
        *taken += if length > 0 { 1 << (MAX_LENGTH_OF_LENGTH - length) } else { 0 };
        Ok(())
    };
    scan((skipped, 0), length, add, |&(count, taken)| {
        usize::from(count) == ORDER.len() || taken >> MAX_LENGTH_OF_LENGTH != 0
    })
}

relation! {
    #[named("prefix-code")]
    #[section("RFC 7932 3")]
    #[inline(never)]
    pub fn written_code(alphabet: Alphabet) -> Code means Symbols {
        skipped: lsb::<u8>(2);
        match skipped {
            1 => {
                count: lsb::<u8>(2) = symbols.len().checked_sub(1)?;
                symbols: relflate_spec::combinator::count(usize::from(count) + 1, lsb::<u16>(alphabet.width));
                is_skewed: when(count == 3, bit());
                let meaning = simple(symbols, is_skewed, alphabet)?;
                => Code::Simple { symbols, is_skewed } means meaning
            }
            _ => {
                length_code: lengths_of_lengths(skipped);
                let code = self::length_code(skipped, length_code)?;
                lengths, all: scan(Lengths::new(alphabet.size), length(&code), Lengths::add, Lengths::is_done);
                let meaning = complete(all.list)?;
                => Code::Complex { skipped, length_code, lengths } means meaning
            }
        }
    }

    #[unnamed]
    fn length(code: &PrefixTables) -> Token {
        symbol <- code.code(0);
        extra <- lsb::<u32>(extra_bits(symbol));
        => Token { symbol, extra }
    }
}
