//! Runs an experiment from its file to a finished record.

mod execute;
mod libraries;
mod preview;
mod resume;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result};
use maxsq_record::{Build, FORMAT, Run, Shard, Writer};

use crate::experiment::Design;
use crate::hash::sha256_of_file;
use crate::instruments::{Instruments, Mode};
use crate::plan::{self, Plan};
use crate::worker::supervise::program;
use crate::{compile, scratch};
use execute::Executor;
pub use preview::{Preview, preview};

/// How to run an experiment.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The run directory.
    pub out: PathBuf,
    /// Where counts come from.
    pub mode: Mode,
    /// Whether to continue the run in `out`, if there is one.
    pub resume: bool,
    /// The share of the plan to run.
    pub shard: Option<Shard>,
    /// The user's name for this machine.
    pub label: Option<String>,
    /// How this binary was built. Its hash is filled in here.
    pub build: Build,
}

/// Hears how a run is going. Measuring code prints nothing itself.
pub trait Observer {
    /// Something that the user should know now.
    fn note(&mut self, text: &str);

    /// `done` of `total` is finished, in units of nominal time, and `now` is under way.
    fn progress(&mut self, done: f64, total: f64, now: &str);
}

/// Measures `design` into `settings.out`, until it is done or `stop` is set.
pub fn profile(
    design: &Design,
    settings: &Settings,
    observer: &mut dyn Observer,
    stop: &AtomicBool,
) -> Result<Run> {
    plan::check_size(design)?;
    plan::peak_memory(design)?;
    let out = settings.out.as_path();
    let earlier = (settings.resume && !Writer::is_unused(out))
        .then(|| maxsq_record::read_run(out))
        .transpose()?;
    let instruments = Instruments::choose(
        design,
        settings.mode,
        earlier.as_ref().map(|run| &run.counters),
    )?;
    let plan = Plan::new(
        design,
        &instruments.counters,
        instruments.groups(),
        settings.shard,
    );

    let scratch = scratch::folder()?;
    compile::unpack(scratch.path())?;
    let planned = describe(design, settings, &instruments, &plan, scratch.path())?;
    let (run, writer, stored) = match earlier {
        Some(earlier) => resume::reopen(out, &earlier, &planned)?,
        None => (
            planned.clone(),
            Writer::create(out, &planned)?,
            resume::Stored::new(),
        ),
    };
    for note in &instruments.notes {
        observer.note(note);
    }
    let executor = Executor {
        design,
        instruments: &instruments,
        scratch: scratch.path(),
        libraries: Default::default(),
        run,
        writer,
        rows: stored.len() as u64,
        stored,
        observer,
        stop,
    };
    executor.execute(&plan).with_context(|| format!("the run in {} is unfinished; its samples are kept, and the same command with --resume continues it", out.display()))
}

/// The run.json of a run that is about to start.
fn describe(
    design: &Design,
    settings: &Settings,
    instruments: &Instruments,
    plan: &Plan,
    scratch: &Path,
) -> Result<Run> {
    let mut solvers = design.solvers.clone();
    for solver in &mut solvers {
        if let (Some(external), Some(recipe)) =
            (&mut solver.external, design.recipes.get(&solver.name))
        {
            external.compiler = recipe.compiler_version(scratch);
        }
    }
    let most_threads = solvers
        .iter()
        .map(|solver| solver.threads as usize)
        .max()
        .unwrap_or(1);
    let cpus = 1 + instruments.spare_cpus.len();
    let crowded = (most_threads > cpus).then(|| format!("Up to {most_threads} threads share {cpus} CPUs, so their times say little about parallel speed."));
    Ok(Run {
        format: FORMAT,
        label: settings.label.clone(),
        started: SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .map_or(0, |since| since.as_secs()),
        planned_samples: plan.samples(design),
        shard: settings.shard,
        experiment: design.experiment.clone(),
        solvers,
        files: design.files.clone(),
        machine: instruments.machine.clone(),
        build: Build {
            binary_sha256: sha256_of_file(&program()?)?,
            ..settings.build.clone()
        },
        counters: instruments.counters.clone(),
        notes: instruments
            .notes
            .iter()
            .chain(&design.notes)
            .chain(&plan.notes)
            .cloned()
            .chain(crowded)
            .collect(),
        ..Run::default()
    })
}
