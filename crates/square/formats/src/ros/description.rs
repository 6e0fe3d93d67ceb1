//! Finds and reads the YAML file that describes a map.

use std::fs;
use std::path::{Path, PathBuf};

use super::yaml::Keys;
use super::{Loading, Mode, RosMap};
use crate::encoding::decode_matrix_text;
use crate::error::{Error, Result, fail, quoted};

const MAX_YAML_BYTES: u64 = 1 << 16;
/// A larger folder is a data set, and is not searched for each of its images.
const MAX_FOLDER_ENTRIES: usize = 1000;
/// Other YAML files have the key `image` too, but none of these.
const TELLING_KEYS: [&str; 3] = ["free_thresh", "occupied_thresh", "negate"];

/// The image that a map's YAML file names, and how to read it. `None` for any other file.
pub(crate) fn read(path: &Path) -> Result<Option<(PathBuf, RosMap)>> {
    let Some(text) = likely_description(path) else {
        return Ok(None);
    };
    let keys = Keys::parse(&text).map_err(|error| Error(format!("{error}; correct it")))?;
    let Some(description) = Description::new(path, keys) else {
        return Ok(None);
    };
    Ok(Some((description.image.clone(), description.map()?)))
}

/// What the YAML files in an image's folder say of it. One of the same name comes first.
pub(crate) fn beside(image: &Path) -> Result<Option<RosMap>> {
    let mut found: Option<RosMap> = None;
    for path in neighbours(image) {
        let text = likely_description(&path).unwrap_or_default();
        // A broken description of another image does no harm.
        if !text.contains(&file_name(image)) {
            continue;
        }
        let map = map_of(image, &path, &text);
        match (&mut found, map) {
            (None, map) => found = map?,
            (Some(first), Ok(Some(other))) if other.loading != first.loading => {
                let other = file_name(&path);
                first.doubt = Some(format!("{other} describes it differently"));
            }
            _ => {}
        }
        if found.is_some() && path.file_stem() == image.file_stem() {
            break;
        }
    }
    Ok(found)
}

/// The map that the YAML file at `path` makes of `image`, if it names that very file.
fn map_of(image: &Path, path: &Path, text: &str) -> Result<Option<RosMap>> {
    let keys = Keys::parse(text).map_err(|error| {
        let name = file_name(path);
        Error(format!(
            "{name}: {error}; correct it, or pass it over with --threshold T"
        ))
    })?;
    let is_image = |named: &Path| named.canonicalize().ok() == image.canonicalize().ok();
    Description::new(path, keys)
        .filter(|description| is_image(&description.image))
        .map(|description| description.map())
        .transpose()
}

fn neighbours(image: &Path) -> Vec<PathBuf> {
    let folder = Path::new(".").join(image.parent().unwrap_or(Path::new("")));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut others: Vec<PathBuf> = entries
        .take(MAX_FOLDER_ENTRIES + 1)
        .map(|entry| entry.path())
        .collect();
    if others.len() > MAX_FOLDER_ENTRIES {
        others.clear();
    }
    others.sort();
    let namesakes = ["yaml", "yml"].map(|extension| image.with_extension(extension));
    [&namesakes[..], &others].concat()
}

/// The text of a small YAML file that has the words of a map's description.
fn likely_description(path: &Path) -> Option<String> {
    let extension = path.extension()?.to_ascii_lowercase();
    let is_yaml = extension == "yaml" || extension == "yml";
    let is_small = |file: fs::Metadata| file.is_file() && file.len() <= MAX_YAML_BYTES;
    if !is_yaml || !path.metadata().is_ok_and(is_small) {
        return None;
    }
    let text = decode_matrix_text(fs::read(path).ok()?).ok()?;
    let is_likely = TELLING_KEYS.iter().any(|key| text.contains(key));
    is_likely.then_some(text)
}

fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

struct Description {
    name: String,
    keys: Keys,
    image: PathBuf,
    doubt: Option<String>,
}

impl Description {
    fn new(path: &Path, keys: Keys) -> Option<Self> {
        TELLING_KEYS.iter().find_map(|key| keys.get(key))?;
        let named = keys.get("image")?;
        let mut image = path.with_file_name(named);
        let mut doubt = None;
        if !image.exists() {
            // Saved maps often hold an absolute path from another computer.
            image = path.with_file_name(named.rsplit(['/', '\\']).next()?);
            if !named.starts_with(['/', '~']) && !named.contains(':') {
                doubt = Some(format!("it names {}, which is missing", quoted(named)));
            }
        }
        Some(Self {
            name: file_name(path),
            keys,
            image,
            doubt,
        })
    }

    fn map(&self) -> Result<RosMap> {
        let usual = RosMap::USUAL.loading;
        let loading = Loading {
            mode: self.mode()?,
            negate: self.fraction("negate", 0.0)? != 0.0,
            free_thresh: self.fraction("free_thresh", usual.free_thresh)?,
            occupied_thresh: self.fraction("occupied_thresh", usual.occupied_thresh)?,
        };
        Ok(RosMap {
            yaml: Some(self.name.clone()),
            doubt: self.doubt.clone(),
            loading,
        })
    }

    fn mode(&self) -> Result<Mode> {
        let text = self.keys.get("mode").unwrap_or("trinary");
        match text.to_lowercase().as_str() {
            "trinary" => Ok(Mode::Trinary),
            "scale" => Ok(Mode::Scale),
            "raw" => Ok(Mode::Raw),
            _ => self.refuse("mode", text, "trinary, scale or raw"),
        }
    }

    fn fraction(&self, key: &str, default: f32) -> Result<f32> {
        let Some(text) = self.keys.get(key) else {
            return Ok(default);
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
