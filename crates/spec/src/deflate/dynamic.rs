//! The header of a dynamic block, RFC 1951 3.2.7.

use alloc::{boxed::Box, vec::Vec};

use super::tables::{
    CLEN, CLEN_ORDER, DISTANCE_SYMBOLS, END_OF_BLOCK, LITLEN_SYMBOLS, MAX_CLEN_LENGTH,
    REPEAT_PREVIOUS,
};
use super::{generate, reason};
use crate::Writer;
use crate::block::Codings;
use crate::coding::optimal_lengths;
use crate::prelude::*;
use crate::reason::OUT_OF_RANGE;

/// The header of a dynamic block: three codings, and how their lengths were written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DynamicHeader(Box<Fields>);

/// Boxed, so that the header of any block is two words.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Fields {
    clen_count: u32,
    clen: Coding,
    runs: Vec<Coded>,
    codings: Codings,
}

/// How many literal/length, distance and code-length codes there are: `ranged(bits, least, greatest)`.
const HLIT: Ranged = ranged(5, 257, 286, reason::TOO_MANY_LENGTH_CODES);
const HDIST: Ranged = ranged(5, 1, 32, OUT_OF_RANGE);
const HCLEN: Ranged = ranged(4, 4, 19, OUT_OF_RANGE);

/// HLIT, HDIST and HCLEN; the code-length coding; the other two codings.
#[inline(always)]
pub(super) fn header() -> impl Lawful<Value = DynamicHeader> {
    (HLIT.named("hlit"), HDIST.named("hdist"), HCLEN.named("hclen"))
        .bind_with(
            |&(litlens, distances, clens)| {
                clen_coding(clens).bind(move |clen| codings(clen, litlens, distances))
            },
            |(_, _, clen_count), (clen, (runs, codings))| {
                DynamicHeader(Box::new(Fields { clen_count, clen, runs, codings }))
            },
            |header| {
                let Fields { clen_count, clen, runs, codings } = (*header.0).clone();
                let size = |coding: &Coding| coding.lengths().len() as u32;
                let counts = (size(&codings.litlen), size(&codings.distance), clen_count);
                Some((counts, (clen, (runs, codings))))
            },
        )
        .sampled_by(generate::dynamic_header)
        .named(("dynamic-header", "RFC 1951 3.2.7"))
}

/// The first `given` lengths of the code-length coding, three bits each, in their odd order.
#[inline(always)]
fn clen_coding(given: u32) -> impl Lawful<Value = Coding> {
    count(given as usize, lsb::<u8>(3).named("clen"))
        .try_map(|lengths| permuted(&lengths), move |coding| Some(unpermuted(coding, given)))
        .named("clen-code")
}

fn permuted(given: &[u8]) -> Result<Coding, Violation> {
    let mut lengths = [0; CLEN_ORDER.len()];
    CLEN_ORDER.iter().zip(given).for_each(|(&symbol, &length)| lengths[symbol] = length);
    coding(&lengths, reason::OVERSUBSCRIBED_CLEN_CODE)
}

fn unpermuted(coding: &Coding, given: u32) -> Vec<u8> {
    CLEN_ORDER.iter().take(given as usize).map(|&symbol| coding.lengths()[symbol]).collect()
}

/// Few headers have more runs, and allocators keep blocks of this size at hand.
const USUAL_RUNS: usize = 128;

/// One run-length coded list holds the lengths of both codings, so a run may cross between them.
#[inline(always)]
fn codings(
    clen: &Coding,
    litlens: u32,
    distances: u32,
) -> impl Lawful<Value = (Vec<Coded>, Codings)> + use<> {
    let total = litlens + distances;
    let run = coded(clen, &CLEN).named("run");
    scan(0, run, move |given, run| count_run(given, *run, total), move |&given| given == total)
        .reserving(USUAL_RUNS)
        .try_map(
            move |runs| unfolded(&runs, litlens as usize, total as usize).map(|both| (runs, both)),
            |(runs, _)| Some(runs.clone()),
        )
        .named("code-lengths")
}

#[inline(always)]
fn count_run(given: &mut u32, run: Coded, total: u32) -> Result<(), Violation> {
    ensure(*given > 0 || run.symbol != REPEAT_PREVIOUS, || reason::REPEAT_WITHOUT_PREVIOUS)?;
    let (count, left) = (run_count(run), total - *given);
    ensure(count <= left, || reason::REPEAT_OVERRUN.with("count", count).with("left", left))?;
    *given += count;
    Ok(())
}

#[inline(always)]
fn run_count(run: Coded) -> u32 {
    core::hint::select_unpredictable(run.symbol < REPEAT_PREVIOUS, 1, run.value)
}

/// The two codings of runs that have passed `count_run`.
fn unfolded(runs: &[Coded], litlens: usize, total: usize) -> Result<Codings, Violation> {
    // Each run writes a fixed stretch, longer than any repeat of a length that is not zero, and
    // later runs overwrite the excess. That keeps the loop free of branches.
    const STRETCH: usize = 8;
    let mut lengths = [0; LITLEN_SYMBOLS.len() + DISTANCE_SYMBOLS.len() + STRETCH];
    let (mut given, mut length) = (0, 0);
    for &run in runs {
        let own = core::hint::select_unpredictable(run.symbol < REPEAT_PREVIOUS, run.symbol, 0);
        length = core::hint::select_unpredictable(run.symbol == REPEAT_PREVIOUS, length, own as u8);
        lengths[given..given + STRETCH].fill(length);
        given += run_count(run) as usize;
    }
    ensure(lengths[END_OF_BLOCK] != 0, || reason::MISSING_END_OF_BLOCK_CODE)?;
    Ok(Codings {
        litlen: coding(&lengths[..litlens], reason::OVERSUBSCRIBED_LITLEN_CODE)?,
        distance: coding(&lengths[litlens..total], reason::OVERSUBSCRIBED_DISTANCE_CODE)?,
    })
}

