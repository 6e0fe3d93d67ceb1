//! Estimates of time and memory. They size plans and shards, and never reach a result.

use std::hint::black_box;
use std::time::Instant;

use maxsq_host::machine;
use maxsq_record::{Heap, Layout, Shape, Size, Solver, Source, TablePages};
use maxsq_solvers::registry;

/// The time of `frequency` for a cell, on the machine that the estimates are stated for.
const NOMINAL_NS: f64 = 5.0;

/// The nominal seconds of one call.
pub fn call_seconds(solver: &Solver, size: Size, source: Source) -> f64 {
    let mut ns = match source {
        Source::Native if solver.table == Some(TablePages::New) => 1.6 * NOMINAL_NS,
        Source::Native => NOMINAL_NS,
        Source::Valgrind => 400.0,
        Source::Model => 80.0,
    };
    if solver.runs_in_child() {
        // It is sent the matrix for each call.
        ns *= if is_interpreted(solver) { 40.0 } else { 3.0 };
    } else if !solver.is_optimised() {
        ns *= if solver.style.is_some() { 6.0 } else { 4.0 };
    }
    if source == Source::Native && (solver.layout == Layout::Strided || solver.spacing > Some(1)) {
        ns *= 2.5;
    }
    if solver.path.is_some() {
        ns /= 25.0;
    }
    ns * 1e-9 * size.cells() as f64
}

fn is_interpreted(solver: &Solver) -> bool {
    let external = solver.external.as_ref();
    external.is_some_and(|code| code.file.ends_with(".py") || solver.build.contains("-Xint"))
}

/// The nominal seconds to start a worker and make one input with its answer.
pub fn setup_seconds(cells: u64, source: Source) -> f64 {
    let seconds = 4.0 * NOMINAL_NS * 1e-9 * cells as f64;
    if source == Source::Valgrind {
        0.7 + 4.0 * seconds
    } else {
        0.01 + seconds
    }
}

/// This machine's time over the nominal time, from a trial of some milliseconds.
pub fn slowness() -> f64 {
    let grids = [0.1, 0.3, 0.5, 0.7, 0.9].map(|density| maxsq_grid::random(1000, 1000, density, 1));
    let start = Instant::now();
    for grid in &grids {
        black_box(maxsq_frequency::largest_side(black_box(grid)));
    }
    start.elapsed().as_secs_f64() * 1e9 / 5e6 / NOMINAL_NS
}

/// The peak bytes of a worker that holds `matrices` inputs of `size` for `solvers`.
pub fn memory(solvers: &[&Solver], size: Size, matrices: u64) -> f64 {
    const PROGRAM: f64 = 20e6;
    if size.is_of_workload() {
        // Nothing tells what they need. Their worker's allocations fail at the machine's limit.
        return PROGRAM;
    }
    let inputs = size.cells() as f64 * matrices as f64;
    let uses = |layouts: &[Layout]| {
        f64::from(u8::from(
            solvers
                .iter()
                .any(|solver| layouts.contains(&solver.layout)),
        ))
    };
    let mut kept = PROGRAM
        + inputs
            * (1.0 + uses(&[Layout::ColMajor, Layout::Strided]) + uses(&[Layout::Packed]) / 8.0);
    // Finding the expected answer takes a line of counters.
    let mut passing = 8.0 * size.cols as f64;
    for solver in solvers {
        let entry = registry::find(&solver.base);
        let (lines, len) = entry
            .and_then(|entry| entry.table_size(solver, size))
            .unwrap_or((1, size.cols as usize));
        let entry =
            f64::from(solver.cell_bits.unwrap_or(32) / 8) * solver.spacing.unwrap_or(1) as f64;
        let table = match solver.shape {
            Shape::Square => entry * lines as f64 * len as f64,
            Shape::Rectangle => 24.0 * size.cols as f64,
            Shape::Workload => 0.0,
            Shape::Cube => 16.0 * size.rows as f64 * size.cols as f64,
        };
        match (solver.table, solver.external.is_some()) {
            // Whole huge pages take at most twice the table.
            (Some(TablePages::Huge), _) if solver.heap != Heap::Kept => {
                passing = passing.max(2.0 * table)
            }
            (Some(TablePages::New), is_external) if is_external || solver.heap != Heap::Kept => {
                passing = passing.max(table)
            }
            (_, true) => kept += table * matrices as f64,
            (_, false) => kept += table,
        }
        if solver.runs_in_child() {
            // Its runtime, and a pointer for each cell of one input and of a full table.
            kept += 50e6 + 16.0 * size.cells() as f64;
        } else if solver.external.is_some() {
            // Its own copy, with a vector's overhead for each row.
            kept += inputs + 56.0 * (size.rows * matrices) as f64;
        }
    }
    kept + passing
}

/// Says by how much `bytes` exceed the memory that is available, if they do.
pub fn memory_shortfall(bytes: f64) -> Option<String> {
    let available = machine::available_memory()? as f64;
    (bytes > available).then(|| {
        format!(
            "needs about {} of memory, and {} is available",
            in_units(bytes),
            in_units(available)
        )
    })
}

/// A size in bytes, as a person reads it.
pub fn in_units(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{:.0} MB", bytes / 1e6)
    } else {
        format!("{:.1} GB", bytes / 1e9)
    }
}
