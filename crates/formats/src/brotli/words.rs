//! The built-in dictionary, and the transforms of its words (RFC 7932, section 8 and appendices A and B).
//!
//! The dictionary is that of the Brotli Authors, as libbrotlicommon has it under the MIT licence.

use relflate_spec::{Violation, ensure};

use self::Change::{FermentAll, FermentFirst, Identity, OmitFirst, OmitLast};
use super::reason::BAD_WORD;

/// All words, the shortest first.
static DICTIONARY: &[u8] = include_bytes!("dictionary.bin");
/// For each length: there are 2 to the power of this many words.
const INDEX_BITS: [u8; 25] =
    [0, 0, 0, 0, 10, 10, 11, 11, 10, 10, 10, 10, 10, 9, 9, 8, 7, 7, 8, 7, 7, 6, 6, 5, 5];
const MIN_LENGTH: usize = 4;

/// Where the words of each length start.
const STARTS: [usize; 25] = {
    let (mut starts, mut length) = ([0; 25], MIN_LENGTH);
    while length < 24 {
        starts[length + 1] = starts[length] + (length << INDEX_BITS[length]);
        length += 1;
    }
    starts
};

#[derive(Clone, Copy)]
enum Change {
    Identity,
    /// To *ferment* a character is to make it a capital, by a rough rule.
    FermentFirst,
    FermentAll,
    OmitFirst(u8),
    OmitLast(u8),
}

/// Each is a prefix, a change to the word, and a suffix.
#[rustfmt::skip]
static TRANSFORMS: [(&[u8], Change, &[u8]); 121] = [
    (b"", Identity, b""), (b"", Identity, b" "), (b" ", Identity, b" "), (b"", OmitFirst(1), b""),
    (b"", FermentFirst, b" "), (b"", Identity, b" the "), (b" ", Identity, b""), (b"s ", Identity, b" "),
    (b"", Identity, b" of "), (b"", FermentFirst, b""), (b"", Identity, b" and "), (b"", OmitFirst(2), b""),
    (b"", OmitLast(1), b""), (b", ", Identity, b" "), (b"", Identity, b", "), (b" ", FermentFirst, b" "),
    (b"", Identity, b" in "), (b"", Identity, b" to "), (b"e ", Identity, b" "), (b"", Identity, b"\""),
    (b"", Identity, b"."), (b"", Identity, b"\">"), (b"", Identity, b"\n"), (b"", OmitLast(3), b""),
    (b"", Identity, b"]"), (b"", Identity, b" for "), (b"", OmitFirst(3), b""), (b"", OmitLast(2), b""),
    (b"", Identity, b" a "), (b"", Identity, b" that "), (b" ", FermentFirst, b""), (b"", Identity, b". "),
    (b".", Identity, b""), (b" ", Identity, b", "), (b"", OmitFirst(4), b""), (b"", Identity, b" with "),
    (b"", Identity, b"'"), (b"", Identity, b" from "), (b"", Identity, b" by "), (b"", OmitFirst(5), b""),
    (b"", OmitFirst(6), b""), (b" the ", Identity, b""), (b"", OmitLast(4), b""), (b"", Identity, b". The "),
    (b"", FermentAll, b""), (b"", Identity, b" on "), (b"", Identity, b" as "), (b"", Identity, b" is "),
    (b"", OmitLast(7), b""), (b"", OmitLast(1), b"ing "), (b"", Identity, b"\n\t"), (b"", Identity, b":"),
    (b" ", Identity, b". "), (b"", Identity, b"ed "), (b"", OmitFirst(9), b""), (b"", OmitFirst(7), b""),
    (b"", OmitLast(6), b""), (b"", Identity, b"("), (b"", FermentFirst, b", "), (b"", OmitLast(8), b""),
    (b"", Identity, b" at "), (b"", Identity, b"ly "), (b" the ", Identity, b" of "), (b"", OmitLast(5), b""),
    (b"", OmitLast(9), b""), (b" ", FermentFirst, b", "), (b"", FermentFirst, b"\""), (b".", Identity, b"("),
    (b"", FermentAll, b" "), (b"", FermentFirst, b"\">"), (b"", Identity, b"=\""), (b" ", Identity, b"."),
    (b".com/", Identity, b""), (b" the ", Identity, b" of the "), (b"", FermentFirst, b"'"),
    (b"", Identity, b". This "), (b"", Identity, b","), (b".", Identity, b" "), (b"", FermentFirst, b"("),
    (b"", FermentFirst, b"."), (b"", Identity, b" not "), (b" ", Identity, b"=\""), (b"", Identity, b"er "),
    (b" ", FermentAll, b" "), (b"", Identity, b"al "), (b" ", FermentAll, b""), (b"", Identity, b"='"),
    (b"", FermentAll, b"\""), (b"", FermentFirst, b". "), (b" ", Identity, b"("), (b"", Identity, b"ful "),
    (b" ", FermentFirst, b". "), (b"", Identity, b"ive "), (b"", Identity, b"less "), (b"", FermentAll, b"'"),
    (b"", Identity, b"est "), (b" ", FermentFirst, b"."), (b"", FermentAll, b"\">"), (b" ", Identity, b"='"),
    (b"", FermentFirst, b","), (b"", Identity, b"ize "), (b"", FermentAll, b"."), (b"\xc2\xa0", Identity, b""),
    (b" ", Identity, b","), (b"", FermentFirst, b"=\""), (b"", FermentAll, b"=\""), (b"", Identity, b"ous "),
    (b"", FermentAll, b", "), (b"", FermentFirst, b"='"), (b" ", FermentFirst, b","), (b" ", FermentAll, b"=\""),
    (b" ", FermentAll, b", "), (b"", FermentAll, b","), (b"", FermentAll, b"("), (b"", FermentAll, b". "),
    (b" ", FermentAll, b"."), (b"", FermentAll, b"='"), (b" ", FermentAll, b". "), (b" ", FermentFirst, b"=\""),
    (b" ", FermentAll, b"='"), (b" ", FermentFirst, b"='"),
];

