//! One contrast, as measured.

use itertools::Itertools;
use maxsq_record::{Cause, Contrast, Pair, Side, Solver};

use super::rest;
use super::share::{Kind, Share};
use super::state::State;
use super::steps::{Intervention, Walk};
use crate::thresholds::TIE;
use crate::verdict::percentage;
use crate::{Case, Dataset, Estimate, Group, PerSeed, text};

/// Two solvers' times, and the causes of the gap between them.
#[derive(Debug, Clone)]
pub struct Split<'a> {
    pub contrast: &'a Contrast,
    pub solvers: Pair<&'a Solver>,
    pub group: Group<'a>,
    /// Nanoseconds per cell.
    pub times: Pair<Estimate>,
    /// The candidate's time over the baseline's, in a first call: one that gets new memory.
    pub ratio: Estimate,
    /// The same in a loop, under the allocator's own settings. `None` if that was not timed.
    pub ratio_in_loop: Option<Estimate>,
    pub gap: Estimate,
    /// They add up to the gap. A cause for which there is no evidence has no share.
    pub causes: Vec<Share>,
    pub interventions: Vec<Intervention<'a>>,
}

/// A split for each contrast whose two solvers were timed and did not fail.
pub fn splits(data: &Dataset) -> Vec<Split<'_>> {
    let contrasts = data.run().experiment.contrasts.iter();
    contrasts
        .filter_map(|contrast| Split::new(contrast, cases_of(data, contrast)?))
        .collect()
}

fn cases_of<'a>(data: &'a Dataset, contrast: &Contrast) -> Option<Group<'a>> {
    let whole = Group::new(data, data.cases(&contrast.part))?;
    match &contrast.input {
        Some(input) => whole.only(|case| *case.input == **input),
        None => Some(whole),
    }
}

impl<'a> Split<'a> {
    fn new(contrast: &'a Contrast, group: Group<'a>) -> Option<Self> {
        let data = group.data;
        let sound = |name: &str| data.solver(name).filter(|solver| data.is_sound(solver));
        let solvers = Pair {
            baseline: sound(&contrast.baseline)?,
            candidate: sound(&contrast.candidate)?,
        };
        let group = group.timed(&solvers.into_array())?;
        let start = State::new(solvers, group);

        let walk = Walk::new(&start, &contrast.steps);
        let mut shares: Vec<Share> = walk.counted().filter_map(Intervention::share).collect();
        shares.extend(rest::shares(&walk));

        let looped = contrast.in_loop.as_ref().and_then(|step| start.after(step));
        let levels = start.times().as_ref().map(PerSeed::level).both()?;
        let causes = by_cause(&shares).into_iter();
        Some(Self {
            contrast,
            solvers,
            times: levels,
            ratio: start.ratio()?,
            ratio_in_loop: looped.and_then(|looped| looped.ratio()),
            gap: start.gap().mean()?,
            causes: causes
                .map(|share| share.allowing(data.allowance(), longer(levels)))
                .collect(),
            interventions: walk.interventions,
            group: start.group,
        })
    }

    /// The split of those of its cases that are `wanted`.
    pub fn over(&self, wanted: impl Fn(&Case) -> bool) -> Option<Self> {
        Self::new(self.contrast, self.group.only(wanted)?)
    }

    /// A split for each density, from the lowest.
    pub fn by_density(&self) -> Vec<Self> {
        let groups = self.group.by_density().into_iter();
        groups
            .filter_map(|group| Self::new(self.contrast, group))
            .collect()
    }

    /// The build of both solvers, or else both builds.
    pub fn build(&self) -> String {
        let builds = self.solvers.map(|solver| &solver.build).into_array();
        builds.iter().dedup().join(" / ")
    }

    /// The same, as a sentence names it.
    pub fn build_name(&self) -> String {
        text::build(&self.build()).into()
    }

    pub fn share(&self, cause: Cause) -> Option<&Share> {
        self.causes.iter().find(|share| share.cause == cause)
    }

    /// The part of its cause's share that one of its own interventions found.
    pub fn share_of_step(&self, taken: &Intervention<'a>) -> Option<Share> {
        let share = taken.share().filter(|_| taken.objection.is_none())?;
        Some(share.allowing(self.group.data.allowance(), longer(self.times)))
    }

