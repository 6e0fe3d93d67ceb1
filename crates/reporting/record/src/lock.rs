//! Keeps two processes from writing to one run directory.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::Error;

/// Stands in for a lock on a file system that has none.
pub(crate) const LOCK_FILE: &str = "writer.lock";

/// The right to write. A real lock ends with its file, however the process ends. The stand-in is
/// removed when this is dropped, so a process that is killed leaves it behind.
#[derive(Debug)]
pub(crate) struct Lock(Option<PathBuf>);

impl Lock {
    pub fn take(dir: &Path, samples: &File) -> Result<Self, Error> {
        let path = dir.join(LOCK_FILE);
        match samples.try_lock() {
            // Another machine may see this folder without locks.
            Ok(()) if path.exists() => Err(Error::LockFile(path)),
            Ok(()) => Ok(Self(None)),
            Err(TryLockError::WouldBlock) => Err(Error::Locked(dir.into())),
            // Lustre answers ENOSYS, and NFS without its lock service ENOLCK.
            Err(TryLockError::Error(_)) => match File::create_new(&path) {
                Ok(_) => Ok(Self(Some(path))),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    Err(Error::LockFile(path))
                }
                Err(cause) => Err(Error::Write { path, cause }),
            },
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            // If it stays, the next writer is told what to do.
            let _ = fs::remove_file(path);
        }
    }
}
