//! The built-in solvers, as the commands see them.

use anyhow::{Result, bail};
use maxsq_experiment::{cost, suggest};
use maxsq_grid::Grid;
use maxsq_record::{Role, Shape, Size};
use maxsq_solvers::registry::{ENTRIES, Entry, find, with_call};

/// Every registered name, with a few words on it.
pub fn descriptions() -> Vec<(&'static str, &'static str)> {
    ENTRIES
        .iter()
        .map(|entry| (entry.name, entry.about))
        .collect()
}

/// Runs the square solver of this name once.
pub fn largest_side(name: &str, grid: &Grid) -> Result<usize> {
    let is_square_solver =
        |entry: &&Entry| entry.role == Role::Solver && entry.shape == Shape::Square;
    let Some(entry) = find(name).filter(is_square_solver) else {
        let names = ENTRIES
            .iter()
            .filter(is_square_solver)
            .map(|entry| entry.name);
        bail!(
            "`{name}` is no solver for squares; {}",
            suggest::nearest(name, names)
        );
    };
    let size = Size::flat(grid.rows() as u64, grid.cols() as u64);
    if let Some(shortfall) = cost::memory_shortfall(cost::memory(&[&entry.solver()], size, 1)) {
        bail!("{name} on a {size} matrix {shortfall}; leave out --solver to use bitscan");
    }
    with_call(name, grid, |call| call() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_solver_of_squares_gives_a_side() {
        let grid = Grid::new(3, 2, vec![1, 0, 1, 1, 1, 1]);
        assert_eq!(largest_side("DP-Full", &grid).unwrap(), 2);
        let refusal = largest_side("dp-full-no-min", &grid).unwrap_err();
        assert!(refusal.to_string().contains("no solver for squares"));
    }
}
