//! Why one solver is faster: H1–H5 and R1–R3.

use maxsq_analysis::{Dataset, Verdict};

use crate::document::Section;

/// The sections of an experiment that claims `explanation`. `verdicts` may hold P1–P8 too.
pub(crate) fn sections(_data: &Dataset, _verdicts: &[Verdict]) -> Vec<Section> {
    Vec::new()
}
