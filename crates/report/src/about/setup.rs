//! The machine, the builds and the instruments.

use std::collections::BTreeMap;

use maxsq_analysis::Evidence;
use maxsq_analysis::text::{bytes, number};
use maxsq_record::{Cache, EventStatus, GeometryOrigin, Run, Source};

use crate::document::{Section, Table};

fn caches(levels: &[Cache]) -> Option<String> {
    let level = |cache: &Cache| {
        format!(
            "L{} {}, {}-way, {} B lines",
            cache.level,
            bytes(cache.bytes),
            cache.ways,
            cache.line_bytes
        )
    };
    (!levels.is_empty()).then(|| levels.iter().map(level).collect::<Vec<_>>().join("\n"))
}

pub(super) fn machine(run: &Run) -> Table {
    let (machine, build, counters) = (&run.machine, &run.build, &run.counters);
    let switch = |state: Option<bool>| state.map(|is_on| if is_on { "on" } else { "off" }.into());
    let simulated = match counters.geometry_origin {
        _ if !counters.simulates() => None,
        GeometryOrigin::Sysfs if counters.geometry == machine.caches => None,
        GeometryOrigin::Sysfs => Some("simulated caches"),
        GeometryOrigin::Experiment => Some("simulated caches, set by the experiment"),
        GeometryOrigin::Measured => Some("simulated caches, from measured sizes"),
        GeometryOrigin::Assumed => Some("simulated caches, assumed"),
    };
    let joined = |facts: &[Option<&str>]| {
        Some(
            facts
                .iter()
                .flatten()
                .copied()
                .collect::<Vec<_>>()
                .join(", "),
        )
    };
    let modes = if counters.kernel_counted {
        "user and kernel mode"
    } else {
        "user mode only"
    };
    let profile = format!(
        "{}opt-level {} {}",
        if build.debug { "DEBUG, " } else { "" },
        build.opt_level,
        build.flags.join(" ")
    );
    let around = machine.environment.as_ref();
    let lines = |lines: Vec<String>| {
        if lines.is_empty() {
            "none".into()
        } else {
            lines.join("\n")
        }
    };
    let settings = |settings: &BTreeMap<String, String>| {
        lines(
            settings
                .iter()
                .map(|(name, value)| format!("{name}: {value}"))
                .collect(),
        )
    };
    let facts = [
        (
            if machine.hypervisor.is_some() {
                "CPU, as reported"
            } else {
                "CPU"
            },
            joined(&[
                Some(&machine.cpu),
                machine.cpu_id.as_deref(),
                machine.core_type.as_deref(),
            ]),
        ),
        (
            "logical CPUs",
            Some(format!("{} ({})", machine.cpus, machine.arch)),
        ),
        ("data caches, as listed", caches(&machine.caches)),
        ("memory", machine.memory_bytes.map(bytes)),
        ("page size", machine.page_bytes.map(bytes)),
        ("kernel", machine.kernel.clone()),
        (
            "C library",
            around.and_then(|around| around.c_library.clone()),
        ),
        (
            "preloaded libraries",
            around.map(|around| lines(around.preloaded.clone())),
        ),
        (
            "allocator and loader settings",
            around.map(|around| settings(&around.settings)),
        ),
        (
            "mitigations",
            around.map(|around| settings(&around.mitigations)),
        ),
        ("governor", machine.governor.clone()),
        ("frequency boost", switch(machine.turbo)),
        ("SMT", switch(machine.smt)),
        ("transparent huge pages", machine.huge_pages.clone()),
        (
            "hypervisor",
            machine.hypervisor.clone().or(Some("none detected".into())),
        ),
        (
            "PMU",
            Some(
                counters
                    .pmu
                    .as_ref()
                    .map_or("none used".into(), |pmu| format!("{pmu}, {modes}")),
            ),
        ),
        (
            "maxsq",
            joined(&[Some(&build.version), build.commit.as_deref()]),
        ),
        (
            "Rust build",
            joined(&[
                Some(&build.compiler),
                Some(&build.target),
                Some(profile.trim_end()),
            ]),
        ),
    ];
    let mut table = Table::new(["setting", "value"]);
    for (name, value) in facts
        .into_iter()
        .chain(simulated.zip(caches(&counters.geometry).map(Some)))
    {
        table.row([name, value.as_deref().unwrap_or("not known")]);
    }
    table
}

pub(super) fn external(run: &Run) -> Section {
    let mut table = Table::new(["solver", "file", "compiler", "flags"]);
    for (solver, code) in run
        .solvers
        .iter()
        .filter_map(|solver| Some((solver, solver.external.as_ref()?)))
    {
        table.row([
            &solver.name,
            &code.file,
            code.compiler.as_deref().unwrap_or("none"),
            &code.flags.join(" "),
        ]);
    }
    let mut section = Section::new("External solvers and their compilers");
    section.table(table);
    section
}

pub(super) fn events(run: &Run) -> Section {
    let mut section = Section::new("Events, their status, and the cost of measuring");
    let (modelled, counted): (Vec<_>, Vec<_>) = run
        .counters
        .events
        .iter()
        .partition(|event| event.source == Source::Model);
    let mut table = Table::new(["event", "source", "status", "meaning", "encoding", "detail"]);
    for event in counted.into_iter().chain(modelled) {
        let status = match event.status {
            EventStatus::Ok => "ok",
            EventStatus::Unchecked => "unchecked",
            EventStatus::FailedCheck => "failed its check",
            EventStatus::Unavailable => "unavailable",
        };
        let source = Evidence::of(&event.name, event.source).label();
        table.row([
            &event.name,
            source,
            status,
            &event.meaning,
            &event.encoding,
            &event.detail,
        ]);
    }
    if !run.counters.empty_region.is_empty() {
        let costs = run
            .counters
            .empty_region
            .iter()
            .map(|(name, &cost)| format!("{name} {}", number(cost)));
        section.paragraph(format!(
            "An empty region measures {}. This is not subtracted.",
            costs.collect::<Vec<_>>().join(", ")
        ));
    }
    section.table(table);
    section
}
