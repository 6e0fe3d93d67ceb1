//! One quantity of one part, against size and against density.

use std::collections::BTreeSet;

use maxsq_analysis::text::{counted, density};
use maxsq_analysis::{Case, Dataset, Estimate, Evidence, spread};
use maxsq_record::{Part, Role, Size, Solver, Source, metric};

use crate::chart::{Axis, Colour, Figure, Panel, Style};

const MOST_SOLVERS: usize = 14;
const MOST_POINTS: usize = 24;
const PANELS_IN_A_ROW: usize = 3;
/// Inputs that form no sweep get a panel of bars each.
const MOST_BAR_PANELS: usize = 6;
/// Values that span more than this factor get a logarithmic axis.
const WIDE_RANGE: f64 = 30.0;

pub(super) struct Sweep<'a> {
    data: &'a Dataset,
    part: &'a Part,
    names_part: bool,
}

/// What a figure plots.
struct Quantity<'a> {
    label: String,
    source: Source,
    is_ratio: bool,
    /// A linear axis goes at least this far, so that a handful of events looks like nothing.
    reach: f64,
    value: &'a dyn Fn(&Case, &Solver) -> Option<Estimate>,
}

/// The cases of one panel, each with its x.
struct Slice<'a> {
    title: String,
    axis: Axis,
    cases: Vec<(f64, &'a Case)>,
}

impl<'a> Sweep<'a> {
    pub fn new(data: &'a Dataset, part: &'a Part, names_part: bool) -> Self {
        Self {
            data,
            part,
            names_part,
        }
    }

    /// Such as ` in part main`, or nothing if there is only one.
    pub fn place(&self) -> String {
        if self.names_part {
            format!(" in part {}", self.part.name)
        } else {
            String::new()
        }
    }

    pub fn speedup(&self) -> Figure {
        let (data, part) = (self.data, self.part);
        let value = |case: &Case, solver: &Solver| {
            data.speedup(case, &solver.name, &data.reference(part, solver)?.name)
        };
        let title = format!(
            "Speed-up of {} over each solver{}",
            part.reference,
            self.place()
        );
        let figure = Figure::new(
            &format!("speedup-{}", part.name),
            title,
            Evidence::Timing.label(),
        );
        let label = "time over the reference's (×)".into();
        self.draw(
            figure,
            &Quantity {
                label,
                source: Source::Native,
                is_ratio: true,
                reach: 1.0,
                value: &value,
            },
        )
    }

    /// `metric` from its best source.
    pub fn per_cell(&self, metric: &str, name: &str) -> Figure {
        let source = self
            .data
            .best_source(&self.part.name, metric)
            .unwrap_or_default();
        let (stem, unit, label, cells) = match metric {
            metric::WALL_NS => ("time", "cell", "ns per cell".into(), 1.0),
            metric::PAGE_FAULTS => (
                metric,
                "1,000 cells",
                "faults per 1,000 cells".into(),
                1000.0,
            ),
            _ => (metric, "cell", "misses per cell".into(), 1.0),
        };
        let value = |case: &Case, solver: &Solver| {
            let per_cell = self
                .data
                .per_cell(case, &solver.name, source, metric)
                .level();
            per_cell
                .filter(|_| solver.role != Role::Control)
                .map(|level| level.map(|value| value * cells))
        };
        let title = format!("{name} per {unit}{}", self.place());
        let figure = Figure::new(
            &format!("{stem}-{}", self.part.name),
            title,
            self.data.source_label(metric, source),
        );
        self.draw(
            figure,
            &Quantity {
                label,
                source,
                is_ratio: false,
                reach: if metric == metric::WALL_NS { 0.0 } else { 0.01 },
                value: &value,
            },
        )
    }

