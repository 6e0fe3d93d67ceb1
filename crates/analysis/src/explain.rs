//! Verdicts on the explanations, H1–H5 and R1–R3.

use crate::{Dataset, Verdict};

/// The verdicts of an experiment that claims `explanation`.
pub fn verdicts(_data: &Dataset) -> Vec<Verdict> {
    Vec::new()
}
