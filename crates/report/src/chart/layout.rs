//! Stacks a figure's title, panels, legend and footnote.

use itertools::Itertools;
use maxsq_analysis::stats::range;
use maxsq_analysis::text::{counted, number};

use super::canvas::Canvas;
use super::content::{Data, Mark, Stroke};
use super::font::Font;
use super::marks::Notes;
use super::plot::Plot;
use super::{Colour, Figure};

const WIDTH: f64 = 920.0;
const MARGIN: f64 = 14.0;
const INNER: f64 = WIDTH - 2.0 * MARGIN;
const KEY_WIDTH: f64 = 34.0;
const FOOTNOTE: Font = Font::SMALL.ink(Colour(0x55, 0x60, 0x6b));
const STAMP: Font = Font::HEADING.ink(Colour::VERMILION);

pub(super) fn lay_out(figure: &Figure) -> Canvas {
    let mut canvas = Canvas::default();
    let paragraph = |canvas: &mut Canvas, text: &str, y: f64, font: Font| {
        y + canvas.lines(&font.wrap(text, INNER, 4), (MARGIN, y), font)
    };
    let mut y = paragraph(&mut canvas, &figure.title, MARGIN, Font::TITLE);
    y = paragraph(&mut canvas, figure.stamp.as_deref().unwrap_or(""), y, STAMP);
    let mut notes = Notes {
        heat_range: range(heat_maps(figure).flat_map(Mark::values)),
        ..Notes::default()
    };
    y = draw_panels(&mut canvas, figure, y + MARGIN, &mut notes);
    y = draw_colour_scale(&mut canvas, figure, y, &notes);
    y = draw_legend(&mut canvas, figure, y);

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
    y = paragraph(&mut canvas, &footnote, y, FOOTNOTE) + MARGIN;

    canvas.size = (WIDTH as u32, y.ceil() as u32);
    canvas.rectangle((0.0, 0.0), (WIDTH, y.ceil()), Colour::WHITE);
    canvas.shapes.rotate_right(1);
    canvas
}

fn marks(figure: &Figure) -> impl Iterator<Item = &Mark> {
    figure.panels.iter().flat_map(|panel| &panel.marks)
}

fn heat_maps(figure: &Figure) -> impl Iterator<Item = &Mark> {
    marks(figure).filter(|mark| matches!(mark.data, Data::Cells(_)))
}

fn draw_panels(canvas: &mut Canvas, figure: &Figure, mut y: f64, notes: &mut Notes) -> f64 {
    let (panels, count) = (&figure.panels, figure.panels.len());
    let is_roomy = count == 4 || panels.iter().any(|panel| panel.lanes() > 0);
    let columns = figure.columns.unwrap_or(if is_roomy { 2 } else { 3 });
    let columns = columns.min(count).max(1);
    let pitch = (INNER + MARGIN) / columns as f64;
    let extent = |axis| Vec::from_iter(panels.iter().flat_map(|panel| panel.extent(axis)));
    let shared = [0, 1].map(|axis| figure.shares[axis].then(|| extent(axis)));
    let plots = panels.iter().map(|panel| {
        let scale = |axis: usize| match &shared[axis] {
            Some(extent) => panel.axes[axis].fit(extent),
            None => panel.axes[axis].fit(&panel.extent(axis)),
        };
        Plot {
            panel,
            scales: [0, 1].map(scale),
            width: pitch - MARGIN,
            margin: 0.0,
        }
    });
    let mut plots = plots.collect_vec();
    if columns == 1 {
        let margins = plots.iter().map(|plot| plot.needed_margin(plot.height()));
        let margin = margins.fold(0.0, f64::max);
        plots.iter_mut().for_each(|plot| plot.margin = margin);
    }
    for row in plots.chunks(columns) {
        let top = y + row.iter().map(Plot::title_height).fold(0.0, f64::max) + 2.0;
        let height = row.iter().map(Plot::height).fold(0.0, f64::max);
        for (column, plot) in row.iter().enumerate() {
            let corner = (MARGIN + pitch * column as f64, top);
            y = y.max(plot.draw(canvas, corner, height, notes) + MARGIN);
        }
    }
    y
}

fn draw_colour_scale(canvas: &mut Canvas, figure: &Figure, y: f64, notes: &Notes) -> f64 {
    const STEPS: u32 = 20;
    const STEP_WIDTH: f64 = 10.0;
    let Some((mark, [least, most])) = heat_maps(figure).next().zip(notes.heat_range) else {
        return y;
    };
    let name = Font::LABEL.wrap(&mark.name, INNER / 2.0, 1).concat();
    let label = format!("{name}:  {}", number(least));
    canvas.text(&label, (MARGIN, y + 8.0), Font::LABEL);
    let mut x = MARGIN + Font::LABEL.width(&label) + 6.0;
    for step in 0..STEPS {
        let share = (most > least).then(|| f64::from(step) / f64::from(STEPS - 1));
        let colour = Colour::ramp(share.unwrap_or(0.5));
        canvas.rectangle((x, y), (x + STEP_WIDTH, y + 16.0), colour);
        x += STEP_WIDTH;
    }
    canvas.text(&number(most), (x + 6.0, y + 8.0), Font::LABEL);
    y + 26.0
}

fn draw_legend(canvas: &mut Canvas, figure: &Figure, mut y: f64) -> f64 {
    let data = marks(figure).filter(|mark| mark.has_data() && !matches!(mark.data, Data::Cells(_)));
    let guides = marks(figure).filter(|mark| matches!(mark.data, Data::Rule(..)));
    let named = data.chain(guides).filter(|mark| !mark.name.is_empty());
    let entries = named
        .unique_by(|mark| (&mark.name, mark.style))
        .collect_vec();
    let name = |mark: &Mark| Font::LABEL.wrap(&mark.name, INNER - 2.0 * KEY_WIDTH, 2);
    let width = |mark: &&Mark| Font::LABEL.widest(&name(mark)) + KEY_WIDTH + 22.0;
    // One row is packed; several are aligned in columns.
    let is_one_row = entries.iter().map(width).sum::<f64>() <= INNER;
    let widest = entries.iter().map(width).fold(0.0, f64::max);
    let (mut x, mut row_height) = (MARGIN, 0.0_f64);
    for mark in entries {
        if x > MARGIN && !is_one_row && x + widest > WIDTH {
            (x, y, row_height) = (MARGIN, y + row_height, 0.0);
        }
        let (middle, end) = (y + Font::LABEL.line_height() / 2.0, x + KEY_WIDTH);
        if mark.width() > 0 {
            canvas.path(&[(x, middle), (end, middle)], mark.style, mark.width());
        }
        match mark.data {
            Data::Series(_, Stroke::Line) | Data::Rule(..) => {}
            Data::Series(..) => canvas.marker((x + KEY_WIDTH / 2.0, middle), mark.style),
            _ => canvas.rectangle(
                (x + 6.0, middle - 6.0),
                (end - 6.0, middle + 6.0),
                mark.style.colour,
            ),
        }
        let height = canvas.lines(&name(mark), (end + 6.0, y), Font::LABEL);
        row_height = row_height.max(height + 3.0);
        x += if is_one_row { width(&mark) } else { widest };
    }
    y + row_height + 4.0
}
