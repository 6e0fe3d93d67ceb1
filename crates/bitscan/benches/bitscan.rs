//! Tracks bitscan on hard input, and the cost of packing, streaming and threads.

use std::cell::LazyCell;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use maxsq_bitscan::{Bitscan, Stream, hard};
use maxsq_grid::{BitGrid, Grid};

const N: usize = 5000;

/// Calls take copies in turn, so that the lines one call touches are not cached for the next.
const COPIES: usize = 8;

fn bench<I, T>(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    inputs: &LazyCell<Vec<I>, impl FnOnce() -> Vec<I>>,
    call: impl Fn(&I) -> T,
) {
    group.bench_function(name, |bencher| {
        let mut inputs = inputs.iter().cycle();
        bencher.iter(|| inputs.next().map(&call));
    });
}

fn stream(bits: &BitGrid) -> Option<maxsq_grid::Square> {
    let mut stream = Stream::new(bits.cols(), None).ok()?;
    (0..bits.rows()).for_each(|row| stream.push_bits(bits.row(row)));
    stream.finish()
}

fn main() -> Result<(), maxsq_bitscan::Error> {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(std::time::Duration::from_millis(200))
        .measurement_time(std::time::Duration::from_secs(1))
        .configure_from_args();
    let (one, two) = (Bitscan::new(None, 1)?, Bitscan::new(None, 2)?);
    for (name, make) in hard::INPUTS {
        // Inputs that a filter leaves out are never made.
        let grids = LazyCell::new(|| vec![make(N); COPIES]);
        let bits = LazyCell::new(|| vec![one.pack(&grids[0]); 8 * COPIES]);
        let mut group = criterion.benchmark_group(*name);
        group
            .throughput(Throughput::Elements((N * N) as u64))
            .sampling_mode(SamplingMode::Flat);
        bench(&mut group, "read-pass", &grids, |grid: &Grid| {
            one.read_pass(grid)
        });
        bench(&mut group, "pack", &grids, |grid| one.pack(grid));
        bench(&mut group, "bytes", &grids, |grid| one.solve(grid));
        bench(&mut group, "bytes, two threads", &grids, |grid| {
            two.solve(grid)
        });
        bench(&mut group, "packed", &bits, |bits| one.solve_packed(bits));
        bench(&mut group, "stream", &bits, stream);
        group.finish();
    }
    criterion.final_summary();
    Ok(())
}
