//! H4 and R1: what goes from the gap when one cause is taken away.

use maxsq_analysis::contrast::{Intervention, Kind, Share, Split};
use maxsq_analysis::misses::Level;
use maxsq_analysis::text::{count, density};
use maxsq_analysis::{Estimate, Evidence, percentage};
use maxsq_record::{Cause, Factor};

use super::control::doubt_of_clock;
use super::{BreakEven, CacheShares, Claim, PairInBuild};
use crate::verdict::{Finding, Trial, Tried, share};

/// The name of the figure for how much of the gap goes with a cause.
pub(crate) const GAP_SHARE: &str = "share of the gap";
/// The names of the figures for the two parts of the cache's share.
pub(crate) const READS_SHARE: &str = "share of reading and writing the table";
pub(crate) const CLEARING_SHARE: &str = "share of clearing the table";
/// The name of the figure for what the cache step adds to the speed-up.
pub(crate) const ADDED_TO_SPEEDUP: &str = "adds to the speed-up";
/// What an undecided verdict on the cache can still say.
pub(crate) const NOT_THE_MAIN_CAUSE: &str =
    "That is clearly under half, so they are not the main cause.";

/// What a column adds to a two-row ring's reuse distance: two entries and a cell.
const RING_BYTES: u64 = 9;
const USUAL_L1_BYTES: u64 = 32 << 10;

/// An estimate is no evidence of a cause, so only a timed step will do.
pub(super) fn timed_step<'a>(split: &'a Split, cause: Cause) -> Option<&'a Share> {
    split
        .share(cause)
        .filter(|share| share.kind == Kind::Intervention)
}

fn state_saving(split: &Split, step: &Share) -> String {
    let cause = step.cause.words();
    let saving = step.ns_per_cell.show(" ns");
    match split.percent_of_gap(step) {
        Some(share) => format!(
            "Taking {cause} away closes {} of the gap: {saving} a cell, of {} ns.",
            share.show("%"),
            split.gap.show_value()
        ),
        None => {
            format!("Full DP is not clearly the slower. Taking {cause} away saves {saving} a cell.")
        }
    }
}

pub(super) fn h4() -> Claim {
    Claim {
        id: "H4",
        text: "Cache misses cause the speed-up".into(),
        rule: format!(
            "The share of the gap that goes when the same instructions clear and use two rows in \
             place of the whole table. {} It may fail only if it holds, in the same build, for a \
             DP that is known to be cache-bound.",
            share::rule()
        ),
        judge: cache_misses_are_the_cause,
    }
}

fn cache_misses_are_the_cause(build: &PairInBuild) -> Tried {
    let split = build.split()?;
    let step = timed_step(split, Cause::CacheMisses)
        .ok_or("it takes a step that removes cache misses, such as a ring of two rows")?;
    let finding = judge_step(split, step);
    let control = build.control();

    let widest = widest_ring_in_l1(build);
    let cases = &split.group.cases;
    let too_wide = cases.iter().filter(|case| case.size.cols > widest).count();
    let ring_keeps_misses = format!(
        "Past {} columns the ring keeps its L1 misses.",
        count(widest)
    );
    let against_ruling_out = if too_wide == cases.len() {
        Some(ring_keeps_misses.clone())
    } else {
        doubt_of_method(control)
    };
    let mut doubt = doubt_of_clock(build.controls);
    let can_rule_out = doubt.is_none() && against_ruling_out.is_none();
    if finding == Finding::Fails {
        doubt = doubt.or(against_ruling_out);
    }

    let by_density = CacheShares::of(split);
    let mut sentences = vec![state_saving(split, step)];
    let is_minor = share::is_clearly_minor(&step.per_seed, step.for_host, &split.gap_per_seed());
    if finding == Finding::Open && is_minor && can_rule_out {
        sentences.push(NOT_THE_MAIN_CAUSE.into());
    }
    if let Some(meaningful) = by_density.where_meaningful() {
        sentences.push(format!("Their share is {meaningful}."));
    }
    sentences.extend(by_density.where_without_gap());
    sentences.extend(caveat_of_cache_step(split));
    if too_wide > 0 && doubt.is_none() {
        sentences.push(ring_keeps_misses);
    }

    let mut trial = Trial::new(finding, sentences.join(" "))
        .doubting(doubt)
        .showing(GAP_SHARE, split.percent_of_gap(step), "%");
    for taken in cache_steps(split) {
        let percent = split
            .share_of_step(taken)
            .and_then(|part| split.percent_of_gap(&part));
        if let Some(name) = part_of_cache_share(taken) {
            trial = trial.showing(name, percent, "%");
        }
    }
    for each in &by_density.shares {
        let name = format!("share at density {}", density(each.density));
        trial = trial.showing(&name, each.percent, "%");
    }
    let in_control = control
        .and_then(|control| control.percent_of_gap(timed_step(control, Cause::CacheMisses)?));
    let with_building = share_with_building(split, step);
    trial = trial
        .showing("share with building the table", with_building, "%")
        .showing(ADDED_TO_SPEEDUP, split.added_to_ratio(step), "")
        .showing("share in the cache-bound control", in_control, "%")
        .showing("cache step", step.ns_per_cell, " ns");
    Ok(with_hardware_counts(trial, split))
}

