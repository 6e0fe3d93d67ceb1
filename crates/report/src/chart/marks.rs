//! Draws a panel's data inside its plot area.

use std::collections::HashSet;

use maxsq_analysis::Estimate;
use maxsq_analysis::text::number;

use super::axis::Scale;
use super::canvas::{Anchor, Canvas, Position};
use super::content::{Bar, Mark};
use super::font::Font;
use super::{Colour, Dash, Panel, Point, Style};

pub(super) const DIAGONAL: Style = Style::new(Colour::GREY).dash(Dash::Dashed);
const CAP: f64 = 3.0;
/// The sideways shifts that a marker tries, so that equal solvers do not hide each other.
const SHIFTS: [i32; 5] = [0, 5, -5, 10, -10];
const MISSING: &str = "no data";

/// A plot area in pixels, with its x and y scales.
pub(super) struct Area<'a> {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    pub scales: [Scale<'a>; 2],
}

impl Area<'_> {
    pub fn x(&self, value: f64) -> f64 {
        self.left + self.scales[0].share(value).clamp(0.0, 1.0) * (self.right - self.left)
    }

    pub fn y(&self, value: f64) -> f64 {
        let share = self.scales[1].share(value).clamp(0.0, 1.0);
        let down = if self.scales[1].axis.categories.is_some() {
            share
        } else {
            1.0 - share
        };
        self.top + down * (self.bottom - self.top)
    }
}

/// What the panels of a figure share, and what its footnote must say.
#[derive(Debug, Default)]
pub(super) struct Notes {
    /// The least and the greatest value of the heat maps.
    pub heat_range: Option<(f64, f64)>,
    /// Values that a logarithmic axis cannot show.
    pub left_out: usize,
    pub has_cut_interval: bool,
    pub has_moved_marker: bool,
}

fn value_label(bar: &Bar) -> String {
    bar.length.map_or(MISSING.into(), Estimate::show_value)
}

/// The width of the column of bars' values to the right of the plot area.
pub(super) fn value_column(panel: &Panel) -> f64 {
    let labelled = panel.marks.iter().flat_map(|(_, mark)| match mark {
        Mark::Bars {
            bars,
            is_stacked: false,
            ..
        } => &bars[..],
        _ => &[],
    });
    labelled
        .map(|bar| Font::SMALL.width(&value_label(bar)) + 12.0)
        .fold(0.0, f64::max)
}

pub(super) fn draw(canvas: &mut Canvas, panel: &Panel, area: &Area, notes: &mut Notes) {
    let layer = |mark: &Mark| match mark {
        Mark::Bars { .. } | Mark::Bins { .. } | Mark::Cells(_) => 0,
        Mark::Rule { .. } | Mark::Diagonal => 1,
        Mark::Series { .. } => 2,
    };
    let mut marks: Vec<&Mark> = panel.marks.iter().map(|(_, mark)| mark).collect();
    marks.sort_by_key(|mark| layer(mark));
    let mut painter = Painter {
        canvas,
        area,
        notes,
        taken: HashSet::new(),
    };
    for mark in marks {
        match *mark {
            Mark::Series {
                style,
                ref points,
                is_joined,
                is_marked,
            } => painter.series(style, points, is_joined, is_marked),
            Mark::Bars {
                colour,
                lane,
                ref bars,
                is_stacked,
            } => {
                bars.iter()
                    .for_each(|bar| painter.bar(bar, colour, (lane, panel.lanes()), is_stacked));
            }
            Mark::Bins {
                colour,
                start,
                width,
                ref counts,
            } => {
                for (index, &count) in counts.iter().enumerate().filter(|bin| *bin.1 > 0) {
                    let low = start + width * index as f64;
                    let corner = (area.x(low + width) - 1.0, area.y(count as f64));
                    painter
                        .canvas
                        .rectangle((area.x(low), area.bottom), corner, colour);
                }
            }
            Mark::Cells(ref rows) => painter.cells(rows),
            Mark::Rule { axis, value, style } if area.scales[axis].holds(value) => {
                let upright = [(area.x(value), area.top), (area.x(value), area.bottom)];
                let level = [(area.left, area.y(value)), (area.right, area.y(value))];
                painter.canvas.path(
                    &[upright, level][axis],
                    style.colour,
                    rule_width(style),
                    style.dash,
                );
            }
            Mark::Rule { .. } => {}
            Mark::Diagonal => {
                let [x, y] = area.scales.map(|scale| scale.ends());
                let ends = [x.0.max(y.0), x.1.min(y.1)];
                if ends[0] < ends[1] {
                    painter.canvas.path(
                        &ends.map(|end| (area.x(end), area.y(end))),
                        DIAGONAL.colour,
                        1,
                        DIAGONAL.dash,
                    );
                }
            }
        }
    }
}

/// Grey lines are guides; any other colour stands for a value.
pub(super) fn rule_width(style: Style) -> u32 {
    if style.colour == Colour::GREY { 1 } else { 2 }
}

struct Painter<'a> {
    canvas: &'a mut Canvas,
    area: &'a Area<'a>,
    notes: &'a mut Notes,
    /// Where earlier lines have their markers.
    taken: HashSet<(i32, i32)>,
}

