//! Builds a dataset from a stream of samples, in eight bytes a value.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use maxsq_record::{Run, Sample, Source, flag};

use super::{AREA, Case, Column, Dataset, Error, Row, SIDE, Table};

impl Dataset {
    /// Takes `samples` in any order.
    pub fn fold(
        run: Run,
        samples: &mut dyn Iterator<Item = Result<Sample, maxsq_record::Error>>,
    ) -> Result<Self, Error> {
        let parts = &run.experiment.parts;
        let part_index: HashMap<&str, u32> =
            parts.iter().map(|part| &*part.name).zip(0..).collect();
        let solver_index: BTreeMap<String, u32> = run
            .solvers
            .iter()
            .map(|solver| solver.name.clone())
            .zip(0..)
            .collect();
        let answer_names: [Arc<str>; 2] = [SIDE.into(), AREA.into()];
        let mut case_index = HashMap::new();
        let mut tables: [Table; Source::ALL.len()] = Default::default();
        let mut flags = BTreeMap::new();

        for sample in samples {
            let sample = sample?;
            let unknown = |name: &str| Error::Unknown(name.into());
            let part = *part_index
                .get(&*sample.part)
                .ok_or_else(|| unknown(&sample.part))?;
            let solver = *solver_index
                .get(&*sample.solver)
                .ok_or_else(|| unknown(&sample.solver))?;
            let next = case_index.len() as u32;
            let key = (
                part,
                sample.input.clone(),
                sample.size,
                sample.density.to_bits(),
            );
            let case = *case_index.entry(key).or_insert(next);
            let table = &mut tables[sample.source as usize];
            let place = table.rows.len() as u32;
            table.rows.push(Row {
                case,
                solver,
                seed: sample.seed,
                iteration: sample.iteration,
                place,
            });
            for flag in &sample.flags {
                *flags.entry(flag.clone()).or_default() += 1;
            }
            if sample.flagged(flag::NO_HUGE_PAGES) {
                continue;
            }
            let answers = answer_names.iter().zip([sample.side, sample.area]);
            let answers = answers.filter_map(|(name, value)| Some((name, value? as f64)));
            let mut expected = 0;
            for (metric, value) in sample
                .metrics
                .iter()
                .map(|(name, value)| (name, *value))
                .chain(answers)
            {
                let index = table.column_index(metric, expected, parts.len());
                let column = &mut table.columns[index];
                column.values.resize(place as usize, f64::NAN);
                column.values.push(value);
                column.in_part[part as usize] = true;
                expected = index + 1;
            }
        }

        let as_case = |((part, input, size, density), index)| Case {
            input,
            size,
            density: f64::from_bits(density),
            part,
            index,
        };
        let mut cases: Vec<Case> = case_index.into_iter().map(as_case).collect();
        cases.sort_unstable_by(|a, b| {
            a.part
                .cmp(&b.part)
                .then_with(|| a.order(&b.input, b.size, b.density))
        });
        let mut sorted_index = vec![0; cases.len()];
        for (case, index) in cases.iter_mut().zip(0..) {
            sorted_index[case.index as usize] = index;
            case.index = index;
        }
        tables
            .iter_mut()
            .for_each(|table| table.sort(&sorted_index));
        let data = Self {
            run,
            solver_index,
            cases,
            tables,
            flags,
        };
        data.doubled_sample()
            .map_or(Ok(data), |sample| Err(Error::Doubled(sample)))
    }

    fn doubled_sample(&self) -> Option<String> {
        let identity = |row: Row| Row { place: 0, ..row };
        self.tables
            .iter()
            .zip(Source::ALL)
            .find_map(|(table, source)| {
                let row = table
                    .rows
                    .windows(2)
                    .find(|pair| identity(pair[0]) == identity(pair[1]))?[0];
                let case = &self.cases[row.case as usize];
                Some(format!(
                    "{} on {}, seed {}, iteration {}, source {}, part {}",
                    self.run.solvers[row.solver as usize].name,
                    case.label(),
                    row.seed,
                    row.iteration,
                    source.name(),
                    self.part_of(case).name
                ))
            })
    }
}

impl Table {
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
