//! How far the cache model is from each other source of the same counts.

use maxsq_record::{Source, metric};

use super::lineup::{LEVELS, Lineup};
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
    let lineups = Lineup::all(data);
    let compare = |source, (misses, level): (&str, &'static str)| {
        let theirs = if source == Source::Model {
            metric::closed_form(misses)
        } else {
            misses.into()
        };
        let mut differences = Vec::new();
        for lineup in lineups
            .iter()
            .filter(|own| data.has(&own.part.name, Source::Model, misses))
        {
            for case in data.cases(&lineup.part.name) {
                for solver in &lineup.solvers {
                    let model = data.per_cell(case, &solver.name, Source::Model, misses);
                    let other = data.per_cell(case, &solver.name, source, &theirs);
                    differences.extend(difference(&model, &other).map(|own| (own, solver, case)));
                }
            }
        }
        let &(worst, solver, case) = differences.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Agreement {
            source,
            level,
            compared: differences.len(),
            median: median(&mut differences.iter().map(|own| own.0).collect::<Vec<_>>()),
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
