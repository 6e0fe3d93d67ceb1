//! Which processor a CPU is, and which PMU counts it.

use crate::group::Code;
use crate::kernel::{self, Kernel};
use crate::sysfs::{PMU_DIR, field, parse_list};

/// A PMU that counts what cores execute.
#[derive(Debug, Clone)]
pub struct Pmu {
    pub name: String,
    /// Its `perf_event_attr.type`.
    pub kind: u32,
    /// Empty if it serves them all.
    pub cpus: Vec<usize>,
}

/// The core PMUs, or `None` if sysfs is hidden.
pub fn core_pmus(kernel: &dyn Kernel) -> Option<Vec<Pmu>> {
    let describe = |name: String| {
        // Uncore PMUs have a `cpumask` file instead.
        let cpus = kernel.file(&format!("{PMU_DIR}/{name}/cpus"));
        if cpus.is_none() && !matches!(name.as_str(), "cpu" | "cpum_cf") {
            return None;
        }
        Some(Pmu {
            kind: kernel
                .file(&format!("{PMU_DIR}/{name}/type"))?
                .parse()
                .ok()?,
            cpus: parse_list(&cpus.unwrap_or_default()),
            name,
        })
    };
    let names = kernel.list(PMU_DIR)?;
    Some(names.into_iter().filter_map(describe).collect())
}

/// The identity of one logical CPU.
#[derive(Debug, Clone, Default)]
pub struct Processor {
    /// The marketing name, where the system has one.
    pub name: Option<String>,
    /// `vendor-family-model` (family in decimal, model in hexadecimal, as in the kernel's event
    /// map), or `arm-implementer-part`.
    pub id: Option<String>,
    /// On a hybrid processor, the kind of core.
    pub core_type: Option<String>,
    pub(crate) pmu: Option<Pmu>,
}

impl Processor {
    /// Describes `cpu`.
    pub fn of(cpu: usize) -> Self {
        Self::read(&*kernel::current(), cpu)
    }

    pub(crate) fn read(kernel: &dyn Kernel, cpu: usize) -> Self {
        let info = kernel.file("/proc/cpuinfo").unwrap_or_default();
        let mut blocks = info.split("\n\n");
        let of_cpu = blocks.find(|block| field(block, "processor") == Some(&cpu.to_string()));
        let block = of_cpu.unwrap_or(&info);

        let pmus = core_pmus(kernel).unwrap_or_default();
        let hybrid = pmus.len() > 1;
        let serves = |pmu: &Pmu| pmu.cpus.contains(&cpu) || (pmu.cpus.is_empty() && !hybrid);
        let pmu = pmus.into_iter().find(serves);
        let core_type = pmu.as_ref().filter(|_| hybrid).map(|pmu| {
            match pmu.name.as_str() {
                "cpu_core" => "performance",
                "cpu_atom" => "efficiency",
                "cpu_lowpower" => "low-power",
                other => other,
            }
            .to_owned()
        });
        Self {
            name: field(block, "model name").map(str::to_owned),
            id: x86_id(block).or_else(|| arm_id(block)),
            core_type,
            pmu,
        }
    }

    /// Directs a code at this CPU's own PMU.
    pub(crate) fn target(&self, code: Code) -> Code {
        match (&self.pmu, code.kind) {
            (Some(pmu), Code::RAW) => Code {
                kind: pmu.kind,
                ..code
            },
            (Some(pmu), Code::HARDWARE | Code::CACHE) if self.core_type.is_some() => {
                Code::new(code.kind, u64::from(pmu.kind) << 32 | code.config)
            }
            _ => code,
        }
    }
}

fn x86_id(block: &str) -> Option<String> {
    let model: u32 = field(block, "model")?.parse().ok()?;
    let vendor = field(block, "vendor_id")?;
    let family = field(block, "cpu family")?;
    Some(format!("{vendor}-{family}-{model:02X}"))
}

fn arm_id(block: &str) -> Option<String> {
    let implementer = field(block, "CPU implementer")?;
    let part = field(block, "CPU part")?;
    Some(format!("arm-{implementer}-{part}"))
}
