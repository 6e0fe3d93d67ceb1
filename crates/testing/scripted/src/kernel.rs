//! A kernel that follows a script, to meet surveys and meters with the faults of real machines.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};

use maxsq_counters::internals::{CPU_DIR, Code, Group, Kernel, PMU_DIR, Reading, Workload};
use maxsq_host::machine::script::list;

use crate::hierarchy::Geometry;

const STEPS: u64 = 1_000_000;
const TICK_NS: u64 = 1000;
const ZEN_4: Geometry = [(32, 8), (1024, 8), (32768, 16)];

/// How the machine behaves. Tests may change it at any time.
pub struct Script {
    pub files: BTreeMap<String, String>,
    pub cpu: usize,
    /// The errno for opening an event, given whether kernel mode is asked for.
    pub refuse: fn(Code, bool) -> Option<i32>,
    /// A group with more hardware events does not open.
    pub counters: usize,
    /// A group with more opens, but never runs.
    pub free_counters: usize,
    pub descriptors: usize,
    /// An event's count for each step of a workload.
    rate: Box<dyn Fn(Code, Workload) -> f64 + Send>,
    /// The time running that is reported for the coming runs, each enabled for `TICK_NS`.
    pub running_ns: Vec<u64>,
    /// Every code that was opened.
    pub opened: Vec<Code>,
    /// Every workload that was run.
    pub ran: Vec<Workload>,
    /// `None` is a test's own region, in which each event counts its low 16 bits plus one.
    workload: Option<Workload>,
}

#[derive(Clone)]
pub struct Scripted(Arc<Mutex<Script>>);

impl Scripted {
    /// A sound Zen 4 with six counters.
    pub fn zen4() -> Self {
        let kernel = Self(Arc::new(Mutex::new(Script {
            files: BTreeMap::new(),
            cpu: 0,
            refuse: |_, _| None,
            counters: 6,
            free_counters: 6,
            descriptors: 1024,
            rate: Box::new(zen4_rate),
            running_ns: Vec::new(),
            opened: Vec::new(),
            ran: Vec::new(),
            workload: None,
        })));
        kernel.identify("AuthenticAMD-25-11");
        kernel.write(&format!("{PMU_DIR}/cpu/type"), "4");
        kernel.write(&format!("{PMU_DIR}/software/type"), "1");
        kernel.list_caches(ZEN_4);
        kernel
    }

    pub fn list_caches(&self, geometry: Geometry) {
        for (level, (kib, ways)) in (1..).zip(geometry) {
            for (name, text) in [
                ("level", format!("{level}")),
                ("size", format!("{kib}K")),
                ("type", "Unified".into()),
                ("ways_of_associativity", format!("{ways}")),
                ("coherency_line_size", "64".into()),
            ] {
                self.write(&format!("{CPU_DIR}/cpu0/cache/index{level}/{name}"), &text);
            }
        }
    }

    pub fn set_rate(&self, rate: impl Fn(Code, Workload) -> f64 + Send + 'static) {
        self.script().rate = Box::new(rate);
    }

    pub fn script(&self) -> MutexGuard<'_, Script> {
        self.0.lock().unwrap()
    }

    pub fn write(&self, path: &str, text: &str) {
        self.script().files.insert(path.into(), text.into());
    }

    pub fn remove(&self, part: &str) {
        self.script().files.retain(|path, _| !path.contains(part));
    }

    /// Takes an id as [`Processor`](maxsq_counters::Processor) gives it.
    pub fn identify(&self, id: &str) {
        let fields = match id.split('-').collect::<Vec<_>>()[..] {
            ["arm", implementer, part] => {
                self.remove("devices/cpu/");
                self.write(&format!("{PMU_DIR}/armv8_pmuv3_0/type"), "8");
                self.write(&format!("{PMU_DIR}/armv8_pmuv3_0/cpus"), "0");
                format!("CPU implementer\t: {implementer}\nCPU part\t: {part}")
            }
            [vendor, family, model] => {
                let model = u32::from_str_radix(model, 16).unwrap();
                format!("vendor_id\t: {vendor}\ncpu family\t: {family}\nmodel\t\t: {model}")
            }
            _ => panic!("{id} is no id"),
        };
        let info = format!("processor\t: 0\n{fields}\nflags\t\t: fpu hypervisor");
        self.write("/proc/cpuinfo", &info);
    }
}

