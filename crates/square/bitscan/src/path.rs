//! The instruction sets that the solver can use.

use std::fmt;

/// An instruction set. All give the same answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Path {
    /// x86-64 with AVX-512 F, BW and VL.
    Avx512,
    /// x86-64 with AVX2, BMI1, BMI2, LZCNT and POPCNT.
    Avx2,
    /// Little-endian AArch64.
    Neon,
    /// Any CPU.
    Portable,
}

impl Path {
    pub(crate) const WIDEST_FIRST: [Self; 4] =
        [Self::Avx512, Self::Avx2, Self::Neon, Self::Portable];

    /// Its name in lower case, which [`str::parse`] reads back.
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Portable => "portable",
        }
    }

    /// The widest path that this CPU has.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// The paths that this CPU has, widest first. The last is [`Path::Portable`].
    pub fn available() -> Vec<Self> {
        let paths = Self::WIDEST_FIRST.into_iter();
        paths.filter(|&path| path.is_available()).collect()
    }

    /// Whether this CPU has every feature that the path's code is compiled with. Running that code
    /// is sound only if it has.
    pub(crate) fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_available()
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512vl")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => {
                is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("bmi1")
                    && is_x86_feature_detected!("bmi2")
                    && is_x86_feature_detected!("lzcnt")
                    && is_x86_feature_detected!("popcnt")
            }
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            other => other == Self::Portable,
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
