//! Supplies what LeetCode supplies around a solution in C, C++ or Rust, and exports the functions
//! of maxsq.h for it. The solution's lines keep their file and their numbers.

use std::ffi::OsString;
use std::path::Path;

use maxsq_measure::runner::Fault;

use crate::form::Language;
use crate::site::Site;
use crate::tokens::{Function, is_word};

const BEFORE: &str = include_str!("../glue/before.h");
const AFTER_POINTERS: &str = include_str!("../glue/pointers.c");
const AFTER_VECTORS: &str = include_str!("../glue/vectors.cpp");
const RUST_EXPORTS: &str = include_str!("../glue/exports.rs");
const RUST_ENTRY: &str = include_str!("../glue/entry.rs");

/// The compiler's arguments that stand for the C or C++ file at `source`.
pub(crate) fn for_c(
    function: &Function<'_>,
    source: &Path,
    language: Language,
    site: &Site<'_>,
) -> Result<Vec<OsString>, Fault> {
    let matrix = function.parameters[0];
    let after = match function.parameters[..] {
        [_, _, columns] => {
            let cell = element_type(matrix);
            let is_list = columns.contains(&"*") || columns.contains(&"[");
            let is_constant = innermost_words(matrix).contains(&"const");
            AFTER_POINTERS
                .replace("MAXSQ_CELL", &cell)
                .replace("MAXSQ_CONST", if is_constant { "const" } else { "" })
                .replace("MAXSQ_ZERO", if cell == "char" { "'0'" } else { "0" })
                .replace("MAXSQ_COUNT", &element_type(columns))
                .replace(
                    "MAXSQ_COLUMNS",
                    if is_list { "maxsq_columns" } else { "cols" },
                )
        }
        _ => AFTER_VECTORS.replace("MAXSQ_MATRIX", &cpp_type(matrix)),
    };
    let after = after.replace("MAXSQ_FUNCTION", &callee(function, "()."));
    let (name, standard) = match language {
        Language::C => ("maxsq-glue.c", None),
        _ => ("maxsq-glue.cpp", Some("-std=gnu++2a".into())),
    };
    let mut arguments: Vec<OsString> = standard.into_iter().collect();
    for file in [&site.write("maxsq-glue.h", BEFORE)?, source] {
        arguments.extend(["-include".into(), file.into()]);
    }
    arguments.push(site.write(name, after)?.into());
    Ok(arguments)
}

/// As [`for_c`], with `text` in place of what the file holds.
pub(crate) fn for_c_copy(
    function: &Function<'_>,
    source: &Path,
    text: &str,
    language: Language,
    site: &Site<'_>,
) -> Result<Vec<OsString>, Fault> {
    let name = source.to_string_lossy();
    let name = name.replace('\\', "\\\\").replace('"', "\\\"");
    let copy = site.write("maxsq-solution.h", format!("#line 1 \"{name}\"\n{text}\n"))?;
    let mut arguments = for_c(function, &copy, language, site)?;
    // The copy finds the headers beside the original.
    let folder = source.parent().unwrap_or(Path::new("."));
    arguments.extend(["-iquote".into(), folder.into()]);
    Ok(arguments)
}

/// The words of a C parameter's type that stand before any `*` or `[`.
fn innermost_words<'a>(parameter: &[&'a str]) -> Vec<&'a str> {
    let tokens = parameter.iter().copied();
    let is_in_name = |token: &&str| is_word(token) || [":", "::"].contains(token);
    let mut words: Vec<&str> = tokens.take_while(is_in_name).collect();
    if !parameter.contains(&"*") && words.len() > 1 {
        // That is the parameter's name.
        words.pop();
    }
    words
}

/// What a C parameter is or points to in the end, without `const`.
fn element_type(parameter: &[&str]) -> String {
    let mut words = innermost_words(parameter);
    words.retain(|&word| word != "const");
    words.join(" ")
}

/// The type of a C++ parameter, without `const`, `&` and its name.
fn cpp_type(parameter: &[&str]) -> String {
    let mut tokens = parameter.to_vec();
    tokens.retain(|token| !["const", "&"].contains(token));
    if tokens.len() > 1 && tokens.last().is_some_and(|last| is_word(last)) {
        tokens.pop();
    }
    tokens.join(" ")
}

/// The function's full name. `on_object` stands between a type and its method.
fn callee(function: &Function<'_>, on_object: &str) -> String {
    let mut text = String::new();
    for (index, scope) in function.scopes.iter().enumerate() {
        if !scope.name.is_empty() {
            let is_owner = scope.is_type && index + 1 == function.scopes.len();
            text += scope.name;
            text += if is_owner { on_object } else { "::" };
        }
    }
    text + function.name
}

/// rustc's arguments that stand for the file at `source` from `folder`, whose text is `text`.
///
/// Only code in the same module can call a private function. So a copy of the file is compiled,
/// with one line added, under the name of the original. Links to the original's neighbours let it
/// find its modules.
pub(crate) fn for_rust(
    function: &Function<'_>,
    folder: &Path,
    source: &Path,
    text: &str,
    site: &Site<'_>,
) -> Result<Vec<OsString>, Fault> {
    let matrix = function.arguments()[0];
    let kind = matrix
        .rsplit(|&token| token == ":")
        .next()
        .unwrap_or(matrix);
    let cell = kind.iter().rfind(|token| is_word(token));
    let argument = match kind {
        ["&", "mut", ..] => "&mut *matrix",
        ["&", ..] => "&*matrix",
        _ => "std::mem::take(matrix)",
    };
    let takes_self = function.arguments().len() < function.parameters.len();
    let callee = callee(function, if takes_self { " {}." } else { "::" });
    let entry = RUST_ENTRY
        .replace("MAXSQ_FUNCTION", &callee)
        .replace("MAXSQ_ARGUMENT", argument);
    site.write("maxsq-entry.rs", entry)?;

    let exports = RUST_EXPORTS.replace("MAXSQ_CELL", cell.unwrap_or(&"char"));
    site.write("maxsq-glue.rs", exports)?;

    let copy = format!("{text}\ninclude!(\"../maxsq-entry.rs\");\n");
    let copy = site.write_among_links(&folder.join(source), &copy)?;
    let mut renaming = OsString::from("--remap-path-prefix=");
    renaming.push(copy.parent().unwrap_or(&copy));
    renaming.push("=");
    // rustc splits this option at its last `=`.
    let home = source.parent().unwrap_or(Path::new("."));
    renaming.push(home.to_string_lossy().replace('=', "_"));
    // A solution's `#![forbid(…)]` would hold for the glue too.
    Ok(vec![copy.into(), renaming, "--cap-lints=allow".into()])
}
