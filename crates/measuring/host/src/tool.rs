//! Starts other programs: compilers, interpreters, Valgrind and the like.

use std::ffi::OsStr;
use std::process::{Command, Stdio};

/// What keeps a tool from fetching anything by its own accord.
const OFFLINE: [(&str, &str); 3] = [
    // Valgrind and binutils ask these servers for debug information.
    ("DEBUGINFOD_URLS", ""),
    // rustup downloads the toolchain that a rust-toolchain.toml names.
    ("RUSTUP_AUTO_INSTALL", "0"),
    // Before 1.28 it has no such switch.
    ("RUSTUP_DIST_SERVER", "file:///maxsq-downloads-nothing"),
];

/// A command that reads no input and makes no network request.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::null());
    keep_offline(&mut command);
    command
}

pub fn keep_offline(command: &mut Command) {
    command.envs(OFFLINE);
}
