//! The tuned solver against the others and the read pass.

use maxsq_analysis::Dataset;

use crate::document::Section;

/// No sections unless the run has something to show here.
pub(crate) fn sections(_data: &Dataset) -> Vec<Section> {
    Vec::new()
}
