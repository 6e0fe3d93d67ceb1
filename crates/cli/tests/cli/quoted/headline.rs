//! Each sentence of the headlines of the findings and the README holds in every committed run.
//!
//! A headline is the first text in bold on its page. A sentence cannot join one without a
//! [`Statement`] here, and a new run in reports/ is held against them all.

use std::fs;

use maxsq_analysis::contrast::{Split, splits};
use maxsq_analysis::{Dataset, Estimate, Group};
use maxsq_record::{Cause, Claims, Side, Source, metric};
use maxsq_study::Verdict;
use maxsq_study::stated::TOLERANCE;

use crate::fixtures::committed::runs;
use crate::support::*;

struct Statement {
    words: &'static str,
    /// The same, if the README's headline says it too.
    in_readme: Option<&'static str>,
    /// One for each place in a run that the words speak of.
    instances: fn(&Analysed) -> Vec<Instance>,
    /// Shows that the check can fail.
    upset_by: Change,
}

/// What the statements need of one run.
struct Analysed<'a> {
    data: &'a Dataset,
    /// The splits of frequency and full DP.
    pairs: Vec<Split<'a>>,
    /// The verdicts on P1–P9, if it followed the paper's protocol.
    on_results: Vec<Verdict>,
}

impl<'a> Analysed<'a> {
    fn of(data: &'a Dataset) -> Self {
        let mut pairs = splits(data);
        pairs.retain(|split| {
            split.solvers.baseline.base == "frequency" && split.solvers.candidate.base == "dp-full"
        });
        let mut on_results = Vec::new();
        if data.run().experiment.claims.contains(&Claims::Paper) {
            on_results = maxsq_study::verdicts(data, &pairs);
        }
        Self {
            data,
            pairs,
            on_results,
        }
    }
}

struct Instance {
    place: String,
    holds: bool,
}

/// A committed run as it would be if some solvers' times were `factor` times as long.
struct Change {
    run: &'static str,
    /// A part of their names.
    solvers: &'static str,
    factor: f64,
}

const DEFAULT: &str = "default-xeon-skylake";
const PAPER: &str = "paper-epyc-zen5";

const HEADLINE: [Statement; 7] = [
    Statement {
        words: "In unoptimised C++, frequency is faster than full DP.",
        in_readme: Some("Frequency is faster than the paper's DP in unoptimised C++,"),
        instances: wins_unoptimised,
        upset_by: Change {
            run: DEFAULT,
            solvers: "frequency",
            factor: 4.0,
        },
    },
    Statement {
        words: "There we reproduce the paper's mean speed-up over rolling DP, to within 15%.",
        in_readme: None,
        instances: |run| {
            let is_near =
                |mean: Estimate| mean.above(1.0 - TOLERANCE) && mean.below(1.0 + TOLERANCE);
            means(run, "P6", false, is_near)
        },
        upset_by: Change {
            run: PAPER,
            solvers: "frequency",
            factor: 1.2,
        },
    },
    Statement {
        words: "Our mean over full DP is lower than the paper's, by less than a fifth.",
        in_readme: None,
        instances: |run| means(run, "P2", false, |mean| mean.above(0.8) && mean.below(1.0)),
        upset_by: Change {
            run: PAPER,
            solvers: "frequency",
            factor: 1.2,
        },
    },
    Statement {
        words: "In optimised C++ and in Rust, we reproduce neither mean.",
        in_readme: Some(
            "but with compiler optimisation its mean lead is well short of the paper's.",
        ),
        instances: |run| {
            let falls_short = |claim| means(run, claim, true, |mean| mean.below(1.0 - TOLERANCE));
            ["P2", "P6"].into_iter().flat_map(falls_short).collect()
        },
        upset_by: Change {
            run: PAPER,
            solvers: "frequency",
            factor: 0.5,
        },
    },
    Statement {
        words: "Cache misses are never the largest cause of frequency's lead.",
        in_readme: Some("In all our runs, cache misses are never the largest cause of that lead."),
        instances: cache_is_not_the_largest_cause,
        upset_by: Change {
            run: DEFAULT,
            solvers: "ring=2",
            factor: 0.1,
        },
    },
    Statement {
        words: "The largest is full DP's extra instructions without optimisation, and the page \
                faults on its new table with it.",
        in_readme: Some(
            "The largest is DP's extra instructions without optimisation, and with it page faults: \
             the operating system's work to supply new memory for DP's table.",
        ),
        instances: largest_cause_goes_by_optimisation,
        upset_by: Change {
            run: DEFAULT,
            solvers: "ring=2",
            factor: 0.1,
        },
    },
    Statement {
        words: "If its memory is kept between calls, optimised full DP is faster than frequency on \
                average.",
        in_readme: None,
        instances: loses_to_a_kept_heap,
        upset_by: Change {
            run: DEFAULT,
            solvers: "heap=kept",
            factor: 1.5,
        },
    },
];

