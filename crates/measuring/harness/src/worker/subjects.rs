//! The solvers and matrices of one worker.

use std::mem::ManuallyDrop;
use std::ops::Range;

use anyhow::{Context, Result, bail};
use maxsq_foreign::Interface;
use maxsq_grid::structured::Pattern;
use maxsq_host::memory;
use maxsq_record::{FailureKind, Sample, Solver};
use maxsq_solvers::matrix::{Matrix, Question};
use maxsq_solvers::registry;
use maxsq_solvers::runner::{Fault, Runner, Setup};
use rand_mt::Mt;

use super::protocol::{Journal, Order, Work};
use crate::plan::Block;
use crate::{child, library};

const LINE_BYTES: usize = 64;
const PAGE_BYTES: usize = 4096;

/// The most memory that one solver may set aside for a block's decoys.
const MAX_DECOY_BYTES: u64 = 128 << 20;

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
    /// `None` for a solver that is compiled in.
    pub interface: Option<Interface>,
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
        let code = order.libraries.get(&solver.name);
        let interface = code.map(|code| code.interface);
        let checksums = (interface == Some(Interface::Header))
            .then(|| matrices.iter().map(Matrix::checksum).collect());
        let runner = match code {
            None => {
                let entry = registry::find(&solver.base).context("unknown solver")?;
                (entry.factory)(&setup)?
            }
            Some(code) => {
                let load = || match &code.program {
                    Some(program) => child::start(program, &setup),
                    None => library::load(&code.paths, &setup),
                };
                match journal.guard(solver, "being loaded", load)? {
                    Ok(runner) => runner,
                    Err(fault) => return journal.fail(solver, fault).map(|()| None),
                }
            }
        };
        Ok(Some(Self {
            solver,
            runner: ManuallyDrop::new(runner),
            matrices,
            question,
            interface,
            checksums,
            failed: false,
        }))
    }

    /// Prepares each input, and of the `decoys` that follow each as many as memory allows. Returns
    /// that number.
    pub fn prepare(&mut self, decoys: usize, journal: &mut Journal) -> Result<usize> {
        if self.interface.is_none() {
            return Ok(decoys);
        }
        let inputs = (0..self.matrices.len()).step_by(1 + decoys);
        let doing = format!("preparing {}", self.origin(0));
        let prepared = journal.guard(self.solver, &doing, || {
            for input in inputs.clone() {
                self.runner.prepare(input);
            }
            let before = memory::allocated();
            for decoy in 1..=decoys {
                for input in inputs.clone() {
                    self.runner.prepare(input + decoy);
                }
                let is_bounded = self.interface == Some(Interface::Header);
                if is_bounded && memory::allocated().saturating_sub(before) > MAX_DECOY_BYTES {
                    return decoy;
                }
            }
            decoys
        })?;
        if prepared < decoys {
            let text = "has fewer other matrices between its calls than the rest, because it sets \
                much memory aside for each. A branch predictor may learn its smaller inputs.";
            journal.note(self.solver, text)?;
        }
        self.check_input(0..self.matrices.len(), journal)?;
        Ok(prepared)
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

    /// What a call must return.
    pub fn expected(&self, matrix: usize) -> u64 {
        let answer = self.matrices[matrix].answer(self.question);
        if self.gives_area() {
            answer * answer
        } else {
            answer
        }
    }

    fn gives_area(&self) -> bool {
        self.interface == Some(Interface::LeetCode)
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
        let detail = format!(
            "`cells` is shared with the other solvers and must stay as it is; work on a copy, \
             which `maxsq_reset` can renew outside the clock. It changed {}",
            self.origin(changed)
        );
        journal.fail(self.solver, Fault::new(FailureKind::WroteInput, detail))?;
        bail!(Spoilt)
    }

    /// Checks one answer. A wrong one goes to the journal, and ends this subject's calls.
    pub fn check(&mut self, matrix: usize, answer: u64, journal: &mut Journal) -> Result<bool> {
        if answer != self.expected(matrix) && !self.failed {
            self.failed = true;
            let fault = self.runner.child().and_then(|child| child.fault().cloned());
            let fault = fault.unwrap_or_else(|| self.wrong_answer(matrix, answer));
            journal.fail(self.solver, fault)?;
        }
        Ok(!self.failed)
    }

    fn wrong_answer(&self, matrix: usize, answer: u64) -> Fault {
        let expected = self.expected(matrix);
        let side = self.matrices[matrix].answer(self.question);
        let hint = if self.gives_area() && answer == side {
            " (it must return the area, not the side)"
        } else if side.checked_mul(side) == Some(answer) {
            " (it must return the side, not the area)"
        } else {
            ""
        };
        let detail = format!(
            "It gave {} instead of {expected}{hint} on {}",
            answer.cast_signed(),
            self.origin(matrix)
        );
        Fault::new(FailureKind::WrongAnswer, detail)
    }

    /// Puts a checked answer in the column that it belongs in.
    pub fn fill_answer(&self, sample: &mut Sample, answer: u64) {
        match self.question {
            Question::Square if self.gives_area() => sample.side = Some(answer.isqrt()),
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
