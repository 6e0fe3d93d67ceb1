//! Prints bitscan's speed as ratios, from one run in which the contenders take turns.
//!
//! `cargo run --release -p maxsq-bitscan --example targets -- [SECTION]... [FILE.map]...`
//!
//! The sections are `random`, `small`, `large`, `hard`, `threads`, `rectangles` and `stream`;
//! naming none runs all. Files are MovingAI maps. Input is pushed out of the caches before every
//! call, except in the columns that say "cached", and the rounds take bitscan's placements in turn.
//! A round's time is the median of its calls, and each figure is a geometric mean over the rounds,
//! with its 95% interval.

use std::cell::Cell;
use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use maxsq_bitscan::{Bitscan, Stream, hard};
use maxsq_grid::placement::OFFSETS;
use maxsq_grid::structured::Pattern;
use maxsq_grid::{Grid, Square, random};
use maxsq_shapes::{Rectangle, rectangle_frequency, rectangle_stack};

const N: usize = 5000;
const DENSITIES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];

/// So many small matrices take turns that a branch predictor cannot learn them.
const SMALL_MATRICES: u32 = 61;

const ROUNDS: usize = 2 * OFFSETS.len();

/// Each round calls every contender at least once, and again until this time is spent.
const ROUND_TIME: Duration = Duration::from_millis(150);

/// The 97.5% point of Student's t for that many rounds.
const STUDENT_T: f64 = 2.365;

/// The logarithm of a time or a ratio, in each round.
type Logs = [f64; ROUNDS];

/// Takes solvers of one and of two threads, and returns its answer if it has one.
type Contender<'a> = &'a dyn Fn(&[Bitscan; 2]) -> Option<usize>;

type Section = fn(&Bench);

struct Bench {
    placed: Vec<[Bitscan; 2]>,
    /// Larger than the last-level cache of most CPUs.
    evictor: Grid,
}

impl Bench {
    /// Each contender's seconds, with cold caches.
    fn race<const K: usize>(&self, contenders: [Contender; K]) -> [Logs; K] {
        self.race_after(|| self.read(&self.evictor), contenders)
    }

    fn read(&self, grid: &Grid) {
        black_box(self.placed[0][0].read_pass(black_box(grid)));
    }

    /// Each contender's seconds, with `prepare` run before every call. Those with an answer must
    /// agree on it.
    fn race_after<const K: usize>(
        &self,
        prepare: impl Fn(),
        contenders: [Contender; K],
    ) -> [Logs; K] {
        let mut times = [[0.0; ROUNDS]; K];
        let mut agreed = None;
        for (round, solvers) in (0..ROUNDS).zip(self.placed.iter().cycle()) {
            let began = Instant::now();
            let mut calls = [const { Vec::new() }; K];
            while calls[0].is_empty() || began.elapsed() < ROUND_TIME {
                // The order reverses, because a call trains the branch predictor for the next.
                let is_reversed = (round + round / OFFSETS.len() + calls[0].len()) % 2 == 1;
                for turn in (0..K).map(|turn| if is_reversed { K - 1 - turn } else { turn }) {
                    prepare();
                    let start = Instant::now();
                    let answer = black_box(contenders[turn](solvers));
                    calls[turn].push(start.elapsed());
                    if let Some(answer) = answer {
                        assert_eq!(answer, *agreed.get_or_insert(answer), "the answers differ");
                    }
                }
            }
            for (times, mut calls) in times.iter_mut().zip(calls) {
                calls.sort();
                times[round] = calls[calls.len() / 2].as_secs_f64().ln();
            }
        }
        times
    }

    fn squares(&self, grid: &Grid) -> [Logs; 3] {
        let bits = self.placed[0][0].pack(grid);
        let [frequency, read, bytes, packed] = self.race([
            &|_| Some(maxsq_frequency::largest_side(grid)),
            &|[one, _]| no_answer(one.read_pass(grid)),
            &|[one, _]| Some(side(one.solve(grid))),
            &|[one, _]| Some(side(one.solve_packed(&bits))),
        ]);
        [
            over(bytes, read),
            over(frequency, bytes),
            over(frequency, packed),
        ]
    }

    fn random(&self) {
        print_heading("5000x5000, seeds 1 and 2", &SQUARE_COLUMNS);
        print_densities(|density| {
            mean(&[1, 2].map(|seed| self.squares(&random(N, N, density, seed))))
        });
    }

