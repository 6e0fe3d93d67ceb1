//! Seeded matrices of a chosen density.

use rand_mt::Mt;

use crate::Grid;

/// Endless random cells: one MT19937 draw each, a one when it is below floor(density × 2³²).
/// `std::mt19937` in C++ gives the same cells.
#[derive(Debug, Clone)]
pub struct RandomCells {
    twister: Mt,
    threshold: u64,
}

impl RandomCells {
    /// Starts the sequence for `seed`. Panics if `density` is outside 0..=1.
    pub fn new(density: f64, seed: u32) -> Self {
        Self {
            twister: Mt::new(seed),
            threshold: threshold(density),
        }
    }

    /// Whether the next cell is a one.
    #[inline]
    pub fn draw(&mut self) -> bool {
        u64::from(self.twister.next_u32()) < self.threshold
    }
}

fn threshold(density: f64) -> u64 {
    assert!((0.0..=1.0).contains(&density), "density is from 0 to 1");
    (density * 4_294_967_296.0) as u64
}

/// A matrix filled with [`RandomCells`] in row-major order.
///
/// # Panics
/// If `density` is outside 0..=1 or the size is past the limits.
pub fn random(rows: usize, cols: usize, density: f64, seed: u32) -> Grid {
    let mut cells = RandomCells::new(density, seed);
    Grid::from_fn(rows, cols, |_, _| cells.draw())
}

/// Evenly spaced diagonal stripes, which a branch predictor learns at once. A density of tenths
/// repeats every ten cells or sooner; `seed` shifts the stripes.
///
/// # Panics
/// If `density` is outside 0..=1 or the size is past the limits.
pub fn periodic(rows: usize, cols: usize, density: f64, seed: u32) -> Grid {
    // Decimal steps keep the period short: in binary, 0.1 would drift.
    const SCALE: u64 = 1_000_000;
    assert!((0.0..=1.0).contains(&density), "density is from 0 to 1");
    let step = (density * SCALE as f64).round() as u64;
    Grid::from_fn(rows, cols, |row, col| {
        (row as u64 + col as u64 + u64::from(seed)) * step % SCALE < step
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    // The first outputs of the reference code for its default seed, and the 10,000th, which the
    // C++ standard requires of std::mt19937.
    #[test]
    fn draws_are_those_published_for_mt19937() {
        let mut twister = RandomCells::new(0.5, 5489).twister;
        let draws: Vec<u32> = (0..10_000).map(|_| twister.next_u32()).collect();
        assert_eq!(draws[..4], [3499211612, 581869302, 3890346734, 3586334585]);
        assert_eq!(draws[9_999], 4123659995);
    }

    #[test]
    fn a_cell_is_one_strictly_below_the_threshold() {
        assert_eq!(random(2, 2, 0.82, 5489).cells(), [1, 1, 0, 0]);
        let first_draw = 3499211612.0;
        assert!(!random(1, 1, first_draw / 4294967296.0, 5489).get(0, 0));
        assert!(random(1, 1, (first_draw + 1.0) / 4294967296.0, 5489).get(0, 0));
    }

    #[test]
    fn extreme_densities_are_exact() {
        for generator in [random, periodic] {
            assert_eq!(generator(40, 40, 0.0, 1).density(), 0.0);
            assert_eq!(generator(40, 40, 1.0, 1).density(), 1.0);
        }
    }

    #[test]
    fn periodic_input_has_the_density_and_a_short_period() {
        for density in [0.1, 0.3, 0.5, 0.7, 0.9] {
            let grid = periodic(7, 1000, density, 3);
            assert_eq!(grid.density(), density);
            assert_eq!(grid.row(2)[10..], grid.row(2)[..990]);
        }
    }
}
