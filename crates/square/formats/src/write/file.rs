//! A file that appears whole or not at all, and never in place of another.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A name that is free, in a folder that can be written.
#[derive(Debug)]
pub struct NewFile {
    path: PathBuf,
}

impl NewFile {
    /// Checks `path`, so that a mistake shows before any long work.
    pub fn at(path: &Path) -> Result<Self> {
        let file = Self {
            path: path.to_owned(),
        };
        if path.symlink_metadata().is_ok() {
            return Err(file.error(io::ErrorKind::AlreadyExists.into()));
        }
        file.draft()?;
        Ok(file)
    }

    /// Where it will be.
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn draft(&self) -> Result<NamedTempFile> {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        // Opened here, so that it has the usual permissions and not a temporary file's.
        let create = |path: &Path| std::fs::File::create_new(path);
        let draft = tempfile::Builder::new()
            .prefix(".maxsq-")
            .make_in(folder, create);
        draft.map_err(|error| self.error(error))
    }

    pub(super) fn write(self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let draft = self.draft()?;
        let mut out = BufWriter::with_capacity(1 << 16, draft.as_file());
        fill(&mut out)
            .and_then(|()| out.flush())
            .map_err(|error| self.error(error))?;
        drop(out);
        draft
            .persist_noclobber(&self.path)
            .map_err(|failure| self.error(failure.error))?;
        Ok(())
    }

    fn error(&self, error: io::Error) -> Error {
        let path = self.path.display();
        Error(match error.kind() {
            io::ErrorKind::AlreadyExists => {
                format!("{path} exists already; remove it, or choose another name")
            }
            io::ErrorKind::NotFound => {
                format!("cannot write {path}: its folder does not exist; create it first")
            }
            _ => format!("cannot write {path}: {error}; choose another place"),
        })
    }
}
