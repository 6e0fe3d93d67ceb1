//! Solvers that are set up for a block's matrices, behind one call.
//!
//! The one indirect call, [`Runner::call`], is paid once for each matrix by every solver alike.

pub(crate) mod pages;
pub(crate) mod scalar;
pub(crate) mod shapes;
pub(crate) mod tuned;

use anyhow::Result;
use maxsq_cache_model::Simulator;
use maxsq_grid::placement;
use maxsq_record::{FailureKind, Solver};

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
pub type Factory = for<'a> fn(&Setup<'a>) -> Result<Box<dyn Runner + 'a>>;

/// What went wrong with a solver that is not compiled in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub kind: FailureKind,
    /// For the user. It may span lines.
    pub detail: String,
}

impl Fault {
    pub fn new(kind: FailureKind, detail: String) -> Self {
        Self { kind, detail }
    }
}

pub trait Runner {
    /// Solves one of the matrices. This is what is measured.
    fn call(&mut self, matrix: usize) -> u64;

    /// Puts memory in the state that the solver's name promises, just before a region.
    /// What a call uses up is renewed for the matrix that was last solved.
    fn reset(&mut self) {}

    /// As [`Runner::reset`], before a call on `matrix`.
    fn reset_for(&mut self, _matrix: usize) {
        self.reset();
    }

    /// Whether each call uses something up, so that a region can hold only one. A call that no
    /// reset came before still gives the right answer, but takes the time of both.
    fn needs_renewal(&self) -> bool {
        false
    }

    /// Makes what foreign code keeps for `matrix`. Otherwise its first call does.
    fn prepare(&mut self, _matrix: usize) {}

    /// Frees that again.
    fn release(&mut self, _matrix: usize) {}

    /// The process that it runs in, if that is another one.
    fn child(&mut self) -> Option<&mut dyn Child> {
        None
    }

    /// As [`Runner::call`], under the cache model; `None` if its source has no probe.
    fn trace(&mut self, _matrix: usize, _simulator: &mut Simulator) -> Option<u64> {
        None
    }

    /// Where its code lies within the cache line; `None` if it cannot be moved.
    fn code_offset(&self) -> Option<usize> {
        None
    }

    /// The ids of the threads that help the calling one.
    fn helpers(&self) -> &[i32] {
        &[]
    }

    /// Whether it asked for huge pages, and a call with so many page faults did not get them.
    fn lacked_huge_pages(&self, _page_faults: Option<f64>) -> bool {
        false
    }
}

/// A solver in a child process, which measures its calls itself.
pub trait Child {
    fn last_call_ns(&self) -> u64;

    /// Whether it compiles as it runs, and so needs warming up.
    fn has_jit(&self) -> bool;

    /// The ids of its processes.
    fn processes(&self) -> &[u32];

    /// Makes a call that is not timed, and returns the most memory that it held.
    fn peak_bytes(&mut self, matrix: usize) -> Option<u64>;

    /// How it broke down, if it has. Each later call then gives a wrong answer at once.
    fn fault(&self) -> Option<&Fault>;
}
