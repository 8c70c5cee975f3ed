//! What a trailer says about the output.

use core::fmt;

use super::{Container, gzip, zlib};
use crate::prelude::*;

/// The running checksum and size of one member's output.
#[derive(Clone)]
pub struct Digest {
    sum: Sum,
    size: u64,
}

#[derive(Clone)]
enum Sum {
    None,
    Adler32(simd_adler32::Adler32),
    Crc32(crc32fast::Hasher),
}

impl Digest {
    /// The digest of no output.
    #[inline]
    pub fn new(container: Container) -> Self {
        // An Adler-32 starts at 1, and a CRC-32 at 0.
        Self::resume(container, (container == Container::Zlib).into(), 0)
    }

    /// The digest of this output.
    pub fn of(container: Container, output: &[u8]) -> Self {
        let mut digest = Self::new(container);
        digest.update(output);
        digest
    }

    /// The digest of `size` bytes whose [`checksum`](Self::checksum) is known.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    #[inline]
    pub fn resume(container: Container, checksum: u32, size: u64) -> Self {
        let sum = match container {
            Container::Raw => Sum::None,
            Container::Zlib => Sum::Adler32(simd_adler32::Adler32::from_checksum(checksum)),
            Container::Gzip => Sum::Crc32(crc32fast::Hasher::new_with_initial(checksum)),
        };
        Self { sum, size }
    }

    /// The container whose trailer this is for.
    #[inline]
    pub fn container(&self) -> Container {
        match self.sum {
            Sum::None => Container::Raw,
            Sum::Adler32(_) => Container::Zlib,
            Sum::Crc32(_) => Container::Gzip,
        }
    }

    /// Takes in further output.
    #[inline]
    pub fn update(&mut self, output: &[u8]) {
        self.size += output.len() as u64;
        match &mut self.sum {
            Sum::None => {}
            Sum::Adler32(sum) => sum.write(output),
            Sum::Crc32(sum) => sum.update(output),
        }
    }

    /// Takes in further output of which only the digest is at hand.
    #[doc(hidden)] // For the engine; no part of the stable interface.
    #[inline]
    pub fn append(&mut self, later: &Self) {
        const MODULUS: u64 = 65_521;
        let (first, second) = (self.checksum(), later.checksum());
        let checksum = match self.sum {
            Sum::None => 0,
            Sum::Adler32(_) => {
                let halves = |sum: u32| (u64::from(sum & 0xffff), u64::from(sum >> 16));
                let ((low, high), (later_low, later_high)) = (halves(first), halves(second));
                // Each later byte would have found the low half greater by this.
                let carried = low + MODULUS - 1;
                let high = high + later_high + later.size % MODULUS * carried;
                (((high % MODULUS) << 16) | ((later_low + carried) % MODULUS)) as u32
            }
            Sum::Crc32(_) => {
                let mut sum = crc32fast::Hasher::new_with_initial(first);
                sum.combine(&crc32fast::Hasher::new_with_initial_len(second, later.size));
                sum.finalize()
            }
        };
        *self = Self::resume(self.container(), checksum, self.size + later.size);
    }

    /// The Adler-32 or CRC-32 so far, or 0 for a raw stream.
    #[inline]
    pub fn checksum(&self) -> u32 {
        match &self.sum {
            Sum::None => 0,
            Sum::Adler32(sum) => sum.finish(),
            Sum::Crc32(sum) => sum.clone().finalize(),
        }
    }

    /// How many bytes it has taken in.
    #[inline]
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The relation of the one trailer that is right for this output.
    #[inline(always)]
    pub fn trailer(&self) -> impl Lawful<Value = ()> + use<> {
        match self.sum {
            Sum::None => Either::Left(unit(())),
            Sum::Adler32(_) => Either::Right(Either::Left(zlib::zlib_trailer(self.checksum()))),
            Sum::Crc32(_) => {
                Either::Right(Either::Right(gzip::gzip_trailer(self.checksum(), self.size)))
            }
        }
    }
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Digest")
            .field("checksum", &self.checksum())
            .field("size", &self.size)
            .finish()
    }
}
