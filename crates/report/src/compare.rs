//! One report on several runs.

mod causes;
mod counts;
mod curves;
mod files;
mod machines;
mod speed;
mod verdicts;

use std::path::{Path, PathBuf};

use maxsq_analysis::compare::{Comparison, Member, are_repeats};
use maxsq_analysis::{Dataset, Estimate, text};

use maxsq_record::{Run, read_run};

use crate::Written;
use crate::document::{Document, Section, Table, stacked};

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
    if comparison.parts.is_empty() {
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
    let mut machines: Vec<(Run, Vec<&PathBuf>)> = Vec::new();
    for dir in dirs {
        let place = dir.canonicalize().unwrap_or_else(|_| dir.clone());
        if let Some(earlier) = places.iter().position(|other| *other == place) {
            return Err(Error::SameRun(dirs[earlier].clone(), dir.clone()));
        }
        places.push(place);
        let run = read_run(dir).map_err(|error| Error::Unreadable(dir.clone(), error.into()))?;
        match machines
            .iter_mut()
            .find(|(first, _)| are_repeats(first, &run))
        {
            Some((_, repeats)) => repeats.push(dir),
            None => machines.push((run, vec![dir])),
        }
    }
    // The runs of a single machine are compared with one another.
    let groups: Vec<Vec<&PathBuf>> = match machines.len() {
        1 => dirs.iter().map(|dir| vec![dir]).collect(),
        _ => machines.into_iter().map(|(_, repeats)| repeats).collect(),
    };
    let member = |repeats: Vec<&PathBuf>| {
        let (dir, whole) = (
            repeats[0],
            repeats.iter().map(|dir| (dir.as_path(), 1..=u32::MAX)),
        );
        let data = Dataset::read_repeats(&whole.collect::<Vec<_>>())
            .map_err(|error| Error::Unreadable(dir.clone(), error))?;
        // The rest of a path may hold a user's name.
        let place = dir.canonicalize().unwrap_or_default();
        let name = dir.file_name().or(place.file_name());
        Ok((
            name.map_or("run".into(), |name| name.to_string_lossy().into()),
            data,
        ))
    };
    Ok(Member::all(
        groups
            .into_iter()
            .map(member)
            .collect::<Result<_, Error>>()?,
    ))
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
    let experiments = maxsq_analysis::grouped(experiments);
    let mut document = Document::new(format!(
        "maxsq: {} compared",
        text::counted(members.len(), "run")
    ));
    document.subtitle = format!(
        "experiment {}",
        text::list(experiments.iter().map(|(name, _)| name))
    );
    document.question = "Do the machines agree on which solver is faster, and if not, why?".into();
    document.warnings = comparison.warnings.clone();
    let (speed, terminal_table) = speed::sections(comparison);
    document.terminal_table = terminal_table;
    document.sections = speed.into();
    document.sections.extend([
        causes::section(comparison),
        verdicts::section(members),
        machines::section(members),
        machines::measured(members),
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
        .aside("What has no counterpart is listed under “Left out”.")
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
        Some(estimate) => stacked(estimate, unit),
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
        .filter_map(|(member, figure)| Some((&*member.name, figure.as_ref()?)))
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

/// What a gap between these members is worth. Only repeats show how far one machine's runs differ.
fn caveat(members: &[Member], names: [&str; 2]) -> &'static str {
    match members
        .iter()
        .filter(|member| names.contains(&&*member.name))
        .all(Member::is_repeated)
    {
        true => " That is clearly more than either machine's runs differ.",
        false => {
            " A single run cannot show that this is more than runs differ; runs with --repeat 3 can."
        }
    }
}
