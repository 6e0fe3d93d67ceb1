//! One quantity of one part, against size and against density.

use itertools::{Itertools, iproduct};
use maxsq_analysis::stats::range;
use maxsq_analysis::text::counted;
use maxsq_analysis::{Case, Dataset, Estimate, spread};
use maxsq_record::{Part, Role, Solver, Source, metric};

use super::{Slice, solver_bars};
use crate::chart::{Axis, Figure, Style};

const MOST_SOLVERS: usize = 14;
const PANELS_IN_A_ROW: usize = 3;
/// Inputs that form no sweep get a panel of bars each.
const MOST_BAR_PANELS: usize = 6;
/// Values that span more than this factor get a logarithmic axis.
const WIDE_RANGE: f64 = 30.0;
const RATIO: &str = "time over the reference's (×)";

#[derive(Clone, Copy)]
pub(super) struct Sweep<'a> {
    pub data: &'a Dataset,
    pub part: &'a Part,
}

/// What a figure plots.
type Value<'a> = &'a dyn Fn(&Case, &Solver) -> Option<Estimate>;

impl Sweep<'_> {
    /// Such as ` in part main`, or nothing if there is only one.
    pub fn place(&self) -> String {
        let place = (self.data.parts().len() > 1).then(|| format!(" in part {}", self.part.name));
        place.unwrap_or_default()
    }

    pub fn speedup(&self) -> Figure {
        let Self { data, part } = *self;
        let value = |case: &Case, solver: &Solver| {
            data.speedup(case, &solver.name, &data.reference(part, solver)?.name)
        };
        let (reference, place) = (&part.reference, self.place());
        let title = format!("Speed-up of {reference} over each solver{place}");
        let figure = Figure::timed(&format!("speedup-{}", part.name), title);
        self.draw(figure, Source::Native, (RATIO, 1.0), &value)
    }

    /// `metric` from its best source.
    pub fn per_cell(&self, metric: &str, name: &str) -> Figure {
        let Self { data, part } = *self;
        let source = data.best_source(&part.name, metric).unwrap_or_default();
        let (stem, unit, cells, axis) = match metric {
            metric::WALL_NS => ("time", "cell", 1.0, ("ns per cell", 0.0)),
            metric::PAGE_FAULTS => (metric, "1,000 cells", 1e3, ("faults per 1,000 cells", 0.01)),
            _ => (metric, "cell", 1.0, ("misses per cell", 0.01)),
        };
        let value = |case: &Case, solver: &Solver| {
            let level = data.per_cell(case, &solver.name, source, metric).level()?;
            (solver.role != Role::Control).then(|| level.map(|value| value * cells))
        };
        let (stem, title) = (
            format!("{stem}-{}", part.name),
            format!("{name} per {unit}{}", self.place()),
        );
        let figure = Figure::new(&stem, title, data.source_label(metric, source));
        self.draw(figure, source, axis, &value)
    }

    /// `axis` is a label, and how far a linear axis goes at least, so that a handful of events looks like nothing.
    fn draw(&self, figure: Figure, source: Source, axis: (&str, f64), value: Value) -> Figure {
        let (Self { data, part }, (label, reach)) = (*self, axis);
        let (mut solvers, planned) = (data.solvers(part), data.cases(&part.name));
        let has_more = solvers.len() > MOST_SOLVERS;
        solvers.truncate(MOST_SOLVERS);
        let was_run = |case: &&Case| {
            solvers
                .iter()
                .any(|each| data.was_run(case, &each.name, source))
        };
        let cases: Vec<&Case> = planned.iter().filter(was_run).collect();
        let pattern = part.patterns.first().map_or("", String::as_str);
        let generated = cases.iter().copied().filter(|case| *case.input == *pattern);
        let slices = Slice::all(&generated.collect_vec(), PANELS_IN_A_ROW);
        let shown: Vec<&Case> = match slices.is_empty() {
            true => spread(cases.clone(), MOST_BAR_PANELS),
            false => slices
                .iter()
                .flat_map(|slice| &slice.cases)
                .map(|&(_, case)| case)
                .collect(),
        };
        solvers.retain(|solver| shown.iter().any(|case| value(case, solver).is_some()));
        let values = iproduct!(&solvers, &shown).filter_map(|(solver, case)| value(case, solver));
        let values = values.collect_vec();
        let [least, most] = range(values.iter().map(|each| each.value)).unwrap_or_default();
        let (is_wide, parity) = (
            least > 0.0 && most > WIDE_RANGE * least,
            (label == RATIO).then_some(1.0),
        );
        let axis = match is_wide || parity.is_some() && !slices.is_empty() {
            true => Axis::log(label),
            false => Axis::from_zero(label).including(reach),
        };

        let mut caption = String::new();
        if cases.len() < planned.len() {
            let all = counted(planned.len(), "configuration");
            caption += &format!("This source covers {} of {all}. ", cases.len());
        }
        if has_more
            || shown
                .iter()
                .map(|&case| case as *const Case)
                .unique()
                .count()
                < cases.len()
        {
            caption += "The figure shows a selection; summary.csv has every solver and \
                configuration. ";
        }
        caption += match values.iter().any(|value| value.interval().is_some()) {
            true => "Error bars are 95% intervals over seeds.",
            false => "Each value comes from one seed, so there are no intervals.",
        };
        let figure = figure.caption(caption);

        if slices.is_empty() {
            let bars = shown.iter().map(|case| {
                let panel = solver_bars(data, &case.label(), axis.clone(), &solvers, &|each| {
                    value(case, each)
                });
                parity
                    .into_iter()
                    .fold(panel, |panel, x| panel.vertical("", x))
            });
            return figure.panels(bars).share_x();
        }
        let prefix = (part.patterns != ["random"]).then(|| format!("{pattern}, "));
        let lines = slices.iter().map(|slice| {
            let mut panel = slice.panel(prefix.as_deref().unwrap_or_default(), axis.clone());
            for solver in &solvers {
                let points = slice.points(|case| value(case, solver));
                panel = panel.line(&solver.name, Style::solver(data.run(), solver), points);
            }
            parity
                .into_iter()
                .fold(panel, |panel, y| panel.horizontal("", y))
        });
        figure.panels(lines).share_y()
    }
}
