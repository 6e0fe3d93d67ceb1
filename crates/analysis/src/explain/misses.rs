//! H1–H3: what misses the cache, from counts.

use maxsq_record::metric::{L1D_MISSES, by_operand};
use maxsq_record::{Layout, RUST_BUILD, Source};

use super::control::{Control, gated};
use super::lineup::{Form, Group, LEVELS};
use super::rule::{Finding, Hypothesis, Trial, percentage, settled};
use crate::text::{count, number};
use crate::{Dataset, Evidence, Verdict};

/// The percentage of its L1 misses from which the table reads matter to full DP.
const READS_MATTER: f64 = 10.0;
/// The L1 misses per cell from which a walk is hostile to the cache.
const HOSTILE: f64 = 0.25;
/// The share of full DP's misses below which frequency has fewer.
const FEWER: f64 = 0.8;
/// Misses per cell that are too few to compare.
const NEGLIGIBLE: f64 = 0.001;

/// Each build and size at which all of `forms` have `metric`, from the first source that has it.
fn counted<'a>(
    data: &'a Dataset,
    forms: &[Form],
    sources: &[Source],
    metric: &str,
) -> Vec<(Group<'a>, Source)> {
    let mut seen = std::collections::BTreeSet::new();
    let mut found = Vec::new();
    for &source in sources {
        let groups = Group::all(data, |lineup, case| {
            forms
                .iter()
                .all(|&form| !lineup.count(case, form, source, metric).is_empty())
        });
        let unseen = Group::by_size(&groups)
            .into_iter()
            .filter(|own| seen.insert((own.lineup.build, own.size())));
        found.extend(unseen.map(|group| (group, source)));
    }
    found.sort_by_key(|(own, _)| (own.size().cols, own.size().rows));
    found
}

/// Where the report takes its figures from: the most cells, in Rust if it can.
fn largest<'g, 'a>(groups: &'g [(Group<'a>, Source)]) -> Option<&'g (Group<'a>, Source)> {
    groups.iter().max_by_key(|(own, _)| {
        (
            own.lineup.build == RUST_BUILD,
            own.size().rows.min(own.size().cols),
        )
    })
}

pub(super) fn table_reads(data: &Dataset, controls: &[Control]) -> Verdict {
    let operands = ["top", "diagonal"].map(|operand| by_operand(L1D_MISSES, operand));
    let trial = |sources: &[Source]| {
        let mut trial = Trial::default();
        trial.rests_on(Evidence::Model);
        // New and reused tables are the same to the model.
        let mut widths = Vec::new();
        for form in [Form::FULL, Form::REUSED] {
            for (group, source) in counted(data, &[form], sources, &operands[0]) {
                let [top, diagonal] = operands
                    .each_ref()
                    .map(|own| group.count(form, source, own));
                let share = percentage(
                    &top.zip(&diagonal, |a, b| a + b),
                    &group.count(form, source, L1D_MISSES),
                );
                widths.extend(share.map(|share| (group.size().cols, share)));
            }
        }
        widths.sort_by_key(|own| own.0);
        widths.dedup_by_key(|own| own.0);
        let matter = |own: &(u64, crate::Estimate)| own.1.value >= READS_MATTER;
        // Neighbouring widths that agree are one range.
        for range in widths.chunk_by(|a, b| matter(a) == matter(b)) {
            let (first, last) = (range[0], range[range.len() - 1]);
            let place = match range.len() {
                1 => format!("{} columns", count(first.0)),
                _ => format!("{} to {} columns", count(first.0), count(last.0)),
            };
            trial.test(
                "",
                place,
                if matter(&first) {
                    Finding::Holds
                } else {
                    Finding::Fails
                },
            );
            trial.figure(
                format!("share of L1 misses at {} columns", count(last.0)),
                Some(last.1),
                "%",
            );
        }
        if let (Some(first), Some(last)) = (widths.first(), widths.last()) {
            let at = |own: &(u64, crate::Estimate)| {
                format!("{}% at {} columns", number(own.1.value), count(own.0))
            };
            let ends = if first.0 == last.0 {
                at(first)
            } else {
                format!("{} and {}", at(first), at(last))
            };
            trial.say(format!(
                "Of full DP's L1 misses, the top and diagonal reads cause {ends}."
            ));
        }
        trial
    };
    gated(controls, &[Source::Model], trial).verdict(Hypothesis {
        id: "H1",
        claim: "Row-major DP's top and diagonal reads miss the cache",
        rule: format!("At each width, it holds if those reads cause {READS_MATTER}% or more of full DP's L1 misses."),
        needs: "dp-full in a part with model = true",
    })
}

