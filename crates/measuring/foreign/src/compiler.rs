//! Runs a compiler, and words its failures.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use maxsq_host::{shortage, tool};
use maxsq_measure::runner::Fault;
use maxsq_record::FailureKind;

/// The most compiler output that a record keeps.
const MAX_OUTPUT_CHARS: usize = 8000;
const MAX_OUTPUT_LINES: usize = 30;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Compiler {
    /// The program, after any wrapper.
    pub words: Vec<String>,
    /// Where it runs.
    pub folder: PathBuf,
}

impl Compiler {
    pub(crate) fn command(&self, scratch: &Path) -> Command {
        let mut command = tool::command(&self.words[0]);
        command
            .args(&self.words[1..])
            .current_dir(&self.folder)
            .env("TMPDIR", scratch)
            // A shortage is known by its English words.
            .env("LANGUAGE", "C");
        command
    }

    /// Another program that runs in the same folder.
    pub(crate) fn beside(&self, program: &str) -> Self {
        Self {
            words: vec![program.into()],
            folder: self.folder.clone(),
        }
    }

    /// The first line of its `--version`.
    pub(crate) fn version(&self, scratch: &Path) -> Option<String> {
        let output = self.command(scratch).arg("--version").output().ok()?;
        let printed = String::from_utf8_lossy(&output.stdout);
        printed.lines().next().map(String::from)
    }

    /// Returns what it printed.
    pub(crate) fn run(&self, command: &mut Command) -> Result<String, Fault> {
        let name = self.words.join(" ");
        let output = command.output().map_err(|error| match error.kind() {
            ErrorKind::NotFound => Fault::new(
                FailureKind::NoCompiler,
                format!(
                    "`{}` was not found; install it, or name another under `compiler`",
                    command.get_program().display()
                ),
            ),
            _ => Fault::new(
                FailureKind::Compile,
                format!("`{name}` could not be started: {error}"),
            ),
        })?;
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).into());
        }
        let printed = [output.stderr, output.stdout].concat();
        let printed = String::from_utf8_lossy(&printed);
        let lines: Vec<&str> = printed.trim().lines().take(MAX_OUTPUT_LINES).collect();
        let printed: String = match shortage::line_in(&printed) {
            Some(line) => line.into(),
            None => lines.join("\n").chars().take(MAX_OUTPUT_CHARS).collect(),
        };
        let detail = format!("{name} ended with {}:\n{printed}", output.status);
        Err(Fault::new(FailureKind::Compile, detail))
    }
}
