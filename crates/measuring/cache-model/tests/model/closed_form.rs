use maxsq_cache_model::closed_form::{Case, Family, Reuse, Walk, misses_per_cell, thresholds};
use maxsq_cache_model::{Counts, Level, Simulator};
use maxsq_dp_full::DpFull;
use maxsq_dp_rolling::DpRolling;
use maxsq_frequency::Frequency;
use maxsq_grid::kernel::{Entry, Kernel};
use maxsq_grid::plane::{self, Plane};
use maxsq_grid::probe::{Branch, Operand, Probe};

use crate::level;

const FAMILIES: [Family; 3] = [Family::DpFull, Family::DpRolling, Family::Frequency];

fn case(family: Family, layout: Walk, rows: u64, cols: u64) -> Case {
    Case {
        family,
        layout,
        rows,
        cols,
        density: 0.5,
        entry_bytes: 4,
        ring: None,
        spacing: 1,
        warm: false,
    }
}

/// Moves both buffers to fixed addresses, so that the allocator has no say in the result.
struct Placed {
    simulator: Simulator,
    input: usize,
    table: usize,
}

impl Probe for Placed {
    fn load(&mut self, operand: Operand, address: usize) {
        let placed = match operand {
            Operand::Input => address - self.input,
            _ => address - self.table + (1 << 30) + 21 * 64,
        };
        self.simulator.load(operand, placed);
    }

    fn store(&mut self, operand: Operand, address: usize) {
        self.load(operand, address);
    }

    fn branch(&mut self, _: Branch, taken: bool) -> bool {
        taken
    }
}

fn trace<K: Kernel, E: Entry>(case: Case, levels: &[Level]) -> Counts {
    let len = case.width() as usize;
    let lines = (case.rows * case.cols) as usize / len;
    // Random cells are as random in one storage order as in the other.
    let grid = maxsq_grid::random(lines, len, case.density, 1);
    let (table_lines, table_len) = K::table_size(lines, len);
    let table_lines = case
        .ring
        .map_or(table_lines, |ring| table_lines.min(ring as usize));
    let (input, layout) = match case.layout {
        Walk::Strided => (
            plane::Strides::interleaved(lines, len),
            plane::Strides::interleaved(table_lines, table_len),
        ),
        _ => (
            plane::Strides::line_by_line(lines, len, 1),
            plane::Strides::line_by_line(table_lines, table_len, case.spacing as usize),
        ),
    };
    let mut table = vec![E::default(); layout.span()];
    let mut probe = Placed {
        simulator: Simulator::new(levels, false).unwrap(),
        input: grid.cells().as_ptr().addr(),
        table: table.as_ptr().addr(),
    };
    let input = Plane::new(grid.cells(), input);
    let table = Plane::writable(&mut table, layout);
    if case.warm {
        K::run(&input, &table, &mut probe);
        probe.simulator.reset_counts();
    }
    K::run(&input, &table, &mut probe);
    probe.simulator.counts()
}

fn simulate(case: Case, levels: &[Level]) -> Counts {
    match (case.family, case.entry_bytes) {
        (Family::DpFull, 2) => trace::<DpFull, u16>(case, levels),
        (Family::DpFull, _) => trace::<DpFull, u32>(case, levels),
        (Family::DpRolling, _) => trace::<DpRolling, u32>(case, levels),
        (Family::Frequency, _) => trace::<Frequency, u32>(case, levels),
    }
}

/// Holds each level to 10%, unless the width is within a factor of 1.4 of a threshold of that level.
fn assert_agreement(cases: &[Case], levels: &[Level]) {
    let mut errors = Vec::new();
    let mut faults = Vec::new();
    for &case in cases {
        let counts = simulate(case, levels);
        let thresholds = thresholds(case, levels);
        for (index, predicted) in misses_per_cell(case, levels).into_iter().enumerate() {
            let mut of_level = thresholds
                .iter()
                .filter(|threshold| threshold.level == index);
            if of_level.any(|near| (case.width() as f64 / near.width).ln().abs() < 1.4_f64.ln()) {
                continue;
            }
            let simulated = counts.misses[index].total() as f64 / (case.rows * case.cols) as f64;
            let error = (predicted.unwrap() - simulated).abs() / simulated.max(1e-9);
            errors.push(error);
            if error > 0.1 {
                faults.push(format!(
                    "{case:?} level {index}: {predicted:?}, not {simulated}"
                ));
            }
        }
    }
    errors.sort_by(f64::total_cmp);
    let count = errors.len();
    let all = cases.len() * levels.len();
    println!(
        "{count} of {all}: median {:.4}, worst {:.4}",
        errors[count / 2],
        errors[count - 1]
    );
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(count * 4 >= all * 3, "only {count} of {all} were compared");
}

