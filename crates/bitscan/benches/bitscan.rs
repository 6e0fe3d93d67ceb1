//! Tracks bitscan against its baselines on noise, shapes and hard input.
//!
//! Each benchmark is a ratio of two times whose calls take turns, so that a change in the
//! machine's speed cancels. Calls take the placements of the code in turn.

use std::cell::{Cell, LazyCell};
use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::measurement::{Measurement, ValueFormatter};
use criterion::{Criterion, SamplingMode, Throughput};
use maxsq_bitscan::{Bitscan, Stream, hard};
use maxsq_grid::placement::OFFSETS;
use maxsq_grid::structured::Pattern;
use maxsq_grid::{BitGrid, Grid, Square};
use maxsq_shapes::{rectangle_frequency, rectangle_stack};

const N: usize = 5000;

/// Calls take copies in turn, so that the lines one call touches are not cached for the next.
/// Their numbers are prime, so that no contender keeps to the same ones.
const BYTE_COPIES: usize = 11;
const BIT_COPIES: usize = 67;

/// Only for `iter_custom`, which returns the ratio times the iterations.
struct Ratio;

impl Measurement for Ratio {
    type Intermediate = ();
    type Value = f64;

    fn start(&self) {}

    fn end(&self, (): ()) -> f64 {
        unreachable!("a ratio comes from iter_custom")
    }

    fn add(&self, a: &f64, b: &f64) -> f64 {
        a + b
    }

    fn zero(&self) -> f64 {
        0.0
    }

    fn to_f64(&self, value: &f64) -> f64 {
        *value
    }

    fn formatter(&self) -> &dyn ValueFormatter {
        self
    }
}

impl ValueFormatter for Ratio {
    fn scale_values(&self, _: f64, _: &mut [f64]) -> &'static str {
        "×"
    }

    fn scale_throughputs(&self, _: f64, _: &Throughput, _: &mut [f64]) -> &'static str {
        "×"
    }

    fn scale_for_machines(&self, _: &mut [f64]) -> &'static str {
        "ratio"
    }
}

/// A name, and what returns the seconds of a call at one placement.
type Contender<'a> = (&'a str, &'a dyn Fn(usize) -> f64);

/// Times a call on the next of `copies`.
fn timed<I, T>(copies: &[I], turn: &Cell<usize>, call: impl Fn(&I) -> T) -> f64 {
    let input = &copies[turn.replace(turn.get() + 1) % copies.len()];
    let start = Instant::now();
    black_box(call(black_box(input)));
    start.elapsed().as_secs_f64()
}

fn stream(bits: &BitGrid) -> Option<Square> {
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
        .with_measurement(Ratio)
        .sample_size(12)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(10))
        .measurement_time(Duration::from_millis(300))
        .configure_from_args();
    let (one, two) = (placed(1)?, placed(2)?);
    let mut bench_input = |name: &str, make: &dyn Fn() -> Grid, is_large: bool| {
        // Inputs that a filter leaves out are never made.
        let grids = LazyCell::new(|| vec![make(); if is_large { 1 } else { BYTE_COPIES }]);
        let bits =
            LazyCell::new(|| vec![one[0].pack(&grids[0]); if is_large { 0 } else { BIT_COPIES }]);
        let turns: [Cell<usize>; 2] = Default::default();
        let [byte_turn, bit_turn] = &turns;
        let frequency: Contender = ("frequency", &|_| {
            timed(&grids, byte_turn, maxsq_frequency::largest_side)
        });
        let read: Contender = ("read-pass", &|at| {
            timed(&grids, byte_turn, |grid| one[at].read_pass(grid))
        });
        let pack: Contender = ("pack", &|at| {
            timed(&grids, byte_turn, |grid| one[at].pack(grid))
        });
        let bytes: Contender = ("bytes", &|at| {
            timed(&grids, byte_turn, |grid| one[at].solve(grid))
        });
        let shared: Contender = ("two threads", &|at| {
            timed(&grids, byte_turn, |grid| two[at].solve(grid))
        });
        let packed: Contender = ("packed", &|at| {
            timed(&bits, bit_turn, |bits| one[at].solve_packed(bits))
        });
        let streamed: Contender = ("stream", &|_| timed(&bits, bit_turn, stream));
        let rectangle: Contender = ("rectangle-bitscan", &|at| {
            timed(&grids, byte_turn, |grid| one[at].solve_rectangle(grid))
        });
        let scalar: Contender = ("the faster scalar rectangle", &|_| {
            timed(&grids, byte_turn, rectangle_stack).min(timed(
                &grids,
                byte_turn,
                rectangle_frequency,
            ))
        });
        let pairs = [
            [bytes, read],
            [frequency, bytes],
            [frequency, packed],
            [bytes, shared],
            [pack, read],
            [streamed, packed],
            [scalar, rectangle],
            [rectangle, read],
        ];
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        for [(over, numerator), (under, denominator)] in
            &pairs[..if is_large { 1 } else { pairs.len() }]
        {
            let mut placements = (0..OFFSETS.len()).cycle();
            group.bench_function(format!("{over} over {under}"), |bencher| {
                // Criterion would take the making of the input for the time of a call.
                LazyCell::force(&bits);
                bencher.iter_custom(|iterations| {
                    let turns = placements.by_ref().take(iterations as usize);
                    let logs: f64 = turns.map(|at| (numerator(at) / denominator(at)).ln()).sum();
                    (logs / iterations as f64).exp() * iterations as f64
                });
            });
        }
    };
    for density in [0.1, 0.3, 0.5, 0.7, 0.9] {
        let noise = |side: usize| Pattern::Random.generate(side, side, density, 1);
        bench_input(&format!("random {density}"), &|| noise(N), false);
        bench_input(&format!("large {density}"), &|| noise(16_000), true);
    }
    for pattern in [Pattern::Blobs, Pattern::Rooms] {
        for density in [0.1, 0.5, 0.9] {
            let name = format!("{} {density}", pattern.name());
            bench_input(&name, &|| pattern.generate(N, N, density, 1), false);
        }
    }
    for (name, make) in hard::INPUTS {
        bench_input(name, &|| make(N), false);
    }
    criterion.final_summary();
    Ok(())
}
