//! Turns the solvers that are not compiled in into code that a worker can run.

mod cache;
mod compiler;
mod fingerprint;
mod form;
mod glue;
mod native;
mod openmp;
mod tokens;

use std::path::{Path, PathBuf};

use anyhow::Result;
use maxsq_record::FailureKind;
use maxsq_solvers::runner::Fault;

use crate::cpp;
use crate::worker::protocol::{Code, Interface};
pub(crate) use compiler::Compiler;
pub(crate) use form::Language;

/// How a solver's code is obtained.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Recipe {
    Source(Compilation),
    /// A ready library.
    Library(PathBuf),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Compilation {
    pub compiler: Compiler,
    pub source: SourceFile,
    pub flags: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum SourceFile {
    Bundled(cpp::Bundled),
    /// A user's file, from the compiler's folder.
    Named(PathBuf),
}

/// A solver that is ready for the workers.
pub(crate) struct Built {
    pub code: Code,
    /// What its user should know. Each completes a sentence that starts with the solver's name.
    pub notes: Vec<String>,
}

/// Where one solver is built.
struct Site<'a> {
    /// The run's temporary folder, with the bundled sources.
    scratch: &'a Path,
    /// The solver's own folder in it.
    folder: PathBuf,
}

impl Site<'_> {
    fn write(&self, name: &str, text: impl AsRef<[u8]>) -> Result<PathBuf, Fault> {
        let path = self.folder.join(name);
        crate::scratch::write(&path, text.as_ref())
            .map_err(|error| Fault::new(FailureKind::Compile, format!("{error:#}")))?;
        Ok(path)
    }

    /// `text` without the temporary folders, which differ from run to run.
    fn without_folders(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for folder in [&*self.folder, self.scratch] {
            let folder = folder.display().to_string();
            text = text.replace(&format!("{folder}/"), "").replace(&folder, "");
        }
        text
    }
}

/// Writes the sources that recipes need into `scratch`.
pub(crate) fn unpack(scratch: &Path) -> Result<()> {
    for (name, text) in cpp::FILES {
        crate::scratch::write(&scratch.join(name), text.as_bytes())?;
    }
    Ok(())
}

impl Recipe {
    /// The first line of the compiler's `--version`.
    pub fn compiler_version(&self, scratch: &Path) -> Option<String> {
        match self {
            Self::Source(compilation) => compilation.compiler.version(scratch),
            Self::Library(_) => None,
        }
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
        match self {
            Self::Source(compilation) => native::build(compilation, &site),
            Self::Library(path) => {
                // A copy cannot be rebuilt under the run.
                let copy = site.folder.join("solver.so");
                std::fs::copy(path, &copy).map_err(unloadable)?;
                Ok(Built {
                    code: Code::libraries(vec![copy], Interface::Header),
                    notes: Vec::new(),
                })
            }
        }
    }
}

impl Compilation {
    /// The source's path, from the compiler's folder.
    fn path(&self, scratch: &Path) -> PathBuf {
        match &self.source {
            SourceFile::Bundled((name, _)) => scratch.join(name),
            // The dot keeps a file named like a flag from being read as one.
            SourceFile::Named(path) => Path::new(".").join(path),
        }
    }

    fn file_name(&self) -> String {
        let path = self.path(Path::new(""));
        let name = path.file_name().unwrap_or_default();
        name.to_string_lossy().into()
    }

    fn language(&self) -> Language {
        Language::of(Path::new(&self.file_name())).unwrap_or(Language::Cpp)
    }

    fn text(&self) -> Result<String, Fault> {
        match &self.source {
            SourceFile::Bundled((_, text)) => Ok((*text).into()),
            SourceFile::Named(path) => {
                let bytes = std::fs::read(self.compiler.folder.join(path)).map_err(|error| {
                    let detail = format!("cannot read {}: {error}", self.file_name());
                    Fault::new(FailureKind::Compile, detail)
                })?;
                let text = String::from_utf8_lossy(&bytes);
                Ok(text.trim_start_matches('\u{feff}').into())
            }
        }
    }

    /// Runs one step of the build.
    fn run(&self, command: &mut std::process::Command, site: &Site<'_>) -> Result<(), Fault> {
        self.compiler.run(command).map_err(|mut fault| {
            // Folders can hold a user's name, which a record never does.
            fault.detail = site.without_folders(&fault.detail);
            let source = self.path(site.scratch);
            if let Some(folder) = source.parent().filter(|folder| folder.is_absolute()) {
                fault.detail = fault.detail.replace(&format!("{}/", folder.display()), "");
            }
            fault
        })
    }
}
