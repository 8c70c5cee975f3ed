//! The lossless syntax tree of a frame. Names follow RFC 8878.

use std::borrow::Cow;

use relflate_spec::BitString;

/// One frame. A file may hold several.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    /// Compressed content.
    Data {
        /// How it is laid out.
        header: Header,
        /// The blocks, of which exactly the final one is marked as last.
        blocks: Vec<Block>,
        /// The low half of the xxHash-64 of the content, if the header announces one.
        checksum: Option<u32>,
    },
    /// Bytes that are no part of the content.
    Skippable {
        /// The low 4 bits of the magic number.
        kind: u8,
        /// The bytes.
        bytes: Vec<u8>,
    },
}

/// The header of a data frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// From 0 to 3: the id takes 0, 1, 2 or 4 bytes.
    pub dictionary_id_flag: u8,
    /// Whether the content has a checksum.
    pub has_checksum: bool,
    /// The bit that decoders ignore.
    pub unused_bit: bool,
    /// From 0 to 3: the content size takes 0 or 1, 2, 4 or 8 bytes.
    pub content_size_flag: u8,
    /// `None` for a single segment, whose window is its content.
    pub window_descriptor: Option<u8>,
    /// 0 names no dictionary.
    pub dictionary_id: u32,
    /// The size of the content.
    pub content_size: Option<u64>,
}

impl Header {
    /// How far back a match may reach, in bytes.
    pub fn window(&self) -> u64 {
        let described = |byte: u8| (8 + u64::from(byte % 8)) << (7 + byte / 8);
        self.window_descriptor.map_or(self.content_size.unwrap_or(0), described)
    }
}

/// One block of a data frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Whether the frame has no more.
    pub is_last: bool,
    /// What it holds.
    pub content: BlockContent,
}

/// The three types of block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(clippy::large_enum_variant)] // Nearly every block is of the large kind.
pub enum BlockContent {
    /// Bytes as they are.
    Raw(Vec<u8>),
    /// One byte, many times.
    Rle {
        /// How many times.
        count: u32,
        /// The byte.
        byte: u8,
    },
    /// Literals, and sequences that mix them with matches.
    Compressed(Compressed),
}

/// The two sections of a compressed block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compressed {
    /// All its literals.
    pub literals: Literals,
    /// Literals that these leave over follow the last of them.
    pub sequences: Sequences,
}

/// A literals section.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literals {
    /// Bytes as they are.
    Raw {
        /// How their number is written.
        format: SizeFormat,
        /// The bytes.
        bytes: Vec<u8>,
    },
    /// One byte, many times.
    Rle {
        /// How the count is written.
        format: SizeFormat,
        /// How many times.
        count: u32,
        /// The byte.
        byte: u8,
    },
    /// Bytes under a Huffman code.
    Huffman {
        /// 0 is one stream, with sizes of 10 bits. 1 to 3 are four, with sizes of 10, 14 and 18.
        size_format: u8,
        /// The code and the bytes.
        coded: CodedLiterals,
    },
}

/// How many bits the number of raw or repeated literals takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SizeFormat {
    /// 5 bits.
    Short = 5,
    /// 12 bits.
    Medium = 12,
    /// 20 bits.
    Long = 20,
}

/// Literals under a Huffman code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodedLiterals {
    /// `None` uses the previous code again.
    pub tree: Option<HuffmanTree>,
    /// The literals.
    pub streams: Streams,
}

/// The literals of each stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Streams {
    /// All of them.
    One(Vec<u8>),
    /// A quarter each, rounded up, and the rest.
    Four([Vec<u8>; 4]),
}

/// The weights of all the symbols of a Huffman code but the last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HuffmanTree {
    /// Two weights to a byte, the first at the top.
    Direct {
        /// How many weights there are. If that is odd, the last half byte is spare.
        count: u8,
        /// The bytes.
        pairs: Vec<u8>,
    },
    /// Weights under an FSE table.
    Fse((Distribution, FseWeights)),
}

/// Two FSE states that take turns. The symbol of each state is one weight.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FseWeights {
    /// The first two states.
    pub first: [u32; 2],
    /// The others, each after the last but one; and the bits that are too few for a further one.
    pub later: (Vec<u32>, BitString),
}

/// The description of an FSE table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Distribution {
    /// The table has 2 to the power of this many states.
    pub accuracy_log: u32,
    /// How the states are shared out, from symbol 0 on.
    pub probabilities: Vec<Probability>,
    /// The bits that fill the last byte.
    pub padding: u8,
}

/// One entry of a [`Distribution`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probability {
    /// The next symbol has this many states, at least 1.
    Points(u32),
    /// It has one state, at the end of the table.
    BelowOne,
    /// It has none, and nor have this many after it.
    Zero(u32),
}

/// A sequences section.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequences {
    /// Their number.
    pub count: SequenceCount,
    /// `None` if that is 0.
    pub coded: Option<CodedSequences>,
}

/// A number of sequences, as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SequenceCount {
    /// The number.
    pub count: u32,
    /// From 1 to 3. A number below 128 may take 1 byte or 2.
    pub bytes: u8,
}

/// Sequences under three FSE tables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodedSequences {
    /// For literal lengths, offsets and match lengths.
    pub modes: [TableMode; 3],
    /// The sequences.
    pub list: Vec<Sequence>,
}

/// Where a table of the sequences comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TableMode {
    /// From the format.
    Predefined,
    /// It has only this symbol.
    Rle(u8),
    /// From this description.
    Fse(Distribution),
    /// From the latest block with sequences, or from the dictionary.
    Repeat,
}

/// Literals, and then a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// The states of the tables for literal lengths, offsets and match lengths.
    pub states: [u32; 3],
    /// How many literals come first.
    pub literal_length: u32,
    /// From 1 to 3 a recent distance, and otherwise the distance plus 3.
    pub offset_value: u32,
    /// How many bytes the match copies.
    pub match_length: u32,
    /// From how far back. It follows from the rest.
    pub distance: u32,
}

impl Literals {
    /// All of them, in order.
    pub(super) fn bytes(&self) -> Cow<'_, [u8]> {
        match self {
            Self::Raw { bytes, .. } => bytes.into(),
            Self::Rle { count, byte, .. } => vec![*byte; *count as usize].into(),
            Self::Huffman { coded, .. } => coded.streams.parts().concat().into(),
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Raw { bytes, .. } => bytes.len(),
            Self::Rle { count, .. } => *count as usize,
            Self::Huffman { coded, .. } => coded.streams.parts().iter().map(Vec::len).sum(),
        }
    }
}

impl Streams {
    pub(super) fn parts(&self) -> &[Vec<u8>] {
        match self {
            Self::One(all) => std::slice::from_ref(all),
            Self::Four(parts) => parts,
        }
    }
}

impl Sequences {
    /// The sequences, if there are any.
    pub fn list(&self) -> &[Sequence] {
        self.coded.as_ref().map_or(&[], |coded| &coded.list)
    }
}

impl Block {
    /// How many bytes of output it stands for.
    pub fn output_len(&self) -> u64 {
        match &self.content {
            BlockContent::Raw(bytes) => bytes.len() as u64,
            BlockContent::Rle { count, .. } => (*count).into(),
            BlockContent::Compressed(Compressed { literals, sequences }) => {
                literals.len() as u64
                    + sequences
                        .list()
                        .iter()
                        .map(|sequence| u64::from(sequence.match_length))
                        .sum::<u64>()
            }
        }
    }
}
