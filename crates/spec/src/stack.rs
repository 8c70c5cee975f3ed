//! A last defence for relations that call themselves through `boxed`, and so have no depth limit.

use crate::{Violation, ensure, reason::TOO_DEEP};

/// Half the stack of a thread that Rust starts.
const MAX_STACK_BYTES: usize = 1 << 20;

/// Where the stack stood at the outermost boxed relation.
#[derive(Clone, Copy, Debug)]
pub struct StackBase(usize);

impl StackBase {
    pub const UNSET: Self = Self(0);

    /// The base for what a boxed relation calls, unless too much of the stack is used already.
    #[inline(always)]
    pub fn entered(self, bit: u64) -> Result<Self, Violation> {
        let here = core::ptr::from_ref(core::hint::black_box(&self)).addr();
        let base = if self.0 == 0 { here } else { self.0 };
        ensure(base.abs_diff(here) <= MAX_STACK_BYTES, || {
            TOO_DEEP.with("stack bytes", MAX_STACK_BYTES).offset_by(bit)
        })?;
        Ok(Self(base))
    }
}
