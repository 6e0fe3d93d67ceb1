//! Time and misses as a ring grows or entries move apart: the same instructions at other addresses.

use maxsq_analysis::misses::{Level, MissCount};
use maxsq_analysis::{Case, Dataset, Evidence, Group, clustered, spread, text};
use maxsq_record::{Factor, Solver, Source, metric};
use maxsq_report::chart::{Axis, Colour, Figure, Panel, Style};
use maxsq_report::document::Section;
use maxsq_report::miss_axis;

use super::sources;

const FEWEST_SETTINGS: usize = 3;
const MOST_DENSITIES: usize = 3;

/// A factor with several settings.
struct Swept {
    factor: Factor,
    name: &'static str,
    title: &'static str,
    axis: &'static str,
    setting: fn(&Solver, &Case) -> Option<u64>,
}

const RING: Swept = Swept {
    factor: Factor::Ring,
    name: "ring",
    title: "The same instructions on a ring of table rows, up to the whole table",
    axis: "rows in the ring",
    setting: |solver, case| {
        let whole_table = case.size.rows + 1;
        Some(solver.ring.unwrap_or(whole_table).min(whole_table))
    },
};

const SPACING: Swept = Swept {
    factor: Factor::Spacing,
    name: "spacing",
    title: "The same instructions, with misses forced by spacing the entries",
    axis: "spacing, in entries",
    setting: |solver, _| solver.spacing,
};

/// One part's measurements of a swept factor.
struct Sweep<'a> {
    swept: &'a Swept,
    /// A few densities of the largest size.
    group: Group<'a>,
    /// Sets of solvers that are the same but for the factor.
    series: Vec<Vec<&'a Solver>>,
}

pub(super) fn add(section: &mut Section, data: &Dataset) {
    for swept in [RING, SPACING] {
        let sweeps = Group::random(data).filter_map(|group| Sweep::of(&swept, &group));
        if let Some(fullest) = sweeps.max_by_key(|sweep| sweep.series.concat().len()) {
            section.figure(fullest.figure().unless_flat());
        }
    }
}

impl<'a> Sweep<'a> {
    fn of(swept: &'a Swept, group: &Group<'a>) -> Option<Self> {
        let mut series = clustered(group.solvers(), |a, b| a.is_same_but(b, &[swept.factor]));
        series.retain(|solvers| solvers.len() >= FEWEST_SETTINGS);
        if series.is_empty() {
            return None;
        }
        let largest = group.cases.last()?.size;
        let cases = group.only(|case| case.size == largest)?.cases;
        Some(Self {
            swept,
            group: Group::new(group.data, spread(cases, MOST_DENSITIES))?,
            series,
        })
    }

    fn figure(&self) -> Figure {
        let time = Axis::from_zero("ns per cell");
        let mut panels = vec![self.panel("Time", time, Source::Native, metric::WALL_NS)];
        let mut labels = vec![Evidence::Timing.label().to_owned()];
        for count in Level::ALL.into_iter().flat_map(|level| self.counts(level)) {
            let title = format!("{}, {}", count.name(), count.evidence().label());
            labels.push(count.source_label(self.group.data));
            panels.push(self.panel(&title, miss_axis(), count.source, &count.column));
        }
        let title = format!("{}, {}", self.swept.title, self.group.cases[0].size);
        Figure::new(self.swept.name, title, sources(labels)).panels(panels)
    }

    /// The part's most direct count of all misses of `level`, and its demand misses.
    fn counts(&self, level: Level) -> Vec<MissCount> {
        let data = self.group.data;
        let mut counts = level.counts(data);
        counts.retain(|count| data.has(&self.group.part().name, count.source, &count.column));
        let all = counts.iter().find(|count| !count.is_demand);
        let demand = counts.iter().find(|count| count.is_demand);
        all.into_iter().chain(demand).cloned().collect()
    }

    fn setting(&self, solver: &Solver) -> Option<f64> {
        Some((self.swept.setting)(solver, self.group.cases[0])? as f64)
    }

    fn panel(&self, title: &str, y: Axis, source: Source, metric: &str) -> Panel {
        let data = self.group.data;
        let settings = self
            .series
            .iter()
            .flatten()
            .filter_map(|solver| self.setting(solver));
        let mut panel = Panel::new(title, Axis::log(self.swept.axis).ticks(settings), y);
        for (index, case) in self.group.cases.iter().enumerate() {
            for solvers in &self.series {
                let mut points = Vec::new();
                for solver in solvers {
                    let value = data.per_cell(case, &solver.name, source, metric).level();
                    points.extend(self.setting(solver).map(|x| (x, value)));
                }
                let style = Style::new(Colour::solver(data.run(), solvers[0])).variant(index);
                panel = panel.line(&self.legend(solvers[0], case), style, points);
            }
        }
        panel
    }

    fn legend(&self, solver: &Solver, case: &Case) -> String {
        let density = text::density(case.density);
        match solver.ring {
            Some(rows) if self.swept.factor != Factor::Ring => {
                format!("{} on a ring of {rows}, density {density}", solver.base)
            }
            _ => format!("{}, density {density}", solver.base),
        }
    }
}
