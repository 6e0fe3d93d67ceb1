//! Holds every event against `perf stat` and against the cache model, on workloads of known
//! behaviour, and writes all that it finds to one file that can be sent on.
//!
//! Usage: `against-perf-stat [EVENT]...`, by default for the events that a study counts. It fails
//! where nothing can be counted, where an event fails its check, and where maxsq and perf disagree.

mod model;
mod perf;
mod repeat;
mod row;
mod threads;

use std::collections::BTreeMap;
use std::error::Error;
use std::process::ExitCode;

use maxsq_counters::internals::{Code, Host, Kernel, Workload};
use maxsq_counters::{Cache, Processor, Status, Survey, affinity};
use serde::Serialize;

use repeat::Repeat;
use row::{Row, Tolerance};

type Outcome<T> = Result<T, Box<dyn Error>>;

const FILE: &str = "maxsq-counters.json";
const LARGEST_CHASE: usize = 64 << 20;

/// It names no host and no user.
#[derive(Serialize)]
struct Findings {
    version: &'static str,
    processor: Option<String>,
    processor_id: Option<String>,
    caches: Vec<Cache>,
    settings: BTreeMap<&'static str, Option<String>>,
    perf: Option<String>,
    survey: Survey,
    rows: Vec<Row>,
    problems: Vec<String>,
}

/// Chases go well inside each cache and well beyond it.
fn workloads(caches: &[Cache]) -> Vec<Workload> {
    use Workload::*;
    let around = |cache: &Cache| [cache.bytes as usize / 4, cache.bytes as usize * 4];
    let mut sizes: Vec<_> = caches.iter().flat_map(around).collect();
    sizes.retain(|&bytes| bytes <= LARGEST_CHASE);
    sizes.sort_unstable();
    sizes.dedup();
    let mut all = vec![Loop, Additions, RandomBranches, NewPages];
    all.extend(sizes.into_iter().map(|bytes| Chase { bytes }));
    all.extend([ColdChase, ColdStream, SlowStream]);
    all
}

fn count(host: &Host, codes: &[Code], kernel_mode: bool, workload: Workload) -> Outcome<f64> {
    let mut group = host.open(codes, 0, kernel_mode)?;
    let steps = host.run(workload, &mut *group)?;
    let reading = group.read()?;
    if reading.running_ns == 0 || reading.running_ns < reading.enabled_ns {
        return Err("it was not counting throughout".into());
    }
    Ok(reading.counts.iter().sum::<u64>() as f64 / steps as f64)
}

impl Findings {
    fn survey(cpu: usize, events: &[String]) -> Outcome<Self> {
        let processor = Processor::of(cpu);
        let settings = [
            "/proc/sys/kernel/osrelease",
            "/proc/sys/kernel/perf_event_paranoid",
            "/proc/sys/kernel/nmi_watchdog",
            "/sys/kernel/mm/transparent_hugepage/enabled",
            "/sys/devices/system/cpu/smt/active",
            "/sys/class/dmi/id/sys_vendor",
        ];
        Ok(Self {
            version: env!("CARGO_PKG_VERSION"),
            processor: processor.name,
            processor_id: processor.id,
            caches: maxsq_counters::caches(cpu),
            settings: settings.map(|it| (it, Host::default().file(it))).into(),
            perf: perf::version(),
            survey: Survey::run(events)?,
            rows: Vec::new(),
            problems: Vec::new(),
        })
    }

    fn examine(&mut self) {
        let survey = self.survey.clone();
        let obstacle = survey.obstacle();
        self.problems.extend(obstacle.map(ToString::to_string));
        if self.perf.is_none() {
            let problem = "perf does not run; install it (linux-perf, or linux-tools on Ubuntu)";
            self.problems.push(problem.to_owned());
        }
        let mut model = model::Model::new(&self.caches);
        let host = Host::default();
        for event in survey.events() {
            // The figures of an event that failed tell the most.
            if event.status == Status::FailedCheck {
                let problem = format!("{} failed its check: {}", event.name, event.detail);
                self.problems.push(problem);
            }
            let encoded = survey.encoded().iter().find(|it| it.name == event.name);
            let Some(encoded) = encoded.filter(|_| event.status != Status::Unavailable) else {
                continue;
            };
            let metric = event.name.trim_end_matches("_user");
            let kernel_mode = survey.kernel_counted();
            let spelling = perf::Event::find(metric, event, &encoded.codes, &survey);
            if spelling.is_none() && self.perf.is_some() {
                let problem = format!("perf cannot count {}; it must be 5.11 or later", event.name);
                self.problems.push(problem);
            }
            for workload in workloads(&self.caches) {
                let repeat = Repeat::of(metric, workload);
                let ours = repeat.count(|| count(&host, &encoded.codes, kernel_mode, workload));
                let theirs = spelling
                    .as_ref()
                    .map(|it| repeat.count(|| it.count(&host, workload)));
                let mut row = Row {
                    event: event.name.clone(),
                    step: workload.to_string(),
                    maxsq: self.keep(&event.name, ours),
                    perf_stat: theirs.and_then(|theirs| self.keep(&event.name, theirs)),
                    perf_event: spelling.as_ref().map(ToString::to_string),
                    model: model.expected(metric, workload),
                    agrees: None,
                };
                row.judge(Tolerance::of(metric, workload));
                self.add(row);
            }
        }
        if survey.counts("instructions") && self.perf.is_some() {
            match threads::compare(&survey) {
                Ok(row) => self.add(row),
                Err(error) => self.problems.push(format!("two threads: {error}")),
            }
        }
    }

    fn keep(&mut self, event: &str, count: Outcome<f64>) -> Option<f64> {
        let noted = count.inspect_err(|error| self.problems.push(format!("{event}: {error}")));
        noted.ok()
    }

    fn add(&mut self, row: Row) {
        let show = |count: Option<f64>| count.map_or("-".into(), |count| format!("{count:.3}"));
        if self.rows.last().is_none_or(|last| last.event != row.event) {
            let title = format!("{} for each", row.event);
            println!(
                "\n{title:36}{:>12}{:>12}{:>12}",
                "maxsq", "perf stat", "model"
            );
        }
        let [ours, theirs, model] = [row.maxsq, row.perf_stat, row.model].map(show);
        println!("  {:34}{ours:>12}{theirs:>12}{model:>12}", row.step);
        if row.agrees == Some(false) {
            self.problems.push(format!(
                "{} for each {}: {ours}, but {theirs} by perf stat",
                row.event, row.step
            ));
        }
        self.rows.push(row);
    }
}

/// Returns whether all is well.
fn run(events: &[String]) -> Outcome<bool> {
    let cpu = affinity::preferred().ok_or("this needs Linux")?;
    affinity::pin(cpu)?;
    let mut findings = Findings::survey(cpu, events)?;
    findings.examine();
    findings.problems.dedup();
    for problem in &findings.problems {
        println!("problem: {problem}");
    }
    let path = unused_path();
    std::fs::write(&path, serde_json::to_string_pretty(&findings)?)
        .map_err(|error| format!("cannot write {path}: {error}"))?;
    println!("\nAll of this is in {path}, which names no host and no user.");
    Ok(findings.problems.is_empty())
}

fn unused_path() -> String {
    let numbered = (2..).map(|number| FILE.replace(".json", &format!("-{number}.json")));
    let mut paths = std::iter::once(FILE.to_owned()).chain(numbered);
    let unused = paths.find(|path| !std::path::Path::new(path).exists());
    unused.expect("the numbers do not run out")
}

fn main() -> ExitCode {
    let events: Vec<_> = std::env::args().skip(1).collect();
    match run(&events) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
