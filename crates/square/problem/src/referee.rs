//! Holds a solver's answers against the right ones.

use std::ops::Range;

use anyhow::Result;
use maxsq_foreign::Interface;
use maxsq_measure::journal::Journal;
use maxsq_measure::problem::Referee;
use maxsq_measure::runner::Fault;
use maxsq_record::{FailureKind, Sample, Solver};
use maxsq_solvers::matrix::{Matrix, Objective};
use maxsq_solvers::registry;

pub(crate) struct Answers<'a> {
    matrices: &'a [Matrix],
    objective: Objective,
    gives_area: bool,
    /// Each matrix's digest from before any call, for a solver that could change them.
    checksums: Option<Vec<u64>>,
}

impl<'a> Answers<'a> {
    /// A solver that is compiled in has no `interface`.
    pub fn new(solver: &Solver, interface: Option<Interface>, matrices: &'a [Matrix]) -> Self {
        // Worked out now, so that no check between two calls has to.
        let objective = registry::objective(solver);
        for matrix in matrices {
            matrix.answer(objective);
        }
        let shares_cells = interface == Some(Interface::Header);
        Self {
            matrices,
            objective,
            gives_area: interface == Some(Interface::LeetCode),
            checksums: shares_cells.then(|| matrices.iter().map(Matrix::checksum).collect()),
        }
    }
}

impl Referee for Answers<'_> {
    fn expected(&self, matrix: usize) -> u64 {
        let answer = self.matrices[matrix].answer(self.objective);
        if self.gives_area {
            answer * answer
        } else {
            answer
        }
    }

    fn judge(&self, matrix: usize, answer: u64, _: &mut Journal) -> Result<Option<Fault>> {
        let expected = self.expected(matrix);
        if answer == expected {
            return Ok(None);
        }
        let side = self.matrices[matrix].answer(self.objective);
        let hint = if self.gives_area && answer == side {
            " (it must return the area, not the side)"
        } else if side.checked_mul(side) == Some(answer) {
            " (it must return the side, not the area)"
        } else {
            ""
        };
        let detail = format!(
            "It gave {} instead of {expected}{hint} on {}",
            answer.cast_signed(),
            self.matrices[matrix].origin
        );
        Ok(Some(Fault::new(FailureKind::WrongAnswer, detail)))
    }

    fn damage(&self, mut matrices: Range<usize>) -> Option<Fault> {
        let checksums = self.checksums.as_ref()?;
        let changed =
            matrices.find(|&matrix| self.matrices[matrix].checksum() != checksums[matrix])?;
        let detail = format!(
            "`cells` is shared with the other solvers and must stay as it is; work on a copy, \
             which `maxsq_reset` can renew outside the clock. It changed {}",
            self.matrices[changed].origin
        );
        Some(Fault::new(FailureKind::WroteInput, detail))
    }

    fn record(&self, answer: u64, sample: &mut Sample) {
        match self.objective {
            Objective::Square if self.gives_area => sample.side = Some(answer.isqrt()),
            Objective::Square | Objective::Cube => sample.side = Some(answer),
            Objective::Rectangle => sample.area = Some(answer),
            Objective::LongestRun | Objective::Ones => {}
        }
    }
}
