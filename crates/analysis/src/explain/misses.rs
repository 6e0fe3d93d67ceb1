//! H1–H3: what misses the cache, from counts.

use maxsq_record::metric::{L1D_MISSES, L1D_READ_MISSES, by_operand};
use maxsq_record::{Factor, Layout, RUST_BUILD, Solver, Source};

use super::control::doubt;
use super::{Build, Claim};
use crate::counts::LEVELS;
use crate::paper::STATED;
use crate::text::{count, number};
use crate::verdict::{Finding, Trial, percentage, settled};
use crate::{Evidence, Group, PerSeed};

/// The percentages of its L1 misses from which the table reads matter to full DP, and from which
/// they weigh as much as the input or the stores.
const READS_MATTER: f64 = 10.0;
const READS_LEAD: f64 = 33.0;
/// A walk is hostile to the cache from this percentage of misses beyond the compulsory ones.
const HOSTILE: f64 = 25.0;
/// The share of full DP's misses below which frequency has fewer.
const FEWER: f64 = 0.8;
/// Misses per cell that are too few to compare.
const NEGLIGIBLE: f64 = 0.001;

/// The columns, with the misses of the table reads and all of full DP's.
type Width = (u64, [PerSeed; 2]);

/// Cases that one instrument counted, and why it may not be trusted.
struct Counted<'a> {
    group: Group<'a>,
    source: Source,
    doubt: Option<String>,
}

impl<'a> Counted<'a> {
    /// From the most direct source that saw the positive control, or else from one that did not.
    fn find(build: &Build<'a>, solvers: &[&Solver], metric: &str) -> Option<Self> {
        let counted = |source: Source| {
            let group = Group::richest(build.data, solvers, source, metric)?;
            Some(Self {
                group,
                source,
                doubt: doubt(build.controls, Evidence::of(L1D_MISSES, source)),
            })
        };
        Source::ALL
            .into_iter()
            .filter_map(counted)
            .min_by_key(|counted| counted.doubt.is_some())
    }

    fn trial(&self, finding: Finding, statement: String) -> Trial {
        Trial::new(finding, statement, self.doubt.clone())
            .resting_on([Evidence::of(L1D_MISSES, self.source)])
    }
}

fn line_bytes(build: &Build) -> f64 {
    build
        .data
        .run()
        .counters
        .geometry
        .first()
        .map_or(64.0, |cache| cache.line_bytes.into())
}

/// One case for each width at which the table reads were counted, with their misses and all of
/// full DP's. The model tells them by operand. Callgrind shows them as the loads that a ring of two
/// rows misses beyond its input, since a ring reads each row as soon as the whole table does.
fn table_reads<'a>(build: &Build<'a>) -> Option<(Source, Vec<Width>)> {
    let data = build.data;
    let ring = data
        .variants(build.full, &[Factor::Table, Factor::Ring])
        .find(|solver| solver.ring == Some(2))
        // Plain C++ clears each row of its ring by copying zeros, and those loads miss too.
        .filter(|ring| ring.build == RUST_BUILD || ring.style.is_some());
    let reads = |one: &Group, source: Source| match source {
        Source::Model => {
            let [top, diagonal] = ["top", "diagonal"]
                .map(|operand| one.count(build.full, source, &by_operand(L1D_MISSES, operand)));
            Some(&top + &diagonal)
        }
        _ => Some(
            one.count(ring?, source, L1D_READ_MISSES)
                .map(|misses| (misses - 1.0 / line_bytes(build)).max(0.0)),
        ),
    };
    [Source::Model, Source::Valgrind]
        .into_iter()
        .find_map(|source| {
            let widths = Group::random(data).filter_map(|group| {
                let mut cases = group.having(&[build.full], source, L1D_MISSES)?.cases;
                cases.sort_by_key(|case| {
                    (case.size.cols, ((case.density - 0.5).abs() * 100.0) as u32)
                });
                cases.dedup_by_key(|case| case.size.cols);
                let misses = cases.into_iter().filter_map(|case| {
                    let one = Group {
                        data,
                        cases: vec![case],
                    };
                    let reads = reads(&one, source).filter(|reads| !reads.is_empty())?;
                    Some((
                        case.size.cols,
                        [reads, one.count(build.full, source, L1D_MISSES)],
                    ))
                });
                Some(misses.collect::<Vec<_>>()).filter(|widths| !widths.is_empty())
            });
            Some((
                source,
                widths.max_by_key(|widths| widths.last().map(|&(cols, _)| cols))?,
            ))
        })
}

