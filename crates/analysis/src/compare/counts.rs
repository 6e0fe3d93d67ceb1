//! Finds the counted events that mean the same in several runs.

use itertools::Itertools;
use maxsq_record::{Event, EventStatus, Machine, Source, metric};

use super::omissions::Omissions;
use super::{Measure, Member, SharedPart, grouped};
use crate::{Evidence, text};

/// An event that two or more members counted alike.
#[derive(Debug, Clone, PartialEq)]
pub struct Count<'a> {
    pub metric: &'a str,
    pub source: Source,
    pub meaning: String,
    /// Those members, in order.
    pub members: Vec<usize>,
}

impl Count<'_> {
    /// Such as `l1d_misses (cache model)`.
    pub fn name(&self) -> String {
        name(self.metric, self.source)
    }

    /// Whether it has every member that `other` has.
    pub fn covers(&self, other: &Self) -> bool {
        other.members.iter().all(|each| self.members.contains(each))
    }
}

fn name(metric: &str, source: Source) -> String {
    format!("{metric} ({})", Evidence::of(metric, source).label())
}

pub(super) fn alike<'a>(
    members: &'a [Member],
    parts: &[SharedPart],
    omissions: &mut Omissions,
) -> Vec<Count<'a>> {
    let trusted = members.iter().enumerate().flat_map(|(index, member)| {
        let events = trusted_events(index, member, omissions);
        events.into_iter().map(move |event| (event, index))
    });
    let count = |((metric, source, meaning), members)| Count {
        metric,
        source,
        meaning,
        members,
    };
    let all: Vec<Count> = grouped(trusted).into_iter().map(count).collect();
    let mut shared = Vec::new();
    for count in &all {
        if let [only] = count.members[..] {
            omissions.count(only, count.name(), why_alone(count, &all));
            continue;
        }
        let mut alone = vec![0; members.len()];
        for series in parts.iter().flat_map(|part| &part.series) {
            for configuration in &series.configurations {
                let values = series.measured(configuration, Measure::Count(count));
                if let Ok(only) = values
                    .iter()
                    .positions(|each| !each.is_empty())
                    .exactly_one()
                {
                    alone[only] += 1;
                }
            }
        }
        for (member, &amount) in alone.iter().enumerate().filter(|&(_, &amount)| amount > 0) {
            let configurations = text::counted(amount, "configuration");
            let why = format!("left out in {configurations} that no other run counted");
            omissions.count(member, count.name(), why);
        }
        shared.push(count.clone());
    }
    shared
}

/// The metric, source and meaning of each event of `member` that has values and passed its check.
fn trusted_events<'a>(
    index: usize,
    member: &'a Member,
    omissions: &mut Omissions,
) -> Vec<(&'a str, Source, String)> {
    let run = member.data.run();
    let has_values = |metric, source| {
        let mut parts = run.experiment.parts.iter();
        parts.any(|part| member.data.has(&part.name, source, metric))
    };
    let mut events = Vec::new();
    for event in &run.counters.events {
        let why = match event.status {
            _ if !has_values(&event.name, event.source) => continue,
            EventStatus::Ok => {
                events.push((&*event.name, event.source, meaning(event, &run.machine)));
                continue;
            }
            EventStatus::Unchecked => "no check shows that it counts what its name says",
            EventStatus::FailedCheck | EventStatus::Unavailable => "it failed its check",
        };
        omissions.count(index, name(&event.name, event.source), why.into());
    }
    let (faults, native) = (metric::PAGE_FAULTS, Source::Native);
    if has_values(faults, native) && run.event(faults, native).is_none() {
        let size = run.machine.page_bytes.map(text::bytes);
        let meaning = format!(
            "Faults on pages of {}",
            size.as_deref().unwrap_or("unknown size")
        );
        events.push((faults, native, meaning));
    }
    events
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
    let is_namesake =
        |other: &&Count| other.metric == count.metric && other.members != count.members;
    let mut namesakes = all.iter().filter(is_namesake).peekable();
    if namesakes.peek().is_none() {
        "no other run has a checked count of it".into()
    } else if namesakes.any(|other| other.source == count.source) {
        let meaning = &count.meaning;
        format!("it means something else in other runs; here: {meaning}")
    } else {
        "other runs have it from another source".into()
    }
}
