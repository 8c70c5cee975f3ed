//! The strategy `Quick`: the general greedy finder, and blocks of a set size.

use relflate_spec::Violation;

use super::block::{BlockWriter, Effort, Separated, choose_kind};
use super::parse::Text;
use crate::cpu::Cpu;
use crate::matches::greedy::Greedy;
use crate::matches::span::{Span, WORD};

#[derive(Clone, Default)]
pub(super) struct Quick {
    pub greedy: Greedy,
    tokens: Separated,
}

impl Quick {
    /// Writes the text from `start` up to its limit, and returns where that is.
    pub fn write_blocks(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        start: usize,
        last: bool,
        out: &mut BlockWriter,
    ) -> Result<usize, Violation> {
        let Self { greedy, tokens } = self;
        let bytes = &text.bytes()[..text.limit().max(start)];
        let limit = (bytes.len() + 1).saturating_sub(WORD);
        let (mut written, mut at) = (start, start);
        let mut write = |tokens: &mut Separated, end: usize, last: bool| {
            let (part, data) = (tokens.part(cpu, end - written), &bytes[written..end]);
            match choose_kind(cpu, &part, if last { Effort::Quick } else { Effort::Hasty })? {
                Some(kind) => out.separated(kind, last, tokens)?,
                None => out.stored(data, last)?,
            }
            tokens.begin(bytes.len() - end);
            written = end;
            Ok::<_, Violation>(())
        };
        tokens.begin(bytes.len() - start);
        while at < bytes.len() {
            let span =
                Span { text: bytes, start: at, limit, window: text.window(), min_length: 0, cpu };
            let mut matches = greedy.next(span);
            while at < matches.end {
                if tokens.is_full() {
                    write(tokens, at, false)?;
                }
                at = tokens.take(cpu, text.padded(), at, &mut matches);
            }
        }
        if at > start || last {
            write(tokens, at, last)?;
        }
        Ok(at)
    }
}
