//! Lists the experiments, and the solvers that some of them bring, so that each is built in under its name.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=experiments");
    embed(&["experiments"], ".toml", "builtin.rs")?;
    let sources = ["experiments/languages", "experiments/best-case"];
    embed(&sources, "", "sources.rs")
}

/// Writes `list`: for each file in `folders` with this `ending`, the rest of its name and its text.
fn embed(folders: &[&str], ending: &str, list: &str) -> io::Result<()> {
    let mut entries = Vec::new();
    for folder in folders {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            if entry.path().is_file()
                && let Some(name) = entry.file_name().to_string_lossy().strip_suffix(ending)
            {
                let path = format!("/{folder}/{name}{ending}");
                entries.push(format!(
                    "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?})))"
                ));
            }
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(
        Path::new(&out).join(list),
        format!("&[{}]", entries.join(",\n")),
    )
}
