//! Decides where each count comes from.

mod conditions;

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use maxsq_counters::{Options, Status, Survey, affinity, callgrind};
use maxsq_experiment::Design;
use maxsq_host::machine::{self, script};
use maxsq_host::{cpus, scratch};
use maxsq_measure::job::Job;
use maxsq_record::{
    Counters, Event, EventStatus, Experiment, GeometryOrigin, Machine, Source, metric,
};
use maxsq_solvers::model;

use crate::geometry::{self, caches_to_check, for_counters};

/// The counts that a simulator stands in for.
pub(crate) const SIMULATED: [&str; 5] = [
    metric::INSTRUCTIONS,
    metric::BRANCHES,
    metric::BRANCH_MISSES,
    metric::L1D_MISSES,
    metric::LLC_MISSES,
];

/// The value of `--counters`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Hardware counters where they work, and a simulator for the rest.
    Auto,
    /// Hardware counters, or an error.
    Perf,
    /// Callgrind.
    Valgrind,
    /// The cache model.
    Model,
    /// Time and page faults alone.
    None,
}

impl Mode {
    /// Every mode.
    pub const ALL: [Self; 5] = [
        Self::Auto,
        Self::Perf,
        Self::Valgrind,
        Self::Model,
        Self::None,
    ];

    /// Its spelling on the command line and in the record.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Perf => "perf",
            Self::Valgrind => "valgrind",
            Self::Model => "model",
            Self::None => "none",
        }
    }
}

/// What is done with a timing of the machine itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    Skipped,
    /// Shards must simulate the same caches, whatever each of them measures.
    Recorded,
    /// Its cache sizes also stand in for those that the system lists wrongly or not at all.
    Used,
}

/// The instruments of a run.
pub(crate) struct Instruments {
    pub survey: Survey,
    pub counters: Counters,
    /// The machine as seen from `cpu`.
    pub machine: Machine,
    /// The CPU that workers are pinned to.
    pub cpu: Option<usize>,
    /// Keeps other runs off that CPU.
    _claim: Option<cpus::Claim>,
    pub spare_cpus: Vec<usize>,
    pub notes: Vec<String>,
}

impl Instruments {
    /// A resumed run keeps the instruments in `earlier`, whatever a new survey would find.
    pub fn choose(
        design: &Design,
        mode: Mode,
        earlier: Option<&Counters>,
        timing: Timing,
    ) -> Result<Self> {
        script::play()?;
        let claim = cpus::claim();
        let cpu = claim.as_ref().map(|claim| claim.cpu);
        let spares = cpu.map(affinity::spares).unwrap_or_default();
        let earlier = earlier.filter(|earlier| earlier.mode == mode.name());
        let mut machine = machine::describe(cpu);
        if earlier.is_none() && timing != Timing::Skipped {
            machine.measured = Some(on_cpu(cpu, || {
                Ok(machine::measure(calibration_time(design)))
            })?);
        }
        let options = Options {
            caches: caches_to_check(&machine).filter(|_| timing == Timing::Used),
            splits_modes: true,
        };
        let survey = on_cpu(cpu, || match (mode, earlier) {
            (Mode::Auto | Mode::Perf, None) => {
                Ok(Survey::run_with(&design.experiment.events, &options)?)
            }
            (Mode::Auto | Mode::Perf, Some(earlier)) => survey_again(earlier),
            _ => Ok(Survey::software_only()),
        })?;
        let threads = design.solvers.iter().map(|solver| solver.threads as usize);
        let mut notes = conditions::notes(&machine, &spares, threads.max().unwrap_or(1));
        notes.extend_from_slice(survey.habits());
        if claim.as_ref().is_some_and(|claim| claim.is_shared) {
            notes.push(conditions::SHARED_CPU.into());
        }
        let mut chosen = Self {
            survey,
            counters: Counters::default(),
            machine,
            cpu,
            _claim: claim,
            spare_cpus: spares.cpus,
            notes,
        };
        match earlier {
            Some(earlier) => {
                if earlier
                    .events
                    .iter()
                    .any(|event| event.source == Source::Valgrind)
                {
                    callgrind::available().context("cannot resume a run that used Valgrind")?;
                }
                chosen.counters = Counters {
                    kernel_counted: chosen.survey.kernel_counted(),
                    ..earlier.clone()
                };
            }
            None => chosen.describe(design, mode, timing)?,
        }
        Ok(chosen)
    }

