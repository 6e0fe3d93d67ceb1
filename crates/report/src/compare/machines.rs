//! The machines side by side.

use std::collections::BTreeSet;

use maxsq_analysis::compare::{Member, modelled_caches};
use maxsq_analysis::{Evidence, text};
use maxsq_record::{Cache, Run};

use super::TABLE_COLUMNS;
use crate::chart::Figure;
use crate::document::{Section, Table};
use crate::machine::{curves, prices};

/// A property's name, and how to read it.
type Property = (&'static str, fn(&Run) -> Option<String>);

const HARDWARE: [Property; 5] = [
    ("processor, as reported", |run| {
        Some(run.machine.cpu.clone())
    }),
    ("CPUs", |run| {
        Some(format!("{} ({})", run.machine.cpus, run.machine.arch))
    }),
    ("data caches, as listed", |run| caches(&run.machine.caches)),
    ("counts from", instruments),
    ("modelled caches", |run| match modelled_caches(run) {
        [] => Some("none".into()),
        modelled => caches(modelled),
    }),
];

const SETTINGS: [Property; 14] = [
    ("core type", |run| run.machine.core_type.clone()),
    ("memory", |run| run.machine.memory_bytes.map(text::bytes)),
    ("page size", |run| run.machine.page_bytes.map(text::bytes)),
    ("huge pages", |run| run.machine.huge_pages.clone()),
    ("governor", |run| run.machine.governor.clone()),
    ("boost", |run| run.machine.turbo.map(on_or_off)),
    ("SMT", |run| run.machine.smt.map(on_or_off)),
    ("hypervisor", |run| run.machine.hypervisor.clone()),
    ("kernel", |run| run.machine.kernel.clone()),
    ("vector instructions", |run| {
        let paths: BTreeSet<_> = run
            .solvers
            .iter()
            .filter_map(|solver| solver.path.as_ref())
            .collect();
        Some(text::list(paths))
    }),
    ("maxsq", |run| Some(run.build.version.clone())),
    ("commit", |run| {
        run.build.commit.as_deref().map(text::commit)
    }),
    ("compiler", |run| Some(run.build.compiler.clone())),
    ("target", |run| Some(run.build.target.clone())),
];

fn on_or_off(is_on: bool) -> String {
    if is_on { "on" } else { "off" }.into()
}

fn caches(caches: &[Cache]) -> Option<String> {
    let level = |cache: &Cache| {
        format!("L{} {}", cache.level, text::bytes(cache.bytes)).replace(' ', "\u{a0}")
    };
    Some(caches.iter().map(level).collect::<Vec<_>>().join(", "))
}

fn instruments(run: &Run) -> Option<String> {
    let trusted = run
        .counters
        .events
        .iter()
        .filter(|event| event.status == maxsq_record::EventStatus::Ok);
    let kinds: BTreeSet<_> = trusted
        .map(|event| Evidence::of(&event.name, event.source))
        .collect();
    Some(text::list(kinds.iter().map(|kind| kind.label())))
}

pub(super) fn section(members: &[Member]) -> Section {
    let mut section = Section::new("Machines");
    let values = |&(name, read): &Property| {
        let value = |member: &Member| read(member.data.run()).filter(|value| !value.is_empty());
        (name, members.iter().map(value).collect::<Vec<_>>())
    };
    let any_modelled = members.iter().any(Member::is_modelled);
    let hardware = &HARDWARE[..HARDWARE.len() - usize::from(!any_modelled)];
    let hardware: Vec<_> = hardware.iter().map(values).collect();
    let (common, differing): (Vec<_>, Vec<_>) = SETTINGS
        .iter()
        .map(values)
        .partition(|(_, values)| values.iter().all(|value| *value == values[0]));
    for properties in [&hardware[..]]
        .into_iter()
        .chain(differing.chunks(TABLE_COLUMNS))
    {
        let mut table = Table::new(
            ["machine"]
                .into_iter()
                .chain(properties.iter().map(|&(name, _)| name)),
        );
        for (index, member) in members.iter().enumerate() {
            let cells = properties
                .iter()
                .map(|(_, values)| values[index].as_deref().unwrap_or("–"));
            table.row([&*member.name].into_iter().chain(cells));
        }
        section.table(table);
    }
    let common = common
        .iter()
        .filter_map(|(name, values)| Some(format!("{name} {}", values[0].as_ref()?)));
    let common: Vec<String> = common.collect();
    if !common.is_empty() {
        section.paragraph(format!("The same on all: {}.", common.join("; ")));
    }
    section
}

/// Each machine's latency curve over the others', and its prices.
pub(super) fn measured(members: &[Member]) -> Section {
    let mut section = Section::new("The machines, as measured");
    let measured = members
        .iter()
        .filter_map(|member| Some((&*member.name, member.data.run().machine.measured.as_ref()?)));
    let measured: Vec<_> = measured.collect();
    let Some((_, first)) = measured.first() else {
        return section;
    };
    let mut table = Table::new(
        ["machine"]
            .into_iter()
            .chain(prices(first).map(|(name, _)| name)),
    );
    for (name, measured) in &measured {
        table.row(
            [(*name).into()]
                .into_iter()
                .chain(prices(measured).map(|(_, value)| value.unwrap_or("–".into()))),
        );
    }
    let figure = Figure::new(
        "machines",
        "Latency and bandwidth against working set",
        Evidence::Timing.label(),
    );
    section
        .figure(figure.panels(curves(&measured)))
        .table(table);
    section
}
