//! Draws a panel's data inside its plot area.

use std::collections::HashSet;

use itertools::Itertools;
use maxsq_analysis::Estimate;
use maxsq_analysis::text::number;

use super::axis::{Direction, Scale};
use super::canvas::{Canvas, Position, xy};
use super::content::{Bar, Bin, Data, Mark, Stroke};
use super::font::{Anchor, Font};
use super::{Colour, Panel, Point};

// In pixels.
const CAP: f64 = 3.0;
const SHORTEST_INTERVAL: f64 = 2.0;
const THICKEST_BAR: f64 = 24.0;
const BETWEEN_CATEGORIES: f64 = 10.0;
const BESIDE_VALUES: f64 = 6.0;
/// The white that keeps neighbouring bars, bins and cells apart.
const SEAM: f64 = 1.0;
/// The sideways shifts that a marker tries, so that equal solvers do not hide each other.
const SHIFTS: [i32; 5] = [0, 5, -5, 10, -10];

/// From this share of the colour scale on, a cell is dark and its value is written in white.
const DARK: f64 = 0.6;
const MISSING: &str = "no data";

/// A plot area in pixels, with its scales.
pub(super) struct Area<'a> {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    pub x_scale: Scale<'a>,
    pub y_scale: Scale<'a>,
}

impl Area<'_> {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    /// The x half way across.
    pub fn middle(&self) -> f64 {
        (self.left + self.right) / 2.0
    }

    pub fn x(&self, value: f64) -> f64 {
        self.left + self.x_scale.share(value).clamp(0.0, 1.0) * self.width()
    }

    /// Values rise upwards, and categories are listed downwards.
    pub fn y(&self, value: f64) -> f64 {
        let share = self.y_scale.share(value).clamp(0.0, 1.0);
        let has_categories = self.y_scale.axis.categories.is_some();
        let from_top = if has_categories { share } else { 1.0 - share };
        self.top + from_top * (self.bottom - self.top)
    }

    fn holds(&self, direction: Direction, value: f64) -> bool {
        match direction {
            Direction::X => self.x_scale.holds(value),
            Direction::Y => self.y_scale.holds(value),
        }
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
    let widths = labelled.map(|bar| Font::SMALL.width(&value_label(bar)) + 2.0 * BESIDE_VALUES);
    widths.fold(0.0, f64::max)
}

/// Marks are drawn in this order, so that the later ones lie on top.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Filled,
    Rules,
    Series,
}

fn layer(mark: &Mark) -> Layer {
    match mark.data {
        Data::Bars(_) | Data::Bins(_) | Data::Cells(_) => Layer::Filled,
        Data::Rule(..) | Data::Threshold(_) => Layer::Rules,
        Data::Series(..) => Layer::Series,
    }
}

pub(super) fn draw(canvas: &mut Canvas, panel: &Panel, area: &Area, notes: &mut Notes) {
    let mut painter = Painter {
        canvas,
        area,
        notes,
        dodges: !panel.overlays,
        taken: HashSet::new(),
    };
    let lanes = panel.lanes();
    for mark in panel.marks.iter().sorted_by_key(|mark| layer(mark)) {
        match &mark.data {
            Data::Series(points, stroke) => painter.series(mark, points, *stroke),
            Data::Bars(bars) => {
                for bar in bars {
                    painter.bar(bar, mark.style.colour, lanes);
                }
            }
            Data::Bins(bins) => painter.bins(bins, mark.style.colour),
            Data::Cells(rows) => painter.cells(rows),
            &Data::Rule(direction, value) => painter.rule(mark, direction, value),
            &Data::Threshold(x) => painter.rule(mark, Direction::X, x),
        }
    }
}

struct Painter<'a> {
    canvas: &'a mut Canvas,
    area: &'a Area<'a>,
    notes: &'a mut Notes,
    dodges: bool,
    /// The pixels where earlier lines have their markers.
    taken: HashSet<(i32, i32)>,
}

/// A point of a series in the plot area.
struct Placed {
    at: Position,
    estimate: Estimate,
}

