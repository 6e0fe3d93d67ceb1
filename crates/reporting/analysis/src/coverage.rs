//! Whether intervals come out the same the next time.

use std::path::PathBuf;

use itertools::iproduct;
use maxsq_record::{Cause, read_run};

use crate::contrast::{Split, splits};
use crate::stats::{mean, median};
use crate::{Dataset, Error, Estimate, clustered};

/// What runs of one experiment say of one another.
#[derive(Debug)]
pub struct Coverage {
    pub runs: usize,
    /// The speed-ups of summary.csv, with widths in percent of the ratio.
    pub speedups: Covered,
    /// The ratios of the contrasts, likewise.
    pub ratios: Option<Covered>,
    /// Each cause's share of a contrast's gap, with widths in percent of the gap.
    pub shares: Option<Covered>,
    /// The runs whose reports warn that the machine changed speed.
    pub drifting: usize,
}

/// How the intervals of one kind of figure fared.
#[derive(Debug)]
pub struct Covered {
    pub intervals: usize,
    /// The intervals that contain the mean of the other runs' values.
    pub percent_covering: f64,
    pub median_width: f64,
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
        let contrasts = contrasts(runs);
        let ratios: Vec<Vec<Estimate>> = contrasts
            .iter()
            .map(|by_run| by_run.iter().map(|split| split.ratio).collect())
            .collect();
        Some(Self {
            runs: runs.len(),
            speedups: Covered::of(&speedups(runs), percent_of_value)?,
            ratios: Covered::of(&ratios, percent_of_value),
            shares: Covered::of(&shares(&contrasts), |width, _| width),
            drifting: runs.iter().filter(|run| run.drift().has_changed).count(),
        })
    }
}

fn percent_of_value(width: f64, value: f64) -> f64 {
    100.0 * width / value
}

impl Covered {
    /// `figures` has each figure's estimate from every run. `scale` takes a width and its value.
    fn of(figures: &[Vec<Estimate>], scale: fn(f64, f64) -> f64) -> Option<Self> {
        let mut covering = 0;
        let mut widths = Vec::new();
        for by_run in figures.iter().filter(|by_run| by_run.len() > 1) {
            for (run, estimate) in by_run.iter().enumerate() {
                let Some((low, high)) = estimate.interval() else {
                    continue;
                };
                let mut others: Vec<f64> = by_run.iter().map(|other| other.value).collect();
                others.remove(run);
                if (low..=high).contains(&mean(&others)) {
                    covering += 1;
                }
                widths.push(scale(high - low, estimate.value));
            }
        }
        if widths.is_empty() {
            return None;
        }
        Some(Self {
            intervals: widths.len(),
            percent_covering: 100.0 * f64::from(covering) / widths.len() as f64,
            median_width: median(widths),
        })
    }
}

/// Each solver and case of the first run, with its speed-up in every run that has it.
fn speedups(runs: &[Dataset]) -> Vec<Vec<Estimate>> {
    let Some(first) = runs.first() else {
        return Vec::new();
    };
    let mut figures = Vec::new();
    for part in first.parts() {
        for (solver, case) in iproduct!(first.solvers(part), first.cases(&part.name)) {
            let Some(reference) = first.reference(part, solver) else {
                continue;
            };
            let speedup = |run: &Dataset| {
                let case = run.case(&part.name, &case.input, case.size, case.density)?;
                run.speedup(case, &solver.name, &reference.name)
            };
            figures.push(runs.iter().filter_map(speedup).collect());
        }
    }
    figures
}

/// Each contrast but the controls, with its split in every run that has it on the same inputs.
fn contrasts(runs: &[Dataset]) -> Vec<Vec<Split<'_>>> {
    let all = runs
        .iter()
        .flat_map(splits)
        .filter(|split| !split.contrast.control);
    clustered(all, |one, other| {
        one.contrast.baseline == other.contrast.baseline
            && one.contrast.candidate == other.contrast.candidate
            && one.contrast.part == other.contrast.part
            && one.group.scope() == other.group.scope()
    })
}

fn shares(contrasts: &[Vec<Split>]) -> Vec<Vec<Estimate>> {
    let mut figures = Vec::new();
    for (by_run, cause) in iproduct!(contrasts, Cause::ALL) {
        let shares: Vec<Estimate> = by_run
            .iter()
            .filter_map(|split| share_of_gap(split, cause))
            .collect();
        // A cause that is 0 in every run would cover without saying anything.
        if shares.iter().any(|share| share.value != 0.0) {
            figures.push(shares);
        }
    }
    figures
}

/// In percent, whichever solver is the slower. A cause that a run does not list took none of it.
fn share_of_gap(split: &Split, cause: Cause) -> Option<Estimate> {
    match split.share(cause) {
        Some(share) => split.percent_of_lag(share),
        None => split.slower().map(|_| Estimate::exact(0.0)),
    }
}
