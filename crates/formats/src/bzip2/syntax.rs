//! The relation between a stream's tree and its bits, from the top down.

use relflate_spec::coding::random_lengths;
use relflate_spec::prelude::*;
use relflate_spec::reason::FIELD_TOO_LONG;

use super::reason;
use super::tree::{Block, ByteMap, Lengths, MAX_CODE_LENGTH, Step, Stream};

const BLOCK_MARKER: u64 = 0x3141_5926_5359;
const END_MARKER: u64 = 0x1772_4538_5090;

/// How many symbols one selector serves.
const GROUP_SYMBOLS: usize = 50;

/// bzip2 reads selectors past this many, but uses none of them.
const MAX_GROUPS: usize = 18_002;

/// A walk may go to and fro for ever, and the tree keeps it. The shortest has at most 5,160 steps.
const MAX_STEPS: usize = 1 << 20;

/// The relation between one stream's tree and its bits, which are packed MSB-first.
///
/// CRCs, origins and block sizes are left to [`Stream::resolve`], but `sample` draws only streams
/// that resolve.
pub fn syntax() -> impl Lawful<Value = Stream> {
    header()
        .bind(|&level| until(part(level), |part| matches!(part, Part::End { .. })))
        .variant(
            |(level, parts)| {
                let mut stream = Stream { level, blocks: Vec::new(), crc: 0, padding: 0 };
                for part in parts {
                    match part {
                        Part::Block(block) => stream.blocks.push(block),
                        Part::End { crc, padding } => (stream.crc, stream.padding) = (crc, padding),
                    }
                }
                stream
            },
            |&Stream { level, ref blocks, crc, padding }| {
                let blocks = blocks.iter().cloned().map(Part::Block);
                Some((level, blocks.chain([Part::End { crc, padding }]).collect()))
            },
        )
        .mended_by(|stream| Some(Stream { crc: stream.combined_crc(), ..stream }))
}

impl Stream {
    /// The bytes of the stream, as [`syntax`] emits them.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Violation> {
        syntax().emit_bytes(self, BitOrder::MsbFirst)
    }
}

/// `BZh`, and the level as a digit.
pub(super) fn header() -> impl Lawful<Value = u8> {
    let letter = |letter| msb::<u8>(8).exactly(letter, reason::BAD_MAGIC);
    let level = msb::<u8>(8)
        .map(|digit| digit.wrapping_sub(b'0'), |level| level.wrapping_add(b'0'))
        .guard(|&level| ensure((1..=9).contains(&level), || reason::BAD_MAGIC))
        .named("level");
    letter(b'B').then(letter(b'Z')).then(letter(b'h')).then(level).named("stream-header")
}

/// What a marker starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Block(Block),
    End { crc: u32, padding: u8 },
}

pub(super) fn part(level: u8) -> impl Lawful<Value = Part> {
    let block = block().mended_by(move |block| block.made_valid(level)).named("block");
    let end = (msb(32).named("crc"), padding()).named("stream-trailer");
    choice(msb::<u64>(48).named("marker"), reason::BAD_MARKER)
        .case(BLOCK_MARKER, block, Part::Block, |part| match part {
            Part::Block(block) => Some(block.clone()),
            Part::End { .. } => None,
        })
        .case(
            END_MARKER,
            end,
            |(crc, padding)| Part::End { crc, padding },
            |part| match *part {
                Part::End { crc, padding } => Some((crc, padding)),
                Part::Block(_) => None,
            },
        )
}

fn block() -> impl Lawful<Value = Block> {
    let fields = (msb(32).named("crc"), bit().named("randomised"), msb(24).named("origin"));
    let content = byte_map().bind(|used| {
        tables(used.symbol_count()).bind(|(selectors, codings)| symbols(selectors, codings))
    });
    (fields, content).map(
        |((crc, is_randomised, origin), (used, ((selectors, codings), symbols)))| Block {
            crc,
            is_randomised,
            origin,
            used,
            selectors,
            codings,
            symbols,
        },
        |block| {
            let Block { crc, is_randomised, origin, used, selectors, codings, symbols } =
                block.clone();
            ((crc, is_randomised, origin), (used, ((selectors, codings), symbols)))
        },
    )
}

/// A flag for each row, and then the rows that are flagged.
fn byte_map() -> impl Lawful<Value = ByteMap> {
    count(16, bit())
        .bind_with(
            |flags| count(flags.iter().filter(|&&flag| flag).count(), msb::<u16>(16)),
            |flags, rows| {
                let mut rows = rows.into_iter();
                ByteMap(std::array::from_fn(|row| flags[row].then(|| rows.next()).flatten()))
            },
            |ByteMap(rows)| {
                let flags = rows.iter().map(Option::is_some);
                Some((flags.collect(), rows.iter().flatten().copied().collect()))
            },
        )
        .guard(|used| ensure(used.bytes().next().is_some(), || reason::NO_BYTES_USED))
        .named("byte-map")
}

