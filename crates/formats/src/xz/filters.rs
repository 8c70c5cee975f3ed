//! Undoing a block's filters, as its output passes.

use relflate_spec::format::Transform;

use super::branch::Branches;
use super::tree::Filter;

/// So much is filtered at a time.
const PIECE: usize = 32 << 10;

/// The filters of a block, in the order in which they are undone.
#[derive(Clone)]
pub struct Chain {
    /// Each with how much of `held` it has done.
    stages: Vec<(Stage, usize)>,
    /// Bytes that some filter has yet to do, for an instruction may go on in those that follow.
    held: Vec<u8>,
}

#[derive(Clone)]
enum Stage {
    /// The latest bytes, as many as the distance.
    Delta(Vec<u8>),
    Branch(Branches),
}

impl Stage {
    /// Says how many of the first bytes are done.
    fn undo(&mut self, bytes: &mut [u8]) -> usize {
        match self {
            Self::Delta(latest) => {
                let (distance, len) = (latest.len(), bytes.len());
                bytes
                    .iter_mut()
                    .zip(&*latest)
                    .for_each(|(byte, earlier)| *byte = byte.wrapping_add(*earlier));
                (distance..len)
                    .for_each(|at| bytes[at] = bytes[at].wrapping_add(bytes[at - distance]));
                latest.drain(..len.min(distance));
                latest.extend(&bytes[len.saturating_sub(distance)..]);
                len
            }
            Self::Branch(branches) => branches.undo(bytes),
        }
    }
}

impl Chain {
    /// `None` if there are no filters.
    pub fn undoing(filters: &[Filter]) -> Option<Self> {
        let stage = |&filter| match filter {
            Filter::Delta { back } => Stage::Delta(vec![0; usize::from(back) + 1]),
            Filter::Branch { processor, start } => {
                Stage::Branch(Branches::new(processor, start.unwrap_or(0)))
            }
        };
        let stages = Vec::from_iter(filters.iter().rev().map(|filter| (stage(filter), 0)));
        (!stages.is_empty()).then(|| Self { stages, held: Vec::new() })
    }

    /// At the end, each filter passes on as it is what is too short for an instruction.
    fn run(&mut self, input: &[u8], is_last: bool, output: &mut Vec<u8>) {
        self.held.extend_from_slice(input);
        let mut ready = self.held.len();
        for (stage, done) in &mut self.stages {
            *done += stage.undo(&mut self.held[*done..ready]);
            ready = if is_last { ready } else { *done };
        }
        output.extend(self.held.drain(..ready));
        self.stages.iter_mut().for_each(|(_, done)| *done = done.saturating_sub(ready));
    }
}

impl Transform for Chain {
    fn apply(&mut self, input: &[u8], output: &mut Vec<u8>) -> usize {
        let count = input.len().min(PIECE);
        self.run(&input[..count], false, output);
        count
    }

    fn finish(&mut self, rest: &[u8], output: &mut Vec<u8>) {
        self.run(rest, true, output);
    }
}
