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

    /// Writes `text` under the name of `original`, in a new folder with links to all that lies
    /// beside that. Nothing else may be written there, since it could go through a link.
    pub fn write_among_links(&self, original: &Path, text: &str) -> Result<PathBuf, Fault> {
        let unwritable = |error| Fault::new(FailureKind::Compile, format!("{error:#}"));
        let folder = self.folder.join("beside");
        maxsq_host::scratch::empty(&folder).map_err(unwritable)?;
        let copy = folder.join(original.file_name().unwrap_or_default());
        maxsq_host::scratch::write(&copy, text.as_bytes()).map_err(unwritable)?;
        #[cfg(unix)]
        if let Some(Ok(home)) = original.parent().map(Path::canonicalize) {
            for entry in home.read_dir().into_iter().flatten().flatten() {
                // The copy's own name is taken. If another link is missed, the compiler says so.
                let _ = std::os::unix::fs::symlink(entry.path(), folder.join(entry.file_name()));
            }
        }
        Ok(copy)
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
