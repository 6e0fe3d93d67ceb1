//! Seeded matrices that are not noise.
//!
//! Each pattern here ranks the cells, in integers so that every platform agrees, and the highest
//! ranks become the ones. Features have a fixed size: a larger matrix holds more of them.

mod blobs;
mod ranks;
mod rooms;
mod strokes;

use rand_mt::Mt;

use crate::{Grid, checked_cells, periodic, random};
use ranks::{Ranks, below};

/// A kind of generated matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// Independent cells: [`random`].
    Random,
    /// Diagonal stripes: [`periodic`].
    Periodic,
    /// Smooth islands some tens of cells across, as in a segmentation mask.
    Blobs,
    /// Lines of made-up letters, as in a scan. The ink is whichever value is rarer.
    Strokes,
    /// Rectangular rooms of ones joined by corridors, as in a floor plan.
    Rooms,
    /// Noise around one square, which holds a quarter of the ones if the matrix has room for it.
    Planted,
}

impl Pattern {
    /// Every pattern.
    pub const ALL: [Self; 6] = [
        Self::Random,
        Self::Periodic,
        Self::Blobs,
        Self::Strokes,
        Self::Rooms,
        Self::Planted,
    ];

    /// Its name in experiment files and records.
    pub fn name(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::Periodic => "periodic",
            Self::Blobs => "blobs",
            Self::Strokes => "strokes",
            Self::Rooms => "rooms",
            Self::Planted => "planted",
        }
    }

    /// The pattern of that name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|pattern| pattern.name().eq_ignore_ascii_case(name))
    }

    /// A matrix of this pattern, in time linear in its cells.
    ///
    /// The number of ones is binomial for `Random`, and within one a row of `density` (taken to
    /// six decimals) for `Periodic`. The others have exactly `density` × cells, rounded, and take
    /// two further bytes a cell while they are made.
    ///
    /// # Panics
    /// If `density` is outside 0..=1 or the size is past the limits.
    pub fn generate(self, rows: usize, cols: usize, density: f64, seed: u32) -> Grid {
        assert!((0.0..=1.0).contains(&density), "density is from 0 to 1");
        let cells = checked_cells(&[rows, cols]).expect("the size must be within the limits");
        if cells == 0 {
            return Grid::new(rows, cols, Vec::new());
        }
        let ones = (density * cells as f64).round() as usize;
        let twister = &mut Mt::new(seed);
        match self {
            Self::Random => random(rows, cols, density, seed),
            Self::Periodic => periodic(rows, cols, density, seed),
            Self::Blobs => blobs::ranks(rows, cols, twister).highest(ones),
            Self::Rooms => rooms::ranks(rows, cols, twister).highest(ones),
            Self::Planted => planted(rows, cols, ones, twister).highest(ones),
            Self::Strokes => {
                let ink = ones.min(cells - ones);
                let mut page = strokes::ranks(rows, cols, twister).highest(ink);
                if ink < ones {
                    page.invert();
                }
                page
            }
        }
    }
}

fn planted(rows: usize, cols: usize, ones: usize, twister: &mut Mt) -> Ranks {
    let side = (ones / 4).isqrt().min(rows).min(cols);
    let top = below(rows - side + 1, twister);
    let left = below(cols - side + 1, twister);
    let mut ranks = Ranks::new(rows, cols);
    ranks.set(0..rows, 0..cols, |_, _| {
        below(u16::MAX.into(), twister) as u16
    });
    ranks.set(top..top + side, left..left + side, |_, _| u16::MAX);
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate;

    #[test]
    fn the_share_of_ones_is_as_stated_at_any_size() {
        for pattern in Pattern::ALL {
            for (rows, cols) in [(0, 3), (1, 1), (1, 200), (200, 1), (2, 3), (65, 129)] {
                for density in [0.0, 0.001, 0.1, 0.37, 0.5, 0.9, 0.999, 1.0] {
                    let grid = pattern.generate(rows, cols, density, 7);
                    assert_eq!((grid.rows(), grid.cols()), (rows, cols));
                    let cells = (rows * cols) as f64;
                    let allowed = match pattern {
                        Pattern::Random => 4.0 * (cells * density * (1.0 - density)).sqrt(),
                        Pattern::Periodic => rows as f64,
                        _ => 0.5,
                    };
                    let error = (grid.density() - density).abs() * cells;
                    assert!(
                        error <= allowed + 1e-6,
                        "{pattern:?} {rows}×{cols} {density}"
                    );
                }
            }
        }
    }

    // Records name an input by pattern and seed, so a change here makes old runs incomparable.
    #[test]
    fn a_seed_always_gives_the_same_matrix() {
        let digest = |pattern: Pattern, seed| {
            let grid = pattern.generate(100, 150, 0.3, seed);
            grid.cells().iter().fold(0_u32, |digest, &cell| {
                (digest ^ u32::from(cell)).wrapping_mul(16_777_619)
            })
        };
        let digests = Pattern::ALL.map(|pattern| digest(pattern, 1));
        let pinned = [
            279022479, 3334272348, 2554280750, 3238764442, 2835376734, 4058246824,
        ];
        assert_eq!(digests, pinned);
        for pattern in Pattern::ALL {
            assert_ne!(digest(pattern, 1), digest(pattern, 2), "{pattern:?}");
        }
    }

    #[test]
    fn shapes_have_far_fewer_edges_than_noise() {
        let edges = |pattern: Pattern| {
            let grid = pattern.generate(200, 200, 0.5, 1);
            grid.cells()
                .windows(2)
                .filter(|pair| pair[0] != pair[1])
                .count()
        };
        for pattern in [Pattern::Blobs, Pattern::Strokes, Pattern::Rooms] {
            assert!(edges(pattern) * 3 < edges(Pattern::Random), "{pattern:?}");
        }
    }

    #[test]
    fn the_planted_square_holds_a_quarter_of_the_ones() {
        let grid = Pattern::Planted.generate(200, 200, 0.25, 3);
        assert!(locate(&grid, 50).is_some());
        assert!(locate(&grid, 51).is_none());
    }

    #[test]
    fn names_are_read_in_any_case() {
        for pattern in Pattern::ALL {
            assert_eq!(
                Pattern::from_name(&pattern.name().to_uppercase()),
                Some(pattern)
            );
        }
        assert_eq!(Pattern::from_name("noise"), None);
    }
}
