//! What [`Compress`](crate::Compress) and [`Decompress`](crate::Decompress) share.

use std::mem::{MaybeUninit, take};

use relflate_engine::spec::container::Digest;
use relflate_engine::{Container, WindowSize};

/// How a call ended that did not fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It got further, and the stream goes on.
    Ok,
    /// It needs more input, or more room. Nothing is lost: call again.
    BufError,
    /// The stream has ended, and all its output is handed out.
    StreamEnd,
}

/// The part of a caller's buffer that is still free.
pub(crate) enum Room<'a> {
    Slice(&'a mut [u8]),
    Uninit(&'a mut [MaybeUninit<u8>]),
    /// The spare capacity.
    Vec(&'a mut Vec<u8>),
}

impl Room<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Slice(slice) => slice.len(),
            Self::Uninit(slice) => slice.len(),
            Self::Vec(vec) => vec.capacity() - vec.len(),
        }
    }

    /// Takes as many of `bytes` as fit, and returns how many.
    pub fn fill(&mut self, bytes: &[u8]) -> usize {
        let bytes = &bytes[..bytes.len().min(self.len())];
        match self {
            Self::Slice(slice) => split_off(slice, bytes.len()).copy_from_slice(bytes),
            Self::Uninit(slice) => _ = split_off(slice, bytes.len()).write_copy_of_slice(bytes),
            Self::Vec(vec) => vec.extend_from_slice(bytes),
        }
        bytes.len()
    }
}

fn split_off<'a, T>(slice: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    let (first, rest) = take(slice).split_at_mut(count);
    *slice = rest;
    first
}

pub(crate) fn container(zlib_header: bool) -> Container {
    if zlib_header { Container::Zlib } else { Container::Raw }
}

#[track_caller]
pub(crate) fn window(bits: u8) -> WindowSize {
    WindowSize::from_bits(bits).filter(|_| bits >= 9).expect("window_bits must be within 9 ..= 15")
}

pub(crate) fn adler32(bytes: &[u8]) -> u32 {
    Digest::of(Container::Zlib, bytes).checksum()
}
