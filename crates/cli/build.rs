//! Tells the binary how it was built, for the record of each run.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    let variable = |name: &str| env::var(name).unwrap_or_default();
    let mut flags: Vec<String> = variable("CARGO_ENCODED_RUSTFLAGS")
        .split('\x1f')
        .filter(|flag| !flag.is_empty())
        .map(without_folders)
        .collect();
    let overrides = env::vars().filter(|(name, _)| name.starts_with("CARGO_PROFILE_RELEASE_"));
    flags.extend(overrides.map(|(name, value)| format!("{name}={value}")));
    let facts = [
        (
            "COMPILER",
            output(&variable("RUSTC"), &["--version"]).unwrap_or_default(),
        ),
        ("TARGET", variable("TARGET")),
        ("FLAGS", flags.join("\x1f")),
        ("COMMIT", commit().unwrap_or_default()),
    ];
    for (name, value) in facts {
        println!("cargo::rustc-env=MAXSQ_{name}={value}");
    }
    println!("cargo::rerun-if-changed=build.rs");
}

/// A flag up to its first path, which could hold a user's name.
fn without_folders(flag: &str) -> String {
    flag.split_once('/')
        .map_or_else(|| flag.into(), |(start, _)| format!("{start}…"))
}

fn commit() -> Option<String> {
    if let Ok(packaged) = std::fs::read_to_string(".cargo_vcs_info.json") {
        let hash = packaged
            .split('"')
            .skip_while(|word| *word != "sha1")
            .nth(2)?;
        return Some(if packaged.contains("\"dirty\": true") {
            format!("{hash}-dirty")
        } else {
            hash.into()
        });
    }
    // A copy of the sources inside some other repository must not take that one's commit.
    if git(&["rev-parse", "--show-prefix"])? != "crates/cli/" {
        return None;
    }
    let sources = [
        "..",
        "../../experiments",
        "../../Cargo.toml",
        "../../Cargo.lock",
    ];
    let head_log = git(&["rev-parse", "--git-path", "logs/HEAD"])?;
    for path in sources
        .into_iter()
        .chain([head_log.as_str()])
        .filter(|path| Path::new(path).exists())
    {
        println!("cargo::rerun-if-changed={path}");
    }
    let changes = git(&[
        &["--no-optional-locks", "status", "--porcelain", "--"],
        &sources[..],
    ]
    .concat())?;
    Some(git(&["rev-parse", "HEAD"])? + if changes.is_empty() { "" } else { "-dirty" })
}

fn git(arguments: &[&str]) -> Option<String> {
    output("git", arguments)
}

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output
        .status
        .success()
        .then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}
