//! The relation between a stream's tree and its bits, from the top down.

use std::sync::Arc;

use relflate_spec::coding::{compare_kraft_sum, random_lengths};
use relflate_spec::format::*;
use relflate_spec::reason::FIELD_TOO_LONG;

use super::meaning::{Sorted, check_stream_crc, combine};
use super::reason;
use super::tree::{Block, ByteMap, Lengths, MAX_CODE_LENGTH, Step, Stream};

pub(super) const BLOCK_MARKER: u64 = 0x3141_5926_5359;
pub(super) const END_MARKER: u64 = 0x1772_4538_5090;
pub(super) const MARKER_BITS: u32 = 48;

const NO_END_MARKER: Ahead =
    ahead(MARKER_BITS, |next| msb(MARKER_BITS).decide_all(next) != Ok(END_MARKER));

/// By their codewords: 0, 10 and 11.
const STEPS: [Step; 3] = [Step::Take, Step::Up, Step::Down];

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
    stream(false)
        .syntax()
        .claim_lawful()
        .mended_by(|stream| Some(Stream { crc: stream.combined_crc(), ..stream }))
}

impl Stream {
    /// The bytes of the stream, as [`syntax`] emits them.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Violation> {
        syntax().emit_bytes(self, BitOrder::MsbFirst)
    }
}

/// All that a block depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Setting {
    pub level: u8,
    /// Whether its symbols are turned into output, and that is checked. A tree does without.
    pub resolves: bool,
}

