//! Each variant and layout by size, under criterion.
//!
//! It measures time, or else the event that `MAXSQ_EVENT` names.

mod events;

use std::hint::black_box;
use std::time::Duration;

use anyhow::Result;
use criterion::measurement::Measurement;
use criterion::{BenchmarkGroup, BenchmarkId, Criterion, SamplingMode, Throughput};
use maxsq_counters::affinity;
use maxsq_record::{Shape, Size};
use maxsq_solvers::generator::Generator;
use maxsq_solvers::matrix::Matrix;
use maxsq_solvers::registry::{self, Entry};
use maxsq_solvers::runner::{BuiltIn, Setup};

use events::{Counter, Events};

const SIDES: [u64; 4] = [125, 300, 750, 2000];
const DENSITY: f64 = 0.5;
/// Calls go round matrices of this many cells in all, which no branch predictor learns.
const FORGETTING_CELLS: u64 = 1 << 19;

/// A solver that is set up for matrices of one size.
struct Calls<'a> {
    runner: Box<dyn BuiltIn + 'a>,
    matrices: usize,
    next: usize,
}

impl<'a> Calls<'a> {
    /// Panics if the solver gives a wrong answer, since its speed would then mean nothing.
    fn new(setup: &Setup<'a>, entry: &Entry) -> Self {
        let mut runner = (entry.factory)(setup).expect("the table fits in memory");
        let objective = registry::objective(setup.solver);
        for (index, matrix) in setup.matrices.iter().enumerate() {
            let answer = runner.call(index);
            assert_eq!(answer, matrix.answer(objective), "on {}", matrix.origin);
        }
        Self {
            runner,
            matrices: setup.matrices.len(),
            next: 0,
        }
    }

    fn next_matrix(&mut self) -> usize {
        self.next = (self.next + 1) % self.matrices;
        self.next
    }

    fn call(&mut self) -> u64 {
        let matrix = self.next_matrix();
        black_box(self.runner.call(matrix))
    }
}

fn main() -> Result<()> {
    if let Some(cpu) = affinity::preferred() {
        affinity::pin(cpu)?;
    }
    match std::env::var("MAXSQ_EVENT").unwrap_or_default().as_str() {
        "" => time(),
        event => count(Counter::open(event)?),
    }
    Ok(())
}

fn time() {
    let mut criterion = configured(Criterion::default());
    let mut group = criterion.benchmark_group("time");
    for_each_benchmark(&mut group, |group, id, entry, setup| {
        group.throughput(Throughput::Elements(cells(setup)));
        group.bench_function(id, |bencher| {
            let mut calls = Calls::new(setup, entry);
            bencher.iter(|| calls.call());
        });
    });
    group.finish();
}

fn count(mut counter: Counter) {
    let events = Events::default();
    let mut criterion = configured(Criterion::default().with_measurement(events.clone()));
    let mut group = criterion.benchmark_group(counter.label());
    for_each_benchmark(&mut group, |group, id, entry, setup| {
        if !counter.can_count(entry) {
            return;
        }
        group.bench_function(id, |bencher| {
            let mut calls = Calls::new(setup, entry);
            counter.warm_up(&mut calls);
            bencher.iter_custom(|iterations| {
                events.start();
                let count = counter.count(&mut calls, iterations);
                events.add_count(count, iterations, cells(setup));
                events.end(())
            });
        });
    });
    group.finish();
}

fn cells(setup: &Setup<'_>) -> u64 {
    setup.matrices[0].size().cells()
}

/// There are many benchmarks, so each is short unless the command line says otherwise.
fn configured<M: Measurement>(criterion: Criterion<M>) -> Criterion<M> {
    criterion
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args()
}

fn for_each_benchmark<M: Measurement>(
    group: &mut BenchmarkGroup<'_, M>,
    mut add: impl FnMut(&mut BenchmarkGroup<'_, M>, BenchmarkId, &Entry, &Setup<'_>),
) {
    group.sampling_mode(SamplingMode::Flat);
    for side in SIDES {
        let size = Size::flat(side, side);
        let seeds = 1..=FORGETTING_CELLS.div_ceil(size.cells()) as u32;
        let matrices: Vec<Matrix> = seeds
            .map(|seed| Matrix::generated(Generator::RANDOM, size, DENSITY, seed))
            .collect();
        for entry in registry::ENTRIES {
            if entry.shape == Shape::Square {
                let solver = entry.solver();
                let id = BenchmarkId::new(entry.name, side);
                add(group, id, entry, &Setup::plain(&solver, &matrices));
            }
        }
    }
}
