//! What a figure's colours, lines and markers stand for.

use itertools::Itertools;
use maxsq_analysis::text::number;

use super::Colour;
use super::canvas::{Canvas, Position, xy};
use super::content::{Data, Mark, Stroke};
use super::font::Font;

const FONT: Font = Font::LABEL;
const NAME_LINES: usize = 2;
const SCALE_STEPS: u32 = 20;

// In pixels.
const GAP: f64 = 6.0;
const KEY_WIDTH: f64 = 34.0;
const SWATCH_HEIGHT: f64 = 12.0;
const BETWEEN_ENTRIES: f64 = 16.0;
const BETWEEN_ROWS: f64 = 3.0;
const BELOW_KEYS: f64 = 4.0;
const SCALE_STEP_WIDTH: f64 = 10.0;
const SCALE_HEIGHT: f64 = 16.0;
const BELOW_SCALE: f64 = 10.0;

/// The strip under the panels: `width` pixels, with a `margin` on either side.
pub(super) struct Legend {
    pub margin: f64,
    pub width: f64,
}

/// A mark with its name wrapped.
struct Entry<'a> {
    mark: &'a Mark,
    name: Vec<String>,
}

impl Entry<'_> {
    fn width(&self) -> f64 {
        FONT.widest(&self.name) + KEY_WIDTH + (GAP + BETWEEN_ENTRIES)
    }
}

impl Legend {
    /// Draws the colours of the heat maps from `top` down, and returns where they end.
    pub fn draw_colour_scale(
        &self,
        canvas: &mut Canvas,
        name: &str,
        [least, most]: [f64; 2],
        top: f64,
    ) -> f64 {
        let name = FONT.wrap(name, self.width / 2.0, 1).concat();
        let label = format!("{name}:  {}", number(least));
        let middle = top + SCALE_HEIGHT / 2.0;
        let bottom = top + SCALE_HEIGHT;
        canvas.text(&label, xy(self.margin, middle), FONT);
        let mut x = self.margin + FONT.width(&label) + GAP;
        for step in 0..SCALE_STEPS {
            let share = if most > least {
                f64::from(step) / f64::from(SCALE_STEPS - 1)
            } else {
                0.5
            };
            canvas.rectangle(
                xy(x, top),
                xy(x + SCALE_STEP_WIDTH, bottom),
                Colour::ramp(share),
            );
            x += SCALE_STEP_WIDTH;
        }
        canvas.text(&number(most), xy(x + GAP, middle), FONT);
        bottom + BELOW_SCALE
    }

    /// Draws a key for each named mark from `top` down, and returns where they end. One row is
    /// packed; several are aligned in columns.
    pub fn draw_keys(&self, canvas: &mut Canvas, marks: &[&Mark], top: f64) -> f64 {
        let entries = self.entries(marks);
        let is_one_row = entries.iter().map(Entry::width).sum::<f64>() <= self.width;
        let widest = entries.iter().map(Entry::width).fold(0.0, f64::max);
        let right_edge = self.width + 2.0 * self.margin;
        let mut at = xy(self.margin, top);
        let mut row_height = 0.0_f64;
        for entry in entries {
            if !is_one_row && at.x > self.margin && at.x + widest > right_edge {
                at = xy(self.margin, at.y + row_height);
                row_height = 0.0;
            }
            draw_key(canvas, entry.mark, at);
            let height = canvas.lines(&entry.name, xy(at.x + KEY_WIDTH + GAP, at.y), FONT);
            row_height = row_height.max(height + BETWEEN_ROWS);
            at.x += if is_one_row { entry.width() } else { widest };
        }
        at.y + row_height + BELOW_KEYS
    }

    /// Each name once for each look, data before reference lines.
    fn entries<'a>(&self, marks: &[&'a Mark]) -> Vec<Entry<'a>> {
        let data = marks
            .iter()
            .filter(|mark| mark.has_data() && !mark.is_heat_map());
        let rules = marks.iter().filter(|mark| mark.is_rule());
        data.chain(rules)
            .filter(|mark| !mark.name.is_empty())
            .unique_by(|mark| (&mark.name, mark.key_style()))
            .map(|mark| Entry {
                mark,
                name: FONT.wrap(&mark.name, self.width - 2.0 * KEY_WIDTH, NAME_LINES),
            })
            .collect()
    }
}

/// A sample of how `mark` looks.
fn draw_key(canvas: &mut Canvas, mark: &Mark, top_left: Position) {
    let left = top_left.x;
    let right = left + KEY_WIDTH;
    let middle = top_left.y + FONT.line_height() / 2.0;
    if let Some(width) = mark.line_width() {
        canvas.path(
            &[xy(left, middle), xy(right, middle)],
            mark.key_style(),
            width,
        );
    }
    match mark.data {
        Data::Series(_, Stroke::Line) | Data::Rule(..) | Data::Threshold(_) => {}
        Data::Series(..) => canvas.marker(xy(left + KEY_WIDTH / 2.0, middle), mark.style),
        Data::Bars(_) | Data::Bins(_) | Data::Cells(_) => canvas.rectangle(
            xy(left + GAP, middle - SWATCH_HEIGHT / 2.0),
            xy(right - GAP, middle + SWATCH_HEIGHT / 2.0),
            mark.style.colour,
        ),
    }
}
