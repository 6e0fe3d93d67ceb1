//! What a record says of its machine and its build, for tables and for comparisons.

use itertools::{Itertools, chain};
use maxsq_record::{Cache, Environment, EventStatus, GeometryOrigin, Run};

use crate::Evidence;
use crate::text::{self, bytes};

/// A fact's name, and how to read it. It is `None` where the record does not tell.
pub type Fact = (&'static str, fn(&Run) -> Option<String>);

pub const HARDWARE: [Fact; 4] = [
    ("processor, as reported", |run| {
        let machine = &run.machine;
        Some(chain![[&machine.cpu], &machine.cpu_id, &machine.core_type].join(", "))
    }),
    ("CPUs", |run| {
        Some(format!("{} ({})", run.machine.cpus, run.machine.arch))
    }),
    ("data caches, as listed", |run| caches(&run.machine.caches)),
    ("counts from", |run| {
        let events = run.counters.events.iter();
        let trusted = events.filter(|event| event.status == EventStatus::Ok);
        let kinds = trusted.map(|event| Evidence::of(&event.name, event.source));
        text::some(kinds.sorted().dedup().map(Evidence::label))
    }),
];

pub const SETTINGS: [Fact; 11] = [
    ("simulated caches", simulated_caches),
    ("memory", |run| run.machine.memory_bytes.map(bytes)),
    ("page size", |run| run.machine.page_bytes.map(bytes)),
    ("huge pages", |run| run.machine.huge_pages.clone()),
    ("governor", |run| run.machine.governor.clone()),
    ("boost", |run| run.machine.turbo.map(on_or_off)),
    ("SMT", |run| run.machine.smt.map(on_or_off)),
    ("hypervisor", |run| Some(or_none(&run.machine.hypervisor))),
    ("kernel", |run| run.machine.kernel.clone()),
    ("PMU used", |run| {
        let modes = match run.counters.kernel_counted {
            true => "user and kernel mode",
            false => "user mode only",
        };
        let pmu = run.counters.pmu.as_ref();
        Some(or_none(pmu.map(|pmu| format!("{pmu}, {modes}"))))
    }),
    ("vector paths used", |run| {
        let paths = run.solvers.iter().flat_map(|solver| &solver.path);
        Some(or_none(paths.sorted().dedup()))
    }),
];

/// The software around the solvers.
pub const ENVIRONMENT: [Fact; 4] = [
    ("C library", |run| around(run)?.c_library.clone()),
    ("preloaded libraries", |run| {
        Some(or_none(&around(run)?.preloaded))
    }),
    ("allocator and loader settings", |run| {
        let settings = around(run)?.settings.iter();
        Some(or_none(
            settings.map(|(name, value)| format!("{name}={value}")),
        ))
    }),
    ("mitigations", |run| {
        let flaws = around(run)?.mitigations.iter();
        let brief = |state: &String| state.split([':', ';']).take(1).join("");
        Some(or_none(
            flaws.map(|(flaw, state)| format!("{flaw} ({})", brief(state))),
        ))
    }),
];

pub const BUILD: [Fact; 5] = [
    ("maxsq version", |run| Some(run.build.version.clone())),
    ("commit", |run| {
        Some(text::commit(
            run.build.commit.as_deref().unwrap_or("unknown"),
        ))
    }),
    ("Rust compiler", |run| Some(run.build.compiler.clone())),
    ("opt-level", |run| Some(run.build.opt_level.clone())),
    ("flags", |run| Some(or_none(&run.build.flags))),
];

/// All but the [`HARDWARE`].
pub fn others() -> impl Iterator<Item = Fact> {
    let target: Fact = ("target", |run| Some(run.build.target.clone()));
    chain![SETTINGS, ENVIRONMENT, BUILD, [target]]
}

fn around(run: &Run) -> Option<&Environment> {
    run.machine.environment.as_ref()
}

fn or_none<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    let items = Some(items.into_iter().join(", ")).filter(|items| !items.is_empty());
    items.unwrap_or("none".into())
}

fn on_or_off(is_on: bool) -> String {
    if is_on { "on" } else { "off" }.into()
}

fn caches(levels: &[Cache]) -> Option<String> {
    let level = |cache: &Cache| {
        let (size, line) = (bytes(cache.bytes), cache.line_bytes);
        format!(
            "L{} {size}, {}-way, {line} B lines",
            cache.level, cache.ways
        )
    };
    (!levels.is_empty()).then(|| levels.iter().map(level).join("\n"))
}

fn simulated_caches(run: &Run) -> Option<String> {
    let origin = match run.counters.geometry_origin {
        _ if !run.counters.simulates() => return Some("none".into()),
        GeometryOrigin::Sysfs if run.counters.geometry == run.machine.caches => {
            return Some("as listed".into());
        }
        GeometryOrigin::Sysfs => "from the listed sizes",
        GeometryOrigin::Experiment => "set by the experiment",
        GeometryOrigin::Measured => "from measured sizes",
        GeometryOrigin::Assumed => "assumed",
    };
    Some(format!("{origin}:\n{}", caches(&run.counters.geometry)?))
}
