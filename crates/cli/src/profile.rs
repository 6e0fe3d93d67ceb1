//! `maxsq profile`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use maxsq_harness::{Design, Mode, Settings, in_units};
use maxsq_record::{Build, FailureKind, Shard, Writer};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::progress::{Progress, duration};

const MAX_SHARDS: u32 = 10_000;

#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or the name of a built-in experiment (see `maxsq list`)
    #[arg(default_value = "default")]
    experiment: PathBuf,

    /// The run directory, which must be new or empty [default: runs/NAME-NUMBER]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Where cache and branch counts come from; `auto` takes the best that works here
    #[arg(long, value_name = "SOURCE", default_value = "auto", ignore_case = true, value_parser = mode())]
    counters: Mode,

    /// Continue the run in --out, or start it if there is none; without --out, the experiment's last run
    #[arg(long)]
    resume: bool,

    /// Run share I of N (I from 1); `maxsq merge` joins the shares
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,

    /// A name for this machine, for `maxsq compare`
    #[arg(long, value_parser = label)]
    label: Option<String>,

    /// Print the plan's size, peak memory and estimated time, and measure nothing
    #[arg(long)]
    dry_run: bool,

    /// Write the record alone; `maxsq report` makes the report later
    #[arg(long)]
    no_report: bool,

    /// For tests of the plumbing. The record and the report say that the figures are void
    #[arg(long, hide = true)]
    allow_debug_build: bool,
}

fn mode() -> impl TypedValueParser<Value = Mode> {
    let named = |name: String| {
        Mode::ALL
            .into_iter()
            .find(|mode| mode.name().eq_ignore_ascii_case(&name))
            .unwrap_or(Mode::Auto)
    };
    PossibleValuesParser::new(Mode::ALL.map(Mode::name)).map(named)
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

fn label(text: &str) -> Result<String, &'static str> {
    let fits = (1..=100).contains(&text.trim().chars().count()) && !text.contains(char::is_control);
    fits.then(|| text.trim().into())
        .ok_or("write one line of 1 to 100 characters")
}

pub fn run(args: Args) -> Result<()> {
    let design = Design::load(&args.experiment)?;
    if args.dry_run {
        return dry_run(&design, &args);
    }
    let build = build();
    ensure!(
        !build.debug || args.allow_debug_build,
        "this is a debug build, and its times would mean nothing; use `cargo run --release -- profile`"
    );
    let out = match args.out {
        Some(out) => out,
        None => default_out(&design.experiment.name, args.resume)?,
    };
    let settings = Settings {
        out,
        mode: args.counters,
        resume: args.resume,
        shard: args.shard,
        label: args.label,
        build,
    };

    // The first signal ends the run in good order, and a second one at once.
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, stop.clone())?;
        signal_hook::flag::register(signal, stop.clone())?;
    }
    let run = maxsq_harness::profile(&design, &settings, &mut Progress::new(), &stop)?;
    // With the record whole, one signal is enough.
    stop.store(true, std::sync::atomic::Ordering::Relaxed);
    if args.no_report {
        crate::print(&format!("Record: {}", settings.out.display()))?;
    } else {
        crate::report::write(&settings.out)?;
    }

    let faults = run
        .failures
        .iter()
        .filter(|failure| failure.kind != FailureKind::NoCompiler);
    let faults: Vec<String> = faults
        .map(|failure| format!("{} {}", failure.solver, failure.kind.describe()))
        .collect();
    ensure!(
        faults.is_empty(),
        "{}; the report has the details and the other solvers' results",
        faults.join(", ")
    );
    Ok(())
}

fn dry_run(design: &Design, args: &Args) -> Result<()> {
    let preview = maxsq_harness::preview(design, args.counters, args.shard)?;
    for note in &preview.notes {
        crate::note(note);
    }
    let samples: u64 = preview.sources.iter().map(|&(_, samples, _)| samples).sum();
    let seconds: f64 = preview.sources.iter().map(|&(_, _, seconds)| seconds).sum();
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

fn build() -> Build {
    let opt_level = env!("MAXSQ_OPT_LEVEL");
    Build {
        version: env!("CARGO_PKG_VERSION").into(),
        compiler: env!("MAXSQ_COMPILER").into(),
        target: env!("MAXSQ_TARGET").into(),
        opt_level: opt_level.into(),
        debug: cfg!(debug_assertions) || matches!(opt_level, "0" | "1"),
        flags: env!("MAXSQ_FLAGS")
            .split_terminator('\x1f')
            .map(String::from)
            .collect(),
        commit: Some(env!("MAXSQ_COMMIT").to_owned()).filter(|commit| !commit.is_empty()),
        binary_sha256: String::new(),
    }
}

/// The next free `runs/NAME-NUMBER`, or the last used one to resume.
fn default_out(name: &str, resume: bool) -> Result<PathBuf> {
    let stem: String = name
        .chars()
        .map(|letter| {
            if letter.is_alphanumeric() {
                letter
            } else {
                '-'
            }
        })
        .take(50)
        .collect();
    let stem = Some(stem.trim_matches('-'))
        .filter(|stem| !stem.is_empty())
        .unwrap_or("run");
    let numbered = |number: u64| Path::new("runs").join(format!("{stem}-{number}"));
    let number_of = |entry: std::fs::DirEntry| {
        let number = entry
            .file_name()
            .to_str()?
            .strip_prefix(stem)?
            .strip_prefix('-')?
            .parse::<u32>()
            .ok()?;
        (!Writer::is_unused(&entry.path())).then_some(u64::from(number))
    };
    let last = std::fs::read_dir("runs")
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(number_of)
        .max();
    if resume {
        return last.map(numbered).with_context(|| {
            format!("runs/ has no run of `{name}` to resume; name its directory with --out")
        });
    }
    Ok(numbered(last.unwrap_or(0) + 1))
}
