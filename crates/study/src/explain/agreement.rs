//! How far the cache model is from each other source of the same counts.

use itertools::iproduct;
use maxsq_record::{Source, metric};

use maxsq_analysis::counts::LEVELS;
use maxsq_analysis::stats::median;
use maxsq_analysis::{Dataset, PerSeed};

/// Below this many misses per cell in both, a relative difference means nothing.
const NEGLIGIBLE: f64 = 0.001;

/// The differences at one level, as percentages of the larger count.
#[derive(Debug, Clone, PartialEq)]
pub struct Agreement {
    /// The other source; [`Source::Model`] stands for the closed form.
    pub source: Source,
    pub level: &'static str,
    /// The solvers and inputs that were compared.
    pub compared: usize,
    pub median: f64,
    pub worst: f64,
    /// The solver and input with the worst difference.
    pub worst_at: String,
}

/// One entry for each source and level that shares a solver, input and seed with the model.
pub fn agreements(data: &Dataset) -> Vec<Agreement> {
    let compare = |(source, (misses, level)): (Source, (&str, &'static str))| {
        let theirs = match source {
            Source::Model => metric::closed_form(misses),
            _ => data.without_kernel(misses, source),
        };
        let mut differences = Vec::new();
        let parts = data.parts().iter();
        for part in parts.filter(|part| data.has(&part.name, Source::Model, misses)) {
            for (case, solver) in iproduct!(data.cases(&part.name), data.solvers(part)) {
                let model = data.per_cell(case, &solver.name, Source::Model, misses);
                let other = data.per_cell(case, &solver.name, source, &theirs);
                differences.extend(difference(&model, &other).map(|by| (by, solver, case)));
            }
        }
        let &(worst, solver, case) = differences.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Agreement {
            source,
            level,
            compared: differences.len(),
            median: median(differences.iter().map(|&(percent, ..)| percent)),
            worst,
            worst_at: format!("{}, {}", solver.name, case.label()),
        })
    };
    iproduct!(Source::ALL, LEVELS).filter_map(compare).collect()
}

fn difference(model: &PerSeed, other: &PerSeed) -> Option<f64> {
    let larger = model.zip(other, f64::max).mean()?.value;
    let apart = model.difference(other)?.value.abs();
    (larger >= NEGLIGIBLE).then(|| 100.0 * apart / larger)
}
