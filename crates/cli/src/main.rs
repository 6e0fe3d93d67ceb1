//! The `maxsq` command: arguments, progress and messages.

mod compare;
mod coverage;
mod doctor;
mod generate;
mod list;
mod merge;
mod profile;
mod progress;
mod report;
mod running;
mod solve;
mod why;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use maxsq_harness::worker;

/// Measures why one maximal-square solver is faster than another on this machine.
#[derive(Parser)]
#[command(name = "maxsq", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run an experiment, and write its record and report
    Profile(profile::Args),
    /// Say why one solver is slower than another, by cause and by source line
    Why(why::Args),
    /// Rebuild the analysis and the report from a run's record
    Report(report::Args),
    /// Write one report on runs from several machines
    Compare(compare::Args),
    /// Show how often the intervals and verdicts of repeated runs agree
    Coverage(coverage::Args),
    /// Join the shards of one plan into one run
    Merge(merge::Args),
    /// Find the largest square, rectangle or cube of ones in a file
    Solve(solve::Args),
    /// Write a seeded random matrix
    Generate(generate::Args),
    /// Show what this machine can count, and what disturbs its timings
    Doctor(doctor::Args),
    /// List the solvers, experiments and events
    List,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Wrong usage that the argument parser cannot see. It exits with status 2.
#[derive(Debug)]
struct Usage(String);

impl std::fmt::Display for Usage {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Writes a result to standard output. A reader that has gone away is no error.
fn print(text: &str) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            anyhow::bail!("cannot write to standard output: {error}")
        }
        _ => Ok(()),
    }
}

/// Writes progress or a note to standard error, if anyone still reads it.
fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "maxsq", &mut script);
    print(String::from_utf8(script)?.trim_end())
}

fn exit_code(error: &anyhow::Error) -> ExitCode {
    if error.is::<Usage>() {
        ExitCode::from(2)
    } else if error.is::<why::TooSlow>() {
        ExitCode::from(3)
    } else {
        ExitCode::FAILURE
    }
}

fn main() -> ExitCode {
    // Workers are no part of the interface, so neither help nor completions know of them.
    if let [_, subcommand, order] = &std::env::args_os().collect::<Vec<_>>()[..]
        && subcommand == worker::SUBCOMMAND
    {
        return worker::serve(&PathBuf::from(order));
    }
    let outcome = match Cli::parse().command {
        Command::Profile(args) => profile::run(args),
        Command::Why(args) => why::run(args),
        Command::Coverage(args) => coverage::run(args),
        Command::Report(args) => report::run(args),
        Command::Merge(args) => merge::run(args),
        Command::List => list::run(),
        Command::Completions { shell } => completions(shell),
        Command::Compare(args) => compare::run(args),
        Command::Solve(args) => solve::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Doctor(args) => doctor::run(args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            note(&format!("error: {error:#}"));
            exit_code(&error)
        }
    }
}
