//! One quantity of one part, against size and against density.

use std::ptr;

use itertools::{Itertools, iproduct};
use maxsq_analysis::stats::range;
use maxsq_analysis::text::{capitalised, count, counted};
use maxsq_analysis::{Case, Dataset, Estimate, Reading, spread};
use maxsq_record::{Part, Role, Solver, Source, Unit, metric};

use super::{Slice, solver_bars};
use crate::chart::{Axis, Figure, Panel, Style};

const MOST_SOLVERS: usize = 14;
const PANELS_IN_A_ROW: usize = 3;
/// Inputs that form no sweep get a panel of bars each.
const MOST_BAR_PANELS: usize = 6;
/// Values that span more than this factor get a logarithmic axis.
const WIDE_RANGE: f64 = 30.0;

/// A metric that is drawn over the number of cells.
pub(super) struct PerCell {
    metric: &'static str,
    pub name: &'static str,
    /// So many cells make one unit.
    cells: u64,
    /// What the axis counts.
    unit: &'static str,
    /// How far a linear axis goes at least.
    reach: f64,
}

pub(super) const TIME: PerCell = PerCell {
    metric: metric::WALL_NS,
    name: "time",
    cells: 1,
    unit: "ns",
    reach: 0.0,
};

pub(super) const COUNTS: [PerCell; 4] = [
    PerCell::misses(metric::L1D_MISSES, "L1 data misses"),
    PerCell::misses(metric::LLC_MISSES, "last-level misses"),
    PerCell::misses(metric::BRANCH_MISSES, "branch misses"),
    PerCell {
        metric: metric::PAGE_FAULTS,
        name: "page faults",
        cells: 1000,
        unit: "faults",
        reach: FEW_EVENTS,
    },
];

/// An axis of events reaches this far, so that a handful looks like none.
const FEW_EVENTS: f64 = 0.01;

impl PerCell {
    const fn misses(metric: &'static str, name: &'static str) -> Self {
        Self {
            metric,
            name,
            cells: 1,
            unit: "misses",
            reach: FEW_EVENTS,
        }
    }

    /// Such as `per cell` or `per 1,000 cells`.
    fn per(&self, unit: Unit) -> String {
        match self.cells {
            1 => format!("per {unit}"),
            cells => format!("per {} {unit}s", count(cells)),
        }
    }
}

/// What a figure plots.
struct Quantity<'a> {
    label: &'a str,
    kind: Kind,
    source: Source,
    value: &'a dyn Fn(&Case, &Solver) -> Option<Estimate>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// It has a line at 1.
    Ratio,
    /// A linear axis goes from 0 to at least `reach`.
    Amount { reach: f64 },
}

impl Quantity<'_> {
    fn axis(&self, values: &[Estimate], has_lines: bool) -> Axis {
        let [least, most] = range(values.iter().map(|each| each.value)).unwrap_or_default();
        if least > 0.0 && most > WIDE_RANGE * least {
            return Axis::log(self.label);
        }
        match self.kind {
            Kind::Ratio if has_lines => Axis::log(self.label),
            Kind::Ratio => Axis::from_zero(self.label).including(1.0),
            Kind::Amount { reach } => Axis::from_zero(self.label).including(reach),
        }
    }
}

/// As much of a part as fits in a figure.
struct Selection<'a> {
    solvers: Vec<&'a Solver>,
    /// The panels of lines. Without any, each case gets a panel of bars.
    slices: Vec<Slice<'a>>,
    cases: Vec<&'a Case>,
    /// How many cases the source measured.
    measured: usize,
    leaves_some_out: bool,
}

/// A part to draw.
#[derive(Clone, Copy)]
pub(super) struct Sweep<'a> {
    pub data: &'a Dataset,
    pub part: &'a Part,
}

impl<'a> Sweep<'a> {
    /// Such as ` in part main`, or nothing if there is only one.
    pub fn place(&self) -> String {
        if self.data.parts().len() > 1 {
            format!(" in part {}", self.part.name)
        } else {
            String::new()
        }
    }

    pub fn speedup(&self) -> Figure {
        let Self { data, part } = *self;
        let quantity = Quantity {
            label: "time over the reference's (×)",
            kind: Kind::Ratio,
            source: Source::Native,
            value: &|case, solver| {
                data.speedup(case, &solver.name, &data.reference(part, solver)?.name)
            },
        };
        let title = format!(
            "Speed-up of {} over each solver{}",
            part.reference,
            self.place()
        );
        let figure = Figure::timed(&format!("speedup-{}", part.name), title);
        self.draw(figure, &quantity)
    }

    /// A figure for each reading that the part has of a metric.
    pub fn per_cell(&self, drawn: &PerCell) -> Vec<Figure> {
        let readings = self
            .data
            .readings(&self.part.name, drawn.metric, drawn.name);
        let figures = readings.iter().map(|reading| self.reading(drawn, reading));
        figures.filter(|figure| !figure.is_empty()).collect()
    }

