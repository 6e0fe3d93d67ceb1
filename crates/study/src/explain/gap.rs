//! H4 and R1: what goes from the gap when one cause is taken away.

use maxsq_analysis::contrast::{Intervention, Kind, Share, Split};
use maxsq_analysis::misses::Level;
use maxsq_analysis::text::count;
use maxsq_analysis::{Estimate, Evidence};
use maxsq_record::Cause;

use super::control::doubt_of_clock;
use super::{Build, Claim};
use crate::stated::STATED;
use crate::verdict::{Finding, Trial, Tried, share};

/// The name of the figure for how much of the gap goes with a cause.
pub(crate) const GAP_SHARE: &str = "share of the gap";
/// The name of the figure for what the cache step adds to the speed-up.
pub(crate) const ADDED_TO_SPEEDUP: &str = "adds to the speed-up";
/// A step is small when it is under this share of the lead that the paper reports.
const SMALL: f64 = 0.1;
/// What a column adds to a two-row ring's reuse distance: two entries and a cell.
const RING_BYTES: u64 = 9;
const USUAL_L1_BYTES: u64 = 32 << 10;

/// The most that a small step adds to the speed-up.
fn small_step() -> f64 {
    SMALL * (STATED.full.mean - 1.0)
}

/// An estimate is no evidence of a cause, so only a timed step will do.
fn timed_step<'a>(split: &'a Split, cause: Cause) -> Option<&'a Share> {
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
    let main = 100.0 * share::MAIN;
    let small = small_step();
    let of_lead = 100.0 * SMALL;
    Claim {
        id: "H4",
        text: "Cache misses cause the speed-up".into(),
        rule: format!(
            "The cache step is the time saved by running the same instructions on a ring of two \
             rows. It holds if that is clearly over {main}% of the gap. Otherwise it fails if the \
             step clearly adds under {small:.2} to the speed-up, which is {of_lead}% of the \
             paper's lead, and holds in part if it clearly adds more. It may fail only if it \
             holds for a DP that is known to be cache-bound."
        ),
        judge: cache_misses_are_the_cause,
    }
}

fn cache_misses_are_the_cause(build: &Build) -> Tried {
    let split = build.split()?;
    let step = timed_step(split, Cause::CacheMisses)
        .ok_or("it takes a step that removes cache misses, such as a ring of two rows")?;
    let finding = judge_cache_step(split, step);
    let control = build.splits.iter().find(|split| split.contrast.control);

    let widest = widest_ring_in_l1(build);
    let cases = &split.group.cases;
    let too_wide = cases.iter().filter(|case| case.size.cols > widest).count();
    let ring_keeps_misses = format!(
        "Past {} columns the ring keeps its L1 misses.",
        count(widest)
    );
    let mut doubt = doubt_of_clock(build.controls);
    if doubt.is_none() && finding == Finding::Fails {
        doubt = if too_wide == cases.len() {
            Some(ring_keeps_misses.clone())
        } else {
            doubt_of_method(control)
        };
    }
    let mut statement = state_saving(split, step);
    if too_wide > 0 && doubt.is_none() {
        statement = format!("{statement} {ring_keeps_misses}");
    }

    let in_control = control
        .and_then(|control| control.percent_of_gap(timed_step(control, Cause::CacheMisses)?));
    let trial = Trial::new(finding, statement)
        .doubting(doubt)
        .showing(GAP_SHARE, split.percent_of_gap(step), "%")
        .showing(ADDED_TO_SPEEDUP, split.added_to_ratio(step), "")
        .showing("share in the cache-bound control", in_control, "%")
        .showing("cache step", step.ns_per_cell, " ns");
    Ok(with_hardware_counts(trial, split))
}

/// The one estimator of H4, for the paper's pair and for its control alike.
fn judge_cache_step(split: &Split, step: &Share) -> Finding {
    if share::exceeds(&step.per_seed, share::MAIN, &split.gap_per_seed()) == Finding::Holds {
        return Finding::Holds;
    }
    let baseline_time = split.group.time(split.solvers.baseline);
    match share::exceeds(&step.per_seed, small_step(), &baseline_time) {
        Finding::Holds => Finding::Partly,
        finding => finding,
    }
}

/// The most columns at which a ring of two rows fits the L1 cache.
fn widest_ring_in_l1(build: &Build) -> u64 {
    let first_level = build.data.run().machine.caches.first();
    first_level.map_or(USUAL_L1_BYTES, |cache| cache.bytes) / RING_BYTES
}

/// Why the method cannot rule cache misses out, unless it found them in the cache-bound `control`.
fn doubt_of_method(control: Option<&Split>) -> Option<String> {
    let finding = control.and_then(|control| {
        let step = timed_step(control, Cause::CacheMisses)?;
        Some(judge_cache_step(control, step))
    });
    let doubt = match finding {
        Some(Finding::Holds) => return None,
        Some(_) => {
            "The method did not find the cache misses of a cache-bound DP, so it cannot rule them \
             out."
        }
        None => {
            "There is no cache-bound control, so cache misses cannot be ruled out: add a \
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
    split
        .interventions
        .iter()
        .filter(|taken| taken.step.cause == Cause::CacheMisses && taken.objection.is_none())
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

fn page_faults_are_the_cause(build: &Build) -> Tried {
    let split = build.split()?;
    let step = timed_step(split, Cause::PageFaults)
        .ok_or("it takes a step that removes page faults, such as a kept heap")?;
    let finding = share::judge(&step.per_seed, &split.gap_per_seed());
    let mut trial = Trial::new(finding, state_saving(split, step))
        .showing(GAP_SHARE, split.percent_of_gap(step), "%")
        .showing("page-fault step", step.ns_per_cell, " ns");
    for part in &step.parts {
        trial = trial.showing(&part.name, part.ns_per_cell, " ns");
    }
    Ok(trial)
}