    /// The counters as a plan may know them: with no cache size that came from a timing.
    pub fn untimed_counters(&self, design: &Design) -> Counters {
        let (geometry, geometry_origin) =
            geometry::choose(&design.experiment.caches, &self.machine, None);
        Counters {
            geometry,
            geometry_origin,
            ..self.counters.clone()
        }
    }

    /// How often the hardware counters need each call repeated.
    pub fn groups(&self) -> usize {
        self.survey.group_count()
    }

    /// A Valgrind command for `job` that writes to `dumps`, which is emptied first.
    pub fn valgrind(&self, job: &Job, dumps: &Path) -> Result<Command> {
        scratch::empty(dumps)?;
        let mut caches = for_counters(&self.counters.geometry);
        if job.counts_middle_level {
            caches.truncate(2);
        }
        Ok(callgrind::command(&caches, dumps)?.0)
    }

    fn describe(&mut self, design: &Design, mode: Mode, timing: Timing) -> Result<()> {
        let simulator = self.pick_simulator(mode, &design.experiment)?;
        let parts = &design.experiment.parts;
        let curves = mode != Mode::None && parts.iter().any(|part| part.model);
        let is_model_preferred =
            !matches!(mode, Mode::None | Mode::Perf) && parts.iter().any(|part| part.prefers_model);
        let has_model = simulator == Some(Source::Model) || curves || is_model_preferred;
        let measured = self
            .machine
            .measured
            .as_ref()
            .filter(|_| timing == Timing::Used);
        let (geometry, geometry_origin) =
            geometry::choose(&design.experiment.caches, &self.machine, measured);
        let wants_lines = design.experiment.parts.iter().any(|part| part.lines);
        let counts_lines = wants_lines
            && !matches!(mode, Mode::Model | Mode::None)
            && callgrind::available().is_ok();
        if wants_lines && !counts_lines {
            self.notes.push(
                "Counts by function and source line need Valgrind, so this run has none.".into(),
            );
        }
        if geometry_origin == GeometryOrigin::Assumed && (simulator.is_some() || has_model) {
            self.notes.push("This machine lists no usable cache sizes, so typical ones are simulated; `caches` in the experiment sets others.".into());
        }
        let mut events: Vec<Event> = self
            .survey
            .events()
            .iter()
            .map(|event| recorded(event, Source::Native))
            .collect();
        if self.machine.scripted {
            for event in &mut events {
                event.detail.insert_str(0, "scripted, not measured: ");
            }
        }
        if simulator == Some(Source::Valgrind) || counts_lines {
            let detail = format!("simulated by Callgrind {}", callgrind::available()?);
            events.extend(callgrind::events().iter().map(|event| Event {
                detail: detail.clone(),
                ..recorded(event, Source::Valgrind)
            }));
            if design.experiment.has_workloads() && geometry.len() > 2 {
                events.push(Event {
                    name: metric::L2_MISSES.into(),
                    source: Source::Valgrind,
                    meaning: "simulated loads and stores that miss the second level".into(),
                    encoding: "DLmr + DLmw, with L2 as the last level".into(),
                    status: EventStatus::Ok,
                    detail,
                });
            }
            let trial = scratch::folder()?;
            self.notes.extend(
                callgrind::command(&for_counters(&geometry), trial.path())?
                    .1
                    .notes,
            );
        }
        if has_model {
            events.extend(model::events(&geometry, curves));
        }
        self.counters = Counters {
            mode: mode.name().into(),
            pmu: self.survey.pmu().map(String::from),
            kernel_counted: self.survey.kernel_counted(),
            simulator,
            events,
            empty_region: self.survey.empty_region().clone(),
            geometry,
            geometry_origin,
        };
        Ok(())
    }

