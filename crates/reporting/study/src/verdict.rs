//! The entries of verdicts.json, and the steps that lead to one.
//!
//! A [`Claim`] is tried in each build. The [`Trial`] holds what was found, as a [`Finding`] with
//! its figures, and becomes a [`Verdict`].

mod claim;
mod finding;
pub(crate) mod share;
mod trial;

use itertools::Itertools;
use maxsq_analysis::{Estimate, Evidence, Outcome, text};
use serde::Serialize;

pub(crate) use claim::Claim;
pub(crate) use finding::{Finding, Tally, settled};
pub(crate) use trial::{Trial, Tried};

/// What a run says of one claim.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Verdict {
    /// P1–P9, H1–H5 or R1–R3.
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
    pub fn of_each_build(&self) -> &[Self] {
        match &self.by_build {
            Some(verdicts) => verdicts,
            None => std::slice::from_ref(self),
        }
    }

    /// The claim without the numbers that the paper gives for it.
    pub fn bare_claim(&self) -> &str {
        match self.claim.split_once(": ") {
            Some((claim, _)) => claim,
            None => &self.claim,
        }
    }

    /// The numbers that the paper gives for the claim.
    pub fn stated_numbers(&self) -> Option<&str> {
        self.claim.split_once(": ").map(|(_, numbers)| numbers)
    }

    pub fn figure(&self, name: &str) -> Option<&Quantity> {
        self.figures.iter().find(|figure| figure.name == name)
    }

    /// Its build, as a sentence names it.
    pub fn build_name(&self) -> &str {
        text::build(self.build.as_deref().unwrap_or_default())
    }

    pub fn is_tested(&self) -> bool {
        self.verdict != Outcome::NotTested
    }

    /// Its outcome, if the run had the evidence to decide.
    pub fn decision(&self) -> Option<Outcome> {
        match self.verdict {
            Outcome::Inconclusive | Outcome::NotTested => None,
            outcome => Some(outcome),
        }
    }

    /// The verdict over all builds, of which there is at least one.
    pub(crate) fn over_builds(by_build: Vec<Self>) -> Self {
        let mut whole = by_build[0].clone();
        let tested: Vec<&Self> = by_build.iter().filter(|each| each.is_tested()).collect();
        if !tested.is_empty() {
            whole.verdict = common_outcome(&tested);
            whole.figures = tested
                .iter()
                .flat_map(|each| each.figures_with_build())
                .collect();
            let evidence = tested.iter().flat_map(|each| &each.evidence);
            whole.evidence = evidence.copied().sorted().dedup().collect();
            whole.sentence = tested
                .iter()
                .map(|each| each.sentence_with_build())
                .join(" ");
        }
        whole.build = None;
        whole.by_build = Some(by_build);
        whole
    }

    fn figures_with_build(&self) -> impl Iterator<Item = Quantity> {
        self.figures.iter().map(|figure| Quantity {
            name: format!("{}, {}", figure.name, self.build_name()),
            ..figure.clone()
        })
    }

    fn sentence_with_build(&self) -> String {
        let build = self.build_name();
        format!("With {build}: {}. {}", self.verdict.name(), self.sentence)
    }
}

/// Mixed where the builds disagree. An undecided build may be the one that would, so then their
/// agreement decides nothing.
fn common_outcome(tested: &[&Verdict]) -> Outcome {
    let decisions: Vec<Outcome> = tested.iter().filter_map(|each| each.decision()).collect();
    if decisions.contains(&Outcome::Mixed) || !decisions.iter().all_equal() {
        Outcome::Mixed
    } else if decisions.len() == tested.len() {
        decisions[0]
    } else {
        Outcome::Inconclusive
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
    /// The instrument that counted it, in a verdict that rests on several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
    /// Whether it agrees with the paper's figure, where it must.
    #[serde(skip)]
    pub(crate) agrees: Option<Finding>,
}

impl Quantity {
    fn new(name: &str, estimate: Estimate, unit: &str) -> Self {
        Self {
            name: name.into(),
            estimate,
            unit: unit.into(),
            paper: None,
            evidence: None,
            agrees: None,
        }
    }
}
