//! Records shaped like those of the built-in experiments.

use maxsq_made_up::{Call, MadeUp, built, design, solver};
use maxsq_record::metric::{BRANCH_MISSES, L1D_MISSES, LLC_MISSES, PAGE_FAULTS, WALL_NS};
use maxsq_record::{Claims, Layout, Solver, Source, TablePages};
use maxsq_study::paper::predicted_side;

pub const DENSITIES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
const FAMILIES: [&str; 3] = ["dp-full", "dp-rolling", "frequency"];

fn native(call: &Call) -> Vec<(&'static str, f64)> {
    let Solver { table, layout, .. } = *call.solver;
    let is_new = f64::from(u8::from(table == Some(TablePages::New)));
    let mut time = 1.0 + 12.0 * call.density * (1.0 - call.density) + 2.0 * is_new;
    if call.solver.family != "frequency" {
        time += call.density
            * if call.solver.build == "g++ -O0" {
                9.0
            } else {
                0.5
            };
    }
    time *= if layout == Layout::Strided { 4.0 } else { 1.0 };
    vec![
        (WALL_NS, time * call.cells() * call.noise(0.05)),
        (PAGE_FAULTS, is_new * call.cells() / 1024.0),
    ]
}

pub fn default_like() -> MadeUp {
    let layouts = FAMILIES.iter().flat_map(|family| {
        ["", "-colmajor", "-strided"].map(|layout| solver(&format!("{family}{layout}")))
    });
    MadeUp::new(&[])
        .part(
            design("main", &[250, 1000, 2000, 4000], &DENSITIES, 5),
            ["dp-full", "dp-full-reused", "dp-rolling", "frequency"].map(solver),
        )
        .part(design("layouts", &[512, 2048], &[0.5], 3), layouts)
        .measured(Source::Native, native)
        .measured(Source::Valgrind, |call| {
            let lines = call.cells() / 64.0
                * if call.solver.table.is_some() {
                    5.0
                } else {
                    1.0
                };
            let l1 = lines
                * if call.solver.layout == Layout::Strided {
                    12.0
                } else {
                    1.0
                };
            let branch = call.cells() * call.density.min(1.0 - call.density);
            let counts = vec![
                (L1D_MISSES, l1),
                (LLC_MISSES, if call.size.rows > 1000 { lines } else { 0.0 }),
                (BRANCH_MISSES, branch),
            ];
            if call.seed == 1 && call.size.rows < 4000 {
                counts
            } else {
                Vec::new()
            }
        })
}

pub fn paper_like() -> MadeUp {
    let solvers = || {
        ["rust", "g++ -O0", "g++ -O2"]
            .into_iter()
            .flat_map(|build| FAMILIES.map(|family| built(family, build)))
    };
    let mut record = MadeUp::new(&[Claims::Paper])
        .part(
            design(
                "main",
                &[250, 500, 1000, 1500, 2000, 3000, 5000],
                &DENSITIES,
                10,
            ),
            solvers(),
        )
        .part(design("edge", &[100], &[0.0, 1.0], 10), solvers())
        .measured(Source::Native, native);
    for sample in &mut record.samples {
        // One seed in ten is further from theory than the check allows.
        let error = if sample.seed == 1 { 2 } else { 1 };
        sample.side = Some(predicted_side(sample.size, sample.density) as u64 + error);
    }
    record
}
