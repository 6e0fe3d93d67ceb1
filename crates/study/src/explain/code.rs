//! H5, R2 and R3: what the solvers' own code costs.

use maxsq_record::{Factor, Role, Solver, Source, metric};

use super::{Build, Claim, richest};
use crate::verdict::{Trial, Tried, share};
use maxsq_analysis::text::{self, number};
use maxsq_analysis::{Estimate, Group, PerSeed};
use maxsq_analysis::{Finding, percentage};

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
    let kin = data.variants(build.full, &[Factor::Role, Factor::Table, Factor::Ring]);
    kin.filter(|each| each.role == Role::Probe)
        .find_map(|probe| {
            let mut forms = data.variants(probe, &[Factor::Role]);
            let whole = forms.find(|solver| solver.role == Role::Solver)?;
            Some(&group.time(whole) - &group.time(probe)).filter(|cost| !cost.is_empty())
        })
}

pub(super) fn claims() -> [Claim; 3] {
    let by_share = share::rule();
    [
        Claim::new(
            "H5",
            "The cost of min makes the speed-up rise with density",
            format!(
                "It fails if the speed-up grows by less than {RISE}× from the lowest density to \
                 the highest. Otherwise: the share of that rise that goes with the time of \
                 min, measured on periodic input. {by_share}"
            ),
            h5,
        ),
        Claim::new(
            "R2",
            "Branch misses set both solvers' cost",
            format!(
                "The share of a solver's time that periodic input of equal density saves; the \
                 weaker of the two solvers decides. {by_share}"
            ),
            r2,
        ),
        Claim::new(
            "R3",
            "An unoptimised build causes the speed-up",
            format!(
                "For an unoptimised build: the share of its speed-up, counted from 1×, that \
                 optimising the same source takes away. {by_share}"
            ),
            r3,
        ),
    ]
}

fn h5(build: &Build) -> Tried {
    let split = build.split()?;
    let densities = split.group.by_density();
    let ends = [&densities[0], &densities[densities.len() - 1]];
    let [least, most] = ends.map(|end| end.cases[0].density);
    let [sparse, dense] = ends.map(|end| speedup(end, split.solvers.into_array()));
    let growth = dense
        .ratio(&sparse)
        .filter(|_| most - least >= DENSITY_SPAN);
    let growth = growth.ok_or("it takes a low and a high density")?;
    let change = growth.show("×");
    let statement =
        format!("From the lowest density to the highest, the speed-up changes by {change}.");
    let trial = match Finding::above(growth, RISE) {
        Finding::Holds => {
            let costs = minimum_cost(build, ends[0]).zip(minimum_cost(build, ends[1]));
            let (low, high) = costs.ok_or(
                "the speed-up rises, but the time of min takes a probe without it on periodic \
                 input",
            )?;
            let [first, last] = ends.map(|end| end.time(build.frequency));
            let (explained, rise) = (&(&high / &last) - &(&low / &first), &dense - &sparse);
            let share = percentage(&explained, &rise);
            let statement = format!(
                "{statement} The minimum accounts for {} of that rise.",
                percent(share)
            );
            Trial::new(share::judge(&explained, &rise), statement, None)
                .showing("share of that rise", share, "%")
                .showing("min per one-cell", high.map(|ns| ns / most).mean(), " ns")
        }
        finding => Trial::new(finding, statement, None),
    };
    Ok(trial.showing("speed-up, dense over sparse", growth, "×"))
}

fn r2(build: &Build) -> Tried {
    let group = &build.split()?.group;
    let predictable = group.predictable();
    let predictable = predictable.ok_or("it takes periodic input beside random input")?;
    let [full, frequency] = [build.full, build.frequency].map(|solver| {
        let time = group.time(solver);
        let saving = &time - &predictable.time(solver);
        let name = format!("share of {}'s time", solver.base);
        (
            share::judge(&saving, &time),
            percentage(&saving, &time),
            name,
        )
    });
    let ((first, of_full, full), (second, of_frequency, frequency)) = (full, frequency);
    let [one, other] = [of_full, of_frequency].map(percent);
    let statement =
        format!("Predictable input cuts full DP's time by {one} and frequency's by {other}.");
    Ok(Trial::new(first.min(second), statement, None)
        .showing(&full, of_full, "%")
        .showing(&frequency, of_frequency, "%"))
}

fn r3(build: &Build) -> Tried {
    if build.full.is_optimised() {
        return Err("this build is optimised".into());
    }
    let (data, pair) = (build.data, [build.frequency, build.full]);
    let is_rival = |other: &&Solver| other.is_optimised() && other.shares_compiler_with(build.full);
    let mut rivals = data.variants(build.full, &[Factor::Build]).filter(is_rival);
    let rival = rivals.find_map(|full| {
        let rivals = [data.plain(&build.frequency.base, &full.build).ok()?, full];
        let all = [pair, rivals].concat();
        let beside = build.split().ok().and_then(|split| split.group.timed(&all));
        let elsewhere = || richest(data, &all, Source::Native, metric::WALL_NS);
        Some((rivals, beside.or_else(elsewhere)?))
    });
    let (rivals, group) =
        rival.ok_or("it takes the same source with optimisation in the same part")?;
    let [before, after] = [pair, rivals].map(|pair| speedup(&group, pair));
    let (lost, lead) = (&before - &after, before.map(|ratio| ratio - 1.0));
    let [before, after] = [before, after].map(|ratios| ratios.geometric_mean());
    let [from, to] =
        [before, after].map(|ratio| ratio.map_or("–".into(), |ratio| number(ratio.value)));
    let (optimised, share) = (text::build(&rivals[1].build), percentage(&lost, &lead));
    let statement = format!(
        "With {optimised} the speed-up goes from {from}× to {to}×, which takes away {} of the \
         lead.",
        percent(share)
    );
    Ok(Trial::new(share::judge(&lost, &lead), statement, None)
        .showing("share of the lead that optimising takes", share, "%")
        .showing("speed-up", before, "×")
        .showing("speed-up when optimised", after, "×"))
}
