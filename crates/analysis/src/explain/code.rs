//! H5, R2 and R3: what the solvers' own code costs.

use maxsq_record::{Factor, Role, Solver, Source, metric};

use super::{Build, Claim};
use crate::text::{self, number};
use crate::verdict::{Finding, Trial, percentage, share_rule};
use crate::{Estimate, Group, PerSeed};

/// A speed-up that grows by less than this factor does not rise.
const RISE: f64 = 1.1;
/// The densities that H5 compares are at least this far apart.
const DENSITY_SPAN: f64 = 0.3;

fn speedup(group: &Group, [frequency, full]: [&Solver; 2]) -> PerSeed {
    &group.time(full) / &group.time(frequency)
}

fn percent(share: Option<Estimate>) -> String {
    share.map_or("an unknown share".into(), |share| share.show("%"))
}

/// The time per cell that the minimum takes, where no branch miss hides it.
fn minimum_cost(build: &Build, group: &Group) -> Option<PerSeed> {
    let (data, group) = (build.data, group.predictable()?);
    let mut probes = data
        .variants(build.full, &[Factor::Role, Factor::Table, Factor::Ring])
        .filter(|solver| solver.role == Role::Probe);
    probes.find_map(|probe| {
        let whole = data
            .variants(probe, &[Factor::Role])
            .find(|solver| solver.role == Role::Solver)?;
        Some(&group.time(whole) - &group.time(probe)).filter(|cost| !cost.is_empty())
    })
}

pub(super) fn h5() -> Claim {
    Claim {
        id: "H5",
        summary: "The cost of min makes the speed-up rise with density",
        stated: String::new(),
        rule: format!(
            "It fails if the speed-up grows by less than {RISE}× from the lowest density to the highest. Otherwise: the share of that rise that goes with the time of min, measured on periodic input. {}",
            share_rule()
        ),
        judge: |build| {
            let split = build.split()?;
            let densities = split.group.by_density();
            let ends = [&densities[0], &densities[densities.len() - 1]];
            let [least, most] = ends.map(|end| end.cases[0].density);
            let [sparse, dense] = ends.map(|end| speedup(end, split.solvers));
            let growth = dense
                .ratio(&sparse)
                .filter(|_| most - least >= DENSITY_SPAN);
            let growth = growth.ok_or("it takes a low and a high density")?;
            let statement = format!(
                "From the lowest density to the highest, the speed-up changes by {}.",
                growth.show("×")
            );
            let trial = match Finding::above(growth, RISE) {
                Finding::Holds => {
                    let costs = minimum_cost(build, ends[0]).zip(minimum_cost(build, ends[1]));
                    let (low, high) = costs.ok_or("the speed-up rises, but the time of min takes a probe without it on periodic input")?;
                    let explained = &(&high / &ends[1].time(build.frequency))
                        - &(&low / &ends[0].time(build.frequency));
                    let (rise, per_one) = (&dense - &sparse, high.map(|ns| ns / most).mean());
                    let share = percentage(&explained, &rise);
                    let statement = format!(
                        "{statement} The minimum accounts for {} of that rise.",
                        percent(share)
                    );
                    Trial::new(Finding::of_share(&explained, &rise), statement, None)
                        .showing("share of that rise", share, "%")
                        .showing("min per one-cell", per_one, " ns")
                }
                finding => Trial::new(finding, statement, None),
            };
            Ok(trial.showing("speed-up, dense over sparse", growth, "×"))
        },
    }
}

pub(super) fn r2() -> Claim {
    Claim {
        id: "R2",
        summary: "Branch misses set both solvers' cost",
        stated: String::new(),
        rule: format!(
            "The share of a solver's time that periodic input of equal density saves; the weaker of the two solvers decides. {}",
            share_rule()
        ),
        judge: |build| {
            let group = &build.split()?.group;
            let predictable = group
                .predictable()
                .ok_or("it takes periodic input beside random input")?;
            let [(full, of_full), (frequency, of_frequency)] =
                [build.full, build.frequency].map(|solver| {
                    let time = group.time(solver);
                    let saving = &time - &predictable.time(solver);
                    (
                        Finding::of_share(&saving, &time),
                        percentage(&saving, &time),
                    )
                });
            let statement = format!(
                "Predictable input cuts full DP's time by {} and frequency's by {}.",
                percent(of_full),
                percent(of_frequency)
            );
            Ok(Trial::new(full.min(frequency), statement, None)
                .showing(
                    &format!("share of {}'s time", build.full.base),
                    of_full,
                    "%",
                )
                .showing(
                    &format!("share of {}'s time", build.frequency.base),
                    of_frequency,
                    "%",
                ))
        },
    }
}

pub(super) fn r3() -> Claim {
    Claim {
        id: "R3",
        summary: "An unoptimised build causes the speed-up",
        stated: String::new(),
        rule: format!(
            "For an unoptimised build: the share of its speed-up, counted from 1×, that optimising the same source takes away. {}",
            share_rule()
        ),
        judge: |build| {
            if build.full.is_optimised() {
                return Err("this build is optimised".into());
            }
            let (data, pair) = (build.data, [build.frequency, build.full]);
            let is_rival =
                |solver: &&Solver| solver.is_optimised() && solver.shares_compiler_with(build.full);
            let rival = data
                .variants(build.full, &[Factor::Build])
                .filter(is_rival)
                .find_map(|full| {
                    let rivals = [data.plain(&build.frequency.base, &full.build).ok()?, full];
                    let all = [pair, rivals].concat();
                    let beside = build.split().ok().and_then(|split| split.group.timed(&all));
                    Some((
                        rivals,
                        beside.or_else(|| {
                            Group::richest(data, &all, Source::Native, metric::WALL_NS)
                        })?,
                    ))
                });
            let (rivals, group) =
                rival.ok_or("it takes the same source with optimisation in the same part")?;
            let [before, after] = [pair, rivals].map(|pair| speedup(&group, pair));
            let (lost, lead) = (&before - &after, before.map(|ratio| ratio - 1.0));
            let [before, after] = [before, after].map(|ratios| ratios.geometric_mean());
            let [from, to] = [before, after]
                .map(|ratio| ratio.map_or("–".into(), |ratio| number(ratio.value)));
            let optimised = text::build(&rivals[1].build);
            let statement = format!(
                "With {optimised} the speed-up goes from {from}× to {to}×, which takes away {} of the lead.",
                percent(percentage(&lost, &lead))
            );
            Ok(Trial::new(Finding::of_share(&lost, &lead), statement, None)
                .showing(
                    "share of the lead that optimising takes",
                    percentage(&lost, &lead),
                    "%",
                )
                .showing("speed-up", before, "×")
                .showing("speed-up when optimised", after, "×"))
        },
    }
}
