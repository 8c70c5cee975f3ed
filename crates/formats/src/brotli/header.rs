//! The header of a compressed meta-block, and the codes that it means (RFC 7932, sections 6, 7 and 9.2).

use std::sync::Arc;

use relflate_spec::format::*;

use super::codes::{Alphabet, Symbols, tables_of, written_code};
use super::context::MODES;
use super::proposals;
use super::reason::CONTEXT_MAP_OVERRUN;
use super::tables::{BLOCK_COUNTS, COMMAND_SYMBOLS, DistanceRange, distances};
use super::tree::{BlockCount, BlockTypes, Code, ContextMap, Header, Switch, Token};

const LITERAL_CONTEXTS: usize = 64;
const DISTANCE_CONTEXTS: usize = 4;

/// All that the commands of a meta-block are read with.
pub struct Codes {
    pub literal_switches: Switches,
    pub command_switches: Switches,
    pub distance_switches: Switches,
    pub literal_types: Vec<LiteralType>,
    /// Whether the code of any literal depends on the bytes before it.
    pub has_contexts: bool,
    /// For each type of block: the code of each context.
    pub distance_types: Vec<[u8; DISTANCE_CONTEXTS]>,
    pub literals: PrefixTables,
    pub commands: PrefixTables,
    pub distances: PrefixTables,
    pub distance_ranges: Vec<DistanceRange>,
    pub postfix_bits: u8,
}

/// A type of block of literals.
pub struct LiteralType {
    mode: &'static [[u8; 256]; 2],
    /// The code of each context.
    codes: [u8; LITERAL_CONTEXTS],
    is_uniform: bool,
}

impl LiteralType {
    /// The code of a literal, after `latest` and the byte before that.
    #[inline(always)]
    pub fn code(&self, (latest, earlier): (u8, u8)) -> usize {
        // Without a context, a literal need not wait for the one before it.
        if self.is_uniform {
            return self.codes[0].into();
        }
        let context = self.mode[0][usize::from(latest)] | self.mode[1][usize::from(earlier)];
        self.codes[usize::from(context) % LITERAL_CONTEXTS].into()
    }
}

/// How one kind of symbol switches its blocks.
#[derive(Clone)]
pub struct Switches {
    types: usize,
    /// That of a type, and that of a count.
    codes: PrefixTables,
    pub first: Block,
}

/// Where one kind of symbol is in its blocks.
#[derive(Clone, Copy)]
pub struct Block {
    /// How many symbols it still has.
    left: u32,
    pub kind: usize,
    previous_kind: usize,
}

impl Switches {
    /// With one type, the block outlasts any meta-block.
    fn none() -> Self {
        Self {
            types: 1,
            codes: PrefixTables::default(),
            first: Block { left: u32::MAX, kind: 0, previous_kind: 1 },
        }
    }

    #[inline(always)]
    fn kind_after(&self, block: Block, symbol: u16) -> usize {
        match symbol {
            0 => block.previous_kind,
            1 if block.kind + 1 == self.types => 0,
            1 => block.kind + 1,
            _ => usize::from(symbol - 2),
        }
    }
}

pub fn code(alphabet: Alphabet) -> impl Lawful<Value = Code> + Meaningful<Meaning = Symbols> {
    written_code(alphabet).sampled_by(move |rng| proposals::code(alphabet, rng))
}

/// A number from 2 to 256. A large one makes a large header, so samples seldom have one.
fn several() -> impl Lawful<Value = u16> {
    several_rule()
        .sampled_by(|rng| 2 + if rng.one_in(32) { rng.up_to(254) } else { rng.up_to(2) } as u16)
}

/// How many entries of a map a token stands for.
fn run_length(run_symbols: u8, token: &Token) -> usize {
    if (1..=run_symbols.into()).contains(&token.symbol) {
        (1 << token.symbol) + token.extra as usize
    } else {
        1
    }
}

fn entries_of(tokens: &[Token], run_symbols: u8, is_move_to_front: bool) -> Vec<u8> {
    let entry = |token: &Token| token.symbol.saturating_sub(run_symbols.into()) as u8;
    let mut entries = Vec::from_iter(
        tokens
            .iter()
            .flat_map(|token| std::iter::repeat_n(entry(token), run_length(run_symbols, token))),
    );
    let mut list: [u8; 256] = std::array::from_fn(|index| index as u8);
    for entry in entries.iter_mut().filter(|_| is_move_to_front) {
        list[..=usize::from(*entry)].rotate_right(1);
        *entry = list[0];
    }
    entries
}

fn literal_types(modes: &[u8], map: &[u8]) -> Vec<LiteralType> {
    let one = |(&mode, &codes): (&u8, &[u8; LITERAL_CONTEXTS])| LiteralType {
        mode: &MODES[usize::from(mode)],
        codes,
        is_uniform: codes.iter().all(|&code| code == codes[0]),
    };
    modes.iter().zip(map.as_chunks().0).map(one).collect()
}

