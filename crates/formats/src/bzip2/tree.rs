//! The lossless syntax tree of a stream.

use relflate_spec::coding::Coding;

/// The longest codeword.
pub(super) const MAX_CODE_LENGTH: u8 = 20;

/// One stream. A file may hold several.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    /// From 1 to 9: a block holds at most 100,000 times as many bytes, before runs are expanded.
    pub level: u8,
    /// The blocks.
    pub blocks: Vec<Block>,
    /// The blocks' CRCs, combined.
    pub crc: u32,
    /// The bits that fill the last byte.
    pub padding: u8,
}

/// One block of a [`Stream`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The CRC of its output.
    pub crc: u32,
    /// Whether some bits were flipped before sorting, as bzip2 did before version 0.9.5.
    pub is_randomised: bool,
    /// The rank of the data among its sorted rotations.
    pub origin: u32,
    /// The byte values that occur.
    pub used: ByteMap,
    /// For each group of 50 symbols, the move-to-front rank of its coding. Some may be spare.
    pub selectors: Vec<u8>,
    /// From 2 to 6 codings.
    pub codings: Vec<Lengths>,
    /// 0 and 1 are digits of a run's length, the greatest symbol is the end, and any other is a
    /// move-to-front rank plus 1.
    pub symbols: Vec<u16>,
}

/// A set of byte values in 16 rows of 16 bits, with the least value at the top bit. A row that is
/// `None` is not written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByteMap(pub [Option<u16>; 16]);

impl ByteMap {
    /// The values in the set, rising.
    pub fn bytes(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| {
            self.0[usize::from(byte / 16)].is_some_and(|row| row << (byte % 16) & 0x8000 != 0)
        })
    }

    /// The size of the block's alphabet: two digits, every rank but 0, and the end.
    pub(super) fn symbol_count(self) -> usize {
        self.bytes().count() + 2
    }
}

/// The code lengths of one coding, written as a walk from each length to the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lengths {
    /// The length that the walk starts at.
    pub start: u8,
    /// The walk, with one [`Step::Take`] for each symbol.
    pub steps: Vec<Step>,
}

/// One step of the walk in [`Lengths`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The next symbol has the present length.
    Take,
    /// The length grows by 1.
    Up,
    /// The length shrinks by 1.
    Down,
}

impl Step {
    pub(super) fn applied_to(self, length: u8) -> u8 {
        match self {
            Self::Take => length,
            Self::Up => length.saturating_add(1),
            Self::Down => length.saturating_sub(1),
        }
    }
}

impl Lengths {
    /// The shortest walk through these lengths.
    pub fn new(lengths: &[u8]) -> Self {
        let start = lengths.first().copied().unwrap_or(1);
        let mut steps = Vec::new();
        for (&from, &to) in [start].iter().chain(lengths).zip(lengths) {
            let step = if to > from { Step::Up } else { Step::Down };
            steps.extend(std::iter::repeat_n(step, to.abs_diff(from).into()));
            steps.push(Step::Take);
        }
        Self { start, steps }
    }

    /// The length of each symbol.
    pub fn to_vec(&self) -> Vec<u8> {
        let mut length = self.start;
        let walk = self.steps.iter().filter_map(|&step| {
            length = step.applied_to(length);
            (step == Step::Take).then_some(length)
        });
        walk.collect()
    }

    /// The canonical coding of lengths that the relation has admitted. bzip2 makes no Kraft check:
    /// where the codewords run out, the remaining symbols just cannot be written.
    pub(super) fn coding(&self) -> Coding {
        let mut lengths = self.to_vec();
        let mut in_code_order: Vec<&mut u8> = lengths.iter_mut().collect();
        in_code_order.sort_by_key(|length| **length);
        let mut room = 1_u32 << MAX_CODE_LENGTH;
        for length in in_code_order {
            match room.checked_sub(1 << (MAX_CODE_LENGTH - *length)) {
                Some(left) => room = left,
                None => *length = 0,
            }
        }
        Coding::from_lengths(lengths).expect("what is left passes the Kraft check")
    }
}
