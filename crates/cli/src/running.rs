//! What `profile` and `why` share: their options, signals, and the way from a record to an exit status.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use maxsq_experiment::Design;
use maxsq_harness::{Mode, OPT_LEVEL, Resume, Settings};
use maxsq_record::{Build, FailureKind, Writer};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::progress::Progress;

#[derive(clap::Args)]
pub struct Options {
    /// The run directory, which must be new or empty [default: runs/NAME-NUMBER]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Where cache and branch counts come from; `auto` takes the best that works here
    #[arg(long, value_name = "SOURCE", default_value = "auto", ignore_case = true, value_parser = mode())]
    pub counters: Mode,

    /// Time everything N times, and give intervals between those runs; use 3 or more
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub repeat: Option<u32>,

    /// Wait this long between repeats
    #[arg(long, value_name = "SECONDS", requires = "repeat", allow_hyphen_values = true, value_parser = pause)]
    pub pause: Option<Duration>,

    /// A name for this machine, for `maxsq compare`
    #[arg(long, value_parser = label)]
    label: Option<String>,

    /// For tests of the plumbing. The record and the report say that the figures are void
    #[arg(long, hide = true)]
    allow_debug_build: bool,

    /// For tests of the plumbing, which have no use for the machine's latency curve
    #[arg(long, hide = true)]
    skip_machine: bool,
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

fn pause(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds| (0.0..=1e6).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("write a number of seconds from 0 to 1000000")
}

fn label(text: &str) -> Result<String, &'static str> {
    let fits = (1..=100).contains(&text.trim().chars().count()) && !text.contains(char::is_control);
    fits.then(|| text.trim().into())
        .ok_or("write one line of 1 to 100 characters")
}

impl Options {
    /// The settings for the experiment of this name.
    pub fn settings(self, name: &str, resume: Resume) -> Result<Settings> {
        let build = build();
        ensure!(
            !build.debug || self.allow_debug_build,
            "this is a debug build, and its times would mean nothing; use `cargo run --release -- profile`"
        );
        Ok(Settings {
            out: self.out.map_or_else(|| default_out(name, resume), Ok)?,
            mode: self.counters,
            resume,
            shard: None,
            repeats: self.repeat,
            pause: self.pause.unwrap_or_default(),
            measures_machine: !self.skip_machine,
            label: self.label,
            build,
        })
    }
}

/// The flag that ends a run in good order. The first signal sets it, and a second ends maxsq at once.
pub fn stop_on_signals() -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, stop.clone())?;
        signal_hook::flag::register(signal, stop.clone())?;
    }
    // A closing terminal may send this one twice. Under nohup it must stay ignored.
    #[cfg(unix)]
    if !is_ignored(signal_hook::consts::SIGHUP) {
        signal_hook::flag::register(signal_hook::consts::SIGHUP, stop.clone())?;
    }
    Ok(stop)
}

#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_none_or(|mask| (mask >> (signal - 1)) & 1 == 1)
}

/// Measures `design` and reports on it. A failure that `is_fault` makes the result an error.
pub fn run(
    design: &Design,
    settings: &Settings,
    stop: &AtomicBool,
    reports: bool,
    is_fault: fn(FailureKind) -> bool,
) -> Result<()> {
    let run = maxsq_harness::profile(design, settings, &mut Progress::new(), stop)?;
    // With the record whole, one signal is enough.
    stop.store(true, Ordering::Relaxed);
    if reports {
        crate::report::write(&settings.out)?;
    } else {
        crate::print(&format!("Record: {}", settings.out.display()))?;
    }

    let faults = run.failures.iter().filter(|failure| is_fault(failure.kind));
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

fn build() -> Build {
    Build {
        version: env!("CARGO_PKG_VERSION").into(),
        compiler: env!("MAXSQ_COMPILER").into(),
        target: env!("MAXSQ_TARGET").into(),
        opt_level: OPT_LEVEL.into(),
        debug: cfg!(debug_assertions) || matches!(OPT_LEVEL, "0" | "1"),
        flags: env!("MAXSQ_FLAGS")
            .split_terminator('\x1f')
            .map(String::from)
            .collect(),
        commit: Some(env!("MAXSQ_COMMIT").to_owned()).filter(|commit| !commit.is_empty()),
        ..Build::default()
    }
}

/// The next free `runs/NAME-NUMBER`, or the last used one to resume.
fn default_out(name: &str, resume: Resume) -> Result<PathBuf> {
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
    if resume == Resume::Yes {
        return last.map(numbered).with_context(|| {
            format!("runs/ has no run of `{name}` to resume; name its directory with --out")
        });
    }
    Ok(numbered(last.unwrap_or(0) + 1))
}
