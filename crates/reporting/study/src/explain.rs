//! Why full DP is slower than frequency: verdicts on H1–H5 and R1–R3, and what they rest on.
//!
//! docs/explanation.md states the rules. The experiment names the paper's solvers and their
//! contrast, and variants are found by their factors, so any experiment gets the verdicts that its
//! record allows.

mod agreement;
mod break_even;
mod by_density;
mod cache_figures;
mod checks;
mod code;
mod control;
mod gap;
mod known_share;
mod misses;
mod table_reads;

use maxsq_analysis::contrast::Split;
use maxsq_analysis::{Dataset, Group};
use maxsq_record::{Claims, Contrast, Pair, Solver, Source};
use rayon::prelude::*;

use crate::verdict::{self, Tried};
use crate::{Verdict, paper_builds};
pub use agreement::{Agreement, agreements};
pub(crate) use break_even::{BreakEven, Prediction};
pub(crate) use by_density::CacheShares;
pub(crate) use cache_figures::{CLEARING_SHARE, READS_SHARE, TIME_SHARE};
pub use checks::checks;
use control::Control;
pub(crate) use control::controls;
pub(crate) use gap::{ADDED_TO_SPEEDUP, GAP_SHARE, NOT_THE_MAIN_CAUSE};
pub(crate) use known_share::KnownShare;

type Claim = verdict::Claim<fn(&PairInBuild) -> Tried>;

/// The paper's pair in one build, and what the run knows of its instruments.
struct PairInBuild<'a> {
    data: &'a Dataset,
    full: &'a Solver,
    frequency: &'a Solver,
    splits: &'a [Split<'a>],
    controls: &'a [Control],
}

impl<'a> PairInBuild<'a> {
    fn new(
        data: &'a Dataset,
        name: &str,
        splits: &'a [Split<'a>],
        controls: &'a [Control],
    ) -> Result<Self, String> {
        let bases = &data.run().experiment.paper;
        Ok(Self {
            data,
            full: data.plain(&bases.full, name)?,
            frequency: data.plain(&bases.frequency, name)?,
            splits,
            controls,
        })
    }

    fn pair(&self) -> Pair<&'a Solver> {
        Pair {
            baseline: self.frequency,
            candidate: self.full,
        }
    }

    fn split(&self) -> Result<&'a Split<'a>, String> {
        let found = self
            .splits
            .iter()
            .find(|split| split.solvers == self.pair());
        found.ok_or("it takes a [[contrast]] of frequency and full DP".into())
    }

    /// The contrast with a DP that is known to be bound by cache misses.
    fn control(&self) -> Option<&'a Split<'a>> {
        let is_bound = |contrast: &Contrast| contrast.control && contrast.known_share.is_none();
        let mut controls = self.splits.iter().filter(|split| is_bound(split.contrast));
        controls.find(|split| split.solvers.candidate.build == self.full.build)
    }

    /// The bytes in a line of the L1 cache.
    fn line_bytes(&self) -> f64 {
        let first_level = self.data.run().counters.geometry.first();
        first_level.map_or(64.0, |cache| cache.line_bytes.into())
    }
}

/// The verdicts of an experiment that claims `explanation`.
pub(crate) fn verdicts(data: &Dataset, splits: &[Split]) -> Vec<Verdict> {
    let claims = [
        table_reads::h1(),
        misses::h2(),
        misses::h3(),
        gap::h4(),
        code::h5(),
        gap::r1(),
        code::r2(),
        code::r3(),
    ];
    let controls = controls(data);
    let judge = |claim: &Claim| {
        let mut by_build = Vec::new();
        for name in paper_builds(data) {
            let build = PairInBuild::new(data, name, splits, &controls);
            let tried = build.and_then(|build| (claim.judge)(&build));
            by_build.push(claim.verdict(data.run(), Claims::Explanation, name, tried));
        }
        Verdict::over_builds(by_build)
    };
    claims.par_iter().map(judge).collect()
}

/// Whether `split` holds full DP against frequency, both unchanged and in one build.
pub(crate) fn is_papers_pair(split: &Split) -> bool {
    let bases = &split.group.data.run().experiment.paper;
    let frequency = split.solvers.baseline;
    let full = split.solvers.candidate;
    frequency.base == bases.frequency
        && full.base == bases.full
        && frequency.is_plain()
        && full.is_plain()
        && frequency.build == full.build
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
