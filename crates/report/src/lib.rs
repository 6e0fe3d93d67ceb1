//! Figures, HTML and Markdown for a maxsq record.
//!
//! This crate is internal to maxsq, and its interface may change in any release.
#![doc(hidden)]

mod about;
pub mod chart;
pub mod compare;
pub mod document;
mod explain;
mod general;
mod machine;
mod paper;
mod speed;
mod structured;
mod styles;
mod summary;
mod terms;
mod why;

use std::path::{Path, PathBuf};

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
        let (verdicts, general) =
            rayon::join(|| maxsq_analysis::verdicts(&data), || General::of(&data));
        (document(&data, &verdicts, &splits, &general), verdicts)
    };
    let ((mut document, verdicts), summarised) =
        rayon::join(describe, || summary::write(&data, dir));
    summarised?;
    write_json(&dir.join("verdicts.json"), &verdicts)?;
    write_json(
        &dir.join("contrasts.json"),
        &splits.iter().map(Split::as_json).collect::<Vec<_>>(),
    )?;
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
    let splits: Vec<&Split> = splits
        .iter()
        .filter(|split| !split.contrast.control)
        .collect();
    let (on_paper, on_explanation) = rayon::join(
        || judges_paper.then(|| paper::sections(data, verdicts)),
        || explains.then(|| explain::sections(data, verdicts, &splits)),
    );
    let mut sections: Vec<Section> = on_paper
        .into_iter()
        .chain(on_explanation)
        .flatten()
        .collect();
    if !explains {
        sections.extend([
            why::answer(&splits),
            why::detail(&splits),
            why::source(&splits),
        ]);
    }
    let styles = styles::section(data);
    let asked = Some(&run.experiment.description).filter(|text| text.ends_with('?'));
    let (ladders, rankings) = (speed::sections(data), structured::sections(data));
    // Any of the others answers the question already.
    let is_answered =
        judges_paper || !(splits.is_empty() && styles.is_empty() && ladders.is_empty());
    let leads_with_times = !is_answered && (rankings.is_empty() || asked.is_none());
    sections.extend(leads_with_times.then(|| general.answer()));
    sections.push(styles);
    sections.extend(ladders);
    sections.extend(rankings.into_iter().map(|section| {
        if is_answered {
            section.demoted()
        } else {
            section
        }
    }));
    sections.insert(0, terms::section(run));
    sections.extend(general.sections());
    sections.extend([
        machine::steadiness(data),
        machine::hierarchy(data),
        about::failures(run),
        about::section(data),
    ]);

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
        sections,
        terminal_table: match judges_paper {
            true => None,
            false if leads_with_times => general.terminal_table(),
            false => Some(why::short_table(&splits)),
        },
    };
    if let Some(stamp) = about::stamp(run) {
        document
            .figures()
            .into_iter()
            .for_each(|figure| figure.stamp(stamp));
    }
    document
}
