//! A part's solvers in a table and in words, and the noise floor.

use maxsq_analysis::text::{count, faster, list, number};
use maxsq_analysis::{Dataset, Evidence, Group, Overview, Standing};
use maxsq_record::{Part, Role};
use rayon::prelude::*;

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

impl<'a> PartOverview<'a> {
    /// `None` if nothing in `part` was timed.
    pub fn of(data: &'a Dataset, part: &'a Part) -> Option<Self> {
        let solvers: Vec<_> = data
            .solvers(part)
            .par_iter()
            .filter_map(|solver| data.overview(part, solver))
            .collect();
        (!solvers.is_empty()).then_some(Self {
            data,
            part,
            solvers,
        })
    }

    fn name(&self, overview: &Overview) -> String {
        let remark = match (
            self.data.run().failure(&overview.solver.name),
            overview.solver.role,
        ) {
            (Some(failure), _) => failure.describe(),
            (_, Role::Probe) => "a probe, not a solver",
            (_, Role::Floor) => "only reads",
            _ => return overview.solver.name.clone(),
        };
        format!("{} ({remark})", overview.solver.name)
    }

    fn control(&self) -> Option<&Standing<'a>> {
        self.solvers
            .iter()
            .find(|overview| overview.solver.role == Role::Control)?
            .standing
            .as_ref()
    }

    fn scope(&self) -> String {
        Group::new(self.data, self.data.cases(&self.part.name))
            .map_or(String::new(), |group| group.scope())
    }

    fn without_twin(&self) -> impl Iterator<Item = &Overview<'a>> + Clone {
        self.solvers
            .iter()
            .filter(|overview| overview.solver.role != Role::Control)
    }

    pub fn bars(&self) -> Figure {
        let solvers = self.without_twin().take(DRAWN_SOLVERS);
        let bars = solvers.clone().map(|overview| {
            (
                Colour::solver(self.data.run(), overview.solver),
                Some(overview.ns_per_cell),
            )
        });
        let panel = Panel::bars(
            "",
            solvers.map(|overview| self.name(overview)),
            Axis::linear("ns per cell"),
        );
        Figure::new(
            "solvers",
            "Time for each cell of the matrix; shorter is faster",
            Evidence::Timing.label(),
        )
        .caption(format!(
            "Geometric means over {}, with 95% intervals.",
            self.scope()
        ))
        .panel(panel.coloured(bars))
    }

    pub fn answer(&self) -> String {
        let is_sound = |name: &str| self.data.run().failure(name).is_none();
        let solvers = self.solvers.iter().filter(|overview| {
            overview.solver.role == Role::Solver && is_sound(&overview.solver.name)
        });
        let compared = solvers
            .clone()
            .filter_map(|overview| Some((&overview.solver.name, overview.standing.as_ref()?)));
        let compared: Vec<_> = compared
            .filter(|(_, standing)| is_sound(&standing.reference.name))
            .collect();
        let scope = format!("On {}", self.scope());
        if compared.is_empty() {
            let times = solvers.take(NAMED_SOLVERS).map(|overview| {
                format!(
                    "{} takes {} a cell",
                    overview.solver.name,
                    overview.ns_per_cell.show(" ns")
                )
            });
            let times = list(times);
            return format!(
                "{scope}, {}.",
                if times.is_empty() {
                    "no solver was timed without a failure"
                } else {
                    &times
                }
            );
        }
        let clause = |(name, standing): &(&String, &Standing)| {
            faster([&standing.reference.name, name], standing.mean)
        };
        let clauses: Vec<String> = compared.iter().take(NAMED_SOLVERS).map(clause).collect();
        let rest = match compared.len() - clauses.len() {
            0 => String::new(),
            more => format!(" The report's table has {more} more."),
        };
        format!("{scope}, {}.{rest}", clauses.join("; "))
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
            let mut row = vec![self.name(overview), overview.ns_per_cell.show("")];
            if let Some(standing) = &overview.standing {
                let unclear = standing.cases - standing.slower - standing.faster;
                row.extend([standing.reference.name.clone(), standing.mean.show("×")]);
                row.extend(
                    [standing.least, standing.greatest]
                        .map(|(_, ratio)| format!("{}×", number(ratio.value))),
                );
                row.push(
                    [standing.slower, unclear, standing.faster]
                        .map(|cases| count(cases as u64))
                        .join(" / "),
                );
            }
            table.row(row);
        }
        let pooled = if self.part.patterns.len() + self.part.files.len() > 1 {
            ", pooled"
        } else {
            ""
        };
        section
            .heading(format!("Part {}: {}{pooled}", self.part.name, self.scope()))
            .table(table);
    }

    pub fn short_table(&self, most_rows: usize) -> Table {
        let mut table = Table::new(["solver", "ns per cell", "its time over", "ratio"]);
        for overview in self.without_twin().take(most_rows) {
            let standing = overview
                .standing
                .iter()
                .flat_map(|standing| [standing.reference.name.clone(), standing.mean.show("×")]);
            table.row(
                [self.name(overview), overview.ns_per_cell.show_value()]
                    .into_iter()
                    .chain(standing),
            );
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
        .filter_map(|overview| Some((overview, overview.control()?)))
    {
        if table.is_empty() {
            if control.widest_gap() > NOISY {
                section.aside(format!( "This machine is very noisy: {} differs from a copy of itself by up to {}%. Measure again when it is idle.",
                    control.reference.name,
                    number(control.widest_gap())
                ));
            }
            section.paragraph(
                "Each part times its reference twice (A/A). The true ratio is 1, so a gap between solvers that is no wider \
                 than these means little. About one interval in twenty should exclude 1.",
            );
        }
        let excluding = match control.mean.interval() {
            Some(_) => format!(
                "{} of {}",
                count((control.slower + control.faster) as u64),
                count(control.cases as u64)
            ),
            None => "too few seeds".into(),
        };
        let gap = format!("{}%", number(control.widest_gap()));
        table.row([
            &overview.part.name,
            &control.reference.name,
            &control.mean.show("×"),
            &gap,
            &excluding,
        ]);
    }
    section.table(table);
    section
}
