//! Time and misses against size: which solver misses which cache, and from which size on.

mod figure;
mod tables;

use maxsq_analysis::sweep::Sweep;

use crate::document::Section;

pub(crate) fn section(sweep: &Sweep) -> Section {
    let mut levels = sweep.misses();
    let mut section = Section::open("Time and misses by size");
    section.lead(figure::figure(sweep, &levels));
    levels.retain(|each| sweep.counted_cases(&each.reading).len() > 1);
    if !levels.is_empty() {
        section
            .glance(
                tables::about_onsets(sweep, &levels),
                tables::onsets(sweep, &levels),
            )
            .folded(tables::every_size(sweep, &levels).under("Misses at every size"));
    }
    section
}
