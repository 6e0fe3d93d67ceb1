//! H4 and R1: what goes from the gap when one cause is taken away.

use maxsq_analysis::contrast::{Intervention, Kind, Share, Split};
use maxsq_analysis::text::{count, density};
use maxsq_record::{Cause, Factor};

use super::cache_figures::{self, TIME_SHARE, cache_share, cache_steps};
use super::control::doubt_of_clock;
use super::{BreakEven, CacheShares, Claim, KnownShare, PairInBuild};
use crate::verdict::{Finding, Trial, Tried, share};

/// The name of the figure for how much of the gap goes with a cause.
pub(crate) const GAP_SHARE: &str = "share of the gap";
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
             DP that is known to be cache-bound, and if the method finds the share of any control \
             whose share is known.",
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
        doubt_of_method(control).or_else(|| doubt_of_small_shares(build))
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
    trial = cache_figures::with_parts(trial, split);
    for each in &by_density.shares {
        let name = format!("share at density {}", density(each.density));
        trial = trial.showing(&name, each.percent, "%");
    }
    trial = cache_figures::with_largest_size(trial, split);
    let with_building = cache_figures::share_with_building(split, step);
    let in_control = control.and_then(cache_share);
    trial = trial
        .showing("share with building the table", with_building, "%")
        .showing(TIME_SHARE, cache_figures::share_of_time(split, step), "%")
        .showing(ADDED_TO_SPEEDUP, split.added_to_ratio(step), "")
        .showing("share in the cache-bound control", in_control, "%")
        .showing("cache step", step.ns_per_cell, " ns");
    Ok(cache_figures::with_hardware_counts(trial, split))
}

/// The one estimator of H4 and R1, for the paper's pair and for its control alike.
pub(super) fn judge_step(split: &Split, step: &Share) -> Finding {
    let finding = share::judge(&step.per_seed, step.for_host, &split.gap_per_seed());
    share::within_interval(finding, split.percent_of_gap(step))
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

/// The same, unless it found the share of every control whose share is known.
fn doubt_of_small_shares(build: &PairInBuild) -> Option<String> {
    let controls = KnownShare::all(build.data, build.splits);
    let missed = controls.into_iter().find(|control| !control.is_found())?;
    Some(format!(
        "{} So it cannot rule cache misses out.",
        missed.sentence()
    ))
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
