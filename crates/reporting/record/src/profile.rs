//! Where a solver's events and its time fall in its code.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::Size;

/// One solver on one input.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Scene {
    /// The solver's name.
    pub solver: String,
    /// The pattern or file.
    pub input: String,
    /// The input's size.
    pub size: Size,
    /// The input's density.
    pub density: f64,
}

/// The events of one call, from Callgrind.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// What was counted.
    #[serde(flatten)]
    pub scene: Scene,
    /// Whether an earlier call had filled the caches.
    #[serde(default)]
    pub warm: bool,
    /// The whole call.
    pub total: Costs,
    /// The busiest functions, without what they call. Inlined code counts with its caller.
    pub functions: Vec<FunctionCosts>,
    /// The busiest lines of the solver's own source, with the library code that they call.
    pub lines: Vec<LineCosts>,
}

/// Simulated events.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Costs {
    /// Instructions executed.
    pub instructions: u64,
    /// Repeats of string instructions, such as one for each byte of a `memset`. A processor does not
    /// count them as instructions, but Callgrind's figure in a sample includes them.
    #[serde(default)]
    pub string_repeats: u64,
    /// Loads and stores that missed the first level.
    pub l1d_misses: u64,
    /// Of those, the ones by instructions that miss more often than not, as no stream does.
    #[serde(default)]
    pub scattered_misses: Option<u64>,
    /// Loads and stores that missed the last level.
    pub llc_misses: u64,
    /// Of those, the stores.
    pub llc_write_misses: u64,
    /// Loads and stores that missed a typical TLB. Only solvers that often miss the first level
    /// are counted.
    #[serde(default)]
    pub tlb_misses: Option<u64>,
    /// Branches that its predictor missed.
    pub branch_misses: u64,
    /// Of those, the indirect calls and jumps.
    #[serde(default)]
    pub indirect_misses: u64,
    /// The times that an allocator asked the kernel for memory.
    #[serde(default)]
    pub memory_requests: u64,
    /// Of the instructions in the solver's own binary, those that compute on vectors.
    #[serde(default)]
    pub vector_instructions: Option<u64>,
    /// Of the same, the divisions and square roots.
    #[serde(default)]
    pub divisions: Option<u64>,
    /// The instructions in those of the solver's own functions that call themselves.
    #[serde(default)]
    pub recursive_instructions: u64,
    /// The misses of the first level once more. Only solvers with many scattered misses have them.
    #[serde(default)]
    pub l1d_conflicts: Option<Conflicts>,
    /// The same for the second level.
    #[serde(default)]
    pub l2_conflicts: Option<Conflicts>,
}

/// The misses of one cache, in a call from empty caches.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Conflicts {
    /// All of them.
    pub misses: u64,
    /// Those that the same room would have spared, if any line could lie anywhere in it.
    pub in_sets: u64,
}

/// Conflicts are left out. They are laid on costs that have been summed already.
impl AddAssign for Costs {
    fn add_assign(&mut self, other: Self) {
        let sum = |a: Option<u64>, b: Option<u64>| a.into_iter().chain(b).reduce(|a, b| a + b);
        self.instructions += other.instructions;
        self.string_repeats += other.string_repeats;
        self.l1d_misses += other.l1d_misses;
        self.scattered_misses = sum(self.scattered_misses, other.scattered_misses);
        self.llc_misses += other.llc_misses;
        self.llc_write_misses += other.llc_write_misses;
        self.tlb_misses = sum(self.tlb_misses, other.tlb_misses);
        self.branch_misses += other.branch_misses;
        self.indirect_misses += other.indirect_misses;
        self.recursive_instructions += other.recursive_instructions;
        self.memory_requests += other.memory_requests;
        self.vector_instructions = sum(self.vector_instructions, other.vector_instructions);
        self.divisions = sum(self.divisions, other.divisions);
    }
}

/// The events of all functions of one name.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FunctionCosts {
    /// Without parameters and template arguments.
    pub name: String,
    /// Its events.
    #[serde(flatten)]
    pub costs: Costs,
}

/// A line of a solver's source.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SourceLine {
    /// The file's name. It is never an absolute path.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// The line itself.
    pub text: String,
}

/// The events of one source line.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineCosts {
    /// Which line.
    #[serde(flatten)]
    pub source: SourceLine,
    /// Its events.
    #[serde(flatten)]
    pub costs: Costs,
}

/// Where interrupts at a steady rate found a solver, in calls that were not timed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TimeProfile {
    /// What was sampled.
    #[serde(flatten)]
    pub scene: Scene,
    /// What raised the interrupts.
    pub sampler: Sampler,
    /// All the samples, with those that lie in no line of its source.
    pub total: Ticks,
    /// The lines of the solver's own source, with the library code and the kernel that they call.
    pub lines: Vec<LineTicks>,
    /// The samples in the system's libraries, by the function that was called there. Page faults are
    /// left out, since they belong to the memory and not to its first writer.
    #[serde(default)]
    pub callees: BTreeMap<String, f64>,
    /// Whether other threads worked during its calls. Only the calling one is sampled.
    pub has_threads: bool,
}

/// A source of interrupts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sampler {
    /// The processor's precise sampling of cycles.
    PreciseCycles,
    /// perf's `cpu-clock`.
    CpuClock,
    /// A timer's signal. It takes page faults for time in user mode.
    Timer,
}

/// Samples by mode. One whose line is in doubt is shared among the candidates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Ticks {
    /// In user mode.
    pub user: f64,
    /// In the kernel, for page faults.
    pub faults: f64,
    /// In the kernel, for system calls.
    pub system_calls: f64,
}

impl Ticks {
    /// In any mode.
    pub fn all(self) -> f64 {
        self.user + self.faults + self.system_calls
    }
}

/// The samples of one source line.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LineTicks {
    /// Which line.
    #[serde(flatten)]
    pub source: SourceLine,
    /// Its samples.
    #[serde(flatten)]
    pub ticks: Ticks,
}
