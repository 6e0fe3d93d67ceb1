//! What one panel shows.

use maxsq_analysis::Estimate;

use super::content::{Bar, Mark};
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
    pub(super) marks: Vec<(String, Mark)>,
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

    /// A panel for horizontal bars, with `categories` from the top down.
    pub fn bars<T: ToString>(
        title: impl Into<String>,
        categories: impl IntoIterator<Item = T>,
        values: Axis,
    ) -> Self {
        Self::new(
            title,
            values.including(0.0),
            Axis::categories("", categories),
        )
    }

    /// `rows` hold a value for each category of `x`, one row for each category of `y`. The heat
    /// maps of a figure share one colour scale, which `label` names.
    pub fn heat_map(
        title: impl Into<String>,
        x: Axis,
        y: Axis,
        label: &str,
        rows: Vec<Vec<Option<f64>>>,
    ) -> Self {
        Self::new(title, x, y).with(label, Mark::Cells(rows))
    }

    /// Counts `values` in equal bins. The bins span `range` too, so panels can have the same ones.
    pub fn histogram(mut self, name: &str, colour: Colour, values: &[f64], range: &[f64]) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let all = || finite().chain(range.iter().copied().filter(|value| value.is_finite()));
        let (Some(start), Some(end)) = (all().reduce(f64::min), all().reduce(f64::max)) else {
            return self;
        };
        let span = if end > start {
            end - start
        } else {
            start.abs().max(1.0) / 10.0
        };
        let width = span / HISTOGRAM_BINS as f64;
        let mut counts = vec![0; HISTOGRAM_BINS];
        finite().for_each(|value| {
            counts[(((value - start) / width) as usize).min(HISTOGRAM_BINS - 1)] += 1
        });
        // With fewer, ticks would fall on fractions of a count.
        self.axes[1] = self.axes[1].clone().including(0.0).including(5.0);
        self.with(
            name,
            Mark::Bins {
                colour,
                start,
                width,
                counts,
            },
        )
    }

    /// Markers with their intervals, joined in order of x.
    pub fn line(self, name: &str, style: Style, points: impl IntoIterator<Item = Point>) -> Self {
        self.series(name, style, points.into_iter().collect(), true, true)
    }

    /// A line without markers, for a prediction.
    pub fn curve(
        self,
        name: &str,
        style: Style,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points
            .into_iter()
            .map(|(x, y)| (x, Some(Estimate::exact(y))));
        self.series(name, style, points.collect(), true, false)
    }

    /// Markers with their intervals: a scatter plot, or marked values.
    pub fn points(self, name: &str, style: Style, points: impl IntoIterator<Item = Point>) -> Self {
        self.series(name, style, points.into_iter().collect(), false, true)
    }

    fn series(
        self,
        name: &str,
        style: Style,
        mut points: Vec<Point>,
        is_joined: bool,
        is_marked: bool,
    ) -> Self {
        points.retain(|point| point.0.is_finite());
        points
            .iter_mut()
            .for_each(|point| point.1 = finite(point.1));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.with(
            name,
            Mark::Series {
                style,
                points,
                is_joined,
                is_marked,
            },
        )
    }

    /// One bar in each category, beside those of earlier calls.
    pub fn grouped(
        self,
        name: &str,
        colour: Colour,
        values: impl IntoIterator<Item = Option<Estimate>>,
    ) -> Self {
        let bar = |(category, length)| Bar {
            category,
            base: 0.0,
            length: finite(length),
        };
        let (lane, bars) = (
            self.lanes(),
            values.into_iter().enumerate().map(bar).collect(),
        );
        self.with(
            name,
            Mark::Bars {
                colour,
                lane,
                bars,
                is_stacked: false,
            },
        )
    }

    /// One bar in each category, at the end of those of earlier calls. Negative ones stack leftwards.
    pub fn stacked(
        self,
        name: &str,
        colour: Colour,
        values: impl IntoIterator<Item = Option<Estimate>>,
    ) -> Self {
        let bar = |(category, length): (usize, Option<Estimate>)| {
            let is_negative = length.is_some_and(|length| length.value < 0.0);
            let earlier = self
                .all_bars()
                .filter(|bar| bar.category == category)
                .filter_map(|bar| bar.length);
            let base = earlier
                .map(|length| length.value)
                .filter(|&value| (value < 0.0) == is_negative)
                .sum();
            Bar {
                category,
                base,
                length: finite(length),
            }
        };
        let bars = values.into_iter().enumerate().map(bar).collect();
        self.with(
            name,
            Mark::Bars {
                colour,
                lane: 0,
                bars,
                is_stacked: true,
            },
        )
    }

    /// One bar in each category, each in its own colour.
    pub fn coloured(self, bars: impl IntoIterator<Item = (Colour, Option<Estimate>)>) -> Self {
        let bars = bars.into_iter().enumerate();
        bars.fold(self, |panel, (category, (colour, length))| {
            panel.floating("", colour, category, 0.0, length)
        })
    }

    /// One bar of `length` from `base`, such as a step of a waterfall.
    pub fn floating(
        self,
        name: &str,
        colour: Colour,
        category: usize,
        base: f64,
        length: Option<Estimate>,
    ) -> Self {
        let bars = vec![Bar {
            category,
            base,
            length: finite(length).filter(|_| base.is_finite()),
        }];
        self.with(
            name,
            Mark::Bars {
                colour,
                lane: 0,
                bars,
                is_stacked: false,
            },
        )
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
        self.with(
            name,
            Mark::Rule {
                axis: 1,
                value: y,
                style,
            },
        )
    }

    pub fn vertical_in(self, name: &str, style: Style, x: f64) -> Self {
        self.with(
            name,
            Mark::Rule {
                axis: 0,
                value: x,
                style,
            },
        )
    }

    /// The line y = x. Both axes must be linear, or both logarithmic.
    pub fn diagonal(self, name: &str) -> Self {
        self.with(name, Mark::Diagonal)
    }

    fn next_rule_style(&self, name: &str) -> Style {
        let rules = self.marks.iter().filter_map(|(label, mark)| match mark {
            Mark::Rule { style, .. } if !label.is_empty() => Some((label, *style)),
            _ => None,
        });
        let rules: Vec<_> = rules.collect();
        let colour = if rules.len() % 6 < 3 {
            Colour::GREY
        } else {
            Colour::BLACK
        };
        let dash = if name.is_empty() {
            Dash::Solid
        } else {
            Dash::nth(1 + rules.len() % 3)
        };
        rules
            .iter()
            .find(|rule| rule.0 == name)
            .map_or(Style::new(colour).dash(dash), |rule| rule.1)
    }

    fn with(mut self, name: &str, mark: Mark) -> Self {
        self.marks.push((name.into(), mark));
        self
    }
}
