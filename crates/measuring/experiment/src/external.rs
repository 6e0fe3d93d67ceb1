//! Users' own solvers, from `[[external]]` tables or from a file's name.

use std::path::Path;

use anyhow::Result;
use maxsq_foreign::{Compilation, Compiler, Language, Program, Recipe, SourceFile};
use maxsq_host::hash::{sha256, sha256_of_file};
use maxsq_record::{External, Shape, Solver};
use maxsq_solvers::registry;

use crate::builtin;
use crate::value::{Keys, Value};
use crate::variant::Variant;

const KEYS: [&str; 6] = ["name", "source", "library", "command", "compiler", "flags"];

/// The kinds of file that [`ExternalSolver::from_file`] takes, for messages.
pub(crate) const ENDINGS: &str = ".c, .cpp, .rs, .py, .java or .so";

/// Whether the ending of `path` is among [`ENDINGS`].
pub(crate) fn is_solver_file(path: &Path) -> bool {
    is_library(path) || Language::of(path).is_some()
}

/// Whether `path` is a source in C, C++ or Rust.
pub(crate) fn takes_flags(path: &Path) -> bool {
    Language::of(path).is_some_and(|language| !language.runs_in_child())
}

fn is_library(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Language::of(path).is_none() && (name.ends_with(".so") || name.contains(".so."))
}

pub(crate) struct ExternalSolver {
    pub solver: Solver,
    pub recipe: Recipe,
    /// Where it was named, for messages.
    pub place: String,
}

impl ExternalSolver {
    /// The solver in the file at `path`, whose ending tells its kind. `flags` are for a compiler of
    /// C, C++ or Rust, in place of the usual ones.
    pub fn from_file(name: &str, path: &Path, flags: Option<&[String]>) -> Result<Self> {
        let place = path.display().to_string();
        if is_library(path) {
            return Self::of_library(name, path, place);
        }
        let source = Source {
            folder: Path::new("."),
            file: SourceFile::Named(path.into()),
            compiler: None,
            flags: flags.filter(|_| takes_flags(path)).map(Vec::from),
        };
        Self::of_source(name, source, place)
    }

    fn of_library(name: &str, path: &Path, place: String) -> Result<Self> {
        let recipe = Recipe::Library(path.into());
        Ok(Self::new(
            name,
            "library".into(),
            origin(path)?,
            recipe,
            place,
        ))
    }

    fn of_source(name: &str, source: Source<'_>, place: String) -> Result<Self> {
        let language = Language::of(Path::new(&source.file.name())).unwrap_or(Language::Cpp);
        let compiler = source.compiler.unwrap_or(language.usual_compiler());
        let flags = source.flags.unwrap_or_else(|| language.usual_flags());
        let build = [&[compiler.to_owned()], &flags[..]].concat().join(" ");
        let external = External {
            file: source.file.name(),
            sha256: match &source.file {
                SourceFile::Bundled((_, text)) => sha256(text.as_bytes()),
                SourceFile::Named(path) => sha256_of_file(&source.folder.join(path))?,
            },
            compiler: None,
            flags: flags.clone(),
            in_child: language.runs_in_child(),
        };
        let compilation = Compilation {
            compiler: Compiler {
                words: words(compiler, source.folder),
                folder: source.folder.into(),
            },
            source: source.file,
            flags,
        };
        Ok(Self::new(
            name,
            build,
            external,
            Recipe::Source(compilation),
            place,
        ))
    }

    /// The record's hash covers each word that names a file, and its words lose their folders.
    fn of_command(name: &str, program: Program, place: String) -> Result<Self> {
        let mut hashes = String::new();
        let mut shown = Vec::new();
        for word in &program.words {
            let path = program.folder.join(word);
            if path.is_file() {
                hashes += &sha256_of_file(&path)?;
            }
            shown.push(word.rsplit('/').next().unwrap_or_default().to_owned());
        }
        let external = External {
            file: shown.remove(0),
            sha256: sha256(hashes.as_bytes()),
            compiler: None,
            flags: shown,
            in_child: true,
        };
        Ok(Self::new(
            name,
            "command".into(),
            external,
            Recipe::Command(program),
            place,
        ))
    }

