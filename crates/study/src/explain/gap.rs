//! H4 and R1: what goes from the gap when one cause is taken away.

use itertools::{Itertools, chain};
use maxsq_record::Cause;

use super::control::doubt;
use super::{Build, Claim};
use crate::paper::STATED;
use crate::verdict::{Trial, Tried, share};
use maxsq_analysis::Finding;
use maxsq_analysis::contrast::{Intervention, Kind, Share, Split};
use maxsq_analysis::text::{count, percent};
use maxsq_analysis::{Estimate, Evidence};

/// The name of the figure for how much of the gap goes with a cause.
pub const GAP_SHARE: &str = "share of the gap";
/// A step is small when it is under this share of the lead that the paper reports.
const SMALL: f64 = 0.1;
/// What a column adds to a two-row ring's reuse distance: two entries and a cell.
const RING_BYTES: u64 = 9;
const USUAL_L1_BYTES: u64 = 32 << 10;

/// The most that a small step adds to the speed-up.
fn small() -> f64 {
    SMALL * (STATED.full.mean - 1.0)
}

/// An estimate is no evidence of a cause, so only a timed step will do.
fn step<'a>(split: &'a Split<'a>, cause: Cause) -> Option<&'a Share> {
    split
        .share(cause)
        .filter(|share| share.kind == Kind::Intervention)
}

fn statement(split: &Split, share: &Share) -> String {
    let (cause, saving) = (share.cause.words(), share.ns_per_cell.show(" ns"));
    let (lead, gap) = (
        format!("Taking {cause} away saves {saving} a cell"),
        split.gap.show_value(),
    );
    match split.percent_of_gap(share) {
        Some(share) => format!("{lead}, {} of the gap of {gap} ns.", percent(share.value)),
        None => format!("{lead}, and full DP is not clearly the slower."),
    }
}

/// The one estimator of H4, for the paper's pair and for its control alike.
fn cache_finding(split: &Split) -> Option<Finding> {
    let step = &step(split, Cause::CacheMisses)?.per_seed;
    let is_main = share::exceeds(step, share::MAIN, &split.gap_per_seed());
    let is_large = share::exceeds(step, small(), &split.group.time(split.solvers.baseline));
    Some(match (is_main, is_large) {
        (Finding::Holds, _) => Finding::Holds,
        (_, Finding::Holds) => Finding::Partly,
        (_, finding) => finding,
    })
}

pub(super) fn claims() -> [Claim; 2] {
    let (main, small, of_lead, by_share) =
        (100.0 * share::MAIN, small(), 100.0 * SMALL, share::rule());
    [
        Claim::new(
            "H4",
            "Cache misses cause the speed-up",
            format!(
                "The cache step is the time saved by running the same instructions on a ring of \
                 two rows. It holds if that is clearly over {main}% of the gap. Otherwise \
                 it fails if the step clearly adds under {small:.2} to the speed-up, which \
                 is {of_lead}% of the paper's lead, and holds in part if it clearly adds \
                 more. It may fail only if it holds for a DP that is known to be \
                 cache-bound."
            ),
            h4,
        ),
        Claim::new(
            "R1",
            "Page faults on a new table cause the speed-up",
            format!(
                "The time saved when the table's memory is kept between calls, as a share of the \
                 gap. {by_share}"
            ),
            r1,
        ),
    ]
}

fn h4(build: &Build) -> Tried {
    let split = build.split()?;
    let found = step(split, Cause::CacheMisses).zip(cache_finding(split));
    let (share, finding) =
        found.ok_or("it takes a step that removes cache misses, such as a ring of two rows")?;
    let (first_level, cases) = (build.data.run().machine.caches.first(), &split.group.cases);
    let widest = first_level.map_or(USUAL_L1_BYTES, |cache| cache.bytes) / RING_BYTES;
    let too_wide = cases.iter().filter(|case| case.size.cols > widest).count();
    let ring_misses = format!(
        "Past {} columns the ring keeps its L1 misses.",
        count(widest)
    );
    let control = build.splits.iter().find(|split| split.contrast.control);
    let cannot_refute = match control.and_then(cache_finding) {
        _ if too_wide == cases.len() => Some(ring_misses.clone()),
        Some(Finding::Holds) => None,
        Some(_) => Some(
            "The method did not find the cache misses of a cache-bound DP, so it cannot rule \
             them out."
                .into(),
        ),
        None => Some(
            "There is no cache-bound control, so cache misses cannot be ruled out: add a \
             [[contrast]] with control = true."
                .into(),
        ),
    };
    let doubt = doubt(build.controls, Evidence::Timing)
        .or(cannot_refute.filter(|_| finding == Finding::Fails));
    let caveat = (too_wide > 0 && doubt.is_none()).then_some(ring_misses);
    let statement = chain([statement(split, share)], caveat).join(" ");
    let in_control =
        control.and_then(|control| control.percent_of_gap(step(control, Cause::CacheMisses)?));
    let stalls = split
        .interventions
        .iter()
        .filter_map(Intervention::stalls_spared);
    let stalls = stalls.reduce(|a, b| Estimate::exact(a.value + b.value));
    let evidence = chain([Evidence::Timing], stalls.map(|_| Evidence::Hardware));
    Ok(Trial::new(finding, statement, doubt)
        .showing(GAP_SHARE, split.percent_of_gap(share), "%")
        .showing("adds to the speed-up", split.added_to_ratio(share), "")
        .showing("share in the cache-bound control", in_control, "%")
        .showing("cache step", share.ns_per_cell, " ns")
        .showing("stalls on loads that it removes", stalls, " ns")
        .resting_on(evidence))
}

fn r1(build: &Build) -> Tried {
    let split = build.split()?;
    let share = step(split, Cause::PageFaults)
        .ok_or("it takes a step that removes page faults, such as a kept heap")?;
    let finding = share::judge(&share.per_seed, &split.gap_per_seed());
    let trial = Trial::new(finding, statement(split, share), None)
        .showing(GAP_SHARE, split.percent_of_gap(share), "%")
        .showing("page-fault step", share.ns_per_cell, " ns");
    let with_part = |trial: Trial, part: &Share| trial.showing(&part.name, part.ns_per_cell, " ns");
    Ok(share.parts.iter().fold(trial, with_part))
}
