//! Sets the built-in solvers up for a block's matrices, each as a [`Runner`].

pub(crate) mod pages;
pub(crate) mod scalar;
pub(crate) mod shapes;
pub(crate) mod tuned;

use anyhow::Result;
use maxsq_cache_model::Simulator;
use maxsq_grid::placement;
use maxsq_measure::runner::Runner;
use maxsq_record::Solver;

use crate::matrix::Matrix;

/// What a runner is made from.
pub struct Setup<'a> {
    pub solver: &'a Solver,
    /// All of one size.
    pub matrices: &'a [Matrix],
    /// Where in its first page a table starts, in bytes.
    pub offset: usize,
    /// Which of the [placements](maxsq_grid::placement::OFFSETS) its code runs from.
    pub placement: usize,
    /// CPUs for further threads.
    pub spare_cpus: &'a [usize],
}

impl<'a> Setup<'a> {
    pub fn plain(solver: &'a Solver, matrices: &'a [Matrix]) -> Self {
        Self {
            solver,
            matrices,
            offset: 0,
            placement: 0,
            spare_cpus: &[],
        }
    }
}

/// The offset of `setup`'s placement, where code can be moved.
fn code_offset(setup: &Setup<'_>) -> Option<usize> {
    placement::IS_SUPPORTED.then(|| placement::OFFSETS[setup.placement])
}

/// Makes a runner, with every conversion and reusable allocation done.
pub type Factory = for<'a> fn(&Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>>;

/// The runner of a solver that is compiled in.
pub trait BuiltIn: Runner {
    /// As [`Runner::call`], under a simulator that the caller keeps; `None` if its source has no
    /// probe.
    fn probe(&mut self, _matrix: usize, _simulator: &mut Simulator) -> Option<u64> {
        None
    }
}
