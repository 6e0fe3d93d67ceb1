//! The solvers and matrices of one worker.

use std::mem::ManuallyDrop;
use std::ops::Range;

use anyhow::{Context, Result, bail};
use maxsq_grid::structured::Pattern;
use maxsq_record::{Failure, FailureKind, Sample, Solver};
use maxsq_solvers::matrix::{Matrix, Question};
use maxsq_solvers::registry;
use maxsq_solvers::runner::{Runner, Setup};
use rand_mt::Mt;

use super::protocol::{Journal, Message, Order, Work};
use crate::library;
use crate::plan::Block;

const LINE_BYTES: usize = 64;
const PAGE_BYTES: usize = 4096;

/// A solver has changed a matrix, so nothing more can be measured on it.
#[derive(Debug)]
pub(super) struct Spoilt;

impl std::fmt::Display for Spoilt {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a solver wrote to its input")
    }
}

/// A solver, ready to be called.
pub(super) struct Subject<'a> {
    pub solver: &'a Solver,
    /// It is dropped only by [`Subject::release`], since dropping can run foreign code.
    pub runner: ManuallyDrop<Box<dyn Runner + 'a>>,
    matrices: &'a [Matrix],
    question: Question,
    /// Each matrix's digest from before any call, for a solver that could change them.
    checksums: Option<Vec<u64>>,
    pub failed: bool,
}

impl<'a> Subject<'a> {
    /// Sets `solver` up; `None` if it cannot be loaded, which the journal is told.
    pub fn new(
        order: &'a Order,
        solver: &'a Solver,
        matrices: &'a [Matrix],
        block: Option<&Block>,
        journal: &mut Journal,
    ) -> Result<Option<Self>> {
        let offset = block.map_or(0, |block| block.shuffle as usize) % (PAGE_BYTES / LINE_BYTES)
            * LINE_BYTES;
        let setup = Setup {
            solver,
            matrices,
            offset,
            placement: block.map_or(0, |block| block.placement(solver)),
            spare_cpus: &order.spare_cpus,
        };
        // Worked out now, so that no check between two calls has to.
        let question = registry::question(solver);
        for matrix in matrices {
            matrix.answer(question);
        }
        let libraries = order.libraries.get(&solver.name);
        let is_foreign = libraries.is_some_and(|libraries| libraries.is_foreign);
        let checksums = is_foreign.then(|| matrices.iter().map(Matrix::checksum).collect());
        let runner = match libraries {
            None => (registry::find(&solver.base)
                .context("unknown solver")?
                .factory)(&setup)?,
            Some(libraries) => {
                match journal.guard(solver, &format!("preparing {}", matrices[0].origin), || {
                    library::load(&libraries.paths, &setup)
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
        let runner = ManuallyDrop::new(runner);
        let subject = Self {
            solver,
            runner,
            matrices,
            question,
            checksums,
            failed: false,
        };
        subject.check_input(0..matrices.len(), journal)?;
        Ok(Some(subject))
    }

    /// Sets every solver of `order` up.
    pub fn all(
        order: &'a Order,
        matrices: &'a [Matrix],
        block: Option<&Block>,
        journal: &mut Journal,
    ) -> Result<Vec<Self>> {
        let subjects = order
            .solvers
            .iter()
            .map(|solver| Self::new(order, solver, matrices, block, journal).transpose());
        subjects.flatten().collect()
    }

    pub fn origin(&self, matrix: usize) -> &'a str {
        &self.matrices[matrix].origin
    }

    pub fn expected(&self, matrix: usize) -> u64 {
        self.matrices[matrix].answer(self.question)
    }

    /// Checks that these matrices are as they were. If not, the journal is told, and the error is
    /// [`Spoilt`].
    pub fn check_input(&self, mut matrices: Range<usize>, journal: &mut Journal) -> Result<()> {
        let Some(checksums) = &self.checksums else {
            return Ok(());
        };
        let Some(changed) =
            matrices.find(|&matrix| self.matrices[matrix].checksum() != checksums[matrix])
        else {
            return Ok(());
        };
        journal.write(&Message::Failed(Failure {
            solver: self.solver.name.clone(),
            kind: FailureKind::WroteInput,
            detail: format!(
                "`cells` is shared with the other solvers and must stay as it is; work on a copy. It changed {}",
                self.origin(changed)
            ),
        }))?;
        bail!(Spoilt)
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
        match self.question {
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
