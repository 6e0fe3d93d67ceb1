//! The figure `by-size`.

use std::iter::zip;

use itertools::{Itertools, iproduct};
use maxsq_analysis::counts::working_set;
use maxsq_analysis::misses::Level;
use maxsq_analysis::stats::range;
use maxsq_analysis::sweep::{FEW_MISSES, LevelMisses, Sweep};
use maxsq_analysis::text::{bytes, capitalised, density, list, some};
use maxsq_analysis::{Case, Estimate, Evidence, Reading, grouped};
use maxsq_record::{Size, Solver, Source};

use crate::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use crate::general::{density_axis, size_axis};

/// Marks that lie nearer than this factor would be drawn over each other.
const SAME_PLACE: f64 = 1.1;

/// The error bars of more solvers would hide their lines.
const MOST_WITH_ERROR_BARS: usize = 4;
/// Times that span more than this factor get a logarithmic axis.
const WIDE_RANGE: f64 = 3.0;
/// A threshold's colour moves this far towards white, so that it is not taken for a steep line.
const PALE: f64 = 0.3;

/// The sizes of a sweep along an axis.
struct BySize<'a> {
    sweep: &'a Sweep<'a>,
    axis: Axis,
    places: Vec<f64>,
    /// The solvers whose L1 misses those of a later colour would cover.
    covered: Vec<&'a Solver>,
}

/// Where the working set of some solvers outgrows a cache.
struct Outgrowing<'a> {
    columns: f64,
    /// Whether it is the working set of a call, or else of one row of the walk.
    is_whole_call: bool,
    solver: &'a Solver,
}

pub(super) fn figure(name: &str, sweep: &Sweep, levels: &[LevelMisses]) -> Figure {
    let sizes: Vec<Size> = sweep.cases.iter().map(|case| case.size).collect();
    let (axis, places) = size_axis(&sizes);
    let by_size = BySize {
        sweep,
        axis,
        places,
        covered: covered(sweep, levels),
    };
    let branches = sweep.branch_misses_by_density();

    let mut readings: Vec<&Reading> = levels.iter().map(|each| &each.reading).collect();
    readings.extend(branches.iter().map(|(_, reading)| reading));
    // A workload has no density to draw them against.
    let branches_by_size = sweep.branch_misses().filter(|_| sizes[0].is_of_workload());
    readings.extend(&branches_by_size);
    let page_faults = sweep.page_faults();
    readings.extend(&page_faults);
    let miss_axis = miss_axis(sweep, levels);
    let first = sweep.cases[0];
    let subject = if levels.is_empty() {
        "Time"
    } else {
        "Time and cache misses"
    };
    let mut title = format!("{subject} by size");
    if let Some(share) = first.size.density(first.density) {
        title += &format!(", on {} input of density {}", first.input, density(share));
    }
    Figure::new(name, title, sources(sweep, &readings))
        .caption(caption(sweep, levels))
        .panels(
            levels
                .iter()
                .map(|misses| by_size.misses(misses, &miss_axis)),
        )
        .panel(by_size.time())
        .panels(branches_by_size.map(|reading| by_size.branch_misses(&reading)))
        .panels(page_faults.map(|reading| by_size.page_faults(&reading)))
        .panels(
            branches
                .iter()
                .map(|(sweep, reading)| by_size.by_density(sweep, reading)),
        )
}

/// The levels share one range, so that the figure shows how the misses thin out.
fn miss_axis(sweep: &Sweep, levels: &[LevelMisses]) -> Axis {
    let mut axis = Axis::log("").starting_at(FEW_MISSES).including(0.1);
    for (misses, case, solver) in iproduct!(levels, &sweep.cases, &sweep.solvers) {
        if let Some(per_cell) = sweep.per_cell(case, solver, &misses.reading) {
            axis = axis.including(per_cell.value.max(FEW_MISSES));
        }
    }
    axis
}