    fn pick_simulator(&mut self, mode: Mode, experiment: &Experiment) -> Result<Option<Source>> {
        let named = &experiment.events;
        let has_both = experiment.parts.iter().any(|part| part.prefers_model);
        let survey = &self.survey;
        let is_trusted = |name: &str| {
            survey
                .events()
                .iter()
                .any(|event| event.name == name && event.status == Status::Ok)
        };
        let is_wanted =
            |name: &str| named.is_empty() || survey.events().iter().any(|event| event.name == name);
        let lacking: Vec<&str> = SIMULATED
            .into_iter()
            .filter(|name| is_wanted(name) && !is_trusted(name))
            .collect();
        let (cause, remedy) = match survey.obstacle() {
            Some(obstacle) => (obstacle.cause.as_str(), obstacle.remedy.as_str()),
            None => (
                "none of the events can be counted here",
                "`maxsq doctor` shows which can.",
            ),
        };
        let counts_nothing = survey.group_count() == 0;
        match mode {
            Mode::Perf if counts_nothing => bail!(
                "--counters perf needs hardware counters, but {cause}. {remedy} Or use --counters auto, which simulates the counts"
            ),
            Mode::Valgrind => callgrind::available()
                .map(|_| Some(Source::Valgrind))
                .map_err(|error| anyhow!("{error}; or use --counters model, which is built in")),
            Mode::Model => Ok(Some(Source::Model)),
            Mode::Auto if counts_nothing || !lacking.is_empty() => {
                let (source, name) = match callgrind::available() {
                    Ok(_) if has_both => (Source::Valgrind, "Valgrind and the cache model"),
                    Ok(_) => (Source::Valgrind, "Valgrind"),
                    Err(_) => (Source::Model, "the cache model (no Valgrind)"),
                };
                self.notes.push(if counts_nothing {
                    format!("No hardware counters: {cause}. Cache and branch counts come from {name}; `maxsq doctor` has the remedy.")
                } else {
                    format!("The hardware gives no checked {}; cache and branch counts that it lacks come from {name}.", lacking.join(", "))
                });
                Ok(Some(source))
            }
            Mode::Auto | Mode::Perf | Mode::None => Ok(None),
        }
    }
}

fn calibration_time(design: &Design) -> Duration {
    if design.is_brief {
        machine::USUAL_TIME / 2
    } else {
        machine::USUAL_TIME
    }
}

/// Runs `work` pinned to `cpu`, leaving the calling thread, and so compilers, free to move.
fn on_cpu<T: Send>(cpu: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pinned = || {
        cpu.map(affinity::pin).transpose()?;
        work()
    };
    std::thread::scope(|scope| scope.spawn(pinned).join().expect("a survey does not panic"))
}

fn survey_again(earlier: &Counters) -> Result<Survey> {
    let was_counted = |event: &&Event| {
        event.source == Source::Native
            && matches!(event.status, EventStatus::Ok | EventStatus::Unchecked)
    };
    let names: Vec<String> = earlier
        .events
        .iter()
        .filter(was_counted)
        .map(|event| event.name.clone())
        .collect();
    let survey = Survey::trusting(&names)?;
    let lost: Vec<&str> = names
        .iter()
        .map(String::as_str)
        .filter(|name| !survey.counts(name))
        .collect();
    ensure!(
        lost.is_empty(),
        "cannot resume: the run counted {}, and this machine no longer does; `maxsq doctor` says why",
        lost.join(", ")
    );
    Ok(survey)
}

fn recorded(event: &maxsq_counters::Event, source: Source) -> Event {
    Event {
        name: event.name.clone(),
        source,
        meaning: event.meaning.clone(),
        encoding: event.encoding.clone(),
        status: match event.status {
            Status::Ok => EventStatus::Ok,
            Status::Unchecked => EventStatus::Unchecked,
            Status::FailedCheck => EventStatus::FailedCheck,
            Status::Unavailable => EventStatus::Unavailable,
        },
        detail: event.detail.clone(),
    }
}
