//! LZW's table, which turns codes into bytes.

use relflate_spec::format::Transform;

const WORD: usize = 8;
/// A call ends once it has made so much.
const PIECE: usize = 32 << 10;

/// A phrase is whole words, which are an earlier phrase, and a tail of 1 to 8 bytes. So it is spelt a
/// word at a time.
#[derive(Clone, Copy, Default)]
struct Phrase {
    tail: u64,
    len: u32,
    /// The code of the words before the tail.
    head: u16,
    first: u8,
}

/// It takes each code as two bytes, the low one first. The rules have seen to it that all are valid.
#[derive(Clone)]
pub struct Phrases {
    table: Vec<Phrase>,
    size: usize,
    may_clear: bool,
    previous: Option<u16>,
}

impl Phrases {
    pub fn new(max_width: u8, may_clear: bool) -> Self {
        let byte = |byte: u8| Phrase { tail: byte.into(), len: 1, head: 0, first: byte };
        let table = (0..=u8::MAX).map(byte).chain(may_clear.then(Phrase::default)).collect();
        Self { table, size: 1 << max_width, may_clear, previous: None }
    }

    #[inline(always)]
    fn add(&mut self, previous: u16, code: u16) {
        let start = self.table[usize::from(previous)];
        let byte = u64::from(self.table.get(usize::from(code)).unwrap_or(&start).first);
        let (head, tail) = match start.len as usize % WORD {
            0 => (previous, byte),
            used => (start.head, start.tail | byte << (8 * used)),
        };
        self.table.push(Phrase { tail, len: start.len + 1, head, first: start.first });
    }
}

impl Transform for Phrases {
    fn apply(&mut self, input: &[u8], output: &mut Vec<u8>) -> usize {
        let (start, mut taken) = (output.len(), 0);
        let mut end = start;
        for &code in input.as_chunks().0 {
            let code = u16::from_le_bytes(code);
            taken += 2;
            if self.may_clear && code == super::CLEAR {
                self.table.truncate(usize::from(code) + 1);
                self.previous = None;
                continue;
            }
            if let Some(previous) =
                self.previous.replace(code).filter(|_| self.table.len() < self.size)
            {
                self.add(previous, code);
            }
            let mut phrase = self.table[usize::from(code)];
            let len = phrase.len as usize;
            if output.len() < end + len + WORD {
                output.resize(end + len + WORD + (2 * input.len()).min(PIECE), 0);
            }
            let mut at = (len - 1) / WORD * WORD;
            loop {
                output[end + at..][..WORD].copy_from_slice(&phrase.tail.to_le_bytes());
                let Some(earlier) = at.checked_sub(WORD) else { break };
                (at, phrase) = (earlier, self.table[usize::from(phrase.head)]);
            }
            end += len;
            if end - start >= PIECE {
                break;
            }
        }
        output.truncate(end);
        taken
    }
}
