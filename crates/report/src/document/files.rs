//! Writes a document's files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use maxsq_record::{Error, write_atomically};
use rayon::prelude::*;

use super::{Document, html, markdown};
use crate::chart::signature;

pub(super) const FIGURES: &str = "figures";
/// A figure's signature lies within this many bytes of its start, after a PNG's palette.
const SIGNED_BYTES: u64 = 2048;

impl Document {
    /// Writes report.html, README.md and figures/ into `dir`, and returns the first one's path.
    /// Figures that an earlier report left there are removed; other files stay.
    pub fn write(&mut self, dir: &Path) -> Result<PathBuf, Error> {
        let folder = dir.join(FIGURES);
        fs::create_dir_all(&folder).map_err(Error::writing(&folder))?;
        self.choose_lead();
        let mut figures = self.figures();
        let mut names = BTreeSet::new();
        for figure in &mut figures {
            let stem = figure.name.clone();
            let mut copy = 1;
            while !names.insert(figure.name.clone()) {
                copy += 1;
                figure.name = format!("{stem}-{copy}");
            }
        }
        let svgs = figures
            .par_iter()
            .map(|figure| {
                let (svg, png) = figure.render();
                write_atomically(&folder.join(format!("{}.svg", figure.name)), svg.as_bytes())?;
                write_atomically(&folder.join(format!("{}.png", figure.name)), &png)?;
                Ok((figure.name.clone(), svg))
            })
            .collect::<Result<BTreeMap<_, _>, Error>>()?;
        let page = dir.join("report.html");
        write_atomically(&page, html::render(self, &svgs).as_bytes())?;
        write_atomically(&dir.join("README.md"), markdown::render(self).as_bytes())?;

        for entry in fs::read_dir(&folder)
            .map_err(Error::writing(&folder))?
            .flatten()
        {
            let path = entry.path();
            let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
            if is_file && own_figure_name(&path).is_some_and(|name| !names.contains(name)) {
                fs::remove_file(&path).map_err(Error::writing(&path))?;
            }
        }
        Ok(page)
    }
}

/// The name of the figure that maxsq wrote to `path`. A renamed copy is the user's.
fn own_figure_name(path: &Path) -> Option<&str> {
    let file_name = path.file_name()?.to_str()?;
    let name = file_name
        .strip_suffix(".svg")
        .or(file_name.strip_suffix(".png"))?;
    let mut start = Vec::new();
    File::open(path)
        .ok()?
        .take(SIGNED_BYTES)
        .read_to_end(&mut start)
        .ok()?;
    String::from_utf8_lossy(&start)
        .contains(&signature(name))
        .then_some(name)
}
