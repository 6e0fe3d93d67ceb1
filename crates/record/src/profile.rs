//! Where one call's events fall in a solver's code, from Callgrind.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::Size;

/// One call of one solver, starting from empty caches.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// Its name.
    pub solver: String,
    /// The pattern or file.
    pub input: String,
    /// The input's size.
    pub size: Size,
    /// The input's density.
    pub density: f64,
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
    /// Loads and stores that missed the first level.
    pub l1d_misses: u64,
    /// Loads and stores that missed the last level.
    pub llc_misses: u64,
    /// Of those, the stores. Callgrind sees no page fault, but a first write to memory is one of these.
    pub llc_write_misses: u64,
    /// Branches that its predictor missed.
    pub branch_misses: u64,
}

impl AddAssign for Costs {
    fn add_assign(&mut self, other: Self) {
        self.instructions += other.instructions;
        self.l1d_misses += other.l1d_misses;
        self.llc_misses += other.llc_misses;
        self.llc_write_misses += other.llc_write_misses;
        self.branch_misses += other.branch_misses;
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

/// The events of one source line.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineCosts {
    /// The file's name. It is never an absolute path.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// The line itself.
    pub text: String,
    /// Its events.
    #[serde(flatten)]
    pub costs: Costs,
}
