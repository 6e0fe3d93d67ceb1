//! H1: whether full DP's reads of the row above miss the cache.

use maxsq_analysis::misses::{Level, MissCount};
use maxsq_analysis::{Case, Estimate, Group, PerSeed, percentage, text};
use maxsq_record::metric::{L1D_MISSES, L1D_READ_MISSES, by_operand};
use maxsq_record::{Factor, RUST_BUILD, Solver, Source};

use super::control::doubt_of_count;
use super::gap::widest_ring_in_l1;
use super::{Claim, PairInBuild};
use crate::stated::STATED;
use crate::verdict::{Finding, Trial, Tried};

/// From this percentage of its L1 misses, the table reads matter to full DP.
const READS_MATTER: f64 = 10.0;
/// From this one, they weigh as much as the input or the stores.
const READS_LEAD: f64 = 33.0;

/// Full DP's L1 misses per cell at one width.
struct Width {
    columns: u64,
    of_table_reads: PerSeed,
    in_all: PerSeed,
}

pub(super) fn h1() -> Claim {
    let widest = STATED.protocol.sides.greatest;
    Claim {
        id: "H1",
        text: "Row-major DP's top and diagonal reads miss the cache".into(),
        rule: format!(
            "The share of full DP's L1 misses that those reads cause, pooled over the widths up \
             to the paper's {widest}. It fails under {READS_MATTER}%, holds from {READS_LEAD}%, \
             and else holds in part."
        ),
        judge: table_reads_miss,
    }
}

fn table_reads_miss(build: &PairInBuild) -> Tried {
    let (count, widths) = best_counted(build).ok_or(
        "it takes full DP under the cache model, or under Valgrind beside a ring of two rows that \
         is not cleared by copying",
    )?;
    let papers_widest = STATED.protocol.sides.greatest;
    let in_range = widths.partition_point(|width| width.columns <= papers_widest);
    let pooled = if in_range == 0 {
        &widths[..]
    } else {
        &widths[..in_range]
    };
    let share = share_of_misses(pooled).ok_or("full DP has no L1 misses")?;
    let finding = match share.value {
        ..READS_MATTER => Finding::Fails,
        READS_MATTER..READS_LEAD => Finding::Partly,
        _ => Finding::Holds,
    };
    // Those reads hit for as long as two rows fit L1, so narrow matrices cannot speak against it.
    let widest = widths[widths.len() - 1].columns;
    if finding == Finding::Fails && widest <= widest_ring_in_l1(build).min(papers_widest - 1) {
        return Err(format!(
            "the widest matrix that was counted has {} columns, and two such rows fit L1",
            text::count(widest)
        ));
    }
    let statement = format!(
        "These reads cause {:.0}% of full DP's L1 misses. {}",
        share.value,
        onset(&widths)
    );
    Ok(Trial::new(finding, statement)
        .doubting(doubt_of_count(build.controls, &count))
        .resting_on(count.evidence())
        .showing("share of L1 misses", share, "%"))
}

/// The table reads' percentage of the misses, pooled over `widths`.
fn share_of_misses(widths: &[Width]) -> Option<Estimate> {
    let of_reads = PerSeed::average(widths.iter().map(|width| width.of_table_reads.clone()));
    let in_all = PerSeed::average(widths.iter().map(|width| width.in_all.clone()));
    percentage(&of_reads, &in_all)
}

/// Says from which width the table reads matter.
fn onset(widths: &[Width]) -> String {
    for width in widths {
        if let Some(share) = share_of_misses(std::slice::from_ref(width))
            && share.value >= READS_MATTER
        {
            return format!(
                "The narrowest matrix where they matter has {} columns, with {:.0}%.",
                text::count(width.columns),
                share.value
            );
        }
    }
    "They matter at no width that was counted.".into()
}

/// The widths of the part that reaches furthest. Only the simulators can tell reads apart, and the
/// model does so directly.
fn best_counted(build: &PairInBuild) -> Option<(MissCount, Vec<Width>)> {
    let counts = Level::L1.counts(build.data);
    for source in [Source::Model, Source::Valgrind] {
        let Some(count) = counts.iter().find(|count| count.source == source) else {
            continue;
        };
        let furthest = Group::random(build.data)
            .filter_map(|group| group.having(&[build.full], source, L1D_MISSES))
            .map(|group| widths(build, group, source))
            .filter(|widths| !widths.is_empty())
            .max_by_key(|widths| widths.last().map(|widest| widest.columns));
        if let Some(widths) = furthest {
            return Some((count.clone(), widths));
        }
    }
    None
}

/// From the narrowest, each at the most even density.
fn widths(build: &PairInBuild, group: Group, source: Source) -> Vec<Width> {
    let mut cases = group.cases;
    cases.sort_by_key(|case| (case.size.cols, case.off_half()));
    cases.dedup_by_key(|case| case.size.cols);
    let mut widths = Vec::new();
    for case in cases {
        let of_table_reads = if source == Source::Model {
            reads_by_operand(build, case)
        } else {
            reads_of_ring(build, case)
        };
        if !of_table_reads.is_empty() {
            widths.push(Width {
                columns: case.size.cols,
                of_table_reads,
                in_all: build
                    .data
                    .per_cell(case, &build.full.name, source, L1D_MISSES),
            });
        }
    }
    widths
}

fn reads_by_operand(build: &PairInBuild, case: &Case) -> PerSeed {
    let misses_of = |operand| {
        let metric = by_operand(L1D_MISSES, operand);
        build
            .data
            .per_cell(case, &build.full.name, Source::Model, &metric)
    };
    &misses_of("top") + &misses_of("diagonal")
}

/// Callgrind shows the table reads as the loads that a ring of two rows misses beyond its input,
/// since a ring reads each row as soon as the whole table does.
fn reads_of_ring(build: &PairInBuild, case: &Case) -> PerSeed {
    let Some(ring) = ring_of_two_rows(build) else {
        return PerSeed::default();
    };
    let of_input = 1.0 / build.line_bytes();
    let of_loads = build
        .data
        .per_cell(case, &ring.name, Source::Valgrind, L1D_READ_MISSES);
    of_loads.map(|misses| (misses - of_input).max(0.0))
}

fn ring_of_two_rows<'a>(build: &PairInBuild<'a>) -> Option<&'a Solver> {
    let mut variants = build
        .data
        .variants(build.full, &[Factor::Table, Factor::Ring]);
    let ring = variants.find(|solver| solver.ring == Some(2))?;
    // Plain C++ clears each row of its ring by copying zeros, and those loads miss too.
    let copies_zeros = ring.build != RUST_BUILD && ring.style.is_none();
    if copies_zeros { None } else { Some(ring) }
}
