//! Fits one panel's title, axes and plot area into its place.

use super::axis::Scale;
use super::canvas::{Canvas, Position, xy};
use super::font::{Anchor, Font};
use super::marks::{self, Area, Notes};
use super::{Colour, Panel};

const GRID: Colour = Colour(0xe6, 0xe9, 0xec);
/// A title or a label is cut short after this many lines.
const MOST_LINES: usize = 3;
/// The share of a column's width that the labels of y may take.
const Y_LABELS_SHARE: f64 = 0.4;
/// The height of a plot area over its width, as far as the limits below allow.
const ASPECT: f64 = 0.45;

// In pixels.
const TICK: f64 = 4.0;
const GAP: f64 = 6.0;
const X_TICK_PITCH: f64 = 46.0;
const Y_TICK_PITCH: f64 = 36.0;
const LEAST_HEIGHT: f64 = 220.0;
const GREATEST_HEIGHT: f64 = 320.0;
const LANE_HEIGHT: f64 = 17.0;
const BETWEEN_BARS: f64 = 4.0;
const BETWEEN_GROUPS: f64 = 10.0;
const LEAST_HEIGHT_OF_CATEGORIES: f64 = 40.0;
const LEAST_HEIGHT_BESIDE_A_LABEL: f64 = 130.0;
const LEAST_CATEGORY_WIDTH: f64 = 80.0;

/// A panel with its scales, in a column of `width` pixels.
pub(super) struct Plot<'a> {
    pub panel: &'a Panel,
    pub x_scale: Scale<'a>,
    pub y_scale: Scale<'a>,
    pub width: f64,
    /// The least room to the left of the plot area, which lines it up with those above and below.
    pub margin: f64,
}

/// A tick of the y axis, with its label wrapped.
struct WrappedTick {
    value: f64,
    lines: Vec<String>,
}

