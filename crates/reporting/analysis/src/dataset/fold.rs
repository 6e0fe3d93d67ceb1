//! Builds a dataset from a stream of samples, in eight bytes a value.

use std::collections::BTreeMap;
use std::iter::zip;
use std::sync::Arc;

use foldhash::HashMap;
use maxsq_record::{FailureKind, Run, Sample, Size, Solver, Source, flag};

use super::{AREA, Case, Column, Dataset, Error, Row, SIDE, SourceRows};
use crate::{Allowance, Drift};

/// While so many samples are filed, the next as many are read.
const BATCH: usize = 2048;

/// What tells one case from another while samples are filed.
#[derive(PartialEq, Eq, Hash)]
struct CaseKey {
    part: u32,
    /// By number, since very many cases are filed faster and in less memory so than by name.
    input: u32,
    size: Size,
    density_bits: u64,
}

/// The samples so far, with cases numbered in the order of their first sample.
struct Intake {
    parts: HashMap<String, u32>,
    solvers: HashMap<String, u32>,
    /// For each solver, whether its samples give no figures.
    is_void: Vec<bool>,
    inputs: Vec<Arc<str>>,
    input_index: HashMap<Arc<str>, u32>,
    cases: HashMap<CaseKey, u32>,
    side_name: Arc<str>,
    area_name: Arc<str>,
    tables: [SourceRows; Source::ALL.len()],
    flags: BTreeMap<Arc<str>, u64>,
}

impl Intake {
    fn new(run: &Run) -> Self {
        let parts = run.experiment.parts.iter().map(|part| part.name.clone());
        let solvers = run.solvers.iter().map(|solver| solver.name.clone());
        let is_void = |solver: &Solver| {
            let failure = run.failure(solver.original());
            failure.is_some_and(FailureKind::voids_samples)
        };
        Self {
            parts: parts.zip(0..).collect(),
            solvers: solvers.zip(0..).collect(),
            is_void: run.solvers.iter().map(is_void).collect(),
            inputs: Vec::new(),
            input_index: HashMap::default(),
            cases: HashMap::default(),
            side_name: SIDE.into(),
            area_name: AREA.into(),
            tables: Default::default(),
            flags: BTreeMap::new(),
        }
    }

    fn add(&mut self, sample: &Sample) -> Result<(), Error> {
        let part = index_of(&sample.part, &self.parts)?;
        let solver = index_of(&sample.solver, &self.solvers)?;
        let case = self.case_index(part, sample);
        let rows = &mut self.tables[sample.source as usize].rows;
        let place = rows.len();
        rows.push(Row {
            case,
            solver,
            repeat: sample.repeat,
            seed: sample.seed,
            iteration: sample.iteration,
            place: place as u32,
        });
        for flag in &sample.flags {
            *self.flags.entry(flag.clone()).or_default() += 1;
        }
        if !sample.flagged(flag::NO_HUGE_PAGES) && !self.is_void[solver as usize] {
            self.add_values(sample, part, place);
        }
        Ok(())
    }

    /// Puts the metrics and the answer of `sample` at `place` in their columns.
    fn add_values(&mut self, sample: &Sample, part: u32, place: usize) {
        let metrics = sample.metrics.iter().map(|(name, value)| (name, *value));
        let side = sample.side.map(|side| (&self.side_name, side as f64));
        let area = sample.area.map(|area| (&self.area_name, area as f64));
        let table = &mut self.tables[sample.source as usize];
        let mut expected = 0;
        for (metric, value) in metrics.chain(side).chain(area) {
            let index = table.column_index(metric, expected, self.parts.len());
            let column = &mut table.columns[index];
            column.values.resize(place, f64::NAN);
            column.values.push(value);
            column.in_part[part as usize] = true;
            expected = index + 1;
        }
    }

    fn case_index(&mut self, part: u32, sample: &Sample) -> u32 {
        let key = CaseKey {
            part,
            input: self.input_index(&sample.input),
            size: sample.size,
            density_bits: sample.density.to_bits(),
        };
        let next = self.cases.len() as u32;
        *self.cases.entry(key).or_insert(next)
    }

    fn input_index(&mut self, name: &Arc<str>) -> u32 {
        if let Some(&index) = self.input_index.get(name) {
            return index;
        }
        let index = self.inputs.len() as u32;
        self.inputs.push(name.clone());
        self.input_index.insert(name.clone(), index);
        index
    }

