//! The checksums of xz and lzip, as hashers.

use std::hash::Hasher;

use sha2::{Digest, Sha256};

pub type Crc32 = crc32fast::Hasher;

/// One of the checks that an xz stream may choose.
#[derive(Clone)]
pub enum Sum {
    None,
    Crc32(Crc32),
    Crc64(crc64fast::Digest),
    Sha256(Sha256),
}

impl Sum {
    /// A SHA-256 as four big-endian numbers.
    pub fn words(&self) -> [u64; 4] {
        let Self::Sha256(sum) = self else { return [0; 4] };
        let bytes = sum.clone().finalize();
        std::array::from_fn(|index| u64::from_be_bytes(bytes.as_chunks().0[index]))
    }
}

impl Hasher for Sum {
    fn write(&mut self, bytes: &[u8]) {
        match self {
            Self::None => {}
            Self::Crc32(sum) => sum.update(bytes),
            Self::Crc64(sum) => sum.write(bytes),
            Self::Sha256(sum) => sum.update(bytes),
        }
    }

    fn finish(&self) -> u64 {
        match self {
            Self::None => 0,
            Self::Crc32(sum) => sum.finish(),
            Self::Crc64(sum) => sum.sum64(),
            Self::Sha256(_) => self.words()[0],
        }
    }
}
