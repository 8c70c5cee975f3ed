//! The window that a header announces: its limit, and its size in samples.

use relflate_spec::reason::WINDOW_TOO_LARGE;
use relflate_spec::{Rng, Violation, ensure};

/// `size`, if the settings allow a decoder to keep so much.
pub fn window_within(size: u64, max_window: u64) -> Result<u64, Violation> {
    ensure(size <= max_window, || WINDOW_TOO_LARGE.with("window", size).with("limit", max_window))?;
    Ok(size)
}

/// The logarithm of a window for a sample, from `least` to `most`. A window far larger than the sample is rare,
/// since many decoders take the time to clear all of it.
pub fn drawn_window_log(rng: &mut Rng, least: u32, most: u32) -> u32 {
    let usual = (rng.size().max(256 << 10).ilog2() + 2).min(most);
    let most = if rng.one_in(64) { most } else { usual };
    least + rng.up_to((most - least).into()) as u32
}
