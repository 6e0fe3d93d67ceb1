//! Why full DP is slower than frequency: verdicts on H1–H5 and R1–R3, and what they rest on.
//!
//! docs/explanation.md states the rules. The experiment names the paper's solvers and their
//! contrast, and variants are found by their factors, so any experiment gets the verdicts that its
//! record allows.

mod agreement;
mod checks;
mod code;
mod control;
mod gap;
mod misses;
mod prediction;

pub use agreement::{Agreement, agreements};
pub use checks::checks;
pub use control::{Control, controls};
pub use gap::CACHE_STEP;
pub use prediction::{Prediction, predictions};

use maxsq_record::{Claims, RUST_BUILD, Solver};
use rayon::prelude::*;

use crate::contrast::{Split, splits};
use crate::verdict::Trial;
use crate::{Dataset, Verdict};

type Claim = crate::Claim<fn(&Build) -> Result<Trial, String>>;

/// The paper's pair in one build, and what the run knows of its instruments.
struct Build<'a> {
    data: &'a Dataset,
    full: &'a Solver,
    frequency: &'a Solver,
    splits: &'a [Split<'a>],
    controls: &'a [Control],
}

impl<'a> Build<'a> {
    fn split(&self) -> Result<&'a Split<'a>, String> {
        let found = self
            .splits
            .iter()
            .find(|split| split.solvers == [self.frequency, self.full]);
        found.ok_or("it takes a [[contrast]] of frequency and full DP".into())
    }
}

/// The verdicts of an experiment that claims `explanation`.
pub(crate) fn verdicts(data: &Dataset) -> Vec<Verdict> {
    let (splits, controls, paper) = (splits(data), controls(data), &data.run().experiment.paper);
    let mut builds = data.paper_builds();
    builds.extend(builds.is_empty().then_some(RUST_BUILD));
    let judged = |claim: &Claim, name: &str| {
        let (full, frequency) = (
            data.plain(&paper.full, name)?,
            data.plain(&paper.frequency, name)?,
        );
        (claim.judge)(&Build {
            data,
            full,
            frequency,
            splits: &splits,
            controls: &controls,
        })
    };
    let over_builds = |claim: &Claim| {
        let by_build = builds
            .iter()
            .map(|name| claim.verdict(data.run(), Claims::Explanation, name, judged(claim, name)));
        Verdict::over_builds(by_build.collect())
    };
    let claims = [
        misses::h1(),
        misses::h2(),
        misses::h3(),
        gap::h4(),
        code::h5(),
        gap::r1(),
        code::r2(),
        code::r3(),
    ];
    claims.par_iter().map(over_builds).collect()
}