/// What Zen 4's events would count, from their definitions.
pub fn zen4_rate(code: Code, workload: Workload) -> f64 {
    use Workload::*;
    // The share of the workload's loads that miss a level.
    let beyond = |level: usize| match workload {
        Chase { bytes } => (1.0 - (ZEN_4[level - 1].0 << 10) as f64 / bytes as f64).max(0.0),
        ColdChase | ColdStream | SlowStream => 1.0,
        _ => 0.0,
    };
    let demand = if matches!(workload, ColdStream | SlowStream) {
        0.05
    } else {
        1.0
    };
    match (code.kind, code.config & 0xffff_ffff) {
        (Code::HARDWARE, 0) => 1.0,
        (Code::HARDWARE, 1) if workload == NewPages && !code.user_only => 1500.0,
        (Code::HARDWARE, 1) => 2.0,
        (Code::HARDWARE, 4) => 1.0 + f64::from(workload == RandomBranches),
        (Code::HARDWARE, 5) => 0.5 * f64::from(workload == RandomBranches),
        (Code::HARDWARE, 3) => beyond(2),
        (Code::CACHE, 0x10000) | (_, 0xff44) => beyond(1),
        (_, 0xff43) => beyond(1) * demand,
        (_, 0xde43 | 0x0864) => beyond(2) * demand,
        (_, 0xdc43 | 0xdc44) => beyond(3) * demand,
        (_, 0x1f72) => beyond(3) * (1.0 - demand),
        (_, 0xf045) => f64::from(workload == ColdChase),
        (_, 0xa2d6) => 300.0 * beyond(3),
        _ => 0.0,
    }
}

impl Kernel for Scripted {
    fn open(&self, codes: &[Code], _: i32, kernel_mode: bool) -> io::Result<Box<dyn Group>> {
        let mut script = self.script();
        let refused = codes
            .iter()
            .find_map(|&code| (script.refuse)(code, kernel_mode));
        let errno = refused
            .or((codes.len() > script.descriptors).then_some(libc::EMFILE))
            .or((hardware(codes) > script.counters).then_some(libc::EINVAL));
        if let Some(errno) = errno {
            return Err(io::Error::from_raw_os_error(errno));
        }
        script.descriptors -= codes.len();
        script.opened.extend(codes);
        Ok(Box::new(ScriptedGroup {
            kernel: self.clone(),
            codes: codes.to_vec(),
            totals: Reading {
                counts: vec![0; codes.len()],
                ..Reading::default()
            },
        }))
    }

    fn file(&self, path: &str) -> Option<String> {
        self.script().files.get(path).cloned()
    }

    fn list(&self, path: &str) -> Option<Vec<String>> {
        list(&self.script().files, path)
    }

    fn cpu(&self) -> Option<usize> {
        Some(self.script().cpu)
    }

    fn run(&self, workload: Workload, group: &mut dyn Group) -> io::Result<u64> {
        self.script().ran.push(workload);
        self.script().workload = Some(workload);
        group.enable().and(group.disable())?;
        self.script().workload = None;
        Ok(STEPS)
    }
}

fn hardware(codes: &[Code]) -> usize {
    codes
        .iter()
        .filter(|code| code.kind != Code::SOFTWARE)
        .count()
}

struct ScriptedGroup {
    kernel: Scripted,
    codes: Vec<Code>,
    totals: Reading,
}

impl Group for ScriptedGroup {
    fn enable(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn disable(&mut self) -> io::Result<()> {
        let mut script = self.kernel.script();
        let running_ns = match script.running_ns.is_empty() {
            _ if hardware(&self.codes) > script.free_counters => 0,
            true => TICK_NS,
            false => script.running_ns.remove(0),
        };
        self.totals.enabled_ns += TICK_NS;
        self.totals.running_ns += running_ns;
        for (total, &code) in self.totals.counts.iter_mut().zip(&self.codes) {
            let whole = match script.workload {
                Some(workload) => ((script.rate)(code, workload) * STEPS as f64) as u64,
                None => (code.config & 0xffff) + 1,
            };
            *total += whole * running_ns.min(TICK_NS) / TICK_NS;
        }
        Ok(())
    }

    fn read(&mut self) -> io::Result<Reading> {
        Ok(self.totals.clone())
    }
}

impl Drop for ScriptedGroup {
    fn drop(&mut self) {
        self.kernel.script().descriptors += self.codes.len();
    }
}
