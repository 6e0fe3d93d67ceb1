//! `maxsq coverage`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use maxsq_analysis::coverage::{Coverage, Covered, read_runs};
use maxsq_analysis::text::{counted, list};
use maxsq_report::document::printable;
use maxsq_study::coverage::{Tally, tallies};

#[derive(clap::Args)]
pub struct Args {
    /// A run that was made with --repeat, or several runs of one experiment or of one `why`
    #[arg(value_name = "RUN_DIR", required = true)]
    runs: Vec<PathBuf>,

    /// Judge groups of N runs, as `--repeat N` would report them
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pool: u32,
}

pub fn run(args: Args) -> Result<()> {
    let runs = read_runs(&args.runs, args.pool as usize)?;
    let found = Coverage::of(&runs).context(
        "this takes two runs or groups with intervals; make them with `maxsq profile --repeat 8`",
    )?;
    let unit = if args.pool == 1 { "run" } else { "group" };
    let mut lines = vec![
        format!(
            "{:.1}% of {} from {} contain the other runs' mean.",
            found.speedups.percent_covering,
            counted(found.speedups.intervals, "interval"),
            counted(found.runs, unit)
        ),
        format!(
            "Their median width is {:.1}% of the ratio.",
            found.speedups.median_width
        ),
    ];
    if let Some(ratios) = &found.ratios {
        lines.push(describe("The contrasts' ratios", ratios, "ratio"));
    }
    if let Some(shares) = &found.shares {
        lines.push(describe("Their causes' shares", shares, "gap"));
    }
    lines.push(format!(
        "The machine changed speed during {}.",
        counted(found.drifting, unit)
    ));
    lines.extend(tallies(&runs).iter().map(verdicts));
    crate::print(&printable(&lines.join("\n")))
}

/// `whole` is what the widths are percentages of.
fn describe(figures: &str, covered: &Covered, whole: &str) -> String {
    format!(
        "{figures}: {:.1}% of {} contain it, with a median width of {:.1}% of the {whole}.",
        covered.percent_covering,
        counted(covered.intervals, "interval"),
        covered.median_width
    )
}

fn verdicts(tally: &Tally) -> String {
    let mark = if tally.outcomes.len() > 1 {
        "changed"
    } else {
        "same"
    };
    let outcomes = tally.outcomes.iter();
    let outcomes = outcomes.map(|(outcome, runs)| format!("{} in {runs}", outcome.name()));
    format!("{mark:8}{}: {}", tally.claim, list(outcomes))
}
