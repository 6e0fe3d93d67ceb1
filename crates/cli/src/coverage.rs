//! `maxsq coverage`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use maxsq_analysis::coverage::{Coverage, read_runs};
use maxsq_analysis::text::{counted, list};
use maxsq_study::coverage::{Tally, tallies};

#[derive(clap::Args)]
pub struct Args {
    /// A run that was made with --repeat, or several runs of one experiment
    #[arg(value_name = "RUN_DIR", required = true)]
    runs: Vec<PathBuf>,

    /// Judge groups of N runs, as `--repeat N` would report them
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u32).range(1..))]
    pool: u32,
}

pub fn run(args: Args) -> Result<()> {
    let runs = read_runs(&args.runs, args.pool as usize)?;
    let found = Coverage::of(&runs).context(
        "this takes two runs or groups with intervals; make them with `maxsq profile --repeat 8`",
    )?;
    let mut lines = vec![
        format!(
            "{:.1}% of {} from {} contain the other runs' mean.",
            found.percent_covering,
            counted(found.intervals, "interval"),
            counted(found.runs, if args.pool == 1 { "run" } else { "group" })
        ),
        format!(
            "Their median width is {:.1}% of the ratio.",
            found.median_percent_width
        ),
        format!(
            "The machine changed speed during {} of them.",
            found.drifting
        ),
    ];
    for Tally { claim, outcomes } in tallies(&runs) {
        let tally = outcomes
            .iter()
            .map(|(outcome, runs)| format!("{} in {runs}", outcome.name()));
        let mark = if outcomes.len() > 1 {
            "changed"
        } else {
            "same"
        };
        lines.push(format!("{mark:8}{claim}: {}", list(tally)));
    }
    crate::print(&maxsq_report::document::printable(&lines.join("\n")))
}
