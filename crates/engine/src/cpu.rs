//! Chooses CPU features at run time. This is the only module with `unsafe` in it.

#![allow(unsafe_code)]

/// The instructions that hot loops may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cpu {
    /// Set only by `detect`, which is what makes `run` sound.
    has_avx2_and_bmi2: bool,
}

impl Cpu {
    /// Only what the build's target has.
    pub(crate) const PORTABLE: Self = Self { has_avx2_and_bmi2: false };

    /// The best that this machine has. Without `std` there is no way to ask.
    pub(crate) fn detect() -> Self {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        {
            use std::is_x86_feature_detected as has;
            Self {
                has_avx2_and_bmi2: has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt"),
            }
        }
        #[cfg(not(all(feature = "std", target_arch = "x86_64")))]
        Self::PORTABLE
    }

    /// Runs `work`, compiled once for each set of features. It has to be `#[inline(always)]`, like
    /// everything hot that it calls.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        if self.has_avx2_and_bmi2 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `detect` has seen each of the features that `with_avx2` enables.
            return unsafe { with_avx2(work) };
        }
        portably(work)
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[inline(never)]
fn portably<T>(work: impl FnOnce() -> T) -> T {
    work()
}
