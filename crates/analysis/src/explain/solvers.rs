//! H5, R2 and R3: what the solvers' own code costs.

use maxsq_record::{RUST_BUILD, Source, metric};

use super::lineup::{Form, Group, minus};
use super::rule::{Finding, Hypothesis, Trial, percentage, share_rule};
use crate::text::{self, number};
use crate::{Dataset, Estimate, Evidence, PerSeed, Verdict};

/// A speed-up that grows by less than this factor does not rise.
const RISE: f64 = 1.1;
/// The densities that H5 compares are at least this far apart.
const DENSITY_SPAN: f64 = 0.3;

fn over(left: &PerSeed, right: &PerSeed) -> PerSeed {
    left.zip(right, |left, right| left / right)
}

fn speedup(group: &Group) -> PerSeed {
    over(&group.time(Form::FULL), &group.time(Form::FREQUENCY))
}

fn density(group: &Group) -> String {
    format!("density {}", text::density(group.cases[0].density))
}

/// The time per cell that the minimum takes, where no branch miss hides it.
fn minimum_cost(group: &Group) -> PerSeed {
    minus(
        &group.predictable_time(Form::REUSED),
        &group.predictable_time(Form::NO_MIN),
    )
}

/// The lowest and the highest density, if they are far enough apart.
fn density_ends<'a>(group: &Group<'a>) -> Option<[Group<'a>; 2]> {
    let mut densities = group.by_density();
    let (dense, sparse) = (densities.pop()?, densities.into_iter().next()?);
    (dense.cases[0].density - sparse.cases[0].density >= DENSITY_SPAN).then_some([sparse, dense])
}

/// Instructions per cell from the most direct source that counted them for both.
fn instructions(groups: &[Group], forms: [Form; 2]) -> Option<(Source, [Estimate; 2], f64)> {
    [Source::Native, Source::Valgrind]
        .into_iter()
        .find_map(|source| {
            groups.iter().find_map(|group| {
                group.cases.iter().rev().find_map(|case| {
                    let [first, second] = forms.map(|form| {
                        group
                            .lineup
                            .count(case, form, source, metric::INSTRUCTIONS)
                            .level()
                    });
                    Some((source, [first?, second?], case.density))
                })
            })
        })
}

fn of_build<'a>(groups: &[Group<'a>], build: &str) -> Vec<Group<'a>> {
    groups
        .iter()
        .filter(|own| own.lineup.build == build)
        .cloned()
        .collect()
}

pub(super) fn minimum(data: &Dataset) -> Verdict {
    let mut trial = Trial::default();
    trial.rests_on(Evidence::Timing);
    let ablated = Group::timed(data, &[Form::REUSED, Form::NO_MIN], true);
    let mut groups = Group::timed(data, &[Form::FULL, Form::FREQUENCY], false);
    // A build without the probe can still show that there is no rise to explain.
    groups.retain(|group| {
        density_ends(group).is_some()
            && ablated
                .iter()
                .any(|own| own.lineup.part.name == group.lineup.part.name)
    });
    let rise = |[sparse, dense]: &[Group; 2]| {
        let explained = |end: &Group| over(&minimum_cost(end), &end.time(Form::FREQUENCY));
        (
            minus(&explained(dense), &explained(sparse)),
            minus(&speedup(dense), &speedup(sparse)),
        )
    };
    let growth = |[sparse, dense]: &[Group; 2]| speedup(dense).ratio(&speedup(sparse));
    for group in Group::by_size(&groups) {
        let Some(ends) = density_ends(&group) else {
            continue;
        };
        let (explained, whole) = rise(&ends);
        let finding = match growth(&ends).map(|growth| Finding::of_excess(growth, RISE)) {
            Some(Finding::Holds) => Finding::of_share(&explained, &whole),
            other => other.unwrap_or(Finding::Open),
        };
        trial.test(group.lineup.name(), group.size(), finding);
    }
    let (mut changes, mut shares) = (Vec::new(), Vec::new());
    for group in Group::leading(&groups) {
        let (build, Some(ends)) = (group.lineup.name(), density_ends(group)) else {
            continue;
        };
        trial.figure(
            format!("speed-up, dense over sparse, {build}"),
            growth(&ends),
            "×",
        );
        changes.extend(growth(&ends).map(|growth| format!("{}× in {build}", number(growth.value))));
        if growth(&ends).is_some_and(|growth| growth.above(RISE)) {
            let (explained, whole) = rise(&ends);
            trial.figure(
                format!("share of that rise, {build}"),
                percentage(&explained, &whole),
                "%",
            );
            shares.push((build, percentage(&explained, &whole)));
        }
        let ones = ends[1].cases[0].density;
        trial.figure(
            format!("min per one-cell, {build}"),
            minimum_cost(&ends[1]).map(|time| time / ones).mean(),
            " ns",
        );
        let counted = instructions(
            &of_build(&ablated, group.lineup.build),
            [Form::REUSED, Form::NO_MIN],
        );
        if let Some((source, [with, without], ones)) = counted.filter(|own| own.2 > 0.0) {
            let per_one = Estimate::exact((with.value - without.value) / ones);
            trial.figure(
                format!("min per one-cell, {build}"),
                Some(per_one),
                " instructions",
            );
            trial.rests_on(Evidence::of(metric::INSTRUCTIONS, source));
        }
    }
    trial.say(format!(
        "From the lowest density to the highest, the speed-up changes by {}.",
        text::list(changes)
    ));
    trial.say_shares("Of that rise, the minimum accounts for", &shares);
    trial.verdict(Hypothesis {
        id: "H5",
        claim: "The cost of min makes the speed-up rise with density",
        rule: format!(
            "For each build and size, it fails if the speed-up grows by less than {RISE}× from the lowest density to the highest. Otherwise: the share of that rise that goes with the time of min, measured on periodic input. {}",
            share_rule()
        ),
        needs: "dp-full, dp-full-reused, dp-full-no-min and frequency in one part, on random and periodic input, at a low and a high density",
    })
}

