use maxsq_analysis::Estimate;

use super::canvas::{Canvas, Position, Shape, Text, xy};
use super::font::Anchor;
use super::layout::lay_out;
use super::{Axis, Colour, Figure, Panel, Point, Rendered, Style};

fn exact(x: f64, y: f64) -> Point {
    (x, Some(Estimate::exact(y)))
}

fn alone(panel: Panel) -> Canvas {
    lay_out(&Figure::new("f", "title", "source").panel(panel))
}

fn discs(canvas: &Canvas) -> Vec<Position> {
    let centre = |(shape, _): &(Shape, Style)| match *shape {
        Shape::Disc { centre, .. } => Some(centre),
        _ => None,
    };
    canvas.shapes.iter().filter_map(centre).collect()
}

fn says(canvas: &Canvas, words: &str) -> bool {
    canvas.texts.iter().any(|text| text.text.contains(words))
}

struct Bounds {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl Bounds {
    fn of(text: &Text) -> Self {
        let Position { x, y } = text.at;
        let length = text.font.width(&text.text);
        let (width, height) = match text.font.anchor {
            Anchor::Upright => (text.font.size, length),
            _ => (length, text.font.size),
        };
        let left = match text.font.anchor {
            Anchor::Start => x,
            Anchor::Middle | Anchor::Upright => x - width / 2.0,
            Anchor::End => x - width,
        };
        Self {
            left,
            right: left + width,
            top: y - height / 2.0,
            bottom: y + height / 2.0,
        }
    }

    fn is_on(&self, canvas: &Canvas) -> bool {
        self.left >= 0.0
            && self.right <= canvas.width.into()
            && self.top >= 0.0
            && self.bottom <= canvas.height.into()
    }

