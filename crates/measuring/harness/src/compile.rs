//! Turns the solvers that are not compiled in into code that a worker can run.

mod cache;
mod compiler;
mod fingerprint;
mod form;
mod glue;
mod hosted;
mod native;
mod openmp;
mod tidy;
mod tokens;

use std::path::{Path, PathBuf};

use anyhow::Result;
use maxsq_record::FailureKind;
use maxsq_solvers::runner::Fault;

use crate::child::Program;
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
    /// A ready program.
    Command(Program),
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

impl SourceFile {
    /// Its name, without folders.
    pub fn name(&self) -> String {
        match self {
            Self::Bundled((name, _)) => (*name).into(),
            Self::Named(path) => path.file_name().unwrap_or_default().display().to_string(),
        }
    }
}

/// A solver that is ready for the workers.
pub(crate) struct Built {
    pub code: Code,
    /// What its user should know. Each completes a sentence that starts with the solver's name.
    pub notes: Vec<String>,
}

impl From<Code> for Built {
    fn from(code: Code) -> Self {
        Self {
            code,
            notes: Vec::new(),
        }
    }
}

/// Where one solver is built.
struct Site<'a> {
    /// The run's temporary folder, with maxsq.h.
    scratch: &'a Path,
    /// The solver's own folder in it.
    folder: PathBuf,
}

impl Site<'_> {
    fn write(&self, name: &str, text: impl AsRef<[u8]>) -> Result<PathBuf, Fault> {
        let path = self.folder.join(name);
        maxsq_host::scratch::write(&path, text.as_ref())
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

/// Writes maxsq.h into `scratch`.
pub(crate) fn unpack(scratch: &Path) -> Result<()> {
    maxsq_host::scratch::write(&scratch.join("maxsq.h"), cpp::HEADER.as_bytes())
}

impl Recipe {
    /// The first line of the compiler's `--version`.
    pub fn compiler_version(&self, scratch: &Path) -> Option<String> {
        match self {
            Self::Source(compilation) => compilation.compiler.version(scratch),
            Self::Library(_) | Self::Command(_) => None,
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

impl Compilation {
    /// The source's path, from the compiler's folder.
    fn path(&self, site: &Site<'_>) -> PathBuf {
        match &self.source {
            SourceFile::Bundled((name, _)) => site.folder.join(name),
            // The dot keeps a file named like a flag from being read as one.
            SourceFile::Named(path) => Path::new(".").join(path),
        }
    }

    fn file_name(&self) -> String {
        self.source.name()
    }

    fn language(&self) -> Language {
        Language::of(Path::new(&self.file_name())).unwrap_or(Language::Cpp)
    }

    fn bytes(&self) -> Result<Vec<u8>, Fault> {
        match &self.source {
            SourceFile::Bundled((_, text)) => Ok(text.as_bytes().into()),
            SourceFile::Named(path) => {
                std::fs::read(self.compiler.folder.join(path)).map_err(|error| {
                    let detail = format!("cannot read {}: {error}", self.file_name());
                    Fault::new(FailureKind::Compile, detail)
                })
            }
        }
    }

    fn text(&self) -> Result<String, Fault> {
        let bytes = self.bytes()?;
        let text = String::from_utf8_lossy(&bytes);
        Ok(text.trim_start_matches('\u{feff}').into())
    }

    /// Runs one step of the build, and returns what it printed.
    fn run(&self, command: &mut std::process::Command, site: &Site<'_>) -> Result<String, Fault> {
        self.compiler.run(command).map_err(|mut fault| {
            // Folders can hold a user's name, which a record never does.
            fault.detail = site.without_folders(&fault.detail);
            let source = self.path(site);
            if let Some(folder) = source.parent().filter(|folder| folder.is_absolute()) {
                fault.detail = fault.detail.replace(&format!("{}/", folder.display()), "");
            }
            fault
        })
    }
}