    fn reading(&self, drawn: &PerCell, reading: &Reading) -> Figure {
        let Self { data, part } = *self;
        let Reading { source, column, .. } = reading;
        let quantity = Quantity {
            label: &format!("{} {}", drawn.unit, drawn.per(data.unit())),
            kind: Kind::Amount { reach: drawn.reach },
            source: *source,
            value: &|case, solver| {
                let level = data.per_cell(case, &solver.name, *source, column).level()?;
                Some(level.map(|value| value * drawn.cells as f64))
            },
        };
        let name = match reading.metric {
            metric::WALL_NS => format!("time-{}", part.name),
            metric => format!("{metric}-{}", part.name),
        };
        let title = capitalised(&format!(
            "{} {}{}",
            reading.name,
            drawn.per(data.unit()),
            self.place()
        ));
        let figure = Figure::new(&name, title, data.source_label(column, *source));
        self.draw(figure, &quantity)
    }

    /// `source` completes "Source: …".
    pub fn memory(&self, source: &str) -> Figure {
        let Self { data, part } = *self;
        let quantity = Quantity {
            label: &format!("bytes per {}", data.unit()),
            kind: Kind::Amount { reach: 0.0 },
            source: Source::Native,
            value: &|case, solver| Some(data.peak(case, solver)?.bytes_per_cell),
        };
        let title = format!("Peak memory per {}{}", data.unit(), self.place());
        self.draw(
            Figure::new(&format!("memory-{}", part.name), title, source),
            &quantity,
        )
    }

    fn draw(&self, figure: Figure, quantity: &Quantity) -> Figure {
        let selection = self.select(quantity);
        let Selection {
            solvers,
            slices,
            cases,
            ..
        } = &selection;
        let values: Vec<Estimate> = iproduct!(solvers, cases)
            .filter_map(|(solver, case)| (quantity.value)(case, solver))
            .collect();
        let figure = figure.caption(self.caption(&selection, &values));
        let axis = quantity.axis(&values, !slices.is_empty());
        if slices.is_empty() {
            let panels = cases
                .iter()
                .map(|case| self.bars(quantity, &axis, solvers, case));
            figure.panels(panels).share_x()
        } else {
            let panels = slices
                .iter()
                .map(|slice| self.lines(quantity, &axis, solvers, slice));
            figure.panels(panels).share_y()
        }
    }

    /// The pattern whose sizes and densities are drawn as lines.
    fn pattern(&self) -> &str {
        self.part.patterns.first().map_or("", String::as_str)
    }

    fn select(&self, quantity: &Quantity) -> Selection<'a> {
        let Self { data, part } = *self;
        let mut solvers = data.solvers(part);
        let has_more_solvers = solvers.len() > MOST_SOLVERS;
        solvers.truncate(MOST_SOLVERS);

        let was_run = |case: &&Case| {
            solvers
                .iter()
                .any(|solver| data.was_run(case, &solver.name, quantity.source))
        };
        let measured: Vec<&Case> = data.cases(&part.name).iter().filter(was_run).collect();
        let mut generated = measured.clone();
        generated.retain(|case| *case.input == *self.pattern());
        let slices = Slice::all(&generated, PANELS_IN_A_ROW);
        let cases: Vec<&Case> = if slices.is_empty() {
            spread(measured.iter().copied(), MOST_BAR_PANELS)
        } else {
            let sliced = slices.iter().flat_map(Slice::cases);
            sliced.unique_by(|&case| ptr::from_ref(case)).collect()
        };

        // The twin shows the noise in a ratio. Its amounts would only repeat its original's.
        if quantity.kind != Kind::Ratio {
            solvers.retain(|solver| solver.role != Role::Control);
        }
        solvers.retain(|solver| {
            cases
                .iter()
                .any(|case| (quantity.value)(case, solver).is_some())
        });
        Selection {
            leaves_some_out: has_more_solvers || cases.len() < measured.len(),
            measured: measured.len(),
            solvers,
            slices,
            cases,
        }
    }

    fn caption(&self, selection: &Selection, values: &[Estimate]) -> String {
        let mut caption = String::new();
        let planned = self.data.cases(&self.part.name).len();
        if selection.measured < planned {
            let all = counted(planned, "configuration");
            caption += &format!("This source covers {} of {all}. ", selection.measured);
        }
        if selection.leaves_some_out {
            caption += "The figure shows a selection; summary.csv has every solver and \
                configuration. ";
        }
        if values.iter().any(|value| value.interval().is_some()) {
            caption + "Error bars are 95% intervals over seeds."
        } else {
            caption + "Each value comes from one seed, so there are no intervals."
        }
    }

    fn bars(&self, quantity: &Quantity, axis: &Axis, solvers: &[&Solver], case: &Case) -> Panel {
        let value = |solver: &Solver| (quantity.value)(case, solver);
        let panel = solver_bars(self.data, &case.label(), axis.clone(), solvers, &value);
        match quantity.kind {
            Kind::Ratio => panel.vertical("", 1.0),
            Kind::Amount { .. } => panel,
        }
    }

    fn lines(&self, quantity: &Quantity, axis: &Axis, solvers: &[&Solver], slice: &Slice) -> Panel {
        let prefix = if self.part.patterns == [Part::RANDOM] || self.part.has_workloads() {
            String::new()
        } else {
            format!("{}, ", self.pattern())
        };
        let mut panel = slice.panel(&prefix, axis.clone());
        for solver in solvers {
            let points = slice.points(|case| (quantity.value)(case, solver));
            panel = panel.line(&solver.name, Style::solver(self.data.run(), solver), points);
        }
        match quantity.kind {
            Kind::Ratio => panel.horizontal("", 1.0),
            Kind::Amount { .. } => panel,
        }
    }
}
