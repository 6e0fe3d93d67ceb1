//! H4, the paper's own explanation, in plain words.

use itertools::Itertools;
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{bytes, list, number};
use maxsq_analysis::{Outcome, grouped};

use crate::Verdict;
use crate::explain::{self, ADDED_TO_SPEEDUP, CacheShares, GAP_SHARE};
use crate::stated::{STATED, StatedPoint};
use crate::verdict::Finding;

/// The other rule calls a step small if it adds under this share of the paper's lead.
const SMALL: f64 = 0.1;
/// The size of an entry in the paper's table.
const ENTRY_BYTES: u64 = 4;

/// The verdicts of `builds`, and any density at which cache misses do matter.
pub(super) fn in_short(builds: &[&Verdict], splits: &[&Split]) -> String {
    let tested = builds.iter().filter(|each| each.is_tested());
    let mut clauses = Vec::new();
    for (outcome, verdicts) in grouped(tested.map(|each| (each.verdict, each))) {
        let shares = verdicts.into_iter().map(|each| share_with_build(each));
        clauses.push(format!("{} ({})", in_words(outcome), list(shares)));
    }
    if clauses.is_empty() {
        return "This run does not test cache misses, which the paper credits.".into();
    }
    let mut text = format!(
        "Cache misses, which the paper credits, {}.",
        clauses.join(", and ")
    );
    for split in splits.iter().filter(|split| explain::is_papers_pair(split)) {
        if let Some(meaningful) = CacheShares::of(split).where_meaningful() {
            let build = split.build_name();
            text += &format!(" They do matter with {build}: their share is {meaningful}.");
            if let Some(caveat) = explain::caveat_of_cache_step(split) {
                text += &format!(" {caveat}");
            }
        }
    }
    text
}

fn share_with_build(verdict: &Verdict) -> String {
    let build = verdict.build_name();
    match verdict.figure(GAP_SHARE) {
        Some(share) => format!("{} of the gap with {build}", share.estimate.show("%")),
        None => format!("with {build}"),
    }
}

fn in_words(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Supported => "are the main cause",
        Outcome::Refuted => "are not the cause",
        Outcome::Mixed => "are a part of the cause",
        _ => "can be neither confirmed nor ruled out",
    }
}

/// What a bound on the speed-up, in place of one on the share, makes of the same steps.
pub(super) fn by_other_rule(builds: &[&Verdict]) -> Option<String> {
    let bound = SMALL * (STATED.full.mean - 1.0);
    let mut findings = Vec::new();
    for verdict in builds {
        if let Some(added) = verdict.figure(ADDED_TO_SPEEDUP) {
            let finding = Finding::above(added.estimate, bound);
            findings.push((finding, verdict.build_name()));
        }
    }
    if findings.is_empty() {
        return None;
    }
    let mut clauses = grouped(findings).into_iter().map(|(finding, builds)| {
        let reading = match finding {
            Finding::Fails => "refuted",
            Finding::Open => "inconclusive",
            Finding::Partly | Finding::Holds => "not refuted",
        };
        format!("{reading} with {}", list(builds))
    });
    Some(format!(
        "Another rule refutes H4 where the cache step adds under {bound:.2} to the speed-up. By \
         that bound alone, H4 is {}.",
        clauses.join("; ")
    ))
}

/// The paper's own speed-ups at one density, with its smallest table and its largest.
pub(super) fn by_the_papers_figures() -> Option<String> {
    let points = &STATED.full.points;
    let large = points.iter().max_by_key(|point| point.side)?;
    let alike = points.iter().filter(|point| point.density == large.density);
    let small = alike.min_by_key(|point| point.side)?;
    let table_size = |point: &StatedPoint| bytes(point.side.pow(2) * ENTRY_BYTES);
    let percent = 100.0 * (large.speedup - small.speedup) / (large.speedup - 1.0);
    Some(format!(
        "The paper's own figures speak against the cache. At density {} it reports {}× with a \
         table of {}, which fits a second-level cache, and {}× with one of {}, which fits \
         none. So on its machine the table's size accounts for {}% of the lead.",
        large.density,
        number(small.speedup),
        table_size(small),
        number(large.speedup),
        table_size(large),
        percent.round()
    ))
}
