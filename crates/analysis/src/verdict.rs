//! The entries of verdicts.json.

mod finding;
mod trial;

use serde::{Serialize, Serializer};

use crate::{Estimate, Evidence, text};
pub(crate) use finding::{Finding, percentage, settled, share_rule};
pub use trial::Claim;
pub(crate) use trial::{Stated, Trial};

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
    /// For a verdict that spans builds, the verdict in each.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by_build: Option<Vec<Verdict>>,
}

impl Verdict {
    /// Those under `by_build`, or else this one.
    pub fn of_each_build(self) -> Vec<Self> {
        self.by_build.clone().unwrap_or_else(|| vec![self])
    }

    /// The verdict over all builds, of which there is at least one. It is mixed where they disagree,
    /// and otherwise inconclusive if over a third of them are.
    pub(crate) fn over_builds(by_build: Vec<Self>) -> Self {
        let tested: Vec<&Self> = by_build
            .iter()
            .filter(|each| each.verdict != Outcome::NotTested)
            .collect();
        let outcomes = tested.iter().map(|each| each.verdict);
        let decided: Vec<Outcome> = outcomes
            .filter(|&outcome| outcome != Outcome::Inconclusive)
            .collect();
        let verdict = match decided.first() {
            _ if tested.is_empty() => Outcome::NotTested,
            Some(first) if decided.iter().any(|other| other != first) => Outcome::Mixed,
            Some(&first) if first == Outcome::Mixed || 3 * decided.len() >= 2 * tested.len() => {
                first
            }
            _ => Outcome::Inconclusive,
        };
        let (mut figures, mut evidence, mut sentences) = (Vec::new(), Vec::new(), Vec::new());
        for each in &tested {
            let build = text::build(each.build.as_deref().unwrap_or_default());
            let named = |figure: &Quantity| Quantity {
                name: format!("{}, {build}", figure.name),
                ..figure.clone()
            };
            figures.extend(each.figures.iter().map(named));
            evidence.extend(&each.evidence);
            sentences.push(format!(
                "With {build}: {}. {}",
                each.verdict.name(),
                each.sentence
            ));
        }
        evidence.sort();
        evidence.dedup();
        let first = by_build[0].clone();
        let sentence = if tested.is_empty() {
            first.sentence.clone()
        } else {
            sentences.join(" ")
        };
        Self {
            verdict,
            build: None,
            figures,
            evidence,
            sentence,
            by_build: Some(by_build),
            ..first
        }
    }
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
