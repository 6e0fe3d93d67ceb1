//! Asks workloads what a run must know before it is planned.
//!
//! A workload that fails here gives no answer, and no message. The run meets the same fault, and
//! records it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::Result;
use maxsq_experiment::Design;
use maxsq_foreign::{Code, bundled};
use maxsq_host::{scratch, shortage};
use maxsq_record::{Size, Solver};
use maxsq_workload::Probe;
use rayon::prelude::*;
use serde::de::DeserializeOwned;

use crate::order::{Order, Task};
use crate::supervise::{Errand, program, supervise};

pub(crate) struct Prober<'a> {
    scratch: scratch::Folder,
    /// The code of each workload that could be built, by its base.
    code: BTreeMap<&'a str, Code>,
    stop: &'a AtomicBool,
}

impl<'a> Prober<'a> {
    pub fn new(design: &'a Design, stop: &'a AtomicBool) -> Result<Self> {
        let scratch = scratch::folder()?;
        bundled::write_header(scratch.path())?;
        let by_base = |solver: &'a Solver| (solver.base.as_str(), &design.recipes[&solver.name]);
        let recipes = Vec::from_iter(
            design
                .solvers
                .iter()
                .map(by_base)
                .collect::<BTreeMap<_, _>>(),
        );
        let builds: Vec<_> = recipes
            .into_par_iter()
            .enumerate()
            .map(|(index, (base, recipe))| {
                (
                    base,
                    recipe.build(scratch.path(), &format!("solver-{index}")),
                )
            })
            .collect();
        let mut code = BTreeMap::new();
        for (base, build) in builds {
            match build {
                Ok(built) => code.extend([(base, built.code)]),
                // The run itself reports a fault of the workload's own.
                Err(fault) => shortage::check_build(base, &fault.detail)?,
            }
        }
        Ok(Self {
            code,
            scratch,
            stop,
        })
    }

    /// `sizes` with the items that `solver` has for each.
    pub fn count_items(
        &self,
        solver: &Solver,
        sizes: &[Size],
        patience: Duration,
    ) -> Result<Option<Vec<Size>>> {
        let sizes = sizes.iter().map(|size| size.cols).collect();
        self.ask(solver, patience, |out| Task::CountItems { sizes, out })
    }

    pub fn probe(&self, solver: &Solver, size: u64, patience: Duration) -> Result<Option<Probe>> {
        self.ask(solver, patience, |out| Task::Probe { size, out })
    }

    fn ask<T: DeserializeOwned>(
        &self,
        solver: &Solver,
        patience: Duration,
        task: impl FnOnce(PathBuf) -> Task,
    ) -> Result<Option<T>> {
        let Some(code) = self.code.get(solver.base.as_str()) else {
            return Ok(None);
        };
        let out = self.scratch.path().join("answer.json");
        scratch::write(&out, b"null")?;
        let order = Order {
            task: task(out.clone()),
            solvers: vec![solver.clone()],
            libraries: [(solver.name.clone(), code.clone())].into(),
            file: None,
            cpu: None,
            spare_cpus: Vec::new(),
            journal: self.scratch.path().join("worker.journal"),
        };
        let command = Command::new(program()?);
        supervise(
            Errand {
                command,
                order,
                patience,
            },
            self.stop,
            |_| Ok(()),
        )?;
        Ok(serde_json::from_slice(&std::fs::read(out)?)?)
    }
}

/// `design`, with the items that its workloads have at each size.
pub(crate) fn with_items(design: &Design, stop: &AtomicBool) -> Result<Design> {
    let mut counted = design.clone();
    if design.experiment.has_workloads() && !design.has_counted_items {
        let prober = Prober::new(design, stop)?;
        let patience = Duration::from_secs_f64(design.experiment.timeout_seconds);
        counted
            .count_items(|name, sizes| prober.count_items(design.solver(name), sizes, patience))?;
    }
    Ok(counted)
}
