//! The one suite that holds every registered solver, with every factor, against brute force.

use std::collections::BTreeMap;

use maxsq_grid::suite;
use maxsq_record::Cache;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::model;

/// Each entry for squares, and its variants.
fn variants() -> Vec<(Entry, Solver)> {
    let mut all = Vec::new();
    for entry in ENTRIES
        .iter()
        .filter(|entry| entry.shape == Shape::Square && entry.role == Role::Solver)
    {
        let plain = entry.solver();
        let mut own = vec![plain.clone()];
        if entry.code == Scalar {
            own.push(Solver {
                cell_bits: Some(16),
                ..plain.clone()
            });
            own.extend((entry.layout != Strided).then(|| Solver {
                spacing: Some(3),
                ..plain.clone()
            }));
        } else {
            own.extend(
                maxsq_bitscan::Path::available()
                    .into_iter()
                    .map(|path| Solver {
                        path: Some(path.name().into()),
                        ..plain.clone()
                    }),
            );
        }
        if entry.table.is_some() {
            own.extend([2, 3].map(|ring| Solver {
                ring: Some(ring),
                ..plain.clone()
            }));
        }
        all.extend(own.into_iter().map(|solver| (*entry, solver)));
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
    for (matrices, sides) in groups {
        let mut runner = (entry.factory)(&Setup {
            offset: 192,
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
        let (top, left) = (at.0 % rows, at.1 % cols);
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
    let geometry = [Cache {
        level: 1,
        bytes: 32 << 10,
        ways: 8,
        line_bytes: 64,
    }];
    for entry in ENTRIES.iter().filter(|entry| entry.code == Scalar) {
        let solver = entry.solver();
        let mut runner = (entry.factory)(&Setup::plain(&solver, &matrices)).unwrap();
        let mut simulator = model::simulator(&geometry, false).unwrap();
        assert_eq!(
            runner.trace(0, &mut simulator),
            Some(matrices[0].answer(&solver)),
            "{}",
            entry.name
        );
        assert_eq!(
            simulator
                .counts()
                .accesses
                .of(maxsq_grid::probe::Operand::Input),
            50 * 70,
            "{}",
            entry.name
        );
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
    assert_eq!(largest_side("DP-Full", &grid).unwrap(), 2);
    assert!(
        largest_side("dp-full-no-min", &grid)
            .unwrap_err()
            .to_string()
            .contains("no solver for squares")
    );
}