    /// Sorts the cases, numbers them anew, and sorts the rows to match.
    fn into_dataset(mut self, run: Run) -> Dataset {
        let mut cases: Vec<Case> = self
            .cases
            .into_iter()
            .map(|(key, index)| Case {
                input: self.inputs[key.input as usize].clone(),
                size: key.size,
                density: f64::from_bits(key.density_bits),
                part: key.part,
                index,
            })
            .collect();
        cases.sort_unstable_by(|a, b| {
            let by_part = a.part.cmp(&b.part);
            by_part.then_with(|| a.order(&b.input, b.size, b.density))
        });
        let mut sorted_index = vec![0; cases.len()];
        for (case, index) in cases.iter_mut().zip(0..) {
            sorted_index[case.index as usize] = index;
            case.index = index;
        }
        for table in &mut self.tables {
            table.sort(&sorted_index);
        }
        Dataset {
            run,
            solver_index: self.solvers,
            cases,
            tables: self.tables,
            flags: self.flags,
            drift: Drift::default(),
            allowance: Allowance::default(),
        }
    }
}

fn index_of(name: &str, known: &HashMap<String, u32>) -> Result<u32, Error> {
    match known.get(name) {
        Some(&index) => Ok(index),
        None => Err(Error::Unknown(name.into())),
    }
}

impl Dataset {
    /// Takes `samples` in any order.
    pub fn fold(
        run: Run,
        samples: &mut (dyn Iterator<Item = Result<Sample, maxsq_record::Error>> + Send),
    ) -> Result<Self, Error> {
        let mut intake = Intake::new(&run);
        let mut read = || samples.take(BATCH).collect::<Result<Vec<_>, _>>();
        // Inside the pool, a join hands work over without waking and parking this thread.
        rayon::scope(|_| {
            let mut batch = read()?;
            while !batch.is_empty() {
                let file = || batch.iter().try_for_each(|sample| intake.add(sample));
                let (next, filed) = rayon::join(&mut read, file);
                filed?;
                batch = next?;
            }
            Ok::<(), Error>(())
        })?;
        let mut data = intake.into_dataset(run);
        data.refuse_doubled_samples()?;
        data.drift = Drift::of(data.timed_values(Drift::METRICS));
        if data.run.machine.hypervisor.is_some() {
            data.allowance =
                Allowance::of_guest(data.drift.blocks.iter().map(|block| block.seconds));
        }
        Ok(data)
    }

    fn refuse_doubled_samples(&self) -> Result<(), Error> {
        for (table, source) in zip(&self.tables, Source::ALL) {
            let Some(row) = table.doubled_row() else {
                continue;
            };
            let case = &self.cases[row.case as usize];
            return Err(Error::Doubled(format!(
                "{} on {}, seed {}, iteration {}, source {}, part {}",
                self.run.solvers[row.solver as usize].name,
                case.label(),
                row.seed,
                row.iteration,
                source.name(),
                self.part_of(case).name,
            )));
        }
        Ok(())
    }
}

impl SourceRows {
    /// The index of the column of `metric`, which is added if it is new. Samples mostly list their
    /// metrics in one order, so `expected` is tried first.
    fn column_index(&mut self, metric: &Arc<str>, expected: usize, parts: usize) -> usize {
        let count = self.columns.len();
        for index in (expected..count).chain(0..expected) {
            if self.columns[index].metric == *metric {
                return index;
            }
        }
        self.columns.push(Column {
            metric: metric.clone(),
            values: Vec::new(),
            in_part: vec![false; parts],
        });
        count
    }

    /// A row that differs from the next only in its place. The rows must be sorted.
    fn doubled_row(&self) -> Option<Row> {
        let identity = |row: Row| Row { place: 0, ..row };
        let mut neighbours = self.rows.array_windows();
        let [row, _] = neighbours.find(|&&[row, next]| identity(row) == identity(next))?;
        Some(*row)
    }

    /// `sorted_index` gives each case's new number.
    fn sort(&mut self, sorted_index: &[u32]) {
        self.starts = vec![0; sorted_index.len() + 1];
        for row in &mut self.rows {
            row.case = sorted_index[row.case as usize];
            self.starts[row.case as usize + 1] += 1;
        }
        for case in 0..sorted_index.len() {
            self.starts[case + 1] += self.starts[case];
        }
        self.rows.sort_unstable();
    }
}
