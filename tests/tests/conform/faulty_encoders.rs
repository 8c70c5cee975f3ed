//! An encoder with one bug of each kind that published encoders have had.

use relflate_conform::Container::Raw;
use relflate_conform::Profile;
use relflate_conform::spec::BitOrder::{LsbFirst, MsbFirst};
use relflate_conform::spec::block::BlockFormat;
use relflate_conform::spec::coding::optimal_lengths;
use relflate_conform::spec::combinator::{Alphabet, Coded};
use relflate_conform::spec::deflate::{BlockHeader, BlockKind, Deflate, DynamicHeader};
use relflate_conform::spec::{Relation, Writer};
use relflate_conform::trial::{Flush, Plan, Strategy, Verdict};

const BLOCK_TOKENS: usize = 15_001;
const WINDOW: usize = 32_768;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    /// Extremes of tables.
    CountsOfOneByte,
    HeaderNeedsARepeat,
    /// The output overtakes the tokens in the buffer that they share.
    SharedBuffer,
    SharedBufferWithLittleMemory,
    /// A token at a boundary.
    FullBlockAcrossWindow,
    /// What lies beyond the data.
    MatchBeforeTheStart,
    MatchPastTheEnd,
    /// Long streams.
    PositionOf21Bits,
    /// Modes.
    FlushLosesABit,
}

/// A literal, or a length with its distance.
type Token = (usize, Option<usize>);

fn tokens(
    data: &[u8],
    range: std::ops::Range<usize>,
    latest: &mut [usize],
    bug: Bug,
) -> Vec<Token> {
    let byte = |at: usize| data.get(at).copied().unwrap_or(0);
    let end =
        if bug == Bug::MatchPastTheEnd && range.end == data.len() { usize::MAX } else { range.end };
    let shift = 32 - latest.len().ilog2();
    let hash = |at| {
        (u32::from_le_bytes([0, 1, 2, 3].map(|i| byte(at + i))).wrapping_mul(0x9e37_79b1) >> shift)
            as usize
    };
    let (mut tokens, mut at) = (Vec::new(), range.start);
    while at < range.end {
        let mut distance = at.wrapping_sub(latest[hash(at)]);
        let mut length = match latest[hash(at)] {
            usize::MAX if bug == Bug::MatchBeforeTheStart && at > 0 => {
                distance = at + 8;
                data[at..range.end].iter().take(8).take_while(|&&byte| byte == 0).count()
            }
            from if from == usize::MAX || distance > WINDOW => 0,
            from => (0..258).take_while(|i| at + i < end && byte(at + i) == byte(from + i)).count(),
        };
        if length < 4 || distance > WINDOW {
            tokens.push((
                data[at & if bug == Bug::PositionOf21Bits { 0x1f_ffff } else { !0 }].into(),
                None,
            ));
            length = 1;
        } else {
            tokens.push((length, Some(distance)));
        }
        (at..at + length).for_each(|at| latest[hash(at)] = at);
        at += length;
    }
    tokens
}

fn block(tokens: &[Token], last: bool, plan: &Plan, bug: Bug, out: &mut Writer) {
    let coded = |alphabet: &Alphabet, first: usize, value: usize| {
        let rows = &alphabet.symbols()[first..first + 29 + usize::from(first == 0)];
        let symbol = first + rows.partition_point(|row| row.base() as usize <= value) - 1;
        Coded { symbol: symbol as u16, value: value as u32 }
    };
    let symbols = |&(value, distance): &Token| match distance {
        None => [Some(Coded { symbol: value as u16, value: value as u32 }), None],
        Some(distance) => [
            Some(coded(&Deflate::LITLEN, 257, value)),
            Some(coded(&Deflate::DISTANCE, 0, distance)),
        ],
    };
    let all = Vec::from_iter(
        tokens.iter().map(symbols).chain([[Some(Coded { symbol: 256, value: 0 }), None]]),
    );
    let [litlen, distance] = [(0, 286), (1, 30)].map(|(side, size)| {
        let mut counts = vec![0; size];
        all.iter()
            .filter_map(|pair| pair[side])
            .for_each(|coded| counts[usize::from(coded.symbol)] += 1);
        counts[0] = counts[0].max(1);
        optimal_lengths(&counts, 15).unwrap()
    });
    let header = DynamicHeader::from_lengths(&litlen, &distance).unwrap();
    assert!(bug != Bug::HeaderNeedsARepeat || header.runs().iter().any(|run| run.symbol > 15));
    let kind = if plan.strategy == Strategy::Fixed {
        BlockKind::Fixed
    } else {
        BlockKind::Dynamic(header.clone())
    };
    let codings = match kind {
        BlockKind::Fixed => relflate_conform::spec::deflate::fixed_codings(),
        _ => header.codings(),
    };
    Deflate::new(Profile::Strict).header().write(&BlockHeader { last, kind }, out).unwrap();

    let wrapped = (1..15).find(|&length| codings.litlen.codewords_of_length(length).count() == 256);
    let (start, slack) = match bug {
        Bug::SharedBuffer => (out.position(), 3 * BLOCK_TOKENS / 2),
        Bug::SharedBufferWithLittleMemory if plan.memory_level == 1 => (out.position(), 600),
        _ => (out.position(), usize::MAX / 2),
    };
    for (index, pair) in all.iter().enumerate() {
        let is_overtaken = (out.position() - start) as usize / 8 > slack + index;
        let sides = [(&codings.litlen, &Deflate::LITLEN), (&codings.distance, &Deflate::DISTANCE)];
        for (coded, (coding, alphabet)) in pair.iter().flatten().zip(sides) {
            let (codeword, row) = (
                coding.codeword(coded.symbol.into()).unwrap(),
                alphabet.symbol(coded.symbol.into()),
            );
            let is_lost = bug == Bug::CountsOfOneByte
                && wrapped.is_some_and(|length| codeword.length() > length);
            out.write_bits(
                if is_lost { 0 } else { codeword.value().into() },
                codeword.length(),
                MsbFirst,
            );
            out.write_bits(
                if is_overtaken { 0 } else { coded.value.saturating_sub(row.base()).into() },
                row.extra_bits(),
                LsbFirst,
            );
        }
    }
}

