//! Two solvers whose gap in time is to be split by cause.

use serde::{Deserialize, Serialize};

use crate::{Cause, Pair, Side};

/// One pair in one build.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Contrast {
    /// The solver that the other is held against.
    pub baseline: String,
    /// The other solver.
    pub candidate: String,
    /// The part that timed both.
    pub part: String,
    /// The pattern that they are compared on; `None` for the part's files.
    pub input: Option<String>,
    /// Each takes one more cause away, and keeps the changes of those before it.
    pub steps: Vec<Step>,
    /// Whether the candidate's cache misses are known to cost time, so that it tests the method.
    pub control: bool,
    /// Their share of a control's gap, from 0 to 1. A control without one is bound by them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub known_share: Option<f64>,
    /// The step from the pair as it comes to the same pair called in a loop, if that was timed.
    #[serde(default)]
    pub in_loop: Option<Step>,
}

/// An intervention. What it leaves out stays as it was.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// What it aims to take away.
    pub cause: Cause,
    /// Completes "measured with …".
    pub name: String,
    /// The variants that take the places of the baseline and the candidate.
    pub solvers: Pair<Option<String>>,
    /// Another pattern of the same size and density.
    pub input: Option<String>,
    /// Another part, which has the same sizes or a single one.
    pub part: Option<String>,
    /// Whether maxsq chose it. Such a step counts only where it did what it was meant to.
    pub automatic: bool,
}

impl Step {
    /// The pattern that a branch predictor learns.
    pub const PREDICTABLE: &str = "periodic";

    /// The pattern whose long runs make indirect calls predictable too.
    pub const RUNS: &str = "runs";

    /// Whether a step to the pattern `input` takes branch misses away.
    pub fn is_predictable(input: &str) -> bool {
        [Self::PREDICTABLE, Self::RUNS].contains(&input)
    }

    /// A step that changes nothing yet.
    pub fn automatic(cause: Cause, name: &str) -> Self {
        Self {
            cause,
            name: name.into(),
            solvers: Pair::default(),
            input: None,
            part: None,
            automatic: true,
        }
    }

    /// Whether the solvers run on other input, or in other processes, after it.
    pub fn changes_input(&self) -> bool {
        self.input.is_some() || self.part.is_some()
    }

    /// The step to a predictable `pattern` of equal density.
    pub fn predictable_input(pattern: &str) -> Self {
        Self {
            input: Some(pattern.into()),
            ..Self::automatic(Cause::BranchMisses, "predictable input")
        }
    }

    /// The step that puts `variant` in the place of the solver on `side`.
    pub fn variant(cause: Cause, side: Side, variant: &str) -> Self {
        let name = variant.split('@').next().unwrap_or(variant);
        Self {
            solvers: Pair::from_fn(|place| (place == side).then(|| variant.into())),
            automatic: false,
            ..Self::automatic(cause, name)
        }
    }
}
