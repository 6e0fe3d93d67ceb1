//! What a user can say about a file.

use serde::{Deserialize, Serialize};

use crate::error::{Result, counted, fail};

/// The names under which an archive or object is taken to hold its matrix. pandas uses the first.
pub(crate) const USUAL_NAMES: [&str; 4] = ["data", "matrix", "grid", "mask"];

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
    /// The one slice of a volume, or page of a TIFF, to read, counted from 0.
    pub slice: Option<usize>,
    /// The one channel, band or time point to read, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<usize>,
    /// The name of the array to read from an `.npz` file or a JSON object.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub array: Option<String>,
    /// Keeps three axes as a volume, even if one is so short that it looks like channels.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub as_volume: bool,
}

impl Options {
    /// Whether the user chose the one-cells, so that any value may be data.
    pub(crate) fn has_rule(&self) -> bool {
        self.threshold.is_some() || self.value.is_some()
    }

    pub(crate) fn wants_volume(&self) -> bool {
        self.as_volume || self.slice.is_some()
    }

    pub(crate) fn describes_table(&self) -> bool {
        self.skip_rows.is_some() || self.skip_cols.is_some() || self.delimiter.is_some()
    }

    /// The channel to read, of `channels`.
    pub(crate) fn channel_of(&self, channels: usize) -> Result<usize> {
        match self.channel.unwrap_or(0) {
            channel if channel < channels => Ok(channel),
            channel => fail!(
                "there is no channel {channel}: the file has {}, counted from 0",
                counted(channels, "channel")
            ),
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.threshold.is_some() && self.value.is_some() {
            fail!("give --threshold or --value, not both");
        }
        if self.threshold.or(self.value).is_some_and(f64::is_nan) {
            fail!("--threshold and --value take a number, not NaN");
        }
        Ok(())
    }

    /// Refuses the options of text tables for a file of another `kind`.
    pub(crate) fn expect_no_table(&self, kind: &str) -> Result<()> {
        if self.describes_table() {
            fail!("this is {kind}; --skip-rows, --skip-cols and --delimiter are for text tables");
        }
        Ok(())
    }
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

impl std::str::FromStr for Delimiter {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_lowercase().as_str() {
            "comma" | "," => Self::Comma,
            "semicolon" | ";" => Self::Semicolon,
            "tab" | "\t" | "\\t" => Self::Tab,
            "bar" | "|" => Self::Bar,
            "space" | " " => Self::Space,
            "none" | "" => Self::None,
            _ => fail!("use comma, semicolon, tab, bar, space or none"),
        })
    }
}
