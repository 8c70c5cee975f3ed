//! Dictionaries, RFC 8878 5.

use std::sync::Arc;

use relflate_spec::notation::*;

use super::fse::distribution;
use super::literals::{Code, huffman_tree};
use super::reason;
use super::sequences::{History, RepeatOffsets, Tables};
use super::tables::{LITERAL_LENGTHS, MATCH_LENGTHS, OFFSETS};
use super::tree::{Distribution, HuffmanTree};

const MAGIC: &[u8] = &0xec30_a437_u32.to_le_bytes();
const FIRST_REPEAT_OFFSETS: RepeatOffsets = [1, 4, 8];

/// Content that comes before a frame's own, and maybe tables for its first blocks. The default is
/// empty. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    id: u32,
    entropy: Option<(Code, History)>,
    content: Arc<[u8]>,
}

relation! {
    #[section("RFC 8878 5")]
    fn dictionary_header() -> (u32, HuffmanTree, [Distribution; 3], RepeatOffsets) means (Code, Tables) {
        magic: magic(MAGIC, reason::BAD_MAGIC);
        dictionary_id: le::<u32>();
        tree, code <- huffman_tree();
        offsets, offset <- distribution(&OFFSETS);
        match_lengths, match_length <- distribution(&MATCH_LENGTHS);
        literal_lengths, literal_length <- distribution(&LITERAL_LENGTHS);
        recent_offsets: { first <- le(); second <- le(); third <- le(); }
        => (dictionary_id, tree, [literal_lengths, offsets, match_lengths], [first, second, third])
            means (code, Tables { literal_length, offset, match_length })
    }
}

impl Dictionary {
    /// Reads what `zstd --train` writes. Any bytes that do not start like that are plain content.
    pub fn new(bytes: &[u8]) -> Result<Self, Violation> {
        Self::read(bytes.into())
    }

    pub(super) fn read(bytes: Arc<[u8]>) -> Result<Self, Violation> {
        if bytes.len() < 8 || !bytes.starts_with(MAGIC) {
            return Ok(Self::sharing(bytes));
        }
        let mut input = Cursor::from(&*bytes);
        let ((id, _, _, recent), (code, tables)) = dictionary_header().read_meaning(&mut input)?;
        let content = &bytes[(input.position() / 8) as usize..];
        for (offset, bits_back) in recent.into_iter().zip([96, 64, 32]) {
            ensure((1..=content.len() as u64).contains(&offset.into()), || {
                reason::BAD_RECENT_OFFSET
                    .with("offset", offset)
                    .offset_by(input.position() - bits_back)
                    .inside("dictionary-header")
            })?;
        }
        let history = History { tables: Some(tables), repeat_offsets: recent };
        Ok(Self { id, entropy: Some((code, history)), content: content.into() })
    }

    /// Takes `content` as it is, however it starts, as `zstd --patch-from` takes its base.
    pub fn plain(content: &[u8]) -> Self {
        Self::sharing(content.into())
    }

    pub(super) fn sharing(content: Arc<[u8]>) -> Self {
        Self { content, ..Self::default() }
    }

    /// The id that frames name it by; 0 for plain content.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The bytes that matches can reach.
    pub fn content(&self) -> &[u8] {
        &self.content
    }

    pub(super) fn shared_content(&self) -> &Arc<[u8]> {
        &self.content
    }

    /// What a frame's first block starts with.
    pub(super) fn entropy(&self) -> (Option<Code>, History) {
        let plain = (None, History { tables: None, repeat_offsets: FIRST_REPEAT_OFFSETS });
        self.entropy.clone().map_or(plain, |(code, history)| (Some(code), history))
    }

    /// Whether the one is a clone of the other, or both are empty.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.content, &other.content)
            || self.content.is_empty() && other.content.is_empty()
    }
}
