//! Whether intervals come out the same the next time.

use std::path::PathBuf;

use itertools::iproduct;
use maxsq_record::read_run;

use crate::stats::{mean, median};
use crate::{Dataset, Error, Estimate};

/// What runs of one experiment say of one another. The intervals are the speed-ups of summary.csv.
#[derive(Debug)]
pub struct Coverage {
    pub runs: usize,
    pub intervals: usize,
    /// The intervals that contain the mean of the other runs' values.
    pub percent_covering: f64,
    /// Of an interval, relative to its value.
    pub median_percent_width: f64,
    /// The runs whose reports warn that the machine changed speed.
    pub drifting: usize,
}

/// Takes the repeats in `dirs` as runs, `pool` at a time.
pub fn read_runs(dirs: &[PathBuf], pool: usize) -> Result<Vec<Dataset>, Error> {
    let mut repeats = Vec::new();
    for dir in dirs {
        for repeat in 1..=read_run(dir)?.repeats.unwrap_or(1) {
            repeats.push((dir.as_path(), repeat..=repeat));
        }
    }
    repeats
        .chunks_exact(pool)
        .map(Dataset::read_repeats)
        .collect()
}

impl Coverage {
    /// `None` unless two runs have an interval for one configuration.
    pub fn of(runs: &[Dataset]) -> Option<Self> {
        let first = runs.first()?;
        let (mut covering, mut widths) = (0, Vec::new());
        for part in first.parts() {
            for (solver, case) in iproduct!(first.solvers(part), first.cases(&part.name)) {
                let speedup = |run: &Dataset| {
                    let case = run.case(&part.name, &case.input, case.size, case.density)?;
                    run.speedup(case, &solver.name, &first.reference(part, solver)?.name)
                };
                let speedups: Vec<Estimate> = runs.iter().filter_map(speedup).collect();
                for (index, speedup) in speedups.iter().enumerate().filter(|_| speedups.len() > 1) {
                    let Some((low, high)) = speedup.interval() else {
                        continue;
                    };
                    let mut others: Vec<f64> = speedups.iter().map(|other| other.value).collect();
                    others.remove(index);
                    covering += usize::from((low..=high).contains(&mean(&others)));
                    widths.push(100.0 * (high - low) / speedup.value);
                }
            }
        }
        (!widths.is_empty()).then(|| Self {
            runs: runs.len(),
            intervals: widths.len(),
            percent_covering: 100.0 * covering as f64 / widths.len() as f64,
            median_percent_width: median(widths),
            drifting: runs.iter().filter(|run| run.drift().has_changed).count(),
        })
    }
}
