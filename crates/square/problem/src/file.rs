//! A matrix that comes from a file.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use maxsq_formats::Options;
use maxsq_host::hash::sha256_of_file;
use maxsq_solvers::matrix::Matrix;
use serde::{Deserialize, Serialize};

/// Where an input file is, and how it is read.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FileSource {
    pub path: PathBuf,
    pub options: Options,
    pub sha256: String,
}

pub fn as_input(matrix: maxsq_formats::Matrix, origin: String) -> Matrix {
    match matrix {
        maxsq_formats::Matrix::Flat(grid) => Matrix::flat(grid, origin),
        maxsq_formats::Matrix::Volume(volume) => Matrix::solid(volume, origin),
    }
}

impl FileSource {
    /// Reads the matrix, which must still be the one that was planned for.
    pub fn load(&self, name: &str) -> Result<Matrix> {
        let loaded = maxsq_formats::read_path(&self.path, &self.options)?;
        ensure!(
            sha256_of_file(&self.path)? == self.sha256,
            "{} has changed since the run began; restore it",
            self.path.display()
        );
        Ok(as_input(loaded.matrix, format!("the file {name}")))
    }

    pub fn is_same(&self, path: &Path, options: &Options) -> bool {
        self.path == path && self.options == *options
    }
}
