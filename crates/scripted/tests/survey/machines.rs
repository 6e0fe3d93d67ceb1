//! The tables and checks together, on simulated caches of common laptops and servers.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use maxsq_counters::Status;
use maxsq_counters::internals::Workload;
use maxsq_scripted::Scripted;
use maxsq_scripted::hierarchy::Cause::{self, *};
use maxsq_scripted::hierarchy::Prefetcher::{self, *};
use maxsq_scripted::hierarchy::{Geometry, Misses, simulate};

use crate::support::{event, survey};

#[derive(Clone, Copy)]
struct Machine {
    name: &'static str,
    id: &'static str,
    geometry: Geometry,
    prefetchers: &'static [Prefetcher],
}

const INTEL: &[Prefetcher] = &[Stream(L2Prefetch, 16), Stream(L1Prefetch, 1), Adjacent];
const AMD: &[Prefetcher] = &[Stream(L2Prefetch, 24), Stream(L1Prefetch, 4)];
const ARM: &[Prefetcher] = &[Stream(L2Prefetch, 16), Stream(L1Prefetch, 4), Correlating];
/// The L1 prefetcher runs ahead of the L2 prefetcher, and so reaches memory itself.
const EAGER_L1: &[Prefetcher] = &[Stream(L1Prefetch, 8), Stream(L2Prefetch, 4)];
const INTO_L3: &[Prefetcher] = &[Stream(L3Prefetch, 16), Stream(L2Prefetch, 8), Adjacent];

#[rustfmt::skip]
const MACHINES: [Machine; 10] = [
    machine("Broadwell server", "GenuineIntel-6-4F", [(32, 8), (256, 8), (35840, 20)], INTEL),
    machine("Skylake laptop", "GenuineIntel-6-4E", [(32, 8), (256, 4), (3072, 12)], INTEL),
    machine("Tiger Lake", "GenuineIntel-6-8C", [(48, 12), (1280, 20), (8192, 8)], INTEL),
    machine("Sapphire Rapids", "GenuineIntel-6-8F", [(48, 12), (2048, 16), (30720, 15)], INTEL),
    machine("Zen 1", "AuthenticAMD-23-01", [(32, 8), (512, 8), (4096, 16)], AMD),
    machine("Zen 2", "AuthenticAMD-23-31", [(32, 8), (512, 8), (16384, 16)], EAGER_L1),
    machine("Zen 3", "AuthenticAMD-25-01", [(32, 8), (512, 8), (32768, 16)], EAGER_L1),
    machine("Zen 4", "AuthenticAMD-25-11", [(32, 8), (1024, 8), (32768, 16)], AMD),
    machine("Neoverse V1", "arm-0x41-0xd40", [(64, 4), (1024, 8), (32768, 16)], ARM),
    machine("Neoverse V2", "arm-0x41-0xd4f", [(64, 4), (2048, 8), (36864, 12)], ARM),
];

const METRICS: [[&str; 3]; 2] = [
    ["l1d_misses", "l2_misses", "llc_misses"],
    ["l1d_demand_misses", "l2_demand_misses", "llc_demand_misses"],
];
const ANY: &[Cause] = &[Demand, L1Prefetch, L2Prefetch, L3Prefetch];

const fn machine(
    name: &'static str,
    id: &'static str,
    geometry: Geometry,
    prefetchers: &'static [Prefetcher],
) -> Machine {
    Machine {
        name,
        id,
        geometry,
        prefetchers,
    }
}

fn named(name: &str) -> Machine {
    MACHINES.into_iter().find(|it| it.name == name).unwrap()
}

/// What a raw code counts, from the vendors' definitions.
fn count(code: u64, misses: &Misses) -> f64 {
    let (event, mask) = (code & 0xff, code >> 8);
    let chosen = |bits: u64, count: f64| if mask & bits == 0 { 0.0 } else { count };
    let fills_by_source = |causes| {
        let [l1, l2, l3] = [1, 2, 3].map(|level| misses.of(level, causes));
        chosen(1, l1 - l2) + chosen(2, l2 - l3) + chosen(8, l3)
    };
    let prefetches = |level| {
        chosen(0x1f, misses.of(level, &[L2Prefetch]))
            + chosen(0xe0, misses.of(level, &[L1Prefetch]))
    };
    match event {
        // AMD
        0x43 => fills_by_source(&[Demand]),
        0x44 => fills_by_source(&[Demand, L1Prefetch]),
        0x5a => fills_by_source(&[L1Prefetch]),
        0x64 => misses.of(2, &[Demand, L1Prefetch]),
        0x71 => prefetches(2) - prefetches(3),
        0x72 => prefetches(3),
        // Intel
        0x51 => misses.of(1, ANY),
        0xf1 | 0x25 => misses.of(2, ANY),
        0x2e => misses.of(3, &[Demand, L1Prefetch, L2Prefetch]),
        0xd1 => misses.of(mask.ilog2() as usize - 2, &[Demand]),
        // Arm
        0x03 => misses.of(1, &[Demand]),
        0x17 => misses.of(2, ANY),
        0x37 => misses.of(3, ANY),
        _ => panic!("{code:#x} is not simulated"),
    }
}

