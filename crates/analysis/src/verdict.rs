//! The entries of verdicts.json.

use serde::{Serialize, Serializer};

use crate::{Estimate, Evidence};

/// What a run says of one claim.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Verdict {
    /// P1–P8, H1–H5 or R1–R3.
    pub id: String,
    pub verdict: Outcome,
    /// The build that was judged; `None` if the verdict spans builds.
    pub build: Option<String>,
    /// What is claimed.
    pub claim: String,
    pub figures: Vec<Quantity>,
    /// How the figures decide.
    pub rule: String,
    /// The instruments behind the figures.
    pub evidence: Vec<Evidence>,
    /// The finding in plain words.
    pub sentence: String,
}

/// One figure of a verdict.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Quantity {
    pub name: String,
    #[serde(flatten)]
    pub estimate: Estimate,
    /// Follows the value directly: `×`, `%`, ` ns`.
    pub unit: String,
    /// The value that the paper states.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paper: Option<f64>,
}

impl Quantity {
    pub fn new(name: impl Into<String>, estimate: Estimate, unit: &str) -> Self {
        Self {
            name: name.into(),
            estimate,
            unit: unit.into(),
            paper: None,
        }
    }

    /// Such as `mean 2.31× [2.20, 2.42]`.
    pub fn show(&self) -> String {
        format!("{} {}", self.name, self.estimate.show(&self.unit))
    }
}

/// The first three are for the paper's results, the next three for explanations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
