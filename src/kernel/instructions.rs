//! The instruction sets that the kernel is compiled for.

/// The widest vector instructions that may be used. All give the same results, and a processor that
/// lacks them takes the next narrower ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Instructions {
    /// Only the instructions that every processor of the target's architecture has.
    Portable,
    /// The 256 bits of AVX2.
    Avx2,
    /// The 512 bits of AVX-512BW.
    #[default]
    Avx512,
}

impl Instructions {
    /// The widest instructions that this processor has, up to `self`.
    pub(super) fn available(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            let has_512 = is_x86_feature_detected!("avx512bw");
            return self.min(if has_512 { Self::Avx512 } else { Self::Avx2 });
        }
        Self::Portable
    }
}
