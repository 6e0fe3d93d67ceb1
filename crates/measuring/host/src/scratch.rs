//! The temporary folder of a run, and what to say when it cannot be used.

use std::path::Path;

use anyhow::{Context, Result};
pub use tempfile::TempDir as Folder;

/// A new folder, which is removed when dropped.
pub fn folder() -> Result<Folder> {
    let made = tempfile::Builder::new().prefix("maxsq-").tempdir();
    made.context("cannot make a temporary folder; set TMPDIR to one that you can write to")
}

/// Writes a file in such a folder.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    std::fs::write(path, bytes).with_context(|| cannot_write(path))
}

/// Makes `path` an empty folder within such a folder.
pub fn empty(path: &Path) -> Result<()> {
    if path.exists() {
        std::fs::remove_dir_all(path)?;
    }
    std::fs::create_dir_all(path).with_context(|| cannot_write(path))
}

pub fn cannot_write(path: &Path) -> String {
    let path = path.display();
    format!("cannot write {path}; free some space, or set TMPDIR")
}

/// Moves the folder `new` to `path`, in place of any that is there.
pub fn replace(path: &Path, new: &Path) -> Result<()> {
    empty(path)?;
    std::fs::rename(new, path).with_context(|| cannot_write(path))
}
