//! Why the machine does not count, and what to do about it.

use std::{fmt, io};

use serde::{Deserialize, Serialize};

use crate::kernel::Kernel;
use crate::processor::core_pmus;
use crate::sysfs::field;

// These numbers are the same on every Linux architecture.
const EPERM: i32 = 1;
const EACCES: i32 = 13;
const EBUSY: i32 = 16;
const ENFILE: i32 = 23;
const EMFILE: i32 = 24;

/// Something that stops or limits counting.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Obstacle {
    /// Its kind.
    pub kind: ObstacleKind,
    /// The cause, as a clause on one line.
    pub cause: String,
    /// What to do, in whole sentences.
    pub remedy: String,
}

/// The kinds of [`Obstacle`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ObstacleKind {
    /// The system has no perf interface.
    NoPerf,
    /// The kernel sees no hardware counters.
    NoPmu,
    /// Events open but count wrongly.
    BrokenPmu,
    /// `perf_event_paranoid` forbids it.
    Paranoid,
    /// A seccomp filter blocks the system call.
    Seccomp,
    /// Another security policy forbids it.
    Denied,
    /// The NMI watchdog holds a counter.
    NmiWatchdog,
    /// Something else holds the counters.
    Busy,
    /// No file descriptors are left.
    DescriptorLimit,
    /// The PMU has none of the events that were asked for.
    UnsupportedEvents,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}. {}", self.cause, self.remedy)
    }
}

impl Obstacle {
    fn new(kind: ObstacleKind, cause: impl Into<String>, remedy: &str) -> Self {
        Self {
            kind,
            cause: cause.into(),
            remedy: remedy.to_owned(),
        }
    }

    /// Explains why an event did not open.
    pub(crate) fn from_error(kernel: &dyn Kernel, error: &io::Error) -> Self {
        Self::refusal(kernel, error).unwrap_or_else(|| match core_pmus(kernel) {
            Some(pmus) if !pmus.is_empty() => Self {
                cause: format!("the PMU does not offer the event: {error}"),
                ..Self::no_events()
            },
            _ => Self::no_pmu(kernel),
        })
    }

    /// The obstacle, unless the error is about the event itself.
    pub(crate) fn refusal(kernel: &dyn Kernel, error: &io::Error) -> Option<Self> {
        use ObstacleKind::*;
        let status = kernel.file("/proc/self/status").unwrap_or_default();
        let filtered = field(&status, "Seccomp") == Some("2");
        let code = error.raw_os_error();
        let no_call = is_missing_call(error);
        Some(match (code, paranoid(kernel)) {
            (Some(EMFILE), _) => Self::new(
                DescriptorLimit,
                "the process has run out of file descriptors (each event takes one for each thread)",
                "Raise the limit with `ulimit -n 4096`, or count fewer events.",
            ),
            (Some(ENFILE), _) => Self::new(
                DescriptorLimit,
                "the system has run out of file descriptors",
                "Close other programs, or raise `fs.file-max` with sysctl.",
            ),
            (Some(EBUSY), _) => Self::never_scheduled(kernel),
            _ if filtered && (no_call || code == Some(EPERM)) => Self::seccomp(kernel),
            _ if no_call => Self::new(
                NoPerf,
                "this system has no perf_event_open",
                "Use a Linux kernel built with CONFIG_PERF_EVENTS, outside any sandbox or emulator.",
            ),
            (Some(EACCES | EPERM), Some(level @ 3..)) => Self::new(
                Paranoid,
                format!("kernel.perf_event_paranoid is {level}, which forbids counting"),
                "Run `sudo sysctl kernel.perf_event_paranoid=2`, or 1 to count kernel mode too.",
            ),
            (Some(EACCES | EPERM), _) => Self::new(
                Denied,
                format!("a security policy refuses perf_event_open: {error}"),
                "Look for an SELinux or AppArmor denial in the audit log, and allow perf events.",
            ),
            _ => return None,
        })
    }

