//! One cause's part of a gap.

use std::ops::Add;

use maxsq_record::Cause;
use serde::Serialize;

use crate::{Allowance, Estimate, PerSeed};

/// How a share of the gap was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The cause was taken away, and the clock showed the difference.
    Intervention,
    /// A count times its measured price, or a share of the clock's samples.
    Estimate,
    /// What the others leave.
    Remainder,
}

/// A figure that is meant to be 0 should not show the rounding of the sums that gave it.
pub(super) fn without_residue(figure: f64) -> f64 {
    if figure.abs() < 1e-9 { 0.0 } else { figure }
}

/// How far a figure may be off for reasons that repeating the run would not show.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Doubt {
    pub down: f64,
    pub up: f64,
}

impl Doubt {
    /// That of `value`, which could be anything from one of `ends` to the other.
    pub fn between(value: f64, ends: [f64; 2]) -> Self {
        let [one, other] = ends;
        Self {
            down: (value - one.min(other)).max(0.0),
            up: (one.max(other) - value).max(0.0),
        }
    }

    /// That of the figure times `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        Self::between(0.0, [-self.down * factor, self.up * factor])
    }

    pub fn widen(self, estimate: Estimate) -> Estimate {
        Estimate {
            low: estimate.low.map(|low| without_residue(low - self.down)),
            high: estimate.high.map(|high| without_residue(high + self.up)),
            ..estimate
        }
    }
}

impl Add for Doubt {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            down: self.down + other.down,
            up: self.up + other.up,
        }
    }
}

/// Nanoseconds per cell that the candidate pays more than the baseline.
#[derive(Debug, Clone)]
pub struct Share {
    pub cause: Cause,
    /// That of its largest part.
    pub kind: Kind,
    /// How it was found, or which part of its cause it is.
    pub name: String,
    /// Its interval covers the clock's noise, the error of any price, and `for_host`.
    pub ns_per_cell: Estimate,
    /// The finer shares that add up to it, if there are several.
    pub parts: Vec<Share>,
    pub per_seed: PerSeed,
    /// How far another load on a virtual machine's host may move it.
    pub for_host: f64,
    pub(super) doubt: Doubt,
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
            for_host: 0.0,
            doubt: Doubt::default(),
        })
    }

    pub(super) fn with_doubt(self, doubt: Doubt) -> Self {
        Self {
            ns_per_cell: doubt.widen(self.ns_per_cell),
            doubt: self.doubt + doubt,
            ..self
        }
    }

    /// The same with the `allowance` for a solver that takes `time`.
    pub(super) fn allowing(self, allowance: Allowance, time: f64) -> Self {
        let for_host = allowance.margin(self.ns_per_cell.value, time);
        let parts = self.parts.into_iter();
        Self {
            ns_per_cell: self.ns_per_cell.with_error(for_host),
            parts: parts.map(|part| part.allowing(allowance, time)).collect(),
            for_host,
            ..self
        }
    }

    /// Whether any of it rests on a price or on samples.
    pub fn is_in_part_estimated(&self) -> bool {
        self.kind != Kind::Remainder && self.doubt.down + self.doubt.up > 0.0
    }

    /// Joins the shares of one cause.
    pub(super) fn sum(mut parts: Vec<Self>) -> Option<Self> {
        if parts.len() < 2 {
            return parts.pop();
        }
        let largest = parts.iter().max_by(|a, b| a.size().total_cmp(&b.size()))?;
        let mut total = parts[0].per_seed.clone();
        let mut doubt = parts[0].doubt;
        for part in &parts[1..] {
            doubt = doubt + part.doubt;
            total = &total + &part.per_seed;
        }
        let sum = Self::new(largest.cause, largest.kind, &largest.name, total)?;
        Some(Self { parts, ..sum }.with_doubt(doubt))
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
