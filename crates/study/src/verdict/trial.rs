//! From what one build shows of one claim to its verdict.

use itertools::{Itertools, chain};
use maxsq_record::{Claims, Run};

use super::{Quantity, Verdict};
use crate::paper::TOLERANCE;
use maxsq_analysis::Outcome::*;
use maxsq_analysis::{Estimate, Evidence, Finding, Outcome};

/// What one build shows of one claim, or why it shows nothing.
pub(crate) type Tried = Result<Trial, String>;

/// One claim, and the `Judge` that tries it in a build.
pub(crate) struct Claim<Judge> {
    pub id: &'static str,
    /// What is claimed, then after a colon any numbers that the paper gives for it.
    pub text: String,
    pub rule: String,
    pub judge: Judge,
}

/// How a figure of the paper is meant.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Stated {
    About(f64),
    AtLeast(f64),
    AtMost(f64),
    /// A limit of our own, where the paper gives no number.
    Under(f64),
}

impl Stated {
    /// Whether `estimate` agrees with it.
    pub fn check(self, estimate: Estimate) -> Finding {
        let (low, high) = match self {
            Self::About(paper) => (paper * (1.0 - TOLERANCE), paper * (1.0 + TOLERANCE)),
            Self::AtLeast(paper) => (paper * (1.0 - TOLERANCE), f64::INFINITY),
            Self::AtMost(paper) => (f64::NEG_INFINITY, paper * (1.0 + TOLERANCE)),
            Self::Under(limit) => (f64::NEG_INFINITY, limit),
        };
        Finding::between(estimate, low, high)
    }
}

#[derive(Debug)]
pub(crate) struct Trial {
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
    pub fn new(finding: Finding, statement: String, doubt: Option<String>) -> Self {
        Self {
            finding,
            statement,
            figures: Vec::new(),
            agreement: Vec::new(),
            evidence: vec![Evidence::Timing],
            doubt,
        }
    }

    pub fn resting_on(mut self, evidence: impl IntoIterator<Item = Evidence>) -> Self {
        self.evidence = evidence.into_iter().sorted().dedup().collect();
        self
    }

    /// Adds a figure for which the paper has no number, if it was measured.
    pub fn showing(mut self, name: &str, value: impl Into<Option<Estimate>>, unit: &str) -> Self {
        self.figures.extend(value.into().map(|estimate| Quantity {
            name: name.into(),
            estimate,
            unit: unit.into(),
            paper: None,
        }));
        self
    }

    /// Adds a figure that must agree with the paper's. One that the design lacks stays open.
    pub fn against(self, name: &str, value: Option<Estimate>, unit: &str, stated: Stated) -> Self {
        let mut trial = self.showing(name, value, unit);
        let agrees = value.map_or(Finding::Open, |value| stated.check(value));
        trial.agreement.push((name.into(), agrees));
        if let Stated::About(paper) | Stated::AtLeast(paper) | Stated::AtMost(paper) = stated
            && let Some(figure) = value.and(trial.figures.last_mut())
        {
            figure.paper = Some(paper);
        }
        trial
    }

    fn agrees(&self) -> Finding {
        let findings = self.agreement.iter().map(|&(_, agrees)| agrees);
        findings.min().unwrap_or(Finding::Holds)
    }

    fn outcome(&self, kind: Claims) -> Outcome {
        let [holds, partly, fails] = match kind {
            Claims::Paper => [Reproduced, DirectionOnly, NotReproduced],
            Claims::Explanation => [Supported, Mixed, Refuted],
        };
        match (self.finding, self.agrees()) {
            _ if self.doubt.is_some() => Inconclusive,
            (Finding::Fails, _) => fails,
            (Finding::Holds, Finding::Holds) => holds,
            (Finding::Holds, Finding::Fails) | (Finding::Partly, _) => partly,
            _ => Inconclusive,
        }
    }

    fn sentence(&self) -> String {
        let mut sentence = chain(&self.doubt, [&self.statement]).join(" ");
        let has_interval = |figure: &Quantity| figure.estimate.interval().is_some();
        if self.finding == Finding::Open && !self.figures.iter().any(has_interval) {
            sentence += " An interval takes two seeds or more.";
        } else if self.finding == Finding::Holds && !self.agreement.is_empty() {
            let agrees = self.agrees();
            let deciding = self.agreement.iter().filter(|(_, each)| *each == agrees);
            let names = deciding.map(|(name, _)| name).join("; ");
            let lead = agrees.say("Within", "Outside", "Not settled against");
            sentence += &format!(" {lead} the rule's bounds: {names}.");
        }
        sentence
    }
}

impl<Judge> Claim<Judge> {
    pub fn new(id: &'static str, text: impl Into<String>, rule: String, judge: Judge) -> Self {
        let text = text.into();
        Self {
            id,
            text,
            rule,
            judge,
        }
    }

    pub fn verdict(&self, run: &Run, kind: Claims, build: &str, tried: Tried) -> Verdict {
        let (verdict, sentence, figures, evidence) = match tried {
            Ok(mut trial) => {
                // verdicts.json is read without the report's warning.
                if run.build.debug {
                    trial.doubt = Some("Void, because a debug build measured it.".into());
                }
                let (outcome, sentence) = (trial.outcome(kind), trial.sentence());
                (outcome, sentence, trial.figures, trial.evidence)
            }
            Err(reason) => (NotTested, format!("Not tested: {reason}."), vec![], vec![]),
        };
        Verdict {
            id: self.id.into(),
            verdict,
            build: Some(build.into()),
            claim: self.text.clone(),
            figures,
            rule: self.rule.clone(),
            evidence,
            sentence,
            by_build: None,
        }
    }
}
