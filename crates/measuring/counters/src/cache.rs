//! Cache geometry from sysfs.

use serde::{Deserialize, Serialize};

use crate::kernel::{self, Kernel};
use crate::sysfs::CPU_DIR;

/// One level of data cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cache {
    /// From 1.
    pub level: u32,
    /// Its capacity.
    pub bytes: u64,
    /// Its associativity.
    pub ways: u32,
    /// The size of a line.
    pub line_bytes: u32,
}

impl Cache {
    /// A cache of the given geometry.
    pub fn new(level: u32, bytes: u64, ways: u32, line_bytes: u32) -> Self {
        Self {
            level,
            bytes,
            ways,
            line_bytes,
        }
    }
}

/// The data and unified caches of `cpu`, smallest first. Empty unless the system gives the
/// geometry of every level, since a partial list would pass an inner level off as the last.
pub fn caches(cpu: usize) -> Vec<Cache> {
    listed(&*kernel::current(), cpu).unwrap_or_default()
}

/// The caches that `kernel` lists for `cpu`.
pub fn listed(kernel: &dyn Kernel, cpu: usize) -> Option<Vec<Cache>> {
    let directory = format!("{CPU_DIR}/cpu{cpu}/cache");
    let mut caches = Vec::new();
    for index in kernel.list(&directory)? {
        let field = |name: &str| kernel.file(&format!("{directory}/{index}/{name}"));
        if !matches!(field("type").as_deref(), Some("Data" | "Unified")) {
            continue;
        }
        let positive = |name| field(name)?.parse::<u32>().ok().filter(|&value| value > 0);
        let kib: u64 = field("size")?.strip_suffix('K')?.parse().ok()?;
        let bytes = kib.checked_mul(1024).filter(|&bytes| bytes > 0)?;
        let line_bytes = positive("coherency_line_size")?;
        let ways = positive("ways_of_associativity").or_else(|| {
            let sets = u64::from(positive("number_of_sets")?);
            (bytes / u64::from(line_bytes) / sets).try_into().ok()
        })?;
        caches.push(Cache::new(positive("level")?, bytes, ways, line_bytes));
    }
    caches.sort_by_key(|cache| cache.level);
    Some(caches)
}
