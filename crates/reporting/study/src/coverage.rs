//! Whether verdicts come out the same the next time.

use std::collections::BTreeMap;

use itertools::Itertools;
use maxsq_analysis::contrast::splits;
use maxsq_analysis::{Dataset, Outcome, grouped};

/// How runs of one experiment judged one claim in one build.
#[derive(Debug)]
pub struct Tally {
    /// Such as `H4, Rust`.
    pub claim: String,
    /// The number of runs that gave each verdict.
    pub outcomes: BTreeMap<Outcome, usize>,
}

/// A tally for each claim and build that any of `runs` tested.
pub fn tallies(runs: &[Dataset]) -> Vec<Tally> {
    let mut found = Vec::new();
    for run in runs {
        for whole in crate::verdicts(run, &splits(run)) {
            for each in whole.of_each_build().iter().filter(|each| each.is_tested()) {
                found.push((format!("{}, {}", each.id, each.build_name()), each.verdict));
            }
        }
    }
    grouped(found)
        .into_iter()
        .map(|(claim, outcomes)| Tally {
            claim,
            outcomes: outcomes.into_iter().counts().into_iter().collect(),
        })
        .collect()
}
