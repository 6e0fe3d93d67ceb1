//! The size of an input, and its unit of work.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The size of an input. A workload's has one row, and as many columns as the `size` that it is made
/// from.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Size {
    /// Slices, for a volume.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub depth: Option<u64>,
    /// Rows.
    pub rows: u64,
    /// Columns.
    pub cols: u64,
    /// For a workload, its units of work.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub items: Option<u64>,
}

impl Size {
    /// The size of a matrix.
    pub const fn flat(rows: u64, cols: u64) -> Self {
        Self {
            depth: None,
            rows,
            cols,
            items: None,
        }
    }

    /// The size of a volume.
    pub fn volume(depth: u64, rows: u64, cols: u64) -> Self {
        Self {
            depth: Some(depth),
            ..Self::flat(rows, cols)
        }
    }

    /// The input that a workload makes from `size`, and that has so many `items`.
    pub fn of_workload(size: u64, items: u64) -> Self {
        Self {
            items: Some(items),
            ..Self::flat(1, size)
        }
    }

    /// Whether it is that of a workload.
    pub fn is_of_workload(self) -> bool {
        self.items.is_some()
    }

    /// The `density` that is stored beside it, unless it is a workload's, which has none.
    pub fn density(self, density: f64) -> Option<f64> {
        (!self.is_of_workload()).then_some(density)
    }

    /// Whether it is a matrix with as many rows as columns.
    pub fn is_square(self) -> bool {
        self == Self::flat(self.rows, self.rows)
    }

    /// The units of work: a matrix's cells, or a workload's items.
    pub fn cells(self) -> u64 {
        let slice = self.rows.saturating_mul(self.cols);
        self.items
            .unwrap_or(slice.saturating_mul(self.depth.unwrap_or(1)))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rows, cols, .. } = self;
        out.pad(&match self.depth {
            _ if self.is_of_workload() => cols.to_string(),
            Some(depth) => format!("{depth}×{rows}×{cols}"),
            None => format!("{rows}×{cols}"),
        })
    }
}

/// What a run's figures are stated for. It displays as a noun, whose plural adds an s.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// One cell of a matrix.
    Cell,
    /// What a workload counts as one piece of its work.
    Item,
}

impl Unit {
    /// The noun with its article.
    pub fn one(self) -> &'static str {
        match self {
            Self::Cell => "a cell",
            Self::Item => "an item",
        }
    }

    /// The noun for an input that has such units.
    pub fn input(self) -> &'static str {
        match self {
            Self::Cell => "matrix",
            Self::Item => "input",
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Cell => "cell",
            Self::Item => "item",
        })
    }
}
