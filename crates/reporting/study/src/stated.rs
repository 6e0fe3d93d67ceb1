//! The paper's numbers, from stated.toml, and what it takes to agree with them.

use std::sync::LazyLock;

use maxsq_analysis::Estimate;
use maxsq_record::PaperSolvers;
use serde::Deserialize;

use crate::verdict::Finding;

/// Figures agree within this share of the paper's.
pub const TOLERANCE: f64 = 0.15;

pub static STATED: LazyLock<Stated> = LazyLock::new(|| {
    toml::from_str(include_str!("stated.toml")).expect("stated.toml fits these types")
});

#[derive(Debug, Deserialize)]
pub struct Stated {
    pub source: String,
    pub setup: String,
    pub program: String,
    pub log_log_slope: f64,
    pub protocol: Protocol,
    pub bands: Bands,
    pub full: OverFull,
    pub rolling: OverRolling,
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub struct Span<T> {
    pub least: T,
    pub greatest: T,
}

#[derive(Debug, Deserialize)]
pub struct Protocol {
    pub sides: Span<u64>,
    /// In rising order.
    pub densities: Vec<f64>,
    pub seeds: usize,
    pub warmups: u32,
    pub iterations: Span<u64>,
    pub trim: f64,
    pub edge_side: u64,
}

#[derive(Debug, Deserialize)]
pub struct Bands {
    pub large_side: u64,
    pub sparse_density: f64,
    pub dense_density: f64,
}

#[derive(Debug, Deserialize)]
pub struct OverFull {
    pub mean: f64,
    pub least: f64,
    pub greatest: f64,
    pub floor: f64,
    pub dense_floor: f64,
    pub points: Vec<StatedPoint>,
}

#[derive(Debug, Deserialize)]
pub struct StatedPoint {
    pub side: u64,
    pub density: f64,
    pub speedup: f64,
}

#[derive(Debug, Deserialize)]
pub struct OverRolling {
    pub percent_won: f64,
    pub mean: f64,
    pub greatest: f64,
    pub sparse: Span<f64>,
    pub dense_floor: f64,
}

/// One of the two solvers that the paper holds frequency against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dp {
    Full,
    Rolling,
}

impl Dp {
    pub const BOTH: [Self; 2] = [Self::Full, Self::Rolling];

    pub fn name(self) -> &'static str {
        match self {
            Self::Full => "full DP",
            Self::Rolling => "rolling DP",
        }
    }

    /// Frequency's mean speed-up over it, by the paper.
    pub fn stated_mean(self) -> f64 {
        match self {
            Self::Full => STATED.full.mean,
            Self::Rolling => STATED.rolling.mean,
        }
    }

    /// The base name of the solver that stands for it.
    pub fn base(self, solvers: &PaperSolvers) -> &str {
        match self {
            Self::Full => &solvers.full,
            Self::Rolling => &solvers.rolling,
        }
    }
}

/// How a figure of the paper is meant.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Target {
    About(f64),
    AtLeast(f64),
    AtMost(f64),
    /// A limit of our own, where the paper gives no number.
    Under(f64),
}

impl Target {
    /// Whether `estimate` agrees with it.
    pub fn check(self, estimate: Estimate) -> Finding {
        let lower = 1.0 - TOLERANCE;
        let upper = 1.0 + TOLERANCE;
        match self {
            Self::About(paper) => Finding::between(estimate, paper * lower, paper * upper),
            Self::AtLeast(paper) => Finding::above(estimate, paper * lower),
            Self::AtMost(paper) => Finding::below(estimate, paper * upper),
            Self::Under(limit) => Finding::below(estimate, limit),
        }
    }

    /// The paper's own number.
    pub fn stated(self) -> Option<f64> {
        match self {
            Self::About(paper) | Self::AtLeast(paper) | Self::AtMost(paper) => Some(paper),
            Self::Under(_) => None,
        }
    }
}
