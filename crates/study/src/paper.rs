//! Verdicts on the paper's results, P1–P8. docs/paper.md states the rules.

mod levels;
mod replication;
mod stated;
mod trends;

use itertools::{Itertools, chain, iproduct};

use crate::Verdict;
use crate::verdict::{self, Tried};
use maxsq_analysis::Finding;
use maxsq_analysis::stats::ln;
use maxsq_analysis::{Dataset, Estimate};
use maxsq_record::{Claims, Size};

pub use replication::{Build, Contest, Replication, Speedups};
pub use stated::{STATED, Stated};

/// Figures agree within this share of the paper's.
pub const TOLERANCE: f64 = 0.15;
/// A ratio must pass this to count as faster or as a rise. Less is a tie.
pub(crate) const MARGIN: f64 = 1.02;
/// A step between neighbours that is clearly below this breaks a rise.
const FALL: f64 = 0.95;
/// A coefficient of variation below this many percent is little. The paper gives no number.
pub const LITTLE_VARIATION: f64 = 10.0;

type Claim = verdict::Claim<fn(&Build) -> Tried>;

/// A verdict for each claim and build.
pub(crate) fn verdicts(data: &Dataset) -> Vec<Verdict> {
    let builds = Replication::of(data).builds;
    let claims = chain(levels::claims(), trends::claims());
    let claims = claims.sorted_by_key(|claim| claim.id).collect_vec();
    let judged = |(claim, build): (&Claim, &Build)| {
        claim.verdict(data.run(), Claims::Paper, build.name, (claim.judge)(build))
    };
    iproduct!(&claims, &builds).map(judged).collect()
}

/// Whether `estimate` agrees with the paper's figure; `None` if its interval cannot tell.
pub fn agrees(estimate: Estimate, paper: f64) -> Option<bool> {
    let finding = verdict::Stated::About(paper).check(estimate);
    (finding != Finding::Open).then_some(finding == Finding::Holds)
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
        (low, high) = if log_expected >= 0.0 {
            (side, high)
        } else {
            (low, side)
        };
    }
    low
}
