//! Two solvers whose gap in time is to be split by cause.

use serde::{Deserialize, Serialize};

/// What can make one solver slower than another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    /// Getting new memory from the kernel.
    PageFaults,
    /// Waiting for data.
    CacheMisses,
    /// Mispredicted branches.
    BranchMisses,
    /// Executing instructions.
    Instructions,
}

impl Cause {
    /// Every cause, in the order that reports give them.
    pub const ALL: [Self; 4] = [
        Self::PageFaults,
        Self::CacheMisses,
        Self::BranchMisses,
        Self::Instructions,
    ];

    /// Its spelling in experiment files and JSON.
    pub fn name(self) -> &'static str {
        [
            "page-faults",
            "cache-misses",
            "branch-misses",
            "instructions",
        ][self as usize]
    }

    /// Its name in a sentence.
    pub fn words(self) -> &'static str {
        [
            "page faults",
            "cache misses",
            "branch misses",
            "instructions",
        ][self as usize]
    }
}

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
    /// Whether the candidate is known to be bound by cache misses, so that it tests the method.
    pub control: bool,
}

/// An intervention. What it leaves out stays as it was.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// What it aims to take away.
    pub cause: Cause,
    /// Completes "measured with …".
    pub name: String,
    /// The variants that take the places of the baseline and the candidate.
    pub solvers: [Option<String>; 2],
    /// Another pattern of the same size and density.
    pub input: Option<String>,
    /// Another part, which has one size.
    pub part: Option<String>,
    /// Whether maxsq chose it. Such a step counts only where it did what it was meant to.
    pub automatic: bool,
}

impl Step {
    /// The pattern that a branch predictor learns.
    pub const PREDICTABLE: &str = "periodic";

    /// A step that changes nothing yet.
    pub fn automatic(cause: Cause, name: &str) -> Self {
        Self {
            cause,
            name: name.into(),
            solvers: [None, None],
            input: None,
            part: None,
            automatic: true,
        }
    }

    /// The step to predictable input of equal density.
    pub fn predictable_input() -> Self {
        Self {
            input: Some(Self::PREDICTABLE.into()),
            ..Self::automatic(Cause::BranchMisses, "predictable input")
        }
    }

    /// The step that puts `variant` in the place of the baseline (side 0) or the candidate (1).
    pub fn variant(cause: Cause, side: usize, variant: &str) -> Self {
        let name = variant.split('@').next().unwrap_or(variant);
        Self {
            solvers: [0, 1].map(|place| (place == side).then(|| variant.into())),
            automatic: false,
            ..Self::automatic(cause, name)
        }
    }
}
