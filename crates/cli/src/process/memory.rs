//! Working within the memory that the system grants, and ending cleanly when there is no more.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};

use crate::process::failure::Outcome;
use crate::process::{interrupt, name};

/// The address space that a thread may take: its buffers at any level, its stack, and the 64 MiB
/// that glibc reserves for its heap.
const THREAD_BYTES: u64 = 160 << 20;

/// As many of the `wanted` threads as fit under `ulimit -v`, and at least one. Each holds `more` than Deflate's do.
pub fn threads_that_fit(wanted: usize, more: usize) -> usize {
    let each = THREAD_BYTES.saturating_add(more as u64);
    let fitting = address_space().and_then(|bytes| usize::try_from(bytes / each).ok());
    fitting.map_or(wanted, |fitting| wanted.min(fitting.max(1)))
}

#[cfg(unix)]
#[allow(unsafe_code, clippy::useless_conversion)] // The limit's type differs between systems.
fn address_space() -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call only fills in `limit`.
    let is_known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    u64::try_from(limit.rlim_cur).ok().filter(|_| is_known && limit.rlim_cur != libc::RLIM_INFINITY)
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}

/// The system's allocator. Where Rust would abort for want of memory, it says why, and removes the
/// temporary file of a [`Program`](crate::Program).
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: relflate::Allocator = relflate::Allocator::new();
/// # fn main() {}
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator(());

impl Allocator {
    /// It has no state.
    pub const fn new() -> Self {
        Self(())
    }
}

fn granted(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() {
        let _ = writeln!(
            io::stderr(),
            "{}: out of memory: {bytes} more bytes were refused",
            name::get()
        );
        interrupt::exit(Outcome::Trouble.status());
    }
    block
}

// SAFETY: each call goes to `System` as it came, and `granted` does not unwind.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
