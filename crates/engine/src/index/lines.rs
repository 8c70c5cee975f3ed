//! Counting and finding newlines.

use crate::cpu::Cpu;

/// A row of counters of one byte each fits a vector, and takes so many rows before one could overflow.
const ROW: usize = 64;
const ROWS: usize = u8::MAX as usize;

pub(super) fn count(bytes: &[u8]) -> u64 {
    Cpu::detect().run(
        #[inline(always)]
        || {
            let (rows, rest) = bytes.as_chunks::<ROW>();
            let mut total = rest.iter().filter(|&&byte| byte == b'\n').count() as u64;
            for rows in rows.chunks(ROWS) {
                let mut counts = [0_u8; ROW];
                for row in rows {
                    for (count, &byte) in counts.iter_mut().zip(row) {
                        *count += u8::from(byte == b'\n');
                    }
                }
                total += counts.iter().map(|&count| u64::from(count)).sum::<u64>();
            }
            total
        },
    )
}

/// How many bytes the first `lines` lines take, which is at least one; or else how many newlines there are.
pub(super) fn end_of(bytes: &[u8], lines: u64) -> Result<usize, u64> {
    let newlines = count(bytes);
    let mut ends = (1..).zip(bytes).filter(|&(_, &byte)| byte == b'\n');
    let end = if newlines < lines { None } else { ends.nth(lines as usize - 1) };
    end.map(|(end, _)| end).ok_or(newlines)
}
