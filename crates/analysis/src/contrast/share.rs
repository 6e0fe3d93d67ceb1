//! One cause's part of a gap.

use maxsq_record::Cause;
use serde::Serialize;

use crate::{Estimate, PerSeed};

/// How a share of the gap was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The cause was taken away, and the clock showed the difference.
    Intervention,
    /// A count times its measured price.
    Estimate,
    /// What the others leave.
    Remainder,
}

/// Nanoseconds per cell that the candidate pays more than the baseline.
#[derive(Debug, Clone)]
pub struct Share {
    pub cause: Cause,
    /// That of its largest part.
    pub kind: Kind,
    /// How it was found, or which part of its cause it is.
    pub name: String,
    pub ns_per_cell: Estimate,
    /// The finer shares that add up to it, if there are several.
    pub parts: Vec<Share>,
    pub per_seed: PerSeed,
}

impl Share {
    /// `None` if no seed was measured.
    pub(super) fn new(cause: Cause, kind: Kind, name: &str, per_seed: PerSeed) -> Option<Self> {
        Some(Self {
            cause,
            kind,
            name: name.into(),
            ns_per_cell: per_seed.mean()?,
            parts: Vec::new(),
            per_seed,
        })
    }

    /// Joins the shares of one cause.
    pub(super) fn sum(mut parts: Vec<Self>) -> Option<Self> {
        if parts.len() < 2 {
            return parts.pop();
        }
        let largest = parts.iter().max_by(|a, b| a.size().total_cmp(&b.size()))?;
        let mut total = parts[0].per_seed.clone();
        for part in &parts[1..] {
            total = &total + &part.per_seed;
        }
        let sum = Self::new(largest.cause, largest.kind, &largest.name, total)?;
        Some(Self { parts, ..sum })
    }

    /// A `fraction` of it, as a part of its own.
    pub(super) fn part(&self, kind: Kind, name: &str, fraction: f64) -> Option<Self> {
        let per_seed = self.per_seed.map(|ns| fraction * ns);
        Self::new(self.cause, kind, name, per_seed)
    }

    fn size(&self) -> f64 {
        self.ns_per_cell.value.abs()
    }
}
