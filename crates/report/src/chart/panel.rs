//! What one panel shows.

use itertools::{Itertools, chain};
use maxsq_analysis::Estimate;
use maxsq_analysis::stats::range;

use super::content::{Bar, Data, Mark, Stroke};
use super::{Axis, Colour, Dash, Style};

/// An x, and the y there if it was measured.
pub type Point = (f64, Option<Estimate>);

const HISTOGRAM_BINS: usize = 32;

/// One plot. Whatever is given a name appears in the figure's legend, once for each look.
#[derive(Debug, Clone)]
pub struct Panel {
    pub(super) title: String,
    /// x, then y.
    pub(super) axes: [Axis; 2],
    pub(super) marks: Vec<Mark>,
}

fn finite(value: Option<Estimate>) -> Option<Estimate> {
    value.filter(|estimate| estimate.value.is_finite())
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            axes: [x, y],
            marks: Vec::new(),
        }
    }

    /// A panel for horizontal bars, with `names` from the top down.
    pub fn bars(title: &str, names: impl IntoIterator<Item = impl ToString>, x: Axis) -> Self {
        Self::new(title, x.including(0.0), Axis::categories("", names))
    }

    /// `rows` hold a value for each category of x, one row for each category of y. The heat maps of
    /// a figure share one colour scale, which `label` names.
    pub fn heat_map(self, label: &str, rows: Vec<Vec<Option<f64>>>) -> Self {
        self.with(label, Style::new(Colour::WHITE), Data::Cells(rows))
    }

    /// Counts `values` in equal bins. The bins span `reach` too, so panels can have the same ones.
    pub fn histogram(mut self, colour: Colour, values: &[f64], reach: &[f64]) -> Self {
        let finite = |value: &f64| value.is_finite().then_some(*value);
        let Some([start, end]) = range(chain(values, reach).filter_map(finite)) else {
            return self;
        };
        let span = Some(end - start).filter(|&span| span > 0.0);
        let width = span.unwrap_or(start.abs().max(1.0) / 10.0) / HISTOGRAM_BINS as f64;
        let ends = |bin: usize| [bin, bin + 1].map(|edge| start + width * edge as f64);
        let mut bins = Vec::from_iter((0..HISTOGRAM_BINS).map(|bin| (ends(bin), 0.0)));
        for value in values.iter().filter_map(finite) {
            bins[(((value - start) / width) as usize).min(HISTOGRAM_BINS - 1)].1 += 1.0;
        }
        // With fewer, ticks would fall on fractions of a count.
        self.axes[1] = self.axes[1].clone().including(5.0);
        self.with("", Style::new(colour), Data::Bins(bins))
    }

    /// Markers with their intervals, joined in order of x.
    pub fn line(self, name: &str, style: Style, points: impl IntoIterator<Item = Point>) -> Self {
        self.with(name, style, series(points, Stroke::Both))
    }

    /// A line without markers, for a prediction.
    pub fn curve(self, name: &str, style: Style, at: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = at.into_iter().map(|(x, y)| (x, Some(Estimate::exact(y))));
        self.with(name, style, series(points, Stroke::Line))
    }

    /// Markers with their intervals: a scatter plot, or marked values.
    pub fn points(self, name: &str, style: Style, points: impl IntoIterator<Item = Point>) -> Self {
        self.with(name, style, series(points, Stroke::Markers))
    }

    /// One bar in each category, beside those of earlier calls.
    pub fn grouped(self, name: &str, colour: Colour, lengths: &[Option<Estimate>]) -> Self {
        let mut bars = in_order(lengths);
        bars.iter_mut().for_each(|bar| bar.lane = self.lanes());
        self.with(name, Style::new(colour), Data::Bars(bars))
    }

    /// One bar in each category, at the end of those of earlier calls. None may be negative.
    pub fn stacked(self, name: &str, colour: Colour, lengths: &[Option<Estimate>]) -> Self {
        let mut bars = in_order(lengths);
        for bar in &mut bars {
            let earlier = self.all_bars().filter(|each| each.category == bar.category);
            bar.base = earlier.filter_map(|each| Some(each.length?.value)).sum();
            bar.is_stacked = true;
        }
        self.with(name, Style::new(colour), Data::Bars(bars))
    }

    /// One bar in the next category, of `length` from `base`, such as a step of a waterfall.
    pub fn bar(self, name: &str, colour: Colour, base: f64, length: Option<Estimate>) -> Self {
        let bar = Bar {
            category: self.all_bars().count(),
            base,
            length: finite(length).filter(|_| base.is_finite()),
            ..Bar::default()
        };
        self.with(name, Style::new(colour), Data::Bars(vec![bar]))
    }

    /// A grey reference line at `y`. Each further name in a panel gets another dash.
    pub fn horizontal(self, name: &str, y: f64) -> Self {
        let style = self.next_rule_style(name);
        self.horizontal_in(name, style, y)
    }

    /// A grey reference line at `x`.
    pub fn vertical(self, name: &str, x: f64) -> Self {
        let style = self.next_rule_style(name);
        self.vertical_in(name, style, x)
    }

    pub fn horizontal_in(self, name: &str, style: Style, y: f64) -> Self {
        self.with(name, style, Data::Rule(1, y))
    }

    pub fn vertical_in(self, name: &str, style: Style, x: f64) -> Self {
        self.with(name, style, Data::Rule(0, x))
    }

    fn next_rule_style(&self, name: &str) -> Style {
        let is_named_rule =
            |mark: &&Mark| matches!(mark.data, Data::Rule(..)) && !mark.name.is_empty();
        let rules = self.marks.iter().filter(is_named_rule).collect_vec();
        let colour = [Colour::GREY, Colour::BLACK][rules.len() / 3 % 2];
        let dash = Dash::nth(usize::from(!name.is_empty()) * (1 + rules.len() % 3));
        let namesake = rules.iter().find(|rule| rule.name == name);
        namesake.map_or(Style::new(colour).dash(dash), |rule| rule.style)
    }

    fn with(mut self, name: &str, style: Style, data: Data) -> Self {
        let name = name.into();
        self.marks.push(Mark { name, style, data });
        self
    }
}

fn series(points: impl IntoIterator<Item = Point>, stroke: Stroke) -> Data {
    let points = points.into_iter().filter(|(x, _)| x.is_finite());
    let mut points = points.map(|(x, y)| (x, finite(y))).collect_vec();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Data::Series(points, stroke)
}

fn in_order(lengths: &[Option<Estimate>]) -> Vec<Bar> {
    let bar = |(category, &length)| Bar {
        category,
        length: finite(length),
        ..Bar::default()
    };
    lengths.iter().enumerate().map(bar).collect()
}
