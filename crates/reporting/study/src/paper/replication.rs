//! Finds the paper's design in a record.

use maxsq_analysis::{Case, Dataset};
use maxsq_record::Part;

use super::Contest;
use crate::paper_builds;
use crate::stated::{Dp, STATED};

/// What a record holds of the paper's experiment.
pub(crate) struct Replication<'a> {
    /// The part with the sizes and densities.
    pub part: Option<&'a Part>,
    pub builds: Vec<Contests<'a>>,
}

/// One build's three comparisons, or for each the reason why it could not be made.
pub(crate) struct Contests<'a> {
    pub name: &'a str,
    pub full: Result<Contest<'a>, String>,
    pub rolling: Result<Contest<'a>, String>,
    /// Against full DP on the all-zero and the all-one matrix, in that order.
    pub edge: Result<Contest<'a>, String>,
}

impl<'a> Contests<'a> {
    /// The comparison with `dp` on random matrices, if it was made.
    pub fn against(&self, dp: Dp) -> Option<&Contest<'a>> {
        match dp {
            Dp::Full => self.full.as_ref().ok(),
            Dp::Rolling => self.rolling.as_ref().ok(),
        }
    }

    /// The comparisons on random matrices that were made.
    pub fn contests(&self) -> Vec<&Contest<'a>> {
        Dp::BOTH
            .into_iter()
            .filter_map(|dp| self.against(dp))
            .collect()
    }
}

impl<'a> Replication<'a> {
    pub fn of(data: &'a Dataset) -> Self {
        let parts = data.run().experiment.parts_from_lead();
        let part = parts.into_iter().find(|part| planned(part) > 0);
        let builds = paper_builds(data)
            .into_iter()
            .map(|name| Contests {
                name,
                full: main_contest(data, part, name, Dp::Full),
                rolling: main_contest(data, part, name, Dp::Rolling),
                edge: edge_contest(data, name),
            })
            .collect();
        Self { part, builds }
    }
}

fn has_both_values(density: f64) -> bool {
    density > 0.0 && density < 1.0
}

/// How many configurations of the paper's kind `part` is to measure.
fn planned(part: &Part) -> usize {
    if !part.patterns.iter().any(|pattern| pattern == Part::RANDOM) {
        return 0;
    }
    let sizes = part.sizes.iter().filter(|size| size.is_square());
    let densities = part
        .densities
        .iter()
        .filter(|&&density| has_both_values(density));
    sizes.count() * densities.count()
}

fn main_contest<'a>(
    data: &'a Dataset,
    part: Option<&Part>,
    build: &str,
    dp: Dp,
) -> Result<Contest<'a>, String> {
    let part = part.ok_or("the experiment has no square random matrices")?;
    let cases: Vec<&Case> = data
        .cases(&part.name)
        .iter()
        .filter(|case| case.is_random() && case.size.is_square() && has_both_values(case.density))
        .collect();
    Contest::of(data, build, dp, &cases, planned(part))
}

fn edge_contest<'a>(data: &'a Dataset, build: &str) -> Result<Contest<'a>, String> {
    let lacking = "the run has no samples at both density 0 and density 1";
    let zeros = edge_case(data, 0.0).ok_or(lacking)?;
    let ones = edge_case(data, 1.0).ok_or(lacking)?;
    Contest::of(data, build, Dp::Full, &[zeros, ones], 2)
}

/// The matrix of this density whose size is nearest to that of the paper's edge cases.
fn edge_case(data: &Dataset, density: f64) -> Option<&Case> {
    let stated_cells = STATED.protocol.edge_side.pow(2);
    data.parts()
        .iter()
        .flat_map(|part| data.cases(&part.name))
        .filter(|case| case.is_random() && case.size.depth.is_none() && case.density == density)
        .min_by_key(|case| case.size.cells().abs_diff(stated_cells))
}
