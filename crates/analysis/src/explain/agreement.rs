//! How far the cache model is from each other source of the same counts.

use maxsq_record::{Source, metric};

use crate::counts::LEVELS;
use crate::stats::median;
use crate::{Dataset, PerSeed};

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
    let compare = |source, (misses, level): (&str, &'static str)| {
        let theirs = if source == Source::Model {
            metric::closed_form(misses)
        } else {
            data.without_kernel(misses, source)
        };
        let mut differences = Vec::new();
        let parts = data.run().experiment.parts.iter();
        for part in parts.filter(|part| data.has(&part.name, Source::Model, misses)) {
            for case in data.cases(&part.name) {
                for solver in data.solvers(part) {
                    let model = data.per_cell(case, &solver.name, Source::Model, misses);
                    let other = data.per_cell(case, &solver.name, source, &theirs);
                    differences
                        .extend(difference(&model, &other).map(|percent| (percent, solver, case)));
                }
            }
        }
        let &(worst, solver, case) = differences.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Agreement {
            source,
            level,
            compared: differences.len(),
            median: median(
                &mut differences
                    .iter()
                    .map(|&(percent, ..)| percent)
                    .collect::<Vec<_>>(),
            ),
            worst,
            worst_at: format!("{}, {}", solver.name, case.label()),
        })
    };
    let of_source = |source| {
        LEVELS
            .into_iter()
            .filter_map(move |level| compare(source, level))
    };
    Source::ALL.into_iter().flat_map(of_source).collect()
}

fn difference(model: &PerSeed, other: &PerSeed) -> Option<f64> {
    let larger = model
        .zip(other, f64::max)
        .mean()
        .filter(|larger| larger.value >= NEGLIGIBLE)?;
    Some(100.0 * model.difference(other)?.value.abs() / larger.value)
}