pub(super) fn h1() -> Claim {
    Claim {
        id: "H1",
        summary: "Row-major DP's top and diagonal reads miss the cache",
        stated: String::new(),
        rule: format!(
            "The share of full DP's L1 misses that those reads cause, pooled over the widths up to the paper's {}. It fails under {READS_MATTER}%, holds from {READS_LEAD}%, and else holds in part.",
            STATED.protocol.sides[1]
        ),
        judge: |build| {
            let (source, widths) = table_reads(build).ok_or("it takes full DP under the cache model, or under Valgrind beside a ring of two rows that is not cleared by copying")?;
            let share = |widths: &[Width]| {
                let [reads, all] = [0, 1].map(|index| {
                    PerSeed::average(
                        &widths
                            .iter()
                            .map(|(_, misses)| misses[index].clone())
                            .collect::<Vec<_>>(),
                    )
                });
                percentage(&reads, &all)
            };
            let in_range = widths.partition_point(|&(cols, _)| cols <= STATED.protocol.sides[1]);
            let pooled = share(if in_range == 0 {
                &widths
            } else {
                &widths[..in_range]
            })
            .ok_or("full DP has no L1 misses")?;
            let finding = match pooled.value {
                ..READS_MATTER => Finding::Fails,
                READS_MATTER..READS_LEAD => Finding::Partly,
                _ => Finding::Holds,
            };
            let matter = widths.chunks(1).find_map(|width| {
                Some((
                    width[0].0,
                    share(width).filter(|share| share.value >= READS_MATTER)?,
                ))
            });
            let onset = matter.map_or(
                "They matter at no width that was counted.".into(),
                |(cols, share)| {
                    format!(
                        "The narrowest matrix where they matter has {} columns, with {:.0}%.",
                        count(cols),
                        share.value
                    )
                },
            );
            let statement = format!(
                "These reads cause {:.0}% of full DP's L1 misses. {onset}",
                pooled.value
            );
            let evidence = Evidence::of(L1D_MISSES, source);
            Ok(
                Trial::new(finding, statement, doubt(build.controls, evidence))
                    .showing("share of L1 misses", pooled, "%")
                    .resting_on([evidence]),
            )
        },
    }
}

pub(super) fn h2() -> Claim {
    Claim {
        id: "H2",
        summary: "DP is cache-hostile in both layouts",
        stated: String::new(),
        rule: format!(
            "It holds if full DP, walking with the storage order, has over {HOSTILE}% more L1 misses than the compulsory ones in both layouts. The compulsory ones bring each line of the input and the table in once."
        ),
        judge: |build| {
            let mut layouts = build.data.variants(build.full, &[Factor::Layout]);
            let columns = layouts
                .find(|solver| solver.layout == Layout::ColMajor)
                .ok_or("this build has no column-major form")?;
            let counted = Counted::find(build, &[build.full, columns], L1D_MISSES)
                .ok_or("it takes miss counts for both layouts in one part")?;
            let compulsory =
                f64::from(1 + build.full.cell_bits.unwrap_or(32) / 8) / line_bytes(build);
            let beyond = |solver: &Solver| {
                let misses = counted.group.count(
                    solver,
                    counted.source,
                    &build.data.without_kernel(L1D_MISSES, counted.source),
                );
                misses
                    .map(|misses| 100.0 * (misses / compulsory - 1.0))
                    .mean()
                    .ok_or("the layouts share no seed")
            };
            let [by_rows, by_columns] = [beyond(build.full)?, beyond(columns)?];
            let [rows_finding, columns_finding] = [by_rows, by_columns]
                .map(|excess| Finding::above(settled(excess, counted.source), HOSTILE));
            let statement = format!(
                "Beyond the compulsory {} L1 misses a cell, full DP has {:.0}% more by rows and {:.0}% more by columns ({}).",
                number(compulsory),
                by_rows.value.max(0.0),
                by_columns.value.max(0.0),
                counted.group.scope()
            );
            Ok(counted
                .trial(rows_finding.min(columns_finding), statement)
                .showing("L1 misses beyond the compulsory, row-major", by_rows, "%")
                .showing(
                    "L1 misses beyond the compulsory, column-major",
                    by_columns,
                    "%",
                ))
        },
    }
}

pub(super) fn h3() -> Claim {
    Claim {
        id: "H3",
        summary: "Frequency has fewer cache misses than full DP",
        stated: String::new(),
        rule: format!(
            "It holds if frequency has under {FEWER} times as many misses, at every level where full DP has {NEGLIGIBLE} per cell or more."
        ),
        judge: |build| {
            let pair = [build.full, build.frequency];
            let counted = Counted::find(build, &pair, L1D_MISSES)
                .ok_or("it takes miss counts for full DP and frequency in one part")?;
            let (mut findings, mut figures) = (Vec::new(), Vec::new());
            for (metric, level) in LEVELS {
                let [full, frequency] =
                    pair.map(|solver| counted.group.count(solver, counted.source, metric));
                let margin = full.map(|misses| FEWER * misses).difference(&frequency);
                let margin =
                    margin.filter(|_| full.mean().is_some_and(|misses| misses.value >= NEGLIGIBLE));
                findings.extend(
                    margin.map(|margin| Finding::above(settled(margin, counted.source), 0.0)),
                );
                let named = pair.into_iter().zip([full, frequency]);
                figures.extend(named.map(|(solver, misses)| {
                    (
                        format!("{level} misses per cell, {}", solver.base),
                        misses.level(),
                    )
                }));
            }
            let finding = match (findings.iter().min(), findings.contains(&Finding::Holds)) {
                (Some(Finding::Fails), true) => Finding::Partly,
                (weakest, _) => weakest.copied().unwrap_or(Finding::Open),
            };
            let [full, frequency] = [0, 1].map(|index| {
                figures[index]
                    .1
                    .map_or("–".into(), |misses| number(misses.value))
            });
            let source = build.data.source_label(L1D_MISSES, counted.source);
            let l1 = pair.map(|solver| counted.group.count(solver, counted.source, L1D_MISSES));
            let is_cold = counted.group.part().lines && counted.source == Source::Valgrind;
            let start = if is_cold { ", from empty caches" } else { "" };
            let trial = counted.trial(finding, format!("L1 misses per cell are {full} for full DP and {frequency} for frequency, by {source} ({}{start}).", counted.group.scope()))
                .showing("frequency's L1 misses over full DP's", l1[1].ratio(&l1[0]), "×");
            Ok(figures.into_iter().fold(trial, |trial, (name, misses)| {
                trial.showing(&name, misses, "")
            }))
        },
    }
}