impl Machine {
    fn misses(self, workload: Workload) -> Misses {
        static KNOWN: LazyLock<Mutex<HashMap<(&str, Workload), Misses>>> =
            LazyLock::new(Mutex::default);
        let walk = workload.walk(4096, 0).unwrap();
        let mut known = KNOWN.lock().unwrap();
        let entry = known.entry((self.name, workload));
        *entry.or_insert_with(|| simulate(self.geometry, self.prefetchers, &walk))
    }

    fn kernel(self, count: impl Fn(u64, &Misses) -> f64 + Send + 'static) -> Scripted {
        let kernel = Scripted::zen4();
        kernel.identify(self.id);
        kernel.list_caches(self.geometry);
        kernel.set_rate(move |code, workload| count(code.config, &self.misses(workload)));
        kernel
    }

    /// The metrics that its table offers, each with its level and the causes that it should count.
    fn offered(self) -> impl Iterator<Item = (&'static str, usize, &'static [Cause])> {
        let kernel = self.kernel(count);
        let by_kind = METRICS.into_iter().zip([ANY, &[Demand]]);
        by_kind
            .flat_map(|(names, causes)| (1..).zip(names).map(move |(n, name)| (name, n, causes)))
            .filter(move |&(name, ..)| status(&kernel, name) != Status::Unavailable)
    }
}

fn status(kernel: &Scripted, name: &str) -> Status {
    event(&survey(kernel, &[name]), name).status
}

/// The status of `name` if the sum of its codes is `total`.
fn status_if(
    machine: Machine,
    name: &str,
    total: impl Fn(&Misses) -> f64 + Send + 'static,
) -> Status {
    let sound = survey(&machine.kernel(count), &[name]);
    let codes = event(&sound, name).encoding.matches("config=").count() as f64;
    status(&machine.kernel(move |_, it| total(it) / codes), name)
}

#[test]
fn every_event_of_a_sound_machine_passes_with_its_level_verified() {
    for machine in MACHINES {
        assert!(machine.offered().count() >= 2, "{}", machine.name);
        for (name, ..) in machine.offered() {
            let survey = survey(&machine.kernel(count), &[name]);
            let event = event(&survey, name);
            let is_verified = event.status == Status::Ok && !event.detail.contains("not verified");
            assert!(is_verified, "{}: {event:?}", machine.name);
        }
    }
}

#[test]
fn an_event_that_is_off_by_a_fifth_fails() {
    for machine in MACHINES {
        for (name, ..) in machine.offered() {
            for scale in [0.5, 0.8, 1.25, 2.0] {
                let kernel = machine.kernel(move |code, misses| scale * count(code, misses));
                let context = format!("{}: {name} times {scale}", machine.name);
                assert_eq!(status(&kernel, name), Status::FailedCheck, "{context}");
            }
        }
    }
}

#[test]
fn an_event_of_another_level_fails() {
    for machine in MACHINES {
        for (name, level, causes) in machine.offered() {
            for counted in 1..=3 {
                let status = status_if(machine, name, move |it| it.of(counted, causes));
                let context = format!("{}: {name} counting L{counted}", machine.name);
                assert_eq!(status == Status::Ok, counted == level, "{context}");
            }
        }
    }
}

#[test]
fn an_event_that_omits_a_prefetcher_fails() {
    for machine in MACHINES {
        for (name, level, _) in machine.offered().filter(|(.., causes)| *causes == ANY) {
            let status = status_if(machine, name, move |it| it.of(level, &[Demand]));
            assert_eq!(status, Status::FailedCheck, "{}: {name}", machine.name);
        }
    }
    let server = Machine {
        name: "Sapphire Rapids that prefetches into L3",
        prefetchers: INTO_L3,
        ..named("Sapphire Rapids")
    };
    let statuses = ["l2_misses", "llc_misses"].map(|name| status(&server.kernel(count), name));
    assert_eq!(statuses, [Status::Ok, Status::FailedCheck]);
}

#[test]
fn counting_the_l1_prefetcher_of_zen_twice_fails() {
    let kernel = named("Zen 3").kernel(|code, misses| match code {
        0x1f71 | 0x1f72 => count(code | 0xff00, misses),
        _ => count(code, misses),
    });
    for name in ["l2_misses", "llc_misses"] {
        assert_eq!(status(&kernel, name), Status::FailedCheck);
    }
}

#[test]
fn a_last_level_that_may_be_l2_needs_its_level_verified() {
    for (name, expected) in [("Neoverse V2", Status::Unchecked), ("Zen 4", Status::Ok)] {
        let kernel = named(name).kernel(count);
        kernel.remove("index3");
        let survey = survey(&kernel, &["llc_misses"]);
        let event = event(&survey, "llc_misses");
        assert_eq!(event.status, expected);
        assert!(event.detail.contains("level not verified"), "{event:?}");
    }
}
