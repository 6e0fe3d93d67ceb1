//! A part's solvers in a table and in words, and the noise floor.

use itertools::Itertools;
use maxsq_analysis::text::{count, faster, number, some};
use maxsq_analysis::{Dataset, Group, Overview, Standing};
use maxsq_record::{Part, Role, Solver};
use rayon::prelude::*;

use super::{described, solver_bars};
use crate::chart::{Axis, Figure};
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

    fn without_twin(&self) -> impl Iterator<Item = &Overview<'a>> + Clone {
        self.solvers
            .iter()
            .filter(|overview| overview.solver.role != Role::Control)
    }

    pub fn bars(&self) -> Figure {
        let solvers = self
            .without_twin()
            .take(DRAWN_SOLVERS)
            .map(|each| each.solver);
        let time = |solver: &Solver| {
            Some(
                self.solvers
                    .iter()
                    .find(|each| each.solver == solver)?
                    .ns_per_cell,
            )
        };
        let panel = solver_bars(
            self.data,
            "",
            Axis::linear("ns per cell"),
            &solvers.collect_vec(),
            &time,
        );
        let title = "Time for each cell of the matrix; shorter is faster";
        let caption = format!("Geometric means over {}, with 95% intervals.", self.scope());
        Figure::timed("solvers", title)
            .caption(caption)
            .panel(panel)
    }

    pub fn answer(&self) -> String {
        let (data, scope) = (self.data, self.scope());
        let is_sound =
            |each: &&Overview| each.solver.role == Role::Solver && data.is_sound(each.solver);
        let solvers = self.solvers.iter().filter(is_sound);
        let clauses = solvers.clone().filter_map(|each| {
            let Standing {
                reference, mean, ..
            } = each.standing.as_ref()?;
            data.is_sound(reference)
                .then(|| faster([&reference.name, &each.solver.name], *mean))
        });
        let named = clauses.clone().take(NAMED_SOLVERS).join("; ");
        let time = |each: &Overview| {
            format!(
                "{} takes {} a cell",
                each.solver.name,
                each.ns_per_cell.show(" ns")
            )
        };
        match (clauses.count(), some(solvers.take(NAMED_SOLVERS).map(time))) {
            (0, None) => format!("On {scope}, no solver was timed without a failure."),
            (0, Some(times)) => format!("On {scope}, {times}."),
            (..=NAMED_SOLVERS, _) => format!("On {scope}, {named}."),
            (all, _) => format!(
                "On {scope}, {named}. The report's table has {} more.",
                all - NAMED_SOLVERS
            ),
        }
    }

    pub fn add_table(&self, section: &mut Section) {
        let mut table = Table::new([
            "solver",
            "ns per cell",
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
                let unclear = standing.cases - standing.slower - standing.faster;
                row.extend([standing.reference.name.clone(), standing.mean.show("×")]);
                row.extend(standing.range.map(|ratio| format!("{}×", number(ratio))));
                let tally = [standing.slower, unclear, standing.faster];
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
        let mut table = Table::new(["solver", "ns per cell", "its time over", "ratio"]);
        for overview in self.without_twin().take(most_rows) {
            let standing = overview.standing.iter();
            let standing =
                standing.flat_map(|each| cells![each.reference.name, each.mean.show("×")]);
            let (name, time) = (described(self.data, overview.solver), overview.ns_per_cell);
            table.row(cells![name, time.show_value(), ..standing]);
        }
        if let more @ 1.. = self.without_twin().count().saturating_sub(most_rows) {
            table.row([format!("and {more} more")]);
        }
        table
    }
}

pub(super) fn noise(parts: &[PartOverview]) -> Section {
    let mut section = Section::new("Noise floor");
    let mut table = Table::new([
        "part",
        "solver",
        "twin's time over its own",
        "widest gap",
        "intervals that exclude 1",
    ]);
    for (overview, control) in parts
        .iter()
        .filter_map(|each| Some((each, each.control()?)))
    {
        let (solver, gap) = (&control.reference.name, number(control.widest_gap()) + "%");
        if table.is_empty() {
            if control.widest_gap() > NOISY {
                section.aside(format!(
                    "This machine is very noisy: {solver} differs from a copy of itself by up to \
                     {gap}. Measure again when it is idle."
                ));
            }
            section.paragraph(
                "Each part times its reference twice (A/A). The true ratio is 1, so a gap \
                 between solvers that is no wider than these means little. About one \
                 interval in twenty should exclude 1.",
            );
        }
        let excluding = [control.slower + control.faster, control.cases].map(|n| count(n as u64));
        let excluding = control
            .mean
            .interval()
            .map_or("too few seeds".into(), |_| excluding.join(" of "));
        let (part, ratio) = (&overview.part.name, control.mean.show("×"));
        table.row([part, solver, &ratio, &gap, &excluding]);
    }
    section.table(table);
    section
}
