//! Prints bitscan's speed as ratios, from one run in which the contenders take turns.
//!
//! `cargo run --release -p maxsq-bitscan --example targets -- [SECTION]... [FILE.map]...`
//!
//! The sections are `random`, `hard`, `threads` and `stream`; naming none runs all. Files are
//! MovingAI maps. Input is pushed out of the caches before every call.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use maxsq_bitscan::{Bitscan, Stream, hard};
use maxsq_grid::{Grid, random};

const N: usize = 5000;
const DENSITIES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];

type Contender<'a> = &'a dyn Fn() -> usize;

struct Bench {
    one: Bitscan,
    two: Bitscan,
    /// Larger than the last-level cache of most CPUs.
    evictor: Grid,
}

impl Bench {
    /// Each contender's median nanoseconds a cell. Those with a side must agree on it.
    fn race<const K: usize>(
        &self,
        cells: usize,
        rounds: usize,
        contenders: [Contender; K],
    ) -> [f64; K] {
        let mut times = [const { Vec::new() }; K];
        let mut agreed = None;
        for round in 0..rounds {
            // The order reverses, because a call trains the branch predictor for the next.
            for turn in (0..K).map(|turn| [turn, K - 1 - turn][round % 2]) {
                black_box(self.one.read_pass(black_box(&self.evictor)));
                let start = Instant::now();
                let side = black_box(contenders[turn]());
                times[turn].push(start.elapsed().as_secs_f64() * 1e9 / cells as f64);
                assert!(
                    side == 0 || side == *agreed.get_or_insert(side),
                    "the sides differ"
                );
            }
        }
        times.map(|mut times| {
            times.sort_by(f64::total_cmp);
            times[(rounds - 1) / 2].midpoint(times[rounds / 2])
        })
    }

    /// Nanoseconds a cell for frequency, read-pass, bitscan, bitscan-packed and packing.
    fn solvers(&self, grid: &Grid) -> [f64; 5] {
        let bits = self.one.pack(grid);
        self.race(
            grid.cells().len(),
            4,
            [
                &|| maxsq_frequency::largest_side(grid),
                &|| no_side(self.one.read_pass(grid)),
                &|| side(self.one.solve(grid)),
                &|| side(self.one.solve_packed(&bits)),
                &|| no_side(self.one.pack(grid)),
            ],
        )
    }

    fn random(&self) {
        print_heading("5000x5000, seeds 1 to 3");
        let all = DENSITIES.map(|density| {
            let seeds = [1, 2, 3].map(|seed| self.solvers(&random(N, N, density, seed)));
            print_row(&format!("density {density}"), geometric_mean(&seeds));
            geometric_mean(&seeds)
        });
        print_row("geometric mean", geometric_mean(&all));
    }

    fn hard(&self) {
        print_heading("25 million cells");
        for (name, make) in hard::INPUTS {
            print_row(name, self.solvers(&make(N)));
        }
    }

    fn threads(&self) {
        println!(
            "\n{:<28}{:>10}{:>10}",
            "one thread / two threads", "bitscan", "packed"
        );
        let compare = |name: &str, grid: &Grid| {
            let bits = self.one.pack(grid);
            let [one, two, packed_one, packed_two] = self.race(
                grid.cells().len(),
                8,
                [
                    &|| side(self.one.solve(grid)),
                    &|| side(self.two.solve(grid)),
                    &|| side(self.one.solve_packed(&bits)),
                    &|| side(self.two.solve_packed(&bits)),
                ],
            );
            println!(
                "{name:<28}{:>10.2}{:>10.2}",
                one / two,
                packed_one / packed_two
            );
        };
        for n in [500, N, 2 * N] {
            compare(&format!("density 0.5, {n}x{n}"), &random(n, n, 0.5, 1));
        }
        for (name, make) in hard::INPUTS {
            if name.starts_with("near") || name.starts_with("lattice") {
                compare(name, &make(N));
            }
        }
    }

