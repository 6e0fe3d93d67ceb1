//! The marks that a panel holds, and the ranges that they need.

use maxsq_analysis::Estimate;
use maxsq_analysis::stats::range;

use super::axis::Direction;
use super::{Colour, Panel, Point, Style};

/// A line that varies by less than this share of its height shows nothing that one number does not.
const FLAT: f64 = 0.05;
const GUIDE_WIDTH: u32 = 1;
const LINE_WIDTH: u32 = 2;
const WIDE_LINE_WIDTH: u32 = 6;

/// Something that is drawn in a panel, and has one entry in the legend.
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
    Bins(Vec<Bin>),
    /// Rows of values, from the top.
    Cells(Vec<Vec<Option<f64>>>),
    /// A line across the plot, along which x or y has one value.
    Rule(Direction, f64),
    /// A thin line at the x where something changes for the series of its colour.
    Threshold(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stroke {
    Markers,
    Line,
    Both,
}

/// One column of a histogram.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bin {
    pub low: f64,
    pub high: f64,
    pub count: f64,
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

    /// What the axis in `direction` must span.
    pub(super) fn extent(&self, direction: Direction) -> Vec<Estimate> {
        let marks = self.marks.iter();
        marks.flat_map(|mark| mark.extent(direction)).collect()
    }
}

impl Mark {
    fn extent(&self, direction: Direction) -> Vec<Estimate> {
        let exact = Estimate::exact;
        let mut extent = Vec::new();
        match (&self.data, direction) {
            (Data::Series(points, _), Direction::X) => {
                let measured = points.iter().filter(|(_, y)| y.is_some());
                extent.extend(measured.map(|&(x, _)| exact(x)));
            }
            (Data::Series(points, _), Direction::Y) => {
                extent.extend(points.iter().filter_map(|&(_, y)| y));
            }
            (Data::Bars(bars), Direction::X) => {
                for bar in bars {
                    if let Some(end) = bar.end() {
                        extent.extend([exact(bar.base), end]);
                    }
                }
            }
            (Data::Bins(bins), Direction::X) => {
                extent.extend(
                    bins.iter()
                        .flat_map(|bin| [exact(bin.low), exact(bin.high)]),
                );
            }
            (Data::Bins(bins), Direction::Y) => {
                extent.push(exact(0.0));
                extent.extend(bins.iter().map(|bin| exact(bin.count)));
            }
            (&Data::Rule(ruled, value), _) if ruled == direction => extent.push(exact(value)),
            // Categories have fixed places.
            (Data::Bars(_), Direction::Y)
            | (Data::Cells(_) | Data::Rule(..) | Data::Threshold(_), _) => {}
        }
        extent
    }

    /// The y of each point, the length of each bar, or each count or cell.
    pub fn values(&self) -> Vec<f64> {
        let mut values: Vec<f64> = match &self.data {
            Data::Series(points, _) => points.iter().filter_map(|&(_, y)| Some(y?.value)).collect(),
            Data::Bars(bars) => bars
                .iter()
                .filter_map(|bar| Some(bar.length?.value))
                .collect(),
            Data::Bins(bins) => bins
                .iter()
                .map(|bin| bin.count)
                .filter(|&n| n > 0.0)
                .collect(),
            Data::Cells(rows) => rows.iter().flatten().filter_map(|&cell| cell).collect(),
            Data::Rule(..) | Data::Threshold(_) => Vec::new(),
        };
        values.retain(|value| value.is_finite());
        values
    }

    pub fn has_data(&self) -> bool {
        !self.values().is_empty()
    }

    pub fn is_rule(&self) -> bool {
        matches!(self.data, Data::Rule(..) | Data::Threshold(_))
    }

    /// Its look in the legend. Thresholds of all colours share one entry.
    pub fn key_style(&self) -> Style {
        match self.data {
            Data::Threshold(_) => Style::new(Colour::GREY).dash(self.style.dash),
            _ => self.style,
        }
    }

    /// Whether it is a reference line, or a line whose values all lie close together.
    pub fn is_flat(&self) -> bool {
        let Data::Series(..) = self.data else {
            return self.is_rule();
        };
        range(self.values()).is_none_or(|[least, most]| most - least <= FLAT * most.abs())
    }

    pub fn is_heat_map(&self) -> bool {
        matches!(self.data, Data::Cells(_))
    }

    /// The width of its line, if it has one. Grey lines are guides; other colours stand for values.
    pub fn line_width(&self) -> Option<u32> {
        let is_grey = self.style.colour == Colour::GREY;
        match self.data {
            Data::Threshold(_) => Some(GUIDE_WIDTH),
            Data::Series(..) if self.style.is_wide => Some(WIDE_LINE_WIDTH),
            Data::Rule(..) | Data::Series(_, Stroke::Line) if is_grey => Some(GUIDE_WIDTH),
            Data::Rule(..) | Data::Series(_, Stroke::Line | Stroke::Both) => Some(LINE_WIDTH),
            _ => None,
        }
    }
}
