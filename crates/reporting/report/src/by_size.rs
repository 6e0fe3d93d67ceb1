//! Time and misses against size: which solver misses which cache, and from which size on.

mod figure;
mod tables;

use maxsq_analysis::sweep::Sweep;

use crate::document::Section;

/// The first of several has the figure `by-size`, and the others one that is named after their part.
pub(crate) fn sections(sweeps: &[Sweep]) -> Vec<Section> {
    let mut sections = Vec::new();
    for (index, sweep) in sweeps.iter().enumerate() {
        let part = &sweep.data.part_of(sweep.cases[sweep.cases.len() - 1]).name;
        let mut title = "Time and misses by size".to_owned();
        let mut figure_name = "by-size".to_owned();
        if sweeps.len() > 1 {
            title += &format!(": {part}");
        }
        if index > 0 {
            figure_name += &format!("-{part}");
        }
        sections.push(section(sweep, title, &figure_name));
    }
    sections
}

fn section(sweep: &Sweep, title: String, figure_name: &str) -> Section {
    let levels = sweep.misses();
    let mut section = Section::open(title);
    section.lead(figure::figure(figure_name, sweep, &levels));
    if !levels.is_empty() {
        let introduction = tables::about_onsets(sweep, &levels);
        section
            .glance(introduction, tables::onsets(sweep, &levels))
            .folded(tables::every_size(sweep, &levels).under("Misses at every size"));
    }
    section
}
