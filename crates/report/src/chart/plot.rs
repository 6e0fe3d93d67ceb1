//! Fits one panel's title, axes and plot area into its place.

use super::axis::Scale;
use super::canvas::{Canvas, Position};
use super::font::{Anchor, Font};
use super::marks::{self, Area, Notes};
use super::{Colour, Panel};

const GRID: Colour = Colour(0xe6, 0xe9, 0xec);
const TICK: f64 = 4.0;
const GAP: f64 = 6.0;
const LANE_HEIGHT: f64 = 17.0;
const CATEGORY_LINES: usize = 3;

/// A panel with its scales, in a column of `width` pixels.
pub(super) struct Plot<'a> {
    pub panel: &'a Panel,
    pub scales: [Scale<'a>; 2],
    pub width: f64,
    /// The least room to the left of the plot area, which lines it up with the panels above and below.
    pub margin: f64,
}

impl Plot<'_> {
    fn title(&self) -> Vec<String> {
        Font::HEADING.wrap(&self.panel.title, self.width - GAP, 3)
    }

    pub fn title_height(&self) -> f64 {
        Font::HEADING.height(&self.title()) + GAP
    }

    fn y_ticks(&self, height: f64) -> Vec<(f64, Vec<String>)> {
        let wrap = |label: &str| Font::SMALL.wrap(label, 0.4 * self.width, CATEGORY_LINES);
        let ticks = self.scales[1].ticks((height / 36.0) as usize).into_iter();
        ticks.map(|(value, label)| (value, wrap(&label))).collect()
    }

    /// The room that the y axis takes.
    pub fn needed_margin(&self, height: f64) -> f64 {
        let label = Font::LABEL.height(&Font::LABEL.wrap(&self.panel.axes[1].label, height, 3));
        let ticks = Font::SMALL.widest(self.y_ticks(height).iter().flat_map(|tick| &tick.1));
        label + ticks + 2.0 * GAP + TICK
    }

    /// The height that the plot area needs.
    pub fn height(&self) -> f64 {
        let Some(categories) = &self.panel.axes[1].categories else {
            return (0.45 * self.width).clamp(220.0, 320.0).round();
        };
        let (lanes, has_label) = (self.panel.lanes(), !self.panel.axes[1].label.is_empty());
        let names = self
            .y_ticks(0.0)
            .into_iter()
            .map(|(_, name)| Font::SMALL.height(&name));
        let content = names.fold(lanes as f64 * LANE_HEIGHT, f64::max);
        let pitch = content + if lanes > 1 { 10.0 } else { 4.0 };
        (categories.len() as f64 * pitch).max(if has_label { 130.0 } else { 40.0 })
    }

    /// Draws the panel with its title above `at`, and returns the y of its lower edge.
    pub fn draw(&self, canvas: &mut Canvas, at: Position, height: f64, notes: &mut Notes) -> f64 {
        let ((edge, top), [x_axis, y_axis]) = (at, &self.panel.axes);
        let (y_label, upright) = (
            Font::LABEL.wrap(&y_axis.label, height, 3),
            Font::LABEL.at(Anchor::Upright),
        );
        canvas.lines(&y_label, (edge, top + height / 2.0), upright);
        let left = (edge + self.needed_margin(height).max(self.margin)).round();
        let right = (edge + self.width - marks::value_column(self.panel).max(2.0 * GAP)).round();
        let area = Area {
            left,
            right,
            top,
            bottom: top + height,
            scales: self.scales,
        };

        let (title, heading) = (self.title(), Font::HEADING.at(Anchor::Middle));
        let centre = ((left + right) / 2.0).min(edge + self.width - heading.widest(&title) / 2.0);
        canvas.lines(&title, (centre, top - self.title_height()), heading);

        let (mut last, font) = (f64::INFINITY, Font::SMALL.at(Anchor::End));
        for (value, lines) in self.y_ticks(height) {
            let (y, room) = (area.y(value), font.height(&lines));
            if (last - y).abs() < room {
                continue;
            }
            last = y;
            if y_axis.categories.is_none() {
                canvas.hairline(&[(left - TICK, y), (right, y)], GRID);
            }
            canvas.lines(&lines, (left - TICK - GAP / 2.0, y - room / 2.0), font);
        }
        let mut bottom = area.bottom + TICK + GAP / 2.0;
        bottom += self.draw_x_ticks(canvas, &area, edge, bottom) + GAP / 2.0;
        let (x_label, font) = (
            Font::LABEL.wrap(&x_axis.label, right - left, 3),
            Font::LABEL.at(Anchor::Middle),
        );
        bottom += canvas.lines(&x_label, ((left + right) / 2.0, bottom), font);
        let frame = [(left, top), (left, area.bottom), (right, area.bottom)];
        canvas.hairline(&frame, Colour::GREY);
        marks::draw(canvas, self.panel, &area, notes);
        bottom
    }

    /// Returns the height of the labels.
    fn draw_x_ticks(&self, canvas: &mut Canvas, area: &Area, edge: f64, top: f64) -> f64 {
        let (width, categories) = (area.right - area.left, &self.panel.axes[0].categories);
        let share = |names: &Vec<String>| (width / names.len() as f64 - GAP).max(80.0);
        let (room, font) = (
            categories.as_ref().map_or(width, share),
            Font::SMALL.at(Anchor::Middle),
        );
        let (mut free_from, mut height) = (edge, 0.0_f64);
        for (value, label) in self.scales[0].ticks((width / 46.0) as usize) {
            let (x, lines) = (area.x(value), font.wrap(&label, room, CATEGORY_LINES));
            let half = font.widest(&lines) / 2.0;
            let centre = x.min(edge + self.width - half);
            if centre - half < free_from {
                continue;
            }
            free_from = centre + half + GAP;
            if categories.is_none() {
                canvas.hairline(&[(x, area.top), (x, area.bottom)], GRID);
            }
            canvas.hairline(&[(x, area.bottom), (x, area.bottom + TICK)], Colour::GREY);
            height = height.max(canvas.lines(&lines, (centre, top), font));
        }
        height
    }
}
