//! The sections that any experiment gets: speed, counts, memory and layouts.

mod layouts;
mod memory;
mod overview;
mod slices;
mod sweep;
#[cfg(test)]
mod tests;

use itertools::{Itertools, chain};
use maxsq_analysis::text::{list, some};
use maxsq_analysis::{Dataset, Estimate, grouped};
use maxsq_record::{Layout, Part, Role, Run, Solver};

use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::Section;
use overview::PartOverview;
pub use slices::{DENSITY, Slice, density_axis, size_axis};
use sweep::{COUNTS, Sweep, TIME};

/// Parts beyond this many get a table and no figures.
const DRAWN_PARTS: usize = 3;
/// The opening has a sentence for at most so many parts.
const ANSWERING_PARTS: usize = 8;
const TERMINAL_ROWS: usize = 10;

/// A bar for each solver, in its colour.
pub fn solver_bars(
    data: &Dataset,
    title: &str,
    axis: Axis,
    solvers: &[&Solver],
    value: &dyn Fn(&Solver) -> Option<Estimate>,
) -> Panel {
    let names = solvers.iter().map(|each| described(data, each));
    let mut panel = Panel::bars(title, names, axis);
    for solver in solvers {
        panel = panel.bar("", Colour::solver(data.run(), solver), 0.0, value(solver));
    }
    panel
}

/// Its name, and what a reader must know before its figures.
fn described(data: &Dataset, solver: &Solver) -> String {
    let remark = match (data.run().failure(&solver.name), solver.role) {
        (Some(failure), _) => failure.describe(),
        (_, Role::Probe) => "no solver: it gives another answer",
        (_, Role::Floor) => "only reads",
        _ => return solver.name.clone(),
    };
    format!("{} ({remark})", solver.name)
}

/// What every report says of a run, whatever else it was made to show.
pub struct General<'a> {
    data: &'a Dataset,
    /// The parts that were timed, the one that leads the report first.
    parts: Vec<PartOverview<'a>>,
}

impl<'a> General<'a> {
    pub fn of(data: &'a Dataset) -> Self {
        let parts = data.run().experiment.parts_from_lead().into_iter();
        let parts = parts
            .filter_map(|part| PartOverview::of(data, part))
            .collect();
        Self { data, parts }
    }

    /// Which solver is faster, for a report that has no claim to lead with.
    pub fn answer(&self) -> Section {
        let mut section = Section::open("The solvers");
        let Some(first) = self.parts.first() else {
            section.opening(["Nothing has been timed."]);
            return section;
        };
        if self.has_parts_apart() {
            section.opening(
                self.parts
                    .iter()
                    .filter_map(PartOverview::against_strongest),
            );
            for part in &self.parts {
                section.heading(&part.part.name);
                section.table(part.short_table(usize::MAX));
            }
            section.lead(overview::leads(&self.parts));
            return section;
        }
        section
            .opening([first.answer()])
            .brief(first.short_table(TERMINAL_ROWS))
            .lead(first.bars())
            .table(first.short_table(usize::MAX));
        section
    }

    /// Whether there are several parts and no two share a solver, so that none speaks for the rest.
    fn has_parts_apart(&self) -> bool {
        let mut solvers = self.parts.iter().flat_map(|each| &each.part.solvers);
        let can_answer = |part: &PartOverview| part.against_strongest().is_some();
        (2..=ANSWERING_PARTS).contains(&self.parts.len())
            && solvers.all_unique()
            && self.parts.iter().all(can_answer)
    }

    /// The figures of time and speed-up come only `with_time_figures`, and those of each count only
    /// `with_counts`.
    pub fn sections(&self, with_time_figures: bool, with_counts: bool) -> Vec<Section> {
        let sweeps = self.sweeps();
        let time_sweeps = if with_time_figures { &sweeps[..] } else { &[] };
        let count_sweeps = if with_counts { &sweeps[..] } else { &[] };
        let mut details = vec![
            self.speed(time_sweeps),
            counts(count_sweeps),
            memory::section(self.data, &sweeps),
            layouts::section(self.data),
        ];
        // Beside a claim or a contrast, they only back the answer up.
        if self.data.run().experiment.investigates() {
            details = details.into_iter().map(Section::among_checks).collect();
        }
        details.extend([solver_notes(self.data.run()), overview::noise(&self.parts)]);
        details
    }

    /// The parts to draw: the leading one, and others that have no figures elsewhere.
    fn sweeps(&self) -> Vec<Sweep<'a>> {
        let data = self.data;
        let mut parts = self.parts.iter().map(|overview| overview.part);
        let leading = parts.next();
        let others = parts.filter(|part| !self.has_own_figures(part));
        chain(leading, others)
            .take(DRAWN_PARTS)
            .map(|part| Sweep { data, part })
            .collect()
    }

    /// Claims and contrasts bring figures of their own, and so do layouts.
    fn has_own_figures(&self, part: &Part) -> bool {
        let solvers = self.data.solvers(part);
        self.data.run().experiment.investigates()
            || solvers
                .iter()
                .any(|solver| solver.layout == Layout::Strided)
    }

    fn speed(&self, sweeps: &[Sweep]) -> Section {
        let mut section = Section::new("Time and speed-up");
        let Some((first, others)) = self.parts.split_first() else {
            return section;
        };
        section.paragraph(
            "A speed-up is a solver's time over its reference's on the same input, so above 1 \
             the reference is faster. Means are geometric, over configurations. Brackets \
             and error bars are 95% bootstrap intervals over seeds; one seed gives none. \
             summary.csv has every configuration.",
        );
        if !self.data.run().experiment.contrasts.is_empty() {
            section.paragraph(
                "The answer's speed-ups can differ from these. They are ratios of mean times, in \
                 which a slow configuration weighs more, and leave out the periodic input.",
            );
        }
        first.add_table(&mut section);
        for sweep in sweeps {
            section
                .figure(sweep.speedup())
                .figures(sweep.per_cell(&TIME));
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

/// Puts what the record notes of single solvers into the small print, which the terminal shows.
fn solver_notes(run: &Run) -> Section {
    let mut section = Section::default();
    let solvers = run.solvers.iter().filter(|solver| solver.twin_of.is_none());
    let mut said = Vec::new();
    for solver in solvers {
        for note in run.notes_on(&solver.name) {
            said.push((&note[solver.name.len()..], &solver.name));
        }
    }
    for (text, names) in grouped(said) {
        section.aside(match &names[..] {
            [name] => format!("{name}{text}"),
            _ => format!("Each of {}{text}", list(names)),
        });
    }
    section
}

fn counts(sweeps: &[Sweep]) -> Section {
    let mut section = Section::new("Misses and page faults");
    for sweep in sweeps {
        let mut missing = Vec::new();
        for count in &COUNTS {
            let figures = sweep.per_cell(count);
            if figures.is_empty() {
                missing.push(count.name);
            }
            section.figures(figures.into_iter().map(Figure::unless_flat));
        }
        if let Some(names) = some(missing) {
            let place = sweep.place();
            section.paragraph(format!("Not measured by a trusted source{place}: {names}."));
        }
    }
    section
}
