//! A run's samples, held in columns and looked up by configuration.

mod fold;
mod summary;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use itertools::Itertools;
use maxsq_record::{
    Estimator, Measured, Part, Run, Sample, Size, Solver, Source, metric, read_run, read_samples,
};

use crate::per_seed::{self, Unit};
use crate::{Allowance, Drift, PerSeed, stats, text};
pub use summary::Summary;

/// Where the machine changed speed, a run's seeds form this many clusters.
const STRETCHES: usize = 4;

/// Room for one seed's calls.
type Calls = smallvec::SmallVec<[f64; 16]>;

/// The side found, which reads like a metric.
pub const SIDE: &str = "side";
/// The area of the rectangle found, which reads like a metric.
pub const AREA: &str = "area";

/// A record that cannot be analysed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Record(#[from] maxsq_record::Error),
    #[error(
        "samples.csv holds this sample twice: {0}; remove the copy, or restore the file as maxsq \
         wrote it"
    )]
    Doubled(String),
    #[error(
        "samples.csv names `{0}`, which run.json does not describe; restore both files as maxsq \
         wrote them"
    )]
    Unknown(String),
}

/// One input of one part. Solvers are paired by seed within it.
#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    /// The generator's pattern, or the file's name.
    pub input: Arc<str>,
    pub size: Size,
    pub density: f64,
    part: u32,
    /// Its place in `Dataset::cases`.
    index: u32,
}

impl Case {
    pub fn is_random(&self) -> bool {
        &*self.input == Part::RANDOM
    }

    /// How far its density lies from a half, in whole percent. It sorts the most even first.
    pub fn off_half(&self) -> u32 {
        ((self.density - 0.5).abs() * 100.0) as u32
    }

    /// Such as `1000×1000, density 0.5`, after the input's name unless that goes without saying.
    pub fn label(&self) -> String {
        let configuration = text::configuration(self.size, self.density);
        if self.is_random() || self.size.is_of_workload() {
            configuration
        } else {
            format!("{}, {configuration}", self.input)
        }
    }

    /// Orders the cases of a part by input, then cells, then density.
    fn order(&self, input: &str, size: Size, density: f64) -> Ordering {
        let ours = (&*self.input, self.size.cells(), self.size);
        ours.cmp(&(input, size.cells(), size))
            .then(self.density.total_cmp(&density))
    }
}

/// A sample's identity, in the order that rows are sorted in, and its place in the columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    case: u32,
    solver: u32,
    repeat: u32,
    seed: u32,
    iteration: u32,
    place: u32,
}

/// The samples of one source.
#[derive(Debug, Default)]
struct SourceRows {
    rows: Vec<Row>,
    /// Where each case's rows start, and where the last one's end.
    starts: Vec<u32>,
    columns: Vec<Column>,
}

#[derive(Debug)]
struct Column {
    metric: Arc<str>,
    /// By `Row::place`. What was not measured is NaN, or lies past the end.
    values: Vec<f64>,
    /// Whether each part has a value.
    in_part: Vec<bool>,
}

impl Column {
    fn get(&self, row: &Row) -> Option<f64> {
        let value = *self.values.get(row.place as usize)?;
        (!value.is_nan()).then_some(value)
    }
}

/// Which repeats of one run are taken into a joined run, and how many precede them there.
#[derive(Clone, Copy)]
struct TakenRepeats {
    first: u32,
    last: u32,
    preceding: u32,
}

impl TakenRepeats {
    /// `sample` as the joined run numbers it, unless it is left out.
    fn renumber(self, mut sample: Sample) -> Option<Sample> {
        if sample.source != Source::Native {
            let is_first_run = self.preceding == 0;
            return is_first_run.then_some(sample);
        }
        if !(self.first..=self.last).contains(&sample.repeat) {
            return None;
        }
        sample.repeat = self.preceding + 1 + sample.repeat - self.first;
        Some(sample)
    }
}

/// A run with its samples. Samples flagged `no-huge-pages` are counted but give no figures.
#[derive(Debug)]
pub struct Dataset {
    run: Run,
    solver_index: HashMap<String, u32>,
    cases: Vec<Case>,
    tables: [SourceRows; Source::ALL.len()],
    flags: BTreeMap<Arc<str>, u64>,
    drift: Drift,
    allowance: Allowance,
}