fn encode(data: &[u8], plan: &Plan, bug: Bug) -> Vec<u8> {
    let (mut out, mut latest) = (
        Writer::default(),
        vec![usize::MAX; (8 * data.len()).clamp(256, 1 << 19).next_power_of_two()],
    );
    let (mut start, mut end) = (0, 0);
    let pieces = plan.pieces(data).map(|(piece, flush)| (piece.len(), flush != Flush::None, false));
    for (len, flushes, is_last) in pieces.chain([(0, true, true)]) {
        end += len;
        if !flushes {
            continue;
        }
        let mut at = start;
        for tokens in tokens(data, start..end, &mut latest, bug).chunks(BLOCK_TOKENS) {
            let length = |&(value, distance): &Token| distance.map_or(1, |_| value);
            at += tokens.iter().map(length).sum::<usize>();
            let is_across = (1..length(&tokens[tokens.len() - 1])).contains(&(at % WINDOW));
            assert!(bug != Bug::FullBlockAcrossWindow || tokens.len() < BLOCK_TOKENS || !is_across);
            block(tokens, false, plan, bug, &mut out);
        }
        let is_short = bug == Bug::FlushLosesABit && !is_last;
        out.write_bits(is_last.into(), 3 - u32::from(is_short), LsbFirst);
        out.write_bits(0, (out.position().wrapping_neg() % 8) as u32, LsbFirst);
        out.write_bytes(&[0, 0, 0xff, 0xff]);
        start = end;
    }
    out.into_bytes()
}

fn trial(bug: Bug) -> Verdict {
    crate::first_stage(Raw).planned_encoder(|data, plan| Ok::<_, String>(encode(data, plan, bug)))
}

/// A default trial has to find it, and to shrink its input to at most this size.
#[track_caller]
fn assert_found(bug: Bug, most_bytes: usize) -> Option<Plan> {
    let verdict = trial(bug);
    let groups = verdict.groups();
    let (_, finding) = groups
        .first()
        .map(|group| group[0])
        .filter(|(_, it)| it.is_failure)
        .unwrap_or_else(|| panic!("{bug:?} passed"));
    let evidence = finding.evidence.as_ref().unwrap();
    assert!(evidence.input.len() <= most_bytes, "{bug:?}: {verdict}");
    evidence.plan.clone()
}

#[test]
fn without_a_bug_it_passes_and_inputs_are_steered_to_its_block_limit() {
    let verdict = trial(Bug::None);
    verdict.assert_passed();
    let has = |start: &str| verdict.cases.iter().any(|case| case.name.starts_with(start));
    assert!(has("empty") && has("long-far-matches") && has("mixture-3"));
    assert!(has("block-of-literals-15001") && has("toward-length-3") && !has("toward-length-258"));
}

#[test]
fn bugs_at_the_extremes_of_tables_are_found() {
    assert_eq!(assert_found(Bug::CountsOfOneByte, 25_000), None);
    assert_found(Bug::HeaderNeedsARepeat, 15_000);
}

#[test]
fn bugs_of_full_blocks_are_found() {
    assert_found(Bug::SharedBuffer, 4_500_000);
    assert_found(Bug::FullBlockAcrossWindow, 40_000);
}

#[test]
fn bugs_beyond_the_ends_of_the_data_are_found() {
    assert_found(Bug::MatchBeforeTheStart, 5);
    assert_found(Bug::MatchPastTheEnd, 12);
}

#[test]
fn a_bug_of_long_streams_is_found() {
    assert_found(Bug::PositionOf21Bits, 2_100_000);
}

#[test]
fn bugs_of_a_mode_are_found_with_the_part_of_the_plan_that_matters() {
    let plan = assert_found(Bug::FlushLosesABit, 20).unwrap();
    assert!(plan.level == 6 && plan.pieces(&[0; 99]).any(|(_, flush)| flush != Flush::None));
    assert_eq!(assert_found(Bug::SharedBufferWithLittleMemory, 60_000).unwrap().memory_level, 1);
}
