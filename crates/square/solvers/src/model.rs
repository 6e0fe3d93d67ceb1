//! The cache model's counts as columns of a record.

use maxsq_cache_model::closed_form::{self, Case, Family};
use maxsq_cache_model::{ByOperand, CURVE_KIB, Counts, Error, Level, Simulator};
use maxsq_measure::runner::{Counted, Tracing};
use maxsq_record::{Cache, Event, EventStatus, Layout, Role, Size, Solver, Source, metric};

fn levels(geometry: &[Cache]) -> Vec<Level> {
    geometry
        .iter()
        .map(
            |&Cache {
                 bytes,
                 ways,
                 line_bytes,
                 ..
             }| Level {
                bytes,
                ways,
                line_bytes,
            },
        )
        .collect()
}

pub fn check(geometry: &[Cache]) -> Result<(), Error> {
    Level::check(&levels(geometry))
}

/// Counts one `call`, which tells the simulator of each access and returns its answer.
pub(crate) fn count(
    tracing: &Tracing<'_>,
    call: &mut dyn FnMut(&mut Simulator) -> u64,
) -> Result<Counted, Error> {
    let mut simulator = Simulator::new(&levels(tracing.caches), tracing.has_curve)?;
    let mut answer = call(&mut simulator);
    if tracing.is_warm && !has_flushed(&simulator.counts(), tracing.caches) {
        simulator.reset_counts();
        answer = call(&mut simulator);
    }
    Ok(Counted {
        answer,
        counts: metrics(&simulator.counts()),
    })
}

/// The index, metric and description of each level that a record names.
fn named_levels(count: usize) -> Vec<(usize, &'static str, &'static str)> {
    let middle = (count > 2).then_some((1, metric::L2_MISSES, "second-level"));
    let levels = [
        Some((0, metric::L1D_MISSES, "first-level")),
        middle,
        Some((count - 1, metric::LLC_MISSES, "last-level")),
    ];
    levels.into_iter().flatten().collect()
}

/// Every column that the model's samples can have.
pub fn events(geometry: &[Cache], curve: bool) -> Vec<Event> {
    let mut columns = vec![
        (
            metric::BRANCHES.to_owned(),
            "conditional branches in the inner loop's source".to_owned(),
        ),
        (
            metric::BRANCH_MISSES.into(),
            "of those branches, the ones that the model's predictor got wrong".into(),
        ),
    ];
    let mut split = |name: &str, meaning: String| {
        columns.push((name.into(), meaning.clone()));
        columns.extend(metric::OPERANDS.map(|operand| {
            (
                metric::by_operand(name, operand),
                format!("{meaning}: operand {operand}"),
            )
        }));
    };
    split(
        metric::ACCESSES,
        "loads and stores in the solver's source".into(),
    );
    let levels = named_levels(geometry.len());
    for (_, name, level) in &levels {
        split(
            name,
            format!("loads and stores that miss the {level} LRU cache, with no prefetcher"),
        );
    }
    columns.extend(levels.iter().map(|(_, name, level)| {
        (
            metric::closed_form(name),
            format!("{level} misses that the closed form predicts"),
        )
    }));
    let sizes = CURVE_KIB.iter().filter(|_| curve);
    columns.extend(sizes.map(|&kib| {
        (
            metric::misses_at(kib),
            format!("misses in a single 8-way cache of {kib} KiB"),
        )
    }));
    let event = |(name, meaning): (String, String)| Event {
        name,
        source: Source::Model,
        meaning,
        encoding: "probe".into(),
        status: EventStatus::Ok,
        detail: "simulated by the cache model".into(),
    };
    columns.into_iter().map(event).collect()
}

/// Whether a call from empty caches brought in so much that it left nothing for a second call, which
/// would then have the same misses.
fn has_flushed(counts: &Counts, geometry: &[Cache]) -> bool {
    const TIMES_OVER: u64 = 3;
    let last = counts.misses.last().zip(geometry.last());
    last.is_some_and(|(misses, cache)| {
        misses.total() * u64::from(cache.line_bytes) > TIMES_OVER * cache.bytes
    })
}

fn metrics(counts: &Counts) -> Vec<(String, f64)> {
    let mut values = vec![
        (metric::BRANCHES.to_owned(), counts.branches),
        (metric::BRANCH_MISSES.into(), counts.branch_misses),
    ];
    let mut split = |name: &str, count: &ByOperand| {
        values.push((name.into(), count.total()));
        values.extend(
            count
                .named()
                .map(|(operand, share)| (metric::by_operand(name, operand), share)),
        );
    };
    split(metric::ACCESSES, &counts.accesses);
    for (index, name, _) in named_levels(counts.misses.len()) {
        split(name, &counts.misses[index]);
    }
    values.extend(
        counts
            .curve
            .iter()
            .map(|&(kib, misses)| (metric::misses_at(kib), misses)),
    );
    values
        .into_iter()
        .map(|(name, count)| (name, count as f64))
        .collect()
}

/// What the closed form predicts for one call of `solver` on a random matrix. Its caches are
/// `warm` if another call went before.
pub fn predictions(
    solver: &Solver,
    size: Size,
    density: f64,
    warm: bool,
    geometry: &[Cache],
) -> Vec<(String, f64)> {
    let family = match solver.family.as_str() {
        _ if solver.role != Role::Solver => return Vec::new(),
        "dp-full" => Family::DpFull,
        "dp-rolling" => Family::DpRolling,
        "frequency" => Family::Frequency,
        _ => return Vec::new(),
    };
    let case = Case {
        family,
        layout: match solver.layout {
            Layout::RowMajor | Layout::Packed => closed_form::Walk::RowMajor,
            Layout::ColMajor => closed_form::Walk::ColMajor,
            Layout::Strided => closed_form::Walk::Strided,
        },
        rows: size.rows,
        cols: size.cols,
        density: if solver.branchless { 1.0 } else { density },
        entry_bytes: (solver.cell_bits.unwrap_or(32) / 8).into(),
        ring: solver.ring,
        spacing: solver.spacing.unwrap_or(1),
        warm,
    };
    let per_cell = closed_form::misses_per_cell(case, &levels(geometry));
    let predicted = |(index, name, _): (usize, &str, &str)| {
        Some((
            metric::closed_form(name),
            (per_cell[index]? * size.cells() as f64).round(),
        ))
    };
    named_levels(geometry.len())
        .into_iter()
        .filter_map(predicted)
        .collect()
}
