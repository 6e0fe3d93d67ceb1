//! Whether intervals and verdicts come out the same the next time.

use std::collections::BTreeMap;
use std::path::PathBuf;

use maxsq_record::read_run;

use crate::stats::{mean, median};
use crate::{Dataset, Error, Estimate, Outcome, Verdict, grouped, text};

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
    /// Each claim and build, with the number of runs that gave each verdict.
    pub verdicts: Vec<(String, BTreeMap<Outcome, usize>)>,
}

impl Coverage {
    /// Takes the repeats in `dirs` as runs, `pool` at a time.
    pub fn read(dirs: &[PathBuf], pool: usize) -> Result<Option<Self>, Error> {
        let mut repeats = Vec::new();
        for dir in dirs {
            repeats.extend(
                (1..=read_run(dir)?.repeats.unwrap_or(1)).map(|repeat| (&**dir, repeat..=repeat)),
            );
        }
        let runs = repeats.chunks_exact(pool).map(Dataset::read_repeats);
        Ok(Self::of(&runs.collect::<Result<Vec<_>, _>>()?))
    }

    /// `None` unless two runs have an interval for one configuration.
    pub fn of(runs: &[Dataset]) -> Option<Self> {
        let first = runs.first()?;
        let (mut covering, mut widths) = (0, Vec::new());
        for part in &first.run().experiment.parts {
            let pairs = first
                .solvers(part)
                .into_iter()
                .filter_map(|solver| Some((solver, first.reference(part, solver)?)));
            for ((solver, reference), case) in
                pairs.flat_map(|pair| first.cases(&part.name).iter().map(move |case| (pair, case)))
            {
                let speedup = |run: &Dataset| {
                    run.speedup(
                        run.case(&part.name, &case.input, case.size, case.density)?,
                        &solver.name,
                        &reference.name,
                    )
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
        let verdicts = runs
            .iter()
            .flat_map(crate::verdicts)
            .flat_map(Verdict::of_each_build);
        let named = verdicts
            .filter(|verdict| verdict.verdict != Outcome::NotTested)
            .map(|verdict| {
                (
                    format!(
                        "{}, {}",
                        verdict.id,
                        text::build(verdict.build.as_deref().unwrap_or_default())
                    ),
                    verdict.verdict,
                )
            });
        let tally = |outcomes: Vec<Outcome>| {
            let groups = grouped(outcomes.into_iter().map(|outcome| (outcome, ())));
            groups
                .into_iter()
                .map(|(outcome, runs)| (outcome, runs.len()))
                .collect()
        };
        (!widths.is_empty()).then(|| Self {
            runs: runs.len(),
            intervals: widths.len(),
            percent_covering: 100.0 * covering as f64 / widths.len() as f64,
            median_percent_width: median(&mut widths),
            drifting: runs.iter().filter(|run| run.drift().has_changed).count(),
            verdicts: grouped(named)
                .into_iter()
                .map(|(claim, outcomes)| (claim, tally(outcomes)))
                .collect(),
        })
    }
}
