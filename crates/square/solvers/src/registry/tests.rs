//! The one suite that holds every registered solver, with every factor, against brute force.

use std::collections::BTreeMap;

use maxsq_grid::placement::OFFSETS;
use maxsq_grid::plane::{Plane, Step};
use maxsq_grid::probe::Probe;
use maxsq_grid::{kernel, suite};
use maxsq_measure::runner::Tracing;
use maxsq_record::{Cache, metric};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Each entry for squares, and its variants.
fn variants() -> Vec<(Entry, Solver)> {
    let mut all = Vec::new();
    for entry in ENTRIES
        .iter()
        .filter(|entry| entry.shape == Shape::Square && entry.role == Role::Solver)
    {
        let plain = entry.solver();
        let mut forms = vec![plain.clone()];
        if entry.kind == Kind::Scalar {
            forms.push(Solver {
                cell_bits: Some(16),
                ..plain.clone()
            });
            forms.extend((entry.layout != Strided).then(|| Solver {
                spacing: Some(3),
                ..plain.clone()
            }));
        } else {
            forms.extend(
                maxsq_bitscan::Path::available()
                    .into_iter()
                    .map(|path| Solver {
                        path: Some(path.name().into()),
                        ..plain.clone()
                    }),
            );
        }
        if entry.table.is_some() {
            forms.extend([2, 3].map(|ring| Solver {
                ring: Some(ring),
                ..plain.clone()
            }));
        }
        all.extend(forms.into_iter().map(|solver| (*entry, solver)));
    }
    all
}

/// Matrices of one size share a runner, so a reused table holds what the last call left in it.
fn by_size(grids: impl Iterator<Item = Grid>) -> Vec<(Vec<Matrix>, Vec<u64>)> {
    let mut groups: BTreeMap<_, (Vec<Matrix>, Vec<u64>)> = BTreeMap::new();
    for grid in grids {
        let (matrices, sides) = groups.entry((grid.rows(), grid.cols())).or_default();
        sides.push(suite::brute_force(&grid).map_or(0, |square| square.side as u64));
        matrices.push(Matrix::flat(grid, String::new()));
    }
    groups.into_values().collect()
}

fn assert_exact(entry: &Entry, solver: &Solver, groups: &[(Vec<Matrix>, Vec<u64>)]) {
    for (turn, (matrices, sides)) in groups.iter().enumerate() {
        let mut runner = (entry.factory)(&Setup {
            offset: 192,
            placement: turn % OFFSETS.len(),
            ..Setup::plain(solver, matrices)
        })
        .unwrap();
        for (index, &side) in sides.iter().enumerate() {
            assert_eq!(
                runner.call(index),
                side,
                "{solver:?} on {:?}",
                matrices[index].grid()
            );
        }
    }
}

#[test]
fn every_solver_agrees_with_brute_force() {
    let whole = by_size(suite::cases());
    let short = by_size(
        suite::every_matrix(3)
            .chain(suite::edge_cases())
            .chain(suite::assorted(30)),
    );
    for (entry, solver) in variants() {
        // Clearing a huge page for each of 75,000 tiny matrices would take a minute, and the
        // machine code is that of dp-full.
        let is_cheap =
            entry.table != Some(Huge) && (solver == entry.solver() || entry.table != Some(New));
        assert_exact(&entry, &solver, if is_cheap { &whole } else { &short });
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_solver_finds_a_planted_square(rows in 1..70_usize, cols in 1..70_usize, at in any::<(usize, usize, usize)>(), density in 0.0..1.0, seed: u32) {
        let top = at.0 % rows;
        let left = at.1 % cols;
        let side = 1 + at.2 % (rows - top).min(cols - left);
        let noise = maxsq_grid::random(rows, cols, density, seed);
        let grid = Grid::from_fn(rows, cols, |row, col| (top..top + side).contains(&row) && (left..left + side).contains(&col) || noise.get(row, col));
        let groups = by_size(std::iter::once(grid));
        prop_assert!(groups[0].1[0] >= side as u64);
        for (entry, solver) in variants() {
            assert_exact(&entry, &solver, &groups);
        }
    }
}

#[test]
fn traced_code_gives_the_same_answer_and_reads_each_cell_once() {
    let matrices = [Matrix::flat(
        maxsq_grid::random(50, 70, 0.9, 1),
        String::new(),
    )];
    let caches = [Cache {
        level: 1,
        bytes: 32 << 10,
        ways: 8,
        line_bytes: 64,
    }];
    for entry in ENTRIES.iter().filter(|entry| entry.kind == Kind::Scalar) {
        let solver = entry.solver();
        let mut runner = (entry.factory)(&Setup::plain(&solver, &matrices)).unwrap();
        let tracing = Tracing {
            caches: &caches,
            has_curve: false,
            is_warm: false,
        };
        let counted = runner.trace(0, &tracing).unwrap();
        let expected = matrices[0].answer(objective(&solver));
        assert_eq!(counted.answer, expected, "{}", entry.name);
        let reads = (metric::by_operand(metric::ACCESSES, "input"), 50.0 * 70.0);
        assert!(counted.counts.contains(&reads), "{}", entry.name);
    }
}

#[test]
fn the_probe_and_the_floor_have_answers_of_their_own() {
    let grid = Grid::new(3, 2, vec![1, 0, 1, 1, 1, 1]);
    assert_eq!(
        with_call("dp-full-no-min", &grid, |call| call()).unwrap(),
        3
    );
    assert_eq!(with_call("read-pass", &grid, |call| call()).unwrap(), 5);
}

#[test]
fn a_kernel_gets_the_table_that_it_asks_for() {
    /// Full DP's recurrence takes a table of two rows as a ring.
    struct TwoRows;

    impl Kernel for TwoRows {
        fn table_size(_: usize, len: usize) -> (usize, usize) {
            (2, len + 1)
        }

        fn run<E: kernel::Entry, I: Step, T: Step>(
            input: &Plane<'_, u8, I>,
            table: &Plane<'_, std::cell::Cell<E>, T>,
            probe: &mut impl Probe,
        ) -> usize {
            assert_eq!((table.lines(), table.line_len()), (2, input.line_len() + 1));
            DpFull::run(input, table, probe)
        }
    }
    let mine = entry("mine", "mine", scalar::<TwoRows>(), "");
    assert_eq!(
        mine.table_size(&mine.solver(), Size::flat(50, 70)),
        Some((2, 71))
    );
    assert_exact(&mine, &mine.solver(), &by_size(suite::assorted(30)));
}

#[test]
fn a_changed_cell_changes_the_checksum() {
    let checksum = |one: usize| {
        Matrix::flat(
            Grid::from_fn(3, 7, |row, col| row * 7 + col == one),
            String::new(),
        )
        .checksum()
    };
    let distinct: std::collections::BTreeSet<u64> = (0..=21).map(checksum).collect();
    assert_eq!(distinct.len(), 22);
}
