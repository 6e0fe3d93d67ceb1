//! Describes the machine that a run is made on.

use std::path::{Path, PathBuf};

use maxsq_counters::{Processor, affinity};
use maxsq_record::{Cache, Machine, Measured};

/// The machine as seen from `cpu`, or else from the CPU that a run would be pinned to.
pub fn describe(cpu: Option<usize>) -> Machine {
    let cpu = cpu.or_else(affinity::preferred).unwrap_or(0);
    let processor = Processor::of(cpu);
    let system = System("/".into());
    let name = processor.name.or(processor.id.clone());
    let caches = maxsq_counters::caches(cpu).into_iter().map(|cache| Cache {
        level: cache.level,
        bytes: cache.bytes,
        ways: cache.ways,
        line_bytes: cache.line_bytes,
    });
    Machine {
        cpu: name.unwrap_or_else(|| "unknown".to_owned()),
        cpu_id: processor.id,
        arch: std::env::consts::ARCH.to_owned(),
        cpus: system.cpus(),
        core_type: processor.core_type,
        caches: caches.collect(),
        memory_bytes: system.kib_field("proc/meminfo", "MemTotal:"),
        page_bytes: maxsq_counters::page_bytes(),
        kernel: system.text("proc/sys/kernel/osrelease"),
        governor: system.text(format!("{CPU}/cpu{cpu}/cpufreq/scaling_governor")),
        turbo: system.turbo(),
        smt: system.smt(),
        huge_pages: system.huge_pages(),
        hypervisor: system.hypervisor(),
        environment: Some(crate::environment::describe()),
        measured: None,
    }
}

/// Times the memory hierarchy on the calling thread, which should be pinned.
pub fn measure() -> Measured {
    maxsq_calibrate::measure(available_memory())
}

/// The bytes that this process can still allocate: the least that the system, its control groups
/// and its resource limits allow.
pub fn available_memory() -> Option<u64> {
    System("/".into()).available_memory()
}

const CPU: &str = "sys/devices/system/cpu";

/// The directory that holds `proc` and `sys`.
struct System(PathBuf);

impl System {
    fn text(&self, path: impl AsRef<Path>) -> Option<String> {
        let text = std::fs::read_to_string(self.0.join(path)).ok()?;
        Some(text.trim().to_owned())
    }

    fn number(&self, path: impl AsRef<Path>) -> Option<u64> {
        self.text(path)?.parse().ok()
    }

    /// The number that follows `key` at the start of a line.
    fn field(&self, path: impl AsRef<Path>, key: &str) -> Option<u64> {
        let text = self.text(path)?;
        let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
        rest.split_whitespace().next()?.parse().ok()
    }

    fn kib_field(&self, path: &str, key: &str) -> Option<u64> {
        self.field(path, key)?.checked_mul(1024)
    }

    fn cpus(&self) -> u32 {
        let stat = self.text("proc/stat").unwrap_or_default();
        let lines = stat.lines().filter(|line| line.starts_with("cpu"));
        // The first such line is the total.
        match lines.count() as u32 {
            0 | 1 => std::thread::available_parallelism().map_or(1, |cpus| cpus.get() as u32),
            lines => lines - 1,
        }
    }

    fn turbo(&self) -> Option<bool> {
        let intel = self.number(format!("{CPU}/intel_pstate/no_turbo"));
        let boost = || Some(self.number(format!("{CPU}/cpufreq/boost"))? == 1);
        intel.map(|off| off == 0).or_else(boost)
    }

    fn smt(&self) -> Option<bool> {
        Some(self.number(format!("{CPU}/smt/active"))? == 1)
    }

    fn huge_pages(&self) -> Option<String> {
        let modes = self.text("sys/kernel/mm/transparent_hugepage/enabled")?;
        Some(modes.split_once('[')?.1.split_once(']')?.0.to_owned())
    }

    fn hypervisor(&self) -> Option<String> {
        const SIGNS: [(&str, &str); 15] = [
            ("kvm", "KVM"),
            ("xen", "Xen"),
            ("hyperv", "Hyper-V"),
            ("vmware", "VMware"),
            ("virtualbox", "VirtualBox"),
            ("qemu", "QEMU"),
            ("dummy-virt", "QEMU"),
            ("virtual machine", "Hyper-V"),
            // On Arm no processor flag gives a guest away, and only the firmware's names do.
            ("amazon ec2", "Amazon EC2"),
            ("google compute engine", "Google Compute Engine"),
            ("openstack", "OpenStack"),
            ("kubevirt", "KubeVirt"),
            ("apple virtualization", "Apple Virtualization"),
            ("parallels", "Parallels"),
            ("bhyve", "bhyve"),
        ];
        let clues = [
            "sys/hypervisor/type",
            "sys/devices/system/clocksource/clocksource0/available_clocksource",
            "sys/class/dmi/id/sys_vendor",
            "sys/class/dmi/id/product_name",
            "sys/firmware/devicetree/base/compatible",
        ];
        let clues: String = clues.iter().filter_map(|path| self.text(path)).collect();
        let clues = clues.to_lowercase();
        // Clouds put the same vendor on their bare-metal machines, and mark the product.
        let is_metal = clues.contains(".metal") || clues.contains("-metal");
        let named = SIGNS
            .iter()
            .find(|(sign, _)| !is_metal && clues.contains(sign));
        let info = self.text("proc/cpuinfo").unwrap_or_default();
        let flagged = info.split_whitespace().any(|flag| flag == "hypervisor");
        let name = named
            .map(|(_, name)| *name)
            .or(flagged.then_some("unknown"));
        name.map(str::to_owned)
    }