impl Plot<'_> {
    fn title(&self) -> Vec<String> {
        Font::HEADING.wrap(&self.panel.title, self.width - GAP, MOST_LINES)
    }

    pub fn title_height(&self) -> f64 {
        Font::HEADING.height(&self.title()) + GAP
    }

    fn y_label(&self, height: f64) -> Vec<String> {
        Font::LABEL.wrap(&self.panel.y_axis.label, height, MOST_LINES)
    }

    fn y_ticks(&self, height: f64) -> Vec<WrappedTick> {
        let ticks = self.y_scale.ticks((height / Y_TICK_PITCH) as usize);
        ticks
            .into_iter()
            .map(|tick| WrappedTick {
                value: tick.value,
                lines: Font::SMALL.wrap(&tick.label, Y_LABELS_SHARE * self.width, MOST_LINES),
            })
            .collect()
    }

    /// The room that the y axis takes.
    pub fn needed_margin(&self, height: f64) -> f64 {
        let label = Font::LABEL.height(&self.y_label(height));
        let ticks = Font::SMALL.widest(self.y_ticks(height).iter().flat_map(|tick| &tick.lines));
        label + ticks + 2.0 * GAP + TICK
    }

    /// The height that the plot area needs.
    pub fn height(&self) -> f64 {
        let y_axis = &self.panel.y_axis;
        let Some(categories) = &y_axis.categories else {
            return (ASPECT * self.width)
                .clamp(LEAST_HEIGHT, GREATEST_HEIGHT)
                .round();
        };
        let least = if y_axis.label.is_empty() {
            LEAST_HEIGHT_OF_CATEGORIES
        } else {
            LEAST_HEIGHT_BESIDE_A_LABEL
        };
        (categories.len() as f64 * self.category_height()).max(least)
    }

    /// Room for a category's bars and for the longest name.
    fn category_height(&self) -> f64 {
        let lanes = self.panel.lanes();
        let mut content = lanes as f64 * LANE_HEIGHT;
        // Every category has a tick, whatever the height.
        for tick in self.y_ticks(0.0) {
            content = content.max(Font::SMALL.height(&tick.lines));
        }
        content
            + if lanes > 1 {
                BETWEEN_GROUPS
            } else {
                BETWEEN_BARS
            }
    }

    /// Draws the panel with its title above `corner`, and returns the y of its lower edge.
    pub fn draw(
        &self,
        canvas: &mut Canvas,
        corner: Position,
        height: f64,
        notes: &mut Notes,
    ) -> f64 {
        let left_margin = self.needed_margin(height).max(self.margin);
        let right_margin = marks::value_column(self.panel).max(2.0 * GAP);
        let area = Area {
            left: (corner.x + left_margin).round(),
            right: (corner.x + self.width - right_margin).round(),
            top: corner.y,
            bottom: corner.y + height,
            x_scale: self.x_scale,
            y_scale: self.y_scale,
        };
        let beside = xy(corner.x, area.top + height / 2.0);
        canvas.lines(
            &self.y_label(height),
            beside,
            Font::LABEL.at(Anchor::Upright),
        );
        self.draw_title(canvas, &area, corner.x);
        self.draw_y_ticks(canvas, &area, height);

        let mut bottom = area.bottom + TICK + GAP / 2.0;
        bottom += self.draw_x_ticks(canvas, &area, corner.x, bottom) + GAP / 2.0;
        let x_label = Font::LABEL.wrap(&self.panel.x_axis.label, area.width(), MOST_LINES);
        bottom += canvas.lines(
            &x_label,
            xy(area.middle(), bottom),
            Font::LABEL.at(Anchor::Middle),
        );

        let frame = [
            xy(area.left, area.top),
            xy(area.left, area.bottom),
            xy(area.right, area.bottom),
        ];
        canvas.hairline(&frame, Colour::GREY);
        marks::draw(canvas, self.panel, &area, notes);
        bottom
    }

    /// Centres it over the plot area, as far as the column that starts at `edge` allows.
    fn draw_title(&self, canvas: &mut Canvas, area: &Area, edge: f64) {
        let title = self.title();
        let font = Font::HEADING.at(Anchor::Middle);
        let centre = area
            .middle()
            .min(edge + self.width - font.widest(&title) / 2.0);
        canvas.lines(&title, xy(centre, area.top - self.title_height()), font);
    }

    /// Leaves out a tick whose label would touch the one before.
    fn draw_y_ticks(&self, canvas: &mut Canvas, area: &Area, height: f64) {
        let font = Font::SMALL.at(Anchor::End);
        let mut last_y = f64::INFINITY;
        for tick in self.y_ticks(height) {
            let y = area.y(tick.value);
            let room = font.height(&tick.lines);
            if (last_y - y).abs() < room {
                continue;
            }
            last_y = y;
            if self.panel.y_axis.categories.is_none() {
                canvas.hairline(&[xy(area.left - TICK, y), xy(area.right, y)], GRID);
            }
            let end = xy(area.left - TICK - GAP / 2.0, y - room / 2.0);
            canvas.lines(&tick.lines, end, font);
        }
    }

    /// Leaves out a tick whose label would touch the one before. Returns the height of the labels.
    fn draw_x_ticks(&self, canvas: &mut Canvas, area: &Area, edge: f64, top: f64) -> f64 {
        let font = Font::SMALL.at(Anchor::Middle);
        let categories = &self.panel.x_axis.categories;
        let room = match categories {
            Some(names) => (area.width() / names.len() as f64 - GAP).max(LEAST_CATEGORY_WIDTH),
            None => area.width(),
        };
        let mut free_from = edge;
        let mut height = 0.0_f64;
        for tick in self.x_scale.ticks((area.width() / X_TICK_PITCH) as usize) {
            let x = area.x(tick.value);
            let lines = font.wrap(&tick.label, room, MOST_LINES);
            let half = font.widest(&lines) / 2.0;
            let centre = x.min(edge + self.width - half);
            if centre - half < free_from {
                continue;
            }
            free_from = centre + half + GAP;
            if categories.is_none() {
                canvas.hairline(&[xy(x, area.top), xy(x, area.bottom)], GRID);
            }
            canvas.hairline(
                &[xy(x, area.bottom), xy(x, area.bottom + TICK)],
                Colour::GREY,
            );
            height = height.max(canvas.lines(&lines, xy(centre, top), font));
        }
        height
    }
}