    /// The two solvers with their heap kept, if the first step keeps it and does nothing else.
    pub fn with_heap_kept(&self) -> Option<Pair<&'a Solver>> {
        let first = self.interventions.first()?;
        first.only_keeps_heap().then_some(first.after.solvers)
    }

    /// Their ratio, which is that of a loop whose allocator never gives memory back.
    pub fn ratio_kept(&self) -> Option<Estimate> {
        State::new(self.with_heap_kept()?, self.group.clone()).ratio()
    }

    pub(super) fn start(&self) -> State<'a> {
        State::new(self.solvers, self.group.clone())
    }

    pub fn gap_per_seed(&self) -> PerSeed {
        &self.group.time(self.solvers.candidate) - &self.group.time(self.solvers.baseline)
    }

    /// `share` as a percentage of the gap, if the candidate is clearly the slower.
    pub fn percent_of_gap(&self, share: &Share) -> Option<Estimate> {
        let percent = percentage(&share.per_seed, &self.gap_per_seed())?;
        Some(self.with_unseen_errors(percent, share))
    }

    /// `share` over the baseline's time, which is what it adds to the ratio.
    pub fn added_to_ratio(&self, share: &Share) -> Option<Estimate> {
        let added = (&share.per_seed / &self.group.time(self.solvers.baseline)).mean()?;
        let baseline = self.times.baseline.value;
        let doubted = share.doubt.scaled(1.0 / baseline).widen(added);
        Some(doubted.with_error(share.for_host / baseline))
    }

    /// `share` as a percentage of what the slower solver pays more, whichever that is.
    pub fn percent_of_lag(&self, share: &Share) -> Option<Estimate> {
        let sign = self.slower()?.sign();
        let paid = share.per_seed.map(|ns| sign * ns);
        let percent = percentage(&paid, &self.gap_per_seed().map(|ns| sign * ns))?;
        Some(self.with_unseen_errors(percent, share))
    }

    /// Adds to the `percent` of `share` the errors that its seeds do not show.
    fn with_unseen_errors(&self, percent: Estimate, share: &Share) -> Estimate {
        let gap = self.gap.value;
        let doubted = share.doubt.scaled(100.0 / gap).widen(percent);
        // The host moves the share and the rest of the gap, each on its own.
        let own = share.ns_per_cell.value;
        let rest = gap - own;
        let rest_for_host = self.group.data.allowance().margin(rest, longer(self.times));
        let error = libm::hypot(share.for_host * rest, rest_for_host * own) / (gap * gap);
        doubted.with_error(100.0 * error)
    }

    /// The most memory that one call of each solver held, on any of its cases.
    pub fn peak_bytes(&self) -> Option<Pair<f64>> {
        let data = self.group.data;
        let peak = |solver: &Solver| {
            let cases = self.group.cases.iter();
            let peaks = cases.filter_map(|case| data.peak(case, solver));
            peaks.map(|peak| peak.bytes.value).reduce(f64::max)
        };
        self.solvers.map(peak).both()
    }

    /// The ratio at each density.
    pub fn ratios_by_density(&self) -> Vec<(f64, Option<Estimate>)> {
        let mut ratios = Vec::new();
        for group in self.group.by_density() {
            let times = self.solvers.map(|solver| group.time(solver));
            let ratio = times.candidate.ratio(&times.baseline);
            ratios.push((group.cases[0].density, ratio));
        }
        ratios
    }

    /// The solver that is clearly the slower.
    pub fn slower(&self) -> Option<Side> {
        slower_by(self.ratio)
    }

    /// What does most to make the slower one slower.
    pub fn largest(&self) -> Option<&Share> {
        let sign = self.slower()?.sign();
        let paid = |share: &Share| sign * share.ns_per_cell.value;
        let shares = self.causes.iter();
        shares.max_by(|a, b| paid(a).total_cmp(&paid(b)))
    }

    /// Whether the interval of the [largest](Self::largest) cause lies beyond 0 and beyond the value
    /// of every other cause, and no step was dropped whose cause may hold its time.
    pub fn is_largest_clear(&self) -> bool {
        let (Some(slower), Some(largest)) = (self.slower(), self.largest()) else {
            return false;
        };
        let paid = |share: &Share| share.ns_per_cell.map(|ns| slower.sign() * ns);
        let others = self
            .causes
            .iter()
            .filter(|share| share.cause != largest.cause);
        let runner_up = others.map(|share| paid(share).value).fold(0.0, f64::max);
        let is_real = self
            .percent_of_lag(largest)
            .is_some_and(|percent| percent.above(0.0));
        let may_hold_it = |taken: &Intervention<'_>| {
            taken.cause != largest.cause && taken.leaves_open(slower, paid(largest).value)
        };
        let is_contested =
            largest.kind != Kind::Intervention && self.interventions.iter().any(may_hold_it);
        paid(largest).above(runner_up) && is_real && !is_contested
    }
}

fn longer(times: Pair<Estimate>) -> f64 {
    times.baseline.value.max(times.candidate.value)
}

/// The solver that is clearly the slower, given the candidate's time over the baseline's.
pub fn slower_by(ratio: Estimate) -> Option<Side> {
    if ratio.above(TIE) {
        Some(Side::Candidate)
    } else if ratio.below(1.0 / TIE) {
        Some(Side::Baseline)
    } else {
        None
    }
}

/// One share for each cause that has any.
fn by_cause(shares: &[Share]) -> Vec<Share> {
    let total = |cause: Cause| {
        let parts = shares.iter().filter(|share| share.cause == cause);
        Share::sum(parts.cloned().collect())
    };
    Cause::ALL.into_iter().filter_map(total).collect()
}
