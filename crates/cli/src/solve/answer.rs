//! An answer, as text and as JSON.

use maxsq_formats::Area;
use maxsq_grid::Square;
use maxsq_shapes::{Aspect, Cube, Rectangle, Ties};
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

/// Each is `None` when nothing fits.
pub enum Answer {
    Square(Option<Square>),
    Rectangle(Option<Rectangle>),
    OfAspect(Aspect, Option<Rectangle>),
    Cube(Option<Cube>),
}

impl Answer {
    /// The first slice that the answer lies in, and what it covers there.
    pub fn footprint(&self) -> Option<(usize, Area)> {
        let ([slice, top, left], height, width) = match *self {
            Self::Square(found) => found.map(|it| ([0, it.top, it.left], it.side, it.side)),
            Self::Rectangle(found) | Self::OfAspect(_, found) => {
                found.map(|it| ([0, it.top, it.left], it.height, it.width))
            }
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

    /// Why there is no answer, if there is none.
    fn lack(&self) -> String {
        match self {
            Self::OfAspect(aspect, _) if aspect.sides(1) != (1, 1) => {
                let (height, width) = aspect.sides(1);
                format!(
                    "the smallest of this aspect, height {height} and width {width}, fits nowhere"
                )
            }
            _ => "there is no one-cell".to_owned(),
        }
    }

    /// The answer's own keys, in the order they are shown.
    fn fields(&self) -> Vec<(&'static str, Value)> {
        let area = self.footprint().map(|(_, area)| area);
        let (height, width) = area.map_or((0, 0), |area| (area.height, area.width));
        let mut fields = match self {
            Self::Square(_) => vec![("side", json!(height))],
            Self::Rectangle(_) | Self::OfAspect(..) => {
                vec![("height", json!(height)), ("width", json!(width))]
            }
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

    pub fn json(
        &self,
        sides: &[usize],
        ties: Option<&Ties<Self>>,
        notes: &[String],
    ) -> anyhow::Result<String> {
        let size = match sides {
            [rows, cols] => vec![("rows", json!(rows)), ("cols", json!(cols))],
            _ => Vec::new(),
        };
        let mut out = serde_json::Serializer::new(Vec::new());
        let mut map = out.serialize_map(None)?;
        for (key, value) in size.into_iter().chain(self.fields()) {
            map.serialize_entry(key, &value)?;
        }
        if let Some(ties) = ties {
            map.serialize_entry("count", &ties.count)?;
            map.serialize_entry("all", &ties.first)?;
        }
        map.serialize_entry("notes", notes)?;
        map.end()?;
        Ok(String::from_utf8(out.into_inner())?)
    }

    fn words(&self) -> String {
        let fields = self.fields().into_iter();
        let known = fields.filter(|(_, value)| !value.is_null());
        let words: Vec<String> = known.map(|(key, value)| format!("{key} {value}")).collect();
        words.join(", ")
    }

    pub fn shape(&self) -> &'static str {
        match self {
            Self::Square(_) => "square",
            Self::Rectangle(_) | Self::OfAspect(..) => "rectangle",
            Self::Cube(_) => "cube",
        }
    }

    pub fn text(&self, sides: &[usize], ties: Option<&Ties<Self>>) -> String {
        let shape = self.shape();
        let why = if self.footprint().is_none() {
            format!(" ({})", self.lack())
        } else {
            String::new()
        };
        let mut text = format!("largest {shape} in {}: {}{why}", size(sides), self.words());
        if let Some(ties) = ties {
            text += &format!("\ncount {}", ties.count);
            for answer in &ties.first {
                text += &format!("\n  {}", answer.words());
            }
        }
        text
    }
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.fields())
    }
}

pub fn size(sides: &[usize]) -> String {
    let sides: Vec<String> = sides.iter().map(usize::to_string).collect();
    sides.join("×")
}
