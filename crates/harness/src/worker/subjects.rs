//! The solvers and matrices of one worker.

use std::mem::ManuallyDrop;

use anyhow::{Context, Result};
use maxsq_grid::structured::Pattern;
use maxsq_record::{Failure, FailureKind, Sample, Solver};
use rand_mt::Mt;

use super::protocol::{Journal, Message, Order, Work};
use crate::matrix::{Matrix, Question};
use crate::registry;
use crate::runner::{Runner, Setup, library};

const LINE_BYTES: usize = 64;
const PAGE_BYTES: usize = 4096;

/// A solver, ready to be called.
pub(super) struct Subject<'a> {
    pub solver: &'a Solver,
    /// It is dropped only by [`Subject::release`], since dropping can run foreign code.
    pub runner: ManuallyDrop<Box<dyn Runner + 'a>>,
    matrices: &'a [Matrix],
    pub failed: bool,
}

impl<'a> Subject<'a> {
    /// Sets `solver` up; `None` if it cannot be loaded, which the journal is told.
    pub fn new(
        order: &'a Order,
        solver: &'a Solver,
        matrices: &'a [Matrix],
        shuffle: u32,
        journal: &mut Journal,
    ) -> Result<Option<Self>> {
        let offset = shuffle as usize % (PAGE_BYTES / LINE_BYTES) * LINE_BYTES;
        let setup = Setup {
            solver,
            matrices,
            offset,
            spare_cpus: &order.spare_cpus,
        };
        let runner = match order.libraries.get(&solver.name) {
            None => (registry::find(&solver.base)
                .context("unknown solver")?
                .factory)(&setup)?,
            Some(path) => {
                match journal.guard(solver, &format!("preparing {}", matrices[0].origin), || {
                    library::load(path, &setup)
                })? {
                    Ok(runner) => runner,
                    Err(error) => {
                        let failure = Failure {
                            solver: solver.name.clone(),
                            kind: FailureKind::Load,
                            detail: error.to_string(),
                        };
                        return journal.write(&Message::Failed(failure)).map(|()| None);
                    }
                }
            }
        };
        // Worked out now, so that no check between two calls has to.
        for matrix in matrices {
            matrix.answer(solver);
        }
        Ok(Some(Self {
            solver,
            runner: ManuallyDrop::new(runner),
            matrices,
            failed: false,
        }))
    }

    /// Sets every solver of `order` up.
    pub fn all(
        order: &'a Order,
        matrices: &'a [Matrix],
        shuffle: u32,
        journal: &mut Journal,
    ) -> Result<Vec<Self>> {
        let subjects = order
            .solvers
            .iter()
            .map(|solver| Self::new(order, solver, matrices, shuffle, journal).transpose());
        subjects.flatten().collect()
    }

    pub fn origin(&self, matrix: usize) -> &'a str {
        &self.matrices[matrix].origin
    }

    pub fn expected(&self, matrix: usize) -> u64 {
        self.matrices[matrix].answer(self.solver)
    }

    /// Checks one answer. A wrong one goes to the journal, and ends this subject's calls.
    pub fn check(&mut self, matrix: usize, answer: u64, journal: &mut Journal) -> Result<bool> {
        let expected = self.expected(matrix);
        if answer != expected && !self.failed {
            self.failed = true;
            let hint = if expected.checked_mul(expected) == Some(answer) {
                " (it must return the side, not the area)"
            } else {
                ""
            };
            let detail = format!(
                "It gave {answer} instead of {expected}{hint} on {}",
                self.origin(matrix)
            );
            journal.write(&Message::Failed(Failure {
                solver: self.solver.name.clone(),
                kind: FailureKind::WrongAnswer,
                detail,
            }))?;
        }
        Ok(!self.failed)
    }

    /// Puts a checked answer in the column that it belongs in.
    pub fn fill_answer(&self, sample: &mut Sample, answer: u64) {
        match Question::of(self.solver) {
            Question::Square | Question::Cube => sample.side = Some(answer),
            Question::Rectangle => sample.area = Some(answer),
            Question::LongestRun | Question::Ones => {}
        }
    }

    pub fn release(self, journal: &mut Journal) -> Result<()> {
        let input = format!("releasing {}", self.origin(0));
        journal.guard(self.solver, &input, || {
            drop(ManuallyDrop::into_inner(self.runner))
        })
    }
}

/// Each input of a block, followed by its `decoys`: other matrices of its kind.
pub(super) fn matrices(work: &Work, decoys: u64) -> Result<Vec<Matrix>> {
    let block = &work.job.block;
    let mut seeds = Mt::new(block.shuffle);
    let mut matrices = Vec::new();
    for input in block.inputs(&work.part) {
        let pattern = if work.file.is_some() {
            Pattern::Random
        } else {
            Pattern::from_name(input).context("unknown pattern")?
        };
        let generated = |seed: u32| Matrix::generated(pattern, block.size, block.density, seed);
        matrices.push(match &work.file {
            Some(file) => file.load(input)?,
            None => generated(block.seed),
        });
        matrices.extend((0..decoys).map(|_| generated(seeds.next_u32())));
    }
    Ok(matrices)
}
