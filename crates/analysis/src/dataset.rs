//! A run's samples, held in columns and looked up by configuration.

mod fold;
mod summary;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use maxsq_record::{Estimator, Part, Run, Size, Solver, Source, metric, read_run, read_samples};

use crate::{PerSeed, stats, text};
pub use summary::Summary;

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
        "samples.csv holds this sample twice: {0}; remove the copy, or restore the file as maxsq wrote it"
    )]
    Doubled(String),
    #[error(
        "samples.csv names `{0}`, which run.json does not describe; restore both files as maxsq wrote them"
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
    /// Such as `1000×1000, density 0.5`, after the input's name unless that is `random`.
    pub fn label(&self) -> String {
        let configuration = text::configuration(self.size, self.density);
        match &*self.input {
            "random" => configuration,
            input => format!("{input}, {configuration}"),
        }
    }

    fn order(&self, input: &str, size: Size, density: f64) -> Ordering {
        let own = (&*self.input, self.size.cells(), self.size);
        own.cmp(&(input, size.cells(), size))
            .then(self.density.total_cmp(&density))
    }
}

/// A sample's identity, in the order that rows are sorted in, and its place in the columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    case: u32,
    solver: u32,
    seed: u32,
    iteration: u32,
    place: u32,
}

/// The samples of one source.
#[derive(Debug, Default)]
struct Table {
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
    /// Visits each seed of `rows` that has values. `calls` is room to work in.
    fn for_each_seed(
        &self,
        rows: &[Row],
        calls: &mut Calls,
        mut visit: impl FnMut(u32, &mut [f64]),
    ) {
        for rows in rows.chunk_by(|a, b| a.seed == b.seed) {
            let values = rows
                .iter()
                .filter_map(|row| self.values.get(row.place as usize).copied());
            calls.clear();
            calls.extend(values.filter(|value| !value.is_nan()));
            if !calls.is_empty() {
                visit(rows[0].seed, calls);
            }
        }
    }
}

/// A run with its samples. Samples flagged `no-huge-pages` are counted but give no figures.
#[derive(Debug)]
pub struct Dataset {
    run: Run,
    solver_index: HashMap<String, u32>,
    cases: Vec<Case>,
    tables: [Table; Source::ALL.len()],
    flags: BTreeMap<Arc<str>, u64>,
}

impl Dataset {
    /// Reads the run in `dir`.
    pub fn read(dir: &Path) -> Result<Self, Error> {
        let run = read_run(dir)?;
        Self::fold(run.clone(), &mut read_samples(dir, &run)?)
    }

    pub fn run(&self) -> &Run {
        &self.run
    }

    pub fn solver(&self, name: &str) -> Option<&Solver> {
        self.solver_index
            .get(name)
            .map(|&index| &self.run.solvers[index as usize])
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
        let start = self
            .cases
            .partition_point(|case| (case.part as usize) < part);
        &self.cases[start
            ..self
                .cases
                .partition_point(|case| case.part as usize <= part)]
    }

    pub fn case(&self, part: &str, input: &str, size: Size, density: f64) -> Option<&Case> {
        let cases = self.cases(part);
        cases
            .binary_search_by(|case| case.order(input, size, density))
            .ok()
            .map(|index| &cases[index])
    }

    pub fn part_of(&self, case: &Case) -> &Part {
        &self.run.experiment.parts[case.part as usize]
    }

    /// Whether any sample of `part` has `metric` from `source`, trusted or not.
    pub fn has(&self, part: &str, source: Source, metric: &str) -> bool {
        let found = self.part_index(part).zip(self.column(source, metric));
        found.is_some_and(|(part, column)| column.in_part[part])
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
        self.per_seed_unchecked(case, solver, source, metric)
    }

    /// As [`per_seed`](Self::per_seed), whatever the event's status. Not for verdicts.
    pub fn per_seed_unchecked(
        &self,
        case: &Case,
        solver: &str,
        source: Source,
        metric: &str,
    ) -> PerSeed {
        let estimator = self.estimator(case, metric);
        self.reduce_calls(case, solver, source, metric, &|calls| {
            stats::summarise(calls, estimator)
        })
    }

    /// Any function of each seed's raw calls, which it may reorder.
    pub fn reduce_calls(
        &self,
        case: &Case,
        solver: &str,
        source: Source,
        metric: &str,
        reduce: &dyn Fn(&mut [f64]) -> f64,
    ) -> PerSeed {
        let Some(column) = self.column(source, metric) else {
            return PerSeed::default();
        };
        let mut figures = PerSeed::default();
        column.for_each_seed(
            self.rows(case, solver, source),
            &mut Calls::new(),
            |seed, calls| figures.push(seed, reduce(calls)),
        );
        figures
    }

    fn estimator(&self, case: &Case, metric: &str) -> Estimator {
        match metric {
            // CPU time may advance in ticks, so that most short calls read 0.
            metric::USER_NS | metric::SYSTEM_NS => Estimator::Mean { trim: 0.0 },
            _ => self.part_of(case).estimator,
        }
    }

    fn part_index(&self, name: &str) -> Option<usize> {
        self.run
            .experiment
            .parts
            .iter()
            .position(|part| part.name == name)
    }

    fn column(&self, source: Source, metric: &str) -> Option<&Column> {
        self.tables[source as usize]
            .columns
            .iter()
            .find(|column| &*column.metric == metric)
    }

    fn rows(&self, case: &Case, solver: &str, source: Source) -> &[Row] {
        let (table, index) = (&self.tables[source as usize], case.index as usize);
        debug_assert_eq!(
            self.cases.get(index),
            Some(case),
            "a case of another dataset"
        );
        let rows = &table.rows[table.starts[index] as usize..table.starts[index + 1] as usize];
        if rows.is_empty() {
            return rows;
        }
        let Some(&solver) = self.solver_index.get(solver) else {
            return &[];
        };
        &rows[rows.partition_point(|row| row.solver < solver)
            ..rows.partition_point(|row| row.solver <= solver)]
    }
}
