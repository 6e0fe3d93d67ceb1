//! Figures, HTML and Markdown for a maxsq record, whatever its solvers.
//!
//! This crate is internal to maxsq, and its interface may change in any release.
#![doc(hidden)]

#[macro_use]
pub mod document;

mod about;
mod by_size;
pub mod chart;
pub mod compare;
mod counts;
pub mod general;
pub mod machine;
mod speed;
mod structured;
mod summary;
pub mod why;

use std::path::{Path, PathBuf};

use maxsq_analysis::Dataset;
use maxsq_analysis::contrast::Split;
use maxsq_analysis::sweep::Sweep;
use maxsq_record::write_atomically;

use chart::Axis;
use document::{Document, Section};
use general::General;

/// A report could not be written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Record(#[from] maxsq_record::Error),
    #[error(transparent)]
    Analysis(#[from] maxsq_analysis::Error),
}

/// A report that was written.
#[derive(Debug, Clone)]
pub struct Written {
    /// Its report.html.
    pub path: PathBuf,
    /// The opening sentences and a short table, as plain text that ends in a newline.
    pub text: String,
}

/// What a study that knows the solvers adds to their report.
#[derive(Debug, Default)]
pub struct Contribution {
    /// What its answers answer, unless the experiment asks a question of its own.
    pub question: Option<String>,
    pub glossary: Section,
    /// These lead the report.
    pub answers: Vec<Section>,
    /// Its own account of the contrasts, in place of the usual one.
    pub on_contrasts: Option<Vec<Section>>,
    /// These follow the contrasts.
    pub explorations: Vec<Section>,
    /// Whether it draws time and speed-up by size and density, so that the report need not.
    pub draws_times: bool,
    /// Whether its question is about the cache, so that the misses by size come first.
    pub leads_with_misses: bool,
}

/// Writes summary.csv, counts.csv, contrasts.json, the pages and figures/ into `dir`.
/// `splits` are those of `data`.
pub fn write(
    dir: &Path,
    data: &Dataset,
    splits: &[Split],
    study: Contribution,
) -> Result<Written, Error> {
    let (mut document, (summarised, counted)) = rayon::join(
        || document(data, splits, study),
        || rayon::join(|| summary::write(data, dir), || counts::write(data, dir)),
    );
    summarised?;
    counted?;
    let contrasts: Vec<_> = splits.iter().map(Split::as_json).collect();
    write_json(&dir.join("contrasts.json"), &contrasts)?;
    Ok(Written {
        path: document.write(dir)?,
        text: document.plain_text(),
    })
}

/// Writes `value` as indented JSON that ends in a newline.
pub fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<(), Error> {
    let mut json = serde_json::to_vec_pretty(value).expect("a result has only string keys");
    json.push(b'\n');
    Ok(write_atomically(path, &json)?)
}

/// The splits that a reader asked for. A control only tests the method.
pub fn without_controls<'a, 'b>(splits: &'b [Split<'a>]) -> Vec<&'b Split<'a>> {
    splits
        .iter()
        .filter(|split| !split.contrast.control)
        .collect()
}

/// It reaches far enough that a handful of misses looks like none.
pub fn miss_axis() -> Axis {
    Axis::from_zero("misses per cell").including(0.01)
}

fn document(data: &Dataset, splits: &[Split], study: Contribution) -> Document {
    let run = data.run();
    let splits = without_controls(splits);
    let general = General::of(data);
    let description = &run.experiment.description;
    let asks_question = description.ends_with('?');

    let mut answers = study.answers;
    answers.extend(study.on_contrasts.unwrap_or_else(|| why::sections(&splits)));
    answers.extend(study.explorations);
    answers.extend(speed::sections(data));
    // A ranking answers a question that the experiment asks, and else the plain times lead.
    let rankings = structured::section(data);
    let ranking_answers = asks_question && !rankings.is_empty();
    if answers.iter().all(Section::is_empty) && !ranking_answers {
        answers.push(general.answer());
    }

    answers.push(rankings);
    let sweeps = Sweep::all_by_size(data);
    let place = if study.leads_with_misses {
        0
    } else {
        answers.len()
    };
    answers.splice(place..place, by_size::sections(&sweeps));
    let sweep = sweeps.first();

    let mut sections = vec![study.glossary];
    sections.extend(answers);
    let draws_times = study.draws_times || study.leads_with_misses && sweep.is_some();
    let draws_misses = sweep.is_some_and(|sweep| !sweep.misses().is_empty());
    sections.extend(general.sections(!draws_times, !draws_misses));
    sections.extend([
        machine::steadiness(data),
        machine::hierarchy(data),
        about::failures(run),
        about::section(data),
    ]);

    let kind = if run.experiment.has_workloads() {
        "workload"
    } else {
        "solver"
    };
    let question = if asks_question {
        description.clone()
    } else if let Some(question) = study.question {
        question
    } else if splits.is_empty() {
        format!("Which {kind} is faster?")
    } else {
        format!("Which {kind} is faster, and why?")
    };
    let mut document = Document {
        title: format!("maxsq: {}", run.experiment.name),
        question,
        subtitle: about::subtitle(run),
        warnings: about::warnings(data),
        sections,
    };
    if let Some(stamp) = about::stamp(run) {
        document.stamp(stamp);
    }
    document
}
