//! The forms of DP that beat frequency, which is the result of most use to a programmer.

use maxsq_analysis::Estimate;
use maxsq_analysis::contrast::Split;
use maxsq_record::{Factor, Heap, Solver};

use super::is_papers_pair;
use crate::paper::MARGIN;

/// A way to spare DP the cost of a new table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Remedy {
    Rolling,
    KeptHeap,
}

impl Remedy {
    pub const ALL: [Self; 2] = [Self::Rolling, Self::KeptHeap];

    pub fn name(self) -> &'static str {
        match self {
            Self::Rolling => "rolling DP",
            Self::KeptHeap => "full DP on a kept heap",
        }
    }

    /// Frequency's time over this DP's, estimated as the ratio of `split` is and on the same cases.
    /// `None` unless `split` is of the paper's pair in an optimised build, and this DP is clearly
    /// the faster.
    pub fn lead_over_frequency(self, split: &Split) -> Option<Estimate> {
        let frequency = split.solvers.baseline;
        if !is_papers_pair(split) || !split.solvers.candidate.is_optimised() {
            return None;
        }
        let dp_time = split.group.time(self.solver(split)?);
        let lead = split.group.time(frequency).ratio(&dp_time)?;
        if lead.above(MARGIN) { Some(lead) } else { None }
    }

    pub(super) fn solver<'a>(self, split: &Split<'a>) -> Option<&'a Solver> {
        let data = split.group.data;
        let full = split.solvers.candidate;
        match self {
            Self::Rolling => data
                .plain(&data.run().experiment.paper.rolling, &full.build)
                .ok(),
            Self::KeptHeap => data
                .variants(full, &[Factor::Heap])
                .find(|solver| solver.heap == Heap::Kept && data.is_sound(solver)),
        }
    }
}
