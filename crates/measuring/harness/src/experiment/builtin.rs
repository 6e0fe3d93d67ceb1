//! The experiments that are embedded in the binary.

use std::path::Path;

use super::Design;

/// Each name with its text.
pub(super) const BUILTIN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

/// The solvers of the `languages` experiment: each file's name with its text.
pub(super) const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// The name and description of each built-in experiment.
pub fn builtin_experiments() -> Vec<(&'static str, String)> {
    let describe = |name: &str, text: &str| {
        let design = Design::parse(text, Path::new(name));
        design.map_or_else(
            |error| error.to_string(),
            |design| design.experiment.description,
        )
    };
    BUILTIN
        .iter()
        .map(|&(name, text)| (name, describe(name, text)))
        .collect()
}
