//! The cache step's share of the gap at each density.

use maxsq_analysis::Estimate;
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{density, list};
use maxsq_record::Cause;

use super::gap::{judge_step, timed_step};
use crate::verdict::{Finding, share};

/// Both lists are empty for a split of a single density.
#[derive(Default)]
pub(crate) struct CacheShares {
    pub(super) shares: Vec<CacheShare>,
    /// The densities at which full DP is not clearly the slower.
    without_gap: Vec<f64>,
}

pub(super) struct CacheShare {
    pub density: f64,
    pub percent: Estimate,
    finding: Finding,
}

impl CacheShares {
    pub fn of(whole: &Split) -> Self {
        let mut found = Self::default();
        if whole.group.by_density().len() < 2 {
            return found;
        }
        for split in whole.by_density() {
            let density = split.group.cases[0].density;
            if !share::has_shares(&split.gap_per_seed()) {
                found.without_gap.push(density);
            } else if let Some(step) = timed_step(&split, Cause::CacheMisses)
                && let Some(percent) = split.percent_of_gap(step)
            {
                found.shares.push(CacheShare {
                    density,
                    percent,
                    finding: judge_step(&split, step),
                });
            }
        }
        found
    }

    /// The shares that are clearly meaningful, such as `41% [30, 52] at density 0.9`.
    pub fn where_meaningful(&self) -> Option<String> {
        let mut places = Vec::new();
        for share in &self.shares {
            if share.finding >= Finding::Partly {
                let percent = share.percent.show("%");
                places.push(format!("{percent} at density {}", density(share.density)));
            }
        }
        if places.is_empty() {
            return None;
        }
        Some(list(places))
    }

    /// The densities of those shares.
    pub fn meaningful_densities(&self) -> Vec<f64> {
        let meaningful = self
            .shares
            .iter()
            .filter(|each| each.finding >= Finding::Partly);
        meaningful.map(|each| each.density).collect()
    }

    /// A sentence on the densities that have no share, where others have one.
    pub(super) fn where_without_gap(&self) -> Option<String> {
        if self.without_gap.is_empty() || self.shares.is_empty() {
            return None;
        }
        Some(format!(
            "At density {}, full DP is not clearly the slower, so there is no share.",
            list(self.without_gap.iter().copied().map(density))
        ))
    }
}
