//! Stacks a figure's title, panels, legend and footnote.

use maxsq_analysis::Estimate;
use maxsq_analysis::text::{counted, number};

use super::canvas::{Anchor, Canvas};
use super::content::Mark;
use super::font::Font;
use super::marks::{DIAGONAL, Notes, rule_width};
use super::plot::Plot;
use super::{Colour, Figure, Panel, Style};

const WIDTH: f64 = 920.0;
const MARGIN: f64 = 14.0;
const INNER: f64 = WIDTH - 2.0 * MARGIN;
const KEY_WIDTH: f64 = 34.0;
const FOOTNOTE: Colour = Colour(0x55, 0x60, 0x6b);

pub(super) fn lay_out(figure: &Figure) -> Canvas {
    let mut canvas = Canvas::default();
    let paragraph = |canvas: &mut Canvas, text: &str, y: f64, font: Font, colour: Colour| {
        canvas.lines(
            &font.wrap(text, INNER, 4),
            (MARGIN, y),
            Anchor::Start,
            font,
            colour,
        )
    };
    let mut y = MARGIN;
    y += paragraph(&mut canvas, &figure.title, y, Font::TITLE, Colour::BLACK);
    y += paragraph(
        &mut canvas,
        figure.stamp.as_deref().unwrap_or(""),
        y,
        Font::HEADING,
        Colour::VERMILION,
    );
    let mut notes = Notes {
        heat_range: heat_range(figure),
        ..Notes::default()
    };
    y = draw_panels(&mut canvas, figure, y + MARGIN, &mut notes);
    y = draw_colour_scale(&mut canvas, figure, y, &notes);
    y = draw_legend(&mut canvas, figure, y);

    let mut footnote = format!("Source: {}.", figure.source.trim_end_matches('.'));
    if notes.left_out > 0 {
        footnote += &format!(
            " The log axis cannot show {} of 0 or less.",
            counted(notes.left_out, "value")
        );
    }
    if notes.has_moved_marker {
        footnote += " Markers that coincide are set side by side.";
    }
    if notes.has_cut_interval {
        footnote += " An interval without a cap runs off the plot.";
    }
    y += paragraph(&mut canvas, &footnote, y, Font::SMALL, FOOTNOTE) + MARGIN;

    canvas.size = (WIDTH as u32, y.ceil() as u32);
    canvas.rectangle((0.0, 0.0), (WIDTH, y.ceil()), Colour::WHITE);
    canvas.shapes.rotate_right(1);
    canvas
}

fn marks(figure: &Figure) -> impl Iterator<Item = &(String, Mark)> {
    figure.panels.iter().flat_map(|panel| &panel.marks)
}

fn draw_panels(canvas: &mut Canvas, figure: &Figure, mut y: f64, notes: &mut Notes) -> f64 {
    let (panels, count) = (&figure.panels, figure.panels.len());
    let is_roomy = count == 4 || panels.iter().any(|panel| panel.lanes() > 0);
    let columns = figure
        .columns
        .unwrap_or(if is_roomy { 2 } else { 3 })
        .min(count)
        .max(1);
    let pitch = (INNER + MARGIN) / columns as f64;
    let shared = [0, 1].map(|axis| {
        let extent = || {
            panels
                .iter()
                .flat_map(|panel| panel.extent(axis))
                .collect::<Vec<Estimate>>()
        };
        figure.shares[axis].then(extent)
    });
    let plot = |panel| {
        let panel: &Panel = panel;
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
    };
    let stacked = panels.iter().filter(|_| columns == 1).map(plot);
    let margin = stacked
        .map(|plot| plot.needed_margin(plot.height()))
        .fold(0.0, f64::max);
    for row in panels.chunks(columns) {
        let plots: Vec<Plot> = row
            .iter()
            .map(|panel| Plot {
                margin,
                ..plot(panel)
            })
            .collect();
        let top = y + plots.iter().map(Plot::title_height).fold(0.0, f64::max) + 2.0;
        let height = plots.iter().map(Plot::height).fold(0.0, f64::max);
        for (column, plot) in plots.iter().enumerate() {
            y = y.max(
                plot.draw(canvas, (MARGIN + pitch * column as f64, top), height, notes) + MARGIN,
            );
        }
    }
    y
}

fn heat_range(figure: &Figure) -> Option<(f64, f64)> {
    let rows = marks(figure).flat_map(|(_, mark)| match mark {
        Mark::Cells(rows) => &rows[..],
        _ => &[],
    });
    let values: Vec<f64> = rows
        .flatten()
        .flatten()
        .copied()
        .filter(|value| value.is_finite())
        .collect();
    values
        .iter()
        .copied()
        .reduce(f64::min)
        .zip(values.iter().copied().reduce(f64::max))
}

