//! Which parts of the format an encoder uses.

use std::collections::BTreeMap;
use std::fmt;

use relflate_engine::{Backend, DecodeOptions, Part};
use relflate_spec::block::Token;
use relflate_spec::container::{FileFormat, Header};
use relflate_spec::deflate::{
    BlockKind, DynamicHeader, MAX_CLEN_LENGTH, MAX_CODE_LENGTH, REPEAT_PREVIOUS, WINDOW,
};

use crate::pump::{Event, Pump, Watcher};

/// A part of the format that an encoder is free to leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// Stored blocks.
    Stored,
    /// Fixed blocks.
    Fixed,
    /// Dynamic blocks.
    Dynamic,
    /// More than one block in a stream.
    SeveralBlocks,
    /// Matches.
    Matches,
    /// A match longer than its distance.
    OverlappingMatch,
    /// A match that reaches into an earlier block.
    MatchAcrossBlocks,
    /// The shortest match.
    Length3,
    /// The longest match.
    Length258,
    /// The farthest match.
    Distance32768,
    /// A codeword of the greatest length.
    LongestCodes,
    /// Repeats among a header's code lengths.
    RepeatedLengths,
    /// A repeat that runs from the literal/length lengths into the distance lengths.
    RepeatAcrossCodes,
    /// More than one gzip member.
    SeveralMembers,
    /// A gzip name, comment, extra field or header CRC.
    OptionalHeaderFields,
    /// A header without any repeat.
    NoRepeatedLengths,
    /// A codeword of the greatest length in the coding of the code lengths.
    LongestHeaderCodes,
    /// Exactly 256 codewords of one length, which a byte counts as none.
    ManyCodesOfOneLength,
    /// A codeword for every literal and every length.
    AllSymbols,
}

impl Feature {
    const DEFLATE: [Self; 17] = [
        Self::Stored,
        Self::Fixed,
        Self::Dynamic,
        Self::SeveralBlocks,
        Self::Matches,
        Self::OverlappingMatch,
        Self::MatchAcrossBlocks,
        Self::Length3,
        Self::Length258,
        Self::Distance32768,
        Self::LongestCodes,
        Self::RepeatedLengths,
        Self::RepeatAcrossCodes,
        Self::NoRepeatedLengths,
        Self::LongestHeaderCodes,
        Self::ManyCodesOfOneLength,
        Self::AllSymbols,
    ];
    const GZIP: [Self; 2] = [Self::SeveralMembers, Self::OptionalHeaderFields];

    /// The stable id, such as `length-258`.
    pub const fn id(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Fixed => "fixed",
            Self::Dynamic => "dynamic",
            Self::SeveralBlocks => "several-blocks",
            Self::Matches => "matches",
            Self::OverlappingMatch => "overlapping-match",
            Self::MatchAcrossBlocks => "match-across-blocks",
            Self::Length3 => "length-3",
            Self::Length258 => "length-258",
            Self::Distance32768 => "distance-32768",
            Self::LongestCodes => "15-bit-codes",
            Self::RepeatedLengths => "repeated-lengths",
            Self::RepeatAcrossCodes => "repeat-across-codes",
            Self::SeveralMembers => "several-members",
            Self::OptionalHeaderFields => "optional-header-fields",
            Self::NoRepeatedLengths => "no-repeated-lengths",
            Self::LongestHeaderCodes => "7-bit-header-codes",
            Self::ManyCodesOfOneLength => "256-codes-of-one-length",
            Self::AllSymbols => "all-symbols",
        }
    }
}

/// What an encoder's correct streams were made of.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The size of their inputs.
    pub input_len: u64,
    /// Their own size.
    pub output_len: u64,
    /// The length of the longest match, or 0.
    pub longest_match: u32,
    /// The distance of the farthest match, or 0.
    pub farthest_match: u32,
    used: u32,
    is_gzip: bool,
}

impl Usage {
    /// Whether any stream has this feature.
    pub fn uses(&self, feature: Feature) -> bool {
        self.used >> feature as u32 & 1 == 1
    }

    /// The features that the format has, used or not.
    pub fn features(&self) -> impl Iterator<Item = Feature> {
        Feature::DEFLATE.into_iter().chain(Feature::GZIP.into_iter().filter(|_| self.is_gzip))
    }

    /// The size of the inputs over that of the streams, if there are any.
    pub fn ratio(&self) -> Option<f64> {
        (self.output_len > 0).then(|| self.input_len as f64 / self.output_len as f64)
    }

    /// Takes in a file that is valid.
    pub(super) fn survey(&mut self, format: &FileFormat, file: &[u8]) -> Limits {
        self.output_len += file.len() as u64;
        let pump = Pump::new(DecodeOptions::from(format.clone()).backend(Backend::Reference));
        let mut survey =
            Survey { usage: self, block_start: 0, tokens: 0, limits: Limits::default() };
        let walked = pump.run(file, &mut survey);
        debug_assert_eq!(walked, Ok(()));
        survey.limits
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.input_len += other.input_len;
        self.output_len += other.output_len;
        self.longest_match = self.longest_match.max(other.longest_match);
        self.farthest_match = self.farthest_match.max(other.farthest_match);
        self.used |= other.used;
        self.is_gzip |= other.is_gzip;
    }

    fn note(&mut self, feature: Feature, is_used: bool) {
        self.used |= u32::from(is_used) << feature as u32;
    }

