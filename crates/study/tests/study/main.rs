//! The study's rules and pages, against made-up records.

mod explain;
mod pages;
mod paper;
mod styles;

use maxsq_analysis::contrast::splits;
use maxsq_made_up::MadeUp;
use maxsq_study::Verdict;

trait Judged {
    /// What a report would say of its claims.
    fn verdicts(&self) -> Vec<Verdict>;
}

impl Judged for MadeUp {
    fn verdicts(&self) -> Vec<Verdict> {
        let data = self.dataset();
        maxsq_study::verdicts(&data, &splits(&data))
    }
}
