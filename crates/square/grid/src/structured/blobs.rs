//! Smooth hills: random heights on two lattices, blended between their points.

use rand_mt::Mt;

use super::ranks::Ranks;

pub(super) fn ranks(rows: usize, cols: usize, twister: &mut Mt) -> Ranks {
    // Spacings with no common factor keep the lattices from showing.
    let hills = Lattice::<41>::new(rows, cols, twister);
    let bumps = Lattice::<16>::new(rows, cols, twister);
    let mut ranks = Ranks::new(rows, cols);
    ranks.set(0..rows, 0..cols, |row, col| {
        ((3 * hills.height(row, col) + bumps.height(row, col)) / 4) as u16
    });
    ranks
}

struct Lattice<const SPACING: usize> {
    points_in_row: usize,
    heights: Vec<u16>,
}

impl<const SPACING: usize> Lattice<SPACING> {
    fn new(rows: usize, cols: usize, twister: &mut Mt) -> Self {
        let points_in_row = cols / SPACING + 2;
        let points = (rows / SPACING + 2) * points_in_row;
        let heights = (0..points).map(|_| twister.next_u32() as u16).collect();
        Self {
            points_in_row,
            heights,
        }
    }

    fn height(&self, row: usize, col: usize) -> u64 {
        let [upper, lower] = [0, 1].map(|down| {
            let at = (row / SPACING + down) * self.points_in_row + col / SPACING;
            Self::blend(self.heights[at].into(), self.heights[at + 1].into(), col)
        });
        Self::blend(upper, lower, row)
    }

    /// Smoothstep: the weight of `to` is 3t² − 2t³.
    fn blend(from: u64, to: u64, position: usize) -> u64 {
        let spacing = SPACING as u64;
        let step = (position % SPACING) as u64;
        let weight = step * step * (3 * spacing - 2 * step);
        let whole = spacing.pow(3);
        (from * (whole - weight) + to * weight) / whole
    }
}
