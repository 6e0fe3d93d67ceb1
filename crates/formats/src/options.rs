//! What a user can say about a file.

use serde::{Deserialize, Serialize};

/// Which cells are ones, and what a text file leaves open. The default goes by the content.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// A cell is a one when its value is at least this.
    pub threshold: Option<f64>,
    /// A cell is a one when it has this value; in a palette image, this index.
    pub value: Option<f64>,
    /// Swaps ones and zeros, last.
    pub invert: bool,
    /// The lines of a text table above its data, not counting blank lines and comments.
    pub skip_rows: Option<usize>,
    /// The columns of a text table left of its data.
    pub skip_cols: Option<usize>,
    /// What separates the cells of a text table.
    pub delimiter: Option<Delimiter>,
}

/// What separates the cells of a text table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Delimiter {
    /// A comma.
    Comma,
    /// A semicolon.
    Semicolon,
    /// One tab.
    Tab,
    /// A vertical bar.
    Bar,
    /// Any run of spaces and tabs.
    Space,
    /// Nothing: each digit is a cell.
    None,
}
