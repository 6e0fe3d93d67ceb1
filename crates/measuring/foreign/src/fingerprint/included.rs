//! A digest of what makes a solver's program besides its named file: headers, modules, further
//! files among its flags, and the flags that a wrapper adds.
//!
//! Samples may be pooled only while it stays the same. Unlike a key of the cache, it holds no date
//! and no folder, so that like machines agree on it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use anyhow::{Result, bail};
use maxsq_host::hash::sha256;
use maxsq_host::shortage;

use crate::compilation::{Compilation, SourceFile};
use crate::compiler::Compiler;
use crate::form::Language;
use crate::recipe::Recipe;

impl Recipe {
    /// `None` for code that takes nothing from elsewhere. It is an error if the machine runs short.
    pub fn included_sha256(&self, scratch: &Path) -> Result<Option<String>> {
        let parts = match self {
            Self::Source(compilation) => match &compilation.source {
                SourceFile::Named(path) => of_source(compilation, path, scratch)?,
                SourceFile::Bundled(_) => Vec::new(),
            },
            Self::Command(program) => {
                let scripts = program.words.iter().map(|word| program.folder.join(word));
                let is_python = |path: &PathBuf| Language::of(path) == Some(Language::Python);
                scripts
                    .filter(is_python)
                    .flat_map(|path| python_modules(&path))
                    .collect()
            }
            Self::Library(_) => Vec::new(),
        };
        Ok(digest(&parts))
    }

    /// A digest of the user's files that each new process reads, where no copy stands in for them:
    /// Python's modules, and a command's own program or script.
    pub fn live_sha256(&self) -> Option<String> {
        let mut parts = Vec::new();
        if let Some(source) = self.user_file().filter(|_| self.is_python()) {
            parts = python_modules(&source);
        } else if let Self::Command(program) = self {
            let words = program.words.iter().map(Path::new);
            let relative = words.filter(|word| word.is_relative());
            let mut paths = relative.map(|word| program.folder.join(word));
            let script = paths.find(|path| path.is_file())?;
            parts.extend(fs::read(&script));
            if Language::of(&script) == Some(Language::Python) {
                parts.extend(python_modules(&script));
            }
        }
        digest(&parts)
    }
}

fn digest(parts: &[Vec<u8>]) -> Option<String> {
    let digests: String = parts.iter().map(|part| sha256(part)).collect();
    (!parts.is_empty()).then(|| sha256(digests.as_bytes()))
}

fn of_source(compilation: &Compilation, path: &Path, scratch: &Path) -> Result<Vec<Vec<u8>>> {
    let folder = &compilation.compiler.folder;
    // The dot keeps a file named like a flag from being read as one.
    let source = Path::new(".").join(path);
    let mut parts = match compilation.language() {
        Language::C | Language::Cpp => preprocessed(compilation, &source, scratch)?,
        Language::Rust => rust_modules(compilation, &source, scratch)?,
        Language::Python => python_modules(&folder.join(source)),
        Language::Java => Vec::new(),
    };
    for word in compilation.compiler.words.iter().chain(&compilation.flags) {
        parts.extend(fs::read(folder.join(word.trim_start_matches('@'))));
    }
    Ok(parts)
}

/// What a tool printed. That it fails, or is missing, is for the build to report.
fn printed(output: std::io::Result<Output>) -> Result<(Vec<u8>, String)> {
    let Ok(output) = output else {
        return Ok(Default::default());
    };
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    if let Some(line) = shortage::line_in(&errors) {
        bail!("{line}; {}", shortage::REMEDY);
    }
    Ok((output.stdout, errors))
}

fn preprocessed(compilation: &Compilation, source: &Path, scratch: &Path) -> Result<Vec<Vec<u8>>> {
    let mut command = compilation.compiler.command(scratch);
    command
        // This fixes `__DATE__` and `__TIME__`.
        .env("SOURCE_DATE_EPOCH", "0")
        .args(["-E", "-P", "-v", "-I"])
        .args([scratch, source])
        .args(&compilation.flags);
    let (text, remarks) = printed(command.output())?;
    let options = remarks
        .lines()
        .find(|line| line.starts_with("COLLECT_GCC_OPTIONS="))
        .unwrap_or_default();
    let options = options.replace(&*scratch.to_string_lossy(), "");
    Ok(vec![text, options.into()])
}

fn rust_modules(compilation: &Compilation, source: &Path, scratch: &Path) -> Result<Vec<Vec<u8>>> {
    let compiler = &compilation.compiler;
    let mut command = compiler.command(scratch);
    if compilation
        .flags
        .iter()
        .all(|flag| !flag.starts_with("--edition"))
    {
        command.arg("--edition=2021");
    }
    // It lists the files even if names are missing that the glue would supply.
    command
        .args([
            "--crate-type=lib",
            "--crate-name=solver",
            "--emit=dep-info=-",
            "--out-dir",
        ])
        .args([scratch, source])
        .args(&compilation.flags);
    let list = printed(command.output())?.0;
    let mut parts = vec![rustc_options(compiler, scratch)?];
    for line in String::from_utf8_lossy(&list).lines() {
        if line.starts_with("# env-dep:") {
            parts.push(line.into());
        } else if let Some(file) = line.strip_suffix(':') {
            parts.extend(fs::read(compiler.folder.join(file.replace("\\ ", " "))));
        }
    }
    Ok(parts)
}

/// Bytes that change with the options that a wrapper adds. rustc does not print its options, but
/// the metadata of an empty crate holds a hash of those that shape code, except for `--cfg`.
pub(crate) fn rustc_options(compiler: &Compiler, scratch: &Path) -> Result<Vec<u8>> {
    let mut command = compiler.command(scratch);
    command.args(["-", "--crate-type=lib", "--emit=metadata=-", "--out-dir"]);
    command.arg(scratch);
    if let Ok(folder) = compiler.folder.canonicalize() {
        command.arg(format!("--remap-path-prefix={}=.", folder.display()));
    }
    let metadata = printed(command.output())?.0;
    let mut command = compiler.command(scratch);
    let configuration = printed(command.arg("--print=cfg").output())?.0;
    Ok([metadata, configuration].concat())
}

/// The modules beside `script` that a line with `import` names, there or in one of them.
fn python_modules(script: &Path) -> Vec<Vec<u8>> {
    let folder = script.parent().unwrap_or(Path::new("."));
    let mut found = BTreeMap::new();
    let mut unread = vec![script.to_owned()];
    while let Some(path) = unread.pop() {
        if found.contains_key(&path) {
            continue;
        }
        let Ok(bytes) = fs::read(&path) else { continue };
        let text = String::from_utf8_lossy(&bytes);
        for line in text.lines().filter(|line| line.contains("import")) {
            let names = line.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            for name in names.filter(|name| !name.is_empty()) {
                unread.push(folder.join(name).with_extension("py"));
                unread.extend(python_files_in(&folder.join(name)));
            }
        }
        found.insert(path, bytes);
    }
    found.remove(script);
    found.into_values().collect()
}

fn python_files_in(package: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(package).into_iter().flatten().flatten() {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(python_files_in(&path));
        } else if Language::of(&path) == Some(Language::Python) {
            files.push(path);
        }
    }
    files
}
