//! Keeps runs of maxsq off each other's CPUs.
//!
//! A run locks the folder that sysfs has for its CPU. That leaves no file behind, holds between
//! users, and ends with the process.

use std::fs::{File, TryLockError};
use std::path::Path;

use maxsq_counters::{Processor, affinity};

const FOLDERS: &str = "/sys/devices/system/cpu";

/// The CPU that a run times on. Other runs avoid it until this is dropped.
pub struct Claim {
    pub cpu: usize,
    /// Whether another run has it too, because none was free.
    pub is_shared: bool,
    _lock: Option<File>,
}

/// The preferred CPU, or the next of its kind that no other run has. `None` outside Linux.
pub fn claim() -> Option<Claim> {
    let preferred = affinity::preferred()?;
    let kind = |cpu| (Processor::of(cpu).core_type, maxsq_counters::caches(cpu));
    let spares = affinity::spares(preferred).cpus.into_iter();
    let alike = spares.filter(|&cpu| kind(cpu) == kind(preferred));
    Some(claim_among(Path::new(FOLDERS), preferred, alike))
}

/// Whether a run times on `cpu` just now.
pub fn is_claimed(cpu: usize) -> bool {
    matches!(lock(Path::new(FOLDERS), cpu), Err(TryLockError::WouldBlock))
}

fn claim_among(folders: &Path, preferred: usize, others: impl Iterator<Item = usize>) -> Claim {
    for cpu in std::iter::once(preferred).chain(others) {
        match lock(folders, cpu) {
            Err(TryLockError::WouldBlock) => {}
            // Where nothing can be locked, no other run can be seen either.
            outcome => {
                return Claim {
                    cpu,
                    is_shared: false,
                    _lock: outcome.ok(),
                };
            }
        }
    }
    Claim {
        cpu: preferred,
        is_shared: true,
        _lock: None,
    }
}

fn lock(folders: &Path, cpu: usize) -> Result<File, TryLockError> {
    let folder = File::open(folders.join(format!("cpu{cpu}"))).map_err(TryLockError::Error)?;
    folder.try_lock()?;
    Ok(folder)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn each_run_gets_a_cpu_of_its_own_while_there_is_one() {
        let folders = tempfile::tempdir().unwrap();
        for name in ["cpu0", "cpu1"] {
            std::fs::create_dir(folders.path().join(name)).unwrap();
        }
        let claim = || claim_among(folders.path(), 1, [0].into_iter());
        let claims = [claim(), claim(), claim()];
        let found = claims.each_ref().map(|claim| (claim.cpu, claim.is_shared));
        assert_eq!(found, [(1, false), (0, false), (1, true)]);
    }
}
