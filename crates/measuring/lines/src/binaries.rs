//! The binaries that a run's addresses lie in. Each is read once, and a failure becomes a note.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::binary::Binary;

/// These hold no line of a solver, and reading them would take longer than all the rest.
const SYSTEM_LIBRARIES: [&str; 7] = [
    "libc.so",
    "libm.so",
    "libstdc++.so",
    "libgcc_s.so",
    "libgomp.so",
    "ld-linux",
    "linux-vdso",
];

#[derive(Default)]
pub struct Binaries {
    /// `None` stands for one that could not be read.
    read: BTreeMap<PathBuf, Option<Rc<Binary>>>,
    notes: BTreeSet<String>,
}

impl Binaries {
    /// What has gone wrong since the last call, for the run's user.
    pub fn take_notes(&mut self) -> BTreeSet<String> {
        std::mem::take(&mut self.notes)
    }

    /// `None` if it has no lines to tell apart, or cannot be read.
    pub(crate) fn get(&mut self, path: &Path) -> Option<Rc<Binary>> {
        // Code that lies in no file has no absolute path.
        if !path.is_absolute() || system_library(path).is_some() {
            return None;
        }
        if !self.read.contains_key(path) {
            let binary = Binary::read(path).inspect_err(|error| self.note_unreadable(path, error));
            self.read.insert(path.into(), binary.ok().map(Rc::new));
        }
        self.read[path].clone()
    }

    pub(crate) fn note(&mut self, note: String) {
        self.notes.insert(note);
    }

    pub(crate) fn note_unreadable(&mut self, path: &Path, error: &anyhow::Error) {
        // Folders can hold a user's name, which a record never does.
        let name = path.file_name().unwrap_or_default().display();
        self.note(format!(
            "Some source lines are missing, because {name} cannot be read: {error}. The timings \
             are kept."
        ));
    }
}

/// The name of the library at `path`, if it is the system's.
pub(crate) fn system_library(path: &Path) -> Option<&'static str> {
    let name = path.file_name()?.to_string_lossy();
    SYSTEM_LIBRARIES
        .into_iter()
        .find(|start| name.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_binary_that_cannot_be_read_is_noted_once_and_without_its_folder() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("solver.so");
        std::fs::write(&path, "no library").unwrap();
        let mut binaries = Binaries::default();
        assert!(binaries.get(&path).is_none());
        let note = binaries.take_notes().pop_first().unwrap();
        assert!(note.contains("because solver.so cannot be read"), "{note}");

        for path in [&path, Path::new("???"), Path::new("/lib/libc.so.6")] {
            assert!(binaries.get(path).is_none());
        }
        assert_eq!(binaries.take_notes(), BTreeSet::new());
    }
}
