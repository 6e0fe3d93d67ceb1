//! A process group that ends with its owner, however that ends.

use std::io;
use std::process::{Child, Command, Stdio};

use maxsq_host::{system, tool};

/// Its leader is a shell that waits for a pipe to close, and then kills the group. The kernel
/// closes that pipe even when this process is killed.
pub(super) struct Group {
    leader: Child,
    members: Vec<u32>,
}

impl Group {
    pub fn new() -> io::Result<Self> {
        let mut leader = tool::command("/bin/sh");
        leader
            .args(["-c", "read -r line; kill -s KILL 0"])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        join(&mut leader, 0)?;
        Ok(Self {
            leader: leader.spawn()?,
            members: Vec::new(),
        })
    }

    pub fn spawn(&self, mut command: Command) -> io::Result<Child> {
        join(&mut command, self.leader.id())?;
        command.spawn()
    }

    /// Lists the processes that are in the group now. A script may have started the solver.
    pub fn find_members(&mut self) {
        let leader = self.leader.id();
        let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        self.members = entries
            .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
            .filter(|&process| process != leader && system::group_of(process) == Some(leader))
            .collect();
    }

    pub fn members(&self) -> &[u32] {
        &self.members
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.leader.wait();
    }
}

/// Has `command` start in the group with this id, or with 0 in a new one.
#[cfg(unix)]
#[allow(clippy::unnecessary_wraps)]
fn join(command: &mut Command, group: u32) -> io::Result<()> {
    std::os::unix::process::CommandExt::process_group(command, group.cast_signed());
    Ok(())
}

#[cfg(not(unix))]
fn join(_: &mut Command, _: u32) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
