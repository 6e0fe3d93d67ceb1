//! The matrices of one worker, and the solvers on them.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result};
use maxsq_foreign::{Code, Interface};
use maxsq_grid::placement::OFFSETS;
use maxsq_measure::job::{Block, Work};
use maxsq_measure::journal::Journal;
use maxsq_measure::problem::{Entrant, Input, Problem};
use maxsq_measure::runner::Runner;
use maxsq_record::Solver;
use maxsq_solvers::generator::Generator;
use maxsq_solvers::matrix::Matrix;
use maxsq_solvers::runner::Setup;
use maxsq_solvers::{model, registry};
use rand_mt::Mt;

use crate::file::FileSource;
use crate::referee::Answers;
use crate::{child, library};

/// What it takes to set any solver up.
#[derive(Clone, Copy)]
pub struct Equipment<'a> {
    /// The code of each solver that is not compiled in, by its name.
    pub code: &'a BTreeMap<String, Code>,
    /// CPUs for further threads.
    pub spare_cpus: &'a [usize],
}

impl<'a> Equipment<'a> {
    /// `None` if the solver cannot be loaded, which the journal is told.
    fn runner(
        self,
        setup: &Setup<'a>,
        journal: &mut Journal,
    ) -> Result<Option<Box<dyn Runner + 'a>>> {
        let solver = setup.solver;
        let Some(code) = self.code.get(&solver.name) else {
            let entry = registry::find(&solver.base).context("unknown solver")?;
            return Ok(Some((entry.factory)(setup)?));
        };
        let load = || match &code.program {
            Some(program) => child::start(program, setup),
            None => library::load(&code.paths, setup),
        };
        match journal.guard(solver, "being loaded", load)? {
            Ok(runner) => Ok(Some(runner)),
            Err(fault) => journal.fail(solver, fault).map(|()| None),
        }
    }
}

/// The largest square, as the measuring loop sees it.
pub struct Matrices<'a> {
    equipment: Equipment<'a>,
    matrices: Vec<Matrix>,
    /// One for each matrix.
    inputs: Vec<Input>,
    decoys: usize,
}

impl<'a> Matrices<'a> {
    pub(crate) fn new(equipment: Equipment<'a>, matrices: Vec<Matrix>) -> Self {
        let describe = |matrix: &Matrix| Input {
            origin: matrix.origin.clone(),
            items: matrix.size().cells(),
        };
        Self {
            equipment,
            inputs: matrices.iter().map(describe).collect(),
            matrices,
            decoys: 0,
        }
    }

    /// Each input of a block, followed by its `decoys`: other matrices of its kind.
    pub fn of_block(
        equipment: Equipment<'a>,
        work: &Work,
        file: Option<&FileSource>,
        decoys: u64,
    ) -> Result<Self> {
        let block = &work.job.block;
        let mut seeds = Mt::new(block.shuffle);
        let mut matrices = Vec::new();
        for input in work.inputs() {
            let pattern = match file {
                Some(_) => Generator::RANDOM,
                None => Generator::from_name(input).context("unknown pattern")?,
            };
            let generated = |seed: u32| Matrix::generated(pattern, block.size, block.density, seed);
            matrices.push(match file {
                Some(file) => file.load(input)?,
                None => generated(block.seed),
            });
            for _ in 0..decoys {
                matrices.push(generated(seeds.next_u32()));
            }
        }
        Ok(Self {
            decoys: decoys as usize,
            ..Self::new(equipment, matrices)
        })
    }
}

impl Problem for Matrices<'_> {
    fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    fn decoys(&self) -> usize {
        self.decoys
    }

    fn set_up<'a>(
        &'a self,
        solver: &'a Solver,
        inputs: Range<usize>,
        block: Option<&Block>,
        journal: &mut Journal,
    ) -> Result<Option<Entrant<'a>>> {
        let matrices = &self.matrices[inputs];
        let code = self.equipment.code.get(&solver.name);
        let interface = code.map(|code| code.interface);
        let answers = Answers::new(solver, interface, matrices);
        let setup = Setup {
            solver,
            matrices,
            offset: block.map_or(0, Block::table_offset),
            placement: block.map_or(0, |block| block.placement(solver, OFFSETS.len())),
            spare_cpus: self.equipment.spare_cpus,
        };
        let Some(runner) = self.equipment.runner(&setup, journal)? else {
            return Ok(None);
        };
        Ok(Some(Entrant {
            runner,
            referee: Box::new(answers),
            may_hoard: interface == Some(Interface::Header),
            gets_copy: interface == Some(Interface::LeetCode),
        }))
    }

    fn predictions(&self, solver: &Solver, input: &str, work: &Work) -> Vec<(String, f64)> {
        if input != Generator::RANDOM.name() {
            return Vec::new();
        }
        let block = &work.job.block;
        let caches = &work.counters.geometry;
        model::predictions(solver, block.size, block.density, work.job.warm, caches)
    }
}
