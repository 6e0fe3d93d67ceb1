//! Prints how many accesses a second the simulator takes from the real kernels.

use std::time::Instant;

use maxsq_cache_model::{Level, Simulator};
use maxsq_dp_full::DpFull;
use maxsq_dp_rolling::DpRolling;
use maxsq_frequency::Frequency;
use maxsq_grid::Grid;
use maxsq_grid::kernel::{Kernel, contiguous};
use maxsq_grid::plane::{Plane, Step, Strides};

fn measure<K: Kernel, S: Step>(name: &str, grid: &Grid, arrange: fn(usize, usize) -> Strides<S>) {
    let levels = [(32, 8), (512, 8), (8192, 16)].map(|(kib, ways)| Level {
        bytes: kib << 10,
        ways,
        line_bytes: 64,
    });
    let input = Plane::new(grid.cells(), arrange(grid.rows(), grid.cols()));
    let (lines, len) = K::table_size(grid.rows(), grid.cols());
    let layout = arrange(lines, len);
    let mut table = vec![1_u32; layout.span()];
    let table = Plane::writable(&mut table, layout);
    let [without, with] = [false, true].map(|curve| {
        let mut simulator = Simulator::new(&levels, curve).expect("the geometry is sound");
        let start = Instant::now();
        K::run(&input, &table, &mut simulator);
        simulator.counts().accesses.total() as f64 / start.elapsed().as_secs_f64() / 1e6
    });
    println!("{name:<18} {without:>4.0} M/s, with the curve {with:>4.0} M/s");
}

fn main() {
    let grid = maxsq_grid::random(2000, 2000, 0.5, 1);
    measure::<DpFull, _>("dp-full", &grid, contiguous);
    measure::<DpRolling, _>("dp-rolling", &grid, contiguous);
    measure::<Frequency, _>("frequency", &grid, contiguous);
    measure::<DpFull, _>("dp-full-strided", &grid, Strides::interleaved);
    measure::<Frequency, _>("frequency-strided", &grid, Strides::interleaved);
}
