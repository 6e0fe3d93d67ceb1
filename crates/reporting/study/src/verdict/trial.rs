//! What one build shows of one claim.

use std::collections::BTreeSet;

use itertools::Itertools;
use maxsq_analysis::{Estimate, Evidence, Outcome};
use maxsq_record::Claims;

use super::{Finding, Quantity};
use crate::stated::Target;

/// What one build shows of one claim, or why it shows nothing.
pub(crate) type Tried = Result<Trial, String>;

#[derive(Debug)]
pub(crate) struct Trial {
    finding: Finding,
    /// States the finding.
    statement: String,
    agreements: Vec<Agreement>,
    pub(super) figures: Vec<Quantity>,
    pub(super) evidence: BTreeSet<Evidence>,
    /// Why the finding may not be trusted.
    pub(super) doubt: Option<String>,
}

/// Whether one figure agrees with the paper's.
#[derive(Debug)]
struct Agreement {
    name: String,
    finding: Finding,
}

impl Trial {
    /// It rests on timing, unless it is told otherwise.
    pub fn new(finding: Finding, statement: String) -> Self {
        Self {
            finding,
            statement,
            agreements: Vec::new(),
            figures: Vec::new(),
            evidence: BTreeSet::from([Evidence::Timing]),
            doubt: None,
        }
    }

    /// A doubt makes the verdict inconclusive, whatever was found.
    pub fn doubting(mut self, doubt: Option<String>) -> Self {
        self.doubt = doubt;
        self
    }

    /// In place of the clock.
    pub fn resting_on(mut self, evidence: Evidence) -> Self {
        self.evidence = BTreeSet::from([evidence]);
        self
    }

    /// Adds a figure for which the paper has no number, if it was measured.
    pub fn showing(mut self, name: &str, value: impl Into<Option<Estimate>>, unit: &str) -> Self {
        if let Some(estimate) = value.into() {
            self.figures.push(Quantity::new(name, estimate, unit));
        }
        self
    }

    /// The same for a count, whose instrument joins those that the trial rests on.
    pub fn showing_count(
        mut self,
        name: &str,
        value: impl Into<Option<Estimate>>,
        unit: &str,
        evidence: Evidence,
    ) -> Self {
        if let Some(estimate) = value.into() {
            self.evidence.insert(evidence);
            self.figures.push(Quantity {
                evidence: Some(evidence),
                ..Quantity::new(name, estimate, unit)
            });
        }
        self
    }

    /// Adds a figure that must agree with the paper's. One that the design lacks stays open.
    pub fn against(
        mut self,
        name: &str,
        value: impl Into<Option<Estimate>>,
        unit: &str,
        target: Target,
    ) -> Self {
        let mut finding = Finding::Open;
        if let Some(estimate) = value.into() {
            finding = target.check(estimate);
            self.figures.push(Quantity {
                paper: target.stated(),
                agrees: Some(finding),
                ..Quantity::new(name, estimate, unit)
            });
        }
        self.agreements.push(Agreement {
            name: name.into(),
            finding,
        });
        self
    }

    pub fn finding(&self) -> Finding {
        self.finding
    }

    /// Whether all its figures agree with the paper's.
    fn agrees(&self) -> Finding {
        let findings = self.agreements.iter().map(|each| each.finding);
        findings.fold(Finding::Holds, Finding::and)
    }

    pub(super) fn outcome(&self, kind: Claims) -> Outcome {
        if self.doubt.is_some() {
            return Outcome::Inconclusive;
        }
        let finding = match (self.finding, self.agrees()) {
            // The direction is right, and the figures are not.
            (Finding::Holds, Finding::Fails) => Finding::Partly,
            (Finding::Holds, agrees) => agrees,
            (finding, _) => finding,
        };
        match (kind, finding) {
            (_, Finding::Open) => Outcome::Inconclusive,
            (Claims::Paper, Finding::Holds) => Outcome::Reproduced,
            (Claims::Paper, Finding::Partly) => Outcome::DirectionOnly,
            (Claims::Paper, Finding::Fails) => Outcome::NotReproduced,
            (Claims::Explanation, Finding::Holds) => Outcome::Supported,
            (Claims::Explanation, Finding::Partly) => Outcome::Mixed,
            (Claims::Explanation, Finding::Fails) => Outcome::Refuted,
        }
    }

    pub(super) fn sentence(&self) -> String {
        let mut sentences = Vec::new();
        sentences.extend(self.doubt.clone());
        sentences.push(self.statement.clone());
        let has_interval = self
            .figures
            .iter()
            .any(|each| each.estimate.interval().is_some());
        if self.finding == Finding::Open && !has_interval {
            sentences.push("An interval takes two seeds or more.".into());
        }
        if self.finding == Finding::Holds && !self.agreements.is_empty() {
            sentences.push(self.deciding_figures());
        }
        sentences.join(" ")
    }

    /// Names the figures that decide whether it agrees with the paper.
    fn deciding_figures(&self) -> String {
        let agrees = self.agrees();
        let deciding = self.agreements.iter().filter(|each| each.finding == agrees);
        let names = deciding.map(|each| &each.name).join("; ");
        match agrees {
            Finding::Holds | Finding::Partly => format!("Within the rule's bounds: {names}."),
            Finding::Fails => format!("Outside the rule's bounds: {names}."),
            Finding::Open => format!("Not settled against the rule's bounds: {names}."),
        }
    }
}