/// In each part of a run, with or without a contrast.
fn wins_unoptimised(run: &Analysed) -> Vec<Instance> {
    let mut instances = Vec::new();
    for group in Group::random(run.data) {
        for full in group.solvers() {
            if full.base == "dp-full"
                && !full.is_optimised()
                && let Ok(frequency) = run.data.plain("frequency", &full.build)
                && let Some(ratio) = group.time(full).ratio(&group.time(frequency))
            {
                instances.push(Instance {
                    place: format!("{}, {}: {}", group.scope(), full.name, ratio.show("×")),
                    holds: ratio.value > 1.0,
                });
            }
        }
    }
    instances
}

/// `holds` is given the mean speed-up of `claim` as a fraction of the paper's.
fn means(
    run: &Analysed,
    claim: &str,
    is_optimised: bool,
    holds: fn(Estimate) -> bool,
) -> Vec<Instance> {
    let mut instances = Vec::new();
    for verdict in &run.on_results {
        if verdict.id == claim
            && let Some(build) = &verdict.build
            && let Some(mean) = verdict.figure("mean")
            && run.data.plain("frequency", build).unwrap().is_optimised() == is_optimised
        {
            let stated = mean.paper.unwrap();
            instances.push(Instance {
                place: format!("{claim}, {build}: {}", mean.estimate.show("×")),
                holds: holds(mean.estimate.map(|ours| ours / stated)),
            });
        }
    }
    instances
}

/// Overall, and for each size and density on its own.
fn cache_is_not_the_largest_cause(run: &Analysed) -> Vec<Instance> {
    let mut all = Vec::new();
    for split in &run.pairs {
        for &case in &split.group.cases {
            all.extend(split.over(|other| other == case));
        }
        all.push(split.clone());
    }
    largest_causes(&all, |_, cause| cause != Cause::CacheMisses)
}

fn largest_cause_goes_by_optimisation(run: &Analysed) -> Vec<Instance> {
    largest_causes(&run.pairs, |split, cause| {
        if split.solvers.candidate.is_optimised() {
            cause == Cause::PageFaults
        } else {
            cause == Cause::Instructions
        }
    })
}

/// Of those `splits` in which frequency has a lead.
fn largest_causes(splits: &[Split], holds: fn(&Split, Cause) -> bool) -> Vec<Instance> {
    let mut instances = Vec::new();
    for split in splits {
        if split.slower() == Some(Side::Candidate) {
            let cause = split.largest().unwrap().cause;
            instances.push(Instance {
                place: format!("{}: {}", place(split), cause.name()),
                holds: holds(split, cause),
            });
        }
    }
    instances
}

fn loses_to_a_kept_heap(run: &Analysed) -> Vec<Instance> {
    let mut instances = Vec::new();
    for split in &run.pairs {
        if split.solvers.candidate.is_optimised()
            && let Some(ratio) = split.ratio_kept()
        {
            instances.push(Instance {
                place: format!("{}: {}", place(split), ratio.show("×")),
                holds: ratio.below(1.0),
            });
        }
    }
    instances
}

fn place(split: &Split) -> String {
    format!("{}, {}", split.group.scope(), split.build())
}

impl Change {
    fn applied(&self) -> Dataset {
        let (run, mut samples) = record(&workspace().join("reports").join(self.run));
        for sample in &mut samples {
            if sample.source == Source::Native && sample.solver.contains(self.solvers) {
                let mut metrics = sample.metrics.iter_mut();
                let (_, time) = metrics
                    .find(|(name, _)| **name == *metric::WALL_NS)
                    .unwrap();
                *time *= self.factor;
            }
        }
        Dataset::fold(run, &mut samples.into_iter().map(Ok)).unwrap()
    }
}

fn headline_of(page: &str) -> String {
    let text = fs::read_to_string(workspace().join(page)).unwrap();
    text.split("**").nth(1).unwrap().replace('\n', " ")
}

#[test]
fn the_headlines_have_these_statements_and_no_other() {
    let in_findings = HEADLINE.map(|statement| statement.words);
    assert_eq!(headline_of("reports/findings.md"), in_findings.join(" "));
    let in_readme: Vec<&str> = HEADLINE.iter().filter_map(|each| each.in_readme).collect();
    assert_eq!(headline_of("README.md"), in_readme.join(" "));
}

#[test]
fn no_run_contradicts_the_headline() {
    let mut contradictions = Vec::new();
    for run in runs() {
        let data = Dataset::read(&workspace().join("reports").join(&run)).unwrap();
        let analysed = Analysed::of(&data);
        for statement in &HEADLINE {
            for Instance { place, holds } in (statement.instances)(&analysed) {
                if !holds {
                    contradictions.push(format!("“{}” fails in {run}, {place}", statement.words));
                }
            }
        }
    }
    assert!(contradictions.is_empty(), "{}", contradictions.join("\n"));
}

#[test]
fn a_run_with_other_times_would_contradict_each_statement() {
    for statement in &HEADLINE {
        let data = statement.upset_by.applied();
        let instances = (statement.instances)(&Analysed::of(&data));
        let is_contradicted = instances.iter().any(|instance| !instance.holds);
        assert!(is_contradicted, "{}", statement.words);
    }
}
