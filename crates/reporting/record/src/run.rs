//! The contents of run.json.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Build, Cache, Experiment, Machine, Part, Profile, Size, Solver, Source, TimeProfile};

/// The format version that this release writes.
pub const FORMAT: u32 = 2;

/// Everything about a run but its samples.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// The format version that it was stored in.
    pub format: u32,
    /// The user's name for the machine.
    pub label: Option<String>,
    /// When it started, in seconds since 1970.
    pub started: u64,
    /// The time spent measuring, over all resumes and shards that ended normally.
    pub seconds: f64,
    /// Whether the whole plan was attempted. Failed solvers may still lack samples.
    pub complete: bool,
    /// The rows that samples.csv has once the plan is done without failures.
    pub planned_samples: u64,
    /// The planned rows that a complete run lacks, because their solvers failed.
    #[serde(default)]
    pub missed_samples: u64,
    /// How often the timed part of the plan is run; `None` for once.
    #[serde(default)]
    pub repeats: Option<u32>,
    /// The share of the plan that this directory holds.
    pub shard: Option<Shard>,
    /// The experiment as resolved.
    pub experiment: Experiment,
    /// Every solver of every part.
    pub solvers: Vec<Solver>,
    /// By a solver's base name, a digest of the headers, modules and further files that it is made of.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub included_sha256: BTreeMap<String, String>,
    /// Every input file.
    pub files: Vec<InputFile>,
    /// The machine.
    pub machine: Machine,
    /// The build.
    pub build: Build,
    /// Where counts came from.
    pub counters: Counters,
    /// Solvers that could not be built, or stopped being measured.
    pub failures: Vec<Failure>,
    /// What a reader should know: a missing PMU, sizes left unsimulated and the like.
    pub notes: Vec<String>,
    /// Counts by function and source line.
    #[serde(default)]
    pub profiles: Vec<Profile>,
    /// Samples of the clock by source line.
    #[serde(default)]
    pub time_profiles: Vec<TimeProfile>,
}

impl Run {
    /// Marks the run as complete, with `stored` rows in samples.csv.
    pub fn finish(&mut self, stored: u64) {
        self.complete = true;
        self.missed_samples = self.planned_samples.saturating_sub(stored);
    }

    /// The solver with this name.
    pub fn solver(&self, name: &str) -> Option<&Solver> {
        self.solvers.iter().find(|solver| solver.name == name)
    }

    /// How the solver with this name failed, if it did.
    pub fn failure(&self, solver: &str) -> Option<FailureKind> {
        let found = self
            .failures
            .iter()
            .find(|failure| failure.solver == solver);
        found.map(|failure| failure.kind)
    }

    /// The notes about the solver with this name. Each is a sentence that starts with it.
    pub fn notes_on(&self, solver: &str) -> impl Iterator<Item = &str> {
        let start = format!("{solver} has ");
        let notes = self.notes.iter().map(String::as_str);
        notes.filter(move |note| note.starts_with(&start))
    }

    /// The first profile of the solver with this name.
    pub fn profile(&self, solver: &str) -> Option<&Profile> {
        self.profiles
            .iter()
            .find(|profile| profile.scene.solver == solver)
    }

    /// The part with this name.
    pub fn part(&self, name: &str) -> Option<&Part> {
        self.experiment.parts.iter().find(|part| part.name == name)
    }

    /// The event behind a metric. Times and other figures from the operating system have none.
    pub fn event(&self, metric: &str, source: Source) -> Option<&Event> {
        let mut events = self.counters.events.iter();
        events.find(|event| event.name == metric && event.source == source)
    }
}

/// One of several shares of a plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub index: u32,
    /// How many there are.
    pub count: u32,
}

/// A matrix file used as input.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct InputFile {
    /// Unique in a run, and the `input` of its samples. It is never an absolute path.
    pub name: String,
    /// The file's SHA-256, in hexadecimal.
    pub sha256: String,
    /// The matrix's size.
    pub size: Size,
    /// Its share of ones.
    pub density: f64,
    /// Which cells were taken as ones.
    pub rule: String,
}