/// The number of codings, the selectors that choose among them, and their lengths.
fn tables(symbol_count: usize) -> impl Lawful<Value = (Vec<u8>, Vec<Lengths>)> {
    msb::<u8>(3)
        .guard(|&n| ensure((2..=6).contains(&n), || reason::BAD_CODING_COUNT.with("found", n)))
        .named("coding-count")
        .announces(
            move |&n| (selectors(n), count(n.into(), lengths(symbol_count))),
            |(_, codings)| codings.len().try_into().ok(),
        )
}

fn selectors(codings: u8) -> impl Lawful<Value = Vec<u8>> {
    // A rank is in unary, 0, 10, 110 and so on: the canonical coding of the lengths 1, 2, 3 and so on.
    let rank = fixed_code((1..=codings).collect())
        .on_unassigned(reason::BAD_SELECTOR)
        .map(|rank| rank as u8, |&rank| rank.into());
    msb::<u16>(15)
        .guard(|&n| ensure(n > 0, || reason::TOO_FEW_SELECTORS.with("selectors", n)))
        .sampled_by(|rng| 1 + rng.up_to(rng.size().min(32_766) as u64 / 8) as u16)
        .announces(move |&n| count(n.into(), rank.clone()), |ranks| ranks.len().try_into().ok())
        .named("selectors")
}

/// The first length, then steps until every symbol has taken one.
fn lengths(symbol_count: usize) -> impl Lawful<Value = Lengths> {
    const STEPS: [Step; 3] = [Step::Take, Step::Up, Step::Down];
    let step = fixed_code(vec![1, 2, 2]).map(|symbol| STEPS[symbol], |&step| step as usize);
    let check = |length: u8| {
        let is_allowed = (1..=MAX_CODE_LENGTH).contains(&length);
        ensure(is_allowed, || reason::BAD_CODE_LENGTH.with("length", length))
    };
    let walk = move |&start: &u8| {
        scan(
            (start, 0, 0),
            step.clone(),
            move |(length, taken, steps), &step| {
                *length = step.applied_to(*length);
                *taken += usize::from(step == Step::Take);
                *steps += 1;
                ensure(*steps <= MAX_STEPS, || FIELD_TOO_LONG.with("limit", MAX_STEPS))?;
                check(*length)
            },
            move |&(_, taken, _)| taken == symbol_count,
        )
    };
    msb::<u8>(5)
        .guard(move |&start| check(start))
        .bind(walk)
        .map(|(start, steps)| Lengths { start, steps }, |walk| (walk.start, walk.steps.clone()))
        .sampled_by(move |rng| random_walk(rng, symbol_count))
        .named("code-lengths")
}

/// Groups of symbols, each under the coding that its selector moves to the front.
fn symbols(selectors: &[u8], codings: &[Lengths]) -> impl Lawful<Value = Vec<u16>> + use<> {
    let end = codings[0].to_vec().len() as u16 - 1;
    let mut codes: Vec<_> = codings.iter().map(|lengths| prefix_code(&lengths.coding())).collect();
    let select = |&rank: &u8| {
        codes[..=usize::from(rank)].rotate_right(1);
        codes[0].clone()
    };
    let by_group: Vec<_> = selectors.iter().take(MAX_GROUPS).map(select).collect();
    let available = by_group.len();
    unfold(
        (0, false),
        move |&(index, _): &(usize, bool)| group(by_group[index].clone(), end),
        move |(index, has_ended), group| {
            *index += 1;
            *has_ended = group.last() == Some(&end);
            let has_next = *index < available;
            ensure(*has_ended || has_next, || {
                reason::TOO_FEW_SELECTORS.with("selectors", available)
            })
        },
        |&(_, has_ended)| has_ended,
    )
    .map(|groups| groups.concat(), |all| all.chunks(GROUP_SYMBOLS).map(<[u16]>::to_vec).collect())
    .named("symbols")
}

/// 50 symbols, or fewer if the last is `end`.
fn group(code: PrefixCode, end: u16) -> impl Lawful<Value = Vec<u16>> {
    let symbol = code.map(|symbol| symbol as u16, |&symbol| symbol.into());
    let step = move |left: &mut usize, &symbol: &u16| {
        *left = if symbol == end { 0 } else { *left - 1 };
        Ok(())
    };
    scan(GROUP_SYMBOLS, symbol, step, |&left| left == 0).reserving(GROUP_SYMBOLS)
}

fn fixed_code(lengths: Vec<u8>) -> PrefixCode {
    prefix_code(&Coding::from_lengths(lengths).expect("the format's own codings pass the check"))
}

/// For the sampler: a blind walk would leave most symbols without a codeword.
fn random_walk(rng: &mut Rng, symbol_count: usize) -> Lengths {
    let mut lengths = random_lengths(rng, symbol_count, MAX_CODE_LENGTH.into());
    if rng.one_in(8) {
        lengths[rng.below(symbol_count)] = 1 + rng.below(8) as u8;
    }
    let mut walk = Lengths::new(&lengths);
    if rng.one_in(8) {
        let at = rng.below(walk.steps.len());
        walk.steps.splice(at..at, [Step::Up, Step::Down]);
    }
    walk
}
