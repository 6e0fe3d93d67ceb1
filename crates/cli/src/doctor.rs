//! `maxsq doctor`: what this machine is like, what it can count, and what disturbs its timings.

mod noise;
mod text;

use std::collections::BTreeMap;

use maxsq_counters::{Event, Obstacle, Options, Survey, affinity, callgrind};
use maxsq_harness::geometry;
use maxsq_host::machine::script;
use maxsq_record::Machine;
use serde::Serialize;

#[derive(clap::Args)]
pub struct Args {
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    /// Examine this CPU instead of the one that `profile` would choose
    #[arg(long, value_name = "N")]
    cpu: Option<usize>,
    /// Check these events instead of the default set
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    events: Vec<String>,
}

/// The JSON output. Its fields are a stable interface, which `Survey`'s own are not.
#[derive(Serialize)]
struct Findings<'a> {
    machine: Machine,
    cpu: Option<usize>,
    counters: Counters<'a>,
    valgrind: Valgrind,
    noise: Vec<noise::Source>,
}

#[derive(Serialize)]
struct Counters<'a> {
    pmu: Option<&'a str>,
    table: Option<&'a str>,
    kernel_counted: bool,
    groups: usize,
    obstacle: Option<&'a Obstacle>,
    limits: &'a [Obstacle],
    events: &'a [Event],
    empty_region: &'a BTreeMap<String, f64>,
}

#[derive(Serialize)]
struct Valgrind {
    version: Option<String>,
    problem: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let usage = |error: maxsq_counters::Error| crate::Usage(error.to_string());
    for name in &args.events {
        maxsq_counters::check_event_name(name).map_err(usage)?;
    }
    script::play()?;
    let cpu = match args.cpu {
        Some(cpu) => affinity::pin(cpu).map(|()| Some(cpu)).map_err(usage)?,
        None => affinity::preferred().filter(|&cpu| affinity::pin(cpu).is_ok()),
    };
    let mut machine = maxsq_host::machine::describe(cpu);
    let noise = noise::sources(&machine, noise::load());
    machine.measured = Some(maxsq_host::machine::measure(
        maxsq_host::machine::USUAL_TIME,
    ));
    let options = Options {
        caches: geometry::caches_to_check(&machine),
        ..Options::default()
    };
    let survey = Survey::run_with(&args.events, &options)?;
    let valgrind = callgrind::available();
    let findings = Findings {
        machine,
        cpu,
        counters: Counters {
            pmu: survey.pmu(),
            table: survey.table(),
            kernel_counted: survey.kernel_counted(),
            groups: survey.group_count(),
            obstacle: survey.obstacle(),
            limits: survey.limits(),
            events: survey.events(),
            empty_region: survey.empty_region(),
        },
        valgrind: Valgrind {
            problem: valgrind.as_ref().err().map(ToString::to_string),
            version: valgrind.ok(),
        },
        noise,
    };
    if args.json {
        crate::print(&serde_json::to_string_pretty(&findings)?)
    } else {
        crate::print(&text::render(&findings))
    }
}
