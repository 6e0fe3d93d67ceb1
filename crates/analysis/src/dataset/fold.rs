//! Builds a dataset from a stream of samples, in eight bytes a value.

use std::collections::BTreeMap;
use std::iter::zip;
use std::sync::Arc;

use foldhash::HashMap;
use itertools::Itertools;
use maxsq_record::{Run, Sample, Size, Source, flag};

use super::{AREA, Case, Column, Dataset, Error, Row, SIDE, SourceRows};
use crate::Drift;

/// While so many samples are filed, the next as many are read.
const BATCH: usize = 2048;

/// The samples so far, with cases numbered in the order of their first sample.
struct Intake {
    parts: HashMap<String, u32>,
    solvers: HashMap<String, u32>,
    /// Numbered, because very many cases are filed faster and in less memory by number than by name.
    inputs: Vec<Arc<str>>,
    input_index: HashMap<Arc<str>, u32>,
    /// By part, input, size and the density's bits.
    cases: HashMap<(u32, u32, Size, u64), u32>,
    answer_names: [Arc<str>; 2],
    tables: [SourceRows; Source::ALL.len()],
    flags: BTreeMap<Arc<str>, u64>,
}

impl Intake {
    fn new(run: &Run) -> Self {
        let parts = run.experiment.parts.iter().map(|part| part.name.clone());
        let solvers = run.solvers.iter().map(|solver| solver.name.clone());
        Self {
            parts: parts.zip(0..).collect(),
            solvers: solvers.zip(0..).collect(),
            inputs: Vec::new(),
            input_index: HashMap::default(),
            cases: HashMap::default(),
            answer_names: [SIDE.into(), AREA.into()],
            tables: Default::default(),
            flags: BTreeMap::new(),
        }
    }

    fn add(&mut self, sample: &Sample) -> Result<(), Error> {
        let index = |known: &HashMap<String, u32>, name: &str| {
            let found = known.get(name).copied();
            found.ok_or_else(|| Error::Unknown(name.into()))
        };
        let part = index(&self.parts, &sample.part)?;
        let solver = index(&self.solvers, &sample.solver)?;
        let input = self.input(&sample.input);
        let next = self.cases.len() as u32;
        let key = (part, input, sample.size, sample.density.to_bits());
        let case = *self.cases.entry(key).or_insert(next);
        let table = &mut self.tables[sample.source as usize];
        let place = table.rows.len() as u32;
        table.rows.push(Row {
            case,
            solver,
            repeat: sample.repeat,
            seed: sample.seed,
            iteration: sample.iteration,
            place,
        });
        for flag in &sample.flags {
            *self.flags.entry(flag.clone()).or_default() += 1;
        }
        if sample.flagged(flag::NO_HUGE_PAGES) {
            return Ok(());
        }
        let answers = self.answer_names.iter().zip([sample.side, sample.area]);
        let answers = answers.filter_map(|(name, value)| Some((name, value? as f64)));
        let metrics = sample.metrics.iter().map(|(name, value)| (name, *value));
        let mut expected = 0;
        for (metric, value) in metrics.chain(answers) {
            let index = table.column_index(metric, expected, self.parts.len());
            let column = &mut table.columns[index];
            column.values.resize(place as usize, f64::NAN);
            column.values.push(value);
            column.in_part[part as usize] = true;
            expected = index + 1;
        }
        Ok(())
    }

    fn input(&mut self, name: &Arc<str>) -> u32 {
        self.input_index.get(name).copied().unwrap_or_else(|| {
            let index = self.inputs.len() as u32;
            self.inputs.push(name.clone());
            self.input_index.insert(name.clone(), index);
            index
        })
    }

    fn sorted(mut self, run: Run) -> Dataset {
        let as_case = |((part, input, size, density), index): ((_, u32, _, _), _)| Case {
            input: self.inputs[input as usize].clone(),
            size,
            density: f64::from_bits(density),
            part,
            index,
        };
        let mut cases: Vec<Case> = self.cases.into_iter().map(as_case).collect();
        let order = |a: &Case, b: &Case| a.order(&b.input, b.size, b.density);
        cases.sort_unstable_by(|a, b| a.part.cmp(&b.part).then_with(|| order(a, b)));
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
        }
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
        let mut data = intake.sorted(run);
        data.drift = Drift::of(&data);
        data.doubled_sample()
            .map_or(Ok(data), |sample| Err(Error::Doubled(sample)))
    }

    fn doubled_sample(&self) -> Option<String> {
        let identity = |row: &Row| Row { place: 0, ..*row };
        zip(&self.tables, Source::ALL).find_map(|(table, source)| {
            let mut pairs = table.rows.iter().map(identity).tuple_windows();
            let (row, _) = pairs.find(|(one, next)| one == next)?;
            let (case, solver) = (&self.cases[row.case as usize], row.solver as usize);
            let (solver, part) = (&self.run.solvers[solver].name, &self.part_of(case).name);
            let (input, source) = (case.label(), source.name());
            Some(format!(
                "{solver} on {input}, seed {}, iteration {}, source {source}, part {part}",
                row.seed, row.iteration
            ))
        })
    }
}

impl SourceRows {
    /// Samples mostly list their metrics in one order, so `expected` is tried first.
    fn column_index(&mut self, metric: &Arc<str>, expected: usize, parts: usize) -> usize {
        let count = self.columns.len();
        let found = (expected..count)
            .chain(0..count)
            .find(|&index| self.columns[index].metric == *metric);
        found.unwrap_or_else(|| {
            self.columns.push(Column {
                metric: metric.clone(),
                values: Vec::new(),
                in_part: vec![false; parts],
            });
            count
        })
    }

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
