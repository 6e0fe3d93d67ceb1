//! Figures that are described, not drawn.
//!
//! A [`Figure`] is laid out once, with measured text, into a list of shapes, which plotters then
//! paints as SVG and as PNG. plotters' own layout gives labels a fixed room and does not wrap them,
//! while solvers' names are users' text of any length. A missing value is `None` and leaves a gap.

mod axis;
mod canvas;
mod content;
mod font;
mod layout;
mod legend;
mod marks;
mod palette;
mod panel;
mod plot;
mod raster;
mod style;
#[cfg(test)]
mod tests;
mod vector;

use itertools::Itertools;
use maxsq_analysis::Evidence;
use serde::Serialize;

pub use axis::Axis;
use content::Mark;
pub use panel::{Panel, Point};
pub use style::{Colour, Dash, Marker, Style};

/// A figure whose values all lie below this is replaced by a sentence.
const NEGLIGIBLE: f64 = 1e-4;
const LONGEST_FILE_STEM: usize = 80;
const MOST_COLUMNS: usize = 4;

/// Panels in a grid, under one title and over one legend.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Figure {
    pub name: String,
    pub title: String,
    pub caption: String,
    source: String,
    stamp: Option<String>,
    #[serde(skip)]
    panels: Vec<Panel>,
    columns: Option<usize>,
    shares_x: bool,
    shares_y: bool,
}

/// The contents of a figure's two files.
pub struct Rendered {
    pub svg: String,
    pub png: Vec<u8>,
}

impl Figure {
    /// `name` becomes the file name, and `source` completes "Source: …" on the figure.
    pub fn new(name: &str, title: impl Into<String>, source: impl Into<String>) -> Self {
        Self {
            name: file_stem(name),
            title: title.into(),
            source: source.into(),
            ..Self::default()
        }
    }

    /// A figure that rests on the clock alone.
    pub fn timed(name: &str, title: impl Into<String>) -> Self {
        Self::new(name, title, Evidence::Timing.label())
    }

    /// Text under the figure in the report.
    pub fn caption(mut self, caption: impl Into<String>) -> Self {
        self.caption = caption.into();
        self
    }

    /// A panel without data is left out.
    pub fn panel(self, panel: Panel) -> Self {
        self.panels([panel])
    }

    pub fn panels(mut self, panels: impl IntoIterator<Item = Panel>) -> Self {
        self.panels
            .extend(panels.into_iter().filter(|panel| !panel.is_empty()));
        self
    }

    /// Panels in a row, from 1 to 4. The default is up to three, or two with horizontal bars.
    pub fn columns(mut self, columns: usize) -> Self {
        self.columns = Some(columns.clamp(1, MOST_COLUMNS));
        self
    }

    /// Gives all panels one range of x.
    pub fn share_x(mut self) -> Self {
        self.shares_x = true;
        self
    }

    /// Gives all panels one range of y.
    pub fn share_y(mut self) -> Self {
        self.shares_y = true;
        self
    }

    /// Puts a warning on the figure itself, which may be seen without its report.
    pub fn stamp(&mut self, warning: &str) {
        self.stamp = Some(warning.into());
    }

    pub fn is_empty(&self) -> bool {
        self.panels.is_empty()
    }

    /// The same, or an empty figure if all that it has is flat lines.
    pub fn unless_flat(mut self) -> Self {
        let mut marks = self.panels.iter().flat_map(|panel| &panel.marks);
        if marks.all(Mark::is_flat) {
            self.panels.clear();
        }
        self
    }

    /// A sentence that says as much, if no value is large enough to see.
    pub(crate) fn instead_of_zeros(&self) -> Option<String> {
        let values = match self.panels.iter().map(Panel::largest).reduce(f64::max)? {
            0.0 => "0".into(),
            ..NEGLIGIBLE => format!("under {NEGLIGIBLE}"),
            _ => return None,
        };
        let Self { title, source, .. } = self;
        Some(format!(
            "{title}: every value is {values}. Source: {source}."
        ))
    }

    /// The figure as SVG and as PNG.
    pub fn render(&self) -> Rendered {
        let canvas = layout::lay_out(self);
        let signature = signature(&self.name);
        Rendered {
            svg: vector::svg(&canvas, &signature),
            png: raster::png(&canvas, &signature),
        }
    }
}

/// The letters and digits of `name` in lower case, with hyphens between its words.
fn file_stem(name: &str) -> String {
    let words = name.split(|character: char| !character.is_ascii_alphanumeric());
    let mut stem = words
        .filter(|word| !word.is_empty())
        .join("-")
        .to_lowercase();
    stem.truncate(LONGEST_FILE_STEM);
    if stem.is_empty() {
        "figure".into()
    } else {
        stem
    }
}

/// Stands in both files of a figure, so that a later report knows them as its own.
pub(crate) fn signature(name: &str) -> String {
    format!("maxsq figure ({name})")
}
