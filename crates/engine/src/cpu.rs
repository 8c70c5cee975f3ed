//! Chooses CPU features at run time. This is the only module with `unsafe` in it.
//!
//! Two instructions are asked for by name. Comparing 16 bytes at once saves the lazy parser 15% of
//! its time, and the shuffle saves the decoder 20% on runs of pixels.

#![allow(unsafe_code)]

use relflate_spec::container::{Container, Digest};

/// The instructions that hot loops may use. Only `detect` sets a field, which is what makes the
/// `unsafe` calls sound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cpu {
    has_avx2_and_bmi2: bool,
    has_vnni: bool,
}

impl Cpu {
    /// Only what the build's target has.
    pub(crate) const PORTABLE: Self = Self { has_avx2_and_bmi2: false, has_vnni: false };

    /// The best that this machine has. Without `std` there is no way to ask.
    pub(crate) fn detect() -> Self {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        {
            use std::is_x86_feature_detected as has;
            Self {
                has_avx2_and_bmi2: has!("avx2")
                    && has!("bmi1")
                    && has!("bmi2")
                    && has!("lzcnt")
                    && has!("popcnt"),
                has_vnni: has!("avx512f") && has!("avx512vnni"),
            }
        }
        #[cfg(not(all(feature = "std", target_arch = "x86_64")))]
        Self::PORTABLE
    }

    /// [`Digest::update`], but faster for a long stretch of zlib output.
    pub(crate) fn digest(self, digest: &mut Digest, bytes: &[u8]) {
        if self.has_vnni && digest.container() == Container::Zlib && bytes.len() >= 1024 {
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            {
                let (rows, rest) = bytes.as_chunks();
                // SAFETY: `detect` has seen each of the features that `update` enables.
                let checksum = unsafe { crate::adler::update(digest.checksum(), rows) };
                let size = digest.size() + (bytes.len() - rest.len()) as u64;
                *digest = Digest::resume(Container::Zlib, checksum, size);
                return digest.update(rest);
            }
        }
        digest.update(bytes);
    }

    /// Runs `work`, compiled once for each set of features. It has to be `#[inline(always)]`, like
    /// everything hot that it calls.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.run_knowing(
            #[inline(always)]
            |_| work(),
        )
    }

    /// The same for work that [shuffles](Self::shuffle). What it gets is a constant in each version.
    #[inline(always)]
    pub(crate) fn run_knowing<T>(self, work: impl FnOnce(Self) -> T) -> T {
        if self.has_avx2_and_bmi2 {
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            // SAFETY: `detect` has seen each of the features that `with_avx2` enables.
            return unsafe { work.with_avx2() };
        }
        work.portably()
    }

    /// Each half of the result picks from its half of `bytes`, by the low four bits of `picks`.
    /// `None` if this machine has no instruction for that.
    #[inline(always)]
    pub(crate) fn shuffle(
        self,
        bytes: [[u8; LANES]; 2],
        picks: &[[u8; LANES]; 2],
    ) -> Option<[u8; 2 * LANES]> {
        if self.has_avx2_and_bmi2 {
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            // SAFETY: `detect` has seen AVX2, and any 32 bytes are a vector and back.
            return Some(unsafe {
                use core::arch::x86_64::{__m256i, _mm256_shuffle_epi8};
                use core::mem::transmute;
                let (bytes, picks) = (
                    transmute::<[[u8; LANES]; 2], __m256i>(bytes),
                    transmute::<[[u8; LANES]; 2], __m256i>(*picks),
                );
                transmute::<__m256i, [u8; 2 * LANES]>(_mm256_shuffle_epi8(bytes, picks))
            });
        }
        _ = (bytes, picks);
        None
    }

    /// [`equal_bytes`] for twice as many.
    #[cfg(feature = "encoders")]
    #[inline(always)]
    pub(crate) fn equal_bytes(self, ours: &[u8; WIDE], theirs: &[u8; WIDE]) -> u32 {
        if self.has_avx2_and_bmi2 {
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            // SAFETY: `detect` has seen AVX2, and any 32 bytes are a vector.
            return unsafe {
                use core::arch::x86_64::{__m256i, _mm256_cmpeq_epi8, _mm256_movemask_epi8};
                use core::mem::transmute;
                let (ours, theirs) = (
                    transmute::<[u8; WIDE], __m256i>(*ours),
                    transmute::<[u8; WIDE], __m256i>(*theirs),
                );
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(ours, theirs)) as u32
            };
        }
        let (ours, theirs) = (ours.as_chunks().0, theirs.as_chunks().0);
        equal_bytes(&ours[0], &theirs[0]) | equal_bytes(&ours[1], &theirs[1]) << LANES
    }
}

