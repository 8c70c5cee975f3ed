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

/// Keeps of `history` the bytes that are `copied`, by their distances from 1 on, or all if that is not known.
pub(super) fn pack(history: &[u8], copied: Option<&[bool]>, encoder: &mut Encoder) -> Vec<u8> {
    let (mut window, mut rest, all) =
        (SparseWindow::default(), history, alloc::vec![true; history.len()]);
    for run in copied.unwrap_or(&all)[..history.len()].chunk_by(bool::eq).rev() {
        let bytes = rest.split_off(..run.len()).expect("the runs add up to the history");
        if run[0] {
            window.runs.push(run.len() as u32);
            window.gaps.push(0);
            window.bytes.extend_from_slice(bytes);
        } else if let Some(gap) = window.gaps.last_mut() {
            *gap = run.len() as u32;
        }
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
