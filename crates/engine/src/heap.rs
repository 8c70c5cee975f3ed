//! Large arrays that never pass through the stack, not even in a debug build.

use alloc::{boxed::Box, vec};

pub(crate) fn zeroed<T: Copy + Default, const SIZE: usize>() -> Box<[T; SIZE]> {
    let slots = vec![T::default(); SIZE].into_boxed_slice();
    slots.try_into().unwrap_or_else(|_| unreachable!("it has SIZE elements"))
}
