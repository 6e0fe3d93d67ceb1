use crate::Path;
pub(crate) fn cpu_has(path: Path) -> bool {
    path == Path::Portable
}
