//! Turns the solvers that are not compiled in into shared libraries, one for each placement.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Result;
use maxsq_grid::placement::OFFSETS;
use maxsq_record::FailureKind;

use crate::cpp;

/// The most compiler output that a record keeps.
const MAX_OUTPUT_CHARS: usize = 8000;

/// Without this, -O0 code calls each `operator[]` through the PLT, which the same source in a
/// program would not.
const DIRECT_CALLS: &[&str] = if cfg!(target_os = "linux") {
    &["-Wl,-Bsymbolic-functions"]
} else {
    &[]
};

/// Debug information changes no instruction. Valgrind 3.19 cannot read Clang's version 5.
const LINE_TABLES: &str = "-gdwarf-4";

/// What went wrong, and the detail for the user.
type Fault = (FailureKind, String);

/// How a solver's library is obtained.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Recipe {
    Source(Compilation),
    /// A ready library.
    Library(PathBuf),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Compilation {
    /// Where the compiler runs.
    pub folder: PathBuf,
    pub source: SourceFile,
    /// The compiler, after any wrapper.
    pub program: Vec<String>,
    pub flags: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum SourceFile {
    Bundled(cpp::Bundled),
    /// A user's file, from the compiler's folder.
    Named(PathBuf),
}

/// Whether a source file is Rust. Any other is C or C++.
pub(crate) fn is_rust(source: &Path) -> bool {
    source.extension().is_some_and(|ending| ending == "rs")
}

/// Writes the sources that recipes need into `scratch`.
pub(crate) fn unpack(scratch: &Path) -> Result<()> {
    for (name, text) in cpp::FILES {
        crate::scratch::write(&scratch.join(name), text.as_bytes())?;
    }
    // Linked first, each of these pushes the solver's code to another place in the cache line.
    for offset in OFFSETS {
        let padding = format!(
            ".text\n.p2align 6\n.skip {}\n.section .note.GNU-stack,\"\",%progbits\n",
            64 + offset
        );
        crate::scratch::write(&padding_file(scratch, offset), padding.as_bytes())?;
    }
    Ok(())
}

fn padding_file(scratch: &Path, offset: usize) -> PathBuf {
    scratch.join(format!("padding-{offset}.s"))
}

impl Recipe {
    /// The first line of the compiler's `--version`.
    pub fn compiler_version(&self, scratch: &Path) -> Option<String> {
        let Self::Source(compilation) = self else {
            return None;
        };
        let output = compilation
            .command(&compilation.program, scratch)
            .arg("--version")
            .output()
            .ok()?;
        String::from_utf8_lossy(&output.stdout)
            .lines()
            .next()
            .map(String::from)
    }

    /// Whether its code is a user's, which may do anything.
    pub fn is_foreign(&self) -> bool {
        !matches!(
            self,
            Self::Source(Compilation {
                source: SourceFile::Bundled(_),
                ..
            })
        )
    }

    /// The name and text of its source file.
    pub fn source_text(&self) -> Option<(String, String)> {
        let Self::Source(compilation) = self else {
            return None;
        };
        match &compilation.source {
            SourceFile::Bundled((name, text)) => Some(((*name).into(), (*text).into())),
            SourceFile::Named(path) => {
                let bytes = std::fs::read(compilation.folder.join(path)).ok()?;
                Some((
                    path.file_name()?.to_string_lossy().into(),
                    String::from_utf8_lossy(&bytes).into(),
                ))
            }
        }
    }

    /// Makes the libraries in `scratch`, under names that start with `stem`: one for each
    /// placement, or a single one if the code cannot be moved.
    pub fn build(&self, scratch: &Path, stem: &str) -> Result<Vec<PathBuf>, Fault> {
        let single = scratch.join(format!("{stem}.so"));
        match self {
            // A copy cannot be rebuilt under the run.
            Self::Library(path) => {
                std::fs::copy(path, &single)
                    .map_err(|error| (FailureKind::Load, error.to_string()))?;
            }
            Self::Source(compilation) => {
                if cfg!(target_os = "linux")
                    && let Ok(placed) = compilation.placed(scratch, stem)
                {
                    return Ok(placed);
                }
                // This also gives the error that the source alone causes.
                compilation.single(scratch, &single)?;
            }
        }
        Ok(vec![single])
    }
}

impl Compilation {
    fn path(&self, scratch: &Path) -> PathBuf {
        match &self.source {
            SourceFile::Bundled((name, _)) => scratch.join(name),
            // The dot keeps a file named like a flag from being read as one.
            SourceFile::Named(path) => Path::new(".").join(path),
        }
    }

    fn command(&self, program: &[String], scratch: &Path) -> Command {
        let mut command = Command::new(&program[0]);
        command
            .args(&program[1..])
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .env("TMPDIR", scratch);
        command
    }

    /// A C or C++ compiler's command that makes `output` from `inputs`.
    fn c_command(
        &self,
        scratch: &Path,
        is_library: bool,
        inputs: &[&Path],
        output: &Path,
    ) -> Command {
        let mut command = self.command(&self.program, scratch);
        match is_library {
            true => command.arg("-shared").args(DIRECT_CALLS),
            false => command.arg("-c"),
        };
        command
            .args(["-fPIC", LINE_TABLES, "-I"])
            .arg(scratch)
            .args(inputs);
        command.arg("-o").arg(output).args(&self.flags);
        command
    }

    fn rust_command(&self, scratch: &Path, crate_type: &str, output: &Path) -> Command {
        let mut command = self.command(&self.program, scratch);
        if self.flags.iter().all(|flag| !flag.starts_with("--edition")) {
            command.arg("--edition=2021");
        }
        command.args([
            "--crate-name=solver",
            "-Cdebuginfo=line-tables-only",
            "--crate-type",
            crate_type,
        ]);
        command
            .arg(self.path(scratch))
            .arg("-o")
            .arg(output)
            .args(&self.flags);
        command
    }

    fn single(&self, scratch: &Path, library: &Path) -> Result<(), Fault> {
        let source = self.path(scratch);
        let command = match is_rust(&source) {
            true => self.rust_command(scratch, "cdylib", library),
            false => self.c_command(scratch, true, &[&source], library),
        };
        self.run(command, scratch)
    }

    /// Compiles once, and links that code behind each padding.
    fn placed(&self, scratch: &Path, stem: &str) -> Result<Vec<PathBuf>, Fault> {
        let source = self.path(scratch);
        let object = scratch.join(format!(
            "{stem}.{}",
            if is_rust(&source) { "a" } else { "o" }
        ));
        let code = if is_rust(&source) {
            self.run(self.rust_command(scratch, "staticlib", &object), scratch)?;
            &object
        } else {
            // Flags that name further sources do not go with `-c`, so those are compiled each time.
            let compiled = self.run(self.c_command(scratch, false, &[&source], &object), scratch);
            compiled.map_or(&source, |()| &object)
        };
        let link = |offset: usize| {
            let (padding, library) = (
                padding_file(scratch, offset),
                scratch.join(format!("{stem}-{offset}.so")),
            );
            let command = if is_rust(&source) {
                let mut linker = self.command(&["cc".into()], scratch);
                let inputs: [OsString; 4] = [
                    padding.into(),
                    code.into(),
                    "-o".into(),
                    library.clone().into(),
                ];
                linker.args([
                    "-shared",
                    "-Wl,-u,maxsq_prepare,-u,maxsq_solve,-u,maxsq_release",
                ]);
                linker
                    .args(DIRECT_CALLS)
                    .args(inputs)
                    .args(["-lpthread", "-ldl", "-lm"]);
                linker
            } else {
                self.c_command(scratch, true, &[&padding, code], &library)
            };
            self.run(command, scratch).map(|()| library)
        };
        OFFSETS.into_iter().map(link).collect()
    }

    fn run(&self, mut command: Command, scratch: &Path) -> Result<(), Fault> {
        let compiler = self.program.join(" ");
        let output = command.output().map_err(|error| match error.kind() {
            ErrorKind::NotFound => (
                FailureKind::NoCompiler,
                format!(
                    "`{}` was not found; install it, or name another compiler",
                    self.program[0]
                ),
            ),
            _ => (
                FailureKind::Compile,
                format!("`{compiler}` could not be started: {error}"),
            ),
        })?;
        if output.status.success() {
            return Ok(());
        }
        let mut text =
            String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
        // Folders can hold a user's name, which a record never does.
        let source = self.path(scratch);
        for folder in source
            .parent()
            .filter(|folder| folder.is_absolute())
            .into_iter()
            .chain([scratch])
        {
            text = text.replace(&format!("{}/", folder.display()), "");
        }
        let text: String = text.trim().chars().take(MAX_OUTPUT_CHARS).collect();
        Err((
            FailureKind::Compile,
            format!("{compiler} ended with {}:\n{text}", output.status),
        ))
    }
}
