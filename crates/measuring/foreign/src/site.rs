//! The folder that a solver is built in.

use std::path::{Path, PathBuf};

use maxsq_measure::runner::Fault;
use maxsq_record::FailureKind;

/// Where one solver is built.
pub(crate) struct Site<'a> {
    /// The run's temporary folder, with maxsq.h.
    pub scratch: &'a Path,
    /// The solver's own folder in it.
    pub folder: PathBuf,
}

impl Site<'_> {
    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) -> Result<PathBuf, Fault> {
        let path = self.folder.join(name);
        maxsq_host::scratch::write(&path, text.as_ref())
            .map_err(|error| Fault::new(FailureKind::Compile, format!("{error:#}")))?;
        Ok(path)
    }

    /// `text` without the temporary folders, which differ from run to run.
    pub fn without_folders(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for folder in [&*self.folder, self.scratch] {
            let folder = folder.display().to_string();
            text = text.replace(&format!("{folder}/"), "").replace(&folder, "");
        }
        text
    }
}
