//! The most memory that one call holds. Few samples have it, and some runs none.

use maxsq_record::{Part, Solver, Source, metric};

use crate::{Case, Dataset, Estimate};

/// A call writes to a few pages of its stack and of the allocator's books, and to how many varies.
const COARSE_PAGES: u64 = 16;

/// One solver's memory on one input, which is not part of it.
#[derive(Debug, Clone, Copy)]
pub struct Peak {
    /// The mean of the calls that were measured.
    pub bytes: Estimate,
    pub bytes_per_cell: Estimate,
}

/// Who counted the memory of `solver`. It completes "Source: …".
pub fn source(solver: &Solver) -> &'static str {
    if solver.runs_in_child() {
        "the solver's own process"
    } else {
        "the operating system"
    }
}

impl Dataset {
    /// Whether any sample of `part` has its memory measured.
    pub fn has_peaks(&self, part: &Part) -> bool {
        self.has(&part.name, Source::Native, metric::PEAK_BYTES)
    }

    /// The bytes below which two peaks of `solver` can differ by accident.
    pub fn peak_resolution(&self, solver: &Solver) -> u64 {
        if solver.runs_in_child() {
            return 0;
        }
        COARSE_PAGES * self.run().machine.page_bytes.unwrap_or(0)
    }

    /// `None` if it was not measured.
    pub fn peak(&self, case: &Case, solver: &Solver) -> Option<Peak> {
        let by_seed = self.per_seed(case, &solver.name, Source::Native, metric::PEAK_BYTES);
        let bytes = by_seed.level()?;
        Some(Peak {
            bytes,
            bytes_per_cell: bytes.map(|bytes| bytes / case.size.cells() as f64),
        })
    }
}