    fn note_codings(&mut self, header: &DynamicHeader) {
        let (litlen, distance) = (&header.codings().litlen, &header.codings().distance);
        self.note(
            Feature::LongestCodes,
            litlen.max_length().max(distance.max_length()) == MAX_CODE_LENGTH,
        );
        self.note(
            Feature::LongestHeaderCodes,
            header.clen_coding().max_length() == MAX_CLEN_LENGTH,
        );
        self.note(
            Feature::NoRepeatedLengths,
            header.runs().iter().all(|run| run.symbol < REPEAT_PREVIOUS),
        );
        self.note(Feature::AllSymbols, litlen.sorted_symbols().len() == 286);
        let is_many = |length| litlen.codewords_of_length(length).count() == 256;
        self.note(Feature::ManyCodesOfOneLength, (8..=litlen.max_length()).any(is_many));
        let (mut given, border) = (0, litlen.lengths().len() as u32);
        for run in header.runs() {
            let count = if run.symbol < REPEAT_PREVIOUS { 1 } else { run.value };
            self.note(Feature::RepeatedLengths, count > 1);
            self.note(Feature::RepeatAcrossCodes, given < border && border < given + count);
            given += count;
        }
    }
}

/// How often blocks that are not the last had each size. The commonest are an encoder's limits.
#[derive(Default)]
pub(super) struct Limits {
    bytes: BTreeMap<usize, u32>,
    tokens: BTreeMap<usize, u32>,
}

impl Limits {
    pub fn add(&mut self, other: Self) {
        for (all, more) in [(&mut self.bytes, other.bytes), (&mut self.tokens, other.tokens)] {
            more.into_iter().for_each(|(size, count)| *all.entry(size).or_default() += count);
        }
    }

    fn commonest(sizes: &BTreeMap<usize, u32>) -> impl Iterator<Item = usize> + use<> {
        let is_limit =
            |&(size, &count): &(&usize, &u32)| (1000..=1 << 20).contains(size) && count > 2;
        let mut sizes =
            Vec::from_iter(sizes.iter().filter(is_limit).map(|(&size, &count)| (count, size)));
        sizes.sort();
        sizes.into_iter().rev().map(|(_, size)| size)
    }

    /// Stored blocks often have a limit of their own.
    pub fn bytes(&self) -> impl Iterator<Item = usize> {
        Self::commonest(&self.bytes).take(2)
    }

    pub fn tokens(&self) -> Option<usize> {
        Self::commonest(&self.tokens).next()
    }
}

struct Survey<'a> {
    usage: &'a mut Usage,
    /// The output offset of the current block.
    block_start: u64,
    /// Its literals and matches.
    tokens: usize,
    limits: Limits,
}

impl Watcher for Survey<'_> {
    fn event(&mut self, event: &Event<'_>) {
        let usage = &mut *self.usage;
        self.tokens += usize::from(matches!(event.part, Part::Token(token) if token != Token::End));
        match event.part {
            Part::Header(Header::Gzip(header)) => {
                usage.is_gzip = true;
                usage.note(Feature::SeveralMembers, event.bits.start > 0);
                let fields = [&header.extra, &header.name, &header.comment];
                usage.note(Feature::OptionalHeaderFields, header.has_crc || fields != [&None; 3]);
            }
            Part::BlockHeader(header) => {
                let bytes = (event.output_offset - self.block_start) as usize;
                *self.limits.bytes.entry(bytes).or_default() += 1;
                *self.limits.tokens.entry(self.tokens).or_default() += 1;
                (self.block_start, self.tokens) = (event.output_offset, 0);
                usage.note(Feature::SeveralBlocks, !header.last);
                match &header.kind {
                    BlockKind::Stored { .. } => usage.note(Feature::Stored, true),
                    BlockKind::Fixed => usage.note(Feature::Fixed, true),
                    BlockKind::Dynamic(header) => {
                        usage.note(Feature::Dynamic, true);
                        usage.note_codings(header);
                    }
                }
            }
            Part::Token(Token::Match { length, distance }) => {
                let (length, distance) = (length.value, distance.value);
                usage.longest_match = usage.longest_match.max(length);
                usage.farthest_match = usage.farthest_match.max(distance);
                usage.note(Feature::Matches, true);
                usage.note(Feature::OverlappingMatch, length > distance);
                usage.note(
                    Feature::MatchAcrossBlocks,
                    event.output_offset - self.block_start < distance.into(),
                );
                usage.note(Feature::Length3, length == 3);
                usage.note(Feature::Length258, length == 258);
                usage.note(Feature::Distance32768, distance == WINDOW);
            }
            _ => {}
        }
    }

    fn output(&mut self, bytes: &[u8]) {
        self.usage.input_len += bytes.len() as u64;
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(ratio) = self.ratio() else { return Ok(()) };
        for (label, is_used) in [("features used", true), ("not used", false)] {
            let chosen = self.features().filter(|&feature| self.uses(feature) == is_used);
            let ids: Vec<_> = chosen.map(Feature::id).collect();
            if !ids.is_empty() {
                writeln!(f, "{label}: {}", ids.join(", "))?;
            }
        }
        if self.uses(Feature::Matches) {
            writeln!(
                f,
                "longest match: {}; farthest: {}",
                self.longest_match, self.farthest_match
            )?;
        }
        writeln!(f, "ratio: {ratio:.3} ({} bytes to {})", self.input_len, self.output_len)
    }
}
