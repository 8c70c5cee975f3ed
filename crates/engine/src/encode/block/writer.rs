//! Writes blocks: headers by the spec's rules, and tokens through a codebook.

use alloc::{boxed::Box, vec::Vec};

use once_cell::race::OnceBox;
use relflate_spec::block::{BlockFormat, Profile};
use relflate_spec::deflate::{BlockHeader, BlockKind, Deflate, HeaderDraft, fixed_codings};
use relflate_spec::{BitOrder, Relation, Violation, Writer};

use super::codebook::{BATCH, Bits, Codebook, Staging};
use crate::cpu::Cpu;
use crate::encode::token::Packed;

/// How a block of tokens is coded.
pub(in crate::encode) enum Kind {
    Fixed,
    Dynamic(HeaderDraft),
}

pub(super) const FORMAT: Deflate = Deflate::new(Profile::Strict);

fn fixed_codebook() -> &'static Codebook {
    static FIXED: OnceBox<Codebook> = OnceBox::new();
    FIXED.get_or_init(|| {
        let mut book = Box::new(Codebook::EMPTY);
        book.compile(fixed_codings());
        book
    })
}

/// A Deflate stream being written.
#[derive(Clone)]
pub(in crate::encode) struct BlockWriter {
    cpu: Cpu,
    out: Writer,
    book: Option<Box<Codebook>>,
    staging: Staging,
}

impl BlockWriter {
    pub const MAX_STORED_BYTES: usize = u16::MAX as usize;

    /// What a stored block that starts at a byte boundary adds to its data.
    pub const STORED_HEADER_BYTES: usize = 5;

    pub fn new(cpu: Cpu) -> Self {
        Self { cpu, out: Writer::new(BitOrder::LsbFirst), book: None, staging: [0; _] }
    }

    /// The size of `len` bytes in stored blocks, from a byte boundary on.
    pub fn stored_size(len: usize) -> usize {
        len.saturating_add(Self::STORED_HEADER_BYTES * len.div_ceil(Self::MAX_STORED_BYTES).max(1))
    }

    pub fn clear(&mut self) {
        self.out.truncate(0);
    }

    /// The bits of the unfinished byte, and how many they are.
    pub fn unfinished(&self) -> Bits {
        let count = (self.out.position() % 8) as u32;
        (self.bytes().last().filter(|_| count > 0).map_or(0, |&byte| byte.into()), count)
    }

    /// Starts over with these [`unfinished`](Self::unfinished) bits.
    pub fn restart(&mut self, (bits, count): Bits) {
        self.clear();
        self.out.write_bits(bits, count, BitOrder::LsbFirst);
    }

    /// How many bits it holds.
    pub fn position(&self) -> u64 {
        self.out.position()
    }

    pub fn whole_bytes(&self) -> &[u8] {
        &self.bytes()[..(self.out.position() / 8) as usize]
    }

    /// Takes away the whole bytes, and if `is_last` the unfinished one too.
    pub fn take(&mut self, is_last: bool) -> Vec<u8> {
        let (unfinished, len) =
            (self.unfinished(), if is_last { self.bytes() } else { self.whole_bytes() }.len());
        let mut bytes =
            core::mem::replace(&mut self.out, Writer::new(BitOrder::LsbFirst)).into_bytes();
        self.restart(unfinished);
        bytes.truncate(len);
        bytes
    }

    pub fn is_aligned(&self) -> bool {
        self.out.position().is_multiple_of(8)
    }

    /// The last byte is filled up with zeros.
    pub fn bytes(&self) -> &[u8] {
        self.out.as_bytes()
    }

    /// Writes `data` in as few stored blocks as hold it, and at least one.
    pub fn stored(&mut self, mut data: &[u8], last: bool) -> Result<(), Violation> {
        loop {
            let (block, rest) = data.split_at(data.len().min(Self::MAX_STORED_BYTES));
            let kind = BlockKind::Stored { padding: 0, len: block.len() as u16 };
            FORMAT
                .header()
                .write(&BlockHeader { last: last && rest.is_empty(), kind }, &mut self.out)?;
            self.out.write_bytes(block);
            if rest.is_empty() {
                return Ok(());
            }
            data = rest;
        }
    }

    /// Writes a fixed or dynamic block.
    pub fn coded(&mut self, kind: Kind, last: bool, tokens: &[Packed]) -> Result<(), Violation> {
        self.block(kind, last, |cpu, book, mut pending, staging, out| {
            for batch in tokens.chunks(BATCH) {
                let staged;
                (staged, pending) = cpu.run(
                    #[inline(always)]
                    || {
                        let matches: u32 =
                            batch.iter().map(|token| u32::from(token.distance() > 0)).sum();
                        match 16 * matches as usize <= batch.len() {
                            true => book.write::<true>(batch, pending, staging),
                            false => book.write::<false>(batch, pending, staging),
                        }
                    },
                );
                out.write_bytes(&staging[..staged]);
            }
            pending
        })
    }

    /// The same for tokens in their other form.
    #[cfg(feature = "encoders")]
    pub fn separated(
        &mut self,
        kind: Kind,
        last: bool,
        tokens: &mut super::Separated,
    ) -> Result<(), Violation> {
        self.block(kind, last, |cpu, book, pending, _, out| {
            let (bytes, pending) = tokens.write(cpu, book, pending);
            out.write_bytes(bytes);
            pending
        })
    }

    /// `write_tokens` takes the bits of the unfinished byte, and gives those that it leaves.
    #[inline(always)]
    fn block(
        &mut self,
        kind: Kind,
        last: bool,
        write_tokens: impl FnOnce(Cpu, &Codebook, Bits, &mut Staging, &mut Writer) -> Bits,
    ) -> Result<(), Violation> {
        let is_dynamic = match kind {
            Kind::Fixed => {
                FORMAT
                    .header()
                    .write(&BlockHeader { last, kind: BlockKind::Fixed }, &mut self.out)?;
                false
            }
            Kind::Dynamic(draft) => {
                let codings = draft.write(last, &mut self.out)?;
                self.book.get_or_insert_with(|| Box::new(Codebook::EMPTY)).compile(&codings);
                true
            }
        };
        // The bits of the unfinished byte move into a register for the length of the block.
        let pending = self.unfinished();
        let Self { cpu, out, book, staging } = self;
        let book = book.as_deref().filter(|_| is_dynamic).unwrap_or_else(|| fixed_codebook());
        out.truncate(out.position() - u64::from(pending.1));
        let pending = write_tokens(*cpu, book, pending, staging, out);
        out.write_bits(
            pending.0 | book.end.0 << pending.1,
            pending.1 + book.end.1,
            BitOrder::LsbFirst,
        );
        Ok(())
    }
}
