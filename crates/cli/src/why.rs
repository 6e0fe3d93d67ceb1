//! `maxsq why`.

use std::sync::atomic::Ordering;

use anyhow::{Context, Result, bail};
use maxsq_analysis::Dataset;
use maxsq_analysis::contrast::splits;
use maxsq_experiment::{FileOptions, Question};
use maxsq_harness::{Resume, why};
use maxsq_record::Pair;

use crate::generate::density;
use crate::progress::Progress;
use crate::running;

#[derive(clap::Args)]
pub struct Args {
    /// A solver from `maxsq list`, or a solver or workload in a .c, .cpp, .rs, .py, .java or .so file
    baseline: String,

    /// The solver to hold against it. A built-in one may name a build, as in "dp-full@g++ -O2"
    candidate: String,

    /// The side of the matrices, or the size of a workload's input [default: chosen by trial calls]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    size: Option<u64>,

    /// The matrices' share of ones [default: 0.5]
    #[arg(long, value_name = "P", allow_hyphen_values = true, value_parser = density)]
    density: Option<f64>,

    /// The compiler's flags for both source files [default: -O2, or -Copt-level=3 for Rust]
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    flags: Option<String>,

    /// The CPUs that a solver from a file may use for its threads
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u32).range(1..=1024))]
    threads: u32,

    /// Print the contrast as JSON, in place of the summary
    #[arg(long)]
    json: bool,

    /// Exit with 3 if the candidate surely takes more than RATIO times the baseline's time
    #[arg(long, value_name = "RATIO", allow_hyphen_values = true, value_parser = ratio)]
    fail_if_slower: Option<f64>,

    /// For tests of the plumbing, which need no sharp answer
    #[arg(long, hide = true, value_parser = clap::value_parser!(u32).range(1..=1000))]
    seeds: Option<u32>,

    #[command(flatten)]
    options: running::Options,
}

/// The candidate is slower than `--fail-if-slower` allows. It exits with status 3.
#[derive(Debug)]
pub struct TooSlow(String);

impl std::fmt::Display for TooSlow {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for TooSlow {}

fn ratio(text: &str) -> Result<f64, &'static str> {
    let ratio = text.parse().ok();
    ratio
        .filter(|ratio: &f64| ratio.is_finite() && *ratio > 0.0)
        .ok_or("write a ratio above 0, such as 1.1 for 10% slower")
}

pub fn run(args: Args) -> Result<()> {
    let written = Pair {
        baseline: args.baseline.as_str(),
        candidate: args.candidate.as_str(),
    };
    let flags = args.flags.as_deref().map(|flags| {
        shlex::split(flags).context("--flags has a quote that is not closed; close it")
    });
    let options = FileOptions {
        flags: flags.transpose()?,
        threads: args.threads,
    };
    let question = Question::new(written, args.density, &options)?;
    let mut settings = args.options.settings("why", Resume::Impossible)?;
    maxsq_record::Writer::check_unused(&settings.out)?;
    let stop = running::stop_on_signals()?;

    let sizing = why::size(&question, args.size, args.seeds, &settings, &stop)?;
    settings.measures_machine &= !sizing.has_failed;
    for announcement in &sizing.announcements {
        crate::note(announcement);
    }
    let run = maxsq_harness::profile(&sizing.design, &settings, &mut Progress::new(), &stop)?;
    // With the record whole, one signal is enough.
    stop.store(true, Ordering::Relaxed);

    let report = maxsq_study::report::write(&settings.out)?;
    if let Some(failure) = run.failures.first() {
        bail!(
            "{} {}, so there is no ratio; the details are above, and in {}",
            failure.solver,
            failure.kind.describe(),
            report.path.display()
        );
    }
    let data = Dataset::read(&settings.out)?;
    let split = splits(&data).pop().context("the run has no timed calls")?;
    if args.json {
        crate::print(&serde_json::to_string_pretty(&split.as_json())?)?;
    } else {
        crate::report::show(&report)?;
    }
    if let Some(limit) = args
        .fail_if_slower
        .filter(|&limit| split.ratio.above(limit))
    {
        bail!(TooSlow(format!(
            "{} takes {} the time of {}, which is above the limit of {limit}",
            split.solvers.candidate.name,
            split.ratio.show("×"),
            split.solvers.baseline.name
        )));
    }
    Ok(())
}
