//! What a format allows, but some decoders refuse.

use std::fmt;

use relflate_spec::block::BlockFormat;
use relflate_spec::coding::Coding;
use relflate_spec::combinator::SymbolKind;
use relflate_spec::deflate::{BlockHeader, BlockKind, Deflate};

use relflate_spec::Reason;
use relflate_spec::format::MetHazards;

use crate::text::place;

/// BFINAL and BTYPE come before a dynamic header.
const TYPE_BITS: u64 = 3;

/// The kinds of [`Hazard`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HazardKind {
    /// A Kraft sum is below 1, other than by the lone one-bit codeword that zlib takes.
    IncompleteCode,
    /// A header gives lengths for the reserved distance symbols.
    TooManyDistanceCodes,
    /// A dynamic block has no distance codeword at all.
    EmptyDistanceCode,
    /// One that another format's rules name. [`Hazard::id`] tells which.
    OfFormat,
}

impl HazardKind {
    /// The stable id, such as `incomplete-code`.
    pub const fn id(self) -> &'static str {
        match self {
            Self::IncompleteCode => "incomplete-code",
            Self::TooManyDistanceCodes => "too-many-distance-codes",
            Self::EmptyDistanceCode => "empty-distance-code",
            Self::OfFormat => "hazard",
        }
    }
}

/// A valid construct that some decoders refuse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hazard {
    /// What it is.
    pub kind: HazardKind,
    /// The bit offset of the dynamic header that has it. In other formats, where its field ends.
    pub bit: u64,
    /// How many blocks of the file come before that one. In other formats than Deflate, 0.
    pub block: u64,
    detail: Detail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Detail {
    Gap { code: &'static str, used: u64, of: u64 },
    Count { given: usize, usable: usize },
    Named(Reason),
    None,
}

impl Hazard {
    /// The stable id, such as `incomplete-code`.
    pub fn id(&self) -> &'static str {
        match self.detail {
            Detail::Named(reason) => reason.id(),
            _ => self.kind.id(),
        }
    }
}

impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let refuser = match self.detail {
            Detail::Gap { code, used, of } => {
                write!(f, "the {code} code is incomplete (Kraft sum {used}/{of})")?;
                "zlib refuses it"
            }
            Detail::Count { given, usable } => {
                write!(f, "the header gives {given} distance lengths for {usable} usable symbols")?;
                "zlib refuses it"
            }
            Detail::Named(reason) => {
                return write!(f, "{}; at {} [{}]", reason.text(), place(self.bit), reason.id());
            }
            Detail::None => {
                f.write_str("the block has no distance code")?;
                "Windows Explorer is reported to refuse it"
            }
        };
        let (place, block, id) = (place(self.bit), self.block, self.kind.id());
        write!(f, " at {place}, in block {block}; {refuser} [{id}; RFC 1951 3.2.7]")
    }
}

/// The hazards of a file. All are counted, and the first few of each kind are kept.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hazards {
    kept: Vec<Hazard>,
    counts: Vec<(HazardKind, u64)>,
    /// Those that count as [`HazardKind::OfFormat`].
    named: Vec<(&'static str, u64)>,
}

impl Hazards {
    /// How many of each kind are kept.
    pub const KEPT_PER_KIND: u64 = 10;

    /// Those that are kept, in the order of the file.
    pub fn kept(&self) -> &[Hazard] {
        &self.kept
    }

    /// Each kind that occurs, and how often.
    pub fn counts(&self) -> &[(HazardKind, u64)] {
        &self.counts
    }

    /// The [id](Hazard::id) of each kind that occurs, and how often.
    pub fn counts_by_id(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let of_deflate = self.counts.iter().filter(|(kind, _)| *kind != HazardKind::OfFormat);
        of_deflate.map(|&(kind, count)| (kind.id(), count)).chain(self.named.iter().copied())
    }

    pub(crate) fn of(met: &MetHazards) -> Self {
        let mut hazards = Self::default();
        for met in met.kinds() {
            let (kind, detail) = (HazardKind::OfFormat, Detail::Named(met.kind));
            hazards.kept.extend(met.bits.iter().map(|&bit| Hazard { kind, bit, block: 0, detail }));
            hazards.count(kind, met.count);
            hazards.named.push((met.kind.id(), met.count));
        }
        hazards.kept.sort_by_key(|hazard| hazard.bit);
        hazards
    }

    /// How many there are in all.
    pub fn total(&self) -> u64 {
        self.counts.iter().map(|(_, count)| count).sum()
    }

    /// Adds those of the header that starts at bit `start`.
    pub(crate) fn inspect(
        &mut self,
        blocks: &Deflate,
        header: &BlockHeader,
        start: u64,
        block: u64,
    ) {
        let BlockKind::Dynamic(header) = &header.kind else { return };
        let mut add =
            |kind, detail| self.add(Hazard { kind, bit: start + TYPE_BITS, block, detail });
        let (litlen, distance) = (&header.codings().litlen, &header.codings().distance);

        let is_usable =
            |symbol| blocks.distance_alphabet().symbol(symbol).kind() == SymbolKind::Range;
        let given = distance.lengths().len();
        if !is_usable(given - 1) {
            let usable = (0..given).filter(|&symbol| is_usable(symbol)).count();
            add(HazardKind::TooManyDistanceCodes, Detail::Count { given, usable });
        }
        let codes = [
            ("code-length", header.clen_coding(), 0),
            ("literal/length", litlen, 1),
            ("distance", distance, 1),
        ];
        for (code, coding, excused_length) in codes {
            if !coding.is_complete() && coding.max_length() > excused_length {
                let (used, of) = kraft_sum(coding);
                add(HazardKind::IncompleteCode, Detail::Gap { code, used, of });
            }
        }
        if distance.max_length() == 0 {
            add(HazardKind::EmptyDistanceCode, Detail::None);
        }
    }

    fn add(&mut self, hazard: Hazard) {
        if self.count(hazard.kind, 1) <= Self::KEPT_PER_KIND {
            self.kept.push(hazard);
        }
    }

    /// Returns the new count.
    fn count(&mut self, kind: HazardKind, more: u64) -> u64 {
        let known = self.counts.iter().position(|&(other, _)| other == kind);
        let index = known.unwrap_or_else(|| {
            self.counts.push((kind, 0));
            self.counts.len() - 1
        });
        self.counts[index].1 += more;
        self.counts[index].1
    }

    /// Adds those of a later stretch, which starts after so many blocks.
    pub(crate) fn append(&mut self, later: Self, blocks: u64) {
        for hazard in later.kept {
            self.add(Hazard { block: blocks + hazard.block, ..hazard });
        }
        for (kind, count) in later.counts {
            self.count(kind, count.saturating_sub(Self::KEPT_PER_KIND));
        }
    }
}

/// The Kraft sum of a coding that is not empty, as a fraction in lowest terms.
fn kraft_sum(coding: &Coding) -> (u64, u64) {
    let whole = 1_u64 << coding.max_length();
    let length = |&symbol: &u16| coding.lengths()[usize::from(symbol)];
    let used: u64 = coding.sorted_symbols().iter().map(|symbol| whole >> length(symbol)).sum();
    (used >> used.trailing_zeros(), whole >> used.trailing_zeros())
}
