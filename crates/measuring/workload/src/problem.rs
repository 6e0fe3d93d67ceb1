//! The workloads of one worker, each on its own input of one size and seed.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::rc::{Rc, Weak};

use anyhow::Result;
use maxsq_foreign::Code;
use maxsq_measure::job::Block;
use maxsq_measure::journal::Journal;
use maxsq_measure::problem::{Entrant, Input, Problem, Referee};
use maxsq_measure::runner::{Fault, Runner};
use maxsq_record::{FailureKind, Heap, Sample, Size, Solver, metric};

use crate::library::{Functions, Instance, origin};

/// What one call gave.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Answer {
    value: u64,
    digest: Option<u64>,
}

impl Answer {
    /// Says how it differs from that of `other`, which completes "where …".
    fn against(self, theirs: Self, other: &str) -> String {
        match (self.digest, theirs.digest) {
            _ if self.value != theirs.value => {
                format!(
                    "it returned {}, where {other} returned {}",
                    self.value, theirs.value
                )
            }
            (Some(ours), Some(theirs)) => {
                format!("its digest is {ours}, where that of {other} is {theirs}")
            }
            _ => format!("only one of it and {other} has `maxsq_digest`; give it to both"),
        }
    }

    fn hash(self) -> u32 {
        let mix = |word: u64| (word ^ word >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mix(mix(self.value).wrapping_add(self.digest.unwrap_or(0))) >> 32) as u32
    }
}

/// The answer of the first workload, which the others must give.
struct Agreed {
    solver: String,
    answer: Answer,
}

/// Any problem, as the measuring loop sees it.
pub struct Workloads<'a> {
    /// The code of each workload, by its name.
    code: &'a BTreeMap<String, Code>,
    size: Size,
    seed: u32,
    inputs: [Input; 1],
    /// By library. The variants of a workload share its input, since they share its static variables.
    instances: RefCell<BTreeMap<&'a Path, Weak<Instance>>>,
    agreed: OnceCell<Agreed>,
}

impl<'a> Workloads<'a> {
    pub fn new(code: &'a BTreeMap<String, Code>, size: Size, seed: u32) -> Self {
        Self {
            code,
            size,
            seed,
            inputs: [Input {
                origin: origin(size, seed),
                items: size.cells(),
            }],
            instances: RefCell::default(),
            agreed: OnceCell::new(),
        }
    }

    /// `None` if the workload fails or disagrees, which the journal is told.
    fn instance(
        &self,
        path: &'a Path,
        solver: &Solver,
        journal: &mut Journal,
    ) -> Result<Option<Rc<Instance>>> {
        if let Some(shared) = self.instances.borrow().get(path).and_then(Weak::upgrade) {
            return Ok(Some(shared));
        }
        let Some(functions) = Functions::load(path, solver, journal)? else {
            return Ok(None);
        };
        let Some(instance) = Instance::make(functions, self.size, self.seed, solver, journal)?
        else {
            return Ok(None);
        };
        let origin = &self.inputs[0].origin;
        if let Some(detail) =
            journal.guard(solver, origin, || self.disagreement(&instance, solver))?
        {
            let detail = format!("On {origin}, {detail}.");
            journal.fail(solver, Fault::new(FailureKind::Disagrees, detail))?;
            journal.guard(solver, origin, || drop(instance))?;
            return Ok(None);
        }
        let instance = Rc::new(instance);
        self.instances
            .borrow_mut()
            .insert(path, Rc::downgrade(&instance));
        Ok(Some(instance))
    }

    /// Makes a first call, and holds it against the first workload's.
    fn disagreement(&self, instance: &Instance, solver: &Solver) -> Option<String> {
        let items = instance.functions.items(self.size.cols);
        if items != self.size.cells() {
            return Some(format!(
                "it has {items} items, where another workload has {}; give them the same \
                 `maxsq_items`",
                self.size.cells()
            ));
        }
        let answer = Answer {
            value: instance.run(),
            digest: instance.digest(),
        };
        let agreed = self.agreed.get_or_init(|| Agreed {
            solver: solver.base.clone(),
            answer,
        });
        (answer != agreed.answer).then(|| answer.against(agreed.answer, &agreed.solver))
    }
}

impl Problem for Workloads<'_> {
    fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    fn set_up<'a>(
        &'a self,
        solver: &'a Solver,
        _: Range<usize>,
        block: Option<&Block>,
        journal: &mut Journal,
    ) -> Result<Option<Entrant<'a>>> {
        let paths = &self.code[&solver.name].paths;
        let placement = block.map_or(0, |block| block.placement(solver, paths.len()));
        let Some(instance) = self.instance(&paths[placement], solver, journal)? else {
            return Ok(None);
        };
        let referee = SameAgain {
            solver,
            origin: &self.inputs[0].origin,
            instance: Rc::downgrade(&instance),
            first: self
                .agreed
                .get()
                .expect("the workload has been called")
                .answer,
        };
        let runner = Loaded {
            instance,
            heap: solver.heap,
            is_moved: paths.len() > 1,
        };
        Ok(Some(Entrant {
            runner: Box::new(runner),
            referee: Box::new(referee),
            may_hoard: false,
            gets_copy: false,
        }))
    }
}

struct Loaded {
    instance: Rc<Instance>,
    heap: Heap,
    is_moved: bool,
}

impl Runner for Loaded {
    fn call(&mut self, _: usize) -> u64 {
        self.instance.run()
    }

    fn reset(&mut self) {
        self.instance.renew();
        if self.heap == Heap::Returned {
            maxsq_host::system::release_free_memory();
        }
    }

    fn needs_renewal(&self) -> bool {
        self.instance.functions.can_renew()
    }

    fn code_offset(&self) -> Option<usize> {
        self.is_moved
            .then(|| self.instance.functions.offset_in_line())
    }
}

/// Holds each later call against the first.
struct SameAgain<'a> {
    solver: &'a Solver,
    origin: &'a str,
    /// The runner owns it, and is dropped under the journal's guard.
    instance: Weak<Instance>,
    first: Answer,
}

impl Referee for SameAgain<'_> {
    fn expected(&self, _: usize) -> u64 {
        self.first.value
    }

    fn judge(&self, _: usize, value: u64, journal: &mut Journal) -> Result<Option<Fault>> {
        let instance = self
            .instance
            .upgrade()
            .expect("its runner has just been called");
        let digest = journal.guard(self.solver, self.origin, || instance.digest())?;
        let answer = Answer { value, digest };
        if answer == self.first {
            return Ok(None);
        }
        let detail = format!(
            "In a later call on {}, {}. If a call changes its input, restore that in \
             `maxsq_renew`.",
            self.origin,
            answer.against(self.first, "the first call")
        );
        Ok(Some(Fault::new(FailureKind::WrongAnswer, detail)))
    }

    fn record(&self, _: u64, sample: &mut Sample) {
        let hash = self.first.hash().into();
        sample.metrics.push((metric::ANSWER_HASH.into(), hash));
    }
}
