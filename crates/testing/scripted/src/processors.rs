//! Common laptops and servers.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use maxsq_counters::internals::{Code, Workload};

use crate::events::{Activity, count};
use crate::hierarchy::Cause::*;
use crate::hierarchy::Prefetcher::{self, *};
use crate::hierarchy::{Geometry, Misses, simulate};
use crate::kernel::Scripted;

#[derive(Clone, Copy)]
pub struct Processor {
    pub name: &'static str,
    pub id: &'static str,
    geometry: Geometry,
    prefetchers: &'static [Prefetcher],
}

const INTEL: &[Prefetcher] = &[Stream(L2Prefetch, 16), Stream(L1Prefetch, 1), Adjacent];
const AMD: &[Prefetcher] = &[Stream(L2Prefetch, 24), Stream(L1Prefetch, 4)];
const ARM: &[Prefetcher] = &[Stream(L2Prefetch, 16), Stream(L1Prefetch, 4), Correlating];
/// The L1 prefetcher runs ahead of the L2 prefetcher, and so reaches memory itself.
const EAGER_L1: &[Prefetcher] = &[Stream(L1Prefetch, 8), Stream(L2Prefetch, 4)];
const INTO_L3: &[Prefetcher] = &[
    Stream(L3Prefetch, 16),
    Stream(L2Prefetch, 8),
    Stream(L1Prefetch, 1),
    Adjacent,
];

#[rustfmt::skip]
pub const PROCESSORS: [Processor; 11] = [
    processor("Broadwell server", "GenuineIntel-6-4F", [(32, 8), (256, 8), (35840, 20)], INTEL),
    processor("Skylake laptop", "GenuineIntel-6-4E", [(32, 8), (256, 4), (3072, 12)], INTEL),
    processor("Tiger Lake", "GenuineIntel-6-8C", [(48, 12), (1280, 20), (8192, 8)], INTO_L3),
    processor("Sapphire Rapids", "GenuineIntel-6-8F", [(48, 12), (2048, 16), (30720, 15)], INTO_L3),
    processor("Alder Lake", "GenuineIntel-6-9A", [(48, 12), (1280, 10), (18432, 12)], INTO_L3),
    processor("Zen 1", "AuthenticAMD-23-01", [(32, 8), (512, 8), (4096, 16)], AMD),
    processor("Zen 2", "AuthenticAMD-23-31", [(32, 8), (512, 8), (16384, 16)], EAGER_L1),
    processor("Zen 3", "AuthenticAMD-25-01", [(32, 8), (512, 8), (32768, 16)], EAGER_L1),
    processor("Zen 4", "AuthenticAMD-25-11", [(32, 8), (1024, 8), (32768, 16)], AMD),
    processor("Neoverse V1", "arm-0x41-0xd40", [(64, 4), (1024, 8), (32768, 16)], ARM),
    processor("Neoverse V2", "arm-0x41-0xd4f", [(64, 4), (2048, 8), (36864, 12)], ARM),
];

const fn processor(
    name: &'static str,
    id: &'static str,
    geometry: Geometry,
    prefetchers: &'static [Prefetcher],
) -> Processor {
    Processor {
        name,
        id,
        geometry,
        prefetchers,
    }
}

impl Processor {
    pub fn named(name: &str) -> Self {
        PROCESSORS.into_iter().find(|it| it.name == name).unwrap()
    }

    /// The misses for each step of `workload`.
    pub fn misses(self, workload: Workload) -> Misses {
        static KNOWN: LazyLock<Mutex<HashMap<(&str, Workload), Misses>>> =
            LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap();
        let entry = known.entry((self.name, workload));
        *entry.or_insert_with(|| simulate(self.geometry, self.prefetchers, workload))
    }

    /// What it does for each step of `workload`, in the modes that `code` counts.
    pub fn activity(self, workload: Workload, code: Code) -> Activity {
        let is_random = f64::from(workload == Workload::RandomBranches);
        let has_fault = workload == Workload::NewPages && !code.user_only;
        Activity {
            cycles: 1.0,
            instructions: if has_fault { 1500.0 } else { 2.0 },
            branches: 1.0 + is_random,
            branch_misses: 0.5 * is_random,
            tlb_misses: f64::from(workload == Workload::ColdChase),
            misses: self.misses(workload),
        }
    }

    pub fn count(self, code: Code, activity: &Activity) -> f64 {
        count(self.id, code, activity)
    }

    /// A kernel on which each event counts as it is defined.
    pub fn kernel(self) -> Scripted {
        self.kernel_counting(move |code, activity| self.count(code, activity))
    }

    pub fn kernel_counting(
        self,
        count: impl Fn(Code, &Activity) -> f64 + Send + 'static,
    ) -> Scripted {
        let kernel = Scripted::zen4();
        kernel.identify(self.id);
        kernel.list_caches(self.geometry);
        kernel.set_rate(move |code, workload| count(code, &self.activity(workload, code)));
        kernel
    }
}

/// A processor as someone has it set up.
#[derive(Clone, Copy)]
pub struct Computer {
    pub label: &'static str,
    pub processor: &'static str,
    pub is_hybrid: bool,
    pub paranoid: i32,
}

#[rustfmt::skip]
pub const COMPUTERS: [Computer; 5] = [
    Computer { label: "desktop", processor: "Zen 4", is_hybrid: false, paranoid: 1 },
    Computer { label: "laptop", processor: "Alder Lake", is_hybrid: true, paranoid: 1 },
    Computer { label: "server", processor: "Sapphire Rapids", is_hybrid: false, paranoid: 1 },
    Computer { label: "graviton", processor: "Neoverse V1", is_hybrid: false, paranoid: 1 },
    Computer { label: "unprivileged", processor: "Zen 4", is_hybrid: false, paranoid: 2 },
];