pub(super) fn both_layouts(data: &Dataset, controls: &[Control]) -> Verdict {
    let walks = [
        (Layout::RowMajor, "row-major"),
        (Layout::ColMajor, "column-major"),
        (Layout::Strided, "strided"),
    ];
    let [rows, columns, strided] = walks.map(|(layout, _)| Form::FULL.in_layout(layout));
    let trial = |sources: &[Source]| {
        let mut trial = Trial::default();
        let groups = counted(data, &[rows, columns], sources, L1D_MISSES);
        for (group, source) in &groups {
            let hostile = |form| {
                let misses = group.count(form, *source, L1D_MISSES).level();
                misses.map_or(Finding::Open, |own| {
                    Finding::of_excess(settled(own, *source), HOSTILE)
                })
            };
            trial.test("", group.size(), hostile(rows).and(hostile(columns)));
            trial.rests_on(Evidence::of(L1D_MISSES, *source));
        }
        if let Some((group, source)) = largest(&groups) {
            let mut shown = Vec::new();
            for (layout, name) in walks {
                let misses = group
                    .count(Form::FULL.in_layout(layout), *source, L1D_MISSES)
                    .level();
                trial.figure(format!("L1 misses per cell, {name}"), misses, "");
                shown.extend(misses.map(|misses| format!("{} {name}", number(misses.value))));
            }
            trial.say(format!(
                "At {}, full DP's L1 misses per cell are {}.",
                group.size(),
                crate::text::list(shown)
            ));
            for (form, name) in [(columns, "column-major"), (strided, "strided")] {
                let ratio = group.time(form).ratio(&group.time(rows));
                trial.figure(format!("time, {name} over row-major"), ratio, "×");
                ratio.inspect(|_| trial.rests_on(Evidence::Timing));
            }
        }
        trial
    };
    gated(controls, &Source::ALL, trial).verdict(Hypothesis {
        id: "H2",
        claim: "DP is cache-hostile in both layouts",
        rule: format!(
            "At each size, it holds if full DP, walking with the storage order, has over {HOSTILE} L1 misses per cell in both layouts."
        ),
        needs: "miss counts for dp-full and dp-full-colmajor in one part",
    })
}

pub(super) fn fewer_misses(data: &Dataset, controls: &[Control]) -> Verdict {
    let trial = |sources: &[Source]| {
        let mut trial = Trial::default();
        for (metric, level) in LEVELS {
            let groups = counted(data, &[Form::FULL, Form::FREQUENCY], sources, metric);
            for (group, source) in &groups {
                let [full, frequency] =
                    [Form::FULL, Form::FREQUENCY].map(|form| group.count(form, *source, metric));
                let margin = full
                    .zip(&frequency, |full, frequency| FEWER * full - frequency)
                    .mean();
                let finding = match (full.mean(), margin) {
                    (Some(full), _) if full.value < NEGLIGIBLE => Finding::Moot,
                    (_, Some(margin)) => Finding::of_excess(settled(margin, *source), 0.0),
                    _ => Finding::Open,
                };
                trial.test(
                    &format!("{level} misses in {}", group.lineup.name()),
                    group.size(),
                    finding,
                );
                trial.rests_on(Evidence::of(metric, *source));
            }
            let Some((group, source)) = largest(&groups) else {
                continue;
            };
            let mut shown = Vec::new();
            for form in [Form::FULL, Form::ROLLING, Form::FREQUENCY] {
                let misses = group.count(form, *source, metric).level();
                trial.figure(
                    format!("{level} misses per cell, {}, {}", form.family, group.size()),
                    misses,
                    "",
                );
                shown.extend(
                    misses.map(|misses| format!("{} for {}", number(misses.value), form.family)),
                );
            }
            if metric == L1D_MISSES {
                trial.say(format!(
                    "At {}, L1 misses per cell are {}.",
                    group.size(),
                    crate::text::list(shown)
                ));
            }
        }
        trial
    };
    gated(controls, &Source::ALL, trial).verdict(Hypothesis {
        id: "H3",
        claim: "Frequency has fewer cache misses than full DP",
        rule: format!(
            "At each size and level where full DP has {NEGLIGIBLE} misses per cell or more, it holds if frequency has under {FEWER} times as many."
        ),
        needs: "miss counts for dp-full and frequency in one part",
    })
}
