//! Reports can annotate every line of the solvers.

use crate::SOURCES;

const MODULES_WITHOUT_SOLVER_CODE: [&str; 4] = ["error", "hard", "path", "tests"];

/// Counts the files of the modules that `text` declares in `folder`, and of those within them.
/// It reads no file, since the tests also run in guests that have no sources.
fn count_listed(folder: &str, text: &str) -> usize {
    let names = text
        .lines()
        .filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'))
        .filter(|name| !MODULES_WITHOUT_SOLVER_CODE.contains(name));
    let count = |name| {
        let file = format!("{folder}/{name}.rs");
        let Some((_, text)) = SOURCES.iter().find(|(suffix, _)| *suffix == file) else {
            panic!("add {file} to SOURCES");
        };
        1 + count_listed(&format!("{folder}/{name}"), text)
    };
    names.map(count).sum()
}

#[test]
fn every_file_of_solver_code_is_listed() {
    let listed = count_listed("bitscan/src", include_str!("../lib.rs"));
    assert_eq!(listed, SOURCES.len());
}
