//! The history of an entry point, as an index stores it.

use alloc::vec::Vec;

use relflate_spec::reason::OUT_OF_RANGE;
use relflate_spec::{Decide, Violation, ensure};

use super::syntax::{SparseWindow, emitted, sparse_window};
use crate::{Container, DecodeOptions, Encoder};

/// No block format that an index serves reaches further.
pub(super) const MAX_WINDOW: usize = 1 << 20;

/// Runs of one byte take two more.
pub(super) const MAX_PACKED: usize = 4 * MAX_WINDOW;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Sparse,
    Plain,
    Zlib,
}

/// Keeps of `history` the bytes for whose distances `is_copied` holds.
pub(super) fn pack(
    history: &[u8],
    is_copied: impl Fn(usize) -> bool,
    encoder: &mut Encoder,
) -> Vec<u8> {
    let (mut window, mut is_in_run) = (SparseWindow::default(), false);
    for (index, &byte) in history.iter().enumerate() {
        let is_kept = is_copied(history.len() - index);
        if is_kept && !is_in_run {
            window.runs.push(0);
            window.gaps.push(0);
        }
        let counts = if is_kept { &mut window.runs } else { &mut window.gaps };
        counts.last_mut().into_iter().for_each(|count| *count += 1);
        window.bytes.extend(is_kept.then_some(byte));
        is_in_run = is_kept;
    }
    if window.bytes.is_empty() {
        return Vec::new();
    }
    encoder
        .compress(&emitted(sparse_window(), &window))
        .expect("raw Deflate without the check cannot fail")
}

/// A history that ends at the entry point. What was not kept is 0.
pub(super) fn unpack(packed: Vec<u8>, packing: Packing) -> Result<Vec<u8>, Violation> {
    let inflated = |container| {
        let options = DecodeOptions::new(container).max_output(MAX_PACKED as u64);
        options.decompress(&packed).map_err(|error| error.violation().clone())
    };
    let history = match packing {
        _ if packed.is_empty() => packed,
        Packing::Plain => packed,
        Packing::Zlib => inflated(Container::Zlib)?,
        Packing::Sparse => {
            let SparseWindow { runs, gaps, bytes } =
                sparse_window().decide_all(&inflated(Container::Raw)?)?;
            let len: u64 = runs.iter().chain(&gaps).map(|&count| u64::from(count)).sum();
            ensure(len <= MAX_WINDOW as u64, || OUT_OF_RANGE.with("maximum", MAX_WINDOW))?;
            let (mut history, mut rest) = (Vec::with_capacity(len as usize), &bytes[..]);
            for (run, gap) in runs.into_iter().zip(gaps) {
                history.extend_from_slice(
                    rest.split_off(..run as usize).expect("the rule has read the runs' sum"),
                );
                history.resize(history.len() + gap as usize, 0);
            }
            history
        }
    };
    Ok(history)
}