pub(super) fn branch_misses(data: &Dataset) -> Verdict {
    let mut trial = Trial::default();
    trial.rests_on(Evidence::Timing);
    let both = [Form::FULL, Form::FREQUENCY];
    let groups = Group::timed(data, &both, true);
    let mut shares = [Vec::new(), Vec::new()];
    for group in Group::leading(&groups) {
        let build = group.lineup.name();
        for own in group.by_density() {
            let [full, frequency] =
                both.map(|form| Finding::of_share(&own.branch_cost(form), &own.time(form)));
            trial.test(build, density(&own), full.and(frequency));
        }
        for (form, shares) in both.into_iter().zip(&mut shares) {
            let share = percentage(&group.branch_cost(form), &group.time(form));
            trial.figure(
                format!("share of {}'s time, {build}", form.family),
                share,
                "%",
            );
            shares.push((build, share));
        }
    }
    trial.say_shares("Predictable input cuts full DP's time by", &shares[0]);
    trial.say_shares("It cuts frequency's by", &shares[1]);
    for form in [Form::REUSED, Form::FREQUENCY] {
        let masked = form.without_branches();
        if let Some(group) = Group::timed(data, &[form, masked], false).first() {
            let ratio = group.time(masked).ratio(&group.time(form));
            trial.figure(
                format!("time without branches, {}", form.family),
                ratio,
                "×",
            );
        }
    }
    trial.verdict(Hypothesis {
        id: "R2",
        claim: "Branch misses set both solvers' cost",
        rule: format!(
            "For each build and density: the share of a solver's time that periodic input of that density saves; the weaker of the two solvers decides. {}",
            share_rule()
        ),
        needs: "dp-full and frequency in one part, on random and periodic input",
    })
}

/// The compiler of a C++ build, and whether it optimises. The last `-O` flag counts.
pub(super) fn optimisation(build: &str) -> Option<(&str, bool)> {
    let compiler = build.split(' ').next().filter(|_| build != RUST_BUILD)?;
    let level = build.split(' ').rfind(|flag| flag.starts_with("-O"));
    Some((compiler, level.is_some_and(|level| level != "-O0")))
}

pub(super) fn unoptimised(data: &Dataset) -> Verdict {
    let mut trial = Trial::default();
    trial.rests_on(Evidence::Timing);
    let both = [Form::FULL, Form::FREQUENCY];
    let groups = Group::timed(data, &both, false);
    let mut shown: Vec<(&str, Estimate)> = Vec::new();
    let mut judged = std::collections::BTreeSet::new();
    for plain in &groups {
        let Some((compiler, false)) = optimisation(plain.lineup.build) else {
            continue;
        };
        let is_rival = |own: &&Group| {
            own.cases == plain.cases && optimisation(own.lineup.build) == Some((compiler, true))
        };
        for optimised in groups
            .iter()
            .filter(is_rival)
            .filter(|own| judged.insert(own.lineup.build))
        {
            for (before, after) in plain.by_density().iter().zip(optimised.by_density()) {
                let lead = speedup(before).map(|ratio| ratio - 1.0);
                let lost = minus(&speedup(before), &speedup(&after));
                trial.test(
                    optimised.lineup.build,
                    density(before),
                    Finding::of_share(&lost, &lead),
                );
            }
            for group in [plain, optimised] {
                let build = group.lineup.build;
                if shown.iter().all(|own| own.0 != build) {
                    shown.extend(speedup(group).geometric_mean().map(|ratio| (build, ratio)));
                }
            }
        }
    }
    for &(build, ratio) in &shown {
        trial.figure(format!("speed-up, {build}"), Some(ratio), "×");
        if let Some((source, counts, _)) = instructions(&of_build(&groups, build), both) {
            for (form, count) in both.into_iter().zip(counts) {
                trial.figure(
                    format!("instructions per cell, {}, {build}", form.family),
                    Some(count),
                    "",
                );
            }
            trial.rests_on(Evidence::of(metric::INSTRUCTIONS, source));
        }
    }
    let ratios = shown
        .iter()
        .map(|(build, ratio)| format!("{}× with {build}", number(ratio.value)));
    trial.say(format!("The speed-up is {}.", text::list(ratios)));
    trial.verdict(Hypothesis {
        id: "R3",
        claim: "An unoptimised build causes the speed-up",
        rule: format!(
            "For each optimised build and density: the share of the unoptimised speed-up, counted from 1×, that optimising takes away. {}",
            share_rule()
        ),
        needs: "a C++ compiler, and dp-full and frequency built with and without optimisation in one part",
    })
}
