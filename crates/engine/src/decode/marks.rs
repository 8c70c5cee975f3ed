//! Output whose history is unknown. Each byte of it takes a cell of 16 bits: a byte's value, or a
//! mark that says how far before the entry the byte lies.

use alloc::boxed::Box;

use crate::heap::zeroed;

const VALUES: usize = 1 << u16::BITS;
const FIRST_MARK: usize = 1 << u8::BITS;

/// From this distance on, all have the same mark, which cannot be resolved.
const TOO_FAR: usize = VALUES - FIRST_MARK;

/// So many cells are tested for marks at once.
const GROUP: usize = 64;

fn values(cells: &[u8]) -> impl DoubleEndedIterator<Item = u16> {
    cells.as_chunks().0.iter().map(|&cell| u16::from_le_bytes(cell))
}

/// Makes `cells` the unknown history before an entry.
#[inline]
pub(super) fn fill(cells: &mut [u8]) {
    let cells = cells.as_chunks_mut().0;
    let (far, near) = cells.split_at_mut(cells.len().saturating_sub(TOO_FAR));
    far.fill((FIRST_MARK as u16).to_le_bytes());
    let first = (VALUES - near.len()) as u16;
    for (index, cell) in near.iter_mut().enumerate() {
        *cell = first.wrapping_add(index as u16).to_le_bytes();
    }
}

/// How far before the entry the farthest mark lies: 0 if there is none, and `usize::MAX` if it
/// cannot be resolved.
#[inline]
pub(super) fn farthest(cells: &[u8]) -> usize {
    // Bytes wrap around to above all marks.
    let least = values(cells).map(|value| value.wrapping_sub(FIRST_MARK as u16)).min();
    match least {
        Some(0) => usize::MAX,
        _ => least.map_or(0, |least| TOO_FAR.saturating_sub(least.into())),
    }
}

/// For each distance from 1 to `window`, whether a cell has its mark. `None` if one cannot be resolved.
#[cfg(feature = "format")]
pub(super) fn present(cells: &[u8], window: usize) -> Option<alloc::vec::Vec<bool>> {
    let mut is_present = alloc::vec![false; VALUES];
    values(cells).for_each(|value| is_present[usize::from(value)] = true);
    let marks = is_present[FIRST_MARK + 1..].iter().rev().copied();
    (!is_present[FIRST_MARK]).then(|| marks.chain(core::iter::repeat(false)).take(window).collect())
}

/// How many cells are marks.
#[inline]
pub(super) fn count(cells: &[u8]) -> usize {
    values(cells).filter(|&value| usize::from(value) >= FIRST_MARK).count()
}

#[inline(always)]
fn has_any(cells: &[u8]) -> bool {
    let (words, rest) = cells.as_chunks();
    let all = words.iter().fold(0, |all, &word| all | u64::from_le_bytes(word));
    all & 0xff00_ff00_ff00_ff00 != 0 || count(rest) > 0
}

/// Whether no cell is a mark.
#[inline]
pub(super) fn are_gone(cells: &[u8]) -> bool {
    !cells.rchunks(16 * GROUP).any(has_any)
}

/// What each value of a cell stands for.
pub(super) struct Key(Box<[u8; VALUES]>);

impl Key {
    /// Marks stand for the end of `history`, and those before it for `unknown`.
    #[inline]
    pub fn new(history: &[u8], unknown: u8) -> Self {
        let mut bytes: Box<[u8; VALUES]> = zeroed();
        let history = &history[history.len().saturating_sub(TOO_FAR - 1)..];
        bytes.iter_mut().zip(0..=u8::MAX).for_each(|(byte, value)| *byte = value);
        if unknown != 0 {
            bytes[FIRST_MARK..VALUES - history.len()].fill(unknown);
        }
        bytes[VALUES - history.len()..].copy_from_slice(history);
        Self(bytes)
    }

    /// Writes the bytes of `cells`, which is twice as long as `bytes`.
    #[inline(always)]
    pub fn resolve(&self, cells: &[u8], bytes: &mut [u8]) {
        let key = &*self.0;
        let look_up = |cells: &[u8], bytes: &mut [u8]| {
            values(cells).zip(bytes).for_each(|(value, byte)| *byte = key[usize::from(value)]);
        };
        let (groups, last_cells) = cells.as_chunks::<{ 2 * GROUP }>();
        let (targets, last_bytes) = bytes.as_chunks_mut::<GROUP>();
        for (group, target) in groups.iter().zip(targets) {
            if has_any(group) {
                look_up(group, target);
            } else {
                *target = core::array::from_fn(|index| group[2 * index]);
            }
        }
        look_up(last_cells, last_bytes);
    }
}