/// The one estimator of H4 and R1, for the paper's pair and for its control alike.
pub(super) fn judge_step(split: &Split, step: &Share) -> Finding {
    let finding = share::judge(&step.per_seed, step.for_host, &split.gap_per_seed());
    share::within_interval(finding, split.percent_of_gap(step))
}

/// The steps whose time is booked to cache misses.
fn cache_steps<'s, 'a>(split: &'s Split<'a>) -> impl Iterator<Item = &'s Intervention<'a>> {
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

/// Says so if the experiment went from a new table to the ring in one step.
fn caveat_of_cache_step(split: &Split) -> Option<String> {
    let does_both = |taken: &Intervention| {
        let factors = taken.factors();
        factors.contains(&Factor::Ring) && factors.contains(&Factor::Table)
    };
    let caveat = "In this run the step that takes them away also spares building the table.";
    cache_steps(split).any(does_both).then(|| caveat.into())
}

/// With the instructions that build the table too, which is the most that misses can be given.
fn share_with_building(split: &Split, cache_step: &Share) -> Option<Estimate> {
    let mut with_building = cache_step.per_seed.clone();
    for taken in &split.interventions {
        if taken.cause == Cause::Instructions
            && let Some(building) = split.share_of_step(taken)
        {
            with_building = &with_building + &building.per_seed;
        }
    }
    percentage(&with_building, &split.gap_per_seed())
}

/// The most columns at which a ring of two rows fits the L1 cache.
pub(super) fn widest_ring_in_l1(build: &PairInBuild) -> u64 {
    let first_level = build.data.run().machine.caches.first();
    first_level.map_or(USUAL_L1_BYTES, |cache| cache.bytes) / RING_BYTES
}

/// Why the method cannot rule cache misses out, unless it found them in the cache-bound `control`.
fn doubt_of_method(control: Option<&Split>) -> Option<String> {
    let finding = control.and_then(|control| {
        let step = timed_step(control, Cause::CacheMisses)?;
        Some(judge_step(control, step))
    });
    let doubt = match finding {
        Some(Finding::Holds) => return None,
        Some(_) => {
            "The method did not find the cache misses of a cache-bound DP, so it cannot rule them \
             out."
        }
        None => {
            "This build has no cache-bound control, so cache misses cannot be ruled out: add a \
             [[contrast]] with control = true."
        }
    };
    Some(doubt.into())
}

/// Sets beside the clock's cache step what the hardware saw go with it. That decides nothing.
fn with_hardware_counts(mut trial: Trial, split: &Split) -> Trial {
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

pub(super) fn r1() -> Claim {
    Claim {
        id: "R1",
        text: "Page faults on a new table cause the speed-up".into(),
        rule: format!(
            "The time saved when the table's memory is kept between calls, as a share of the gap. \
             {}",
            share::rule()
        ),
        judge: page_faults_are_the_cause,
    }
}

fn page_faults_are_the_cause(build: &PairInBuild) -> Tried {
    let split = build.split()?;
    let step = timed_step(split, Cause::PageFaults)
        .ok_or("it takes a step that removes page faults, such as a kept heap")?;
    let finding = judge_step(split, step);
    let mut trial = Trial::new(finding, state_saving(split, step))
        .showing(GAP_SHARE, split.percent_of_gap(step), "%")
        .showing("page-fault step", step.ns_per_cell, " ns");
    for part in &step.parts {
        trial = trial.showing(&part.name, part.ns_per_cell, " ns");
    }
    let break_even = BreakEven::of(split).map(|found| found.price_ns);
    trial = trial.showing("break-even price of a fault", break_even, " ns");
    Ok(trial)
}
