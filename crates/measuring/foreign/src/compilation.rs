//! One source file, with its compiler and flags.

use std::path::{Path, PathBuf};

use maxsq_measure::runner::Fault;
use maxsq_record::FailureKind;

use crate::compiler::Compiler;
use crate::form::Language;
use crate::site::Site;

/// How much of a file is looked at for its encoding.
const OPENING_BYTES: usize = 16;

/// The name and the text of a file that comes with maxsq.
pub type Bundled = (&'static str, &'static str);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Compilation {
    pub compiler: Compiler,
    pub source: SourceFile,
    pub flags: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SourceFile {
    Bundled(Bundled),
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

impl Compilation {
    /// The source's path, from the compiler's folder.
    pub(crate) fn path(&self, site: &Site<'_>) -> PathBuf {
        match &self.source {
            SourceFile::Bundled((name, _)) => site.folder.join(name),
            // The dot keeps a file named like a flag from being read as one.
            SourceFile::Named(path) => Path::new(".").join(path),
        }
    }

    pub(crate) fn file_name(&self) -> String {
        self.source.name()
    }

    pub(crate) fn language(&self) -> Language {
        Language::of(Path::new(&self.file_name())).unwrap_or(Language::Cpp)
    }

    pub(crate) fn bytes(&self) -> Result<Vec<u8>, Fault> {
        let name = self.file_name();
        let bytes = match &self.source {
            SourceFile::Bundled((_, text)) => text.as_bytes().into(),
            SourceFile::Named(path) => {
                std::fs::read(self.compiler.folder.join(path)).map_err(|error| {
                    Fault::new(FailureKind::Compile, format!("cannot read {name}: {error}"))
                })?
            }
        };
        // In these encodings each letter of ASCII comes with a zero byte.
        if bytes.iter().take(OPENING_BYTES).any(|&byte| byte == 0) {
            let detail = format!("{name} seems to be saved as UTF-16 or UTF-32; save it as UTF-8");
            return Err(Fault::new(FailureKind::Compile, detail));
        }
        Ok(bytes)
    }

    pub(crate) fn text(&self) -> Result<String, Fault> {
        let bytes = self.bytes()?;
        let text = String::from_utf8_lossy(&bytes);
        Ok(text.trim_start_matches('\u{feff}').into())
    }

    /// Runs one step of the build, and returns what it printed.
    pub(crate) fn run(
        &self,
        command: &mut std::process::Command,
        site: &Site<'_>,
    ) -> Result<String, Fault> {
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
