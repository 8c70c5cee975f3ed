//! Writes a stream token by token. The relation emits it, so it is valid.

use std::sync::LazyLock;

use relflate_spec::backref::Reach;
use relflate_spec::block::{self, Block, Data, Profile, Stream, Token};
use relflate_spec::combinator::{Alphabet, Coded};
use relflate_spec::deflate::{BlockHeader, BlockKind, Deflate, WINDOW};
use relflate_spec::{BitOrder, Relation, Rng};

use super::codes::Codes;
use crate::trial::draw::Draw;

/// The sorts of block.
#[derive(Clone, Copy)]
pub(super) enum Sort {
    Stored,
    Fixed,
    Dynamic(Codes),
}

impl Sort {
    pub const ALL: [Self; 3] = [Self::Stored, Self::Fixed, Self::Dynamic(Codes::Any)];

    pub fn any_coded(rng: &mut Rng) -> Self {
        let dynamic = [Codes::Best, Codes::Longest, Codes::Uneven, Codes::Any].map(Self::Dynamic);
        if rng.one_in(4) { Self::Fixed } else { rng.one_of(&dynamic) }
    }
}

pub(super) struct Script<'a> {
    pub rng: &'a mut Rng,
    /// How many bytes it stands for so far.
    pub len: usize,
    /// The greatest distance.
    pub window: usize,
    blocks: Vec<Block<BlockHeader>>,
    /// Those of the block that is open.
    tokens: Vec<Token>,
}

impl<'a> Script<'a> {
    pub fn new(rng: &'a mut Rng) -> Self {
        Self { rng, len: 0, window: WINDOW as usize, blocks: Vec::new(), tokens: Vec::new() }
    }

    /// The greatest distance that is valid here.
    pub fn reach(&self) -> usize {
        self.len.min(self.window)
    }

    /// Adds literals below `alphabet`.
    pub fn literals(&mut self, count: usize, alphabet: usize) {
        self.tokens.extend((0..count).map(|_| Token::Literal(self.rng.below(alphabet) as u8)));
        self.len += count;
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.tokens.extend(bytes.iter().copied().map(Token::Literal));
        self.len += bytes.len();
    }

    /// Adds a match, from as far as the output reaches if that is less than `distance`.
    pub fn copy(&mut self, length: usize, distance: usize) {
        match self.reach() {
            0 => self.literals(length, 256),
            reach => self.copy_from(length, distance.min(reach)),
        }
    }

    /// Adds a match, even one that reaches before the start.
    pub fn copy_from(&mut self, length: usize, distance: usize) {
        // Looking a symbol up in the rows would take most of a script's time.
        fn index(alphabet: &Alphabet, most: u32) -> Vec<Option<Coded>> {
            (0..=most).map(|value| alphabet.encode(value)).collect()
        }
        static LENGTHS: LazyLock<Vec<Option<Coded>>> =
            LazyLock::new(|| index(&Deflate::LITLEN, 258));
        static DISTANCES: LazyLock<Vec<Option<Coded>>> =
            LazyLock::new(|| index(&Deflate::DISTANCE, WINDOW));
        let in_range = |coded: Option<Coded>| coded.expect("scripts keep to the format's ranges");
        self.len += length;
        self.tokens.push(Token::Match {
            length: in_range(LENGTHS[length]),
            distance: in_range(DISTANCES[distance]),
        });
    }

    /// Goes on to `len` bytes with few tokens, and with bytes that a wrong copy would not give.
    pub fn fill_to(&mut self, len: usize) {
        while self.len < len {
            let left = len - self.len;
            if self.len < 600 || left < 8 {
                self.literals(1, 256);
            } else {
                self.literals(2, 256);
                let (length, distance) =
                    (self.rng.within(3..=258), self.rng.within(260..=self.reach().max(260)));
                self.copy(length.min(left - 2), distance);
            }
        }
    }

    /// Ends the open block. If it is to be stored, noise takes the place of its tokens.
    pub fn end_block(&mut self, sort: Sort) {
        let mut tokens = std::mem::take(&mut self.tokens);
        tokens.push(Token::End);
        let kind = match sort {
            Sort::Stored => {
                let mut left = Data::Tokens(tokens).output_len();
                loop {
                    let len = left.min(u16::MAX.into()) as u16;
                    let header =
                        BlockHeader { last: false, kind: BlockKind::Stored { padding: 0, len } };
                    self.blocks.push(Block { header, data: Data::Raw(self.rng.noise(len.into())) });
                    left -= u64::from(len);
                    if left == 0 {
                        return;
                    }
                }
            }
            Sort::Fixed => BlockKind::Fixed,
            Sort::Dynamic(codes) => BlockKind::Dynamic(codes.header(self.rng, &tokens)),
        };
        self.blocks
            .push(Block { header: BlockHeader { last: false, kind }, data: Data::Tokens(tokens) });
    }

    pub fn end_any_coded_block(&mut self) {
        let sort = Sort::any_coded(self.rng);
        self.end_block(sort);
    }

    /// Has the block that was ended last come `count` times more.
    pub fn repeat_block(&mut self, count: usize) {
        let block = self.blocks.last().expect("a block has been ended").clone();
        self.len += count * block.data.output_len() as usize;
        self.blocks.extend(std::iter::repeat_n(block, count));
    }

    /// The raw stream, and its output if zeros lie before the start.
    pub fn finish(mut self) -> (Vec<u8>, Vec<u8>) {
        const VALID: &str = "a script is a tree of the relation";
        if self.blocks.is_empty() || !self.tokens.is_empty() {
            self.end_any_coded_block();
        }
        self.blocks.last_mut().expect(VALID).header.last = true;
        let tree = Stream { blocks: self.blocks, padding: 0 };
        let reach = Reach::new(WINDOW).restarted(WINDOW, WINDOW.into());
        let raw = block::stream(&Deflate::new(Profile::Strict), reach)
            .emit_bytes(&tree, BitOrder::LsbFirst);
        (raw.expect(VALID), tree.resolve(&[0; WINDOW as usize], u64::MAX).expect(VALID))
    }
}