impl Dataset {
    /// Reads the run in `dir`.
    pub fn read(dir: &Path) -> Result<Self, Error> {
        let run = read_run(dir)?;
        Self::fold(run.clone(), &mut read_samples(dir, &run)?)
    }

    /// Reads runs of one experiment as the repeats of a single run. Of each, `repeats` are taken.
    /// Simulated counts come from the first.
    pub fn read_repeats(runs: &[(&Path, RangeInclusive<u32>)]) -> Result<Self, Error> {
        let records: Vec<Run> = runs.iter().map(|(dir, _)| read_run(dir)).try_collect()?;
        let mut streams = Vec::new();
        let mut total = 0;
        for ((dir, repeats), run) in runs.iter().zip(&records) {
            let taken = TakenRepeats {
                first: *repeats.start(),
                last: run.repeats.unwrap_or(1).min(*repeats.end()),
                preceding: total,
            };
            let samples = read_samples(dir, run)?;
            streams.push(samples.filter_map_ok(move |sample| taken.renumber(sample)));
            total += taken.last + 1 - taken.first;
        }
        let mut run = records[0].clone();
        run.repeats = (total > 1).then_some(total);
        Self::fold(run, &mut streams.into_iter().flatten())
    }

    /// How the machine's speed changed during the run.
    pub fn drift(&self) -> &Drift {
        &self.drift
    }

    /// What its intervals allow for the load on a virtual machine's host.
    pub fn allowance(&self) -> Allowance {
        self.allowance
    }

    /// What `analyse` makes of it when its intervals allow for nothing.
    pub fn without_allowance<T>(&mut self, analyse: impl FnOnce(&Self) -> T) -> T {
        let allowance = std::mem::take(&mut self.allowance);
        let found = analyse(self);
        self.allowance = allowance;
        found
    }

    /// The repeats that have samples.
    pub fn repeats(&self) -> u32 {
        if self.run.repeats.is_none() {
            return 1;
        }
        let rows = &self.tables[Source::Native as usize].rows;
        rows.iter().map(|row| row.repeat).max().unwrap_or(1)
    }

    pub fn run(&self) -> &Run {
        &self.run
    }

    /// What its figures are stated for.
    pub fn unit(&self) -> maxsq_record::Unit {
        self.run.experiment.unit()
    }

    pub fn parts(&self) -> &[Part] {
        &self.run.experiment.parts
    }

    /// The machine's measured caches and prices.
    pub fn measured(&self) -> Option<&Measured> {
        self.run.machine.measured.as_ref()
    }

    pub fn solver(&self, name: &str) -> Option<&Solver> {
        let &index = self.solver_index.get(name)?;
        Some(&self.run.solvers[index as usize])
    }

    /// The number of samples from `source`.
    pub fn samples(&self, source: Source) -> usize {
        self.tables[source as usize].rows.len()
    }

    /// How many samples carry each flag.
    pub fn flags(&self) -> &BTreeMap<Arc<str>, u64> {
        &self.flags
    }

    /// The cases of `part` that have samples, by input, then cells, then density.
    pub fn cases(&self, part: &str) -> &[Case] {
        let Some(part) = self.part_index(part) else {
            return &[];
        };
        let start = |part| self.cases.partition_point(|case| case.part < part as u32);
        &self.cases[start(part)..start(part + 1)]
    }

    pub fn case(&self, part: &str, input: &str, size: Size, density: f64) -> Option<&Case> {
        let cases = self.cases(part);
        let found = cases.binary_search_by(|case| case.order(input, size, density));
        Some(&cases[found.ok()?])
    }

    pub fn part_of(&self, case: &Case) -> &Part {
        &self.run.experiment.parts[case.part as usize]
    }

    /// Whether any sample of `part` has `metric` from `source`, trusted or not.
    pub fn has(&self, part: &str, source: Source, metric: &str) -> bool {
        match (self.part_index(part), self.column(source, metric)) {
            (Some(part), Some(column)) => column.in_part[part],
            _ => false,
        }
    }

    /// Whether `solver` has samples of `case` from `source`.
    pub fn was_run(&self, case: &Case, solver: &str, source: Source) -> bool {
        !self.rows(case, solver, source).is_empty()
    }

    /// Each seed's figure for one call, under the part's estimator. It is empty if the metric was
    /// not measured or [is not trusted](Self::is_trusted). `case` must come from this dataset.
    pub fn per_seed(&self, case: &Case, solver: &str, source: Source, metric: &str) -> PerSeed {
        if !self.is_trusted(metric, source) {
            return PerSeed::default();
        }
        let figures = self.recorded(case, solver, source, metric);
        if metric == metric::WALL_NS {
            return figures.allowing(self.allowance);
        }
        figures
    }