    /// Bitscan over the read pass on matrices that `make` gives for a seed: cached, then cold.
    fn small_squares(&self, make: impl Fn(u32) -> Grid) -> [Logs; 2] {
        let grids: Vec<_> = (1..=SMALL_MATRICES).map(make).collect();
        let turn = Cell::new(0);
        let grid = || &grids[turn.get() % grids.len()];
        [true, false].map(|is_cached| {
            let prepare = || {
                turn.set(turn.get() + 1);
                self.read(if is_cached { grid() } else { &self.evictor });
            };
            let [read, bytes] = self.race_after(
                prepare,
                [&|[one, _]| no_answer(one.read_pass(grid())), &|[one, _]| {
                    no_answer(one.solve(grid()))
                }],
            );
            over(bytes, read)
        })
    }

    fn small(&self) {
        const COLUMNS: [&str; 2] = ["cached / read-pass", "cold / read-pass"];
        print_heading("500x500", &COLUMNS);
        print_densities(|density| self.small_squares(|seed| random(500, 500, density, seed)));
        // After this square only one row in 17 starts a comb, and none has a run.
        let corner = |_| Grid::from_fn(500, 500, |row, col| row.max(col) < 31);
        print_row("little but packing", &self.small_squares(corner));
        print_heading("density 0.5", &COLUMNS);
        for n in [100, 250, 600, 1000] {
            let ratios = self.small_squares(|seed| random(n, n, 0.5, seed));
            print_row(&format!("{n}x{n}"), &ratios);
        }
    }

    fn large(&self) {
        print_heading("16000x16000", &SQUARE_COLUMNS[..1]);
        print_densities(|density| {
            let grid = random(16_000, 16_000, density, 1);
            let [read, bytes] = self
                .race([&|[one, _]| no_answer(one.read_pass(&grid)), &|[one, _]| {
                    Some(side(one.solve(&grid)))
                }]);
            [over(bytes, read)]
        });
    }

    fn hard(&self) {
        print_heading("25 million cells", &SQUARE_COLUMNS);
        for (name, make) in hard::INPUTS {
            print_row(name, &self.squares(&make(N)));
        }
    }

    fn threads(&self) {
        print_heading("one thread / two threads", &["bitscan", "packed"]);
        let compare = |name: &str, grid: &Grid| {
            let bits = self.placed[0][0].pack(grid);
            let [one, two, packed_one, packed_two] = self.race([
                &|[one, _]| Some(side(one.solve(grid))),
                &|[_, two]| Some(side(two.solve(grid))),
                &|[one, _]| Some(side(one.solve_packed(&bits))),
                &|[_, two]| Some(side(two.solve_packed(&bits))),
            ]);
            print_row(name, &[over(one, two), over(packed_one, packed_two)]);
        };
        for n in [500, N, 2 * N] {
            compare(&format!("density 0.5, {n}x{n}"), &random(n, n, 0.5, 1));
        }
        for n in [2000, N, 7000] {
            for density in [0.01, 0.1, 0.2] {
                let grid = Pattern::Rooms.generate(n, n, density, 1);
                compare(&format!("rooms {density}, {n}x{n}"), &grid);
            }
        }
        for (name, make) in hard::INPUTS {
            compare(name, &make(N));
        }
    }

    fn rectangles(&self) {
        const SIDE: usize = 3000;
        print_heading(
            "rectangles, 3000x3000",
            &[
                "stack / bitscan",
                "frequency / bitscan",
                "bitscan / read-pass",
            ],
        );
        let compare = |name: &str, grid: &Grid| {
            let [stack, frequency, bitscan, read] = self.race([
                &|_| Some(area(rectangle_stack(grid))),
                &|_| Some(area(rectangle_frequency(grid))),
                &|[one, _]| Some(area(one.solve_rectangle(grid))),
                &|[one, _]| no_answer(one.read_pass(grid)),
            ]);
            print_row(
                name,
                &[
                    over(stack, bitscan),
                    over(frequency, bitscan),
                    over(bitscan, read),
                ],
            );
        };
        for pattern in [Pattern::Random, Pattern::Blobs, Pattern::Rooms] {
            for density in [0.1, 0.5, 0.9] {
                let grid = pattern.generate(SIDE, SIDE, density, 1);
                compare(&format!("{} {density}", pattern.name()), &grid);
            }
        }
        for (name, make) in hard::INPUTS {
            compare(name, &make(SIDE));
        }
    }

