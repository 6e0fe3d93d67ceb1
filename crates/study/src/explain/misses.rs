//! H1–H3: what misses the cache, from counts.

use std::iter::zip;

use itertools::Itertools;
use maxsq_record::metric::{L1D_MISSES, L1D_READ_MISSES, by_operand};
use maxsq_record::{Factor, Layout, RUST_BUILD, Solver, Source};

use super::control::doubt;
use super::{Build, Claim, richest};
use crate::paper::STATED;
use crate::verdict::{Trial, Tried, settled};
use maxsq_analysis::counts::LEVELS;
use maxsq_analysis::text::{count, number};
use maxsq_analysis::{Case, Evidence, Group, PerSeed};
use maxsq_analysis::{Finding, percentage};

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
            let group = richest(build.data, solvers, source, metric)?;
            let doubt = doubt(build.controls, Evidence::of(L1D_MISSES, source));
            Some(Self {
                group,
                source,
                doubt,
            })
        };
        let counted = Source::ALL.into_iter().filter_map(counted);
        counted.min_by_key(|counted| counted.doubt.is_some())
    }

    fn trial(&self, finding: Finding, statement: String) -> Trial {
        Trial::new(finding, statement, self.doubt.clone())
            .resting_on([Evidence::of(L1D_MISSES, self.source)])
    }
}

fn line_bytes(build: &Build) -> f64 {
    let first_level = build.data.run().counters.geometry.first();
    first_level.map_or(64.0, |cache| cache.line_bytes.into())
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
    let width = |case: &Case, source: Source| {
        let count =
            |solver: &Solver, metric: &str| data.per_cell(case, &solver.name, source, metric);
        let operand = |name| count(build.full, &by_operand(L1D_MISSES, name));
        let reads = match source {
            Source::Model => &operand("top") + &operand("diagonal"),
            _ => count(ring?, L1D_READ_MISSES).map(|all| (all - 1.0 / line_bytes(build)).max(0.0)),
        };
        (!reads.is_empty()).then(|| (case.size.cols, [reads, count(build.full, L1D_MISSES)]))
    };
    [Source::Model, Source::Valgrind]
        .into_iter()
        .find_map(|source| {
            let widths = Group::random(data).filter_map(|group| {
                let mut cases = group.having(&[build.full], source, L1D_MISSES)?.cases;
                cases.sort_by_key(|case| (case.size.cols, case.off_half()));
                cases.dedup_by_key(|case| case.size.cols);
                let widths = Vec::from_iter(cases.iter().filter_map(|case| width(case, source)));
                Some((widths.last()?.0, widths))
            });
            Some((source, widths.max_by_key(|&(widest, _)| widest)?.1))
        })
}

pub(super) fn claims() -> [Claim; 3] {
    let widest = STATED.protocol.sides[1];
    [
        Claim::new(
            "H1",
            "Row-major DP's top and diagonal reads miss the cache",
            format!(
                "The share of full DP's L1 misses that those reads cause, pooled over the widths \
                 up to the paper's {widest}. It fails under {READS_MATTER}%, holds from \
                 {READS_LEAD}%, and else holds in part."
            ),
            h1,
        ),
        Claim::new(
            "H2",
            "DP is cache-hostile in both layouts",
            format!(
                "It holds if full DP, walking with the storage order, has over {HOSTILE}% more \
                 L1 misses than the compulsory ones in both layouts. The compulsory ones \
                 bring each line of the input and the table in once."
            ),
            h2,
        ),
        Claim::new(
            "H3",
            "Frequency has fewer cache misses than full DP",
            format!(
                "It holds if frequency has under {FEWER} times as many misses, at every level \
                 where full DP has {NEGLIGIBLE} per cell or more."
            ),
            h3,
        ),
    ]
}

