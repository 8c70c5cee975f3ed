//! Dictionaries, RFC 8878 5.

use std::sync::Arc;

use relflate_spec::notation::*;

use super::fse::distribution;
use super::literals::{Code, huffman_tree};
use super::reason;
use super::sequences::{Recent, Tables};
use super::tables::{LITERAL_LENGTHS, MATCH_LENGTHS, OFFSETS};
use super::tree::{Distribution, HuffmanTree};

const MAGIC: &[u8] = &0xec30_a437_u32.to_le_bytes();
const FIRST_RECENT: Recent = [1, 4, 8];

/// Content that comes before a frame's own, and maybe tables for its first blocks. The default is
/// empty. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    id: u32,
    entropy: Option<(Code, Tables, Recent)>,
    content: Arc<[u8]>,
}

relation! {
    #[section("RFC 8878 5")]
    fn dictionary_header() -> (u32, HuffmanTree, [Distribution; 3], Recent) means (Code, Tables) {
        magic: magic(MAGIC, reason::BAD_MAGIC);
        dictionary_id: le::<u32>();
        tree, code <- huffman_tree();
        of, of_table <- distribution(&OFFSETS);
        ml, ml_table <- distribution(&MATCH_LENGTHS);
        ll, ll_table <- distribution(&LITERAL_LENGTHS);
        recent_offsets: { first <- le(); second <- le(); third <- le(); }
        => (dictionary_id, tree, [ll, of, ml], [first, second, third]) means (code, [ll_table, of_table, ml_table])
    }
}

impl Dictionary {
    /// Reads what `zstd --train` writes. Any bytes that do not start like that are plain content.
    pub fn new(bytes: &[u8]) -> Result<Self, Violation> {
        if bytes.len() < 8 || !bytes.starts_with(MAGIC) {
            return Ok(Self::plain(bytes));
        }
        let mut input = Cursor::from(bytes);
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
        Ok(Self { id, entropy: Some((code, tables, recent)), content: content.into() })
    }

    /// Takes `content` as it is, however it starts, as `zstd --patch-from` takes its base.
    pub fn plain(content: &[u8]) -> Self {
        Self { content: content.into(), ..Self::default() }
    }

    /// The id that frames name it by; 0 for plain content.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The bytes that matches can reach.
    pub fn content(&self) -> &[u8] {
        &self.content
    }

    pub(super) fn entropy(&self) -> (Option<Code>, Option<Tables>, Recent) {
        self.entropy.clone().map_or((None, None, FIRST_RECENT), |(code, tables, recent)| {
            (Some(code), Some(tables), recent)
        })
    }
}
