//! The sections that any experiment gets: speed, counts and layouts.

mod layouts;
mod overview;
mod sweep;

use maxsq_analysis::Dataset;
use maxsq_analysis::text::list;
use maxsq_record::{Claims, Layout, Part, metric};

use crate::document::{Section, Table};
use overview::PartOverview;
use sweep::Sweep;
pub(crate) use sweep::{density_axis, size_axis};

/// Parts beyond this many get a table and no figures.
const DRAWN_PARTS: usize = 3;
const TERMINAL_ROWS: usize = 10;

const COUNTS: [(&str, &str); 4] = [
    (metric::L1D_MISSES, "L1 data misses"),
    (metric::LLC_MISSES, "Last-level misses"),
    (metric::BRANCH_MISSES, "Branch misses"),
    (metric::PAGE_FAULTS, "Page faults"),
];

pub(crate) struct General<'a> {
    data: &'a Dataset,
    /// The parts that were timed, the one that leads the report first.
    parts: Vec<PartOverview<'a>>,
}

impl<'a> General<'a> {
    pub fn of(data: &'a Dataset) -> Self {
        let parts = data
            .run()
            .experiment
            .parts_from_lead()
            .into_iter()
            .filter_map(|part| PartOverview::of(data, part))
            .collect();

        Self { data, parts }
    }

    /// Which solver is faster, for a report that has no claim to lead with.
    pub fn answer(&self) -> Section {
        let mut section = Section::open("The solvers");
        let Some(first) = self.parts.first() else {
            section.opening("Nothing has been timed.");
            return section;
        };
        section
            .opening(first.answer())
            .lead(first.bars())
            .table(first.short_table(usize::MAX));
        section
    }

    pub fn terminal_table(&self) -> Option<Table> {
        self.parts
            .first()
            .map(|first| first.short_table(TERMINAL_ROWS))
    }

    pub fn sections(&self) -> Vec<Section> {
        let sweeps: Vec<Sweep> = self
            .drawn_parts()
            .map(|part| Sweep::new(self.data, part, self.parts.len() > 1))
            .collect();
        vec![
            self.speed(&sweeps),
            self.counts(&sweeps),
            layouts::section(self.data),
            overview::noise(&self.parts),
        ]
    }

    /// Claims and contrasts bring figures of their own, and so do layouts.
    fn drawn_parts(&self) -> impl Iterator<Item = &'a Part> {
        let is_layouts = |part: &Part| {
            self.data
                .solvers(part)
                .iter()
                .any(|solver| solver.layout == Layout::Strided)
        };
        let experiment = &self.data.run().experiment;
        let has_claims = !(experiment.claims.is_empty() && experiment.contrasts.is_empty());
        let parts = self.parts.iter().map(|overview| overview.part).enumerate();
        parts
            .filter(move |&(index, part)| index == 0 || !(has_claims || is_layouts(part)))
            .map(|(_, part)| part)
            .take(DRAWN_PARTS)
    }

    fn speed(&self, sweeps: &[Sweep]) -> Section {
        let mut section = Section::new("Time and speed-up");
        let Some((first, others)) = self.parts.split_first() else {
            return section;
        };
        section.paragraph(
            "A speed-up is a solver's time over its reference's on the same matrix, so above 1 the reference is faster. \
             Means are geometric, over configurations. Brackets and error bars are 95% bootstrap intervals over seeds; \
             one seed gives none. summary.csv has every configuration.",
        );
        first.add_table(&mut section);
        if !self.data.run().experiment.claims.contains(&Claims::Paper) {
            for sweep in sweeps {
                section
                    .figure(sweep.speedup())
                    .figure(sweep.per_cell(metric::WALL_NS, "Time"));
            }
        }
        let mut detail = Section::new(format!(
            "The other parts: {}",
            list(others.iter().map(|other| &other.part.name))
        ));
        for other in others {
            other.add_table(&mut detail);
        }
        section.folded(detail);
        section
    }

    fn counts(&self, sweeps: &[Sweep]) -> Section {
        let mut section = Section::new("Misses and page faults");
        for sweep in sweeps {
            let mut missing = Vec::new();
            for (metric, name) in COUNTS {
                let figure = sweep.per_cell(metric, name);
                missing.extend(figure.is_empty().then(|| {
                    name.replace("Last", "last")
                        .replace("Branch", "branch")
                        .replace("Page", "page")
                }));
                section.figure(figure);
            }
            if !missing.is_empty() {
                section.paragraph(format!(
                    "Not measured by a trusted source{}: {}.",
                    sweep.place(),
                    list(missing)
                ));
            }
        }
        section
    }
}