    /// Streams a 50,000 × 50,000 PBM that repeats a few rows, as a reader's buffer is reused.
    fn stream(&self) {
        const SIDE: usize = 50_000;
        println!("\n{:<28}{:>10}", "stream of PBM rows", "GB/s");
        let noise = [0.5, 0.9, 0.99, 0.999, 1.0]
            .map(|density| (format!("density {density}"), random(500, SIDE, density, 1)));
        let discs = Grid::from_fn(500, SIDE, |row, col| {
            row.abs_diff(250).pow(2) + (col % 600).abs_diff(250).pow(2) < 240 * 240
        });
        for (name, grid) in noise.into_iter().chain([("discs".to_owned(), discs)]) {
            let byte = |cells: &[u8]| cells.iter().fold(0, |byte, cell| byte << 1 | cell);
            let pbm: Vec<u8> = grid.cells().chunks(8).map(byte).collect();
            let [time] = self.race(
                SIDE * SIDE / 8,
                3,
                [&|| {
                    let mut stream =
                        Stream::new(SIDE, None).expect("the width is within the limit");
                    for row in pbm.chunks(SIDE / 8).cycle().take(SIDE) {
                        stream.push_pbm(row, false);
                    }
                    side(stream.finish())
                }],
            );
            println!("{name:<28}{:>10.1}", 1.0 / time);
        }
    }
}

fn side(square: Option<maxsq_grid::Square>) -> usize {
    square.map_or(0, |square| square.side)
}

fn no_side<T>(result: T) -> usize {
    black_box(result);
    0
}

fn geometric_mean(rows: &[[f64; 5]]) -> [f64; 5] {
    let mean_log =
        |column| rows.iter().map(|row| f64::ln(row[column])).sum::<f64>() / rows.len() as f64;
    std::array::from_fn(|column| mean_log(column).exp())
}

fn print_heading(title: &str) {
    println!(
        "\n{:<28}{:^50}{:^20}{:>10}",
        "", "ns a cell", "times frequency", "bitscan /"
    );
    let columns = [
        "frequency",
        "read-pass",
        "bitscan",
        "packed",
        "packing",
        "bitscan",
        "packed",
        "read-pass",
    ];
    println!(
        "{title:<28}{}",
        columns.map(|column| format!("{column:>10}")).concat()
    );
}

fn print_row(name: &str, times: [f64; 5]) {
    let [frequency, floor, bytes, bits, _] = times;
    let times = times.map(|time| format!("{time:>10.4}")).concat();
    println!(
        "{name:<28}{times}{:>10.1}{:>10.1}{:>10.2}",
        frequency / bytes,
        frequency / bits,
        bytes / floor
    );
}

fn read_map(path: &str) -> Result<Grid, String> {
    let text = std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?;
    let rows: Vec<_> = text
        .lines()
        .skip_while(|&line| line != "map")
        .skip(1)
        .map(str::as_bytes)
        .collect();
    match rows.first() {
        Some(first) if rows.iter().all(|row| row.len() == first.len()) => {
            Ok(Grid::from_fn(rows.len(), first.len(), |row, col| {
                b".GS".contains(&rows[row][col])
            }))
        }
        _ => Err(format!("{path} is not a MovingAI map")),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    const SECTIONS: [&str; 4] = ["random", "hard", "threads", "stream"];
    let (named, paths): (Vec<_>, Vec<_>) = std::env::args()
        .skip(1)
        .partition(|arg| SECTIONS.contains(&arg.as_str()));
    let maps = paths
        .iter()
        .map(|path| read_map(path))
        .collect::<Result<Vec<_>, _>>()?;
    let bench = Bench {
        one: Bitscan::new(None, 1)?,
        two: Bitscan::new(None, 2)?,
        evictor: Grid::new(8192, 8192, vec![1; 1 << 26]),
    };
    println!("path {}", bench.one.path());
    for (name, section) in
        SECTIONS
            .into_iter()
            .zip([Bench::random, Bench::hard, Bench::threads, Bench::stream])
    {
        if named.is_empty() || named.iter().any(|arg| arg == name) {
            section(&bench);
        }
    }
    if !maps.is_empty() {
        print_heading("maps");
    }
    for (path, map) in paths.iter().zip(&maps) {
        print_row(path.rsplit('/').next().unwrap_or(path), bench.solvers(map));
    }
    Ok(())
}
