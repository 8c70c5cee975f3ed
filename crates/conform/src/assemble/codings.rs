//! A dynamic header, from as much of it as the listing gives.

use relflate_spec::block::Token;
use relflate_spec::coding::optimal_lengths;
use relflate_spec::combinator::Coded;
use relflate_spec::deflate::{
    CLEN_ORDER, DISTANCE_SYMBOLS, DynamicHeader, END_OF_BLOCK, HeaderDraft, LITLEN_SYMBOLS,
    MAX_CODE_LENGTH,
};

use super::error::Problem;
use super::parse::Lengths;

const LITLENS: usize = LITLEN_SYMBOLS.len();
const DISTANCES: usize = DISTANCE_SYMBOLS.len();
const CLENS: usize = CLEN_ORDER.len();

#[derive(Default)]
pub(super) struct CodingsDraft {
    counts: Option<(usize, usize, Option<usize>)>,
    clen: Option<Vec<u8>>,
    runs: Vec<Coded>,
    litlen: Option<Vec<u8>>,
    distance: Option<Vec<u8>>,
}

impl CodingsDraft {
    pub fn set(&mut self, lengths: Lengths) -> Result<(), Problem> {
        let set = |lengths: &mut Option<Vec<u8>>, size, symbol: usize, length| {
            lengths.get_or_insert_with(|| vec![0; size])[symbol] = length;
        };
        match lengths {
            Lengths::Count(litlens, distances, clens) => {
                self.counts = Some((litlens, distances, clens))
            }
            Lengths::Code(symbol, length) => set(&mut self.clen, CLENS, symbol, length),
            Lengths::Runs(runs) => self.runs.extend(runs),
            Lengths::Litlen(symbol, length) => set(&mut self.litlen, LITLENS, symbol, length),
            Lengths::Dist(symbol, length) => set(&mut self.distance, DISTANCES, symbol, length),
        }
        if self.runs.len() > LITLENS + DISTANCES {
            return Err(Problem::TooLarge("these are more code lengths than any header has"));
        }
        if self.is_spelled_out() && (self.litlen.is_some() || self.distance.is_some()) {
            return Err(Problem::Misplaced(
                "`litlen` and `dist` cannot be mixed with `count`, `code`, `lens`, `repeat` and `zeros`",
            ));
        }
        Ok(())
    }

    fn is_spelled_out(&self) -> bool {
        self.counts.is_some() || self.clen.is_some() || !self.runs.is_empty()
    }

    /// Whether the header does not depend on the tokens.
    pub fn is_settled(&self) -> bool {
        self.is_spelled_out() || (self.litlen.is_some() && self.distance.is_some())
    }

    pub fn header(&self, tokens: impl Iterator<Item = Token>) -> Result<DynamicHeader, Problem> {
        if self.is_spelled_out() {
            return self.spelled_out();
        }
        let (mut litlens, mut distances) = ([0; LITLENS], [0; DISTANCES]);
        for token in tokens {
            match token {
                Token::Literal(byte) => litlens[usize::from(byte)] += 1,
                Token::Match { length, distance } => {
                    litlens[usize::from(length.symbol)] += 1;
                    distances[usize::from(distance.symbol)] += 1;
                }
                Token::End => {}
            }
        }
        litlens[END_OF_BLOCK] = 1;
        if distances == [0; DISTANCES] {
            // An empty distance code is a hazard.
            distances[0] = 1;
        }
        let litlen = self.litlen.clone().unwrap_or_else(|| optimal(&litlens));
        let distance = self.distance.clone().unwrap_or_else(|| optimal(&distances));
        Ok(DynamicHeader::from_lengths(&litlen, &distance)?)
    }

    fn spelled_out(&self) -> Result<DynamicHeader, Problem> {
        let (litlens, distances, clens) =
            self.counts.ok_or(Problem::Misplaced("a header that is spelled out needs `count`"))?;
        let mut draft = HeaderDraft::for_runs(litlens, distances, self.runs.clone());
        if let Some(clen) = &self.clen {
            draft = draft.with_clen(clen.clone());
        }
        if clens.is_some_and(|given| given < draft.clen_count) {
            let (what, least, greatest) =
                ("the third count", draft.clen_count as u64, CLENS as u64);
            return Err(Problem::OutOfRange { what, least, greatest });
        }
        draft.clen_count = clens.unwrap_or(draft.clen_count);
        Ok(draft.finish()?)
    }
}

fn optimal(uses: &[u32]) -> Vec<u8> {
    optimal_lengths(uses, MAX_CODE_LENGTH).expect("15 bits tell the symbols apart")
}
