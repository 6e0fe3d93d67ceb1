//! Verdicts on the paper's results, P1–P9. docs/paper.md states the rules.

mod contest;
mod levels;
mod memory;
mod replication;
mod theory;
mod trends;

use maxsq_analysis::Dataset;
use maxsq_record::Claims;

use crate::Verdict;
use crate::verdict::{self, Tried};
pub(crate) use contest::{Contest, Speedups};
pub(crate) use replication::{Contests, Replication};
pub use theory::predicted_side;

/// A ratio must pass this to count as faster or as a rise. Less is a tie.
pub(crate) const MARGIN: f64 = 1.02;
/// A coefficient of variation below this many percent is little. The paper gives no number.
pub(crate) const LITTLE_VARIATION: f64 = 10.0;

type Claim = verdict::Claim<fn(&Contests) -> Tried>;

/// A verdict for each claim and build.
pub(crate) fn verdicts(data: &Dataset) -> Vec<Verdict> {
    let claims = [
        levels::p1(),
        levels::p2(),
        trends::p3(),
        trends::p4(),
        trends::p5(),
        levels::p6(),
        levels::p7(),
        trends::p8(),
        memory::p9(),
    ];
    let builds = Replication::of(data).builds;
    let mut verdicts = Vec::new();
    for claim in &claims {
        for build in &builds {
            let tried = (claim.judge)(build);
            verdicts.push(claim.verdict(data.run(), Claims::Paper, build.name, tried));
        }
    }
    verdicts
}
