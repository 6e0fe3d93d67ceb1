//! One solver of an experiment.

use maxsq_foreign::Recipe;
use maxsq_record::{Role, Solver};

/// A solver with its factors set, and how to get it if it is not compiled in.
#[derive(Debug, Clone)]
pub(crate) struct Variant {
    pub solver: Solver,
    pub recipe: Option<Recipe>,
}

impl Variant {
    /// A second copy, which shows the noise.
    pub fn twin(&self) -> Self {
        let solver = Solver {
            name: format!("{} (A/A)", self.solver.name),
            role: Role::Control,
            twin_of: Some(self.solver.name.clone()),
            ..self.solver.clone()
        };
        Self {
            solver,
            recipe: self.recipe.clone(),
        }
    }
}
