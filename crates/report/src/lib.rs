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
mod paper;
mod speed;
mod structured;
mod summary;

use std::path::{Path, PathBuf};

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

/// Rebuilds summary.csv, verdicts.json, report.html, README.md and figures/ in `dir` from the
/// record there.
pub fn write(dir: &Path) -> Result<Written, Error> {
    let data = Dataset::read(dir)?;
    let describe = || {
        let (verdicts, general) =
            rayon::join(|| maxsq_analysis::verdicts(&data), || General::of(&data));
        (document(&data, &verdicts, &general), verdicts)
    };
    let ((mut document, verdicts), summarised) =
        rayon::join(describe, || summary::write(&data, dir));
    summarised?;
    let mut json = serde_json::to_vec_pretty(&verdicts).expect("verdicts have only string keys");
    json.push(b'\n');
    write_atomically(&dir.join("verdicts.json"), &json)?;
    Ok(Written {
        path: document.write(dir)?,
        text: document.plain_text(),
    })
}

fn document(data: &Dataset, verdicts: &[Verdict], general: &General) -> Document {
    let run = data.run();
    let [judges_paper, explains] =
        [Claims::Paper, Claims::Explanation].map(|claims| run.experiment.claims.contains(&claims));
    let (on_paper, on_explanation) = rayon::join(
        || judges_paper.then(|| paper::sections(data, verdicts)),
        || explains.then(|| explain::sections(data, verdicts)),
    );
    let mut sections: Vec<Section> = on_paper
        .into_iter()
        .chain(on_explanation)
        .flatten()
        .collect();
    // The paper's sections state the same speed-ups already.
    if !judges_paper {
        let mut answer = Section::default();
        answer.opening(general.answer().unwrap_or("Nothing has been timed.".into()));
        sections.push(answer);
    }
    sections.extend(speed::sections(data));
    sections.extend(structured::sections(data));
    sections.extend(general.sections());
    sections.extend([about::failures(run), about::section(data)]);

    let mut document = Document {
        title: format!("maxsq: {}", run.experiment.name),
        subtitle: about::subtitle(run),
        warnings: about::warnings(data),
        sections,
        terminal_table: match judges_paper {
            true => Some(paper::short_table(verdicts)),
            false => general.terminal_table(),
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
