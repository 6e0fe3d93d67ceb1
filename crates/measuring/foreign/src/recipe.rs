//! How a solver that is not compiled in becomes code that a worker can run.

use std::path::{Path, PathBuf};

use maxsq_measure::runner::Fault;
use maxsq_record::FailureKind;

use crate::code::{Built, Code, Interface, Program};
use crate::compilation::{Compilation, SourceFile};
use crate::form::Language;
use crate::site::Site;
use crate::{hosted, native};

/// How a solver's code is obtained.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Recipe {
    Source(Compilation),
    /// A ready library.
    Library(PathBuf),
    /// A ready program.
    Command(Program),
}

impl Recipe {
    /// The first line of the compiler's `--version`.
    pub fn compiler_version(&self, scratch: &Path) -> Option<String> {
        match self {
            Self::Source(compilation) => compilation.compiler.version(scratch),
            Self::Library(_) | Self::Command(_) => None,
        }
    }

    pub fn is_python(&self) -> bool {
        matches!(self, Self::Source(compilation) if compilation.language() == Language::Python)
    }

    /// The path of its source file, if that is a user's.
    pub fn user_file(&self) -> Option<PathBuf> {
        match self {
            Self::Source(Compilation {
                compiler,
                source: SourceFile::Named(path),
                ..
            }) => Some(compiler.folder.join(path)),
            _ => None,
        }
    }

    /// The name and text of its source file.
    pub fn source_text(&self) -> Option<(String, String)> {
        let Self::Source(compilation) = self else {
            return None;
        };
        Some((compilation.file_name(), compilation.text().ok()?))
    }

    /// Makes the code in a new folder of `scratch`, which is named `stem`.
    pub fn build(&self, scratch: &Path, stem: &str) -> Result<Built, Fault> {
        let site = Site {
            scratch,
            folder: scratch.join(stem),
        };
        let unloadable = |error: std::io::Error| Fault::new(FailureKind::Load, error.to_string());
        std::fs::create_dir_all(&site.folder).map_err(unloadable)?;
        if let Self::Source(compilation) = self
            && let SourceFile::Bundled((name, text)) = compilation.source
        {
            site.write(name, text)?;
        }
        match self {
            Self::Source(compilation) => match compilation.language() {
                Language::Python => hosted::python(compilation, &site),
                Language::Java => hosted::java(compilation, &site),
                _ => native::build(compilation, &site),
            },
            Self::Command(program) => Ok(Code::program(program.clone(), Interface::Command).into()),
            Self::Library(path) => {
                // A copy cannot be rebuilt under the run.
                let copy = site.folder.join("solver.so");
                std::fs::copy(path, &copy).map_err(unloadable)?;
                Ok(Code::libraries(vec![copy], Interface::Header).into())
            }
        }
    }
}
