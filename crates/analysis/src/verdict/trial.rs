//! From what one build shows of one claim to its verdict.

use maxsq_record::{Claims, Run};

use super::{Finding, Outcome, Quantity, Verdict};
use crate::paper::TOLERANCE;
use crate::{Estimate, Evidence};

/// One claim, and the `Judge` that tries it in a build or says why it cannot.
pub struct Claim<Judge> {
    pub id: &'static str,
    /// What is claimed, without its numbers.
    pub summary: &'static str,
    /// The numbers that the paper gives for it, if any.
    pub stated: String,
    pub rule: String,
    pub(crate) judge: Judge,
}

/// How a figure of the paper is meant.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Stated {
    About(f64),
    AtLeast(f64),
    AtMost(f64),
}

/// What one build shows of one claim.
#[derive(Debug)]
pub struct Trial {
    finding: Finding,
    /// States the finding.
    statement: String,
    figures: Vec<Quantity>,
    /// The figures that are held against the paper's, by name.
    agreement: Vec<(String, Finding)>,
    evidence: Vec<Evidence>,
    /// Why the finding may not be trusted.
    doubt: Option<String>,
}

impl Trial {
    /// It rests on timing, unless it is told otherwise.
    pub(crate) fn new(finding: Finding, statement: String, doubt: Option<String>) -> Self {
        Self {
            finding,
            statement,
            figures: Vec::new(),
            agreement: Vec::new(),
            evidence: vec![Evidence::Timing],
            doubt,
        }
    }

    pub(crate) fn resting_on(mut self, evidence: impl IntoIterator<Item = Evidence>) -> Self {
        self.evidence = evidence.into_iter().collect();
        self.evidence.sort();
        self.evidence.dedup();
        self
    }

    /// Adds a figure for which the paper has no number, if it was measured.
    pub(crate) fn showing(
        mut self,
        name: &str,
        estimate: impl Into<Option<Estimate>>,
        unit: &str,
    ) -> Self {
        self.figures.extend(
            estimate
                .into()
                .map(|estimate| Quantity::new(name, estimate, unit)),
        );
        self
    }

    /// Adds a figure that must lie under a limit of our own.
    pub(crate) fn limited(
        mut self,
        name: &str,
        estimate: Estimate,
        unit: &str,
        limit: f64,
    ) -> Self {
        self.agreement.push((
            name.into(),
            Finding::between(estimate, f64::NEG_INFINITY, limit),
        ));
        self.showing(name, estimate, unit)
    }

    /// Adds a figure that must agree with the paper's. One that the design lacks stays open.
    pub(crate) fn against(
        mut self,
        name: &str,
        estimate: Option<Estimate>,
        unit: &str,
        stated: Stated,
    ) -> Self {
        let (paper, low, high) = match stated {
            Stated::About(paper) => (paper, 1.0 - TOLERANCE, 1.0 + TOLERANCE),
            Stated::AtLeast(paper) => (paper, 1.0 - TOLERANCE, f64::INFINITY),
            Stated::AtMost(paper) => (paper, f64::NEG_INFINITY, 1.0 + TOLERANCE),
        };
        let agrees = estimate.map_or(Finding::Open, |estimate| {
            Finding::between(estimate, paper * low, paper * high)
        });
        self.agreement.push((name.into(), agrees));
        self.figures.extend(estimate.map(|estimate| Quantity {
            paper: Some(paper),
            ..Quantity::new(name, estimate, unit)
        }));
        self
    }

    fn agrees(&self) -> Finding {
        self.agreement
            .iter()
            .map(|&(_, agrees)| agrees)
            .min()
            .unwrap_or(Finding::Holds)
    }

    fn outcome(&self, kind: Claims) -> Outcome {
        let [holds, partly, fails] = match kind {
            Claims::Paper => [
                Outcome::Reproduced,
                Outcome::DirectionOnly,
                Outcome::NotReproduced,
            ],
            Claims::Explanation => [Outcome::Supported, Outcome::Mixed, Outcome::Refuted],
        };
        match (self.finding, self.agrees()) {
            _ if self.doubt.is_some() => Outcome::Inconclusive,
            (Finding::Fails, _) => fails,
            (Finding::Holds, Finding::Holds) => holds,
            (Finding::Holds, Finding::Fails) | (Finding::Partly, _) => partly,
            _ => Outcome::Inconclusive,
        }
    }

    fn sentence(&self) -> String {
        let mut sentences: Vec<String> = self
            .doubt
            .iter()
            .chain([&self.statement])
            .cloned()
            .collect();
        if self.finding == Finding::Open
            && self
                .figures
                .iter()
                .all(|figure| figure.estimate.interval().is_none())
        {
            sentences.push("An interval takes two seeds or more.".into());
        } else if self.finding == Finding::Holds && !self.agreement.is_empty() {
            let agrees = self.agrees();
            let deciding = self
                .agreement
                .iter()
                .filter(|(_, finding)| *finding == agrees);
            let names: Vec<&str> = deciding.map(|(name, _)| &**name).collect();
            let lead = agrees.say(
                "Within the rule's bounds",
                "Outside the rule's bounds",
                "Not settled against the rule's bounds",
            );
            sentences.push(format!("{lead}: {}.", names.join("; ")));
        }
        sentences.join(" ")
    }
}

impl<Judge> Claim<Judge> {
    /// The verdict in `build`, from its trial or the reason why there was none.
    pub(crate) fn verdict(
        &self,
        run: &Run,
        kind: Claims,
        build: &str,
        trial: Result<Trial, String>,
    ) -> Verdict {
        let (verdict, sentence, figures, evidence) = match trial {
            Ok(mut trial) => {
                // verdicts.json is read without the report's warning.
                if run.build.debug {
                    trial.doubt = Some("Void, because a debug build measured it.".into());
                }
                (
                    trial.outcome(kind),
                    trial.sentence(),
                    trial.figures,
                    trial.evidence,
                )
            }
            Err(reason) => (
                Outcome::NotTested,
                format!("Not tested: {reason}."),
                Vec::new(),
                Vec::new(),
            ),
        };
        let separator = if self.stated.is_empty() { "" } else { ": " };
        Verdict {
            id: self.id.into(),
            verdict,
            build: Some(build.into()),
            claim: format!("{}{separator}{}", self.summary, self.stated),
            figures,
            rule: self.rule.clone(),
            evidence,
            sentence,
            by_build: None,
        }
    }
}