impl Painter<'_> {
    fn series(&mut self, style: Style, points: &[Point], is_joined: bool, is_marked: bool) {
        let area = self.area;
        let [x_axis, y_axis] = area.scales.map(|scale| scale.axis);
        let place = |&(x, y): &Point| {
            let y = y.filter(|y| x_axis.can_show(x) && y_axis.can_show(y.value))?;
            Some(((area.x(x), area.y(y.value)), y))
        };
        let mut placed: Vec<Option<(Position, Estimate)>> = points.iter().map(place).collect();
        if is_joined && is_marked {
            let free: Vec<_> = placed
                .iter()
                .flatten()
                .map(|point| self.free_place(point.0))
                .collect();
            for (point, (x, y)) in placed.iter_mut().flatten().zip(free) {
                point.0 = (x.into(), y.into());
                self.taken.extend([(x, y - 1), (x, y), (x, y + 1)]);
            }
        }
        self.notes.left_out += points.iter().filter(|point| point.1.is_some()).count()
            - placed.iter().flatten().count();
        for run in placed.split(Option::is_none) {
            let positions: Vec<Position> = run.iter().flatten().map(|point| point.0).collect();
            if is_joined {
                self.canvas.path(&positions, style.colour, 2, style.dash);
            }
            for &(at, estimate) in run.iter().flatten().filter(|_| is_marked || run.len() == 1) {
                self.interval(estimate, 1, at.0, style.colour);
                self.canvas.marker(at, style);
            }
        }
    }

    fn free_place(&mut self, (x, y): Position) -> (i32, i32) {
        let (x, y) = (x.round() as i32, y.round() as i32);
        let shift = SHIFTS
            .into_iter()
            .find(|shift| !self.taken.contains(&(x + shift, y)))
            .unwrap_or(0);
        self.notes.has_moved_marker |= shift != 0;
        (x + shift, y)
    }

    /// Draws an interval along `axis`, at the pixel `across` it. An end that is cut off has no cap.
    fn interval(&mut self, estimate: Estimate, axis: usize, across: f64, colour: Colour) {
        let Some((low, high)) = estimate.interval() else {
            return;
        };
        let area = self.area;
        let at = |value, offset| {
            [
                (area.x(value), across + offset),
                (across + offset, area.y(value)),
            ][axis]
        };
        let (start, end) = (at(low, 0.0), at(high, 0.0));
        if (start.0 - end.0).abs() + (start.1 - end.1).abs() < 2.0 {
            return;
        }
        let mut points = Vec::new();
        for (value, offsets) in [(low, [-CAP, CAP, 0.0]), (high, [0.0, -CAP, CAP])] {
            let is_held = area.scales[axis].holds(value);
            self.notes.has_cut_interval |= !is_held;
            points.extend(offsets.map(|offset| at(value, if is_held { offset } else { 0.0 })));
        }
        self.canvas.hairline(&points, colour);
    }

    fn bar(&mut self, bar: &Bar, colour: Colour, (lane, lanes): (usize, usize), is_stacked: bool) {
        let area = self.area;
        let pitch = area.y(0.5) - area.y(-0.5);
        let thickness = ((pitch - 10.0) / lanes as f64).min(24.0);
        let y = area.y(bar.category as f64) + (lane as f64 - (lanes - 1) as f64 / 2.0) * thickness;
        if !is_stacked {
            let ink = if bar.length.is_some() {
                Colour::BLACK
            } else {
                Colour::GREY
            };
            self.canvas.text(
                &value_label(bar),
                (area.right + 6.0, y),
                Anchor::Start,
                Font::SMALL,
                ink,
            );
        }
        // The value beside the bar still tells of a 0 on a logarithmic axis.
        let Some(end) = bar
            .end()
            .filter(|end| area.scales[0].axis.can_show(end.value))
        else {
            return;
        };
        let half = thickness / 2.0 - 1.0;
        self.canvas.rectangle(
            (area.x(bar.base), y - half),
            (area.x(end.value), y + half),
            colour,
        );
        if !is_stacked {
            self.interval(end, 0, y, Colour::BLACK);
        }
    }

    fn cells(&mut self, rows: &[Vec<Option<f64>>]) {
        let (area, (least, most)) = (self.area, self.notes.heat_range.unwrap_or_default());
        for (row, values) in (0..).map(f64::from).zip(rows) {
            for (column, value) in (0..).map(f64::from).zip(values) {
                let value = value.filter(|value| value.is_finite());
                let share = value.map(|value| {
                    if most > least {
                        (value - least) / (most - least)
                    } else {
                        0.5
                    }
                });
                let start = (area.x(column - 0.5) + 1.0, area.y(row - 0.5));
                let end = (area.x(column + 0.5), area.y(row + 0.5) - 1.0);
                self.canvas
                    .rectangle(start, end, share.map_or(Colour::WHITE, Colour::ramp));
                let label = value.map_or("–".into(), number);
                let ink = if share > Some(0.6) {
                    Colour::WHITE
                } else {
                    Colour::BLACK
                };
                if Font::SMALL.width(&label) + 2.0 <= end.0 - start.0 {
                    self.canvas.text(
                        &label,
                        (area.x(column), area.y(row)),
                        Anchor::Middle,
                        Font::SMALL,
                        ink,
                    );
                }
            }
        }
    }
}
