//! The limit on a window that a header announces.

use relflate_spec::reason::WINDOW_TOO_LARGE;
use relflate_spec::{Violation, ensure};

/// `size`, if the settings allow a decoder to keep so much.
pub fn window_within(size: u64, max_window: u64) -> Result<u64, Violation> {
    ensure(size <= max_window, || WINDOW_TOO_LARGE.with("window", size).with("limit", max_window))?;
    Ok(size)
}
