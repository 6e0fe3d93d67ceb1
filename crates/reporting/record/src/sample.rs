//! One row of samples.csv.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Size;

/// The instrument behind a sample.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    /// The real machine: its clock, operating system and hardware counters.
    #[default]
    Native,
    /// Callgrind's simulation of the machine code.
    Valgrind,
    /// The cache model, fed by the probe in the solver's source.
    Model,
}

impl Source {
    /// Every source, the most direct first.
    pub const ALL: [Self; 3] = [Self::Native, Self::Valgrind, Self::Model];

    /// Its spelling in samples.csv.
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Valgrind => "valgrind",
            Self::Model => "model",
        }
    }
}

/// One measured call. Text is shared, so that a million of them stay cheap.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// The part of the experiment.
    pub part: Arc<str>,
    /// The solver's name.
    pub solver: Arc<str>,
    /// The generator's pattern, or the input file's name.
    pub input: Arc<str>,
    /// The input's size.
    pub size: Size,
    /// The density asked of the generator, or the file's share of ones.
    pub density: f64,
    /// The block's seed.
    pub seed: u32,
    /// From 1.
    pub iteration: u32,
    /// Which of the run's [repeats](crate::Run::repeats) it belongs to, from 1.
    pub repeat: u32,
    /// The instrument.
    pub source: Source,
    /// The side of the square or cube found; `None` for rectangles, probes and floors.
    pub side: Option<u64>,
    /// The area of the rectangle found.
    pub area: Option<u64>,
    /// Calls in the region. Metrics are the region's total over this.
    pub batch: u32,
    /// What disturbed it, and why values are missing; see [`flag`](crate::flag).
    pub flags: Vec<Arc<str>>,
    /// Its values by column; see [`metric`](crate::metric). What was not measured is absent.
    pub metrics: Vec<(Arc<str>, f64)>,
}

/// What makes a sample unique in a run.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SampleKey {
    part: Arc<str>,
    solver: Arc<str>,
    input: Arc<str>,
    size: Size,
    density_bits: u64,
    seed: u32,
    iteration: u32,
    repeat: u32,
    source: Source,
}

impl Sample {
    /// A metric's value, if it was measured.
    pub fn metric(&self, name: &str) -> Option<f64> {
        let found = self.metrics.iter().find(|(metric, _)| &**metric == name);
        found.map(|&(_, value)| value)
    }

    /// Whether it carries `flag`.
    pub fn flagged(&self, flag: &str) -> bool {
        self.flags.iter().any(|carried| &**carried == flag)
    }

    /// Its identity.
    pub fn key(&self) -> SampleKey {
        SampleKey {
            part: self.part.clone(),
            solver: self.solver.clone(),
            input: self.input.clone(),
            size: self.size,
            density_bits: self.density.to_bits(),
            seed: self.seed,
            iteration: self.iteration,
            repeat: self.repeat,
            source: self.source,
        }
    }
}
