//! Every registered solver for matrices, through the call that the harness measures.
#![allow(missing_docs)]

use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use maxsq_record::Shape;
use maxsq_solvers::registry::{self, Entry};

/// Too many cells for a branch predictor to learn from being solved again and again.
const SIDE: usize = 2000;

fn solvers(criterion: &mut Criterion) {
    for density in [0.1, 0.5, 0.9] {
        let grid = maxsq_grid::random(SIDE, SIDE, density, 1);
        let mut group = criterion.benchmark_group(format!("{SIDE}x{SIDE} at {density}"));
        group.throughput(Throughput::Elements((SIDE * SIDE) as u64));
        for &Entry { name, shape, .. } in registry::ENTRIES {
            if shape != Shape::Cube {
                let measure = |call: &mut dyn FnMut() -> u64| {
                    group.bench_function(name, |bencher| bencher.iter(&mut *call));
                };
                registry::with_call(name, &grid, measure).expect("the solver is registered");
            }
        }
        group.finish();
    }
}

fn cubes(criterion: &mut Criterion) {
    let volume = maxsq_grid::Volume::new(
        160,
        160,
        160,
        maxsq_grid::random(160 * 160, 160, 0.9, 1).cells().to_vec(),
    );
    let mut group = criterion.benchmark_group("160x160x160 at 0.9");
    group.throughput(Throughput::Elements(volume.cells().len() as u64));
    group.bench_function("cube-dp", |bencher| {
        bencher.iter(|| maxsq_shapes::cube_dp(&volume))
    });
    group.bench_function("cube-frequency", |bencher| {
        bencher.iter(|| maxsq_shapes::cube_frequency(&volume))
    });
    group.finish();
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = solvers, cubes
}
criterion_main!(benches);
