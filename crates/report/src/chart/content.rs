//! The marks that a panel holds, and the ranges that they need.

use maxsq_analysis::Estimate;

use super::{Colour, Panel, Point, Style};

#[derive(Debug, Clone)]
pub(super) struct Mark {
    pub name: String,
    pub style: Style,
    pub data: Data,
}

#[derive(Debug, Clone)]
pub(super) enum Data {
    Series(Vec<Point>, Stroke),
    Bars(Vec<Bar>),
    /// The ends and the count of each.
    Bins(Vec<([f64; 2], f64)>),
    /// Rows of values, from the top.
    Cells(Vec<Vec<Option<f64>>>),
    /// A line across the plot, along which x (axis 0) or y (axis 1) has one value.
    Rule(usize, f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stroke {
    Markers,
    Line,
    Both,
}

/// A horizontal bar of `length` that starts at `base`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bar {
    pub category: usize,
    /// Its place within the category. Stacked bars share theirs.
    pub lane: usize,
    pub base: f64,
    pub length: Option<Estimate>,
    pub is_stacked: bool,
}

impl Bar {
    pub fn end(&self) -> Option<Estimate> {
        Some(self.length?.map(|length| self.base + length))
    }
}

impl Panel {
    pub(super) fn all_bars(&self) -> impl Iterator<Item = &Bar> {
        self.marks.iter().flat_map(|mark| match &mark.data {
            Data::Bars(bars) => &bars[..],
            _ => &[],
        })
    }

    /// The bars side by side in each category.
    pub(super) fn lanes(&self) -> usize {
        self.all_bars().map(|bar| bar.lane + 1).max().unwrap_or(0)
    }

    /// Whether it has no data. Reference lines are none.
    pub fn is_empty(&self) -> bool {
        !self.marks.iter().any(Mark::has_data)
    }

    /// The greatest size of any of its values.
    pub(super) fn largest(&self) -> f64 {
        let values = self.marks.iter().flat_map(Mark::values);
        values.map(f64::abs).fold(0.0, f64::max)
    }

    /// What x (axis 0) or y (axis 1) must span.
    pub(super) fn extent(&self, axis: usize) -> Vec<Estimate> {
        let exact = Estimate::exact;
        let ends = |bar: &Bar| Some([exact(bar.base), bar.end()?]);
        let place = |&(x, y): &Point| Some([exact(x), y?][axis]);
        let edges = |&(ends, count): &([f64; 2], f64)| [ends, [0.0, count]][axis].map(exact);
        let values = self.marks.iter().flat_map(|mark| match &mark.data {
            Data::Series(points, _) => points.iter().filter_map(place).collect(),
            Data::Bars(bars) if axis == 0 => bars.iter().filter_map(ends).flatten().collect(),
            Data::Bins(bins) => bins.iter().flat_map(edges).collect(),
            &Data::Rule(ruled, value) if ruled == axis => vec![exact(value)],
            _ => Vec::new(),
        });
        values.collect()
    }
}

impl Mark {
    /// The y of each point, the length of each bar, or each count or cell.
    pub fn values(&self) -> Vec<f64> {
        let values: Vec<Option<f64>> = match &self.data {
            Data::Series(points, _) => points.iter().map(|&(_, y)| Some(y?.value)).collect(),
            Data::Bars(bars) => bars.iter().map(|bar| Some(bar.length?.value)).collect(),
            Data::Bins(bins) => bins.iter().map(|&(_, n)| (n > 0.0).then_some(n)).collect(),
            Data::Cells(rows) => rows.concat(),
            Data::Rule(..) => Vec::new(),
        };
        Vec::from_iter(values.into_iter().flatten().filter(|each| each.is_finite()))
    }

    pub fn has_data(&self) -> bool {
        !self.values().is_empty()
    }

    /// The width of its line, or 0. Grey lines are guides; any other colour stands for a value.
    pub fn width(&self) -> u32 {
        match self.data {
            Data::Rule(..) | Data::Series(_, Stroke::Line) if self.style.colour == Colour::GREY => {
                1
            }
            Data::Rule(..) | Data::Series(_, Stroke::Line | Stroke::Both) => 2,
            _ => 0,
        }
    }
}
