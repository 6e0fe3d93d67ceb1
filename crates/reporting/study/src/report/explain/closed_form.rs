//! The closed form as lines, under the points of every source that counted, and the time beside.

use maxsq_analysis::misses::{Level, MissCount};
use maxsq_analysis::{Case, Evidence, text};
use maxsq_record::{Layout, Solver, Source, metric};
use maxsq_report::chart::{Axis, Colour, Figure, Marker, Panel, Point, Style};
use maxsq_report::miss_axis;

use super::sources;
use super::traced::{MOST_SOLVERS, Traced, with_own_curve};

/// Up to this many widths are set evenly, since a power of two and its neighbours would fall on
/// one spot of a scale.
const FEW_WIDTHS: usize = 5;

/// The traced cases along an axis of widths.
struct ByWidth<'a> {
    traced: &'a Traced<'a>,
    axis: Axis,
    places: Vec<(f64, &'a Case)>,
}

pub(super) fn figure(traced: &Traced) -> Figure {
    let by_width = ByWidth::of(traced);
    let mut labels = vec![Evidence::Timing.label().to_owned()];
    let panels = Level::ALL.map(|level| by_width.misses(level, &mut labels));
    let part = &traced.group.part().name;
    let density = text::density(traced.group.cases[0].density);
    let title = format!("The closed form over counted misses: part {part}, density {density}");
    Figure::new(&format!("closed form {part}"), title, sources(labels))
        .caption(
            "In the panels of misses, lines join the closed form's values and coloured points are \
             the cache model's. Where solvers miss alike, one hides the other.",
        )
        .panels(panels)
        .panel(by_width.time())
        .columns(2)
}

impl<'a> ByWidth<'a> {
    fn of(traced: &'a Traced) -> Self {
        let cases = &traced.group.cases;
        let is_few = cases.len() <= FEW_WIDTHS;
        let axis = if is_few {
            Axis::categories("columns", cases.iter().map(|case| case.size.cols))
        } else {
            Axis::log("columns")
        };
        let mut places = Vec::new();
        for (index, &case) in cases.iter().enumerate() {
            let x = if is_few {
                index as f64
            } else {
                case.size.cols as f64
            };
            places.push((x, case));
        }
        Self {
            traced,
            axis,
            places,
        }
    }

    /// A strided walk's misses follow the rows too. Where those shrink as the columns grow, its
    /// curve would seem to fall with size.
    fn comparable(&self, solvers: &[&'a Solver]) -> Vec<&'a Solver> {
        let mut solvers = with_own_curve(solvers);
        if !self.places.is_sorted_by_key(|(_, case)| case.size.rows) {
            solvers.retain(|solver| solver.layout != Layout::Strided);
        }
        solvers
    }

    fn points(&self, solver: &Solver, source: Source, metric: &str) -> Vec<Point> {
        let data = self.traced.group.data;
        self.places
            .iter()
            .map(|&(x, case)| (x, data.per_cell(case, &solver.name, source, metric).level()))
            .collect()
    }

    /// Adds the sources that it draws to `labels`.
    fn misses(&self, level: Level, labels: &mut Vec<String>) -> Panel {
        let data = self.traced.group.data;
        // On a linear axis a strided walk would flatten the steps of the others.
        let solvers = self.comparable(&self.traced.solvers);
        let has_strided = solvers
            .iter()
            .any(|solver| solver.layout == Layout::Strided);
        let y = if level == Level::L1 && has_strided {
            Axis::log("misses per cell")
        } else {
            miss_axis()
        };
        let closed_form = metric::closed_form(level.all_misses);
        let mut panel = Panel::new(format!("Misses, {}", level.name), self.axis.clone(), y);
        for solver in solvers {
            let style = Style::solver(data.run(), solver);
            let mut predicted = Vec::new();
            for &(x, case) in &self.places {
                predicted.extend(
                    self.traced
                        .value(case, solver, &closed_form)
                        .map(|y| (x, y)),
                );
            }
            panel = panel.curve("", style, predicted);
            // The most direct source is drawn last, so that it shows where they agree.
            for count in level.counts(data).iter().rev() {
                let points = self.points(solver, count.source, &count.column);
                if points.iter().any(|(_, misses)| misses.is_some()) {
                    labels.push(count.source_label(data));
                    panel = panel.points(&legend(count, solver), marked(count, style), points);
                }
            }
        }
        panel
    }

    fn time(&self) -> Panel {
        let group = &self.traced.group;
        let mut panel = Panel::new("Time", self.axis.clone(), Axis::from_zero("ns per cell"));
        for solver in self
            .comparable(&group.solvers())
            .into_iter()
            .take(MOST_SOLVERS)
        {
            let points = self.points(solver, Source::Native, metric::WALL_NS);
            panel = panel.line(
                &solver.name,
                Style::solver(group.data.run(), solver),
                points,
            );
        }
        panel
    }
}

/// The model's points need no name, since they look like the solver's line of time.
fn legend(count: &MissCount, solver: &Solver) -> String {
    match count.source {
        Source::Model => String::new(),
        Source::Valgrind => "Valgrind".into(),
        Source::Native if count.is_demand => format!("{}, hardware, demand alone", solver.name),
        Source::Native => format!("{}, hardware", solver.name),
    }
}

fn marked(count: &MissCount, of_solver: Style) -> Style {
    match count.source {
        Source::Model => of_solver,
        Source::Valgrind => Style::new(Colour::BLACK).hollow(),
        Source::Native if count.is_demand => {
            Style::new(of_solver.colour).marker(Marker::Star).hollow()
        }
        Source::Native => Style::new(of_solver.colour).marker(Marker::Star),
    }
}
