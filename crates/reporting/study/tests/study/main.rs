//! The study's rules and pages, against made-up records.

mod allowance;
mod break_even;
mod by_size;
mod explain;
mod pages;
mod paper;
mod sparse_end;
mod styles;

use maxsq_analysis::contrast::splits;
use maxsq_made_up::MadeUp;
use maxsq_study::Verdict;

trait Judged {
    /// What a report would say of its claims.
    fn verdicts(&self) -> Vec<Verdict>;

    /// The same for the claim with this `id`.
    fn verdict(&self, id: &str) -> Verdict {
        let mut all = self.verdicts().into_iter();
        all.find(|verdict| verdict.id == id).unwrap()
    }
}

impl Judged for MadeUp {
    fn verdicts(&self) -> Vec<Verdict> {
        let data = self.dataset();
        maxsq_study::verdicts(&data, &splits(&data))
    }
}

/// Both pages of the report on `record`, without its escapes.
fn report_of(record: &MadeUp) -> String {
    let dir = tempfile::TempDir::new().unwrap();
    record.write(dir.path());
    maxsq_study::report::write(dir.path()).unwrap();
    let read = |name| std::fs::read_to_string(dir.path().join(name)).unwrap();
    ["README.md", "checks.md"]
        .map(read)
        .concat()
        .replace('\\', "")
}
