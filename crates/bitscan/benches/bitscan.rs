//! Tracks bitscan and its baselines on noise, shapes and hard input. Calls take the placements of
//! the code in turn.

use std::cell::LazyCell;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use maxsq_bitscan::{Bitscan, Stream, hard};
use maxsq_grid::placement::OFFSETS;
use maxsq_grid::structured::Pattern;
use maxsq_grid::{BitGrid, Grid};
use maxsq_shapes::{rectangle_frequency, rectangle_stack};

const N: usize = 5000;

/// Calls take copies in turn, so that the lines one call touches are not cached for the next.
const COPIES: usize = 8;

fn bench<I, T>(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    inputs: &LazyCell<Vec<I>, impl FnOnce() -> Vec<I>>,
    call: impl Fn(usize, &I) -> T,
) {
    group.bench_function(name, |bencher| {
        let mut inputs = (0..OFFSETS.len()).cycle().zip(inputs.iter().cycle());
        bencher.iter(|| {
            inputs
                .next()
                .map(|(placement, input)| call(placement, input))
        });
    });
}

fn stream(bits: &BitGrid) -> Option<maxsq_grid::Square> {
    let mut stream = Stream::new(bits.cols(), None).ok()?;
    (0..bits.rows()).for_each(|row| stream.push_bits(bits.row(row)));
    stream.finish()
}

fn placed(threads: usize) -> Result<Vec<Bitscan>, maxsq_bitscan::Error> {
    let solver = |offset| Ok(Bitscan::new(None, threads)?.placed(offset));
    OFFSETS.into_iter().map(solver).collect()
}

fn main() -> Result<(), maxsq_bitscan::Error> {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(std::time::Duration::from_millis(200))
        .measurement_time(std::time::Duration::from_secs(1))
        .configure_from_args();
    let (one, two) = (placed(1)?, placed(2)?);
    let mut bench_input = |name: &str, make: &dyn Fn() -> Grid| {
        // Inputs that a filter leaves out are never made.
        let grids = LazyCell::new(|| vec![make(); COPIES]);
        let bits = LazyCell::new(|| vec![one[0].pack(&grids[0]); 8 * COPIES]);
        let group = &mut criterion.benchmark_group(name);
        group
            .throughput(Throughput::Elements((N * N) as u64))
            .sampling_mode(SamplingMode::Flat);
        bench(group, "frequency", &grids, |_, grid| {
            maxsq_frequency::largest_side(grid)
        });
        bench(group, "read-pass", &grids, |at, grid| {
            one[at].read_pass(grid)
        });
        bench(group, "pack", &grids, |at, grid| one[at].pack(grid));
        bench(group, "bytes", &grids, |at, grid| one[at].solve(grid));
        bench(group, "bytes, two threads", &grids, |at, grid| {
            two[at].solve(grid)
        });
        bench(group, "packed", &bits, |at, bits| {
            one[at].solve_packed(bits)
        });
        bench(group, "stream", &bits, |_, bits| stream(bits));
        bench(group, "rectangle-stack", &grids, |_, grid| {
            rectangle_stack(grid)
        });
        bench(group, "rectangle-frequency", &grids, |_, grid| {
            rectangle_frequency(grid)
        });
        bench(group, "rectangle-bitscan", &grids, |at, grid| {
            one[at].solve_rectangle(grid)
        });
    };
    for pattern in [Pattern::Random, Pattern::Blobs, Pattern::Rooms] {
        for density in [0.1, 0.5, 0.9] {
            let name = format!("{} {density}", pattern.name());
            bench_input(&name, &|| pattern.generate(N, N, density, 1));
        }
    }
    for (name, make) in hard::INPUTS {
        bench_input(name, &|| make(N));
    }
    criterion.final_summary();
    Ok(())
}
