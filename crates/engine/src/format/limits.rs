//! The sizes at which a format changes its ways, and the levels of its encoders.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

/// What one of a format's [`Limits`] is a limit on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// How far back a match may reach. A format whose encoders choose that has several.
    Window,
    /// The output of one block.
    Block,
    /// The greatest distance that some shorter spelling holds.
    Distance,
    /// The length of a match: the least, the greatest, and any at which its spelling changes.
    MatchLength,
    /// A stretch of literals between matches.
    Literals,
    /// A run of one byte.
    Run,
    /// So many bytes at the end of a block have rules of their own.
    Tail,
    /// The number of matches in one block.
    Matches,
}

impl Limit {
    /// Its name in reports, such as `match-length`.
    pub const fn id(self) -> &'static str {
        match self {
            Self::Window => "window",
            Self::Block => "block",
            Self::Distance => "distance",
            Self::MatchLength => "match-length",
            Self::Literals => "literals",
            Self::Run => "run",
            Self::Tail => "tail",
            Self::Matches => "matches",
        }
    }
}

/// Where encoders of a format have to take care. A trial aims its inputs at each.
///
/// ```
/// use relflate_engine::format::{Limit, Limits};
///
/// let limits = Limits::new().with(Limit::Window, &[4096]).with(Limit::MatchLength, &[3, 18]).with_levels(1..=9);
/// assert_eq!(limits.of(Limit::MatchLength).max(), Some(18));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    sizes: Vec<(Limit, u64)>,
    levels: Option<RangeInclusive<i32>>,
}

impl Limits {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds these sizes. One of 0 is left out.
    #[must_use]
    pub fn with(mut self, limit: Limit, sizes: &[u64]) -> Self {
        self.sizes.extend(sizes.iter().filter(|&&size| size > 0).map(|&size| (limit, size)));
        self.sizes.sort_unstable();
        self.sizes.dedup();
        self
    }

    /// Gives the levels that its usual encoder takes.
    #[must_use]
    pub fn with_levels(self, levels: RangeInclusive<i32>) -> Self {
        Self { levels: Some(levels).filter(|levels| !levels.is_empty()), ..self }
    }

    /// All of them, by kind and then by size.
    pub fn iter(&self) -> impl Iterator<Item = (Limit, u64)> + '_ {
        self.sizes.iter().copied()
    }

    /// Those of one kind, from the least.
    pub fn of(&self, limit: Limit) -> impl Iterator<Item = u64> + '_ {
        self.iter().filter(move |&(kind, _)| kind == limit).map(|(_, size)| size)
    }

    /// Its [levels](Self::with_levels), if it has any.
    pub fn levels(&self) -> Option<RangeInclusive<i32>> {
        self.levels.clone()
    }
}