fn h1(build: &Build) -> Tried {
    let (source, widths) = table_reads(build).ok_or(
        "it takes full DP under the cache model, or under Valgrind beside a ring of two rows \
         that is not cleared by copying",
    )?;
    let share = |widths: &[Width]| {
        let pooled = |at: usize| PerSeed::average(widths.iter().map(|(_, each)| each[at].clone()));
        percentage(&pooled(0), &pooled(1))
    };
    let pooled = match widths.partition_point(|&(cols, _)| cols <= STATED.protocol.sides[1]) {
        0 => share(&widths),
        in_range => share(&widths[..in_range]),
    };
    let pooled = pooled.ok_or("full DP has no L1 misses")?;
    let finding = match pooled.value {
        ..READS_MATTER => Finding::Fails,
        READS_MATTER..READS_LEAD => Finding::Partly,
        _ => Finding::Holds,
    };
    let mut each = widths
        .chunks(1)
        .filter_map(|one| Some((count(one[0].0), share(one)?.value)));
    let onset = match each.find(|&(_, share)| share >= READS_MATTER) {
        Some((cols, share)) => {
            format!("The narrowest matrix where they matter has {cols} columns, with {share:.0}%.")
        }
        None => "They matter at no width that was counted.".into(),
    };
    let (share, evidence) = (pooled.value, Evidence::of(L1D_MISSES, source));
    let statement = format!("These reads cause {share:.0}% of full DP's L1 misses. {onset}");
    let trial = Trial::new(finding, statement, doubt(build.controls, evidence));
    Ok(trial
        .showing("share of L1 misses", pooled, "%")
        .resting_on([evidence]))
}

fn h2(build: &Build) -> Tried {
    let mut layouts = build.data.variants(build.full, &[Factor::Layout]);
    let columns = layouts.find(|solver| solver.layout == Layout::ColMajor);
    let columns = columns.ok_or("this build has no column-major form")?;
    let counted = Counted::find(build, &[build.full, columns], L1D_MISSES)
        .ok_or("it takes miss counts for both layouts in one part")?;
    let (group, source) = (&counted.group, counted.source);
    let compulsory = f64::from(1 + build.full.cell_bits.unwrap_or(32) / 8) / line_bytes(build);
    let beyond = |solver: &Solver| {
        let misses = group.count(
            solver,
            source,
            &build.data.without_kernel(L1D_MISSES, source),
        );
        let excess = misses.map(|misses| 100.0 * (misses / compulsory - 1.0));
        excess.mean().ok_or("the layouts share no seed")
    };
    let excess = [beyond(build.full)?, beyond(columns)?];
    let findings = excess.map(|excess| Finding::above(settled(excess, source), HOSTILE));
    let [by_rows, by_columns] = excess.map(|excess| excess.value.max(0.0));
    let (compulsory, scope) = (number(compulsory), group.scope());
    let statement = format!(
        "Beyond the compulsory {compulsory} L1 misses a cell, full DP has {by_rows:.0}% more by \
         rows and {by_columns:.0}% more by columns ({scope})."
    );
    let name = |layout| format!("L1 misses beyond the compulsory, {layout}");
    Ok(counted
        .trial(findings[0].min(findings[1]), statement)
        .showing(&name("row-major"), excess[0], "%")
        .showing(&name("column-major"), excess[1], "%"))
}

fn h3(build: &Build) -> Tried {
    let pair = [build.full, build.frequency];
    let counted = Counted::find(build, &pair, L1D_MISSES)
        .ok_or("it takes miss counts for full DP and frequency in one part")?;
    let (group, source) = (&counted.group, counted.source);
    let levels = LEVELS.map(|(metric, _)| pair.map(|solver| group.count(solver, source, metric)));
    let findings = levels.iter().filter_map(|[full, frequency]| {
        let margin = full.map(|misses| FEWER * misses).difference(frequency)?;
        (full.mean()?.value >= NEGLIGIBLE).then(|| Finding::above(settled(margin, source), 0.0))
    });
    let finding = match findings.minmax().into_option() {
        Some((Finding::Fails, Finding::Holds)) => Finding::Partly,
        ends => ends.map_or(Finding::Open, |(weakest, _)| weakest),
    };
    let [full, frequency] = levels[0].each_ref().map(|misses| {
        misses
            .level()
            .map_or("–".into(), |misses| number(misses.value))
    });
    let is_cold = group.part().lines && source == Source::Valgrind;
    let start = if is_cold { ", from empty caches" } else { "" };
    let (source, scope) = (build.data.source_label(L1D_MISSES, source), group.scope());
    let statement = format!(
        "L1 misses per cell are {full} for full DP and {frequency} for frequency, by {source} \
         ({scope}{start})."
    );
    let (trial, ratio) = (
        counted.trial(finding, statement),
        levels[0][1].ratio(&levels[0][0]),
    );
    let mut trial = trial.showing("frequency's L1 misses over full DP's", ratio, "×");
    for ((_, level), misses) in zip(LEVELS, levels) {
        for (solver, misses) in zip(pair, misses) {
            let name = format!("{level} misses per cell, {}", solver.base);
            trial = trial.showing(&name, misses.level(), "");
        }
    }
    Ok(trial)
}
