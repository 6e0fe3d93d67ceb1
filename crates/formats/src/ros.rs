//! Occupancy maps of ROS, and the YAML files that describe them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::encoding::decode_matrix_text;
use crate::error::{Result, fail, quoted};

/// The grey that ROS saves for space that the robot has not seen.
pub(crate) const UNKNOWN: f64 = 205.0;
/// ROS 2 saves this threshold by default, although it makes its own unknown grey free.
const CARELESS_FREE_THRESH: f64 = 0.25;
const USUAL_FREE_THRESH: f64 = 0.196;
const MAX_YAML_BYTES: u64 = 1 << 16;
/// A larger folder is a data set, and is not searched for each of its images.
const MAX_FOLDER_ENTRIES: usize = 1000;

#[derive(Debug, Clone)]
pub(crate) struct RosMap {
    /// The name of the YAML file, if there is one.
    pub yaml: Option<String>,
    negate: bool,
    free_thresh: f64,
    is_raw: bool,
}

impl RosMap {
    /// A map as `map_saver` writes it.
    pub const USUAL: Self = Self {
        yaml: None,
        negate: false,
        free_thresh: USUAL_FREE_THRESH,
        is_raw: false,
    };

    /// The image that a map's YAML file names, and how to read it. `None` for any other file.
    pub fn read(path: &Path) -> Result<Option<(PathBuf, Self)>> {
        let Some(yaml) = MapYaml::open(path) else {
            return Ok(None);
        };
        Ok(Some((yaml.image.clone(), yaml.map()?)))
    }

    /// The description in the image's folder that names it; one of the same name comes first.
    pub fn beside(image: &Path) -> Result<Option<Self>> {
        let folder = Path::new(".").join(image.parent().unwrap_or(Path::new("")));
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let listed = entries
            .take(MAX_FOLDER_ENTRIES + 1)
            .map(|entry| entry.path());
        let mut others: Vec<PathBuf> = listed.collect();
        if others.len() > MAX_FOLDER_ENTRIES {
            others.clear();
        }
        others.sort();
        let namesakes = ["yaml", "yml"].map(|extension| image.with_extension(extension));
        let paths = [&namesakes[..], &others].concat();
        // Saved maps often hold an absolute path from another computer.
        let mut descriptions = paths.iter().filter_map(|path| MapYaml::open(path));
        let found = descriptions.find(|yaml| yaml.image.file_name() == image.file_name());
        found.map(|yaml| yaml.map()).transpose()
    }

    /// The least and greatest greys that `map_server` loads as free.
    pub fn free_greys(&self, white: f64) -> (f64, f64) {
        let is_free = |&grey: &f64| match (self.is_raw, self.negate) {
            (true, _) => grey == 0.0,
            (_, true) => grey / white < self.free_thresh,
            (_, false) => (white - grey) / white < self.free_thresh,
        };
        let mut free = (0..=white as u16).map(f64::from).filter(is_free);
        let least = free.next().unwrap_or(f64::INFINITY);
        (least, free.next_back().unwrap_or(least))
    }

    /// Whether the threshold was left as ROS 2 saves it, and so says nothing of unknown space.
    pub fn has_careless_threshold(&self) -> bool {
        self.free_thresh == CARELESS_FREE_THRESH && !self.negate && !self.is_raw
    }
}

fn is_yaml(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    extension == "yaml" || extension == "yml"
}

/// A map's description, which is a flat list of keys.
struct MapYaml {
    name: String,
    text: String,
    image: PathBuf,
}

impl MapYaml {
    fn open(path: &Path) -> Option<Self> {
        let is_small = |file: fs::Metadata| file.is_file() && file.len() <= MAX_YAML_BYTES;
        if !is_yaml(path) || !path.metadata().is_ok_and(is_small) {
            return None;
        }
        let text = decode_matrix_text(fs::read(path).ok()?).ok()?;
        value(&text, "free_thresh")
            .or(value(&text, "occupied_thresh"))
            .or(value(&text, "negate"))?;
        let image = path.with_file_name(value(&text, "image")?);
        let nearby = path.with_file_name(image.file_name()?);
        Some(Self {
            name: path.file_name()?.to_string_lossy().into_owned(),
            image: if image.exists() { image } else { nearby },
            text,
        })
    }

    fn map(&self) -> Result<RosMap> {
        let number = |key: &str, default: f64| -> Result<f64> {
            let Some(text) = value(&self.text, key) else {
                return Ok(default);
            };
            match (text.to_lowercase().as_str(), text.parse()) {
                ("true", _) => Ok(1.0),
                ("false", _) => Ok(0.0),
                (_, Ok(number)) if (0.0..=1.0).contains(&number) => Ok(number),
                _ => fail!(
                    "{}: {key} is {}, and must be from 0 to 1; correct it",
                    self.name,
                    quoted(text)
                ),
            }
        };
        Ok(RosMap {
            yaml: Some(self.name.clone()),
            negate: number("negate", 0.0)? != 0.0,
            free_thresh: number("free_thresh", USUAL_FREE_THRESH)?,
            is_raw: value(&self.text, "mode").is_some_and(|mode| mode.eq_ignore_ascii_case("raw")),
        })
    }
}

fn value<'a>(yaml: &'a str, key: &str) -> Option<&'a str> {
    let unquoted = |text: &'a str| text.trim().trim_matches(['"', '\'', '{', '}']);
    yaml.split(['\n', ',']).find_map(|entry| {
        let (name, value) = entry.split(" #").next()?.split_once(':')?;
        (unquoted(name) == key).then(|| unquoted(value))
    })
}
