//! The kinds of matrix that maxsq makes.

use maxsq_grid::structured::Pattern;
use maxsq_grid::{Grid, periodic};
use maxsq_record::Step;

/// The cells in a run. Longer runs would be work for solvers that scan along a row from each cell.
const RUN: usize = 32;

/// One kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Generator {
    Pattern(Pattern),
    /// Stripes that are stretched along the rows. Even a predictor that only expects the last
    /// outcome again, as Valgrind's does for indirect calls, is then nearly always right.
    Runs,
}

impl Generator {
    pub const RANDOM: Self = Self::Pattern(Pattern::Random);

    fn all() -> impl Iterator<Item = Self> {
        Pattern::ALL
            .into_iter()
            .map(Self::Pattern)
            .chain([Self::Runs])
    }

    pub fn names() -> Vec<&'static str> {
        Self::all().map(Self::name).collect()
    }

    /// Its name in experiment files and records.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pattern(pattern) => pattern.name(),
            Self::Runs => Step::RUNS,
        }
    }

    /// The kind of that name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    pub fn generate(self, rows: usize, cols: usize, density: f64, seed: u32) -> Grid {
        match self {
            Self::Pattern(pattern) => pattern.generate(rows, cols, density, seed),
            Self::Runs => {
                let stripes = periodic(rows, cols.div_ceil(RUN), density, seed);
                Grid::from_fn(rows, cols, |row, col| stripes.row(row)[col / RUN] == 1)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use maxsq_grid::locate;

    use super::*;

    #[test]
    fn runs_have_the_density_few_changes_along_a_row_and_no_large_square() {
        for density in [0.1, 0.5, 0.9] {
            let grid = Generator::Runs.generate(200, 330, density, 3);
            assert!((grid.density() - density).abs() < 0.001);
            let changes = grid.row(7).windows(2).filter(|pair| pair[0] != pair[1]);
            assert!((1..=10).contains(&changes.count()));
            assert!(locate(&grid, 10).is_none());
        }
    }
}
