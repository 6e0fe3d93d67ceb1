//! How far the cache model is from each other source of the same counts.

use itertools::iproduct;
use maxsq_analysis::misses::Level;
use maxsq_analysis::stats::median;
use maxsq_analysis::{Case, Dataset, PerSeed};
use maxsq_record::{Solver, Source, metric};

/// Below this many misses per cell in both, a relative difference means nothing.
const NEGLIGIBLE: f64 = 0.001;

/// The differences at one level, as percentages of the larger count.
#[derive(Debug, Clone, PartialEq)]
pub struct Agreement {
    /// The other source; [`Source::Model`] stands for the closed form.
    pub source: Source,
    /// The metric under which that source has the count.
    pub column: String,
    pub level: &'static str,
    /// The solvers and inputs that were compared.
    pub compared: usize,
    pub median: f64,
    pub worst: f64,
    /// The solver and input with the worst difference.
    pub worst_at: String,
}

struct Difference<'a> {
    solver: &'a Solver,
    case: &'a Case,
    percent: f64,
}

/// One entry for each source and level that shares a solver, input and seed with the model.
pub fn agreements(data: &Dataset) -> Vec<Agreement> {
    iproduct!(Source::ALL, Level::ALL)
        .filter_map(|(source, level)| agreement(data, source, level))
        .collect()
}

fn agreement(data: &Dataset, source: Source, level: Level) -> Option<Agreement> {
    let column = if source == Source::Model {
        metric::closed_form(level.all_misses)
    } else {
        // The model has no prefetcher, so demand misses are another quantity.
        let mut counts = level.counts(data).into_iter();
        counts
            .find(|count| count.source == source && !count.is_demand)?
            .column
    };
    let mut differences = Vec::new();
    for part in data.parts() {
        if !data.has(&part.name, Source::Model, level.all_misses) {
            continue;
        }
        for (case, solver) in iproduct!(data.cases(&part.name), data.solvers(part)) {
            let model = data.per_cell(case, &solver.name, Source::Model, level.all_misses);
            let other = data.per_cell(case, &solver.name, source, &column);
            if let Some(percent) = percent_apart(&model, &other) {
                differences.push(Difference {
                    solver,
                    case,
                    percent,
                });
            }
        }
    }
    let worst = differences
        .iter()
        .max_by(|a, b| a.percent.total_cmp(&b.percent))?;
    Some(Agreement {
        source,
        column,
        level: level.name,
        compared: differences.len(),
        median: median(differences.iter().map(|each| each.percent)),
        worst: worst.percent,
        worst_at: format!("{}, {}", worst.solver.name, worst.case.label()),
    })
}

fn percent_apart(model: &PerSeed, other: &PerSeed) -> Option<f64> {
    let larger = model.zip(other, f64::max).mean()?.value;
    if larger < NEGLIGIBLE {
        return None;
    }
    Some(100.0 * model.difference(other)?.value.abs() / larger)
}
