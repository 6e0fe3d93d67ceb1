//! Keeps the size that was chosen for two solvers, so that the answers before and after an edit can
//! be compared. Whatever goes wrong here only means that a size is chosen anew.

use std::fs;
use std::path::PathBuf;

use maxsq_experiment::Question;
use maxsq_host::hash::sha256;

/// A kept size may make calls so many times as long as a new choice would.
pub(super) const LENIENCE: u32 = 8;

pub(super) struct LastSize {
    path: Option<PathBuf>,
    pub size: Option<u64>,
}

impl LastSize {
    pub fn of(question: &Question) -> Self {
        let name = sha256(question.identity().as_bytes());
        let path = maxsq_foreign::cache_folder().map(|folder| folder.join("sizes").join(name));
        let read = |path: &PathBuf| fs::read_to_string(path).ok()?.parse().ok();
        Self {
            size: path.as_ref().and_then(read).filter(|&size| size > 0),
            path,
        }
    }

    /// Keeps the size that is now `chosen`, and says how it stands to the last, if there was one.
    pub fn replace(self, chosen: u64) -> Option<String> {
        if let Some(path) = &self.path {
            let _ = path.parent().map(fs::create_dir_all);
            let _ = fs::write(path, chosen.to_string());
        }
        let last = self.size?;
        Some(if last == chosen {
            format!("Size {chosen} is kept from the last `why` of these two; --size sets another.")
        } else {
            format!(
                "The size is {chosen}, where the last `why` of these two had {last}, so the answers \
                 cannot be compared; --size {last} keeps it."
            )
        })
    }
}