relation! {
    pub(super) yield fn stream(resolves: bool) -> Stream {
        level <- stream_header();
        blocks, combined <- yield blocks(Setting { level, resolves });
        trailer <- stream_trailer(resolves.then_some(combined)) = (crc, padding);
        let (crc, padding) = trailer;
        yield hazard(padding != 0, reason::NONZERO_PADDING);
        => Stream { level, blocks, crc, padding }
    }

    /// It means their combined CRC.
    #[unnamed]
    pub(super) yield fn blocks(setting: Setting) -> Vec<Block> means u32 {
        blocks, combined <- yield many_with(0, |so_far| next_block(so_far, setting))
            .while_next(NO_END_MARKER);
        => blocks means combined
    }

    #[unnamed]
    yield fn next_block(combined: u32, setting: Setting) -> Block means u32 {
        block, crc <- yield entry_point(setting, block).mended_by(|block| block.made_valid(setting.level));
        => block means combine(combined, crc)
    }

    /// The stream's CRC, which has to be the `expected` one if that is known, and the padding.
    pub(super) fn stream_trailer(expected: Option<u32>) -> (u32, u8) {
        marker: msb(MARKER_BITS).exactly(END_MARKER, reason::BAD_MARKER);
        crc: msb(32);
        let () = check_stream_crc(crc, expected.unwrap_or(crc))?;
        padding <- padding().sampled_by(|rng| if rng.one_in(16) { rng.up_to(127) as u8 } else { 0 });
        => (crc, padding)
    }

    /// `BZh`, and the level as a digit.
    fn stream_header() -> u8 {
        _ <- magic(b"BZh", reason::BAD_MAGIC);
        level: { digit <- byte() = level.checked_add(b'0')?; }
        require matches!(digit, b'1'..=b'9') else reason::BAD_MAGIC;
        let level = digit - b'0';
        => level
    }

    /// It means its CRC.
    yield fn block(setting: Setting) -> Block means u32 {
        {
            marker: msb(MARKER_BITS).exactly(BLOCK_MARKER, reason::BAD_MARKER);
            crc: msb(32);
            // A trial has little use for them, for many decoders refuse them.
            randomised: bit().sampled_by(|rng| rng.one_in(16));
            origin: msb(24);
            used <- byte_map();
            coding_count: msb::<u8>(3) = codings.len();
            require (2..=6).contains(&coding_count)
                else reason::BAD_CODING_COUNT.with("found", coding_count);
            selectors <- selectors(coding_count);
            let lengths = code_lengths(used.symbol_count())
                .sampled_by(|rng| random_walk(rng, used.symbol_count()));
            codings <- count(coding_count.into(), lengths);
            _, groups <- groups(selectors, codings);
            symbols, all <- yield symbols(&groups);
        }
        let sorted =
            setting.resolves.then_some(Sorted { crc, is_randomised: randomised, origin, used, symbols: &all });
        yield hazard(randomised, reason::RANDOMISED_BLOCK);
        let is_oversubscribed = codings.iter().any(|lengths| compare_kraft_sum(&lengths.to_vec()).is_gt());
        yield hazard(is_oversubscribed, reason::OVERSUBSCRIBED_CODING);
        yield sorted.map(|sorted| effort(sorted.len()));
        yield window(0);
        yield sorted.map(|sorted| sorted.checked(setting.level))
            .transpose()?.map(|output| chunks(output.len, output));
        yield Checked;
        => Block { crc, is_randomised: randomised, origin, used, selectors, codings, symbols } means crc
    }

    /// A flag for each row, and then the rows that are flagged.
    fn byte_map() -> ByteMap {
        {
            flags <- count(16, bit()) = rows.map(|row| row.is_some());
            given <- count(flags.iter().filter(|&&flag| flag).count(), msb::<u16>(16))
                = Vec::from_iter(rows.into_iter().flatten());
        }
        require given.iter().any(|&row| row != 0) else reason::NO_BYTES_USED;
        let mut given = given.iter().copied();
        let rows = std::array::from_fn::<_, 16, _>(|row| flags[row].then(|| given.next()).flatten());
        => ByteMap(rows)
    }

    fn selectors(codings: u8) -> Vec<u8> {
        n <- msb::<u16>(15).sampled_by(|rng| 1 + rng.up_to(rng.size().min(32_766) as u64 / 8) as u16)
            = ranks.len();
        require n > 0 else reason::TOO_FEW_SELECTORS.with("selectors", n);
        // A rank is in unary, 0, 10, 110 and so on: the canonical coding of the lengths 1, 2, 3 and so on.
        let unary = fixed_code((1..=codings).collect()).on_unassigned(reason::BAD_SELECTOR);
        ranks <- count(n.into(), unary.map(|rank| rank as u8, |&rank| rank.into()));
        => ranks
    }

    /// The first length, then steps until every symbol has taken one.
    fn code_lengths(symbol_count: usize) -> Lengths {
        start <- msb::<u8>(5);
        let () = check_length(start)?;
        let step = fixed_code(vec![1, 2, 2]).map(|symbol| STEPS[symbol], |&step| step as usize);
        let walk = |(length, taken, steps): &mut (u8, usize, usize), &step: &Step| {
            (*length, *taken, *steps)
                = (step.applied_to(*length), *taken + usize::from(step == Step::Take), *steps + 1);
            ensure(*steps <= MAX_STEPS, || FIELD_TOO_LONG.with("limit", MAX_STEPS))
                .and_then(|()| check_length(*length))
        };
        steps <- scan((start, 0, 0), step, walk, |&(_, taken, _)| taken == symbol_count);
        => Lengths { start, steps }
    }

    /// It takes no bits. Each selector moves the coding of its group to the front.
    #[unnamed]
    fn groups(selectors: &[u8], codings: &[Lengths]) -> () means Arc<Groups> {
        let codes = Vec::from_iter(codings.iter().map(|lengths| prefix_code(&lengths.coding())));
        let mut recent = Vec::from_iter(0..codes.len() as u8);
        let coding_of = Vec::from_iter(selectors.iter().take(MAX_GROUPS).map(|&rank| {
            recent[..=usize::from(rank)].rotate_right(1);
            recent[0]
        }));
        => () means Arc::new(Groups { codes, coding_of, end: codings[0].to_vec().len() as u16 - 1 })
    }

    yield fn symbols(groups: &Groups) -> Vec<u16> means Arc<Vec<u16>> {
        let (codes, coding_of, end) = (&groups.codes[..], &groups.coding_of[..], groups.end);
        let symbol = |&(index, _): &(usize, bool)| {
            let code = &codes[usize::from(coding_of[index / GROUP_SYMBOLS])];
            code.map(|symbol| symbol as u16, |&symbol| symbol.into())
        };
        let step = |(index, has_ended): &mut (usize, bool), &symbol: &u16| {
            (*index, *has_ended) = (*index + 1, symbol == end);
            let has_selector = *has_ended || *index < coding_of.len() * GROUP_SYMBOLS;
            ensure(has_selector, || reason::TOO_FEW_SELECTORS.with("selectors", coding_of.len()))
        };
        symbols, all <- yield gathered(unfold((0, false), symbol, step, |&(_, has_ended)| has_ended));
        => symbols means all
    }
}

/// What a block's symbols are read with.
struct Groups {
    codes: Vec<PrefixCode>,
    /// For each group, an index into `codes`.
    coding_of: Vec<u8>,
    /// The last symbol.
    end: u16,
}

fn check_length(length: u8) -> Result<(), Violation> {
    ensure((1..=MAX_CODE_LENGTH).contains(&length), || {
        reason::BAD_CODE_LENGTH.with("length", length)
    })
}

fn fixed_code(lengths: Vec<u8>) -> PrefixCode {
    prefix_code(&Coding::from_lengths(lengths).expect("the format's own codings pass the check"))
}

/// For the sampler: a blind walk would leave most symbols without a codeword.
fn random_walk(rng: &mut Rng, symbol_count: usize) -> Lengths {
    let mut lengths = random_lengths(rng, symbol_count, MAX_CODE_LENGTH.into());
    if rng.one_in(32) {
        lengths[rng.below(symbol_count)] = 1 + rng.below(8) as u8;
    }
    let mut walk = Lengths::new(&lengths);
    if rng.one_in(8) {
        let at = rng.below(walk.steps.len());
        walk.steps.splice(at..at, [Step::Up, Step::Down]);
    }
    walk
}
