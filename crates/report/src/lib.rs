//! Figures, HTML and Markdown for a maxsq record.
//!
//! This crate is internal to maxsq, and its interface may change in any release.
#![doc(hidden)]

#[macro_use]
pub mod document;

mod about;
pub mod chart;
pub mod compare;
mod explain;
mod general;
mod machine;
mod paper;
mod speed;
mod structured;
mod styles;
mod summary;
mod terms;
mod verdicts;
mod why;

use std::path::{Path, PathBuf};

use itertools::{Itertools, chain};
use maxsq_analysis::contrast::{Split, splits};
use maxsq_analysis::{Dataset, Verdict};
use maxsq_record::{Claims, write_atomically};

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

/// Rebuilds summary.csv, verdicts.json, contrasts.json, report.html, README.md and figures/ in `dir` from the
/// record there.
pub fn write(dir: &Path) -> Result<Written, Error> {
    let data = Dataset::read(dir)?;
    let splits = splits(&data);
    let describe = || {
        let (verdicts, general) = rayon::join(
            || maxsq_analysis::verdicts(&data, &splits),
            || General::of(&data),
        );
        (document(&data, &verdicts, &splits, &general), verdicts)
    };
    let ((mut document, verdicts), summarised) =
        rayon::join(describe, || summary::write(&data, dir));
    summarised?;
    write_json(&dir.join("verdicts.json"), &verdicts)?;
    let contrasts: Vec<_> = splits.iter().map(Split::as_json).collect();
    write_json(&dir.join("contrasts.json"), &contrasts)?;
    Ok(Written {
        path: document.write(dir)?,
        text: document.plain_text(),
    })
}

fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<(), Error> {
    let mut json = serde_json::to_vec_pretty(value).expect("a result has only string keys");
    json.push(b'\n');
    Ok(write_atomically(path, &json)?)
}

fn document(data: &Dataset, verdicts: &[Verdict], splits: &[Split], general: &General) -> Document {
    let run = data.run();
    let [judges_paper, explains] =
        [Claims::Paper, Claims::Explanation].map(|claims| run.experiment.claims.contains(&claims));
    let splits = Vec::from_iter(splits.iter().filter(|split| !split.contrast.control));
    let (on_results, on_causes) = rayon::join(
        || judges_paper.then(|| paper::sections(data, verdicts)),
        || match explains {
            true => explain::sections(data, verdicts, &splits),
            false => why::sections(&splits),
        },
    );
    let asked = Some(&run.experiment.description).filter(|text| text.ends_with('?'));
    let mut answers = chain![
        on_results.into_iter().flatten(),
        on_causes,
        [styles::section(data)],
        speed::sections(data)
    ]
    .collect_vec();
    // A ranking answers a question that the experiment asks, and else the plain times lead.
    let rankings = structured::section(data);
    if answers.iter().all(Section::is_empty) && (rankings.is_empty() || asked.is_none()) {
        answers.push(general.answer());
    }
    let about = [
        machine::steadiness(data),
        machine::hierarchy(data),
        about::failures(run),
        about::section(data),
    ];
    let sections = chain![
        [terms::section(run)],
        answers,
        [rankings],
        general.sections(),
        about
    ];

    let mut document = Document {
        title: format!("maxsq: {}", run.experiment.name),
        question: match (asked, &splits[..]) {
            (Some(question), _) => question.clone(),
            _ if judges_paper => paper::question(),
            _ if explains => explain::QUESTION.into(),
            (_, []) => "Which solver is faster?".into(),
            _ => "Which solver is faster, and why?".into(),
        },
        subtitle: about::subtitle(run),
        warnings: about::warnings(data),
        sections: sections.collect(),
    };
    if let Some(stamp) = about::stamp(run) {
        document.stamp(stamp);
    }
    document
}