    /// Streams a PBM that repeats a few rows, as a reader's buffer is reused.
    fn stream(&self) {
        const SIDE: usize = 50_000;
        const ROWS: usize = 10_000;
        print_heading("stream of PBM rows", &["GB/s"]);
        let noise = [0.5, 0.9, 0.99, 0.999, 1.0]
            .map(|density| (format!("density {density}"), random(500, SIDE, density, 1)));
        let discs = Grid::from_fn(500, SIDE, |row, col| {
            row.abs_diff(250).pow(2) + (col % 600).abs_diff(250).pow(2) < 240 * 240
        });
        for (name, grid) in noise.into_iter().chain([("discs".to_owned(), discs)]) {
            let byte = |cells: &[u8]| cells.iter().fold(0, |byte, cell| byte << 1 | cell);
            let pbm: Vec<u8> = grid.cells().chunks(8).map(byte).collect();
            let [time] = self.race([&|_| {
                let mut stream = Stream::new(SIDE, None).expect("the width is within the limit");
                for row in pbm.chunks(SIDE / 8).cycle().take(ROWS) {
                    stream.push_pbm(row, false);
                }
                Some(side(stream.finish()))
            }]);
            let gigabytes = (ROWS * SIDE / 8) as f64 / 1e9;
            print_row(&name, &[over([gigabytes.ln(); ROUNDS], time)]);
        }
    }
}

const SQUARE_COLUMNS: [&str; 3] = [
    "bitscan / read-pass",
    "frequency / bitscan",
    "frequency / packed",
];

fn side(square: Option<Square>) -> usize {
    square.map_or(0, |square| square.side)
}

fn area(rectangle: Option<Rectangle>) -> usize {
    rectangle.map_or(0, |rectangle| rectangle.area())
}

fn no_answer<T>(result: T) -> Option<usize> {
    black_box(result);
    None
}

fn over(numerator: Logs, denominator: Logs) -> Logs {
    std::array::from_fn(|round| numerator[round] - denominator[round])
}

/// The geometric mean over `inputs`, for each column and round.
fn mean<const K: usize>(inputs: &[[Logs; K]]) -> [Logs; K] {
    std::array::from_fn(|column| {
        std::array::from_fn(|round| {
            inputs.iter().map(|input| input[column][round]).sum::<f64>() / inputs.len() as f64
        })
    })
}

fn print_densities<const K: usize>(measure: impl Fn(f64) -> [Logs; K]) {
    let all = DENSITIES.map(|density| {
        let ratios = measure(density);
        print_row(&format!("density {density}"), &ratios);
        ratios
    });
    print_row("geometric mean", &mean(&all));
}

fn print_heading(title: &str, columns: &[&str]) {
    print!("\n{title:<26}");
    columns.iter().for_each(|column| print!("{column:>24}"));
    println!();
}

fn print_row(name: &str, columns: &[Logs]) {
    print!("{name:<26}");
    for logs in columns {
        let rounds = ROUNDS as f64;
        let mean = logs.iter().sum::<f64>() / rounds;
        let variance = logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / (rounds - 1.0);
        let margin = STUDENT_T * (variance / rounds).sqrt();
        let [value, low, high] = [mean, mean - margin, mean + margin].map(f64::exp);
        let digits = usize::from(value < 10.0) + usize::from(value < 100.0);
        print!(
            "{:>24}",
            format!("{value:.digits$} ({low:.digits$} to {high:.digits$})")
        );
    }
    println!();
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
    const SECTIONS: [(&str, Section); 7] = [
        ("random", Bench::random),
        ("small", Bench::small),
        ("large", Bench::large),
        ("hard", Bench::hard),
        ("threads", Bench::threads),
        ("rectangles", Bench::rectangles),
        ("stream", Bench::stream),
    ];
    let (named, paths): (Vec<_>, Vec<_>) = std::env::args()
        .skip(1)
        .partition(|arg| SECTIONS.iter().any(|(name, _)| name == arg));
    let maps = paths
        .iter()
        .map(|path| read_map(path))
        .collect::<Result<Vec<_>, _>>()?;
    let mut bench = Bench {
        placed: Vec::new(),
        evictor: Grid::new(8192, 8192, vec![1; 1 << 26]),
    };
    for offset in OFFSETS {
        let solvers = [Bitscan::new(None, 1)?, Bitscan::new(None, 2)?];
        bench
            .placed
            .push(solvers.map(|solver| solver.placed(offset)));
    }
    println!("path {}", bench.placed[0][0].path());
    for (name, section) in SECTIONS {
        if named.is_empty() || named.iter().any(|arg| arg == name) {
            section(&bench);
        }
    }
    if !maps.is_empty() {
        print_heading("maps", &SQUARE_COLUMNS);
    }
    for (path, map) in paths.iter().zip(&maps) {
        print_row(path.rsplit('/').next().unwrap_or(path), &bench.squares(map));
    }
    Ok(())
}
