//! Figures, HTML and Markdown for a maxsq record.
//!
//! This crate is internal to maxsq, and its interface may change in any release.
#![doc(hidden)]

pub mod chart;
pub mod compare;
pub mod document;
mod explain;
mod speed;
mod structured;

use std::path::{Path, PathBuf};

use maxsq_analysis::{Dataset, Verdict};
use maxsq_record::{Claims, write_atomically};

use document::Document;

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
    let verdicts = maxsq_analysis::verdicts(&data);
    let mut json = serde_json::to_vec_pretty(&verdicts).expect("verdicts have only string keys");
    json.push(b'\n');
    write_atomically(&dir.join("verdicts.json"), &json)?;
    let mut document = document(&data, &verdicts);
    Ok(Written {
        path: document.write(dir)?,
        text: document.plain_text(),
    })
}

fn document(data: &Dataset, verdicts: &[Verdict]) -> Document {
    let experiment = &data.run().experiment;
    let mut document = Document::new(format!("maxsq: {}", experiment.name));
    if experiment.claims.contains(&Claims::Explanation) {
        document.sections.extend(explain::sections(data, verdicts));
    }
    document.sections.extend(speed::sections(data));
    document.sections.extend(structured::sections(data));
    document
}
