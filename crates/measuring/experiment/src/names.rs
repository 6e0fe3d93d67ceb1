//! Names for files, with no more folders than it takes to tell them apart.

use std::path::{Path, PathBuf};

/// The shortest end of `path` that none of `others` has, such as `new/sol.c` beside `old/sol.c`.
pub fn distinct_name(path: &Path, others: &[PathBuf]) -> PathBuf {
    let whole = |path: &Path| std::path::absolute(path).unwrap_or(path.into());
    let path = whole(path);
    let others: Vec<PathBuf> = others.iter().map(|other| whole(other)).collect();
    let mut end = PathBuf::new();
    // The root is left out, so that the name is never absolute.
    for folder in path.ancestors().skip(1) {
        end = path.strip_prefix(folder).unwrap_or(&path).into();
        let is_shared = |other: &PathBuf| *other != path && other.ends_with(&end);
        if !others.iter().any(is_shared) {
            break;
        }
    }
    end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_grows_until_it_tells_two_files_apart() {
        let name = |path: &str, other: &str| distinct_name(Path::new(path), &[other.into()]);
        assert_eq!(name("/a/new/sol.c", "/a/old/two.c"), Path::new("sol.c"));
        assert_eq!(name("/a/new/sol.c", "/a/old/sol.c"), Path::new("new/sol.c"));
        assert_eq!(
            name("/a/src/sol.c", "/b/src/sol.c"),
            Path::new("a/src/sol.c")
        );
        assert_eq!(name("./sol.c", "sol.c"), Path::new("sol.c"));
    }
}
