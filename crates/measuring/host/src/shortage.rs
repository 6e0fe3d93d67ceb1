//! Tells from a tool's output that the machine ran short, and that its input is not to blame.

/// As the C library, compilers and linkers word them.
const SIGNS: [&str; 15] = [
    "No space left on device",
    "Disk quota exceeded",
    "File too large",
    "File size limit exceeded",
    "SIGXFSZ",
    "Too many open files",
    "Resource temporarily unavailable",
    "Cannot allocate memory",
    "virtual memory exhausted",
    "out of memory allocating",
    "LLVM ERROR: out of memory",
    "Killed signal terminated",
    "SIGKILL",
    // A tool that maps its output, as lld does, meets a full disk this way.
    "Bus error",
    "SIGBUS",
];

pub const REMEDY: &str = "free some space or memory, or set TMPDIR to a folder with more room";

/// The line of `output` that tells of a shortage, if one does.
pub fn line_in(output: &str) -> Option<&str> {
    // Compilers quote the source behind a bar, or as it stands.
    let is_quoted = |line: &str| line.contains(" | ") || line.trim_end().ends_with(';');
    let mut lines = output.lines().filter(|line| !is_quoted(line));
    lines.find(|line| SIGNS.iter().any(|sign| line.contains(sign)))
}

/// Fails if the `output` of the build of `name` tells of a shortage.
pub fn check_build(name: &str, output: &str) -> anyhow::Result<()> {
    if let Some(line) = line_in(output) {
        anyhow::bail!("the machine ran short while {name} was built ({line}); {REMEDY}");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::line_in;

    #[test]
    fn a_full_disk_is_found_but_not_in_a_quoted_source() {
        let full = "a.c:9:1: fatal error: error writing to a.s: No space left on device";
        assert_eq!(line_in(&format!("a.c:1: warning\n{full}")), Some(full));
        let mapped = "collect2: fatal error: ld terminated with signal 7 [Bus error]";
        assert_eq!(line_in(mapped), Some(mapped));
        assert_eq!(line_in("a.c:3: error\n  3 | raise(SIGKILL)"), None);
    }
}
