//! The memory and CPU time that this process is allowed.

use std::path::{Path, PathBuf};

use super::system::System;

pub fn available_memory(system: &System) -> Option<u64> {
    let rlimit = |limit, used| {
        let limit = system.field("proc/self/limits", limit)?;
        Some(limit.saturating_sub(system.kib_field("proc/self/status", used)?))
    };
    let bounds = [
        system.kib_field("proc/meminfo", "MemAvailable:"),
        rlimit("Max address space", "VmSize:"),
        rlimit("Max data size", "VmData:"),
        cgroup_room(system),
    ];
    bounds.into_iter().flatten().min()
}

/// The least room in the process's memory cgroups.
fn cgroup_room(system: &System) -> Option<u64> {
    let room = |group: PathBuf| {
        let number = |name| system.number(group.join(format!("memory.{name}")));
        let statistic = |key| system.field(group.join("memory.stat"), key);
        // Past `high` the kernel refuses nothing, but holds each page fault up.
        let limits = ["max", "high", "limit_in_bytes"].map(number);
        let limit = limits.into_iter().flatten().min()?;
        let used = number("current").or_else(|| number("usage_in_bytes"));
        // The kernel drops idle file pages before it refuses memory.
        let cached = statistic("total_inactive_file ").or_else(|| statistic("inactive_file "));
        let held = used.unwrap_or(0).saturating_sub(cached.unwrap_or(0));
        Some(limit.saturating_sub(held))
    };
    cgroups(system, "memory").into_iter().filter_map(room).min()
}

/// The CPUs' worth of time that the tightest cgroup allows, as `docker --cpus` sets it.
pub fn cpu_quota(system: &System) -> Option<f64> {
    let quota = |group: PathBuf| {
        let text = |name| system.text(group.join(format!("cpu.{name}")));
        let in_version_1 = || Some(text("cfs_quota_us")? + " " + &text("cfs_period_us")?);
        let both = text("max").or_else(in_version_1)?;
        let (quota, period) = both.split_once(' ')?;
        // No limit is written `max` or `-1`.
        let quota = quota.parse::<u64>().ok()?;
        let period = period.parse::<u64>().ok().filter(|&period| period > 0)?;
        Some(quota as f64 / period as f64)
    };
    let quotas = cgroups(system, "cpu").into_iter().filter_map(quota);
    quotas.reduce(f64::min)
}

/// The directories of the process's cgroup for `controller` and those above it, in either version.
fn cgroups(system: &System, controller: &str) -> Vec<PathBuf> {
    let mut groups = Vec::new();
    for line in system.text("proc/self/cgroup").unwrap_or_default().lines() {
        let [_, controllers, path] = line.splitn(3, ':').collect::<Vec<_>>()[..] else {
            continue;
        };
        let mount = match controllers {
            "" => "",
            _ if controllers.split(',').any(|name| name == controller) => controller,
            _ => continue,
        };
        let mount = Path::new("sys/fs/cgroup").join(mount);
        let above = Path::new(path.trim_start_matches('/')).ancestors();
        groups.extend(above.map(|group| mount.join(group)));
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::super::system::with_files;
    use super::*;

    #[test]
    fn available_memory_is_the_tightest_bound() {
        let room = |files: &[(&str, &str)]| {
            let system = [("proc/meminfo", "MemTotal: 900 kB\nMemAvailable: 100 kB\n")];
            with_files(&[&system, files].concat(), available_memory)
        };
        assert_eq!(room(&[]), Some(102_400));
        let parent_limit = [
            ("proc/self/cgroup", "0::/job/step\n"),
            ("sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/job/memory.max", "9000\n"),
            ("sys/fs/cgroup/job/memory.current", "5000\n"),
            (
                "sys/fs/cgroup/job/memory.stat",
                "anon 1\ninactive_file 2000\n",
            ),
        ];
        assert_eq!(room(&parent_limit), Some(6000));
        let throttled = [("sys/fs/cgroup/job/memory.high", "4000\n")];
        assert_eq!(room(&[&parent_limit[..], &throttled].concat()), Some(1000));
        let container_v1 = [
            ("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/1\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!(room(&container_v1), Some(7000));
        let limits = "Max data size unlimited unlimited\nMax address space 5120 unlimited bytes\n";
        let rlimit = [
            ("proc/self/limits", limits),
            ("proc/self/status", "VmSize:\t1 kB\n"),
        ];
        assert_eq!(room(&rlimit), Some(4096));
    }

    #[test]
    fn the_cpu_quota_is_the_tightest_in_either_version() {
        let nested = [
            ("proc/self/cgroup", "0::/job/step\n"),
            ("sys/fs/cgroup/job/step/cpu.max", "max 100000\n"),
            ("sys/fs/cgroup/job/cpu.max", "150000 100000\n"),
            ("sys/fs/cgroup/cpu.max", "400000 100000\n"),
        ];
        assert_eq!(with_files(&nested, cpu_quota), Some(1.5));
        assert_eq!(with_files(&nested[..2], cpu_quota), None);
        for (quota, expected) in [("25000\n", Some(0.5)), ("-1\n", None)] {
            let container_v1 = [
                ("proc/self/cgroup", "4:cpu,cpuacct:/docker/1\n"),
                ("sys/fs/cgroup/cpu/cpu.cfs_quota_us", quota),
                ("sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n"),
            ];
            assert_eq!(with_files(&container_v1, cpu_quota), expected);
        }
    }
}
