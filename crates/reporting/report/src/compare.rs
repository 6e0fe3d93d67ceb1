//! One report on several runs.

mod account;
mod by_size;
mod causes;
mod counts;
mod csv_file;
mod curves;
mod extremes;
mod files;
mod machines;
mod overview;
mod runs;
mod speed;
mod tables;

use std::path::{Path, PathBuf};

use itertools::Itertools;
use maxsq_analysis::compare::{Comparison, Member};
use maxsq_analysis::text;

use crate::Written;
use crate::document::{Document, Section, Table, printable};
pub use runs::read;

const OMISSIONS_IN_ERROR: usize = 8;

/// A comparison could not be written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{} and {} are the same directory; name each run once", .0.display(), .1.display())]
    SameRun(PathBuf, PathBuf),
    #[error("{} already holds something other than a comparison; give --out a new or empty \
        directory", .0.display())]
    Occupied(PathBuf),
    #[error(
        "the runs have no configuration in common, so nothing was written; run one experiment on \
         every machine{0}"
    )]
    NothingInCommon(String),
    #[error("cannot compare {}", .0.display())]
    Unreadable(PathBuf, #[source] maxsq_analysis::Error),
    #[error(transparent)]
    Record(#[from] maxsq_record::Error),
}

/// What a study that knows the solvers adds to a comparison.
#[derive(Debug, Default)]
pub struct Contribution {
    /// Follows the times.
    pub section: Section,
    /// For each member, its `verdicts` in comparison.json.
    pub verdicts: Vec<serde_json::Value>,
}

/// Compares `members`, and writes the report to `out`. That must be new, empty or an earlier
/// comparison.
pub fn write(members: &[Member], out: &Path, study: Contribution) -> Result<Written, Error> {
    if !files::is_free(out)? {
        return Err(Error::Occupied(out.into()));
    }
    let comparison = Comparison::of(members);
    if comparison.is_empty() {
        return Err(Error::NothingInCommon(first_omissions(&comparison)));
    }
    files::write(&comparison, &study.verdicts, out)?;
    let mut document = document(&comparison, study.section);
    Ok(Written {
        path: document.write(out)?,
        text: document.plain_text(),
    })
}

fn first_omissions(comparison: &Comparison) -> String {
    let mut lines = String::new();
    for omission in comparison.left_out.iter().take(OMISSIONS_IN_ERROR) {
        let machines = text::names(&omission.machines);
        lines += &format!("\n  {machines}: {}: {}", omission.what, omission.why);
    }
    printable(&lines)
}

fn document(comparison: &Comparison, of_study: Section) -> Document {
    let members = comparison.members;
    let experiments = members.iter().map(|each| &each.data.run().experiment.name);
    let sections = vec![
        overview::section(comparison),
        account::section(comparison),
        by_size::section(comparison),
        causes::section(comparison),
        speed::speedups(comparison),
        speed::times(comparison),
        of_study,
        machines::section(members),
        machines::measured(members),
        counts::section(comparison),
        left_out(comparison),
    ];
    let mut document = Document {
        title: format!("maxsq: {} compared", text::counted(members.len(), "run")),
        subtitle: format!("experiment {}", text::list(experiments.unique())),
        question: "How do the machines differ, and why?".into(),
        warnings: comparison.warnings.clone(),
        sections,
    };
    if members.iter().any(|member| member.data.run().build.debug) {
        document.stamp("Includes a debug build");
    } else if members
        .iter()
        .any(|member| member.data.run().machine.scripted)
    {
        document.stamp("Includes a scripted processor, whose hardware counts were not measured");
    }
    document
}

fn left_out(comparison: &Comparison) -> Section {
    let mut section = Section::new("Left out");
    if comparison.left_out.is_empty() {
        section.paragraph("Nothing: every configuration and event has a counterpart.");
        return section;
    }
    let mut table = Table::new(["machine", "what", "why"]);
    for omission in &comparison.left_out {
        let machines = if omission.machines.len() == comparison.members.len() {
            "all".into()
        } else {
            text::names(&omission.machines)
        };
        table.row([&machines, &omission.what, &omission.why]);
    }
    section.table(table);
    section
}
