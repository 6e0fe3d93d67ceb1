//! The thresholds, and how intervals become a verdict.

use crate::{Estimate, Outcome, Quantity};

/// Figures agree within this share of the paper's.
pub const TOLERANCE: f64 = 0.15;
/// A ratio must pass this to count as faster or as a rise. Less is a tie.
pub(super) const MARGIN: f64 = 1.02;
/// A step between neighbours that is clearly below this breaks a rise.
pub(super) const FALL: f64 = 0.95;
/// A coefficient of variation below this many percent is little. The paper gives no number.
pub const LITTLE_VARIATION: f64 = 10.0;

/// Whether an interval meets a condition. The order makes `min` a conjunction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Check {
    Fails,
    Open,
    Holds,
}

impl Check {
    pub fn between(estimate: Estimate, low: f64, high: f64) -> Self {
        if estimate.below(low) || estimate.above(high) {
            Self::Fails
        } else if estimate.above(low) && estimate.below(high) {
            Self::Holds
        } else {
            Self::Open
        }
    }

    pub fn above(estimate: Estimate, bound: f64) -> Self {
        Self::between(estimate, bound, f64::INFINITY)
    }

    /// Picks the words for what holds, what fails and what is open.
    pub fn say<'a>(self, holds: &'a str, fails: &'a str, open: &'a str) -> &'a str {
        match self {
            Self::Holds => holds,
            Self::Fails => fails,
            Self::Open => open,
        }
    }
}

/// How a figure of the paper is meant.
#[derive(Debug, Clone, Copy)]
pub(super) enum Stated {
    About(f64),
    AtLeast(f64),
    AtMost(f64),
}

/// What one build shows of one claim.
#[derive(Debug)]
pub(super) struct Finding {
    direction: Check,
    /// States the direction's result.
    statement: String,
    pub figures: Vec<Quantity>,
    /// The figures that are held against the paper's, by name.
    agreement: Vec<(String, Check)>,
    /// What the record lacks for a verdict.
    gap: Option<String>,
}

impl Finding {
    pub fn new(direction: Check, statement: String, gap: Option<String>) -> Self {
        Self {
            direction,
            statement,
            figures: Vec::new(),
            agreement: Vec::new(),
            gap,
        }
    }

    /// Adds a figure for which the paper has no number.
    pub fn showing(mut self, name: &str, estimate: Estimate, unit: &str) -> Self {
        self.figures.push(Quantity::new(name, estimate, unit));
        self
    }

    /// Adds a figure that must lie under a limit of our own.
    pub fn limited(mut self, name: &str, estimate: Estimate, unit: &str, limit: f64) -> Self {
        self.agreement.push((
            name.into(),
            Check::between(estimate, f64::NEG_INFINITY, limit),
        ));
        self.showing(name, estimate, unit)
    }

    /// Adds a figure that must agree with the paper's. One that the design lacks stays open.
    pub fn against(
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
        let check = estimate.map_or(Check::Open, |estimate| {
            Check::between(estimate, paper * low, paper * high)
        });
        self.agreement.push((name.into(), check));
        let figure = |estimate| Quantity {
            paper: Some(paper),
            ..Quantity::new(name, estimate, unit)
        };
        self.figures.extend(estimate.map(figure));
        self
    }

    fn agrees(&self) -> Check {
        self.agreement
            .iter()
            .map(|figure| figure.1)
            .min()
            .unwrap_or(Check::Holds)
    }

    pub fn outcome(&self) -> Outcome {
        match (self.direction, self.agrees()) {
            _ if self.gap.is_some() => Outcome::Inconclusive,
            (Check::Fails, _) => Outcome::NotReproduced,
            (Check::Holds, Check::Holds) => Outcome::Reproduced,
            (Check::Holds, Check::Fails) => Outcome::DirectionOnly,
            _ => Outcome::Inconclusive,
        }
    }

    pub fn sentence(&self) -> String {
        let mut sentences: Vec<String> =
            self.gap.iter().chain([&self.statement]).cloned().collect();
        if self
            .figures
            .iter()
            .all(|figure| figure.estimate.interval().is_none())
        {
            sentences.push("An interval takes two seeds or more.".into());
        } else if self.direction == Check::Holds && !self.agreement.is_empty() {
            let agrees = self.agrees();
            let deciding = self.agreement.iter().filter(|figure| figure.1 == agrees);
            let names: Vec<&str> = deciding.map(|figure| &*figure.0).collect();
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
