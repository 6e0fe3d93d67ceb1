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

pub use agreement::{Agreement, agreements};
pub use checks::checks;
pub use control::{Control, controls};
pub use gap::GAP_SHARE;

use itertools::{Itertools, chain};
use maxsq_record::{Claims, Solver, Source};
use rayon::prelude::*;

use crate::Verdict;
use crate::paper_builds;
use crate::verdict::{self, Tried};
use maxsq_analysis::contrast::Split;
use maxsq_analysis::{Dataset, Group};

type Claim = verdict::Claim<fn(&Build) -> Tried>;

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
        let pair = [self.frequency, self.full];
        let found = self
            .splits
            .iter()
            .find(|split| split.solvers == pair.into());
        found.ok_or("it takes a [[contrast]] of frequency and full DP".into())
    }
}

/// The verdicts of an experiment that claims `explanation`.
pub(crate) fn verdicts(data: &Dataset, splits: &[Split]) -> Vec<Verdict> {
    let (controls, run) = (&controls(data), data.run());
    let tried = |claim: &Claim, name: &str| {
        let full = data.plain(&run.experiment.paper.full, name)?;
        let frequency = data.plain(&run.experiment.paper.frequency, name)?;
        (claim.judge)(&Build {
            data,
            full,
            frequency,
            splits,
            controls,
        })
    };
    let over_builds = |claim: &Claim| {
        let verdict = |name| claim.verdict(run, Claims::Explanation, name, tried(claim, name));
        Verdict::over_builds(paper_builds(data).into_iter().map(verdict).collect())
    };
    let claims = chain![misses::claims(), gap::claims(), code::claims()];
    let claims = claims.sorted_by_key(|claim| claim.id).collect_vec();
    claims.par_iter().map(over_builds).collect()
}

/// The most random matrices of one part on which all of `solvers` have `metric`.
fn richest<'a>(
    data: &'a Dataset,
    solvers: &[&Solver],
    source: Source,
    metric: &str,
) -> Option<Group<'a>> {
    // Reversed, so that the first part wins a tie.
    Group::random(data)
        .rev()
        .filter_map(|group| group.having(solvers, source, metric))
        .max_by_key(|group| group.cases.len())
}
