//! The instruction sets that the solver can use.

use std::fmt;
use std::str::FromStr;

use crate::Error;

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
    const WIDEST_FIRST: [Self; 4] = [Self::Avx512, Self::Avx2, Self::Neon, Self::Portable];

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
        paths.filter(|&path| crate::simd::cpu_has(path)).collect()
    }

    pub(crate) fn list(paths: &[Self]) -> String {
        let names: Vec<_> = paths.iter().map(|path| path.name()).collect();
        names.join(", ")
    }

    pub(crate) fn list_all() -> String {
        Self::list(&Self::WIDEST_FIRST)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Path {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::WIDEST_FIRST
            .into_iter()
            .find(|path| path.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownPath(name.to_owned()))
    }
}
