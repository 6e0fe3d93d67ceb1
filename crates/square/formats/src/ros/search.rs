//! Finds the YAML file that describes a map.

use std::fs;
use std::path::{Path, PathBuf};

use super::RosMap;
use super::description::{Description, TELLING_KEYS};
use super::yaml::Keys;
use crate::encoding::decode_matrix_text;
use crate::error::{Result, fail};
use crate::folder::{self, file_name};

const MAX_YAML_BYTES: u64 = 1 << 16;

/// The image that a map's YAML file names, and how to read it. `None` for any other file.
pub(crate) fn read(path: &Path) -> Result<Option<(PathBuf, RosMap)>> {
    let Some(text) = yaml_text(path) else {
        return Ok(None);
    };
    let keys = Keys::parse(&text);
    if let Some(fault) = fault_of_description(&keys, &text) {
        fail!("{fault}; correct it");
    }
    let Some(description) = Description::new(path, &keys) else {
        return Ok(None);
    };
    Ok(Some((description.image.clone(), description.map()?)))
}

/// What the YAML files in an image's folder say of it. One of the same name comes first.
pub(crate) fn beside(image: &Path) -> Result<Option<RosMap>> {
    let stem = image.with_extension("");
    let namesakes = [".yaml", ".yml"].map(|ending| folder::side_file(&stem, ending));
    let namesakes: Vec<PathBuf> = namesakes.into_iter().flatten().collect();
    for path in &namesakes {
        if let Some(map) = map_of(image, path, true)? {
            return Ok(Some(map));
        }
    }
    let mut found: Option<RosMap> = None;
    for path in folder::around(image) {
        match (&mut found, map_of(image, &path, false)) {
            (None, map) => found = map?,
            (Some(first), Ok(Some(other))) if other.loading != first.loading => {
                let other = file_name(&path);
                first
                    .doubts
                    .push(format!("{other} describes it differently"));
            }
            _ => {}
        }
    }
    match (found, namesakes.first()) {
        (None, Some(path)) => map_of_lost_image(path),
        (found, _) => Ok(found),
    }
}

/// The map that the YAML file at `path` makes of `image`, if it names that very file.
fn map_of(image: &Path, path: &Path, is_namesake: bool) -> Result<Option<RosMap>> {
    let Some(text) = yaml_text(path) else {
        return Ok(None);
    };
    let keys = Keys::parse(&text);
    let is_image = |named: &Path| named.canonicalize().ok() == image.canonicalize().ok();
    if let Some(fault) = fault_of_description(&keys, &text) {
        // A broken description of another image does no harm.
        let may_apply = match keys.get("image") {
            Some(named) => is_image(&Description::locate(path, named)),
            None => is_namesake || text.contains(&file_name(image)),
        };
        if may_apply {
            let name = file_name(path);
            fail!("{name}: {fault}; correct it, or pass it over with --threshold T");
        }
        return Ok(None);
    }
    Description::new(path, &keys)
        .filter(|description| is_image(&description.image))
        .map(|description| description.map())
        .transpose()
}

/// People rename both files of a map, and leave the image's old name in the YAML file.
fn map_of_lost_image(path: &Path) -> Result<Option<RosMap>> {
    let keys = Keys::parse(&yaml_text(path).unwrap_or_default());
    Description::new(path, &keys)
        .filter(|description| keys.fault.is_none() && !description.image.exists())
        .map(|description| description.map())
        .transpose()
}

/// Why a file that was meant to describe a map is no YAML. Only its words can show what was meant.
fn fault_of_description<'a>(keys: &'a Keys, text: &str) -> Option<&'a str> {
    let is_meant = TELLING_KEYS.iter().any(|key| text.contains(key));
    keys.fault.as_deref().filter(|_| is_meant)
}

/// The text of a small YAML file.
fn yaml_text(path: &Path) -> Option<String> {
    let extension = path.extension()?.to_ascii_lowercase();
    let is_yaml = extension == "yaml" || extension == "yml";
    let is_small = |file: fs::Metadata| file.is_file() && file.len() <= MAX_YAML_BYTES;
    if !is_yaml || !path.metadata().is_ok_and(is_small) {
        return None;
    }
    decode_matrix_text(fs::read(path).ok()?).ok()
}
