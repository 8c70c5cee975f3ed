//! What a Brotli stream is made of, in the words of RFC 7932.

/// A whole file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    /// How far back a copy may reach.
    pub window: Window,
    /// Only the last [is the last](MetaBlock::is_last).
    pub meta_blocks: Vec<MetaBlock>,
}

/// The window is 16 bytes less than 2 to the power of this number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    /// From 10 to 24.
    Standard(u8),
    /// From 10 to 30, with a larger alphabet of distances. The RFC does not have it.
    Large(u8),
}

/// A part of a stream with codes of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MetaBlock {
    /// Whether the stream ends with it.
    pub is_last: bool,
    /// What it holds.
    pub content: Content,
}

/// What a meta-block holds. `nibbles` says how many groups of four bits its length has: 4, 5 or 6.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, clippy::large_enum_variant)]
pub enum Content {
    /// Nothing. Only the last may be like this.
    Empty,
    /// Bytes that are no part of the output.
    Metadata(Vec<u8>),
    /// Bytes as they are.
    Stored { nibbles: u8, bytes: Vec<u8> },
    /// Codes, and the commands that are written in them.
    Compressed { nibbles: u8, header: Header, commands: Vec<Command> },
}

/// The codes of a meta-block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// Those of literals, of commands and of distances, if there is more than one.
    pub block_types: [Option<BlockTypes>; 3],
    /// `NPOSTFIX`
    pub postfix_bits: u8,
    /// `NDIRECT`, less its low `postfix_bits`.
    pub direct: u8,
    /// From 0 to 3, for each type of block of literals.
    pub context_modes: Vec<u8>,
    /// Which code a literal has in each type of block and context, if there is more than one.
    pub literal_map: Option<ContextMap>,
    /// The same for a distance.
    pub distance_map: Option<ContextMap>,
    /// The codes of literals.
    pub literal_codes: Vec<Code>,
    /// One for each type of block of commands.
    pub command_codes: Vec<Code>,
    /// The codes of distances.
    pub distance_codes: Vec<Code>,
}

/// A prefix code, as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Code {
    /// One to four symbols.
    Simple {
        /// Those with the shorter codewords come first.
        symbols: Vec<u16>,
        /// With four symbols: whether their lengths are 1, 2, 3 and 3, and not all 2.
        is_skewed: Option<bool>,
    },
    /// A length for each symbol.
    Complex {
        /// How many of the first lengths of the length code are left out: 0, 2 or 3.
        skipped: u8,
        /// The lengths of the code in which the lengths are written, in the order of section 3.5.
        length_code: Vec<u8>,
        /// 0 to 15 are lengths, 16 repeats one, and 17 repeats 0.
        lengths: Vec<Token>,
    },
}

/// A symbol, and the extra bits that it calls for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Token {
    pub symbol: u16,
    pub extra: u32,
}

/// How many symbols a block has.
pub type BlockCount = Token;

/// The types of block that one kind of symbol switches between.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockTypes {
    /// From 2 to 256.
    pub count: u16,
    /// The code of a switch's type.
    pub type_code: Code,
    /// The code of its count.
    pub count_code: Code,
    /// The count of the first block.
    pub first: BlockCount,
}

/// The start of a new block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Switch {
    /// 0 for the type before the present one, 1 for the one above it, and else 2 more than the type.
    pub symbol: u16,
    /// Its size.
    pub count: BlockCount,
}

/// The number of a code for each type of block and context.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContextMap {
    /// How many codes there are: 2 to 256.
    pub codes: u16,
    /// `RLEMAX`: the symbols from 1 to this are runs of zeros.
    pub run_symbols: u8,
    /// The code of its entries.
    pub code: Code,
    /// Its entries and runs.
    pub entries: Vec<Token>,
    /// Whether each entry is a rank in a list to whose front it then moves.
    pub is_move_to_front: bool,
}

/// Some literals, and then a copy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    /// It is there if the block of commands has ended.
    pub switch: Option<Switch>,
    /// It gives the ranges of both lengths.
    pub symbol: u16,
    /// The number of literals, within its range.
    pub insert_extra: u32,
    /// The length of the copy, within its range.
    pub copy_extra: u32,
    /// The literals.
    pub literals: Vec<Literal>,
    /// Where the copy comes from.
    pub distance: Distance,
}

/// A byte of the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Literal {
    pub switch: Option<Switch>,
    pub byte: u8,
}

/// The distance of a command's copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Distance {
    /// The literals have filled the meta-block, so there is no copy.
    Absent,
    /// The command's symbol says that it is the latest.
    Implied,
    Coded {
        switch: Option<Switch>,
        token: Token,
    },
}
