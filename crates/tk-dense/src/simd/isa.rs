//! Which vector instructions the processor has.

/// The instruction sets that there are kernels for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

/// An instruction set that this processor has. Only detection makes one, so safe code may rely on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Isa(Instructions);

impl Isa {
    /// All of them, the widest first.
    #[inline]
    pub fn available() -> impl Iterator<Item = Self> {
        let detected = [
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx512, is_x86_feature_detected!("avx512f")),
            #[cfg(target_arch = "x86_64")]
            (
                Instructions::Avx2,
                is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            ),
            (Instructions::Portable, true),
        ];
        detected.into_iter().filter_map(|(set, present)| present.then_some(Self(set)))
    }

    #[inline]
    pub fn widest() -> Self {
        Self::available().next().unwrap_or(Self(Instructions::Portable))
    }

    #[inline]
    pub fn instructions(self) -> Instructions {
        self.0
    }
}
