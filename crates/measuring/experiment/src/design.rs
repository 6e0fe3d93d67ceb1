//! An experiment with every default filled in, and all that it refers to.

use std::collections::BTreeMap;

use maxsq_foreign::Recipe;
use maxsq_record::{Experiment, InputFile, Part, Solver};
use maxsq_square_problem::FileSource;

/// What an experiment has unless it says otherwise.
pub(crate) const ORDER_SEED: u32 = 1;
pub(crate) const TIMEOUT_SECONDS: f64 = 60.0;

/// An experiment that is ready to be planned.
#[derive(Debug, Clone, Default)]
pub struct Design {
    /// What the record stores of it.
    pub experiment: Experiment,
    pub solvers: Vec<Solver>,
    pub files: Vec<InputFile>,
    /// Where each file is, by its name in the record.
    pub sources: BTreeMap<String, FileSource>,
    /// How each solver that is not compiled in is obtained, by its name in the record.
    pub recipes: BTreeMap<String, Recipe>,
    /// For each part, the "file:line" of its sizes.
    pub(crate) places: Vec<String>,
    pub notes: Vec<String>,
    /// Whether the run ends as soon as any solver fails.
    pub stops_at_failure: bool,
    /// Whether someone waits for it, so that the machine is timed only briefly.
    pub is_brief: bool,
    /// Whether its samples are thrown away, so that its solvers need no check beforehand.
    pub is_trial: bool,
    /// Whether its workloads have said how many items each size has.
    pub has_counted_items: bool,
}

impl Design {
    /// Adds a note for the record.
    pub fn with_note(mut self, note: Option<String>) -> Self {
        self.notes.extend(note);
        self
    }

    /// Whether `part` times the two solvers of a contrast as they come.
    pub fn is_contrast(&self, part: &Part) -> bool {
        let mut contrasts = self.experiment.contrasts.iter();
        contrasts.any(|contrast| contrast.part == part.name)
    }

    pub fn solver(&self, name: &str) -> &Solver {
        let found = self.solvers.iter().find(|solver| solver.name == name);
        found.expect("a part names only solvers of its experiment")
    }

    pub fn file(&self, name: &str) -> &InputFile {
        let found = self.files.iter().find(|file| file.name == name);
        found.expect("a part names only files of its experiment")
    }
}
