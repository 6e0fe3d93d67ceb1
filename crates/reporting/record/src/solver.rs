//! A measured solver, described by its factors so that analysis need not parse names.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The build of the solvers that are compiled into maxsq.
pub const RUST_BUILD: &str = "rust";

/// One solver with its factors set.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Solver {
    /// Unique in a run, and the `solver` of its samples: `dp-full`,
    /// `dp-full-reused[ring=2]`, `frequency@g++ -O0` or `frequency (A/A)`.
    pub name: String,
    /// The name in the registry or of the external solver, without factors or build.
    pub base: String,
    /// `dp-full`, `dp-rolling`, `frequency`, `bitscan`, `read-pass`, `rectangle`, `cube`, or an
    /// external solver's own name.
    pub family: String,
    /// [`RUST_BUILD`], a compiler with its flags such as `g++ -O2`, an interpreter, `library` or
    /// `command`.
    pub build: String,
    /// What it is measured for.
    pub role: Role,
    /// For [`Role::Control`], the solver that it duplicates.
    pub twin_of: Option<String>,
    /// What it looks for.
    pub shape: Shape,
    /// How its input is stored and walked.
    pub layout: Layout,
    /// The state of a full table's pages; `None` if it has no full table.
    pub table: Option<TablePages>,
    /// The rows in a ring that stands in for the full table.
    pub ring: Option<u64>,
    /// Table entries are this many entries apart. Every spacing, 1 included, shares one machine
    /// code.
    pub spacing: Option<u64>,
    /// Whether each call does the work of building a whole table, on two rows that stay in the
    /// cache, before it uses its reused one.
    #[serde(default)]
    pub builds_in_cache: bool,
    /// Bits in a table entry, where that is a factor.
    pub cell_bits: Option<u32>,
    /// Whether masks replace the branches that depend on each cell.
    pub branchless: bool,
    /// Threads it may use.
    pub threads: u32,
    /// The instruction set it ran with, where that is chosen at run time.
    pub path: Option<String>,
    /// What the allocator does with freed memory between calls.
    #[serde(default)]
    pub heap: Heap,
    /// The manner in which its C++ is written, such as `author`; `None` for the plain one.
    #[serde(default)]
    pub style: Option<String>,
    /// The [choices](crate::SPELLINGS) in which it departs from that manner.
    #[serde(default)]
    pub spelling: BTreeMap<String, String>,
    /// Where its code came from, if not from maxsq's own binary.
    pub external: Option<External>,
}

impl Solver {
    /// Whether a compiler optimised it. The last flag that sets a level counts.
    pub fn is_optimised(&self) -> bool {
        let level = self.build.split(' ').rfind(|word| sets_level(word));
        match level {
            Some(level) => !level.ends_with('0'),
            None => [RUST_BUILD, "library"].contains(&&*self.build),
        }
    }

    /// Whether the two builds differ in nothing but their level of optimisation.
    pub fn shares_compiler_with(&self, other: &Self) -> bool {
        let [ours, theirs] =
            [self, other].map(|solver| solver.build.split(' ').filter(|word| !sets_level(word)));
        ours.eq(theirs)
    }

    /// Whether it runs in a process of its own, as Python, Java and a `command` do. maxsq then has
    /// no say over its heap, and neither Valgrind nor the sampling of lines can follow it.
    pub fn runs_in_child(&self) -> bool {
        self.external.as_ref().is_some_and(|code| code.in_child)
    }

    /// Whether it is a workload, and so makes its own input.
    pub fn is_workload(&self) -> bool {
        self.shape == Shape::Workload
    }

    /// The name that it is reported under: a twin goes by its original's.
    pub fn original(&self) -> &str {
        self.twin_of.as_deref().unwrap_or(&self.name)
    }
}

fn sets_level(flag: &str) -> bool {
    flag.starts_with("-O") || flag.contains("opt-level=")
}

/// What becomes of freed memory between two calls.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Heap {
    /// It goes back to the kernel, so whatever a call allocates is on new pages.
    #[default]
    Returned,
    /// It stays with the process, so no call but the first faults any page.
    Kept,
    /// The allocator decides by its own settings, as in a program that calls the solver in a loop.
    /// An allocator adapts to what it has seen, so such a solver has its process to itself.
    Allocator,
}

/// Why a solver is in an experiment.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// It answers the question.
    #[default]
    Solver,
    /// An ablation with another answer: `dp-full-no-min`.
    Probe,
    /// It only reads the input: `read-pass`.
    Floor,
    /// A second copy of the reference solver, which shows the noise.
    Control,
}

/// What a solver looks for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    /// The largest square.
    #[default]
    Square,
    /// The largest rectangle.
    Rectangle,
    /// The largest cube in a volume.
    Cube,
    /// Whatever a workload computes, on input of its own.
    Workload,
}

/// Storage and walk order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    /// Row-major bytes, walked along rows.
    #[default]
    RowMajor,
    /// Column-major bytes, walked down columns.
    ColMajor,
    /// Column-major bytes, walked along rows.
    Strided,
    /// Row-major bits.
    Packed,
}

/// The state of a table's pages when a call starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TablePages {
    /// Mapped, faulted in and released inside the call.
    New,
    /// Already faulted in.
    Reused,
    /// As `New`, with transparent huge pages.
    Huge,
}

/// The origin of code that was loaded at run time.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct External {
    /// The name of the source file or library.
    pub file: String,
    /// Its SHA-256, in hexadecimal.
    pub sha256: String,
    /// The first line of the compiler's `--version`; `None` for a ready library or a missing
    /// compiler.
    pub compiler: Option<String>,
    /// The compiler's flags.
    pub flags: Vec<String>,
    /// Whether it [runs in a child process](Solver::runs_in_child).
    #[serde(default)]
    pub in_child: bool,
}
