//! Tells a workload from a solver, before anything is built.

use std::path::{Path, PathBuf};

use object::read::elf::NativeElfFile;
use object::{Object, ObjectSymbol};

use crate::form::{Form, Language};
use crate::recipe::Recipe;
use crate::tokens;

/// What a workload needs, for messages.
pub const SIGNATURES: &str = "a workload, for any problem: void *maxsq_input(size_t size, \
    uint64_t seed) and uint64_t maxsq_run(void *input)";

const REQUIRED: [&str; 2] = ["maxsq_input", "maxsq_run"];

/// Files that include one another are followed this deep.
const DEEPEST: usize = 4;

/// One of the two is enough, so that a file which lacks the other is told so.
pub(crate) fn is_named_in(names: &[&str]) -> bool {
    REQUIRED.iter().any(|name| names.contains(name))
}

impl Recipe {
    /// Whether it has a workload's functions, and no solver's.
    pub fn is_workload(&self) -> bool {
        if let Self::Library(path) = self {
            return exports_workload(path).unwrap_or(false);
        }
        let is_compiled =
            |path: &PathBuf| Language::of(path).is_none_or(|language| !language.runs_in_child());
        let Some(path) = self.user_file().filter(is_compiled) else {
            return false;
        };
        let text = with_neighbours(&path, DEEPEST);
        matches!(Form::of(&tokens::split(&text)), Form::Workload)
    }
}

fn exports_workload(path: &Path) -> Option<bool> {
    let bytes = std::fs::read(path).ok()?;
    let library = NativeElfFile::parse(&*bytes).ok()?;
    let exports = library
        .dynamic_symbols()
        .filter(|symbol| symbol.is_definition());
    let names: Vec<&str> = exports.filter_map(|symbol| symbol.name().ok()).collect();
    Some(is_named_in(&names) && !names.contains(&"maxsq_solve"))
}

/// The text of a source file, and that of the files which it takes in. Two versions of a function
/// often share their glue that way.
fn with_neighbours(path: &Path, depth: usize) -> String {
    let bytes = std::fs::read(path).unwrap_or_default();
    // A workload in UTF-16 is still one, and its build then names the encoding.
    let own = String::from_utf8_lossy(&bytes).replace('\0', "");
    let mut text = own.clone();
    if depth > 0 {
        for name in own.lines().filter_map(file_taken_in) {
            text += "\n";
            text += &with_neighbours(&path.with_file_name(name), depth - 1);
        }
    }
    text
}

/// The file of an `#include "…"`, an `include!("…")` or a `mod …;`. maxsq.h only declares.
fn file_taken_in(line: &str) -> Option<String> {
    match tokens::split(line)[..] {
        [.., "mod", name, ";"] => Some(format!("{name}.rs")),
        ["#", "include", ..] | ["include", "!", ..] => {
            let name = line.split('"').nth(1)?;
            (!name.ends_with("maxsq.h")).then(|| name.into())
        }
        _ => None,
    }
}
