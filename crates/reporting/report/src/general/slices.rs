//! The cases of a part as lines: against size at one density, and against density at one size.

use std::iter::zip;

use itertools::Itertools;
use maxsq_analysis::text::{counted, density};
use maxsq_analysis::{Case, Estimate, spread};
use maxsq_record::Size;

use crate::chart::{Axis, Panel, Point};

pub const DENSITY: &str = "density (share of ones)";
const MOST_POINTS: usize = 24;

/// The cases of one panel.
pub struct Slice<'a> {
    pub title: String,
    axis: Axis,
    /// Each case with its x.
    places: Vec<(f64, &'a Case)>,
}

impl<'a> Slice<'a> {
    /// For each of at most `most` sizes, the `cases` of one input against density.
    pub fn by_density(cases: &[&'a Case], most: usize) -> Vec<Self> {
        Grid::of(cases).by_density(most)
    }

    /// At most `most` against size and as many against density, where there is more than one.
    pub fn all(cases: &[&'a Case], most: usize) -> Vec<Self> {
        let grid = Grid::of(cases);
        // Two full rows read better than a ragged grid.
        let most = match grid.sizes.len().min(grid.densities.len()) {
            2 => most.min(2),
            _ => most,
        };
        let mut slices = Vec::new();
        if grid.sizes.len() > 1 {
            slices.extend(grid.by_size(most));
        }
        if grid.densities.len() > 1 {
            slices.extend(grid.by_density(most));
        }
        slices
    }

    pub fn cases(&self) -> impl Iterator<Item = &'a Case> {
        self.places.iter().map(|&(_, case)| case)
    }

    /// An empty panel, whose title follows `prefix`.
    pub fn panel(&self, prefix: &str, y: Axis) -> Panel {
        Panel::new(format!("{prefix}{}", self.title), self.axis.clone(), y)
    }

    pub fn points(&self, value: impl Fn(&Case) -> Option<Estimate>) -> Vec<Point> {
        self.places
            .iter()
            .map(|&(x, case)| (x, value(case)))
            .collect()
    }
}

/// The cases of one input, with as many of their sizes and densities as a line can show.
struct Grid<'c, 'a> {
    cases: &'c [&'a Case],
    sizes: Vec<Size>,
    densities: Vec<f64>,
}

impl<'c, 'a> Grid<'c, 'a> {
    fn of(cases: &'c [&'a Case]) -> Self {
        let sizes = cases
            .iter()
            .map(|case| case.size)
            .sorted_by_key(|&size| (size.cells(), size));
        let densities = cases
            .iter()
            .map(|case| case.density)
            .sorted_by(f64::total_cmp);
        Self {
            cases,
            sizes: spread(sizes.dedup(), MOST_POINTS),
            densities: spread(densities.dedup(), MOST_POINTS),
        }
    }

    fn case(&self, size: Size, density: f64) -> Option<&'a Case> {
        let mut cases = self.cases.iter().copied();
        cases.find(|case| case.size == size && case.density == density)
    }

    fn by_size(&self, most: usize) -> Vec<Slice<'a>> {
        let (axis, xs) = size_axis(&self.sizes);
        let slice = |&level: &f64| Slice {
            title: self.sizes[0]
                .density(level)
                .map_or(String::new(), |level| format!("density {}", density(level))),
            axis: axis.clone(),
            places: zip(&xs, &self.sizes)
                .filter_map(|(&x, &size)| Some((x, self.case(size, level)?)))
                .collect(),
        };
        spread(&self.densities, most)
            .into_iter()
            .map(slice)
            .collect()
    }

    fn by_density(&self, most: usize) -> Vec<Slice<'a>> {
        let slice = |&size: &Size| Slice {
            title: size.to_string(),
            axis: density_axis(&self.densities),
            places: self
                .densities
                .iter()
                .filter_map(|&level| Some((level, self.case(size, level)?)))
                .collect(),
        };
        spread(&self.sizes, most).into_iter().map(slice).collect()
    }
}

pub fn density_axis(densities: &[f64]) -> Axis {
    Axis::linear(DENSITY).named_ticks(densities.iter().map(|&level| (level, density(level))))
}

/// An axis for `sizes`, and the x of each.
pub fn size_axis(sizes: &[Size]) -> (Axis, Vec<f64>) {
    let has_first_height = |size: &Size| size.depth.is_none() && size.rows == sizes[0].rows;
    let label = if sizes[0].is_of_workload() {
        "size".into()
    } else if sizes.iter().all(|size| size.is_square()) {
        "side of the matrix (cells)".into()
    } else if sizes.iter().all(has_first_height) {
        format!("columns, with {}", counted(sizes[0].rows as usize, "row"))
    } else {
        let places = (0..sizes.len()).map(|index| index as f64).collect();
        return (Axis::categories("size (cells)", sizes), places);
    };
    let places: Vec<f64> = sizes.iter().map(|size| size.cols as f64).collect();
    (Axis::log(label).ticks(places.iter().copied()), places)
}
