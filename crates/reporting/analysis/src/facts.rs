//! What a record says of its machine and its build, for tables and for comparisons.

use itertools::{Itertools, chain};
use maxsq_record::{Cache, Environment, EventStatus, GeometryOrigin, Run, SolverPages};

use crate::Evidence;
use crate::text::{self, bytes};

/// A fact's name, and how to read it. It is `None` where the record does not tell.
pub type Fact = (&'static str, fn(&Run) -> Option<String>);

pub const HARDWARE: [Fact; 4] = [
    ("processor, as reported", processor),
    ("CPUs", cpus),
    ("data caches, as listed", |run| caches(&run.machine.caches)),
    ("counts from", trusted_instruments),
];

pub const SETTINGS: [Fact; 11] = [
    ("simulated caches", simulated_caches),
    ("memory", |run| run.machine.memory_bytes.map(bytes)),
    ("page size", |run| run.machine.page_bytes.map(bytes)),
    ("huge pages", huge_pages),
    ("governor", |run| run.machine.governor.clone()),
    ("boost", |run| run.machine.turbo.map(on_or_off)),
    ("SMT", |run| run.machine.smt.map(on_or_off)),
    ("hypervisor", |run| Some(or_none(&run.machine.hypervisor))),
    ("kernel", |run| run.machine.kernel.clone()),
    ("PMU used", pmu),
    ("vector paths used", vector_paths),
];

/// The software around the solvers.
pub const ENVIRONMENT: [Fact; 3] = [
    ("C library", |run| environment(run)?.c_library.clone()),
    ("preloaded libraries", preloaded_libraries),
    ("allocator and loader settings", loader_settings),
];

pub const MITIGATIONS: Fact = ("mitigations", mitigations);

const RELEASE: [Fact; 2] = [
    ("maxsq version", |run| Some(run.build.version.clone())),
    ("commit", commit),
];

/// How the built-in solvers were compiled.
pub const COMPILATION: [Fact; 3] = [
    ("Rust compiler", |run| Some(run.build.compiler.clone())),
    ("opt-level", |run| Some(run.build.opt_level.clone())),
    ("flags", |run| Some(or_none(&run.build.flags))),
];

/// All but the [`HARDWARE`].
pub fn others() -> impl Iterator<Item = Fact> {
    let target: Fact = ("target", |run| Some(run.build.target.clone()));
    chain![
        SETTINGS,
        ENVIRONMENT,
        [MITIGATIONS],
        RELEASE,
        COMPILATION,
        [target]
    ]
}

fn processor(run: &Run) -> Option<String> {
    let machine = &run.machine;
    Some(chain![[&machine.cpu], &machine.cpu_id, &machine.core_type].join(", "))
}

fn cpus(run: &Run) -> Option<String> {
    let mut cpus = format!("{} ({})", run.machine.cpus, run.machine.arch);
    if let Some(quota) = run.machine.cpu_quota {
        cpus += &format!(", with a quota of {}", text::number(quota));
    }
    Some(cpus)
}

/// The system's mode, and what solvers got under it.
fn huge_pages(run: &Run) -> Option<String> {
    let mode = run.machine.huge_pages.as_ref()?;
    let for_solvers = match run.machine.solver_pages {
        None => "",
        Some(SolverPages::BaseUnlessAsked) => "\nfor solvers that ask",
        Some(SolverPages::Base) => "\nrefused to solvers",
        Some(SolverPages::Mixed) => "\nfor some solvers only",
    };
    Some(format!("{mode}{for_solvers}"))
}

fn trusted_instruments(run: &Run) -> Option<String> {
    let events = run.counters.events.iter();
    let trusted = events.filter(|event| event.status == EventStatus::Ok);
    let kinds = trusted.map(|event| Evidence::of(&event.name, event.source));
    text::some(kinds.sorted().dedup().map(Evidence::label))
}

fn pmu(run: &Run) -> Option<String> {
    Some(match &run.counters.pmu {
        Some(pmu) if run.counters.kernel_counted => format!("{pmu}, user and kernel mode"),
        Some(pmu) => format!("{pmu}, user mode only"),
        None => "none".into(),
    })
}

fn vector_paths(run: &Run) -> Option<String> {
    let paths = run.solvers.iter().flat_map(|solver| &solver.path);
    Some(or_none(paths.sorted().dedup()))
}

fn environment(run: &Run) -> Option<&Environment> {
    run.machine.environment.as_ref()
}

fn preloaded_libraries(run: &Run) -> Option<String> {
    Some(or_none(&environment(run)?.preloaded))
}

fn loader_settings(run: &Run) -> Option<String> {
    let settings = environment(run)?.settings.iter();
    let assignments = settings.map(|(name, value)| format!("{name}={value}"));
    Some(or_none(assignments))
}

/// Each flaw, with the first clause of what the kernel says about it.
fn mitigations(run: &Run) -> Option<String> {
    let flaws = environment(run)?.mitigations.iter().map(|(flaw, state)| {
        let first_clause = state.split([':', ';']).next().unwrap_or_default();
        format!("{flaw} ({first_clause})")
    });
    Some(or_none(flaws))
}

fn commit(run: &Run) -> Option<String> {
    let commit = run.build.commit.as_deref().unwrap_or("unknown");
    Some(text::commit(commit))
}

fn or_none<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    let joined = items.into_iter().join(", ");
    if joined.is_empty() {
        "none".into()
    } else {
        joined
    }
}

fn on_or_off(is_on: bool) -> String {
    if is_on { "on" } else { "off" }.into()
}

fn caches(levels: &[Cache]) -> Option<String> {
    let describe = |cache: &Cache| {
        format!(
            "L{} {}, {}-way, {} B lines",
            cache.level,
            bytes(cache.bytes),
            cache.ways,
            cache.line_bytes
        )
    };
    (!levels.is_empty()).then(|| levels.iter().map(describe).join("\n"))
}

fn simulated_caches(run: &Run) -> Option<String> {
    if !run.counters.simulates() {
        return Some("none".into());
    }
    let origin = match run.counters.geometry_origin {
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