impl Painter<'_> {
    fn series(&mut self, mark: &Mark, points: &[Point], stroke: Stroke) {
        let mut placed: Vec<Option<Placed>> =
            points.iter().map(|&point| self.place(point)).collect();
        if stroke == Stroke::Both && self.dodges {
            self.dodge_earlier_markers(&mut placed);
        }
        // A missing point leaves a gap in the line.
        for run in placed.split(Option::is_none) {
            let positions: Vec<Position> = run.iter().flatten().map(|point| point.at).collect();
            self.line(mark, &positions);
            // A lone point of a line would not be seen without a marker.
            if stroke == Stroke::Line && run.len() > 1 {
                continue;
            }
            for point in run.iter().flatten() {
                self.interval(point.estimate, Direction::Y, point.at.x, mark.style.colour);
                self.canvas.marker(point.at, mark.style);
            }
        }
    }

    fn line(&mut self, mark: &Mark, positions: &[Position]) {
        if let Some(width) = mark.line_width() {
            self.canvas.path(positions, mark.style, width);
        }
    }

    /// `None` if it was not measured, or if an axis cannot show it, which is noted.
    fn place(&mut self, (x, y): Point) -> Option<Placed> {
        let estimate = y?;
        let area = self.area;
        if !area.x_scale.axis.can_show(x) || !area.y_scale.axis.can_show(estimate.value) {
            self.notes.left_out += 1;
            return None;
        }
        let at = xy(area.x(x), area.y(estimate.value));
        Some(Placed { at, estimate })
    }

    /// Moves points sideways off the markers of earlier lines, and reserves their new places.
    fn dodge_earlier_markers(&mut self, points: &mut [Option<Placed>]) {
        let mut reserved = Vec::new();
        for point in points.iter_mut().flatten() {
            let x = point.at.x.round() as i32;
            let y = point.at.y.round() as i32;
            let is_free = |shift: &i32| !self.taken.contains(&(x + shift, y));
            let shift = SHIFTS.into_iter().find(is_free).unwrap_or(0);
            self.notes.has_moved_marker |= shift != 0;
            let x = x + shift;
            point.at = xy(x.into(), y.into());
            reserved.extend([(x, y - 1), (x, y), (x, y + 1)]);
        }
        self.taken.extend(reserved);
    }

    /// Draws an interval in `direction`, at the pixel `across` it. An end cut off has no cap.
    fn interval(&mut self, estimate: Estimate, direction: Direction, across: f64, colour: Colour) {
        let Some((low, high)) = estimate.interval() else {
            return;
        };
        let area = self.area;
        let at = |value, offset| match direction {
            Direction::X => xy(area.x(value), across + offset),
            Direction::Y => xy(across + offset, area.y(value)),
        };
        if at(low, 0.0).distance(at(high, 0.0)) < SHORTEST_INTERVAL {
            return;
        }
        let low_cap = self.cap(direction, low);
        let high_cap = self.cap(direction, high);
        let points = [
            at(low, -low_cap),
            at(low, low_cap),
            at(low, 0.0),
            at(high, 0.0),
            at(high, -high_cap),
            at(high, high_cap),
        ];
        self.canvas.hairline(&points, colour);
    }

    /// How far the cap at `end` reaches to each side. An end that is cut off is noted.
    fn cap(&mut self, direction: Direction, end: f64) -> f64 {
        if self.area.holds(direction, end) {
            return CAP;
        }
        self.notes.has_cut_interval = true;
        0.0
    }

    fn rule(&mut self, mark: &Mark, direction: Direction, value: f64) {
        let area = self.area;
        if !area.holds(direction, value) {
            return;
        }
        let ends = match direction {
            Direction::X => [xy(area.x(value), area.top), xy(area.x(value), area.bottom)],
            Direction::Y => [xy(area.left, area.y(value)), xy(area.right, area.y(value))],
        };
        self.line(mark, &ends);
    }

    fn bar(&mut self, bar: &Bar, colour: Colour, lanes: usize) {
        let area = self.area;
        let category_height = area.y(0.5) - area.y(-0.5);
        let thickness = ((category_height - BETWEEN_CATEGORIES) / lanes as f64).min(THICKEST_BAR);
        let lanes_from_middle = bar.lane as f64 - (lanes - 1) as f64 / 2.0;
        let y = area.y(bar.category as f64) + lanes_from_middle * thickness;
        if !bar.is_stacked {
            let ink = if bar.length.is_some() {
                Colour::BLACK
            } else {
                Colour::GREY
            };
            let at = xy(area.right + BESIDE_VALUES, y);
            self.canvas
                .text(&value_label(bar), at, Font::SMALL.ink(ink));
        }
        // The value beside the bar still tells of a 0 on a logarithmic axis.
        let Some(end) = bar
            .end()
            .filter(|end| area.x_scale.axis.can_show(end.value))
        else {
            return;
        };
        let half = thickness / 2.0 - SEAM;
        let foot = xy(area.x(bar.base), y - half);
        let tip = xy(area.x(end.value), y + half);
        self.canvas.rectangle(foot, tip, colour);
        if !bar.is_stacked {
            self.interval(end, Direction::X, y, Colour::BLACK);
        }
    }

    fn bins(&mut self, bins: &[Bin], colour: Colour) {
        let area = self.area;
        for bin in bins.iter().filter(|bin| bin.count > 0.0) {
            let foot = xy(area.x(bin.low), area.bottom);
            let tip = xy(area.x(bin.high) - SEAM, area.y(bin.count));
            self.canvas.rectangle(foot, tip, colour);
        }
    }

    fn cells(&mut self, rows: &[Vec<Option<f64>>]) {
        for (row, values) in rows.iter().enumerate() {
            for (column, value) in values.iter().enumerate() {
                self.cell(
                    row as f64,
                    column as f64,
                    value.filter(|value| value.is_finite()),
                );
            }
        }
    }

    /// One cell of a heat map, with its value if that fits.
    fn cell(&mut self, row: f64, column: f64, value: Option<f64>) {
        let area = self.area;
        let [least, most] = self.notes.heat_range.unwrap_or_default();
        let share = value.map(|value| (value - least) / (most - least));
        let start = xy(area.x(column - 0.5) + SEAM, area.y(row - 0.5));
        let end = xy(area.x(column + 0.5), area.y(row + 0.5) - SEAM);
        self.canvas
            .rectangle(start, end, share.map_or(Colour::WHITE, Colour::ramp));

        let is_dark = share.is_some_and(|share| share >= DARK);
        let ink = if is_dark {
            Colour::WHITE
        } else {
            Colour::BLACK
        };
        let font = Font::SMALL.at(Anchor::Middle).ink(ink);
        let label = value.map_or("–".into(), number);
        if font.width(&label) + 2.0 * SEAM <= end.x - start.x {
            self.canvas
                .text(&label, xy(area.x(column), area.y(row)), font);
        }
    }
}
