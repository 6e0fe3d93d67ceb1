//! A digest of all that affects a build, which is its key in the cache.

pub(crate) mod included;

use std::path::{Path, PathBuf};
use std::process::Command;

use sha2::{Digest, Sha256};

use crate::compiler::Compiler;
use crate::site::Site;

/// How those flags of GCC, Clang and rustc begin that name no further input.
const SELF_CONTAINED: [&str; 24] = [
    "-O",
    "-D",
    "-U",
    "-I",
    "-std=",
    "-g",
    "-m",
    "-w",
    "-W",
    "-f",
    "-pedantic",
    "-pthread",
    "--edition=",
    "-Copt-level=",
    "-Ctarget-cpu=",
    "-Ctarget-feature=",
    "-Ccodegen-units=",
    "-Cpanic=",
    "-Clto",
    "-Coverflow-checks",
    "-Cdebug-assertions",
    "-Cdebuginfo=",
    "-Cforce-frame-pointers",
    "-A",
];

/// Signs that such a flag has a file read all the same, or hands options to another tool.
const READS_MORE: [&str; 9] = [
    "-Wl,",
    "-Wa,",
    "-Wp,",
    "profile",
    "probabilities",
    "plugin",
    "module",
    "list=",
    "use-ld",
];

/// Whether the preprocessor, or rustc's list of dependencies, shows all that a build reads.
pub(crate) fn are_self_contained(flags: &[String]) -> bool {
    flags.iter().all(|flag| {
        let is_known = SELF_CONTAINED.iter().any(|start| flag.starts_with(start));
        flag == "-lm" || is_known && !READS_MORE.iter().any(|sign| flag.contains(sign))
    })
}

pub(crate) struct Fingerprint<'a> {
    digest: Sha256,
    site: &'a Site<'a>,
    /// Where the compiler runs.
    folder: &'a Path,
}

impl<'a> Fingerprint<'a> {
    pub fn new(compiler: &'a Compiler, site: &'a Site<'a>) -> Self {
        let mut fingerprint = Self {
            digest: Sha256::new(),
            site,
            folder: &compiler.folder,
        };
        // Debug information holds the folder.
        fingerprint.add_text(&format!("{:?}", compiler.folder.canonicalize().ok()));
        for word in &compiler.words {
            fingerprint.add_program(word);
        }
        fingerprint
    }

    pub fn add_bytes(&mut self, bytes: &[u8]) {
        self.digest.update(bytes.len().to_le_bytes());
        self.digest.update(bytes);
    }

    pub fn add_text(&mut self, text: &str) {
        self.add_bytes(self.site.without_folders(text).as_bytes());
    }

    /// Adds what a tool printed, which need not be UTF-8.
    pub fn add_output(&mut self, output: &[u8]) {
        for chunk in output.utf8_chunks() {
            self.add_text(chunk.valid());
            self.add_bytes(chunk.invalid());
        }
    }

    pub fn add_command(&mut self, command: &Command) {
        for argument in command.get_args() {
            self.add_output(argument.as_encoded_bytes());
        }
    }

    /// Adds the place, size and date of a program, which change when it is replaced.
    pub fn add_program(&mut self, name: &str) {
        let Some(path) = self.find(name) else { return };
        if let Ok(metadata) = path.metadata() {
            let stamp = (path.canonicalize().ok(), metadata.len());
            self.add_text(&format!("{stamp:?} {:?}", metadata.modified().ok()));
        }
    }

    fn find(&self, program: &str) -> Option<PathBuf> {
        if program.contains('/') {
            return Some(self.folder.join(program));
        }
        let folders = std::env::var_os("PATH")?;
        std::env::split_paths(&folders)
            .map(|folder| self.folder.join(folder).join(program))
            .find(|path| path.is_file())
    }

    pub fn finish(self) -> String {
        format!("{:x}", self.digest.finalize())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_that_may_name_a_file_keeps_a_build_out_of_the_cache() {
        let is_cached = |flags: &str| {
            let flags: Vec<String> = flags.split(' ').map(String::from).collect();
            are_self_contained(&flags)
        };
        assert!(is_cached("-O3 -march=native -fopenmp -DN=3 -Iinclude -lm"));
        for flags in [
            "-O2 helper.c",
            "-lfoo",
            "@flags.txt",
            "-fprofile-use",
            "-Wl,-T,script",
            "--extern=foo",
        ] {
            assert!(!is_cached(flags), "{flags}");
        }
    }
}
