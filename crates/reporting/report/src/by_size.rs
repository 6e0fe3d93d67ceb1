//! Time and misses against size: which solver misses which cache, and from which size on.

mod figure;
mod tables;

use maxsq_analysis::sweep::Sweep;

use crate::document::Section;

pub(crate) fn section(sweep: &Sweep) -> Section {
    let levels = sweep.misses();
    let mut section = Section::open("Time and misses by size");
    section.lead(figure::figure(sweep, &levels));
    if !levels.is_empty() {
        let introduction = tables::about_onsets(sweep, &levels);
        section
            .glance(introduction, tables::onsets(sweep, &levels))
            .folded(tables::every_size(sweep, &levels).under("Misses at every size"));
    }
    section
}