    fn draw(&self, figure: Figure, quantity: &Quantity) -> Figure {
        let (data, run) = (self.data, self.data.run());
        let all_solvers = data.solvers(self.part);
        let solvers = &all_solvers[..all_solvers.len().min(MOST_SOLVERS)];
        let was_run = |case: &&Case| {
            solvers
                .iter()
                .any(|solver| data.was_run(case, &solver.name, quantity.source))
        };
        let cases: Vec<&Case> = data.cases(&self.part.name).iter().filter(was_run).collect();
        let slices = self.slices(&cases);
        let shown: Vec<&Case> = match slices.is_empty() {
            true => spread(&cases, MOST_BAR_PANELS),
            false => slices
                .iter()
                .flat_map(|slice| &slice.cases)
                .map(|point| point.1)
                .collect(),
        };
        let values_of = |solver: &Solver| {
            shown
                .iter()
                .filter_map(|case| (quantity.value)(case, solver))
                .collect::<Vec<_>>()
        };
        let (solvers, values): (Vec<&Solver>, Vec<_>) = solvers
            .iter()
            .map(|&solver| (solver, values_of(solver)))
            .filter(|(_, values)| !values.is_empty())
            .unzip();
        let values = values.concat();
        let (least, most) = values
            .iter()
            .fold((f64::INFINITY, 0.0_f64), |(low, high), estimate| {
                (low.min(estimate.value), high.max(estimate.value))
            });
        let is_wide = least > 0.0 && most > WIDE_RANGE * least;
        let axis = match is_wide || quantity.is_ratio && !slices.is_empty() {
            true => Axis::log(&quantity.label),
            false => Axis::linear(&quantity.label)
                .including(0.0)
                .including(quantity.reach),
        };

        let mut caption = Vec::new();
        let distinct: BTreeSet<*const Case> =
            shown.iter().map(|&case| std::ptr::from_ref(case)).collect();
        let planned = data.cases(&self.part.name).len();
        if cases.len() < planned {
            caption.push(format!(
                "This source covers {} of {}.",
                cases.len(),
                counted(planned, "configuration")
            ));
        }
        if distinct.len() < cases.len() || all_solvers.len() > MOST_SOLVERS {
            caption.push(
                "The figure shows a selection; summary.csv has every solver and configuration."
                    .into(),
            );
        }
        caption.push(
            match values.iter().any(|value| value.interval().is_some()) {
                true => "Error bars are 95% intervals over seeds.".into(),
                false => "Each value comes from one seed, so there are no intervals.".into(),
            },
        );
        let figure = figure.caption(caption.join(" "));

        if slices.is_empty() {
            let bars = |case: &&Case| {
                let panel = Panel::bars(
                    case.label(),
                    solvers.iter().map(|solver| &solver.name),
                    axis.clone(),
                );
                let bar = |solver| (Colour::solver(run, solver), (quantity.value)(case, solver));
                let panel = panel.coloured(solvers.iter().copied().map(bar));
                if quantity.is_ratio {
                    panel.vertical("", 1.0)
                } else {
                    panel
                }
            };
            return figure.panels(shown.iter().map(bars)).share_x();
        }
        let lines = |slice: &Slice| {
            let panel = solvers.iter().fold(
                Panel::new(&slice.title, slice.axis.clone(), axis.clone()),
                |panel, solver| {
                    let points = slice
                        .cases
                        .iter()
                        .map(|&(x, case)| (x, (quantity.value)(case, solver)));
                    panel.line(&solver.name, Style::solver(run, solver), points)
                },
            );
            if quantity.is_ratio {
                panel.horizontal("", 1.0)
            } else {
                panel
            }
        };
        figure.panels(slices.iter().map(lines)).share_y()
    }

    /// Panels against size, then panels against density, for the part's first pattern.
    fn slices(&self, cases: &[&'a Case]) -> Vec<Slice<'a>> {
        let Some(pattern) = self.part.patterns.first() else {
            return Vec::new();
        };
        let generated = || cases.iter().filter(|case| *case.input == **pattern);
        let mut sizes: Vec<Size> = generated().map(|case| case.size).collect();
        sizes.dedup();
        let densities: BTreeSet<u64> = generated().map(|case| case.density.to_bits()).collect();
        let densities: Vec<f64> = densities.into_iter().map(f64::from_bits).collect();
        let (sizes, densities) = (spread(&sizes, MOST_POINTS), spread(&densities, MOST_POINTS));
        let case = |size, density| self.data.case(&self.part.name, pattern, size, density);
        let prefix = if self.part.patterns == ["random"] {
            String::new()
        } else {
            format!("{pattern}, ")
        };
        // Two full rows read better than a ragged grid.
        let panels = if sizes.len().min(densities.len()) == 2 {
            2
        } else {
            PANELS_IN_A_ROW
        };

        let mut slices = Vec::new();
        if sizes.len() > 1 {
            let (axis, places) = size_axis(&sizes);
            slices.extend(spread(&densities, panels).into_iter().map(|level| {
                Slice {
                    title: format!("{prefix}density {}", density(level)),
                    axis: axis.clone(),
                    cases: places
                        .iter()
                        .zip(&sizes)
                        .filter_map(|(&x, &size)| Some((x, case(size, level)?)))
                        .collect(),
                }
            }));
        }
        if densities.len() > 1 {
            slices.extend(spread(&sizes, panels).into_iter().map(|size| {
                Slice {
                    title: format!("{prefix}{size}"),
                    axis: density_axis(&densities),
                    cases: densities
                        .iter()
                        .filter_map(|&level| Some((level, case(size, level)?)))
                        .collect(),
                }
            }));
        }
        slices
    }
}

pub(crate) fn density_axis(densities: &[f64]) -> Axis {
    Axis::linear("density (share of ones)")
        .named_ticks(densities.iter().map(|&level| (level, density(level))))
}

/// An axis for `sizes`, and the x of each.
pub(crate) fn size_axis(sizes: &[Size]) -> (Axis, Vec<f64>) {
    let label = if sizes
        .iter()
        .all(|size| size.rows == size.cols && size.depth.is_none())
    {
        "side of the matrix (cells)".into()
    } else if sizes
        .iter()
        .all(|size| (size.depth, size.rows) == (None, sizes[0].rows))
    {
        format!("columns, with {}", counted(sizes[0].rows as usize, "row"))
    } else {
        return (
            Axis::categories("size (cells)", sizes),
            (0..sizes.len()).map(|index| index as f64).collect(),
        );
    };
    let places: Vec<f64> = sizes.iter().map(|size| size.cols as f64).collect();
    (Axis::log(label).ticks(places.iter().copied()), places)
}
