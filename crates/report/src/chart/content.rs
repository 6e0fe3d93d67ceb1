//! The marks that a panel holds, and the ranges that they need.

use maxsq_analysis::Estimate;

use super::{Colour, Panel, Point, Style};

#[derive(Debug, Clone)]
pub(super) enum Mark {
    Series {
        style: Style,
        points: Vec<Point>,
        is_joined: bool,
        is_marked: bool,
    },
    /// Horizontal bars. `lane` is their place within a category; stacked bars share theirs.
    Bars {
        colour: Colour,
        lane: usize,
        bars: Vec<Bar>,
        is_stacked: bool,
    },
    Bins {
        colour: Colour,
        start: f64,
        width: f64,
        counts: Vec<usize>,
    },
    /// Rows of values, from the top.
    Cells(Vec<Vec<Option<f64>>>),
    /// A line across the plot at one value of x (axis 0) or y (axis 1).
    Rule {
        axis: usize,
        value: f64,
        style: Style,
    },
    Diagonal,
}

/// A bar of `length` that starts at `base`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bar {
    pub category: usize,
    pub base: f64,
    pub length: Option<Estimate>,
}

impl Bar {
    pub fn end(&self) -> Option<Estimate> {
        self.length
            .map(|length| length.map(|value| self.base + value))
    }
}

impl Panel {
    pub(super) fn all_bars(&self) -> impl Iterator<Item = &Bar> {
        self.marks.iter().flat_map(|(_, mark)| match mark {
            Mark::Bars { bars, .. } => &bars[..],
            _ => &[],
        })
    }

    /// The bars side by side in each category.
    pub(super) fn lanes(&self) -> usize {
        let lanes = self.marks.iter().map(|(_, mark)| match mark {
            Mark::Bars { lane, .. } => lane + 1,
            _ => 0,
        });
        lanes.max().unwrap_or(0)
    }

    /// Whether it has no data. Reference lines are none.
    pub fn is_empty(&self) -> bool {
        !self.marks.iter().any(|(_, mark)| mark.has_data())
    }

    /// The greatest size of a point's y or of a bar. Other marks count as infinite.
    pub(super) fn largest_value(&self) -> f64 {
        let sizes = self.marks.iter().flat_map(|(_, mark)| match mark {
            Mark::Series { points, .. } => points.iter().map(|point| point.1).collect(),
            Mark::Bars { bars, .. } => bars.iter().map(|bar| bar.length).collect(),
            Mark::Bins { .. } | Mark::Cells(_) => vec![Some(Estimate::exact(f64::INFINITY))],
            Mark::Rule { .. } | Mark::Diagonal => Vec::new(),
        });
        sizes
            .flatten()
            .map(|size| size.value.abs())
            .fold(0.0, f64::max)
    }

    /// What x (axis 0) or y (axis 1) must span.
    pub(super) fn extent(&self, axis: usize) -> Vec<Estimate> {
        let mut values = Vec::new();
        for (_, mark) in &self.marks {
            match mark {
                Mark::Series { points, .. } => {
                    values.extend(
                        points
                            .iter()
                            .filter_map(|&(x, y)| y.map(|y| [Estimate::exact(x), y][axis])),
                    );
                }
                Mark::Bars { bars, .. } if axis == 0 => {
                    values.extend(
                        bars.iter()
                            .filter_map(|bar| Some([Estimate::exact(bar.base), bar.end()?]))
                            .flatten(),
                    );
                }
                Mark::Bins {
                    start,
                    width,
                    counts,
                    ..
                } => values.extend(
                    match axis {
                        0 => [*start, start + width * counts.len() as f64],
                        _ => [0.0, counts.iter().copied().max().unwrap_or(0) as f64],
                    }
                    .map(Estimate::exact),
                ),
                Mark::Rule {
                    axis: ruled, value, ..
                } if *ruled == axis => values.push(Estimate::exact(*value)),
                _ => {}
            }
        }
        values
    }
}

impl Mark {
    pub(super) fn has_data(&self) -> bool {
        match self {
            Self::Series { points, .. } => points.iter().any(|point| point.1.is_some()),
            Self::Bars { bars, .. } => bars.iter().any(|bar| bar.length.is_some()),
            Self::Bins { counts, .. } => counts.iter().any(|&count| count > 0),
            Self::Cells(rows) => rows
                .iter()
                .flatten()
                .flatten()
                .any(|value| value.is_finite()),
            Self::Rule { .. } | Self::Diagonal => false,
        }
    }
}
