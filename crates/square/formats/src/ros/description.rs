//! What the keys of a map's YAML file mean.

use std::path::{Path, PathBuf};

use super::yaml::Keys;
use super::{Loading, Mode, RosMap};
use crate::error::{Result, fail, quoted};
use crate::folder::{self, file_name};

/// Other YAML files have the key `image` too, but none of these.
pub(super) const TELLING_KEYS: [&str; 3] = ["free_thresh", "occupied_thresh", "negate"];
/// The Jaro-Winkler similarity from which one key is a misspelling of another.
const LEAST_LIKENESS: f64 = 0.87;

pub(super) struct Description<'a> {
    name: String,
    keys: &'a Keys,
    pub image: PathBuf,
    doubts: Vec<String>,
}

impl<'a> Description<'a> {
    /// `None` if the keys describe no map.
    pub fn new(path: &Path, keys: &'a Keys) -> Option<Self> {
        let has = |key: &str| keys.get(key).is_some();
        if !(TELLING_KEYS.into_iter().any(has) || has("resolution") && has("origin")) {
            return None;
        }
        let mut description = Self {
            name: file_name(path),
            keys,
            image: PathBuf::new(),
            doubts: Vec::new(),
        };
        let (_, named) = description.entry("image")?;
        description.image = Self::locate(path, named);
        let is_absolute = named.starts_with(['/', '~']) || named.contains(':');
        let is_as_named = folder::in_any_case(&path.with_file_name(named)).is_some();
        if !description.image.exists() || !is_absolute && !is_as_named {
            let doubt = format!("it names {}, which is missing", quoted(named));
            description.doubts.push(doubt);
        }
        Some(description)
    }

    /// The image that the YAML file at `path` means by `named`.
    pub fn locate(path: &Path, named: &str) -> PathBuf {
        // Saved maps often hold an absolute path from another computer.
        let nearby = path.with_file_name(named.rsplit(['/', '\\']).next().unwrap_or(named));
        folder::in_any_case(&path.with_file_name(named))
            .or_else(|| folder::in_any_case(&nearby))
            .unwrap_or(nearby)
    }

    pub fn map(mut self) -> Result<RosMap> {
        let mut loading = RosMap::USUAL.loading;
        loading.mode = self.mode()?;
        // Only the keys that decide which cells are free can be missed.
        if loading.mode != Mode::Raw {
            loading = Loading {
                negate: self.fraction("negate", 0.0)? != 0.0,
                free_thresh: self.fraction("free_thresh", loading.free_thresh)?,
                ..loading
            };
        }
        if loading.mode == Mode::Scale {
            loading.occupied_thresh = self.fraction("occupied_thresh", loading.occupied_thresh)?;
        }
        Ok(RosMap {
            yaml: Some(self.name),
            doubts: self.doubts,
            loading,
        })
    }

    /// The key that stands for `wanted` in the file, and its value.
    fn entry(&mut self, wanted: &'a str) -> Option<(&'a str, &'a str)> {
        let key = self.spelling_of(wanted)?;
        let value = self.keys.get(key)?;
        if key != wanted {
            self.doubts.push(format!(
                "`{wanted}` is missing, and {} is there, which was read in its place (ROS does \
                 not, so rename it)",
                quoted(key)
            ));
        }
        if self.keys.is_contradicted(key) {
            let doubt = format!("{} is given twice, and the first was read", quoted(key));
            self.doubts.push(doubt);
        }
        Some((key, value))
    }

    /// `wanted` itself, or else the key that is most like it.
    fn spelling_of(&self, wanted: &'a str) -> Option<&'a str> {
        if self.keys.get(wanted).is_some() {
            return Some(wanted);
        }
        let likeness = |key: &str| strsim::jaro_winkler(&key.to_lowercase(), wanted);
        self.keys
            .names()
            .filter(|key| likeness(key) >= LEAST_LIKENESS)
            .max_by(|left, right| likeness(left).total_cmp(&likeness(right)))
    }

    fn mode(&mut self) -> Result<Mode> {
        let Some(key) = self.spelling_of("mode") else {
            return Ok(Mode::Trinary);
        };
        let text = self.keys.get(key).unwrap_or_default();
        let mode = match text.to_lowercase().as_str() {
            "trinary" => Mode::Trinary,
            "scale" => Mode::Scale,
            "raw" => Mode::Raw,
            _ if key == "mode" => return self.refuse(key, text, "trinary, scale or raw"),
            // The mode may be left out, so a key such as `model` is another matter.
            _ => return Ok(Mode::Trinary),
        };
        self.entry("mode");
        Ok(mode)
    }

    fn fraction(&mut self, wanted: &'a str, usual: f32) -> Result<f32> {
        let Some((key, text)) = self.entry(wanted) else {
            let doubt = format!("`{wanted}` is missing, and {usual} was assumed");
            self.doubts.push(doubt);
            return Ok(usual);
        };
        match (text.to_lowercase().as_str(), text.parse()) {
            ("true" | "yes" | "on" | "y", _) => Ok(1.0),
            ("false" | "no" | "off" | "n", _) => Ok(0.0),
            (_, Ok(number)) if (0.0..=1.0).contains(&number) => Ok(number),
            _ => self.refuse(key, text, "from 0 to 1"),
        }
    }

    fn refuse<T>(&self, key: &str, text: &str, allowed: &str) -> Result<T> {
        let text = quoted(text);
        fail!(
            "{}: {key} is {text}, and must be {allowed}; correct it",
            self.name
        )
    }
}
