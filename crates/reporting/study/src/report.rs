//! What the study adds to the report of a run, and to a comparison of runs.

mod allowance;
mod break_even;
mod compare;
mod explain;
mod paper;
mod sparse_end;
mod styles;
mod terms;
mod verdicts;

use std::path::Path;

use maxsq_analysis::Dataset;
use maxsq_analysis::contrast::{Split, splits};
use maxsq_record::Claims;
use maxsq_report::{Contribution, Error, Written, write_json};

use crate::Verdict;
pub use compare::write_comparison;

/// Rebuilds verdicts.json and all of the report in `dir`, from the record there.
pub fn write(dir: &Path) -> Result<Written, Error> {
    let mut data = Dataset::read(dir)?;
    let unwidened = verdicts_without_allowance(&mut data);
    let splits = splits(&data);
    let verdicts = crate::verdicts(&data, &splits);
    write_json(&dir.join("verdicts.json"), &verdicts)?;
    let mut contribution = contribution(&data, &verdicts, &splits);
    let changes = unwidened.map(|unwidened| allowance::section(&verdicts, &unwidened));
    contribution.explorations.extend(changes);
    maxsq_report::write(dir, &data, &splits, contribution)
}

/// `None` if the run has no allowance for its host, or judges no claim.
fn verdicts_without_allowance(data: &mut Dataset) -> Option<Vec<Verdict>> {
    if data.allowance().percent().is_none() || data.run().experiment.claims.is_empty() {
        return None;
    }
    Some(data.without_allowance(|data| crate::verdicts(data, &splits(data))))
}

fn contribution(data: &Dataset, verdicts: &[Verdict], splits: &[Split]) -> Contribution {
    let claims = &data.run().experiment.claims;
    let mut contribution = Contribution {
        glossary: terms::section(data.run()),
        ..Contribution::default()
    };
    if claims.contains(&Claims::Paper) {
        contribution.question = Some(paper::question());
        contribution.answers.extend(paper::sections(data, verdicts));
        contribution.draws_times = true;
    }
    if claims.contains(&Claims::Explanation) {
        contribution
            .question
            .get_or_insert(explain::QUESTION.into());
        contribution.leads_with_misses = !claims.contains(&Claims::Paper);
        contribution.on_contrasts = Some(explain::sections(data, verdicts, splits));
    }
    // That test has two spellings of DP, which are no exploration of styles.
    let exploration = sparse_end::section(data).unwrap_or_else(|| styles::section(data));
    contribution.explorations.push(exploration);
    contribution
}