#[test]
fn every_family_and_layout_agrees_with_the_simulator() {
    let sizes = [
        (100, 100),
        (250, 250),
        (256, 256),
        (511, 511),
        (512, 512),
        (513, 513),
        (1000, 1000),
        (1024, 1024),
        (2048, 100),
        (2047, 300),
        (64, 2048),
        (70, 2500),
        (32, 16384),
        (20, 30000),
        (12000, 40),
        (4, 200_000),
    ];
    let mut cases = Vec::new();
    for (rows, cols) in sizes {
        for layout in [Walk::RowMajor, Walk::ColMajor, Walk::Strided] {
            let warm = rows * cols < 100_000;
            cases.extend(FAMILIES.map(|family| Case {
                warm,
                ..case(family, layout, rows, cols)
            }));
        }
    }
    assert_agreement(&cases, &[level(32, 8), level(512, 8), level(8192, 16)]);
    assert_agreement(&cases, &[level(48, 12), level(1280, 10), level(6144, 16)]);
}

#[test]
fn rings_spacing_density_and_narrow_entries_agree_with_the_simulator() {
    let mut cases = Vec::new();
    for (rows, cols) in [(300, 100), (200, 1000), (40, 16000)] {
        for warm in [false, true] {
            let plain = Case {
                warm,
                ..case(Family::DpFull, Walk::RowMajor, rows, cols)
            };
            for ring in [Some(2), Some(16), Some(4096), None] {
                cases.extend([0.02, 0.9].map(|density| Case {
                    ring,
                    density,
                    ..plain
                }));
                cases.push(Case {
                    ring,
                    entry_bytes: 2,
                    ..plain
                });
            }
            for spacing in [4, 16, 32] {
                cases.push(Case {
                    spacing,
                    ring: Some(2),
                    ..plain
                });
                cases.push(Case {
                    spacing,
                    family: Family::Frequency,
                    ..plain
                });
            }
        }
    }
    assert_agreement(&cases, &[level(32, 8), level(512, 8), level(8192, 16)]);
}

#[test]
fn the_previous_line_leaves_32_kib_at_nine_or_five_bytes_a_column() {
    for (family, bytes) in FAMILIES.into_iter().zip([9.0, 5.0, 5.0]) {
        let found = thresholds(case(family, Walk::RowMajor, 100, 100), &[level(32, 8)]);
        assert_eq!(found[0].reuse, Reuse::PreviousLine);
        assert!(
            (found[0].width * bytes / 32768.0 - 1.0).abs() < 0.01,
            "{found:?}"
        );
    }
}

#[test]
fn top_reads_miss_only_past_that_width() {
    let top_misses = |cols| {
        let counts = simulate(
            case(Family::DpFull, Walk::RowMajor, 50, cols),
            &[level(32, 8)],
        );
        counts.misses[0].of(Operand::Top) as f64 / (50 * cols) as f64
    };
    assert_eq!(top_misses(3000), 0.0);
    assert!((top_misses(5000) - 1.0 / 16.0).abs() < 0.001);
}

#[test]
fn it_says_nothing_of_what_it_does_not_model() {
    let strided = case(Family::DpFull, Walk::Strided, 10, 10);
    for unknown in [
        Case {
            ring: Some(2),
            ..strided
        },
        Case { rows: 0, ..strided },
    ] {
        assert_eq!(misses_per_cell(unknown, &[level(32, 8)]), [None]);
        assert_eq!(thresholds(unknown, &[level(32, 8)]), []);
    }
    assert_eq!(misses_per_cell(strided, &[level(32, 0)]), [None]);
}
