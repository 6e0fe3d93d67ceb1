//! Draws a panel's data inside its plot area.

use std::collections::HashSet;

use itertools::Itertools;
use maxsq_analysis::Estimate;
use maxsq_analysis::text::number;

use super::axis::Scale;
use super::canvas::{Canvas, Position};
use super::content::{Bar, Data, Mark, Stroke};
use super::font::{Anchor, Font};
use super::{Colour, Panel, Point};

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
        let is_downwards = self.scales[1].axis.categories.is_some();
        self.top + if is_downwards { share } else { 1.0 - share } * (self.bottom - self.top)
    }
}

/// What the panels of a figure share, and what its footnote must say.
#[derive(Debug, Default)]
pub(super) struct Notes {
    /// The least and the greatest value of the heat maps.
    pub heat_range: Option<[f64; 2]>,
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
    let labelled = panel.all_bars().filter(|bar| !bar.is_stacked);
    let widths = labelled.map(|bar| Font::SMALL.width(&value_label(bar)) + 12.0);
    widths.fold(0.0, f64::max)
}

pub(super) fn draw(canvas: &mut Canvas, panel: &Panel, area: &Area, notes: &mut Notes) {
    let layer = |mark: &&Mark| match mark.data {
        Data::Bars(_) | Data::Bins(_) | Data::Cells(_) => 0,
        Data::Rule(..) => 1,
        Data::Series(..) => 2,
    };
    let mut painter = Painter {
        canvas,
        area,
        notes,
        taken: HashSet::new(),
    };
    let lanes = panel.lanes();
    for mark in panel.marks.iter().sorted_by_key(layer) {
        let colour = mark.style.colour;
        match &mark.data {
            Data::Series(points, stroke) => painter.series(mark, points, *stroke),
            Data::Bars(bars) => bars.iter().for_each(|bar| painter.bar(bar, colour, lanes)),
            Data::Bins(bins) => {
                for &([low, high], count) in bins.iter().filter(|(_, count)| *count > 0.0) {
                    let (foot, corner) = (
                        (area.x(low), area.bottom),
                        (area.x(high) - 1.0, area.y(count)),
                    );
                    painter.canvas.rectangle(foot, corner, colour);
                }
            }
            Data::Cells(rows) => painter.cells(rows),
            &Data::Rule(axis, value) if area.scales[axis].holds(value) => {
                let upright = [(area.x(value), area.top), (area.x(value), area.bottom)];
                let level = [(area.left, area.y(value)), (area.right, area.y(value))];
                let ends = [upright, level][axis];
                painter.canvas.path(&ends, mark.style, mark.width());
            }
            Data::Rule(..) => {}
        }
    }
}

struct Painter<'a> {
    canvas: &'a mut Canvas,
    area: &'a Area<'a>,
    notes: &'a mut Notes,
    /// Where earlier lines have their markers.
    taken: HashSet<(i32, i32)>,
}

impl Painter<'_> {
    fn series(&mut self, mark: &Mark, points: &[Point], stroke: Stroke) {
        let (area, style) = (self.area, mark.style);
        let [x_axis, y_axis] = area.scales.map(|scale| scale.axis);
        let place = |&(x, y): &Point| {
            let y = y.filter(|y| x_axis.can_show(x) && y_axis.can_show(y.value))?;
            Some(((area.x(x), area.y(y.value)), y))
        };
        let mut placed: Vec<Option<(Position, Estimate)>> = points.iter().map(place).collect();
        if stroke == Stroke::Both {
            let places = placed.iter().flatten();
            let free = places.map(|point| self.free_place(point.0)).collect_vec();
            for (point, (x, y)) in placed.iter_mut().flatten().zip(free) {
                point.0 = (x.into(), y.into());
                self.taken.extend([(x, y - 1), (x, y), (x, y + 1)]);
            }
        }
        self.notes.left_out += points.iter().filter(|point| point.1.is_some()).count()
            - placed.iter().flatten().count();
        for run in placed.split(Option::is_none) {
            let positions: Vec<Position> = run.iter().flatten().map(|point| point.0).collect();
            if stroke != Stroke::Markers {
                self.canvas.path(&positions, style, mark.width());
            }
            let is_marked = stroke != Stroke::Line || run.len() == 1;
            for &(at, estimate) in run.iter().flatten().filter(|_| is_marked) {
                self.interval(estimate, 1, at.0, style.colour);
                self.canvas.marker(at, style);
            }
        }
    }

    fn free_place(&mut self, (x, y): Position) -> (i32, i32) {
        let (x, y) = (x.round() as i32, y.round() as i32);
        let is_free = |shift: &i32| !self.taken.contains(&(x + shift, y));
        let shift = SHIFTS.into_iter().find(is_free).unwrap_or(0);
        self.notes.has_moved_marker |= shift != 0;
        (x + shift, y)
    }

    /// Draws an interval along `axis`, at the pixel `across` it. An end that is cut off has no cap.
    fn interval(&mut self, estimate: Estimate, axis: usize, across: f64, colour: Colour) {
        let Some((low, high)) = estimate.interval() else {
            return;
        };
        let area = self.area;
        let at = |value, offset| match axis {
            0 => (area.x(value), across + offset),
            _ => (across + offset, area.y(value)),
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

    fn bar(&mut self, bar: &Bar, colour: Colour, lanes: usize) {
        let (area, from_middle) = (self.area, bar.lane as f64 - (lanes - 1) as f64 / 2.0);
        let pitch = area.y(0.5) - area.y(-0.5);
        let thickness = ((pitch - 10.0) / lanes as f64).min(24.0);
        let y = area.y(bar.category as f64) + from_middle * thickness;
        if !bar.is_stacked {
            let font = Font::SMALL.ink(bar.length.map_or(Colour::GREY, |_| Colour::BLACK));
            self.canvas
                .text(&value_label(bar), (area.right + 6.0, y), font);
        }
        // The value beside the bar still tells of a 0 on a logarithmic axis.
        if let Some(end) = bar.end()
            && area.scales[0].axis.can_show(end.value)
        {
            let half = thickness / 2.0 - 1.0;
            let (foot, corner) = ((area.x(bar.base), y - half), (area.x(end.value), y + half));
            self.canvas.rectangle(foot, corner, colour);
            if !bar.is_stacked {
                self.interval(end, 0, y, Colour::BLACK);
            }
        }
    }

    fn cells(&mut self, rows: &[Vec<Option<f64>>]) {
        let (area, [least, most]) = (self.area, self.notes.heat_range.unwrap_or_default());
        for (row, values) in (0..).map(f64::from).zip(rows) {
            for (column, value) in (0..).map(f64::from).zip(values) {
                let value = value.filter(|value| value.is_finite());
                let share = value.map(|value| (value - least) / (most - least));
                let start = (area.x(column - 0.5) + 1.0, area.y(row - 0.5));
                let end = (area.x(column + 0.5), area.y(row + 0.5) - 1.0);
                let (label, colour) = (value.map_or("–".into(), number), share.map(Colour::ramp));
                self.canvas
                    .rectangle(start, end, colour.unwrap_or(Colour::WHITE));
                let ink = match share {
                    Some(0.6..) => Colour::WHITE,
                    _ => Colour::BLACK,
                };
                let font = Font::SMALL.at(Anchor::Middle).ink(ink);
                if font.width(&label) + 2.0 <= end.0 - start.0 {
                    self.canvas
                        .text(&label, (area.x(column), area.y(row)), font);
                }
            }
        }
    }
}
