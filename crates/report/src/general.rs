//! The sections that any experiment gets: speed, counts and layouts.

mod layouts;
mod overview;
mod slices;
mod sweep;

use maxsq_analysis::text::{list, some};
use maxsq_analysis::{Dataset, Estimate};
use maxsq_record::{Claims, Layout, Part, Role, Solver, metric};

use crate::chart::{Axis, Colour, Panel};
use crate::document::Section;
use overview::PartOverview;
pub use slices::{DENSITY, Slice, density_axis, size_axis};
use sweep::Sweep;

/// Parts beyond this many get a table and no figures.
const DRAWN_PARTS: usize = 3;
const TERMINAL_ROWS: usize = 10;

const COUNTS: [(&str, &str); 4] = [
    (metric::L1D_MISSES, "L1 data misses"),
    (metric::LLC_MISSES, "last-level misses"),
    (metric::BRANCH_MISSES, "branch misses"),
    (metric::PAGE_FAULTS, "page faults"),
];

/// A bar for each solver, in its colour.
pub fn solver_bars(
    data: &Dataset,
    title: &str,
    axis: Axis,
    solvers: &[&Solver],
    value: &dyn Fn(&Solver) -> Option<Estimate>,
) -> Panel {
    let mut panel = Panel::bars(
        title,
        solvers.iter().map(|each| described(data, each)),
        axis,
    );
    for solver in solvers {
        panel = panel.bar("", Colour::solver(data.run(), solver), 0.0, value(solver));
    }
    panel
}

/// Its name, and what a reader must know before its figures.
fn described(data: &Dataset, solver: &Solver) -> String {
    let remark = match (data.run().failure(&solver.name), solver.role) {
        (Some(failure), _) => failure.describe(),
        (_, Role::Probe) => "a probe, not a solver",
        (_, Role::Floor) => "only reads",
        _ => return solver.name.clone(),
    };
    format!("{} ({remark})", solver.name)
}

pub struct General<'a> {
    data: &'a Dataset,
    /// The parts that were timed, the one that leads the report first.
    parts: Vec<PartOverview<'a>>,
}

impl<'a> General<'a> {
    pub fn of(data: &'a Dataset) -> Self {
        let parts = data.run().experiment.parts_from_lead().into_iter();
        let parts = Vec::from_iter(parts.filter_map(|part| PartOverview::of(data, part)));
        Self { data, parts }
    }

    /// Which solver is faster, for a report that has no claim to lead with.
    pub fn answer(&self) -> Section {
        let mut section = Section::open("The solvers");
        let Some(first) = self.parts.first() else {
            section.opening(["Nothing has been timed."]);
            return section;
        };
        section
            .opening([first.answer()])
            .brief(first.short_table(TERMINAL_ROWS))
            .lead(first.bars())
            .table(first.short_table(usize::MAX));
        section
    }

    pub fn sections(&self) -> Vec<Section> {
        let data = self.data;
        let sweeps = Vec::from_iter(self.drawn_parts().map(|part| Sweep { data, part }));
        let (layouts, noise) = (layouts::section(data), overview::noise(&self.parts));
        vec![self.speed(&sweeps), counts(&sweeps), layouts, noise]
    }

    /// Claims and contrasts bring figures of their own, and so do layouts.
    fn drawn_parts(&self) -> impl Iterator<Item = &'a Part> {
        let is_strided = |solver: &&Solver| solver.layout == Layout::Strided;
        let is_layouts = move |part: &Part| self.data.solvers(part).iter().any(is_strided);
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
            "A speed-up is a solver's time over its reference's on the same matrix, so above 1 \
             the reference is faster. Means are geometric, over configurations. Brackets \
             and error bars are 95% bootstrap intervals over seeds; one seed gives none. \
             summary.csv has every configuration.",
        );
        first.add_table(&mut section);
        if !self.data.run().experiment.claims.contains(&Claims::Paper) {
            for sweep in sweeps {
                section
                    .figure(sweep.speedup())
                    .figure(sweep.per_cell(metric::WALL_NS, "Time"));
            }
        }
        let names = list(others.iter().map(|other| &other.part.name));
        let mut detail = Section::new(format!("The other parts: {names}"));
        for other in others {
            other.add_table(&mut detail);
        }
        section.folded(detail);
        section
    }
}

fn counts(sweeps: &[Sweep]) -> Section {
    let mut section = Section::new("Misses and page faults");
    for sweep in sweeps {
        let mut missing = Vec::new();
        for (metric, name) in COUNTS {
            let figure = sweep.per_cell(metric, &(name[..1].to_uppercase() + &name[1..]));
            missing.extend(figure.is_empty().then_some(name));
            section.figure(figure);
        }
        let note = |names| {
            format!(
                "Not measured by a trusted source{}: {names}.",
                sweep.place()
            )
        };
        section.paragraphs(some(missing).map(note));
    }
    section
}
