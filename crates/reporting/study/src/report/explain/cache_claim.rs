//! H4, the paper's own explanation, by other evidence than its rule.

use itertools::Itertools;
use maxsq_analysis::grouped;
use maxsq_analysis::text::{bytes, list, number};

use crate::Verdict;
use crate::explain::ADDED_TO_SPEEDUP;
use crate::stated::{STATED, StatedPoint};
use crate::verdict::Finding;

/// The other rule calls a step small if it adds under this share of the paper's lead.
const SMALL: f64 = 0.1;
/// The size of an entry in the paper's table.
const ENTRY_BYTES: u64 = 4;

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
