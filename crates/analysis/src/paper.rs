//! Verdicts on the paper's results, P1–P8. docs/paper.md states the rules.

mod check;
mod design;
mod levels;
mod stated;
mod trends;

use crate::stats::ln;
use crate::{Dataset, Evidence, Outcome, Verdict};
use check::Finding;
use maxsq_record::Size;

pub use check::{LITTLE_VARIATION, TOLERANCE};
pub use design::{Build, Contest, Design, Speedups};
pub use stated::{STATED, Stated};

/// One of P1–P8.
pub struct Claim {
    pub id: &'static str,
    /// What is claimed, without its numbers.
    pub summary: &'static str,
    /// The numbers that the paper gives for it.
    pub stated: String,
    pub rule: String,
    judge: fn(&Build) -> Result<Finding, String>,
}

pub fn claims() -> [Claim; 8] {
    [
        levels::p1(),
        levels::p2(),
        trends::p3(),
        trends::p4(),
        trends::p5(),
        levels::p6(),
        levels::p7(),
        trends::p8(),
    ]
}

/// A verdict for each claim and build.
pub(crate) fn verdicts(data: &Dataset) -> Vec<Verdict> {
    let design = Design::of(data);
    let of_claim = |claim: &Claim| {
        design
            .builds
            .iter()
            .map(|build| judge(claim, build))
            .collect::<Vec<_>>()
    };
    claims().iter().flat_map(of_claim).collect()
}

fn judge(claim: &Claim, build: &Build) -> Verdict {
    let (verdict, figures, evidence, sentence) = match (claim.judge)(build) {
        Ok(finding) => (
            finding.outcome(),
            finding.figures.clone(),
            vec![Evidence::Timing],
            finding.sentence(),
        ),
        Err(reason) => (
            Outcome::NotTested,
            Vec::new(),
            Vec::new(),
            format!("Not tested: {reason}."),
        ),
    };
    Verdict {
        id: claim.id.into(),
        verdict,
        build: Some(build.name.into()),
        claim: format!("{}: {}", claim.summary, claim.stated),
        figures,
        rule: claim.rule.clone(),
        evidence,
        sentence,
    }
}

/// The side k at which a random matrix is expected to hold one all-ones square:
/// (rows − k + 1)(cols − k + 1) · density^(k²) = 1. The largest square's side is mostly ⌊k⌋.
pub fn predicted_side(size: Size, density: f64) -> f64 {
    let (rows, cols) = (size.rows as f64, size.cols as f64);
    let log_density = ln(density);
    let (mut low, mut high) = (0.0, rows.min(cols));
    for _ in 0..60 {
        let side = (low + high) / 2.0;
        let log_expected =
            ln((rows - side + 1.0) * (cols - side + 1.0)) + side * side * log_density;
        *(if log_expected >= 0.0 {
            &mut low
        } else {
            &mut high
        }) = side;
    }
    low
}