/// A word after its transform.
#[derive(Clone, Copy)]
pub struct Word {
    /// More than the longest, so that it can be copied in whole pieces.
    pub bytes: [u8; 64],
    pub len: usize,
}

impl Word {
    fn push(&mut self, bytes: &[u8]) {
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }
}

/// Ferments the first character, and says how many bytes that has.
fn ferment(text: &mut [u8]) -> usize {
    let (size, change) = match text[0] {
        first @ ..192 => (1, if first.is_ascii_lowercase() { 32 } else { 0 }),
        192..224 => (2, 32),
        224.. => (3, 5),
    };
    text.get_mut(size - 1).into_iter().for_each(|last| *last ^= change);
    size
}

/// What a copy of this length stands for, whose distance is `id + 1` beyond the greatest.
pub fn word(length: u32, id: u32) -> Result<Word, Violation> {
    let (length, refusal) = (length as usize, || BAD_WORD.with("length", length).with("word", id));
    ensure((MIN_LENGTH..INDEX_BITS.len()).contains(&length), refusal)?;
    let (index, transform) = (id & ((1 << INDEX_BITS[length]) - 1), id >> INDEX_BITS[length]);
    let &(prefix, change, suffix) = TRANSFORMS.get(transform as usize).ok_or_else(refusal)?;
    let whole = &DICTIONARY[STARTS[length] + index as usize * length..][..length];
    let mut word = Word { bytes: [0; 64], len: 0 };
    word.push(prefix);
    word.push(match change {
        OmitFirst(count) => &whole[length.min(count.into())..],
        OmitLast(count) => &whole[..length.saturating_sub(count.into())],
        _ => whole,
    });
    let mut at = prefix.len();
    while at < word.len
        && (matches!(change, FermentAll) || matches!(change, FermentFirst) && at == prefix.len())
    {
        at += ferment(&mut word.bytes[at..word.len]);
    }
    word.push(suffix);
    Ok(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dictionary_has_the_crc_of_the_rfc() {
        assert_eq!((DICTIONARY.len(), crc32fast::hash(DICTIONARY)), (122_784, 0x5136_cb04));
        assert_eq!(STARTS[24] + (24 << INDEX_BITS[24]), DICTIONARY.len());
    }

    #[test]
    fn the_transforms_have_the_crc_of_the_rfc() {
        let number = |change| match change {
            Identity => 0,
            FermentFirst => 1,
            FermentAll => 2,
            OmitFirst(count) => 2 + count,
            OmitLast(count) => 11 + count,
        };
        let spelt = TRANSFORMS
            .map(|(prefix, change, suffix)| [prefix, &[0, number(change)], suffix, &[0]].concat());
        assert_eq!(crc32fast::hash(&spelt.concat()), 0x3d96_5f81);
    }
}
