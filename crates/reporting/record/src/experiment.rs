//! An experiment with every default filled in.

use serde::{Deserialize, Serialize};

use crate::{Cache, Contrast, Size, Step, Unit};

/// What a run set out to measure.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Experiment {
    /// Names the run.
    pub name: String,
    /// One or two sentences for the report.
    pub description: String,
    /// The experiment that this one is a shortened form of.
    pub cut_of: Option<String>,
    /// The claims that the report judges.
    pub claims: Vec<Claims>,
    /// The events asked for by name; empty for the default set.
    pub events: Vec<String>,
    /// A cache geometry to simulate in place of the machine's own.
    pub caches: Vec<Cache>,
    /// Seeds the order of calls and the buffer offsets.
    pub order_seed: u32,
    /// The longest that one call may take.
    pub timeout_seconds: f64,
    /// Its designs; an experiment without `[[part]]` tables has one, named `main`.
    pub parts: Vec<Part>,
    /// The part that the report leads with.
    #[serde(default)]
    pub lead: String,
    /// The solvers that the paper's claims speak of.
    #[serde(default)]
    pub paper: PaperSolvers,
    /// The pairs whose gap is split by cause.
    #[serde(default)]
    pub contrasts: Vec<Contrast>,
    /// Orders of speed that are tested on input other than noise, and for other shapes.
    #[serde(default)]
    pub rankings: Vec<Ranking>,
}

impl Experiment {
    /// The families of solvers that keep one colour from report to report.
    pub fn featured_families(&self) -> [&str; 2] {
        [&self.paper.rolling, &self.paper.frequency]
    }

    /// Whether it judges claims or splits gaps by cause, and so does more than time its solvers.
    pub fn investigates(&self) -> bool {
        !self.claims.is_empty() || !self.contrasts.is_empty()
    }

    /// Whether it measures workloads. It then has no solver of matrices.
    pub fn has_workloads(&self) -> bool {
        self.parts.iter().any(Part::has_workloads)
    }

    /// What its figures are stated for.
    pub fn unit(&self) -> Unit {
        if self.has_workloads() {
            Unit::Item
        } else {
            Unit::Cell
        }
    }

    /// Its parts, with the leading one first.
    pub fn parts_from_lead(&self) -> Vec<&Part> {
        let mut parts: Vec<&Part> = self.parts.iter().collect();
        parts.sort_by_key(|part| part.name != self.lead);
        parts
    }
}

/// The paper's three algorithms, each by its solver's [`base`](crate::Solver::base).
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PaperSolvers {
    /// The algorithm that it proposes.
    pub frequency: String,
    /// DP on a full table.
    pub full: String,
    /// DP in memory proportional to the width.
    pub rolling: String,
}

/// A claimed order of speed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ranking {
    /// The subject of a sentence, such as "the paper's ranking".
    pub name: String,
    /// Their bases, the fastest first.
    pub solvers: Vec<String>,
}

/// A set of claims.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Claims {
    /// P1–P9: what the paper reports.
    Paper,
    /// H1–H5 and R1–R3: why it happens.
    Explanation,
}

/// One design: every solver on every input, for every seed.
///
/// The samples of one size, density (or file) and seed form a block. A block runs in a process of
/// its own with its solvers and patterns interleaved, so samples are paired within a block only.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Part {
    /// Unique within the experiment.
    pub name: String,
    /// Names in [`Run::solvers`](crate::Run::solvers).
    pub solvers: Vec<String>,
    /// The solver that speed-ups are stated for, and that has an A/A twin.
    pub reference: String,
    /// Sizes of generated input.
    pub sizes: Vec<Size>,
    /// Densities of generated input.
    pub densities: Vec<f64>,
    /// Generators: `random`, `periodic`, `runs`, `blobs`, `strokes`, `rooms` or `planted`.
    pub patterns: Vec<String>,
    /// Names in [`Run::files`](crate::Run::files).
    pub files: Vec<String>,
    /// Seeds of generated input. For a file, each seed is one more independent block.
    pub seeds: Vec<u32>,
    /// Measured calls for each solver, input and seed.
    pub iterations: Iterations,
    /// Unmeasured calls before them.
    pub warmups: u32,
    /// Whether a solver may see one small matrix twice in a row.
    pub repeat_matrix: bool,
    /// Whether each solver makes all its calls of a block in a row, instead of taking turns.
    pub back_to_back: bool,
    /// How the calls of one seed become one figure.
    pub estimator: Estimator,
    /// The time that simulation may take, at a nominal speed.
    pub simulate_seconds: f64,
    /// Whether the cache model runs even where counters work, for misses by operand.
    pub model: bool,
    /// The most seeds that are simulated; `None` for as many as fit the time.
    #[serde(default)]
    pub simulate_seeds: Option<u32>,
    /// Whether the clock is sampled and Callgrind counts by source line, even where counters work.
    #[serde(default)]
    pub lines: bool,
    /// Whether the solvers' own memory is put on huge pages before they are timed.
    #[serde(default)]
    pub huge_pages: bool,
    /// Whether the cache model stands in for hardware counters even where Valgrind could.
    #[serde(default)]
    pub prefers_model: bool,
    /// Whether the extra calls that measure peak memory are left out.
    #[serde(default)]
    pub skips_peak_memory: bool,
    /// The solvers that are left out on predictable input, because no step needs them there.
    #[serde(default)]
    pub skips_predictable: Vec<String>,
    /// Whether Valgrind counts a call from empty caches, to spare the time of one that fills them.
    #[serde(default)]
    pub counts_cold: bool,
    /// Whether Valgrind's second pass, for a workload's L2 misses, is left out.
    #[serde(default)]
    pub skips_middle_level: bool,
}

impl Part {
    /// The pattern in which every cell is drawn by itself.
    pub const RANDOM: &str = "random";

    /// The one pattern of a part of workloads, each of which makes its own input.
    pub const OWN_INPUT: &str = "own";

    /// Whether its solvers are workloads.
    pub fn has_workloads(&self) -> bool {
        self.patterns == [Self::OWN_INPUT]
    }

    /// Whether the solver of this name is measured on `input`.
    pub fn measures(&self, solver: &str, input: &str) -> bool {
        !Step::is_predictable(input) || self.skips_predictable.iter().all(|name| name != solver)
    }
}

/// As many calls as visit `cells` cells in all, within `min..=max`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Iterations {
    /// Calls on the largest input.
    pub min: u32,
    /// Calls on the smallest input.
    pub max: u32,
    /// The cells to visit.
    pub cells: u64,
}

impl Iterations {
    /// The same count for every size.
    pub fn fixed(count: u32) -> Self {
        Self {
            min: count,
            max: count,
            cells: 0,
        }
    }

    /// The count for an input of `size`.
    pub fn at(self, size: Size) -> u32 {
        let fitting = self.cells / size.cells().max(1);
        (fitting.min(self.max.into()) as u32).max(self.min)
    }
}

/// How repeated calls are summarised.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Estimator {
    /// The median.
    #[default]
    Median,
    /// The mean, after dropping floor(`trim` × n) calls from each end.
    Mean {
        /// From 0 to below 0.5.
        trim: f64,
    },
}
