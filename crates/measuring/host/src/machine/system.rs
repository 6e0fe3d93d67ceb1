//! What /proc and /sys say of the machine.

use std::path::{Path, PathBuf};

pub const CPU: &str = "sys/devices/system/cpu";

/// The directory that holds `proc` and `sys`.
pub struct System(PathBuf);

impl System {
    pub fn host() -> Self {
        Self("/".into())
    }

    /// The names in a directory.
    pub fn list(&self, path: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.join(path)).into_iter().flatten();
        let names = entries.flatten().map(|entry| entry.file_name());
        names.filter_map(|name| name.into_string().ok()).collect()
    }

    pub fn text(&self, path: impl AsRef<Path>) -> Option<String> {
        let text = std::fs::read_to_string(self.0.join(path)).ok()?;
        Some(text.trim().to_owned())
    }

    pub fn number(&self, path: impl AsRef<Path>) -> Option<u64> {
        self.text(path)?.parse().ok()
    }

    /// The number that follows `key` at the start of a line.
    pub fn field(&self, path: impl AsRef<Path>, key: &str) -> Option<u64> {
        let text = self.text(path)?;
        let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
        rest.split_whitespace().next()?.parse().ok()
    }

    pub fn kib_field(&self, path: &str, key: &str) -> Option<u64> {
        self.field(path, key)?.checked_mul(1024)
    }

    pub fn cpus(&self) -> u32 {
        let stat = self.text("proc/stat").unwrap_or_default();
        let lines = stat.lines().filter(|line| line.starts_with("cpu"));
        // The first such line is the total.
        match lines.count() as u32 {
            0 | 1 => std::thread::available_parallelism().map_or(1, |cpus| cpus.get() as u32),
            lines => lines - 1,
        }
    }

    pub fn turbo(&self) -> Option<bool> {
        let intel = self.number(format!("{CPU}/intel_pstate/no_turbo"));
        let boost = || Some(self.number(format!("{CPU}/cpufreq/boost"))? == 1);
        intel.map(|off| off == 0).or_else(boost)
    }

    pub fn smt(&self) -> Option<bool> {
        Some(self.number(format!("{CPU}/smt/active"))? == 1)
    }

    pub fn hypervisor(&self) -> Option<String> {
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
}

/// Asks a system that has just these files.
#[cfg(test)]
pub fn with_files<T>(files: &[(&str, &str)], ask: impl Fn(&System) -> T) -> T {
    let root = tempfile::tempdir().unwrap();
    for (path, text) in files {
        let path = root.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    ask(&System(root.path().to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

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
        let ask = |it: &System| (it.turbo(), it.smt(), it.hypervisor());
        assert_eq!(with_files(&[], ask), (None, None, None));
        let files = [
            ("sys/devices/system/cpu/intel_pstate/no_turbo", "1\n"),
            ("sys/devices/system/cpu/smt/active", "1\n"),
            ("sys/class/dmi/id/sys_vendor", "VMware, Inc.\n"),
        ];
        let expected = (Some(false), Some(true), Some("VMware".into()));
        assert_eq!(with_files(&files, ask), expected);
    }
}