fn coding(lengths: &[u8], oversubscribed: Reason) -> Result<Coding, Violation> {
    Coding::from_lengths(lengths).map_err(|error| error.into_violation(oversubscribed))
}

impl DynamicHeader {
    /// The header with exactly these fields, if the relation has one: the numbers of literal/length
    /// and distance lengths, the lengths of the code-length coding in stream order, and the runs.
    pub fn from_fields(
        litlen_count: usize,
        distance_count: usize,
        clen_lengths: &[u8],
        runs: Vec<Coded>,
    ) -> Result<Self, Violation> {
        let within = |name, count: usize, range: Ranged| {
            let count = u32::try_from(count).unwrap_or(u32::MAX);
            range.named(name).write(&count, &mut Writer::default()).map(|()| count)
        };
        let litlens = within("hlit", litlen_count, HLIT)?;
        let total = litlens + within("hdist", distance_count, HDIST)?;
        let clen_count = within("hclen", clen_lengths.len(), HCLEN)?;
        let longest = clen_lengths.iter().copied().max().unwrap_or(0);
        ensure(u32::from(longest) <= MAX_CLEN_LENGTH, || OUT_OF_RANGE.with("clen", longest))?;
        let (clen, mut given) = (permuted(clen_lengths)?, 0);
        for &run in &runs {
            let (symbol, row) = (usize::from(run.symbol), CLEN.symbol(run.symbol.into()));
            let has_codeword = clen.lengths().get(symbol).is_some_and(|&length| length != 0);
            ensure(has_codeword, || reason::UNASSIGNED_CLEN_CODE.with("symbol", symbol))?;
            ensure((row.base()..=row.max()).contains(&run.value), || {
                OUT_OF_RANGE.with("found", run.value).with("symbol", symbol)
            })?;
            count_run(&mut given, run, total)?;
        }
        ensure(given == total, || OUT_OF_RANGE.with("lengths", given).with("announced", total))?;
        let codings = unfolded(&runs, litlens as usize, total as usize)?;
        Ok(Self(Box::new(Fields { clen_count, clen, runs, codings })))
    }

    /// A short header for these code lengths. Trailing zeros are left out, or added, as needed.
    pub fn from_lengths(litlen: &[u8], distance: &[u8]) -> Result<Self, Violation> {
        let trimmed = |lengths: &[u8], least: usize| {
            let used = lengths.iter().rposition(|&length| length != 0).map_or(0, |last| last + 1);
            let mut lengths = lengths[..used].to_vec();
            lengths.resize(used.max(least), 0);
            lengths
        };
        let (litlen, distance) = (trimmed(litlen, END_OF_BLOCK + 1), trimmed(distance, 1));
        let lengths = [&litlen[..], &distance[..]].concat();
        let longest = lengths.iter().copied().max().unwrap_or(0);
        ensure(u32::from(longest) <= super::MAX_CODE_LENGTH, || {
            OUT_OF_RANGE.with("length", longest)
        })?;

        let runs = longest_runs(&lengths);
        let mut frequencies = [0; CLEN_ORDER.len()];
        runs.iter().for_each(|run| frequencies[usize::from(run.symbol)] += 1);
        let clen = optimal_lengths(&frequencies, MAX_CLEN_LENGTH)
            .map_err(|error| error.into_violation(reason::OVERSUBSCRIBED_CLEN_CODE))?;
        let clen_lengths = trimmed(&CLEN_ORDER.map(|symbol| clen[symbol]), 4);
        Self::from_fields(litlen.len(), distance.len(), &clen_lengths, runs)
    }

    /// The codings of the block's tokens. Their alphabets have HLIT + 257 and HDIST + 1 symbols.
    #[inline]
    pub fn codings(&self) -> &Codings {
        &self.0.codings
    }

    /// The code-length coding.
    pub fn clen_coding(&self) -> &Coding {
        &self.0.clen
    }

    /// The HCLEN + 4 lengths of the code-length coding that are given, in stream order.
    pub fn clen_lengths(&self) -> Vec<u8> {
        unpermuted(&self.0.clen, self.0.clen_count)
    }

    /// The code lengths as written: a length, or a repeat with its count.
    pub fn runs(&self) -> &[Coded] {
        &self.0.runs
    }
}

/// The usual run-length coding of code lengths: the longest repeat wherever there is one.
pub fn longest_runs(lengths: &[u8]) -> Vec<Coded> {
    let mut runs = Vec::with_capacity(lengths.len());
    for group in lengths.chunk_by(PartialEq::eq) {
        let single = Coded { symbol: group[0].into(), value: group[0].into() };
        let mut left = group.len() as u32;
        let repeats: &[u16] = if group[0] == 0 {
            &[REPEAT_PREVIOUS + 2, REPEAT_PREVIOUS + 1]
        } else {
            runs.push(single);
            left -= 1;
            &[REPEAT_PREVIOUS]
        };
        for &symbol in repeats {
            let row = CLEN.symbol(symbol.into());
            while left >= row.base() {
                let value = left.min(row.max());
                runs.push(Coded { symbol, value });
                left -= value;
            }
        }
        runs.extend(core::iter::repeat_n(single, left as usize));
    }
    runs
}
