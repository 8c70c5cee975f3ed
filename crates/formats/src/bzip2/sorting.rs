//! The inverse Burrows-Wheeler transform.

use std::ops::Range;

/// The path through the rows is cut at one in so many, and so many stretches are walked at once.
const STRIDE: usize = 1024;
/// A column with so much room to spare is seldom moved.
pub(super) const SLACK: usize = 64 * STRIDE;
const WALKERS: usize = 16;

/// Turns the last column into the bytes, in place. `origin` is one of its rows.
pub(super) fn undo_sorting(column: &mut Vec<u8>, origin: usize) {
    let mut next_row = [0_u32; 256];
    // Neighbours are mostly equal, and one count would have to wait for itself.
    let mut counts = [[0_u32; 256]; 4];
    let (fours, rest) = column.as_chunks::<4>();
    for four in fours {
        counts.iter_mut().zip(four).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
    }
    rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
    for byte in 1..next_row.len() {
        next_row[byte] =
            next_row[byte - 1] + counts.iter().map(|counts| counts[byte - 1]).sum::<u32>();
    }

    // Each row gets its first byte, and above that the row of the rotation that starts one later.
    let (len, mut links) = (column.len(), vec![0; column.len()]);
    for (row, &byte) in (0_u32..).zip(&*column) {
        let slot = &mut next_row[usize::from(byte)];
        links[*slot as usize] = row << 8 | u32::from(byte);
        *slot += 1;
    }

    // The column's room serves the walk, and the links are gone before the result takes its own.
    let mut scratch = std::mem::take(column);
    let (stretches, mut index) = (walk(&links, origin % STRIDE, &mut scratch), origin / STRIDE);
    drop(links);
    column.reserve_exact(len);
    while column.len() < len {
        for part in &stretches[index].parts {
            let part = &scratch[part.clone()];
            column.extend_from_slice(&part[..part.len().min(len - column.len())]);
        }
        index = stretches[index].next;
    }
}

/// Where its bytes are, and which stretch follows it.
#[derive(Clone, Default)]
struct Stretch {
    parts: [Range<usize>; 2],
    next: usize,
}

/// Follows the links from each row that is `cut` modulo `STRIDE` to the next such row.
///
/// Nearly every step misses the cache, so the walkers go in step and their misses overlap. No row
/// is passed twice, so each walker has its equal share of `bytes` for as long as all are busy.
fn walk(links: &[u32], cut: usize, bytes: &mut Vec<u8>) -> Vec<Stretch> {
    let mut stretches = vec![Stretch::default(); (links.len() - cut).div_ceil(STRIDE)];
    let (share, count) = (links.len() / WALKERS, stretches.len());
    bytes.resize(share * WALKERS, 0);
    let mut walked: [usize; WALKERS] = std::array::from_fn(|walker| walker);
    let mut rows = walked.map(|index| cut + index * STRIDE);
    let (mut starts, mut fresh, mut step) = ([0; WALKERS], WALKERS, 0);
    while fresh <= count {
        for walker in 0..WALKERS {
            let link = links[rows[walker]];
            (bytes[walker * share + step], rows[walker]) = (link as u8, (link >> 8) as usize);
            if rows[walker] % STRIDE == cut {
                let part = walker * share + starts[walker]..walker * share + step + 1;
                stretches[walked[walker]] =
                    Stretch { parts: [part, 0..0], next: rows[walker] / STRIDE };
                (walked[walker], rows[walker], starts[walker]) =
                    (fresh, cut + fresh * STRIDE, step + 1);
                fresh += 1;
            }
        }
        step += 1;
    }
    for walker in (0..WALKERS).filter(|&walker| walked[walker] < count) {
        let (mut row, start) = (rows[walker], bytes.len());
        let next = loop {
            bytes.push(links[row] as u8);
            row = (links[row] >> 8) as usize;
            if row % STRIDE == cut {
                break row / STRIDE;
            }
        };
        let parts = [walker * share + starts[walker]..walker * share + step, start..bytes.len()];
        stretches[walked[walker]] = Stretch { parts, next };
    }
    stretches
}
