//! The figures that stand beside the verdict on H4. None of them decides it.

use maxsq_analysis::contrast::{Intervention, Share, Split};
use maxsq_analysis::misses::Level;
use maxsq_analysis::{Estimate, Evidence, Group};
use maxsq_record::{Cause, Factor};

use super::gap::timed_step;
use crate::verdict::Trial;

/// The names of the figures for the two parts of the cache's share.
pub(crate) const READS_SHARE: &str = "share of reading and writing the table";
pub(crate) const CLEARING_SHARE: &str = "share of clearing the table";
/// The name of the figure that is there even where full DP is not the slower.
pub(crate) const TIME_SHARE: &str = "share of full DP's time";

/// The cache's share of the gap, in percent.
pub(super) fn cache_share(split: &Split) -> Option<Estimate> {
    split.percent_of_gap(timed_step(split, Cause::CacheMisses)?)
}

/// The steps whose time is booked to cache misses.
pub(super) fn cache_steps<'s, 'a>(
    split: &'s Split<'a>,
) -> impl Iterator<Item = &'s Intervention<'a>> {
    let steps = split.interventions.iter();
    steps.filter(|taken| taken.cause == Cause::CacheMisses && taken.objection.is_none())
}

/// The name of the part that a cache step measures; `None` unless that is one part alone.
fn part_of_cache_share(taken: &Intervention) -> Option<&'static str> {
    let factors = taken.factors();
    match (
        factors.contains(&Factor::Ring),
        factors.contains(&Factor::Table),
    ) {
        (true, false) => Some(READS_SHARE),
        (false, true) => Some(CLEARING_SHARE),
        _ => None,
    }
}

/// Adds the share of each cache step on its own.
pub(super) fn with_parts(mut trial: Trial, split: &Split) -> Trial {
    for taken in cache_steps(split) {
        if let Some(name) = part_of_cache_share(taken) {
            trial = trial.showing(name, share_of_step(split, taken), "%");
        }
    }
    trial
}

fn share_of_step(split: &Split, taken: &Intervention) -> Option<Estimate> {
    split.percent_of_gap(&split.share_of_step(taken)?)
}

pub(super) fn share_of_time(split: &Split, cache_step: &Share) -> Estimate {
    let time = split.times.candidate.value;
    cache_step.ns_per_cell.map(|ns| 100.0 * ns / time)
}

/// With the instructions that build the table too, which is the most that misses can be given.
pub(super) fn share_with_building(split: &Split, cache_step: &Share) -> Option<Estimate> {
    let mut with_building = cache_step.clone();
    for taken in &split.interventions {
        if taken.cause == Cause::Instructions
            && let Some(building) = split.share_of_step(taken)
        {
            with_building.per_seed = &with_building.per_seed + &building.per_seed;
            with_building.ns_per_cell.value += building.ns_per_cell.value;
            with_building.for_host += building.for_host;
        }
    }
    split.percent_of_gap(&with_building)
}

/// Adds the shares on the run's largest matrices, if another part took the steps on larger ones
/// than those that are judged.
pub(super) fn with_largest_size(mut trial: Trial, judged: &Split) -> Trial {
    let largest = Group::random(judged.group.data)
        .filter_map(|group| on_larger_matrices(judged, group))
        .filter(|split| cache_share(split).is_some())
        .max_by_key(most_cells);
    let Some(split) = largest else {
        return trial;
    };
    let scope = split.group.scope();
    trial = trial.showing(&format!("share at {scope}"), cache_share(&split), "%");
    for taken in cache_steps(&split) {
        if part_of_cache_share(taken) == Some(READS_SHARE) {
            let name = format!("{READS_SHARE} at {scope}");
            trial = trial.showing(&name, share_of_step(&split, taken), "%");
        }
    }
    trial
}

/// The split of the larger matrices of `group`, by those steps that were timed there.
fn on_larger_matrices<'a>(judged: &Split<'a>, group: Group<'a>) -> Option<Split<'a>> {
    let judged_cells = most_cells(judged)?;
    let mut moved = judged.clone();
    moved.group = group;
    moved.over(|case| case.size.cells() > judged_cells)
}

fn most_cells(split: &Split) -> Option<u64> {
    split.group.cases.iter().map(|case| case.size.cells()).max()
}

/// Sets beside the clock's cache step what the hardware saw go with it.
pub(super) fn with_hardware_counts(mut trial: Trial, split: &Split) -> Trial {
    let stalls = over_cache_steps(split, |step| Some(step.stalls_spared()?.value));
    trial = trial.showing_count(
        "stalls on loads that it removes",
        stalls,
        " ns",
        Evidence::Hardware,
    );
    for level in Level::ALL {
        if level
            .counts(split.group.data)
            .iter()
            .any(|count| count.is_demand)
        {
            let spared = over_cache_steps(split, |step| step.spared(level.demand_misses));
            let name = format!("{} demand misses per cell that it removes", level.name);
            trial = trial.showing_count(&name, spared, "", Evidence::Hardware);
        }
    }
    trial
}

/// The sum of `figure` over the cache steps whose time counts.
fn over_cache_steps(
    split: &Split,
    figure: impl Fn(&Intervention) -> Option<f64>,
) -> Option<Estimate> {
    cache_steps(split)
        .filter_map(figure)
        .reduce(|sum, value| sum + value)
        .map(Estimate::exact)
}