    fn new(name: &str, build: String, external: External, recipe: Recipe, place: String) -> Self {
        let solver = Solver {
            name: name.into(),
            base: name.into(),
            family: name.into(),
            build,
            shape: if recipe.is_workload() {
                Shape::Workload
            } else {
                Shape::Square
            },
            threads: 1,
            external: Some(external),
            ..Solver::default()
        };
        Self {
            solver,
            recipe,
            place,
        }
    }

    pub(crate) fn variant(&self) -> Variant {
        Variant {
            solver: self.solver.clone(),
            recipe: Some(self.recipe.clone()),
        }
    }
}

/// A source file, with what its user has chosen.
struct Source<'a> {
    /// Where the file's path starts from, and the compiler runs.
    folder: &'a Path,
    file: SourceFile,
    compiler: Option<&'a str>,
    flags: Option<Vec<String>>,
}

fn origin(path: &Path) -> Result<External> {
    let file = path.file_name().unwrap_or_default();
    Ok(External {
        file: file.to_string_lossy().into(),
        sha256: sha256_of_file(path)?,
        ..External::default()
    })
}

/// A compiler behind any wrappers, word by word. A path with spaces in it is one word.
fn words(written: &str, folder: &Path) -> Vec<String> {
    match folder.join(written).is_file() {
        true => vec![written.into()],
        false => written.split_whitespace().map(String::from).collect(),
    }
}

pub(crate) fn externals(tables: &[Value<'_>], folder: &Path) -> Result<Vec<ExternalSolver>> {
    let mut externals: Vec<ExternalSolver> = Vec::new();
    for table in tables {
        let keys = table.table(&KEYS)?;
        let written = keys.require("name")?;
        let name = written.name()?;
        let taken = registry::find(name).is_some()
            || externals
                .iter()
                .any(|other| other.solver.name.eq_ignore_ascii_case(name));
        if taken || name.contains(['[', '@']) || name.ends_with("(A/A)") {
            return Err(
                written.expected("a name that no other solver has, without `[`, `@` or `(A/A)`")
            );
        }
        externals.push(from_table(name, &keys, folder)?);
    }
    Ok(externals)
}

fn from_table(name: &str, keys: &Keys<'_>, folder: &Path) -> Result<ExternalSolver> {
    let place = keys.whole.place();
    let flags = keys.optional("flags", arguments)?;
    let compiler = keys.optional("compiler", Value::name)?;
    let is_compiled = compiler.is_some() || flags.is_some();
    let kinds = ["source", "library", "command"].map(|key| keys.get(key));
    let (file, made) = match kinds {
        [Some(file), None, None] => {
            let source = Source {
                folder,
                file: source_file(file)?,
                compiler,
                flags,
            };
            (file, ExternalSolver::of_source(name, source, place))
        }
        [None, Some(file), None] if !is_compiled => {
            let path = folder.join(file.text()?);
            (file, ExternalSolver::of_library(name, &path, place))
        }
        [None, None, Some(command)] if !is_compiled => {
            if !command.is_list() || command.items().is_empty() {
                return Err(command.expected("a program and its arguments, such as [\"./solver\"]"));
            }
            let program = Program {
                words: arguments(command)?,
                folder: folder.into(),
            };
            (command, ExternalSolver::of_command(name, program, place))
        }
        _ => {
            return Err(keys.whole.error(format!(
                "`{name}` needs either `source` (with `compiler` and `flags`, if you like), or \
                 `library` or `command` alone"
            )));
        }
    };
    made.map_err(|error| {
        file.error(format!(
            "{error:#}; paths start from the experiment's folder"
        ))
    })
}

fn source_file(written: Value<'_>) -> Result<SourceFile> {
    let text = written.text()?;
    let Some(name) = text.strip_prefix("builtin:") else {
        return Ok(SourceFile::Named(text.into()));
    };
    let found = builtin::SOURCES.iter().find(|(known, _)| *known == name);
    let found = found.ok_or_else(|| {
        written.expected("a file of experiments/languages or experiments/best-case")
    })?;
    Ok(SourceFile::Bundled(*found))
}

fn arguments(list: Value<'_>) -> Result<Vec<String>> {
    if !list.is_list() {
        return Err(
            list.expected("a list with one item for each argument, such as [\"-O2\", \"-g\"]")
        );
    }
    let items = list.items().into_iter();
    items.map(|item| item.text().map(String::from)).collect()
}