fn covered<'a>(sweep: &Sweep<'a>, levels: &[LevelMisses]) -> Vec<&'a Solver> {
    let Some(LevelMisses { reading, .. }) = levels.first() else {
        return Vec::new();
    };
    let coincide = |one: &Solver, other: &Solver| {
        sweep.counted_cases(reading).into_iter().all(|case| {
            let misses = [one, other].map(|solver| sweep.per_cell(case, solver, reading));
            let [one, other] =
                misses.map(|each| each.map_or(0.0, |each| each.value).max(FEW_MISSES));
            is_same_place(one, other)
        })
    };
    let colour = |solver| Colour::solver(sweep.data.run(), solver);
    let pairs = sweep.solvers.iter().copied().tuple_combinations();
    pairs
        .filter(|&(earlier, later)| colour(earlier) != colour(later) && coincide(earlier, later))
        .map(|(earlier, _)| earlier)
        .collect()
}

fn is_same_place(one: f64, other: f64) -> bool {
    one.max(other) < SAME_PLACE * one.min(other)
}

/// Completes "Source: …".
fn sources(sweep: &Sweep, readings: &[&Reading]) -> String {
    let labelled = readings.iter().map(|reading| {
        let label = sweep.data.source_label(&reading.column, reading.source);
        (label, &reading.name)
    });
    let mut sources = vec![format!("{} for time", Evidence::Timing.label())];
    for (label, names) in grouped(labelled) {
        sources.push(format!("{label} for {}", list(names)));
    }
    sources.join("; ")
}

fn has_error_bars(sweep: &Sweep) -> bool {
    sweep.solvers.len() <= MOST_WITH_ERROR_BARS
}

fn caption(sweep: &Sweep, levels: &[LevelMisses]) -> String {
    let mut caption = if has_error_bars(sweep) {
        "Error bars are 95% confidence intervals. counts.csv has the counts.".to_owned()
    } else {
        "Points are means over seeds. summary.csv has their intervals, and counts.csv the counts."
            .to_owned()
    };
    if levels
        .iter()
        .any(|each| each.reading.source != Source::Native)
    {
        caption += " Simulated misses include those that a real prefetcher would hide.";
    }
    let is_missing = |level: &&Level| levels.iter().all(|each| each.level != **level);
    let missing = Level::ALL.iter().filter(is_missing);
    if let Some(names) = some(missing.map(|level| level.name)) {
        caption += &format!(" Not counted at several sizes: {names} misses.");
    }
    caption
}

