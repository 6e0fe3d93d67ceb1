//! The entries of verdicts.json.

pub(crate) mod share;
mod trial;

use itertools::Itertools;
use maxsq_record::Source;
use serde::Serialize;

use maxsq_analysis::{Estimate, Evidence, Outcome, text};
pub(crate) use trial::{Claim, Stated, Trial, Tried};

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
    pub fn of_each_build(&self) -> &[Self] {
        self.by_build
            .as_deref()
            .unwrap_or(std::slice::from_ref(self))
    }

    /// The claim without its numbers, then those.
    pub fn claim_and_numbers(&self) -> (&str, &str) {
        self.claim.split_once(": ").unwrap_or((&self.claim, ""))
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
        Some(self.verdict).filter(|&outcome| outcome < Outcome::Inconclusive)
    }

    /// The verdict over all builds, of which there is at least one. It is mixed where they disagree,
    /// and otherwise inconclusive if over a third of them are.
    pub(crate) fn over_builds(by_build: Vec<Self>) -> Self {
        let tested = by_build.iter().filter(|each| each.is_tested());
        let decided = by_build.iter().filter_map(Self::decision);
        let is_settled = 3 * decided.clone().count() >= 2 * tested.clone().count();
        let mut whole = Self {
            build: None,
            ..by_build[0].clone()
        };
        if tested.clone().next().is_some() {
            whole.verdict = match decided.dedup().at_most_one() {
                Err(_) | Ok(Some(Outcome::Mixed)) => Outcome::Mixed,
                Ok(Some(outcome)) if is_settled => outcome,
                _ => Outcome::Inconclusive,
            };
            let mut sentences = Vec::new();
            (whole.figures, whole.evidence) = Default::default();
            for each in tested {
                let (build, outcome) = (each.build_name(), each.verdict.name());
                for mut figure in each.figures.iter().cloned() {
                    figure.name += &format!(", {build}");
                    whole.figures.push(figure);
                }
                whole.evidence.extend(&each.evidence);
                sentences.push(format!("With {build}: {outcome}. {}", each.sentence));
            }
            whole.evidence.sort();
            whole.evidence.dedup();
            whole.sentence = sentences.join(" ");
        }
        whole.by_build = Some(by_build);
        whole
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
    /// Such as `mean 2.31× [2.20, 2.42] (paper: 3.32×)`.
    pub fn show(&self) -> String {
        let paper = self
            .paper
            .map(|paper| format!(" (paper: {paper}{})", self.unit));
        let (ours, paper) = (self.estimate.show(&self.unit), paper.unwrap_or_default());
        format!("{} {ours}{paper}", self.name)
    }
}

/// A simulated count has no measuring error, so it is judged by its value.
pub(crate) fn settled(estimate: Estimate, source: Source) -> Estimate {
    match source {
        Source::Native => estimate,
        _ => Estimate::around(estimate.value, Some(0.0), estimate.seeds),
    }
}
