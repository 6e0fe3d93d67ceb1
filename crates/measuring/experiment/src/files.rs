//! Matrix files as the inputs of an experiment.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use maxsq_formats::Options;
use maxsq_host::hash::sha256_of_file;
use maxsq_record::InputFile;
use maxsq_solvers::generator::Generator;
use maxsq_square_problem::{FileSource, as_input};

use crate::design::Design;
use crate::value::Value;

impl Design {
    /// Reads every file that `items` match, so that a bad one is found before measuring starts.
    pub(crate) fn add_files(&mut self, items: &[Value<'_>], folder: &Path) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for &item in items {
            let (pattern, options) = pattern_and_options(item)?;
            for path in matches(pattern, folder)? {
                let known = self
                    .sources
                    .iter()
                    .find(|(_, source)| source.is_same(&path, &options));
                let name = match known {
                    Some((name, _)) => name.clone(),
                    None => self
                        .add_file(path, options.clone())
                        .map_err(|error| item.error(with_keys(&error)))?,
                };
                if !names.contains(&name) {
                    names.push(name);
                }
            }
        }
        Ok(names)
    }

    fn add_file(&mut self, path: PathBuf, options: Options) -> Result<String> {
        let sha256 = sha256_of_file(&path)?;
        let loaded = maxsq_formats::read_path(&path, &options)?;
        let name = self.unused_name(&path);
        self.notes
            .extend(loaded.notes.iter().map(|note| format!("{name}: {note}")));
        let matrix = as_input(loaded.matrix, String::new());
        ensure!(
            matrix.size().cells() > 0,
            "{} has no cells; leave it out",
            path.display()
        );
        self.files.push(InputFile {
            name: name.clone(),
            sha256: sha256.clone(),
            size: matrix.size(),
            density: matrix.density(),
            rule: loaded.rule,
        });
        self.sources.insert(
            name.clone(),
            FileSource {
                path,
                options,
                sha256,
            },
        );
        Ok(name)
    }

    /// The file's own name, numbered if need be. Its folders could hold a user's name.
    fn unused_name(&self, path: &Path) -> String {
        let file_name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .replace(char::is_control, " ");
        let file_name = file_name.trim();
        let numbered = (2..).map(|number: u64| format!("{file_name} ({number})"));
        let is_free = |name: &String| {
            !name.is_empty()
                && !self.sources.contains_key(name)
                && Generator::from_name(name).is_none()
        };
        std::iter::once(file_name.to_owned())
            .chain(numbered)
            .find(is_free)
            .expect("numbers do not run out")
    }
}

/// A reader's message, which names flags of `solve`, and how an experiment sets those.
fn with_keys(error: &anyhow::Error) -> String {
    let message = format!("{error:#}");
    if message.contains(" --") {
        return format!(
            "{message} (in an experiment, a flag is a key: `{{ path = \"…\", threshold = 1 }}`)"
        );
    }
    message
}

fn pattern_and_options(item: Value<'_>) -> Result<(Value<'_>, Options)> {
    let mut options = Options::default();
    if !item.is_table() {
        return Ok((item, options));
    }
    let keys = item.table(&[
        "path",
        "threshold",
        "value",
        "invert",
        "skip_rows",
        "skip_cols",
        "delimiter",
        "slice",
    ])?;
    options.threshold = keys.optional("threshold", Value::finite)?;
    options.value = keys.optional("value", Value::finite)?;
    options.invert = keys.or("invert", false, Value::flag)?;
    let count = |count: Value<'_>| Ok(count.count(0..=u32::MAX)? as usize);
    options.skip_rows = keys.optional("skip_rows", count)?;
    options.skip_cols = keys.optional("skip_cols", count)?;
    options.slice = keys.optional("slice", count)?;
    options.delimiter = keys.optional("delimiter", |name| {
        let name = name.choice(
            "delimiter",
            &["comma", "semicolon", "tab", "bar", "space", "none"],
        )?;
        Ok(serde_json::from_value(name.into())?)
    })?;
    if options.threshold.is_some() && options.value.is_some() {
        return Err(item.error("`threshold` and `value` exclude each other; remove one"));
    }
    Ok((keys.require("path")?, options))
}

/// The files that `pattern` names, in alphabetical order.
fn matches(pattern: Value<'_>, folder: &Path) -> Result<Vec<PathBuf>> {
    let text = pattern.text()?;
    let literal = folder.join(text);
    if literal.is_file() {
        return Ok(vec![literal]);
    }
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(text);
    // As in a shell, `*` passes over hidden files.
    let options = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let found = glob::glob_with(&whole.to_string_lossy(), options)
        .map_err(|error| pattern.error(format!("`{text}` is no valid glob: {}", error.msg)))?;
    let mut paths = found
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| pattern.error(error))?;
    paths.retain(|path| path.is_file());
    if paths.is_empty() {
        return Err(pattern.error(format!(
            "no file matches {}; paths start from the experiment's folder",
            literal.display()
        )));
    }
    Ok(paths)
}
