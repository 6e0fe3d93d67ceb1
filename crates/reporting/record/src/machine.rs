//! The machine and the build that a run was made with. Nothing here names a host or a user.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Measured;

/// The hardware and system settings. What could not be read is `None`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    /// The processor's name, which a hypervisor may have made up.
    pub cpu: String,
    /// Its vendor, family and model, or implementer and part.
    pub cpu_id: Option<String>,
    /// The instruction set, such as `x86_64`.
    pub arch: String,
    /// Logical CPUs online.
    pub cpus: u32,
    /// On a hybrid CPU, the kind of core that was measured on.
    pub core_type: Option<String>,
    /// The data caches of that core, smallest first; empty if the system lists none.
    pub caches: Vec<Cache>,
    /// Installed memory.
    pub memory_bytes: Option<u64>,
    /// The size of a base page.
    pub page_bytes: Option<u64>,
    /// The kernel release.
    pub kernel: Option<String>,
    /// The frequency governor.
    pub governor: Option<String>,
    /// Whether frequency boost is on.
    pub turbo: Option<bool>,
    /// Whether simultaneous multithreading is on.
    pub smt: Option<bool>,
    /// The transparent huge-page mode, followed by each size that has another.
    pub huge_pages: Option<String>,
    /// The pages that solvers got where no factor says otherwise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solver_pages: Option<SolverPages>,
    /// The CPUs' worth of time that a control group allows, if it sets a limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_quota: Option<f64>,
    /// Whether a test's script stood in for the processor. Its counts were then not measured.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub scripted: bool,
    /// The hypervisor, if one was detected.
    pub hypervisor: Option<String>,
    /// The software around the solvers.
    #[serde(default)]
    pub environment: Option<Environment>,
    /// What timing shows of it.
    #[serde(default)]
    pub measured: Option<Measured>,
}

impl Machine {
    /// What the system says of itself, which is the same from one run to the next.
    pub fn as_listed(&self) -> Self {
        Self {
            measured: None,
            ..self.clone()
        }
    }
}

/// The pages of the memory that solvers allocate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SolverPages {
    /// Base pages, unless a solver's own code asks for huge ones.
    BaseUnlessAsked,
    /// Base pages, whatever a solver's own code asks for.
    Base,
    /// Built-in tables have base pages, and other solvers may have huge ones.
    Mixed,
}

impl SolverPages {
    /// What solvers get, in whole sentences.
    pub fn describe(self) -> &'static str {
        match self {
            Self::BaseUnlessAsked => {
                "Every solver gets base pages, unless a factor or its own code asks for huge ones."
            }
            Self::Base => {
                "Huge pages are refused, so that every solver gets base pages unless a factor says \
                 otherwise. That holds even for a solver whose own code asks for huge ones."
            }
            Self::Mixed => {
                "Solvers do not get the same pages: built-in tables get base pages, but C++ builds \
                 and other solvers get huge pages that could not be refused, and so take far fewer \
                 page faults. Write `madvise` to /sys/kernel/mm/transparent_hugepage/enabled, and \
                 turn off the allocator's own huge pages."
            }
        }
    }
}

/// What changes a solver's speed without changing its code or the hardware.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Environment {
    /// The file names of preloaded libraries.
    pub preloaded: Vec<String>,
    /// The variables that tune the allocator or the loader, without any folder.
    pub settings: BTreeMap<String, String>,
    /// The C library and its version.
    pub c_library: Option<String>,
    /// The kernel's answer to each flaw that affects this processor.
    pub mitigations: BTreeMap<String, String>,
}

/// One level of data cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cache {
    /// From 1.
    pub level: u32,
    /// Its capacity.
    pub bytes: u64,
    /// Its associativity.
    pub ways: u32,
    /// The size of a line.
    pub line_bytes: u32,
}

/// How the maxsq binary was built.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Build {
    /// The version of maxsq.
    pub version: String,
    /// The output of `rustc --version`.
    pub compiler: String,
    /// The target triple.
    pub target: String,
    /// Cargo's `opt-level`.
    pub opt_level: String,
    /// Whether it is a debug build, whose figures mean nothing.
    pub debug: bool,
    /// Code-generation flags beyond Cargo's release profile.
    pub flags: Vec<String>,
    /// The commit, with `-dirty` if the sources differed from it.
    pub commit: Option<String>,
    /// The SHA-256 of the binary.
    pub binary_sha256: String,
    /// A digest of the built-in solvers' source files; `None` in records before version 0.4.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solvers_sha256: Option<String>,
}
