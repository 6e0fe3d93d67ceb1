//! Finds the counted events that mean the same in several runs.

use std::collections::BTreeMap;

use itertools::Itertools;
use maxsq_record::{Event, EventStatus, Machine, Source, metric};

use super::count::{Count, name};
use super::omissions::Omissions;
use super::{Measure, Member, SharedPart};
use crate::{Dataset, Evidence, text};

pub(super) fn alike<'a>(
    members: &'a [Member],
    parts: &[SharedPart],
    omissions: &mut Omissions,
) -> Vec<Count<'a>> {
    let mut all: Vec<Count> = Vec::new();
    for (member, run) in members.iter().enumerate() {
        for count in trusted_counts(member, &run.data, omissions) {
            match all.iter_mut().find(|earlier| earlier.is_alike(&count)) {
                Some(earlier) => earlier.join(count),
                None => all.push(count),
            }
        }
    }
    let mut shared = Vec::new();
    for count in &all {
        if let [only] = count.members()[..] {
            omissions.count(only, count.name(), why_alone(count, &all));
        } else {
            omit_lone_configurations(count, parts, omissions);
            shared.push(count.clone());
        }
    }
    shared
}

/// The events of one member that have values and passed their check.
fn trusted_counts<'a>(
    member: usize,
    data: &'a Dataset,
    omissions: &mut Omissions,
) -> Vec<Count<'a>> {
    let run = data.run();
    let has_values = |metric: &str, source| {
        data.parts()
            .iter()
            .any(|part| data.has(&part.name, source, metric))
    };
    let count = |metric: &'a str, source, meaning| Count {
        metric,
        source,
        meaning,
        includes_kernel: run.counters.kernel_counted
            && Evidence::of(metric, source) == Evidence::Hardware
            && !metric.ends_with(&metric::in_user_mode("")),
        columns: BTreeMap::from([(member, metric)]),
    };

    let mut counts = Vec::new();
    for event in &run.counters.events {
        if !has_values(&event.name, event.source) {
            continue;
        }
        let mut omit =
            |why: &str| omissions.count(member, name(&event.name, event.source), why.into());
        match event.status {
            EventStatus::Ok => {
                counts.push(count(
                    &event.name,
                    event.source,
                    meaning(event, &run.machine),
                ));
            }
            EventStatus::Unchecked => omit("no check shows that it counts what its name says"),
            EventStatus::FailedCheck | EventStatus::Unavailable => omit("it failed its check"),
        }
    }
    // The operating system counts page faults, whether or not the run lists them as an event.
    if has_values(metric::PAGE_FAULTS, Source::Native)
        && run.event(metric::PAGE_FAULTS, Source::Native).is_none()
    {
        let size = run
            .machine
            .page_bytes
            .map_or("unknown size".into(), text::bytes);
        let meaning = format!("Faults on pages of {size}");
        counts.push(count(metric::PAGE_FAULTS, Source::Native, meaning));
    }
    counts
}

/// Generic and raw events say in the same words on every processor that their meaning varies.
fn meaning(event: &Event, machine: &Machine) -> String {
    if !event.meaning.contains("depends on the processor") {
        return event.meaning.clone();
    }
    let processor = machine.cpu_id.as_ref().unwrap_or(&machine.cpu);
    format!("{} ({processor})", event.meaning)
}

fn why_alone(count: &Count, all: &[Count]) -> String {
    let namesakes: Vec<&Count> = all
        .iter()
        .filter(|other| other.event() == count.event() && other.members() != count.members())
        .collect();
    if namesakes.is_empty() {
        "no other run has a checked count of it".into()
    } else if namesakes.iter().all(|other| other.source != count.source) {
        "other runs have it from another source".into()
    } else if count.includes_kernel && namesakes.iter().all(|other| !other.includes_kernel) {
        "it includes the kernel, which other runs did not count".into()
    } else {
        format!(
            "it means something else in other runs; here: {}",
            count.meaning
        )
    }
}

/// Notes, for each member, the configurations in which it alone has `count`.
fn omit_lone_configurations(count: &Count, parts: &[SharedPart], omissions: &mut Omissions) {
    let mut alone: BTreeMap<usize, usize> = BTreeMap::new();
    for series in parts.iter().flat_map(|part| &part.series) {
        for configuration in &series.configurations {
            let values = series.measured(configuration, Measure::Count(count));
            let holders = values.iter().positions(|each| !each.is_empty());
            if let Ok(member) = holders.exactly_one() {
                *alone.entry(member).or_default() += 1;
            }
        }
    }
    for (member, amount) in alone {
        let configurations = text::counted(amount, "configuration");
        let why = format!("left out in {configurations} that no other run counted");
        omissions.count(member, count.name(), why);
    }
}
