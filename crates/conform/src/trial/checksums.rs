//! Data whose checksum is a corner of its range, where a sign or a missing reduction shows.

use relflate_spec::Rng;
use relflate_spec::container::{Container, Digest};

use super::draw::Draw;

const ADLER_MODULUS: u32 = 65_521;

pub(super) const CORNERS: [(Container, u32); 6] = [
    (Container::Gzip, 0),
    (Container::Gzip, 0x8000_8000),
    (Container::Gzip, u32::MAX),
    (Container::Zlib, 1),
    (Container::Zlib, 0x8000_8000),
    (Container::Zlib, (ADLER_MODULUS - 1) * 0x1_0001),
];

pub(super) fn data_with(rng: &mut Rng, container: Container, checksum: u32) -> Vec<u8> {
    let mut data = rng.noise(20);
    let mut digest = Digest::of(container, &data);
    if container == Container::Gzip {
        // Four bytes set the register to what, 32 shifts later, is the checksum.
        let unshift =
            |bits: u32, _| if bits >> 31 == 1 { (bits ^ 0xedb8_8320) << 1 | 1 } else { bits << 1 };
        data.extend(((0..32).fold(!checksum, unshift) ^ !digest.checksum()).to_le_bytes());
        return data;
    }
    // First the sum of the bytes. Then each zero adds that to the upper half, which so takes every value.
    while digest.checksum() != checksum {
        let lacking =
            (ADLER_MODULUS + (checksum & 0xffff) - (digest.checksum() & 0xffff)) % ADLER_MODULUS;
        data.push(lacking.min(255) as u8);
        digest.update(&data[data.len() - 1..]);
    }
    data
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_corner_is_reached() {
        for (container, checksum) in CORNERS {
            let data = data_with(&mut Rng::new(1), container, checksum);
            assert_eq!(Digest::of(container, &data).checksum(), checksum);
        }
    }
}
