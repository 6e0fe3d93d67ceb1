//! Writes a document's files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use maxsq_record::{Error, write_atomically};
use rayon::prelude::*;

use super::{Document, html};
use crate::chart::{Figure, Rendered, signature};

pub(super) const FIGURES: &str = "figures";
/// A figure's signature lies within this many bytes of its start, after a PNG's palette.
const SIGNED_BYTES: u64 = 2048;

impl Document {
    /// Writes report.html, README.md, their second pages and figures/ into `dir`, and returns the
    /// first one's path.
    /// Figures that an earlier report left there are removed; other files stay.
    pub fn write(&mut self, dir: &Path) -> Result<PathBuf, Error> {
        let folder = dir.join(FIGURES);
        fs::create_dir_all(&folder).map_err(Error::writing(&folder))?;
        self.arrange();
        let names = self.name_figures_apart();
        let svgs: BTreeMap<String, String> = self
            .figures()
            .par_iter()
            .map(|figure| Ok((figure.name.clone(), save(figure, &folder)?)))
            .collect::<Result<_, Error>>()?;
        let page = dir.join("report.html");
        write_atomically(&page, html::render(self, &svgs).as_bytes())?;
        write_atomically(&dir.join("README.md"), self.markdown().as_bytes())?;
        if !self.checks().is_empty() {
            let checks = html::render_checks(self, &svgs);
            write_atomically(&dir.join("checks.html"), checks.as_bytes())?;
            write_atomically(&dir.join("checks.md"), self.markdown_checks().as_bytes())?;
        }
        remove_stale_figures(&folder, &names)?;
        Ok(page)
    }

    /// Numbers each figure whose name is taken, and returns all the names.
    fn name_figures_apart(&mut self) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for figure in self.figures() {
            let stem = figure.name.clone();
            let mut copy = 1;
            while !names.insert(figure.name.clone()) {
                copy += 1;
                figure.name = format!("{stem}-{copy}");
            }
        }
        names
    }
}

/// Writes both files of `figure`, and returns its SVG.
fn save(figure: &Figure, folder: &Path) -> Result<String, Error> {
    let Rendered { svg, png } = figure.render();
    let name = &figure.name;
    write_atomically(&folder.join(format!("{name}.svg")), svg.as_bytes())?;
    write_atomically(&folder.join(format!("{name}.png")), &png)?;
    Ok(svg)
}

fn remove_stale_figures(folder: &Path, current: &BTreeSet<String>) -> Result<(), Error> {
    let entries = fs::read_dir(folder).map_err(Error::writing(folder))?;
    for entry in entries.flatten() {
        let path = entry.path();
        let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
        if is_file && own_figure_name(&path).is_some_and(|name| !current.contains(name)) {
            fs::remove_file(&path).map_err(Error::writing(&path))?;
        }
    }
    Ok(())
}

/// The name of the figure that maxsq wrote to `path`. A renamed copy is the user's.
fn own_figure_name(path: &Path) -> Option<&str> {
    let (name, extension) = path.file_name()?.to_str()?.rsplit_once('.')?;
    if !matches!(extension, "svg" | "png") {
        return None;
    }
    let file = File::open(path).ok()?;
    let mut start = Vec::new();
    file.take(SIGNED_BYTES).read_to_end(&mut start).ok()?;
    let is_signed = String::from_utf8_lossy(&start).contains(&signature(name));
    is_signed.then_some(name)
}