    /// The offset of `solver`'s code within the cache line, for each seed.
    pub(crate) fn code_offsets(&self, case: &Case, solver: &str) -> PerSeed {
        self.recorded(case, solver, Source::Native, metric::CODE_OFFSET)
    }

    /// As [`Self::per_seed`], trusted or not.
    fn recorded(&self, case: &Case, solver: &str, source: Source, metric: &str) -> PerSeed {
        match self.column(source, metric) {
            Some(column) => self.summarise_rows(case, self.rows(case, solver, source), column),
            None => PerSeed::default(),
        }
    }

    fn summarise_rows(&self, case: &Case, rows: &[Row], column: &Column) -> PerSeed {
        let estimator = match &*column.metric {
            // CPU time may advance in ticks, so that most short calls read 0.
            metric::USER_NS | metric::SYSTEM_NS => Estimator::Mean { trim: 0.0 },
            _ => self.part_of(case).estimator,
        };
        let summarise = |calls: &mut [f64]| stats::summarise(calls, estimator);
        self.reduce_rows(case, rows, column, &summarise)
    }

    /// Any function of each seed's raw calls, which it may reorder.
    fn reduce_rows(
        &self,
        case: &Case,
        rows: &[Row],
        column: &Column,
        reduce: &dyn Fn(&mut [f64]) -> f64,
    ) -> PerSeed {
        let mut calls = Calls::new();
        rows.chunk_by(|a, b| a.repeat == b.repeat && a.seed == b.seed)
            .filter_map(|of_seed| {
                calls.clear();
                calls.extend(of_seed.iter().filter_map(|row| column.get(row)));
                if calls.is_empty() {
                    return None;
                }
                Some((self.unit_of(case, of_seed[0]), reduce(&mut calls)))
            })
            .collect()
    }

    fn unit_of(&self, case: &Case, row: Row) -> Unit {
        let cluster = if self.run.repeats.is_some() {
            row.repeat
        } else if self.drift.has_changed {
            stretch(&self.part_of(case).seeds, row.seed)
        } else {
            0
        };
        per_seed::unit(cluster, row.seed)
    }

    /// For each timed sample that has them all, the values of `metrics`.
    pub(crate) fn timed_values<const N: usize>(&self, metrics: [&str; N]) -> Vec<[f64; N]> {
        let columns = metrics.map(|metric| match self.column(Source::Native, metric) {
            Some(column) => column.values.as_slice(),
            None => &[],
        });
        let shortest = columns.iter().map(|values| values.len()).min().unwrap_or(0);
        (0..shortest)
            .map(|place| columns.map(|values| values[place]))
            .filter(|values| values.iter().all(|value| !value.is_nan()))
            .collect()
    }

    fn part_index(&self, name: &str) -> Option<usize> {
        self.parts().iter().position(|part| part.name == name)
    }

    fn column(&self, source: Source, metric: &str) -> Option<&Column> {
        let mut columns = self.tables[source as usize].columns.iter();
        columns.find(|column| &*column.metric == metric)
    }

    fn rows(&self, case: &Case, solver: &str, source: Source) -> &[Row] {
        let index = case.index as usize;
        debug_assert!(self.cases.get(index) == Some(case), "a foreign case");
        let table = &self.tables[source as usize];
        let rows = &table.rows[table.starts[index] as usize..table.starts[index + 1] as usize];
        // Most sources have no rows, and then the name need not be looked up.
        if rows.is_empty() {
            return &[];
        }
        let Some(&solver) = self.solver_index.get(solver) else {
            return &[];
        };
        let start = rows.partition_point(|row| row.solver < solver);
        let end = rows.partition_point(|row| row.solver <= solver);
        &rows[start..end]
    }
}

/// Which of the [`STRETCHES`] of a run measured `seed`. Seeds follow one another in time, so where
/// the machine drifted, neighbours are not independent.
fn stretch(seeds: &[u32], seed: u32) -> u32 {
    // Seeds are nearly always listed in rising order, and there may be very many.
    let turn = match seeds.binary_search(&seed) {
        Ok(turn) => turn,
        Err(_) => seeds.iter().position(|&other| other == seed).unwrap_or(0),
    };
    (turn * STRETCHES / seeds.len().max(1)) as u32
}