/// The instruments of a run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Counters {
    /// The value of `--counters`.
    pub mode: String,
    /// The PMU that counted, if one did.
    pub pmu: Option<String>,
    /// Whether hardware counts include kernel mode, and so page-fault handling.
    pub kernel_counted: bool,
    /// The simulator that stands in for events that the hardware does not count.
    pub simulator: Option<Source>,
    /// Each event from each source.
    pub events: Vec<Event>,
    /// What an empty region measures, by metric. It is not subtracted from samples.
    pub empty_region: BTreeMap<String, f64>,
    /// The caches that were simulated, smallest first.
    pub geometry: Vec<Cache>,
    /// Where that geometry came from.
    pub geometry_origin: GeometryOrigin,
}

impl Counters {
    /// Whether any count is simulated. If none is, `geometry` describes nothing.
    pub fn simulates(&self) -> bool {
        self.events
            .iter()
            .any(|event| event.source != Source::Native)
    }
}

/// Where a simulated geometry came from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum GeometryOrigin {
    /// The machine's own.
    #[default]
    Sysfs,
    /// The experiment's: simulated counts describe a machine other than the one that was timed.
    Experiment,
    /// The sizes that were measured, because the machine lists none.
    Measured,
    /// A typical one, because the machine lists none.
    Assumed,
}

/// One counted quantity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// Its column in samples.csv.
    pub name: String,
    /// The instrument.
    pub source: Source,
    /// What it counts. Events are comparable when name, source and meaning are equal.
    pub meaning: String,
    /// How it was asked for: a perf encoding, or the simulator's own event names.
    pub encoding: String,
    /// Whether it can be trusted.
    pub status: EventStatus,
    /// The result of its check, or why it is missing.
    pub detail: String,
}

/// Whether an event can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EventStatus {
    /// It passed its check, or is simulated. Only these reach verdicts.
    Ok,
    /// It counts, but no workload of known behaviour exists for it.
    Unchecked,
    /// It opened and failed its check.
    FailedCheck,
    /// It could not be counted.
    Unavailable,
}

/// A solver that has fewer samples than planned.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// Its name.
    pub solver: String,
    /// What went wrong.
    pub kind: FailureKind,
    /// The compiler's output, or the input that shows the fault. May span lines.
    pub detail: String,
}

/// What went wrong with a solver.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FailureKind {
    /// Its compiler, interpreter or program is not installed.
    NoCompiler,
    /// It did not compile.
    Compile,
    /// It could not be loaded.
    Load,
    /// It crashed.
    Crash,
    /// A call outlasted the time limit.
    Hang,
    /// It answered wrongly.
    WrongAnswer,
    /// It is a workload, and gave another answer than the first of its part. Either may be wrong.
    Disagrees,
    /// It changed the matrix that it was given.
    WroteInput,
    /// It was right too quickly to have done the work in that call.
    Implausible,
    /// It is a child process, and the times that it reports are not those of its calls.
    WrongClock,
}

impl FailureKind {
    /// Completes the sentence "The solver …".
    pub fn describe(self) -> &'static str {
        match self {
            Self::NoCompiler => "did not run, because its interpreter or compiler is missing",
            Self::Compile => "failed to compile",
            Self::Load => "could not be loaded",
            Self::Crash => "crashed",
            Self::Hang => "hung",
            Self::WrongAnswer => "answered wrongly",
            Self::Disagrees => "disagrees with another workload",
            Self::WroteInput => "wrote to its input",
            Self::Implausible => "does too little work in a call to be believed",
            Self::WrongClock => "reports times that cannot be right",
        }
    }

    /// Whether the samples from before the failure are wrong too.
    pub fn voids_samples(self) -> bool {
        matches!(self, Self::Implausible | Self::WrongClock)
    }
}
