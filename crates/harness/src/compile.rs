//! Turns the solvers that are not compiled in into shared libraries.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Result;
use maxsq_record::{External, Failure, FailureKind, Solver, Table};

use crate::hash::sha256;

const HEADER: &str = include_str!("../cpp/maxsq.h");
const PAPER_FILE: &str = "paper.cpp";
const PAPER: &str = include_str!("../cpp/paper.cpp");
const CPP_SOLVERS: [&str; 5] = [
    "dp-full",
    "dp-full-reused",
    "dp-full-no-min",
    "dp-rolling",
    "frequency",
];

/// The most compiler output that a record keeps.
const MAX_OUTPUT_CHARS: usize = 8000;

/// How a solver's library is obtained.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Recipe {
    /// One of the bundled C++ solvers, which `flags` select.
    Paper {
        compiler: String,
        flags: Vec<String>,
    },
    /// A user's source. The compiler runs in `folder`.
    Source {
        folder: PathBuf,
        source: PathBuf,
        compiler: String,
        flags: Vec<String>,
    },
    /// A ready library.
    Library(PathBuf),
}

/// Whether the bundled C++ source has this solver with these factors.
pub(crate) fn has_cpp_form(solver: &Solver) -> bool {
    CPP_SOLVERS.contains(&solver.base.as_str())
        && solver.spacing.is_none()
        && solver.cell_bits == Some(32)
        && (solver.ring.is_none() || solver.table == Some(Table::Reused))
}

/// The bundled C++ form of `solver`, in `build`: a compiler and its flags.
pub(crate) fn cpp_form(solver: &Solver, build: &str) -> (Recipe, External) {
    let mut words = build.split_whitespace().map(String::from);
    let compiler = words.next().unwrap_or_default();
    let mut flags = vec!["-std=c++14".to_owned()];
    flags.extend(words);
    flags.push(format!("-DMAXSQ_SOLVER={}", solver.base.replace('-', "_")));
    flags.push(format!("-DMAXSQ_RING={}", solver.ring.unwrap_or(0)));
    let external = External {
        file: PAPER_FILE.into(),
        sha256: sha256(PAPER.as_bytes()),
        compiler: None,
        flags: flags.clone(),
    };
    (Recipe::Paper { compiler, flags }, external)
}

/// Writes the sources that recipes need into `scratch`.
pub(crate) fn unpack(scratch: &Path) -> Result<()> {
    for (name, text) in [("maxsq.h", HEADER), (PAPER_FILE, PAPER)] {
        crate::scratch::write(&scratch.join(name), text.as_bytes())?;
    }
    Ok(())
}

impl Recipe {
    /// The first line of the compiler's `--version`.
    pub fn compiler_version(&self, scratch: &Path) -> Option<String> {
        let output = self.compiler(scratch)?.arg("--version").output().ok()?;
        String::from_utf8_lossy(&output.stdout)
            .lines()
            .next()
            .map(String::from)
    }

    fn compiler(&self, scratch: &Path) -> Option<Command> {
        let (compiler, folder) = match self {
            Self::Paper { compiler, .. } => (compiler, Path::new(".")),
            Self::Source {
                compiler, folder, ..
            } => (compiler, folder.as_path()),
            Self::Library(_) => return None,
        };
        let mut command = Command::new(compiler);
        command
            .current_dir(folder)
            .stdin(Stdio::null())
            .env("TMPDIR", scratch);
        Some(command)
    }

    /// Puts the library for `solver` at `library`, a path in `scratch`.
    pub fn build(&self, solver: &str, scratch: &Path, library: &Path) -> Result<(), Failure> {
        let failure = |kind: FailureKind, detail: String| Failure {
            solver: solver.into(),
            kind,
            detail,
        };
        let (compiler, flags, source) = match self {
            Self::Paper { compiler, flags } => (compiler, flags, scratch.join(PAPER_FILE)),
            // The dot keeps a file named like a flag from being read as one.
            Self::Source {
                compiler,
                flags,
                source,
                ..
            } => (compiler, flags, Path::new(".").join(source)),
            // A copy cannot be rebuilt under the run.
            Self::Library(path) => {
                return std::fs::copy(path, library)
                    .map(drop)
                    .map_err(|error| failure(FailureKind::Load, error.to_string()));
            }
        };
        let mut arguments: Vec<OsString> = vec!["-shared".into(), "-fPIC".into()];
        if cfg!(target_os = "linux") {
            // Without this, -O0 code calls each `operator[]` through the PLT, which the same
            // source in a program would not.
            arguments.push("-Wl,-Bsymbolic-functions".into());
        }
        arguments.extend([
            "-I".into(),
            scratch.into(),
            source.clone().into(),
            "-o".into(),
            library.into(),
        ]);
        let mut command = self.compiler(scratch).expect("a source has a compiler");
        match command.args(arguments).args(flags).output() {
            Ok(output) if output.status.success() => Ok(()),
            Ok(output) => {
                let mut text = format!(
                    "{}{}",
                    String::from_utf8_lossy(&output.stderr),
                    String::from_utf8_lossy(&output.stdout)
                );
                // Folders can hold a user's name, which a record never does.
                for folder in [
                    Some(scratch),
                    source.parent().filter(|folder| folder.is_absolute()),
                ]
                .into_iter()
                .flatten()
                {
                    text = text.replace(&format!("{}/", folder.display()), "");
                }
                let text: String = text.trim().chars().take(MAX_OUTPUT_CHARS).collect();
                Err(failure(
                    FailureKind::Compile,
                    format!("{compiler} ended with {}:\n{text}", output.status),
                ))
            }
            Err(error) if error.kind() == ErrorKind::NotFound => Err(failure(
                FailureKind::NoCompiler,
                format!("`{compiler}` was not found; install it, or name another compiler"),
            )),
            Err(error) => Err(failure(
                FailureKind::Compile,
                format!("`{compiler}` could not be started: {error}"),
            )),
        }
    }
}