fn draw_colour_scale(canvas: &mut Canvas, figure: &Figure, y: f64, notes: &Notes) -> f64 {
    const STEPS: u32 = 20;
    const STEP_WIDTH: f64 = 10.0;
    let named = marks(figure).find(|(_, mark)| matches!(mark, Mark::Cells(_)));
    let Some(((name, _), (least, most))) = named.zip(notes.heat_range) else {
        return y;
    };
    let label = format!(
        "{}:  {}",
        Font::LABEL.wrap(name, INNER / 2.0, 1).concat(),
        number(least)
    );
    canvas.text(
        &label,
        (MARGIN, y + 8.0),
        Anchor::Start,
        Font::LABEL,
        Colour::BLACK,
    );
    let mut x = MARGIN + Font::LABEL.width(&label) + 6.0;
    for step in 0..STEPS {
        let share = if most > least {
            f64::from(step) / f64::from(STEPS - 1)
        } else {
            0.5
        };
        canvas.rectangle((x, y), (x + STEP_WIDTH, y + 16.0), Colour::ramp(share));
        x += STEP_WIDTH;
    }
    canvas.text(
        &number(most),
        (x + 6.0, y + 8.0),
        Anchor::Start,
        Font::LABEL,
        Colour::BLACK,
    );
    y + 26.0
}

/// What stands before a name in the legend.
#[derive(PartialEq)]
enum Key {
    Line {
        style: Style,
        width: u32,
        is_marked: bool,
    },
    Patch(Colour),
}

fn key(mark: &Mark) -> Option<Key> {
    match *mark {
        Mark::Rule { style, .. } => Some(Key::Line {
            style,
            width: rule_width(style),
            is_marked: false,
        }),
        Mark::Diagonal => Some(Key::Line {
            style: DIAGONAL,
            width: 1,
            is_marked: false,
        }),
        _ if !mark.has_data() => None,
        Mark::Series {
            style,
            is_joined,
            is_marked,
            ..
        } => Some(Key::Line {
            style,
            width: if is_joined { 2 } else { 0 },
            is_marked,
        }),
        Mark::Bars { colour, .. } | Mark::Bins { colour, .. } => Some(Key::Patch(colour)),
        Mark::Cells(_) => None,
    }
}

fn draw_legend(canvas: &mut Canvas, figure: &Figure, mut y: f64) -> f64 {
    let mut entries: Vec<(&String, Key)> = Vec::new();
    let (data, guides): (Vec<_>, Vec<_>) = marks(figure).partition(|(_, mark)| mark.has_data());
    for entry in data
        .into_iter()
        .chain(guides)
        .filter_map(|(name, mark)| Some((name, key(mark)?)))
    {
        if !entry.0.is_empty() && !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    let names: Vec<_> = entries
        .iter()
        .map(|entry| Font::LABEL.wrap(entry.0, INNER - 2.0 * KEY_WIDTH, 2))
        .collect();
    let widths: Vec<f64> = names
        .iter()
        .map(|lines| Font::LABEL.widest(lines) + KEY_WIDTH + 22.0)
        .collect();
    // One row is packed; several are aligned in columns.
    let is_one_row = widths.iter().sum::<f64>() <= INNER;
    let widest = widths.iter().copied().fold(0.0, f64::max);
    let (mut x, mut row_height) = (MARGIN, 0.0_f64);
    for (((_, key), lines), width) in entries.iter().zip(&names).zip(widths) {
        if x > MARGIN && !is_one_row && x + widest > WIDTH {
            (x, y, row_height) = (MARGIN, y + row_height, 0.0);
        }
        let middle = y + Font::LABEL.line_height() / 2.0;
        match *key {
            Key::Patch(colour) => canvas.rectangle(
                (x + 6.0, middle - 6.0),
                (x + KEY_WIDTH - 6.0, middle + 6.0),
                colour,
            ),
            Key::Line {
                style,
                width,
                is_marked,
            } => {
                if width > 0 {
                    canvas.path(
                        &[(x, middle), (x + KEY_WIDTH, middle)],
                        style.colour,
                        width,
                        style.dash,
                    );
                }
                if is_marked {
                    canvas.marker((x + KEY_WIDTH / 2.0, middle), style);
                }
            }
        }
        let height = canvas.lines(
            lines,
            (x + KEY_WIDTH + 6.0, y),
            Anchor::Start,
            Font::LABEL,
            Colour::BLACK,
        );
        row_height = row_height.max(height + 3.0);
        x += if is_one_row { width } else { widest };
    }
    y + row_height + 4.0
}