relation! {
    #[section("RFC 7932 9.2")]
    #[inline(never)]
    pub fn header(is_large: bool) -> Header means Arc<Codes> {
        for_literals, literal_switches <- block_types();
        for_commands, command_switches <- block_types();
        for_distances, distance_switches <- block_types();
        postfix_bits: lsb::<u8>(2);
        direct: lsb::<u8>(4);
        context_modes: count(literal_switches.types, lsb::<u8>(2));
        literal_map, (literal_count, by_literal_context): context_map(LITERAL_CONTEXTS * literal_switches.types);
        distance_map, (distance_count, by_distance_context): context_map(DISTANCE_CONTEXTS * distance_switches.types);
        let (distance_ranges, distance_symbols) = distances(postfix_bits, direct, is_large);
        let of_distances = Alphabet { size: distance_ranges.len(), ..Alphabet::of(distance_symbols) };
        literal_codes, literals: collected(literal_count, |_| code(Alphabet::of(256)));
        command_codes, commands: collected(command_switches.types, |_| code(Alphabet::of(COMMAND_SYMBOLS)));
        distance_codes, distances: collected(distance_count, |_| code(of_distances));
        let literal_types = literal_types(context_modes, &by_literal_context);
        => Header {
            block_types: [for_literals, for_commands, for_distances],
            postfix_bits, direct, context_modes, literal_map, distance_map, literal_codes, command_codes, distance_codes,
        } means Arc::new(Codes {
            has_contexts: literal_types.iter().any(|it| !it.is_uniform),
            literal_types,
            distance_types: by_distance_context.as_chunks().0.to_vec(),
            literals: tables_of(&literals),
            commands: tables_of(&commands),
            distances: tables_of(&distances),
            literal_switches, command_switches, distance_switches, distance_ranges, postfix_bits,
        })
    }

    #[unnamed]
    fn several_rule() -> u16 {
        width <- lsb::<u32>(3) = number.checked_sub(1)?.checked_ilog2()?;
        extra <- lsb::<u16>(width) = number - 1 - (1 << width);
        let number = 1 + (1_u16 << width) + extra;
        => number
    }

    #[section("RFC 7932 6")]
    #[inline(never)]
    fn block_types() -> Option<BlockTypes> means Switches {
        are_several <- bit();
        if !are_several { => None means Switches::none() }
        count: several();
        type_code, of_types: code(Alphabet::of(usize::from(count) + 2));
        count_code, of_counts: code(Alphabet::of(BLOCK_COUNTS.len()));
        let codes = tables_of(&[of_types, of_counts]);
        first, left <- block_count(&codes);
        => Some(BlockTypes { count, type_code, count_code, first })
            means Switches { types: count.into(), codes, first: Block { left, kind: 0, previous_kind: 1 } }
    }

    fn block_count(codes: &PrefixTables) -> BlockCount means u32 {
        symbol <- codes.code(1);
        let range = BLOCK_COUNTS[usize::from(symbol).min(BLOCK_COUNTS.len() - 1)];
        extra <- lsb::<u32>(range.width.into());
        => Token { symbol, extra } means range.base + extra
    }

    /// What comes before each symbol. It means that symbol's block, with the symbol taken off.
    #[unnamed]
    pub fn switch_if_due(switches: &Switches, block: Block) -> Option<Switch> means Block {
        if block.left > 0 { => None means Block { left: block.left - 1, ..block } }
        let () = std::hint::cold_path();
        block_switch: {
            symbol: switches.codes.code(0);
            count, size <- block_count(&switches.codes);
        }
        => Some(Switch { symbol, count }) means Block { left: size - 1, kind: switches.kind_after(block, symbol), previous_kind: block.kind }
    }

    /// It means the number of codes, and its entries.
    #[unnamed]
    #[inline(never)]
    fn context_map(size: usize) -> Option<ContextMap> means (usize, Vec<u8>) {
        are_several <- bit();
        if !are_several { => None means (1, vec![0; size]) }
        codes: several();
        has_runs <- bit() = run_symbols > 0;
        fewer_runs <- when(has_runs, lsb::<u8>(4)) = run_symbols.checked_sub(1);
        let run_symbols = fewer_runs.map_or(0, |fewer| fewer + 1);
        code, symbols: code(Alphabet::of(usize::from(codes) + usize::from(run_symbols)));
        let tables = tables_of(&[symbols]);
        entries: scan(0, entry(&tables, run_symbols), |filled, token| {
            *filled += run_length(run_symbols, token);
            ensure(*filled <= size, || CONTEXT_MAP_OVERRUN.with("entries", *filled).with("size", size))
        }, |&filled| filled == size);
        is_move_to_front: bit();
        => Some(ContextMap { codes, run_symbols, code, entries, is_move_to_front })
            means (codes.into(), entries_of(entries, run_symbols, is_move_to_front))
    }

    #[unnamed]
    fn entry(tables: &PrefixTables, run_symbols: u8) -> Token {
        symbol <- tables.code(0);
        extra <- lsb::<u32>(if symbol <= run_symbols.into() { symbol.into() } else { 0 });
        => Token { symbol, extra }
    }
}