/// How many bytes are compared at once.
pub(crate) const LANES: usize = 16;
#[cfg(feature = "encoders")]
pub(crate) const WIDE: usize = 2 * LANES;

/// A bit for each place where both have the same byte. The compiler does not find these two
/// instructions by itself.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
pub(crate) fn equal_bytes(ours: &[u8; LANES], theirs: &[u8; LANES]) -> u32 {
    use core::arch::x86_64::{_mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8};
    // SAFETY: the build's target has SSE2, and each load reads just its own array.
    unsafe {
        let [ours, theirs] = [ours.as_ptr(), theirs.as_ptr()];
        let equal = _mm_cmpeq_epi8(_mm_loadu_si128(ours.cast()), _mm_loadu_si128(theirs.cast()));
        _mm_movemask_epi8(equal) as u32
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub(crate) use equal_bytes_portably as equal_bytes;

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
#[inline(always)]
pub(crate) fn equal_bytes_portably(ours: &[u8; LANES], theirs: &[u8; LANES]) -> u32 {
    const LOW: u64 = u64::MAX / 0xff * 0x7f;
    let half = |difference: u64| {
        // The top bit of each byte that is zero, and then those bits side by side.
        let tops = !(((difference & LOW) + LOW) | difference | LOW);
        (tops.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32
    };
    let difference = u128::from_le_bytes(*ours) ^ u128::from_le_bytes(*theirs);
    half(difference as u64) | half((difference >> 64) as u64) << 8
}

/// Methods, because rustc compiles those beside their closure. Functions would all land in this
/// module's unit of code generation, which one core would then have to itself.
trait Work<T>: FnOnce(Cpu) -> T + Sized {
    /// # Safety
    /// The machine must have these features.
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    #[inline(never)]
    unsafe fn with_avx2(self) -> T {
        self(Cpu { has_avx2_and_bmi2: true, ..Cpu::PORTABLE })
    }

    #[inline(never)]
    fn portably(self) -> T {
        self(Cpu::PORTABLE)
    }
}

impl<T, W: FnOnce(Cpu) -> T> Work<T> for W {}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use relflate_spec::Rng;

    use super::*;

    #[test]
    fn both_ways_to_compare_find_each_set_of_equal_bytes() {
        let mut rng = Rng::new(1);
        for set in 0..1 << LANES {
            let ours: [u8; LANES] = core::array::from_fn(|_| rng.next_u64() as u8);
            let theirs = core::array::from_fn(|lane| {
                ours[lane] ^ u8::from(set >> lane & 1 == 0) << rng.below(8)
            });
            assert_eq!(
                [equal_bytes(&ours, &theirs), equal_bytes_portably(&ours, &theirs)],
                [set; 2]
            );
        }
    }

    #[test]
    fn this_machines_checksum_is_the_specs() {
        let mut rng = Rng::new(1);
        let noise: Vec<u8> = (0..400_000).map(|_| rng.next_u64() as u8).collect();
        for bytes in [noise, alloc::vec![0xff; 400_000]] {
            for cut in [0, 1, 1023, 1024, 1279, 131_071, 131_072, 131_328, 399_000] {
                let mut digest = Digest::new(Container::Zlib);
                Cpu::detect().digest(&mut digest, &bytes[..cut]);
                Cpu::detect().digest(&mut digest, &bytes[cut..]);
                let expected = Digest::of(Container::Zlib, &bytes);
                assert_eq!(
                    (digest.checksum(), digest.size()),
                    (expected.checksum(), expected.size())
                );
            }
        }
    }
}
