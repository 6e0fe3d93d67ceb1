//! A part's solvers in a table and in words, and the noise floor.

use maxsq_analysis::text::{count, faster, list, number};
use maxsq_analysis::{Dataset, Estimate, Group, Overview, Standing};
use maxsq_record::{Part, Role, Solver};
use rayon::prelude::*;

use super::{described, solver_bars};
use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::{Section, Table};

/// The opening names this many solvers.
const NAMED_SOLVERS: usize = 3;
const DRAWN_SOLVERS: usize = 20;
/// Twins that differ by more than this many percent show a disturbed machine.
const NOISY: f64 = 50.0;

pub(super) struct PartOverview<'a> {
    data: &'a Dataset,
    pub part: &'a Part,
    solvers: Vec<Overview<'a>>,
}

/// A bar for each part, with its reference's speed-up over the strongest rival.
pub(super) fn leads(parts: &[PartOverview]) -> Figure {
    let names = parts.iter().map(|each| &each.part.name);
    let axis = Axis::linear("time of the strongest rival over the reference's (×)");
    let mut panel = Panel::bars("", names, axis);
    for part in parts {
        let standing = part.strongest().and_then(|rival| rival.standing.as_ref());
        let lead = standing.map(|standing| standing.mean);
        let (name, colour) = match lead {
            Some(lead) if lead.above(1.0) => ("the reference is faster", Colour::INDIGO),
            Some(lead) if lead.below(1.0) => ("its rival is faster", Colour::VERMILION),
            _ => ("no clear difference", Colour::GREY),
        };
        panel = panel.bar(name, colour, 0.0, lead);
    }
    Figure::timed("leads", "Each part's reference against its strongest rival")
        .caption("Geometric means over each part's inputs, with 95% intervals.")
        .panel(panel)
}

impl<'a> PartOverview<'a> {
    /// `None` if nothing in `part` was timed.
    pub fn of(data: &'a Dataset, part: &'a Part) -> Option<Self> {
        let overview = |solver: &&'a Solver| data.overview(part, solver);
        let solvers: Vec<_> = data.solvers(part).par_iter().filter_map(overview).collect();
        (!solvers.is_empty()).then_some(Self {
            data,
            part,
            solvers,
        })
    }

