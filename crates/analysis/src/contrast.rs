//! The gap between two solvers, split by cause. docs/why.md states the method.

mod estimates;
mod steps;

use itertools::Itertools;
use maxsq_record::{Cause, Contrast, Costs, LineCosts, Solver};
use serde::Serialize;
use serde_json::{Value, json};

use crate::verdict::percentage;
use crate::{Case, Dataset, Estimate, Group, PerSeed, text};
pub(crate) use estimates::price;
pub use steps::Intervention;
use steps::State;

/// A ratio must pass this for one solver to count as the slower. Less is a tie.
const TIE: f64 = 1.02;

/// How a share of the gap was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The cause was taken away, and the clock showed the difference.
    Intervention,
    /// A count times its measured price.
    Estimate,
    /// What the others leave.
    Remainder,
}

/// Nanoseconds per cell that the candidate pays more than the baseline.
#[derive(Debug, Clone)]
pub struct Share {
    pub cause: Cause,
    /// That of its largest part.
    pub kind: Kind,
    /// How it was found, or which part of its cause it is.
    pub name: String,
    pub ns_per_cell: Estimate,
    /// The finer shares that add up to it, if there are several.
    pub parts: Vec<Share>,
    pub per_seed: PerSeed,
}

impl Share {
    fn new(cause: Cause, kind: Kind, name: &str, per_seed: PerSeed) -> Option<Self> {
        Some(Self {
            cause,
            kind,
            name: name.into(),
            ns_per_cell: per_seed.mean()?,
            parts: Vec::new(),
            per_seed,
        })
    }

    fn sum(mut parts: Vec<Self>) -> Option<Self> {
        if parts.len() < 2 {
            return parts.pop();
        }
        let size = |share: &&Self| share.ns_per_cell.value.abs();
        let largest = parts.iter().max_by(|a, b| size(a).total_cmp(&size(b)))?;
        let each = parts.iter().map(|part| part.per_seed.clone());
        let total = each.reduce(|total, part| &total + &part)?;
        let sum = Self::new(largest.cause, largest.kind, &largest.name, total)?;
        Some(Self { parts, ..sum })
    }

    fn as_json(&self, key: &str, name: &str) -> Value {
        let (ns, kind) = (self.ns_per_cell, self.kind);
        let mut json = json!({ key: name, "ns_per_cell": ns.value, "low": ns.low, "high": ns.high, "kind": kind });
        if !self.parts.is_empty() {
            let part = |part: &Self| part.as_json("part", &part.name);
            json["parts"] = self.parts.iter().map(part).collect();
        }
        json
    }
}

/// One contrast, as measured.
#[derive(Debug, Clone)]
pub struct Split<'a> {
    pub contrast: &'a Contrast,
    /// The baseline, then the candidate.
    pub solvers: [&'a Solver; 2],
    pub group: Group<'a>,
    /// Their nanoseconds per cell.
    pub times: [Estimate; 2],
    /// The candidate's time over the baseline's.
    pub ratio: Estimate,
    pub gap: Estimate,
    /// They add up to the gap. A cause that was neither taken away nor counted is in the remainder.
    pub causes: Vec<Share>,
    pub interventions: Vec<Intervention<'a>>,
}

/// A split for each contrast whose two solvers were timed and did not fail.
pub fn splits(data: &Dataset) -> Vec<Split<'_>> {
    let contrasts = data.run().experiment.contrasts.iter();
    let splits = contrasts.filter_map(|contrast| {
        let input = contrast.input.as_deref();
        let is_input = |case: &Case| input.is_none_or(|input| *input == *case.input);
        let group = Group::new(data, data.cases(&contrast.part))?;
        Split::new(contrast, group.only(is_input)?)
    });
    splits.collect()
}

impl<'a> Split<'a> {
    fn new(contrast: &'a Contrast, group: Group<'a>) -> Option<Self> {
        let data = group.data;
        let sound = |name: &str| data.solver(name).filter(|solver| data.is_sound(solver));
        let solvers = [sound(&contrast.baseline)?, sound(&contrast.candidate)?];
        let group = group.timed(&solvers)?;
        let start = State { solvers, group };
        let (interventions, end) = steps::take(&start, &contrast.steps);
        let taken = interventions.iter().filter(|step| step.objection.is_none());
        let mut shares: Vec<Share> = taken.filter_map(Intervention::share).collect();
        shares.extend(estimates::of_the_rest(&end, &interventions));
        let of_cause = |cause: Cause| {
            let parts = shares.iter().filter(|share| share.cause == cause);
            Share::sum(parts.cloned().collect())
        };
        let [baseline, candidate] = start.times();
        Some(Self {
            contrast,
            solvers,
            times: [baseline.level()?, candidate.level()?],
            ratio: candidate.ratio(&baseline)?,
            gap: start.gap().mean()?,
            causes: Cause::ALL.into_iter().filter_map(of_cause).collect(),
            interventions,
            group: start.group,
        })
    }

