//! Lists the files in experiments/, so that each is built in under its name.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=experiments");
    let mut entries = Vec::new();
    for entry in fs::read_dir("experiments")? {
        if let Some(name) = entry?.file_name().to_string_lossy().strip_suffix(".toml") {
            let path = format!("/experiments/{name}.toml");
            entries.push(format!(
                "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?})))"
            ));
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(
        Path::new(&out).join("builtin.rs"),
        format!("&[{}]", entries.join(",\n")),
    )
}
