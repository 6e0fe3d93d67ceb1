//! What a problem supplies to the measuring loop.

use std::ops::Range;

use anyhow::Result;
use maxsq_record::{Sample, Solver};

use crate::job::{Block, Work};
use crate::journal::Journal;
use crate::runner::{Fault, Runner};

/// What the loop knows of an input. What it holds stays with its [`Problem`].
pub struct Input {
    /// How a person gets this very input. It follows "on" in a message.
    pub origin: String,
    /// Its units of work.
    pub items: u64,
}

/// The inputs of one worker, and the solvers that can be set up for them.
pub trait Problem {
    /// Each input of the block, followed by its decoys.
    fn inputs(&self) -> &[Input];

    /// How many [decoys](crate::decoys) follow each input.
    fn decoys(&self) -> usize {
        0
    }

    /// Sets `solver` up for these `inputs`, which its runner and its referee count from 0. A `block`
    /// says where its code and its tables are to lie.
    ///
    /// Foreign code must run under [`Journal::guard`]. `None` means that the solver has failed,
    /// and that the journal has been told.
    fn set_up<'a>(
        &'a self,
        solver: &'a Solver,
        inputs: Range<usize>,
        block: Option<&Block>,
        journal: &mut Journal,
    ) -> Result<Option<Entrant<'a>>>;

    /// The counts that theory gives for `solver` on the input of this name, to stand beside the
    /// cache model's.
    fn predictions(&self, _solver: &Solver, _input: &str, _work: &Work) -> Vec<(String, f64)> {
        Vec::new()
    }
}

/// A solver as its problem has set it up.
pub struct Entrant<'a> {
    pub runner: Box<dyn Runner + 'a>,
    pub referee: Box<dyn Referee + 'a>,
    /// Whether [`Runner::prepare`] may take any amount of memory, which then limits its decoys.
    pub may_hoard: bool,
    /// Whether a reset makes the copy of the input that a call is handed. That copy is then no
    /// memory of the call's.
    pub gets_copy: bool,
}

/// Knows what one solver must answer. Nothing here is called inside the clock.
pub trait Referee {
    /// What a call on `input` must return. Each measured call is compared with this.
    fn expected(&self, input: usize) -> u64;

    /// What is wrong, if anything, once a call on `input` has given `answer`. A check of what the
    /// call left in memory may run foreign code, under the journal's guard.
    fn judge(&self, input: usize, answer: u64, journal: &mut Journal) -> Result<Option<Fault>>;

    /// The fault of having changed any of these `inputs`, if they are shared with other solvers.
    fn damage(&self, _inputs: Range<usize>) -> Option<Fault> {
        None
    }

    /// Puts a right answer in the column that it belongs in, if it has one.
    fn record(&self, _answer: u64, _sample: &mut Sample) {}
}
