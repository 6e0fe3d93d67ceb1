//! The words in which evidence is held against a claim.

use serde::{Serialize, Serializer};

use crate::{Estimate, PerSeed, bootstrap};

/// What a run says of a claim. The first three are for results, the next three for explanations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Outcome {
    Reproduced,
    DirectionOnly,
    NotReproduced,
    Supported,
    Refuted,
    Mixed,
    Inconclusive,
    NotTested,
}

impl Outcome {
    pub const ALL: [Self; 8] = [
        Self::Reproduced,
        Self::DirectionOnly,
        Self::NotReproduced,
        Self::Supported,
        Self::Refuted,
        Self::Mixed,
        Self::Inconclusive,
        Self::NotTested,
    ];

    /// Its spelling in verdicts.json and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::DirectionOnly => "direction-only",
            Self::NotReproduced => "not-reproduced",
            Self::Supported => "supported",
            Self::Refuted => "refuted",
            Self::Mixed => "mixed",
            Self::Inconclusive => "inconclusive",
            Self::NotTested => "not-tested",
        }
    }
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// `effect` as a percentage of `whole`; `None` unless `whole` is clearly positive.
pub fn percentage(effect: &PerSeed, whole: &PerSeed) -> Option<Estimate> {
    let mean = whole.mean()?;
    if mean.low.unwrap_or(mean.value) <= 0.0 {
        return None;
    }
    let series = [effect.clone(), whole.clone()];
    bootstrap(&series, |means| 100.0 * means[0] / means[1])
}
