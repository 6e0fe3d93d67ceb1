//! One report on several runs.

mod causes;
mod counts;
mod curves;
mod files;
mod machines;
mod speed;

use std::iter::zip;
use std::path::{Path, PathBuf};

use itertools::{Itertools, chain};
use maxsq_analysis::compare::{Comparison, Member, are_repeats};
use maxsq_analysis::{Dataset, Estimate, clustered, text};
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
    /// Follows the causes.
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
    if comparison.parts.is_empty() {
        return Err(Error::NothingInCommon(first_omissions(&comparison)));
    }
    files::write(&comparison, &study.verdicts, out)?;
    let mut document = document(&comparison, study.section);
    Ok(Written {
        path: document.write(out)?,
        text: document.plain_text(),
    })
}

/// Reads the runs in `dirs`, and pools those that are repeats on one machine.
pub fn read(dirs: &[PathBuf]) -> Result<Vec<Member>, Error> {
    let (mut places, mut runs) = (Vec::new(), Vec::new());
    for dir in dirs {
        let place = dir.canonicalize().unwrap_or_else(|_| dir.clone());
        if let Some(earlier) = places.iter().position(|other| *other == place) {
            return Err(Error::SameRun(dirs[earlier].clone(), dir.clone()));
        }
        places.push(place);
        let run = read_run(dir).map_err(|error| Error::Unreadable(dir.clone(), error.into()))?;
        runs.push((run, dir));
    }
    let mut machines = clustered(&runs, |(one, _), (other, _)| are_repeats(one, other));
    // The runs of a single machine are compared with one another.
    if machines.len() == 1 {
        machines = runs.iter().map(|run| vec![run]).collect();
    }
    let member = |repeats: Vec<&(Run, &PathBuf)>| {
        let (dir, whole) = (
            repeats[0].1,
            repeats.iter().map(|(_, dir)| (dir.as_path(), 1..=u32::MAX)),
        );
        let data = Dataset::read_repeats(&whole.collect_vec())
            .map_err(|error| Error::Unreadable(dir.clone(), error))?;
        // The rest of a path may hold a user's name.
        let place = dir.canonicalize().unwrap_or_default();
        let name = dir
            .file_name()
            .or(place.file_name())
            .unwrap_or("run".as_ref());
        Ok::<_, Error>((name.to_string_lossy().into(), data))
    };
    Ok(Member::all(machines.into_iter().map(member).try_collect()?))
}

fn first_omissions(comparison: &Comparison) -> String {
    let lines = comparison.left_out.iter().take(8).map(|omission| {
        let machines = text::names(&omission.machines);
        format!("\n  {machines}: {}: {}", omission.what, omission.why)
    });
    crate::document::printable(&lines.collect::<String>())
}

fn document(comparison: &Comparison, of_study: Section) -> Document {
    let members = comparison.members;
    let experiments = members.iter().map(|each| &each.data.run().experiment.name);
    let others = [
        causes::section(comparison),
        of_study,
        machines::section(members),
        machines::measured(members),
        counts::section(comparison),
        left_out(comparison),
    ];
    let mut document = Document {
        title: format!("maxsq: {} compared", text::counted(members.len(), "run")),
        subtitle: format!("experiment {}", text::list(experiments.unique())),
        question: "Do the machines agree on which solver is faster, and if not, why?".into(),
        warnings: comparison.warnings.clone(),
        sections: chain(speed::sections(comparison), others).collect(),
    };
    if members.iter().any(|member| member.data.run().build.debug) {
        document.stamp("Includes a debug build");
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

/// A title, and a figure for each member.
type Column = (String, Vec<Option<Estimate>>);

/// Adds tables with a row for each name, as many as the columns need.
fn add_tables(section: &mut Section, names: &[String], columns: &[Column], unit: &str) {
    let is_narrow = columns.len() <= TABLE_COLUMNS / 2;
    for columns in columns.chunks(TABLE_COLUMNS) {
        section.table(table(names, columns, unit, is_narrow));
    }
}

fn table(names: &[String], columns: &[Column], unit: &str, is_narrow: bool) -> Table {
    let cell = |estimate: Option<Estimate>| match estimate {
        Some(estimate) if is_narrow => estimate.show(unit),
        Some(estimate) => stacked(estimate, unit),
        None => "–".into(),
    };
    let mut table = Table::new(cells!["machine", ..columns.iter().map(|(title, _)| title)]);
    for (member, name) in names.iter().enumerate() {
        let estimates = || columns.iter().map(|(_, estimates)| estimates[member]);
        if estimates().any(|estimate| estimate.is_some()) {
            table.row(cells![name, ..estimates().map(cell)]);
        }
    }
    table
}

fn names(members: &[Member]) -> Vec<String> {
    members.iter().map(|member| member.name.clone()).collect()
}

/// The members whose figures have the least and the greatest `value`, by name. Two or more have one.
fn extremes<'a, T>(
    members: &'a [Member],
    figures: &'a [Option<T>],
    value: impl Fn(&T) -> f64,
) -> [(&'a str, &'a T); 2] {
    let named =
        zip(members, figures).filter_map(|(each, figure)| Some((&*each.name, figure.as_ref()?)));
    let ends = named.minmax_by(|a, b| value(a.1).total_cmp(&value(b.1)));
    ends.into_option().expect("members have figures").into()
}

fn marked_name(member: &Member, is_simulated: bool) -> String {
    match is_simulated && member.is_modelled() {
        true => format!("{} (modelled)", member.name),
        false => member.name.clone(),
    }
}

/// What a gap between these members is worth. Only repeats show how far one machine's runs differ.
fn caveat(members: &[Member], names: [&str; 2]) -> &'static str {
    let mut named = members.iter().filter(|each| names.contains(&&*each.name));
    match named.all(Member::is_repeated) {
        true => " That is clearly more than either machine's runs differ.",
        false => {
            " A single run cannot show that this is more than runs differ; runs with --repeat 3 \
             can."
        }
    }
}
