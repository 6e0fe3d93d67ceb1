//! What a run planned, indexed so that each row is checked against it in constant time.

use std::fmt::Display;

use foldhash::{HashMap, HashSet};

use crate::{InputFile, Run, Sample, Size};

/// A spreadsheet keeps at least nine decimals of a density.
const DENSITY_TOLERANCE: f64 = 1e-8;

pub(crate) struct PlannedSamples<'a> {
    parts: HashMap<&'a str, Levels<'a>>,
    files: HashMap<&'a str, &'a InputFile>,
}

struct Levels<'a> {
    solvers: HashSet<&'a str>,
    patterns: &'a [String],
    /// By what samples.csv has of each.
    sizes: HashMap<Size, Size>,
    sorted_densities: Vec<f64>,
}

impl<'a> PlannedSamples<'a> {
    pub fn of(run: &'a Run) -> Self {
        let parts = run.experiment.parts.iter().map(|part| {
            let mut sorted_densities = part.densities.clone();
            sorted_densities.sort_by(f64::total_cmp);
            let levels = Levels {
                solvers: part.solvers.iter().map(String::as_str).collect(),
                patterns: &part.patterns,
                sizes: part
                    .sizes
                    .iter()
                    .map(|&size| (without_items(size), size))
                    .collect(),
                sorted_densities,
            };
            (part.name.as_str(), levels)
        });
        let files = run.files.iter().map(|file| (file.name.as_str(), file));
        Self {
            parts: parts.collect(),
            files: files.collect(),
        }
    }

    /// Checks that the run planned such a sample, and restores its items and the last digits of its density.
    pub fn admit(&self, mut sample: Sample) -> Result<Sample, String> {
        let unknown =
            |column: &str, value: &dyn Display| format!("{column} `{value}` is not in run.json");
        let part = self
            .parts
            .get(&*sample.part)
            .ok_or_else(|| unknown("part", &sample.part))?;
        if !part.solvers.contains(&*sample.solver) {
            return Err(unknown("solver", &sample.solver));
        }
        let (size, densities) = match self.files.get(&*sample.input) {
            Some(file) => (
                (file.size == sample.size).then_some(file.size),
                std::slice::from_ref(&file.density),
            ),
            None if part.patterns.iter().any(|name| **name == *sample.input) => (
                part.sizes.get(&sample.size).copied(),
                &part.sorted_densities[..],
            ),
            None => return Err(unknown("input", &sample.input)),
        };
        sample.size = size.ok_or_else(|| unknown("size", &sample.size))?;
        let above = densities.partition_point(|&density| density < sample.density);
        let neighbours = densities[above.saturating_sub(1)..].iter().take(2);
        let distance = |density: &f64| (density - sample.density).abs();
        let nearest = neighbours.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let planned = nearest.filter(|density| distance(density) < DENSITY_TOLERANCE);
        sample.density = *planned.ok_or_else(|| unknown("density", &sample.density))?;
        Ok(sample)
    }
}

fn without_items(size: Size) -> Size {
    Size {
        items: None,
        ..size
    }
}
