//! The cases of a part as lines: against size at one density, and against density at one size.

use std::iter::zip;

use itertools::{Itertools, chain};
use maxsq_analysis::text::{counted, density};
use maxsq_analysis::{Case, Estimate, spread};
use maxsq_record::Size;

use crate::chart::{Axis, Panel, Point};

pub const DENSITY: &str = "density (share of ones)";
const MOST_POINTS: usize = 24;

/// The cases of one panel, each with its x.
pub struct Slice<'a> {
    pub title: String,
    axis: Axis,
    pub cases: Vec<(f64, &'a Case)>,
}

impl<'a> Slice<'a> {
    /// For each of at most `most` densities, the `cases` of one input against size.
    fn by_size(cases: &[&'a Case], most: usize) -> Vec<Self> {
        let (sizes, densities) = levels(cases);
        let (axis, places) = size_axis(&sizes);
        let slice = |level: f64| {
            let place = |(&x, &size)| Some((x, find(cases, size, level)?));
            Self {
                title: format!("density {}", density(level)),
                axis: axis.clone(),
                cases: zip(&places, &sizes).filter_map(place).collect(),
            }
        };
        let densities = spread(densities, most).into_iter();
        densities.filter(|_| sizes.len() > 1).map(slice).collect()
    }

    /// For each of at most `most` sizes, the same against density.
    pub fn by_density(cases: &[&'a Case], most: usize) -> Vec<Self> {
        let (sizes, densities) = levels(cases);
        let slice = |size: Size| {
            let place = |&level: &f64| Some((level, find(cases, size, level)?));
            Self {
                title: size.to_string(),
                axis: density_axis(&densities),
                cases: densities.iter().filter_map(place).collect(),
            }
        };
        spread(sizes, most).into_iter().map(slice).collect()
    }

    /// Both kinds, where they have more than one point.
    pub fn all(cases: &[&'a Case], most: usize) -> Vec<Self> {
        let (sizes, densities) = levels(cases);
        // Two full rows read better than a ragged grid.
        let most = match sizes.len().min(densities.len()) {
            2 => most.min(2),
            _ => most,
        };
        let by_density = Self::by_density(cases, most)
            .into_iter()
            .filter(|_| densities.len() > 1);
        chain(Self::by_size(cases, most), by_density).collect()
    }

    /// An empty panel, whose title follows `prefix`.
    pub fn panel(&self, prefix: &str, y: Axis) -> Panel {
        Panel::new(format!("{prefix}{}", self.title), self.axis.clone(), y)
    }

    pub fn points(&self, value: impl Fn(&Case) -> Option<Estimate>) -> Vec<Point> {
        Vec::from_iter(self.cases.iter().map(|&(x, case)| (x, value(case))))
    }
}

fn levels(cases: &[&Case]) -> (Vec<Size>, Vec<f64>) {
    let sizes = cases.iter().map(|case| (case.size.cells(), case.size));
    let sizes = sizes.sorted().dedup().map(|(_, size)| size);
    let densities = cases.iter().map(|case| case.density);
    let densities = densities.sorted_by(f64::total_cmp).dedup();
    (spread(sizes, MOST_POINTS), spread(densities, MOST_POINTS))
}

fn find<'a>(cases: &[&'a Case], size: Size, density: f64) -> Option<&'a Case> {
    let mut cases = cases.iter().copied();
    cases.find(|case| (case.size, case.density) == (size, density))
}

pub fn density_axis(densities: &[f64]) -> Axis {
    Axis::linear(DENSITY).named_ticks(densities.iter().map(|&level| (level, density(level))))
}

/// An axis for `sizes`, and the x of each.
pub fn size_axis(sizes: &[Size]) -> (Axis, Vec<f64>) {
    let all = |wanted: &dyn Fn(&Size) -> bool| {
        sizes
            .iter()
            .all(|size| size.depth.is_none() && wanted(size))
    };
    let label = if all(&|size| size.rows == size.cols) {
        "side of the matrix (cells)".into()
    } else if all(&|size| size.rows == sizes[0].rows) {
        format!("columns, with {}", counted(sizes[0].rows as usize, "row"))
    } else {
        let places = (0..sizes.len()).map(|index| index as f64).collect();
        return (Axis::categories("size (cells)", sizes), places);
    };
    let places: Vec<f64> = sizes.iter().map(|size| size.cols as f64).collect();
    (Axis::log(label).ticks(places.iter().copied()), places)
}
