//! What one panel shows.

use itertools::{Itertools, chain};
use maxsq_analysis::Estimate;
use maxsq_analysis::stats::range;

use super::axis::Direction;
use super::content::{Bar, Bin, Data, Mark, Stroke};
use super::{Axis, Colour, Dash, Style};

/// An x, and the y there if it was measured.
pub type Point = (f64, Option<Estimate>);

const HISTOGRAM_BINS: usize = 32;
/// A histogram's axis reaches this count, or its ticks would fall on fractions.
const LEAST_COUNT: f64 = 5.0;
/// What tells a panel's named reference lines apart. An unnamed one is solid.
const RULE_DASHES: [Dash; 3] = [Dash::Dashed, Dash::Dotted, Dash::DashDot];

/// One plot. Whatever is given a name appears in the figure's legend, once for each look.
#[derive(Debug, Clone)]
pub struct Panel {
    pub(super) title: String,
    pub(super) x_axis: Axis,
    pub(super) y_axis: Axis,
    pub(super) marks: Vec<Mark>,
    /// Whether lines that coincide lie on top of each other, instead of side by side.
    pub(super) overlays: bool,
}

fn finite(value: Option<Estimate>) -> Option<Estimate> {
    value.filter(|estimate| estimate.value.is_finite())
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x_axis: x,
            y_axis: y,
            marks: Vec::new(),
            overlays: false,
        }
    }

    /// For a panel in which so many lines coincide that they would fan out.
    pub fn overlaying(mut self) -> Self {
        self.overlays = true;
        self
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
        let all = chain(values, reach).copied();
        let Some(span) = range(all.filter(|value| value.is_finite())) else {
            return self;
        };
        self.y_axis = self.y_axis.including(LEAST_COUNT);
        let bins = bins(values, span);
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
        for bar in &mut bars {
            bar.lane = self.lanes();
        }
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
        self.with(name, style, Data::Rule(Direction::Y, y))
    }

    pub fn vertical_in(self, name: &str, style: Style, x: f64) -> Self {
        self.with(name, style, Data::Rule(Direction::X, x))
    }

    /// A thin line at `x`, in the colour of the series that it bears on.
    pub fn threshold(self, name: &str, style: Style, x: f64) -> Self {
        self.with(name, style, Data::Threshold(x))
    }

    fn next_rule_style(&self, name: &str) -> Style {
        let is_named_rule = |mark: &&Mark| mark.is_rule() && !mark.name.is_empty();
        let rules = self.marks.iter().filter(is_named_rule).collect_vec();
        if let Some(namesake) = rules.iter().find(|rule| rule.name == name) {
            return namesake.style;
        }
        let style = Style::new(rule_colour(rules.len()));
        if name.is_empty() {
            style
        } else {
            style.dash(RULE_DASHES[rules.len() % RULE_DASHES.len()])
        }
    }

    fn with(mut self, name: &str, style: Style, data: Data) -> Self {
        let name = name.into();
        self.marks.push(Mark { name, style, data });
        self
    }
}

/// Grey and black take turns, each for a whole round of the dashes.
fn rule_colour(earlier_rules: usize) -> Colour {
    let round = earlier_rules / RULE_DASHES.len();
    if round.is_multiple_of(2) {
        Colour::GREY
    } else {
        Colour::BLACK
    }
}

fn bins(values: &[f64], [start, end]: [f64; 2]) -> Vec<Bin> {
    // Equal values span nothing, and get a tenth of their size.
    let span = if end > start {
        end - start
    } else {
        start.abs().max(1.0) / 10.0
    };
    let width = span / HISTOGRAM_BINS as f64;
    let edge = |index: usize| start + width * index as f64;
    let mut bins: Vec<Bin> = (0..HISTOGRAM_BINS)
        .map(|index| Bin {
            low: edge(index),
            high: edge(index + 1),
            count: 0.0,
        })
        .collect();
    for value in values.iter().filter(|value| value.is_finite()) {
        let index = ((value - start) / width) as usize;
        bins[index.min(HISTOGRAM_BINS - 1)].count += 1.0;
    }
    bins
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
