//! One report on several runs.

mod causes;
mod counts;
mod curves;
mod files;
mod machines;
mod speed;
mod verdicts;

use std::path::{Path, PathBuf};

use maxsq_analysis::compare::{Comparison, Member};
use maxsq_analysis::{Dataset, Estimate, text};

use crate::Written;
use crate::document::{Document, Section, Table};

/// Columns of figures that fit a laptop's page beside a column of names.
const TABLE_COLUMNS: usize = 6;

/// A comparison could not be written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{} and {} are the same directory; name each run once", .0.display(), .1.display())]
    SameRun(PathBuf, PathBuf),
    #[error("{} already holds something other than a comparison; give --out a new or empty directory", .0.display())]
    Occupied(PathBuf),
    #[error(
        "the runs have no configuration in common, so nothing was written; run one experiment on every machine{0}"
    )]
    NothingInCommon(String),
    #[error("cannot compare {}", .0.display())]
    Unreadable(PathBuf, #[source] maxsq_analysis::Error),
    #[error(transparent)]
    Record(#[from] maxsq_record::Error),
}

/// Compares the runs in `dirs`, and writes the report to `out`. That must be new, empty or an
/// earlier comparison.
pub fn write(dirs: &[PathBuf], out: &Path) -> Result<Written, Error> {
    let members = read(dirs)?;
    if !files::is_free(out)? {
        return Err(Error::Occupied(out.into()));
    }
    let comparison = Comparison::of(&members);
    if comparison.designs.is_empty() {
        return Err(Error::NothingInCommon(first_omissions(&comparison)));
    }
    files::write(&comparison, out)?;
    let mut document = document(&comparison);
    Ok(Written {
        path: document.write(out)?,
        text: document.plain_text(),
    })
}

fn read(dirs: &[PathBuf]) -> Result<Vec<Member>, Error> {
    let mut places: Vec<PathBuf> = Vec::new();
    let mut runs = Vec::new();
    for dir in dirs {
        let place = dir.canonicalize().unwrap_or_else(|_| dir.clone());
        if let Some(earlier) = places.iter().position(|other| *other == place) {
            return Err(Error::SameRun(dirs[earlier].clone(), dir.clone()));
        }
        let data = Dataset::read(dir).map_err(|error| Error::Unreadable(dir.clone(), error))?;
        // The rest of a path may hold a user's name.
        let name = dir.file_name().or(place.file_name());
        runs.push((
            name.map_or("run".into(), |name| name.to_string_lossy().into()),
            data,
        ));
        places.push(place);
    }
    Ok(Member::all(runs))
}

fn first_omissions(comparison: &Comparison) -> String {
    let lines = comparison.left_out.iter().take(8).map(|omission| {
        let machines = text::names(&omission.machines);
        format!("\n  {machines}: {}: {}", omission.what, omission.why)
    });
    crate::document::printable(&lines.collect::<String>())
}

fn document(comparison: &Comparison) -> Document {
    let members = comparison.members;
    let experiments = members
        .iter()
        .map(|member| (&member.data.run().experiment.name, ()));
    let experiments = maxsq_analysis::compare::grouped(experiments);
    let mut document = Document::new(format!(
        "maxsq: {} compared",
        text::counted(members.len(), "run")
    ));
    document.subtitle = format!(
        "Experiment: {}. Brackets and error bars are 95% intervals over seeds.",
        text::list(experiments.iter().map(|(name, _)| name))
    );
    document.warnings = comparison.warnings.clone();
    let (speed, terminal_table) = speed::sections(comparison);
    document.terminal_table = terminal_table;
    document.sections = vec![machines::section(members), verdicts::section(members)];
    document.sections.extend(speed);
    document.sections.extend([
        causes::section(comparison),
        counts::section(comparison),
        left_out(comparison),
    ]);
    if members.iter().any(|member| member.data.run().build.debug) {
        for figure in document.figures() {
            figure.stamp("Includes a debug build");
        }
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
        let machines = match omission.machines.len() == comparison.members.len() {
            true => "all".into(),
            false => text::names(&omission.machines),
        };
        table.row([&machines, &omission.what, &omission.why]);
    }
    section
        .opening("Some configurations or events have no counterpart. The report lists them under “Left out”.")
        .table(table);
    section
}

/// A titled figure for each member.
struct Column {
    title: String,
    estimates: Vec<Option<Estimate>>,
}

/// Adds tables with a row for each name, as many as the columns need.
fn add_tables(section: &mut Section, names: &[String], columns: &[Column], unit: &str) {
    let is_narrow = columns.len() <= TABLE_COLUMNS / 2;
    let cell = |estimate: Option<Estimate>| match estimate {
        Some(estimate) if is_narrow => estimate.show(unit),
        Some(estimate) => estimate.show(unit).replacen(" [", "\n[", 1),
        None => "–".into(),
    };
    for columns in columns.chunks(TABLE_COLUMNS) {
        let titles = columns.iter().map(|column| &*column.title);
        let mut table = Table::new(["machine"].into_iter().chain(titles));
        for (member, name) in names.iter().enumerate() {
            let estimates = || columns.iter().map(|column| column.estimates[member]);
            if estimates().any(|estimate| estimate.is_some()) {
                table.row([name.clone()].into_iter().chain(estimates().map(cell)));
            }
        }
        section.table(table);
    }
}

fn names(members: &[Member]) -> Vec<String> {
    members.iter().map(|member| member.name.clone()).collect()
}

/// The members that have a figure, by name, from the least `value` to the greatest.
fn ranked<'a, T>(
    members: &'a [Member],
    figures: &'a [Option<T>],
    value: impl Fn(&T) -> f64,
) -> Vec<(&'a str, &'a T)> {
    let named = members.iter().zip(figures);
    let mut named: Vec<_> = named
        .filter_map(|(member, own)| Some((&*member.name, own.as_ref()?)))
        .collect();
    named.sort_by(|a, b| value(a.1).total_cmp(&value(b.1)));
    named
}

fn marked_name(member: &Member, is_simulated: bool) -> String {
    match is_simulated && member.is_modelled() {
        true => format!("{} (modelled)", member.name),
        false => member.name.clone(),
    }
}

/// Whether both have intervals, and these do not overlap.
fn are_apart(one: Estimate, other: Estimate) -> bool {
    let is_above =
        |upper: Estimate, lower: Estimate| lower.high.is_some_and(|end| upper.above(end));
    is_above(one, other) || is_above(other, one)
}