    fn available_memory(&self) -> Option<u64> {
        let rlimit = |limit, used| {
            let limit = self.field("proc/self/limits", limit)?;
            Some(limit.saturating_sub(self.kib_field("proc/self/status", used)?))
        };
        let bounds = [
            self.kib_field("proc/meminfo", "MemAvailable:"),
            rlimit("Max address space", "VmSize:"),
            rlimit("Max data size", "VmData:"),
            self.cgroup_room(),
        ];
        bounds.into_iter().flatten().min()
    }

    /// The least room in the process's memory cgroup and those above it, in either version.
    fn cgroup_room(&self) -> Option<u64> {
        let memberships = self.text("proc/self/cgroup")?;
        let room = |line: &str| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            let (mount, limit, used, cached) = match controllers {
                "" => ("", "max", "current", "inactive_file "),
                "memory" => (
                    "memory",
                    "limit_in_bytes",
                    "usage_in_bytes",
                    "total_inactive_file ",
                ),
                _ => return None,
            };
            let groups = Path::new(path.trim_start_matches('/')).ancestors();
            let rooms = groups.filter_map(|group| {
                let group = Path::new("sys/fs/cgroup").join(mount).join(group);
                let number = |name| self.number(group.join(format!("memory.{name}")));
                // The kernel drops idle file pages before it refuses memory.
                let cached = self.field(group.join("memory.stat"), cached).unwrap_or(0);
                let used = number(used).unwrap_or(0).saturating_sub(cached);
                Some(number(limit)?.saturating_sub(used))
            });
            rooms.min()
        };
        memberships.lines().filter_map(room).min()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_files<T>(files: &[(&str, &str)], ask: impl Fn(&System) -> T) -> T {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        ask(&System(root.path().to_owned()))
    }

    #[test]
    fn available_memory_is_the_tightest_bound() {
        let room = |files: &[(&str, &str)]| {
            let system = [("proc/meminfo", "MemTotal: 900 kB\nMemAvailable: 100 kB\n")];
            with_files(&[&system, files].concat(), System::available_memory)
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
    fn an_arm_guest_is_known_by_its_firmware() {
        let hypervisor = |vendor, product| {
            let files = [
                ("sys/class/dmi/id/sys_vendor", vendor),
                ("sys/class/dmi/id/product_name", product),
            ];
            with_files(&files, System::hypervisor)
        };
        assert_eq!(hypervisor("Amazon EC2", "c7g.large").unwrap(), "Amazon EC2");
        assert_eq!(hypervisor("Amazon EC2", "c7g.metal"), None);
        assert_eq!(
            hypervisor("Google", "Google Compute Engine").unwrap(),
            "Google Compute Engine"
        );
        assert_eq!(
            hypervisor("OpenStack Foundation", "OpenStack Nova").unwrap(),
            "OpenStack"
        );
        assert_eq!(
            hypervisor("Apple Inc.", "Apple Virtualization Generic Platform").unwrap(),
            "Apple Virtualization"
        );
        assert_eq!(hypervisor("Apple Inc.", "MacBookPro16,1"), None);
    }

    #[test]
    fn settings_are_read_and_absent_ones_stay_unknown() {
        let ask = |it: &System| (it.turbo(), it.smt(), it.huge_pages(), it.hypervisor());
        assert_eq!(with_files(&[], ask), (None, None, None, None));
        let files = [
            ("sys/devices/system/cpu/intel_pstate/no_turbo", "1\n"),
            ("sys/devices/system/cpu/smt/active", "1\n"),
            (
                "sys/kernel/mm/transparent_hugepage/enabled",
                "always [madvise] never\n",
            ),
            ("sys/class/dmi/id/sys_vendor", "VMware, Inc.\n"),
        ];
        let expected = (
            Some(false),
            Some(true),
            Some("madvise".into()),
            Some("VMware".into()),
        );
        assert_eq!(with_files(&files, ask), expected);
    }
}
