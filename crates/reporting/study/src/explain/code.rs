//! H5, R2 and R3: what the solvers' own code costs.

use maxsq_analysis::contrast::Split;
use maxsq_analysis::{Estimate, Group, PerSeed, percentage};
use maxsq_record::{Factor, Pair, Role, Solver};

use super::{Claim, PairInBuild, is_papers_pair};
use crate::verdict::{Finding, Trial, Tried, share};

/// A speed-up that grows by less than this factor does not rise.
const RISE: f64 = 1.1;
/// The densities that H5 compares are at least this far apart.
const DENSITY_SPAN: f64 = 0.3;

/// Full DP's mean time over frequency's.
fn speedup(group: &Group, pair: Pair<&Solver>) -> PerSeed {
    &group.time(pair.candidate) / &group.time(pair.baseline)
}

fn show_share(share: Option<Estimate>) -> String {
    share.map_or("an unknown share".into(), |share| share.show("%"))
}

pub(super) fn h5() -> Claim {
    Claim {
        id: "H5",
        text: "The cost of min makes the speed-up rise with density".into(),
        rule: format!(
            "It fails if the speed-up grows by less than {RISE}× from the lowest density to the \
             highest. Otherwise: the share of that rise that goes with the time of min, measured \
             on periodic input. {}",
            share::rule()
        ),
        judge: minimum_causes_the_rise,
    }
}

fn minimum_causes_the_rise(build: &PairInBuild) -> Tried {
    let too_narrow = "it takes a low and a high density";
    let densities = build.split()?.group.by_density();
    let [sparse, .., dense] = &densities[..] else {
        return Err(too_narrow.into());
    };
    if dense.cases[0].density - sparse.cases[0].density < DENSITY_SPAN {
        return Err(too_narrow.into());
    }
    let growth = speedup(dense, build.pair()).ratio(&speedup(sparse, build.pair()));
    let growth = growth.ok_or(too_narrow)?;
    let statement = format!(
        "From the lowest density to the highest, the speed-up changes by {}.",
        growth.show("×")
    );
    let trial = match Finding::above(growth, RISE) {
        Finding::Holds => share_of_rise(build, sparse, dense, &statement)?,
        finding => Trial::new(finding, statement),
    };
    Ok(trial.showing("speed-up, dense over sparse", growth, "×"))
}

/// How much of the rise from `sparse` to `dense` goes with the time of the minimum.
fn share_of_rise(build: &PairInBuild, sparse: &Group, dense: &Group, statement: &str) -> Tried {
    let no_probe = "the speed-up rises, but the time of min takes dp-full-no-min on periodic input";
    let cost_when_sparse = minimum_cost(build, sparse).ok_or(no_probe)?;
    let cost_when_dense = minimum_cost(build, dense).ok_or(no_probe)?;
    // Over frequency's time, a cost is what it adds to the speed-up.
    let added_when_sparse = &cost_when_sparse / &sparse.time(build.frequency);
    let added_when_dense = &cost_when_dense / &dense.time(build.frequency);
    let explained = &added_when_dense - &added_when_sparse;
    let rise = &speedup(dense, build.pair()) - &speedup(sparse, build.pair());

    let percent = percentage(&explained, &rise);
    let per_one_cell = cost_when_dense.map(|ns| ns / dense.cases[0].density);
    let statement = format!(
        "{statement} The minimum accounts for {} of that rise.",
        show_share(percent)
    );
    Ok(Trial::new(share::judge(&explained, 0.0, &rise), statement)
        .showing("share of that rise", percent, "%")
        .showing("min per one-cell", per_one_cell.mean(), " ns"))
}

