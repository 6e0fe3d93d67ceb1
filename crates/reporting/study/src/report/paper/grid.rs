//! A contest's speed-ups by size and density, thinned to fit a figure or a table.

use maxsq_analysis::spread;
use maxsq_record::Size;

use crate::paper::{Contest, Speedups};

const MOST_SIZES: usize = 12;
const MOST_DENSITIES: usize = 9;

pub(super) struct Grid<'a> {
    pub densities: Vec<f64>,
    /// From the smallest size. There is at least one.
    pub rows: Vec<Row<'a>>,
}

pub(super) struct Row<'a> {
    pub size: Size,
    /// For each density of the grid; `None` where it was not measured.
    pub cells: Vec<Option<&'a Speedups<'a>>>,
}

impl<'a> Grid<'a> {
    pub fn of(contest: &'a Contest) -> Self {
        Self::with_densities(contest, MOST_DENSITIES)
    }

    pub fn with_densities(contest: &'a Contest, most: usize) -> Self {
        let densities = spread(contest.densities(), most);
        let mut rows = Vec::new();
        for of_size in spread(contest.by_size(), MOST_SIZES) {
            let cells = densities
                .iter()
                .map(|&density| of_size.iter().find(|each| each.case.density == density))
                .collect();
            let size = of_size[0].case.size;
            rows.push(Row { size, cells });
        }
        Self { densities, rows }
    }
}