    fn is_apart_from(&self, other: &Self) -> bool {
        self.right <= other.left
            || other.right <= self.left
            || self.bottom <= other.top
            || other.bottom <= self.top
    }
}

fn assert_legible(canvas: &Canvas) {
    for (index, text) in canvas.texts.iter().enumerate() {
        let bounds = Bounds::of(text);
        assert!(bounds.is_on(canvas), "{text:?} is clipped");
        for earlier in &canvas.texts[..index] {
            assert!(
                bounds.is_apart_from(&Bounds::of(earlier)),
                "{text:?} overlaps {earlier:?}"
            );
        }
    }
}

fn every_kind(name: &str, values: &[f64], axis: fn(String) -> Axis) -> Vec<Panel> {
    let names = || (0..values.len()).map(|index| format!("{name} {index}"));
    let estimate = |&value: &f64| Some(Estimate::around(value, Some(value.abs() * 2.0), 2));
    let estimates: Vec<_> = values.iter().map(estimate).collect();
    let plain = || Panel::new(name, axis(name.into()), axis(name.into()));
    let lines = (0..14).fold(plain(), |panel, index| {
        panel.line(
            &format!("{name} {index}"),
            Style::nth(index),
            values.iter().copied().zip(estimates.clone()),
        )
    });
    let bars = || Panel::bars(name, names(), axis(name.into()));
    let rows = vec![values.iter().copied().map(Some).collect(); values.len()];
    vec![
        lines.horizontal(name, values[0]).vertical("", values[0]),
        bars().grouped("a", Colour::BLUE, &estimates).grouped(
            "b",
            Colour::GREEN,
            &vec![None; values.len()],
        ),
        bars()
            .stacked("a", Colour::BLUE, &estimates)
            .stacked("b", Colour::GREEN, &estimates),
        bars().bar("step", Colour::PINK, values[0], estimates[values.len() - 1]),
        plain().histogram(Colour::SKY, values, &[]),
        Panel::new(
            name,
            Axis::categories(name, names()),
            Axis::categories(name, names()),
        )
        .heat_map(name, rows),
    ]
}

#[test]
fn no_text_is_clipped_or_overlaps_whatever_the_names_and_values() {
    let names = [
        "x".into(),
        "dp-full-reused[ring=256 cell_bits=16]@clang++ -O3 -march=native".into(),
        "W".repeat(150),
    ];
    let many: Vec<f64> = (1..30).map(|index| f64::from(index) * 1234.5).collect();
    let values: [&[f64]; 7] = [
        &[1.0],
        &[0.0, 0.0],
        &[7.0; 3],
        &[-3.0, 0.0, 2e-9],
        &[1e-30, 1e30],
        &[f64::NAN, f64::INFINITY, 2.0],
        &many,
    ];
    for (index, (name, values)) in names
        .iter()
        .flat_map(|name: &String| values.map(|values| (name, values)))
        .enumerate()
    {
        for axis in [Axis::linear as fn(String) -> Axis, Axis::log] {
            let figure = Figure::new("f", name, name).panels(every_kind(name, values, axis));
            assert_legible(&lay_out(&figure.columns(1 + index % 4)));
        }
    }
}

#[test]
fn awkward_values_render_in_both_formats() {
    let panels = [&[0.0][..], &[f64::NAN, 1e300, -1.0, 5.0]]
        .map(|values| every_kind("<b>\u{1b}", values, Axis::log));
    let Rendered { svg, png } = Figure::new("f", "t", "s").panels(panels.concat()).render();
    assert!(svg.contains("&lt;b&gt;") && svg.contains("stroke-dasharray"));
    assert!(!svg.contains("<b>") && !svg.contains('\u{1b}') && !svg.contains("NaN"));
    let reader = png::Decoder::new(std::io::Cursor::new(png))
        .read_info()
        .unwrap();
    assert_eq!(reader.info().width, 920);
}

#[test]
fn points_lie_where_their_axes_say() {
    let points = [exact(1.0, 0.0), exact(10.0, 1.0), exact(100.0, 4.0)];
    let canvas =
        alone(Panel::new("", Axis::log(""), Axis::linear("")).points("", Style::nth(0), points));
    let tick = |label: &str, anchor| {
        canvas
            .texts
            .iter()
            .find(|text| text.text == label && text.font.anchor == anchor)
            .unwrap()
            .at
    };
    let expected = [("1", "0"), ("10", "1"), ("100", "4")]
        .map(|(x, y)| xy(tick(x, Anchor::Middle).x, tick(y, Anchor::End).y));
    assert_eq!(discs(&canvas), expected);
    let [a, b, c] = expected;
    assert!((2.0 * b.x - a.x - c.x).abs() <= 2.0);
    assert!((4.0 * (a.y - b.y) - (a.y - c.y)).abs() <= 4.0);
    assert!(c.y < a.y);
}

#[test]
fn missing_values_and_zeros_on_log_axes_are_not_drawn() {
    let points = [
        exact(1.0, 5.0),
        (2.0, None),
        exact(3.0, 0.0),
        exact(4.0, 6.0),
    ];
    let canvas =
        alone(Panel::new("", Axis::linear(""), Axis::log("")).line("", Style::nth(0), points));
    assert_eq!(discs(&canvas).len(), 2);
    assert!(
        !canvas
            .shapes
            .iter()
            .any(|(shape, _)| matches!(shape, Shape::Path { width: 2, .. })),
        "the gap is bridged"
    );
    assert!(says(&canvas, "cannot show 1 value"));

    let bars = Panel::bars("", ["a", "b"], Axis::linear("")).grouped(
        "",
        Colour::BLUE,
        &[Some(Estimate::exact(1.0)), None],
    );
    assert!(says(&alone(bars), "no data"));
    let nothing =
        Panel::new("", Axis::linear(""), Axis::linear("")).line("", Style::nth(0), [(1.0, None)]);
    assert!(
        Figure::new("f", "", "")
            .panel(nothing.horizontal("", 1.0))
            .is_empty()
    );
}

#[test]
fn equal_lines_do_not_hide_each_other() {
    let panel = Panel::new("", Axis::linear(""), Axis::linear(""));
    let line = |panel: Panel, colour| panel.line("", Style::new(colour), [exact(1.0, 1.0)]);
    let canvas = alone(line(line(panel, Colour::BLUE), Colour::GREEN));
    let centres = discs(&canvas);
    assert!(centres[0].x != centres[1].x && centres[0].y == centres[1].y);
    assert!(says(&canvas, "side by side"));
}