/// The time per cell that the minimum takes, where no branch miss hides it: that of a form of full
/// DP, less that of the same form without the minimum.
fn minimum_cost(build: &PairInBuild, group: &Group) -> Option<PerSeed> {
    let data = build.data;
    let predictable = group.predictable()?;
    let forms = data.variants(build.full, &[Factor::Role, Factor::Table, Factor::Ring]);
    for probe in forms.filter(|solver| solver.role == Role::Probe) {
        let mut kin = data.variants(probe, &[Factor::Role]);
        if let Some(whole) = kin.find(|solver| solver.role == Role::Solver) {
            let cost = &predictable.time(whole) - &predictable.time(probe);
            if !cost.is_empty() {
                return Some(cost);
            }
        }
    }
    None
}

pub(super) fn r2() -> Claim {
    Claim {
        id: "R2",
        text: "Branch misses set both solvers' cost".into(),
        rule: format!(
            "The share of a solver's time that periodic input of equal density saves; the weaker \
             of the two solvers decides. {}",
            share::rule()
        ),
        judge: branch_misses_set_the_cost,
    }
}

/// What predictable input saves one solver.
struct Saving {
    name: String,
    percent: Option<Estimate>,
    finding: Finding,
}

impl Saving {
    fn of(solver: &Solver, random: &Group, predictable: &Group) -> Self {
        let time = random.time(solver);
        let saved = &time - &predictable.time(solver);
        Self {
            name: format!("share of {}'s time", solver.base),
            percent: percentage(&saved, &time),
            finding: share::judge(&saved, 0.0, &time),
        }
    }
}

fn branch_misses_set_the_cost(build: &PairInBuild) -> Tried {
    let random = &build.split()?.group;
    let predictable = random
        .predictable()
        .ok_or("it takes periodic input beside random input")?;
    let full = Saving::of(build.full, random, &predictable);
    let frequency = Saving::of(build.frequency, random, &predictable);
    let statement = format!(
        "Predictable input cuts full DP's time by {} and frequency's by {}.",
        show_share(full.percent),
        show_share(frequency.percent)
    );
    Ok(Trial::new(full.finding.and(frequency.finding), statement)
        .showing(&full.name, full.percent, "%")
        .showing(&frequency.name, frequency.percent, "%"))
}

pub(super) fn r3() -> Claim {
    Claim {
        id: "R3",
        text: "An unoptimised build causes the speed-up".into(),
        rule: format!(
            "For an unoptimised build: the share of its speed-up, counted from 1×, that \
             optimising the same source takes away. {}",
            share::rule()
        ),
        judge: lack_of_optimisation_is_the_cause,
    }
}

fn lack_of_optimisation_is_the_cause(build: &PairInBuild) -> Tried {
    if build.full.is_optimised() {
        return Err("this build is optimised".into());
    }
    let split = build.split()?;
    let optimised = optimised_split(build, split)
        .ok_or("it takes a contrast of the same source with optimisation, on the same inputs")?;
    let before = speedup(&split.group, split.solvers);
    let after = speedup(&optimised.group, optimised.solvers);
    let lead = before.map(|ratio| ratio - 1.0);
    let lost = &before - &after;
    let percent = percentage(&lost, &lead);
    let statement = format!(
        "With {} the speed-up goes from {}× to {}×, which takes away {} of the lead.",
        optimised.build_name(),
        split.ratio.show_value(),
        optimised.ratio.show_value(),
        show_share(percent)
    );
    Ok(Trial::new(share::judge(&lost, 0.0, &lead), statement)
        .showing("share of the lead that optimising takes", percent, "%")
        .showing("speed-up", split.ratio, "×")
        .showing("speed-up when optimised", optimised.ratio, "×"))
}

/// The split of the same two sources with optimisation, on the inputs of `unoptimised`.
fn optimised_split<'a>(build: &PairInBuild<'a>, unoptimised: &Split) -> Option<&'a Split<'a>> {
    build.splits.iter().find(|split| {
        let full = split.solvers.candidate;
        is_papers_pair(split)
            && full.is_optimised()
            && full.shares_compiler_with(build.full)
            && inputs(split) == inputs(unoptimised)
    })
}

fn inputs(split: &Split) -> Vec<String> {
    split.group.cases.iter().map(|case| case.label()).collect()
}
