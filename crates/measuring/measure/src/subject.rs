//! A solver under measurement, whose every answer is checked.

use std::mem::ManuallyDrop;
use std::ops::Range;

use anyhow::{Result, bail};
use maxsq_host::memory;
use maxsq_record::{Sample, Solver};

use crate::clock::Audit;
use crate::job::Block;
use crate::journal::Journal;
use crate::problem::{Input, Problem, Referee};
use crate::runner::{Fault, Runner};

/// The most memory that one solver may set aside for a block's decoys.
const MAX_DECOY_BYTES: u64 = 128 << 20;

/// A solver has changed an input, so nothing more can be measured on it.
#[derive(Debug)]
pub struct Spoilt;

impl std::fmt::Display for Spoilt {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a solver wrote to its input")
    }
}

/// A solver, ready to be called.
pub struct Subject<'a> {
    pub solver: &'a Solver,
    /// It is dropped only by [`Subject::release`], since dropping can run foreign code.
    pub runner: ManuallyDrop<Box<dyn Runner + 'a>>,
    pub inputs: &'a [Input],
    referee: Box<dyn Referee + 'a>,
    clock: Audit,
    may_hoard: bool,
    pub(crate) gets_copy: bool,
    pub failed: bool,
}

impl<'a> Subject<'a> {
    /// Sets `solver` up for these `inputs`; `None` if it cannot be, which the journal is told.
    pub fn new(
        problem: &'a dyn Problem,
        solver: &'a Solver,
        inputs: Range<usize>,
        block: Option<&Block>,
        journal: &mut Journal,
    ) -> Result<Option<Self>> {
        let Some(entrant) = problem.set_up(solver, inputs.clone(), block, journal)? else {
            return Ok(None);
        };
        Ok(Some(Self {
            solver,
            runner: ManuallyDrop::new(entrant.runner),
            inputs: &problem.inputs()[inputs],
            referee: entrant.referee,
            clock: Audit::default(),
            may_hoard: entrant.may_hoard,
            gets_copy: entrant.gets_copy,
            failed: false,
        }))
    }

    /// Sets every solver up for every input.
    pub fn all(
        problem: &'a dyn Problem,
        solvers: &'a [Solver],
        block: Option<&Block>,
        journal: &mut Journal,
    ) -> Result<Vec<Self>> {
        let mut subjects = Vec::new();
        for solver in solvers {
            let inputs = 0..problem.inputs().len();
            subjects.extend(Self::new(problem, solver, inputs, block, journal)?);
        }
        Ok(subjects)
    }

    /// Prepares each input, and of the `decoys` that follow each as many as memory allows. Returns
    /// that number.
    pub fn prepare(&mut self, decoys: usize, journal: &mut Journal) -> Result<usize> {
        if self.solver.external.is_none() {
            return Ok(decoys);
        }
        let inputs = (0..self.inputs.len()).step_by(1 + decoys);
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
                if self.may_hoard && memory::allocated().saturating_sub(before) > MAX_DECOY_BYTES {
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
        self.check_input(0..self.inputs.len(), journal)?;
        Ok(prepared)
    }

    pub fn origin(&self, input: usize) -> &'a str {
        &self.inputs[input].origin
    }

    /// What a call must return.
    pub fn expected(&self, input: usize) -> u64 {
        self.referee.expected(input)
    }

    /// Checks that these inputs are as they were. If not, the journal is told, and the error is
    /// [`Spoilt`].
    pub fn check_input(&self, inputs: Range<usize>, journal: &mut Journal) -> Result<()> {
        if let Some(fault) = self.referee.damage(inputs) {
            journal.fail(self.solver, fault)?;
            bail!(Spoilt);
        }
        Ok(())
    }

    /// Checks one answer, and the time that a child gave with it. A wrong one goes to the journal,
    /// and ends this subject's calls.
    pub fn check(&mut self, input: usize, answer: u64, journal: &mut Journal) -> Result<bool> {
        if self.failed {
            return Ok(false);
        }
        let mut fault = self.referee.judge(input, answer, journal)?;
        if let Some(child) = self.runner.child() {
            let breakdown = child.fault().cloned();
            fault = breakdown
                .or(fault)
                .or_else(|| self.clock.judge(child.last_call()));
        }
        if let Some(fault) = fault {
            self.fail(fault, journal)?;
        }
        Ok(!self.failed)
    }

    pub(crate) fn fail(&mut self, fault: Fault, journal: &mut Journal) -> Result<()> {
        self.failed = true;
        journal.fail(self.solver, fault)
    }

    /// Puts a checked answer in the column that it belongs in.
    pub fn fill_answer(&self, sample: &mut Sample, answer: u64) {
        self.referee.record(answer, sample);
    }

    pub fn release(self, journal: &mut Journal) -> Result<()> {
        let input = format!("releasing {}", self.origin(0));
        journal.guard(self.solver, &input, || {
            drop(ManuallyDrop::into_inner(self.runner))
        })
    }
}