    fn control(&self) -> Option<&Standing<'a>> {
        let is_twin = |each: &&Overview| each.solver.role == Role::Control;
        self.solvers.iter().find(is_twin)?.standing.as_ref()
    }

    fn scope(&self) -> String {
        Group::whole(self.data, self.part).map_or(String::new(), |group| group.scope())
    }

    fn without_twin(&self) -> impl Iterator<Item = &Overview<'a>> {
        self.solvers
            .iter()
            .filter(|overview| overview.solver.role != Role::Control)
    }

    fn ns_per_cell(&self, solver: &Solver) -> Option<Estimate> {
        let overview = self.solvers.iter().find(|each| each.solver == solver)?;
        Some(overview.ns_per_cell)
    }

    fn time_heading(&self) -> String {
        format!("ns per {}", self.data.unit())
    }

    pub fn bars(&self) -> Figure {
        let drawn = self.without_twin().take(DRAWN_SOLVERS);
        let solvers: Vec<&Solver> = drawn.map(|each| each.solver).collect();
        let time = |solver: &Solver| self.ns_per_cell(solver);
        let panel = solver_bars(
            self.data,
            "",
            Axis::linear(self.time_heading()),
            &solvers,
            &time,
        );
        let unit = self.data.unit();
        let title = format!(
            "Time for each {unit} of the {}; shorter is faster",
            unit.input()
        );
        let caption = format!("Geometric means over {}, with 95% intervals.", self.scope());
        Figure::timed("solvers", title)
            .caption(caption)
            .panel(panel)
    }

    /// Which solvers are faster than their references; or else how long they take.
    pub fn answer(&self) -> String {
        let scope = self.scope();
        let sound: Vec<&Overview> = self
            .solvers
            .iter()
            .filter(|each| each.solver.role == Role::Solver && self.data.is_sound(each.solver))
            .collect();
        if sound.is_empty() {
            return format!("On {scope}, no solver was timed without a failure.");
        }
        let mut comparisons: Vec<String> = sound
            .iter()
            .filter_map(|each| self.comparison(each))
            .collect();
        if comparisons.is_empty() {
            let times = sound.iter().take(NAMED_SOLVERS).map(|each| {
                let time = each.ns_per_cell.show(" ns");
                format!(
                    "{} takes {time} {}",
                    each.solver.name,
                    self.data.unit().one()
                )
            });
            return format!("On {scope}, {}.", list(times));
        }
        let more = comparisons.len().saturating_sub(NAMED_SOLVERS);
        comparisons.truncate(NAMED_SOLVERS);
        let mut answer = format!("On {scope}, {}.", comparisons.join("; "));
        if more > 0 {
            answer += &format!(" The report's table has {more} more.");
        }
        answer
    }

    /// The fastest of the sound solvers that are held against a sound reference.
    fn strongest(&self) -> Option<&Overview<'a>> {
        let is_rival = |each: &&Overview| {
            each.solver.role == Role::Solver
                && self.data.is_sound(each.solver)
                && self.comparison(each).is_some()
        };
        let rivals = self.solvers.iter().filter(is_rival);
        rivals.min_by(|a, b| a.ns_per_cell.value.total_cmp(&b.ns_per_cell.value))
    }

    /// How the reference stands to its strongest rival, in a sentence that names the part.
    pub fn against_strongest(&self) -> Option<String> {
        let comparison = self.comparison(self.strongest()?)?;
        Some(format!("{}: {comparison}.", self.part.name))
    }

    /// Which of a solver and its reference is faster, if it has a sound one.
    fn comparison(&self, overview: &Overview) -> Option<String> {
        let standing = overview.standing.as_ref()?;
        if !self.data.is_sound(standing.reference) {
            return None;
        }
        Some(faster(
            [&standing.reference.name, &overview.solver.name],
            standing.mean,
        ))
    }

    /// Whether a contrast gives their speed-up. A mean over other inputs would seem to contradict it.
    fn is_contrasted(&self, solver: &Solver, reference: &Solver) -> bool {
        let contrasts = &self.data.run().experiment.contrasts;
        contrasts.iter().any(|contrast| {
            let in_loop = contrast.in_loop.iter().map(|step| &step.solvers.candidate);
            let is_looped = in_loop.flatten().any(|name| *name == solver.name);
            is_looped || contrast.candidate == solver.name && contrast.baseline == reference.name
        })
    }

    pub fn add_table(&self, section: &mut Section) {
        let mut table = Table::new([
            "solver",
            &self.time_heading(),
            "reference",
            "speed-up",
            "least",
            "greatest",
            "configurations: slower\n/ unclear / faster",
        ]);
        for overview in &self.solvers {
            let mut row = vec![
                described(self.data, overview.solver),
                overview.ns_per_cell.show(""),
            ];
            if let Some(standing) = &overview.standing {
                let mean = if self.is_contrasted(overview.solver, standing.reference) {
                    "in the answer".into()
                } else {
                    standing.mean.show("×")
                };
                row.extend([standing.reference.name.clone(), mean]);
                row.extend(standing.range.map(|ratio| format!("{}×", number(ratio))));
                let tally = [standing.slower, standing.unclear(), standing.faster];
                row.push(tally.map(|cases| count(cases as u64)).join(" / "));
            }
            table.row(row);
        }
        let is_pooled = self.part.patterns.len() + self.part.files.len() > 1;
        let pooled = if is_pooled { ", pooled" } else { "" };
        section
            .heading(format!("Part {}: {}{pooled}", self.part.name, self.scope()))
            .table(table);
    }

    pub fn short_table(&self, most_rows: usize) -> Table {
        let mut table = Table::new(["solver", &self.time_heading(), "its time over", "ratio"]);
        for overview in self.without_twin().take(most_rows) {
            let name = described(self.data, overview.solver);
            let mut row = vec![name, overview.ns_per_cell.show_value()];
            if let Some(standing) = &overview.standing {
                row.extend([standing.reference.name.clone(), standing.mean.show("×")]);
            }
            table.row(row);
        }
        let more = self.without_twin().count().saturating_sub(most_rows);
        if more > 0 {
            table.row([format!("and {more} more")]);
        }
        table
    }
}

/// How far each part's reference differs from a copy of itself.
pub(super) fn noise(parts: &[PartOverview]) -> Section {
    let mut section = Section::check("Noise floor");
    let Some(leading) = parts.iter().find_map(PartOverview::control) else {
        return section;
    };
    if leading.widest_gap() > NOISY {
        section.aside(format!(
            "This machine is very noisy: {} differs from a copy of itself by up to {}%. Measure \
             again when it is idle.",
            leading.reference.name,
            number(leading.widest_gap())
        ));
    }
    section.paragraph(
        "Each part times its reference twice (A/A). The true ratio is 1, so a gap between \
         solvers that is no wider than these means little. About one interval in twenty should \
         exclude 1.",
    );
    let mut table = Table::new([
        "part",
        "solver",
        "twin's time over its own",
        "widest gap",
        "intervals that exclude 1",
    ]);
    for overview in parts {
        if let Some(control) = overview.control() {
            table.row([
                overview.part.name.clone(),
                control.reference.name.clone(),
                control.mean.show("×"),
                number(control.widest_gap()) + "%",
                intervals_that_exclude_one(control),
            ]);
        }
    }
    section.table(table);
    section
}

fn intervals_that_exclude_one(control: &Standing) -> String {
    if control.mean.interval().is_none() {
        return "too few seeds".into();
    }
    let excluding = control.slower + control.faster;
    format!(
        "{} of {}",
        count(excluding as u64),
        count(control.cases as u64)
    )
}