    fn seccomp(kernel: &dyn Kernel) -> Self {
        let mut remedy = "Start the container with a seccomp profile that allows perf_event_open, \
            or with `--cap-add PERFMON`. Docker before 23 and Podman before late 2025 also need \
            `--cap-add SYS_ADMIN`."
            .to_owned();
        // The filter hides this obstacle, and CAP_PERFMON need not lift it.
        if let Some(level @ 3..) = paranoid(kernel) {
            remedy += &format!(
                " kernel.perf_event_paranoid is {level}, so also run \
                 `sudo sysctl kernel.perf_event_paranoid=2` on the host."
            );
        }
        let cause = "a seccomp filter blocks perf_event_open";
        Self::new(ObstacleKind::Seccomp, cause, &remedy)
    }

    pub(crate) fn no_pmu(kernel: &dyn Kernel) -> Self {
        let release = kernel
            .file("/proc/sys/kernel/osrelease")
            .unwrap_or_default();
        let info = kernel.file("/proc/cpuinfo").unwrap_or_default();
        let flags = field(&info, "flags").unwrap_or_default();
        let (cause, remedy) = if release.to_lowercase().contains("microsoft") {
            (
                "this WSL guest has no PMU",
                "Run `wsl --update` on Windows 11 and leave `hardwarePerformanceCounters` on in \
                 .wslconfig, or boot Linux itself.",
            )
        } else if flags.split(' ').any(|flag| flag == "hypervisor") {
            (
                "this virtual machine has no PMU",
                "Turn on the hypervisor's virtual PMU (QEMU: `-cpu host,pmu=on`), or use an \
                 instance type that has one, or bare metal.",
            )
        } else {
            (
                "the kernel found no PMU",
                "In a virtual machine, turn on the virtual PMU. Otherwise `dmesg | grep -i -e pmu \
                 -e perf` tells why; a new processor may need a newer kernel.",
            )
        };
        Self::new(ObstacleKind::NoPmu, cause, remedy)
    }

    pub(crate) fn no_events() -> Self {
        Self::new(
            ObstacleKind::UnsupportedEvents,
            "the PMU offers none of the events that were asked for",
            "Name other events; `perf list` shows those it has.",
        )
    }

    pub(crate) fn broken_pmu() -> Self {
        Self::new(
            ObstacleKind::BrokenPmu,
            "the PMU opens events but miscounts workloads of known behaviour",
            "A hypervisor is probably withholding the events: use an instance type with a full \
             virtual PMU, or bare metal.",
        )
    }

    pub(crate) fn never_scheduled(kernel: &dyn Kernel) -> Self {
        Self::watchdog(kernel).unwrap_or_else(|| {
            Self::new(
                ObstacleKind::Busy,
                "another user of the PMU holds counters",
                "Stop system-wide profilers and monitoring agents, such as `perf stat -a`.",
            )
        })
    }

    pub(crate) fn watchdog(kernel: &dyn Kernel) -> Option<Self> {
        (kernel.file("/proc/sys/kernel/nmi_watchdog")? == "1").then(|| {
            Self::new(
                ObstacleKind::NmiWatchdog,
                "the NMI watchdog holds a counter",
                "Free it with `sudo sysctl kernel.nmi_watchdog=0`.",
            )
        })
    }

    pub(crate) fn user_mode_only(kernel: &dyn Kernel) -> Option<Self> {
        let level = paranoid(kernel).filter(|&level| level >= 2)?;
        Some(Self::new(
            ObstacleKind::Paranoid,
            format!(
                "kernel.perf_event_paranoid is {level}, so counts leave out page-fault handling"
            ),
            "Run `sudo sysctl kernel.perf_event_paranoid=1` to count kernel mode too.",
        ))
    }
}

/// `ENOSYS`. Its `ErrorKind` would not do: `EOPNOTSUPP`, which is about one event, shares it.
fn is_missing_call(error: &io::Error) -> bool {
    #[cfg(target_os = "linux")]
    return error.raw_os_error() == Some(libc::ENOSYS);
    #[cfg(not(target_os = "linux"))]
    return error.kind() == io::ErrorKind::Unsupported;
}

fn paranoid(kernel: &dyn Kernel) -> Option<i32> {
    let level = kernel.file("/proc/sys/kernel/perf_event_paranoid")?;
    level.parse().ok()
}