impl BySize<'_> {
    fn shown(&self, figure: Estimate) -> Estimate {
        if has_error_bars(self.sweep) {
            figure
        } else {
            Estimate::exact(figure.value)
        }
    }

    fn style(&self, solver: &Solver) -> Style {
        let style = Style::solver(self.sweep.data.run(), solver);
        // A hollow marker rings the small one that it coincides with.
        let style = if style.hollow { style } else { style.small() };
        if self.covered.contains(&solver) && style.dash != Dash::Dotted {
            style.wide()
        } else {
            style
        }
    }

    /// The axis of y has no label, since the title says what it shows.
    fn panel(&self, title: impl Into<String>, y: Axis) -> Panel {
        Panel::new(title, self.axis.clone(), y).overlaying()
    }

    fn lines(&self, mut panel: Panel, value: impl Fn(&Case, &Solver) -> Option<Estimate>) -> Panel {
        for solver in &self.sweep.solvers {
            // A size that another part lent leaves no gap in the lines of solvers that it lacks.
            let was_run = |case| self.sweep.data.was_run(case, &solver.name, Source::Native);
            let places = zip(&self.places, &self.sweep.cases).filter(|&(_, &case)| was_run(case));
            let shown = |case| value(case, solver).map(|figure| self.shown(figure));
            let points = places.map(|(&x, &case)| (x, shown(case)));
            panel = panel.line(&solver.name, self.style(solver), points);
        }
        panel
    }

    fn time(&self) -> Panel {
        let sweep = self.sweep;
        let time = |case: &Case, solver: &Solver| sweep.data.time_per_cell(case, solver).level();
        let times =
            iproduct!(&sweep.cases, &sweep.solvers).filter_map(|(case, solver)| time(case, solver));
        let y = match range(times.map(|time| time.value)) {
            Some([least, most]) if most > WIDE_RANGE * least => Axis::log(""),
            _ => Axis::from_zero(""),
        };
        self.lines(
            self.panel(format!("Time, in ns per {}", sweep.data.unit()), y),
            time,
        )
    }

    fn branch_misses(&self, reading: &Reading) -> Panel {
        let title = format!("Branch misses per {}", self.sweep.data.unit());
        let panel = self.panel(title, Axis::from_zero("").including(0.1));
        self.lines(panel, |case, solver| {
            self.sweep.per_cell(case, solver, reading)
        })
    }

    fn page_faults(&self, reading: &Reading) -> Panel {
        let y = Axis::from_zero("").including(1.0);
        let panel = self.panel(
            format!("Page faults per 1,000 {}s", self.sweep.data.unit()),
            y,
        );
        self.lines(panel, |case, solver| {
            let per_cell = self.sweep.per_cell(case, solver, reading)?;
            Some(per_cell.map(|faults| 1000.0 * faults))
        })
    }

    fn by_density(&self, sweep: &Sweep, reading: &Reading) -> Panel {
        let densities: Vec<f64> = sweep.cases.iter().map(|case| case.density).collect();
        let title = format!("Branch misses per cell, {}", sweep.cases[0].size);
        let y = Axis::from_zero("").including(0.1);
        let mut panel = Panel::new(title, density_axis(&densities), y);
        if !self.covered.is_empty() {
            panel = panel.overlaying();
        }
        let is_wide = |solver: &&&Solver| self.style(solver).is_wide;
        let (wide, others): (Vec<_>, Vec<_>) = sweep.solvers.iter().partition(is_wide);
        for solver in wide.into_iter().chain(others) {
            let point = |case: &&Case| (case.density, sweep.per_cell(case, solver, reading));
            panel = panel.line(
                &solver.name,
                self.style(solver),
                sweep.cases.iter().map(point),
            );
        }
        panel
    }

    fn misses(&self, misses: &LevelMisses, y: &Axis) -> Panel {
        let mut title = format!(
            "{} per {}",
            capitalised(&misses.reading.name),
            self.sweep.data.unit()
        );
        if let Some(cache) = misses.cache {
            title += &format!(" ({})", bytes(cache.bytes));
        }
        let mut panel = self.panel(title, y.clone());
        for mark in self.outgrowings(misses) {
            let (name, dash) = if mark.is_whole_call {
                ("its working set outgrows the cache", Dash::Solid)
            } else {
                ("that of a single row does", Dash::Dotted)
            };
            let colour =
                Colour::solver(self.sweep.data.run(), mark.solver).mix(Colour::WHITE, PALE);
            panel = panel.threshold(name, Style::new(colour).dash(dash), mark.columns);
        }
        self.lines(panel, |case, solver| {
            let per_cell = self.sweep.per_cell(case, solver, &misses.reading)?;
            Some(per_cell.map(|misses| misses.max(FEW_MISSES)))
        })
    }

    /// There are none on an axis of named places.
    fn outgrowings(&self, misses: &LevelMisses) -> Vec<Outgrowing<'_>> {
        let mut marks: Vec<Outgrowing> = Vec::new();
        let Some(cache) = misses.cache.filter(|_| self.axis.is_log()) else {
            return marks;
        };
        for (is_whole_call, &solver) in [true, false]
            .into_iter()
            .cartesian_product(&self.sweep.solvers)
        {
            let bytes = |case: &Case| self.bytes(case, solver, is_whole_call);
            let Some(columns) = self.sweep.outgrowing(cache.bytes, bytes) else {
                continue;
            };
            let is_marked = |mark: &Outgrowing| {
                mark.solver.family == solver.family && is_same_place(mark.columns, columns)
            };
            if !marks.iter().any(is_marked) {
                marks.push(Outgrowing {
                    columns,
                    is_whole_call,
                    solver,
                });
            }
        }
        marks
    }

    /// Where the record does not describe a solver's data, its measured peak and its input stand in.
    fn bytes(&self, case: &Case, solver: &Solver, is_whole_call: bool) -> Option<u64> {
        if solver.is_workload() {
            return None;
        }
        if solver.external.is_none() || solver.cell_bits.is_some() {
            return working_set(solver, case.size, is_whole_call);
        }
        let peak = self
            .sweep
            .data
            .peak(case, solver)
            .filter(|_| is_whole_call)?;
        Some(case.size.cells() + peak.bytes.value as u64)
    }
}
