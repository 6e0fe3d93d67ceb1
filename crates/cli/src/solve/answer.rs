//! An answer, as text and as JSON.

use maxsq_formats::Area;
use maxsq_grid::Square;
use maxsq_shapes::{Cube, Rectangle};
use serde::Serializer;
use serde_json::{Value, json};

/// Each is `None` when there is no one-cell.
pub enum Answer {
    Square(Option<Square>),
    Rectangle(Option<Rectangle>),
    Cube(Option<Cube>),
}

impl Answer {
    /// The first slice that the answer lies in, and what it covers there.
    pub fn footprint(&self) -> Option<(usize, Area)> {
        let ([slice, top, left], height, width) = match *self {
            Self::Square(found) => found.map(|it| ([0, it.top, it.left], it.side, it.side)),
            Self::Rectangle(found) => found.map(|it| ([0, it.top, it.left], it.height, it.width)),
            Self::Cube(found) => found.map(|it| (it.origin, it.side, it.side)),
        }?;
        Some((
            slice,
            Area {
                top,
                left,
                height,
                width,
            },
        ))
    }

    /// The answer's own keys, in the order they are shown.
    fn fields(&self) -> Vec<(&'static str, Value)> {
        let area = self.footprint().map(|(_, area)| area);
        let (height, width) = area.map_or((0, 0), |area| (area.height, area.width));
        let mut fields = match self {
            Self::Square(_) => vec![("side", json!(height))],
            Self::Rectangle(_) => vec![("height", json!(height)), ("width", json!(width))],
            Self::Cube(cube) => {
                return vec![
                    ("side", json!(height)),
                    ("volume", json!(height.pow(3))),
                    ("origin", json!(cube.map(|cube| cube.origin))),
                ];
            }
        };
        fields.extend([
            ("area", json!(height * width)),
            ("top", json!(area.map(|area| area.top))),
            ("left", json!(area.map(|area| area.left))),
        ]);
        fields
    }

    pub fn json(&self, sides: &[usize]) -> anyhow::Result<String> {
        let size = match sides {
            [rows, cols] => vec![("rows", json!(rows)), ("cols", json!(cols))],
            _ => Vec::new(),
        };
        let mut out = serde_json::Serializer::new(Vec::new());
        out.collect_map(size.into_iter().chain(self.fields()))?;
        Ok(String::from_utf8(out.into_inner())?)
    }

    pub fn text(&self, sides: &[usize]) -> String {
        let shape = match self {
            Self::Square(_) => "square",
            Self::Rectangle(_) => "rectangle",
            Self::Cube(_) => "cube",
        };
        let known = self
            .fields()
            .into_iter()
            .filter(|(_, value)| !value.is_null());
        let fields: Vec<String> = known.map(|(key, value)| format!("{key} {value}")).collect();
        let why = if self.footprint().is_none() {
            " (there is no one-cell)"
        } else {
            ""
        };
        format!(
            "largest {shape} in {}: {}{why}",
            size(sides),
            fields.join(", ")
        )
    }
}

pub fn size(sides: &[usize]) -> String {
    let sides: Vec<String> = sides.iter().map(usize::to_string).collect();
    sides.join("×")
}
