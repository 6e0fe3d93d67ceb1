//! The `[[external]]` tables, which name users' own solvers.

use std::path::Path;

use anyhow::Result;
use maxsq_record::{External, Solver};
use maxsq_solvers::registry;

use super::solvers::Variant;
use super::value::Value;
use crate::compile::{Compilation, Recipe, SourceFile, is_rust};
use crate::hash::sha256_of_file;

/// An `[[external]]` table.
pub(super) struct ExternalSolver {
    pub solver: Solver,
    pub recipe: Recipe,
    pub place: String,
}

impl ExternalSolver {
    pub fn variant(&self) -> Variant {
        Variant {
            solver: self.solver.clone(),
            recipe: Some(self.recipe.clone()),
        }
    }
}

/// The compiler and the flag for a source that names none.
fn usual_compiler(source: &Path) -> (&'static str, &'static str) {
    match source.extension() {
        _ if is_rust(source) => ("rustc", "-Copt-level=3"),
        Some(ending) if ending == "c" => ("cc", "-O2"),
        _ => ("c++", "-O2"),
    }
}

/// A compiler behind any wrappers, word by word. A path with spaces in it is one word.
fn program(written: &str, folder: &Path) -> Vec<String> {
    match folder.join(written).is_file() {
        true => vec![written.into()],
        false => written.split_whitespace().map(String::from).collect(),
    }
}

pub(super) fn externals(tables: &[Value<'_>], folder: &Path) -> Result<Vec<ExternalSolver>> {
    let mut externals: Vec<ExternalSolver> = Vec::new();
    for table in tables {
        let keys = table.table(&["name", "source", "library", "compiler", "flags"])?;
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
        let source = Path::new(keys.or("source", "", Value::text)?);
        let (usual, usual_flag) = usual_compiler(source);
        let flags: Vec<String> = match keys.get("flags") {
            None => vec![usual_flag.into()],
            Some(flags) if flags.is_list() => flags
                .items()
                .into_iter()
                .map(|flag| flag.text().map(String::from))
                .collect::<Result<_>>()?,
            Some(flags) => {
                return Err(flags.expected(
                    "a list with one item for each argument, such as [\"-O2\", \"-g\"]",
                ));
            }
        };
        let (file, recipe, build, flags) = match (keys.get("source"), keys.get("library")) {
            (Some(file), None) => {
                let compiler = keys.or("compiler", usual, Value::name)?;
                let build = [&[compiler.to_owned()], &flags[..]].concat().join(" ");
                let recipe = Recipe::Source(Compilation {
                    folder: folder.into(),
                    source: SourceFile::Named(source.into()),
                    program: program(compiler, folder),
                    flags: flags.clone(),
                });
                (file, recipe, build, flags)
            }
            (None, Some(file)) if keys.get("compiler").or(keys.get("flags")).is_none() => {
                (file, Recipe::Library(folder.join(file.text()?)), "library".into(), Vec::new())
            }
            _ => return Err(table.error(format!("`{name}` needs either `source` (with `compiler` and `flags`, if you like) or `library` alone"))),
        };
        let path = folder.join(file.text()?);
        let sha256 = sha256_of_file(&path).map_err(|error| {
            file.error(format!(
                "{error:#}; paths start from the experiment's folder"
            ))
        })?;
        let file = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        let solver = Solver {
            name: name.into(),
            base: name.into(),
            family: name.into(),
            build,
            threads: 1,
            external: Some(External {
                file,
                sha256,
                compiler: None,
                flags,
            }),
            ..Solver::default()
        };
        externals.push(ExternalSolver {
            solver,
            recipe,
            place: table.place(),
        });
    }
    Ok(externals)
}