    /// The split of those of its cases that are `wanted`.
    pub fn over(&self, wanted: impl Fn(&Case) -> bool) -> Option<Self> {
        Self::new(self.contrast, self.group.only(wanted)?)
    }

    /// The build of both solvers, or else both builds.
    pub fn build(&self) -> String {
        self.solvers
            .iter()
            .map(|solver| &solver.build)
            .dedup()
            .join(" / ")
    }

    /// The same, as a sentence names it.
    pub fn build_name(&self) -> String {
        text::build(&self.build()).into()
    }

    pub fn share(&self, cause: Cause) -> Option<&Share> {
        self.causes.iter().find(|share| share.cause == cause)
    }

    pub fn gap_per_seed(&self) -> PerSeed {
        &self.group.time(self.solvers[1]) - &self.group.time(self.solvers[0])
    }

    /// `share` as a percentage of the gap, if the candidate is clearly the slower.
    pub fn percent_of_gap(&self, share: &Share) -> Option<Estimate> {
        percentage(&share.per_seed, &self.gap_per_seed())
    }

    /// `share` over the baseline's time, which is what it adds to the ratio.
    pub fn added_to_ratio(&self, share: &Share) -> Option<Estimate> {
        (&share.per_seed / &self.group.time(self.solvers[0])).mean()
    }

    /// The ratio at each density.
    pub fn ratios_by_density(&self) -> Vec<(f64, Option<Estimate>)> {
        let ratio = |group: Group| {
            let [baseline, candidate] = self.solvers.map(|solver| group.time(solver));
            (group.cases[0].density, candidate.ratio(&baseline))
        };
        self.group.by_density().into_iter().map(ratio).collect()
    }

    /// The index of the solver that is clearly the slower.
    pub fn slower(&self) -> Option<usize> {
        let is_slower = [self.ratio.below(1.0 / TIE), self.ratio.above(TIE)];
        is_slower.iter().position(|&is_slower| is_slower)
    }

    /// What does most to make the slower one slower.
    pub fn largest(&self) -> Option<&Share> {
        let sign = [-1.0, 1.0][self.slower()?];
        let paid = |share: &Share| sign * share.ns_per_cell.value;
        self.causes
            .iter()
            .max_by(|a, b| paid(a).total_cmp(&paid(b)))
    }

    /// The lines of one solver, from the one that does most for `cause`. What the other solver spends
    /// on a line of the same text is taken off, since shared code explains no gap.
    pub fn hottest_lines(&self, side: usize, cause: Cause) -> Vec<&'a LineCosts> {
        let weight = |costs: &Costs| match cause {
            Cause::PageFaults => costs.llc_write_misses,
            // A miss of the last level takes some ten times as long.
            Cause::CacheMisses => costs.l1d_misses + 10 * costs.llc_misses,
            Cause::BranchMisses => costs.branch_misses,
            Cause::Instructions => costs.instructions,
        };
        let profile = |solver: &Solver| self.group.data.run().profile(solver.original());
        let lines = |side: usize| {
            profile(self.solvers[side])
                .into_iter()
                .flat_map(|each| &each.lines)
        };
        let excess = |line: &&LineCosts| {
            let shared = lines(1 - side).find(|other| other.text == line.text);
            let (ours, theirs) = (
                weight(&line.costs),
                shared.map_or(0, |line| weight(&line.costs)),
            );
            std::cmp::Reverse((ours.saturating_sub(theirs), ours))
        };
        lines(side).sorted_by_key(excess).collect()
    }

    /// The slower solver's line that does most for the largest cause.
    pub fn culprit(&self) -> Option<&'a LineCosts> {
        let lines = self.hottest_lines(self.slower()?, self.largest()?.cause);
        lines.first().copied()
    }

    /// Its entry in contrasts.json.
    pub fn as_json(&self) -> Value {
        let cause = |share: &Share| share.as_json("cause", share.cause.name());
        json!({
            "baseline": self.contrast.baseline,
            "candidate": self.contrast.candidate,
            "build": self.build(),
            "control": self.contrast.control,
            "ratio": self.ratio,
            "causes": self.causes.iter().map(cause).collect::<Value>(),
            "largest_cause": self.largest().map(|share| share.cause),
            "line": self.culprit().map(|line| json!({ "file": line.file, "line": line.line, "text": line.text })),
        })
    }
}
