//! `maxsq profile`.

use std::path::PathBuf;

use anyhow::Result;
use maxsq_experiment::Design;
use maxsq_experiment::cost::in_units;
use maxsq_harness::{Resume, Settings};
use maxsq_record::{FailureKind, Shard};

use crate::progress::duration;
use crate::running;

const MAX_SHARDS: u32 = 10_000;

#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or the name of a built-in experiment (see `maxsq list`)
    #[arg(default_value = "default")]
    experiment: PathBuf,

    #[command(flatten)]
    options: running::Options,

    /// Continue the run in --out, or start it if there is none; without --out, the experiment's last run
    #[arg(long)]
    resume: bool,

    /// Run share I of N (I from 1); `maxsq merge` joins the shares
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,

    /// Print the plan's size, peak memory and estimated time, and measure nothing
    #[arg(long)]
    dry_run: bool,

    /// Write the record alone; `maxsq report` makes the report later
    #[arg(long)]
    no_report: bool,
}

fn shard(text: &str) -> Result<Shard, String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    match numbers {
        Some((index, count)) if 1 <= index && index <= count && count <= MAX_SHARDS => {
            Ok(Shard { index, count })
        }
        _ => Err(format!(
            "write I/N such as 1/4, with I from 1 to N and N at most {MAX_SHARDS}"
        )),
    }
}

pub fn run(args: Args) -> Result<()> {
    let design = Design::load(&args.experiment)?;
    if args.dry_run {
        return dry_run(&design, &args);
    }
    let resume = if args.resume { Resume::Yes } else { Resume::No };
    let settings = args.options.settings(&design.experiment.name, resume)?;
    let settings = Settings {
        shard: args.shard,
        ..settings
    };
    let is_fault = |kind: FailureKind| kind != FailureKind::NoCompiler;
    running::run(
        &design,
        &settings,
        &*running::stop_on_signals()?,
        !args.no_report,
        is_fault,
    )
}

fn dry_run(design: &Design, args: &Args) -> Result<()> {
    let options = &args.options;
    let repeats = args.options.repeat.unwrap_or(1);
    let preview = maxsq_harness::preview(design, options.counters, args.shard, repeats)?;
    for note in &preview.notes {
        crate::note(note);
    }
    let samples: u64 = preview.sources.iter().map(|&(_, samples, _)| samples).sum();
    let seconds: f64 = preview.sources.iter().map(|&(_, _, seconds)| seconds).sum();
    let seconds =
        seconds + options.pause.unwrap_or_default().as_secs_f64() * f64::from(repeats - 1);
    let mut lines = vec![
        format!("experiment      {}", design.experiment.name),
        format!(
            "plan            {samples} samples in {} worker processes",
            preview.jobs
        ),
        format!("peak memory     about {}", in_units(preview.peak_bytes)),
        format!("estimated time  {}", duration(seconds)),
    ];
    for &(source, samples, seconds) in &preview.sources {
        lines.push(format!(
            "  {:<14}{samples} samples, {}",
            source.name(),
            duration(seconds)
        ));
    }
    crate::print(&lines.join("\n"))
}
