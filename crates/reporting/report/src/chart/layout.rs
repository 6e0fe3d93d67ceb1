//! Stacks a figure's title, panels, legend and footnote.

use maxsq_analysis::stats::range;
use maxsq_analysis::text::counted;

use super::axis::{Direction, Scale};
use super::canvas::{Canvas, xy};
use super::content::Mark;
use super::font::Font;
use super::legend::Legend;
use super::marks::Notes;
use super::plot::Plot;
use super::{Colour, Figure, Panel};

// In pixels.
const WIDTH: f64 = 920.0;
const MARGIN: f64 = 14.0;
const INNER: f64 = WIDTH - 2.0 * MARGIN;
const ABOVE_TITLES: f64 = 2.0;

const PARAGRAPH_LINES: usize = 4;
const FOOTNOTE: Font = Font::SMALL.ink(Colour(0x55, 0x60, 0x6b));
const STAMP: Font = Font::HEADING.ink(Colour::VERMILION);

pub(super) fn lay_out(figure: &Figure) -> Canvas {
    let marks: Vec<&Mark> = figure
        .panels
        .iter()
        .flat_map(|panel| &panel.marks)
        .collect();
    let heat_maps: Vec<&Mark> = marks
        .iter()
        .copied()
        .filter(|mark| mark.is_heat_map())
        .collect();
    let mut notes = Notes {
        heat_range: range(heat_maps.iter().flat_map(|mark| mark.values())),
        ..Notes::default()
    };
    let legend = Legend {
        margin: MARGIN,
        width: INNER,
    };

    // Each piece is drawn from `y` down, and returns where it ends.
    let mut canvas = Canvas::default();
    let mut y = draw_paragraph(&mut canvas, &figure.title, MARGIN, Font::TITLE);
    if let Some(stamp) = &figure.stamp {
        y = draw_paragraph(&mut canvas, stamp, y, STAMP);
    }
    y = draw_panels(&mut canvas, figure, y + MARGIN, &mut notes);
    if let Some(range) = notes.heat_range {
        y = legend.draw_colour_scale(&mut canvas, &heat_maps[0].name, range, y);
    }
    y = legend.draw_keys(&mut canvas, &marks, y);
    y = draw_paragraph(&mut canvas, &footnote(figure, &notes), y, FOOTNOTE);
    canvas.finish(WIDTH, (y + MARGIN).ceil());
    canvas
}

fn draw_paragraph(canvas: &mut Canvas, text: &str, y: f64, font: Font) -> f64 {
    y + canvas.lines(
        &font.wrap(text, INNER, PARAGRAPH_LINES),
        xy(MARGIN, y),
        font,
    )
}

fn footnote(figure: &Figure, notes: &Notes) -> String {
    let mut footnote = format!("Source: {}.", figure.source.trim_end_matches('.'));
    if notes.left_out > 0 {
        let values = counted(notes.left_out, "value");
        footnote += &format!(" The log axis cannot show {values} of 0 or less.");
    }
    if notes.has_moved_marker {
        footnote += " Markers that coincide are set side by side.";
    }
    if notes.has_cut_interval {
        footnote += " An interval without a cap runs off the plot.";
    }
    footnote
}

fn columns(figure: &Figure) -> usize {
    let count = figure.panels.len();
    // Bars need room for their names, and four panels make a square.
    let has_bars = figure.panels.iter().any(|panel| panel.lanes() > 0);
    let usual = if has_bars || count == 4 { 2 } else { 3 };
    figure.columns.unwrap_or(usual).min(count).max(1)
}

/// The scale of one axis of `panel`, which spans the other panels too if `figure` shares it.
fn scale<'a>(figure: &Figure, panel: &'a Panel, direction: Direction) -> Scale<'a> {
    let (axis, is_shared) = match direction {
        Direction::X => (&panel.x_axis, figure.shares_x),
        Direction::Y => (&panel.y_axis, figure.shares_y),
    };
    if !is_shared {
        return axis.fit(&panel.extent(direction));
    }
    let panels = figure.panels.iter();
    let extent: Vec<_> = panels.flat_map(|each| each.extent(direction)).collect();
    axis.fit(&extent)
}

fn draw_panels(canvas: &mut Canvas, figure: &Figure, mut y: f64, notes: &mut Notes) -> f64 {
    let columns = columns(figure);
    let pitch = (INNER + MARGIN) / columns as f64;
    let mut plots: Vec<Plot> = figure
        .panels
        .iter()
        .map(|panel| Plot {
            panel,
            x_scale: scale(figure, panel, Direction::X),
            y_scale: scale(figure, panel, Direction::Y),
            width: pitch - MARGIN,
            margin: 0.0,
        })
        .collect();
    if columns == 1 {
        align_left_edges(&mut plots);
    }
    for row in plots.chunks(columns) {
        let top = y + row.iter().map(Plot::title_height).fold(0.0, f64::max) + ABOVE_TITLES;
        let height = row.iter().map(Plot::height).fold(0.0, f64::max);
        for (column, plot) in row.iter().enumerate() {
            let corner = xy(MARGIN + pitch * column as f64, top);
            y = y.max(plot.draw(canvas, corner, height, notes) + MARGIN);
        }
    }
    y
}

fn align_left_edges(plots: &mut [Plot]) {
    let margins = plots.iter().map(|plot| plot.needed_margin(plot.height()));
    let widest = margins.fold(0.0, f64::max);
    for plot in plots {
        plot.margin = widest;
    }
}
