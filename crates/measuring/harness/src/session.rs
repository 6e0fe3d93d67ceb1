//! Runs an experiment from its file to a finished record.

mod blame;
mod dispatch;
mod executor;
mod jobs;
mod lanes;
mod libraries;
mod preview;
mod profiles;
mod recounts;
mod resume;
mod simulators;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, bail};
use maxsq_experiment::Design;
use maxsq_experiment::plan::{self, Plan};
use maxsq_foreign::bundled;
use maxsq_host::hash::{sha256, sha256_of_file};
use maxsq_host::scratch;
use maxsq_record::{Build, FORMAT, Run, Shard, Writer};
use maxsq_solvers::registry;

use crate::instruments::{Instruments, Mode, Timing};
use crate::observer::Observer;
use crate::prober;
use crate::supervise::program;
pub(crate) use blame::LEETCODE_LIMIT;
use executor::Executor;
pub use preview::{Preview, preview};

/// The state of `--resume`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Resume {
    /// It was given.
    Yes,
    /// It could have been given.
    No,
    /// The command has no such option, so no message may advise it.
    Impossible,
}

/// How to run an experiment.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The run directory.
    pub out: PathBuf,
    /// Where counts come from.
    pub mode: Mode,
    /// Whether to continue the run in `out`, if there is one.
    pub resume: Resume,
    /// The share of the plan to run.
    pub shard: Option<Shard>,
    /// How often the timed part of the plan is run; `None` for once, or as the resumed run has it.
    pub repeats: Option<u32>,
    /// The wait before each repeat but the first.
    pub pause: Duration,
    /// Whether the machine's caches and other costs are timed first.
    pub measures_machine: bool,
    /// The user's name for this machine.
    pub label: Option<String>,
    /// How this binary was built. Its hash is filled in here.
    pub build: Build,
}

/// Measures `design` into `settings.out`, until it is done or `stop` is set.
pub fn profile(
    design: &Design,
    settings: &Settings,
    observer: &mut dyn Observer,
    stop: &AtomicBool,
) -> Result<Run> {
    plan::check_size(design, settings.repeats.unwrap_or(1))?;
    let design = &prober::with_items(design, stop)?;
    let peak_memory = plan::peak_memory(design)?;
    let out = settings.out.as_path();
    let earlier = (settings.resume == Resume::Yes && !Writer::is_unused(out))
        .then(|| maxsq_record::read_run(out))
        .transpose()?;
    let repeats = settings
        .repeats
        .or(earlier.as_ref().and_then(|run| run.repeats))
        .filter(|&repeats| repeats > 1);
    let timing = match settings.shard {
        _ if !settings.measures_machine || earlier.is_some() => Timing::Skipped,
        Some(_) => Timing::Recorded,
        None => Timing::Used,
    };
    let instruments = Instruments::choose(
        design,
        settings.mode,
        earlier.as_ref().map(|run| &run.counters),
        timing,
    )?;
    let plan = Plan::new(
        design,
        &instruments.untimed_counters(design),
        instruments.groups(),
        settings.shard,
        repeats.unwrap_or(1),
    );

    let scratch = scratch::folder()?;
    bundled::write_header(scratch.path())?;
    let planned = Run {
        repeats,
        ..describe(design, settings, &instruments, &plan, scratch.path())?
    };
    let (run, writer, stored) = match earlier {
        Some(earlier) => resume::reopen(out, &earlier, &planned)?,
        None => (
            planned.clone(),
            create(settings, &planned)?,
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
        live_digests: Default::default(),
        beyond_valgrind: Default::default(),
        binaries: Default::default(),
        pause: settings.pause,
        peak_memory,
        run,
        writer,
        rows: stored.len() as u64,
        stored,
        observer,
        stop,
    };
    executor.execute(&plan).with_context(|| {
        let way_on = match settings.resume {
            Resume::Impossible => "the same command starts anew, in another --out",
            _ => "the same command with --resume continues it",
        };
        format!(
            "the run in {} is unfinished; its samples are kept, and {way_on}",
            out.display()
        )
    })
}

fn create(settings: &Settings, planned: &Run) -> Result<Writer> {
    match Writer::create(&settings.out, planned) {
        Err(error @ maxsq_record::Error::NotEmpty(_)) if settings.resume == Resume::No => {
            bail!("{error}, or continue the run there with --resume")
        }
        created => Ok(created?),
    }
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
    let mut versions = BTreeMap::new();
    for solver in &mut solvers {
        if let (Some(external), Some(recipe)) =
            (&mut solver.external, design.recipes.get(&solver.name))
        {
            let key = (solver.build.clone(), external.file.clone());
            external.compiler.clone_from(
                versions
                    .entry(key)
                    .or_insert_with(|| recipe.compiler_version(scratch)),
            );
        }
    }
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
        included_sha256: included_digests(design, scratch)?,
        files: design.files.clone(),
        machine: instruments.machine.clone(),
        build: Build {
            // A trial's record is thrown away.
            binary_sha256: if design.is_trial {
                String::new()
            } else {
                sha256_of_file(&program()?)?
            },
            solvers_sha256: Some(built_in_sha256()),
            ..settings.build.clone()
        },
        counters: instruments.counters.clone(),
        notes: instruments
            .notes
            .iter()
            .chain(&design.notes)
            .chain(&plan.notes)
            .cloned()
            .collect(),
        ..Run::default()
    })
}

/// What each user's solver takes from other files, by its base name.
fn included_digests(design: &Design, scratch: &Path) -> Result<BTreeMap<String, String>> {
    let mut recipes = BTreeMap::new();
    for solver in design.solvers.iter().filter(|_| !design.is_trial) {
        recipes.extend(
            design
                .recipes
                .get(&solver.name)
                .map(|it| (&solver.base, it)),
        );
    }
    let mut digests = BTreeMap::new();
    for (name, recipe) in recipes {
        let digest = recipe
            .included_sha256(scratch)
            .with_context(|| format!("the machine ran short while {name} was read"))?;
        digests.extend(digest.map(|digest| (name.clone(), digest)));
    }
    Ok(digests)
}

/// Tells a comparison whether two versions of maxsq measured the same built-in solvers.
fn built_in_sha256() -> String {
    let sources = registry::sources().into_iter();
    let all: String = sources.map(|(_, text)| text).collect();
    sha256(all.as_bytes())
}
