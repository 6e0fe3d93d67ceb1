//! What a reader must know about the run itself.

mod design;
mod setup;

use itertools::{Itertools, chain};
use maxsq_analysis::text::{count, counted, duration, list, some};
use maxsq_analysis::{Dataset, grouped};
use maxsq_record::{EventStatus, FailureKind, Run, Shard, Source, flag};

use crate::document::{Section, Table};

const MOST_FLAGS: usize = 20;

pub(crate) fn subtitle(run: &Run) -> String {
    let cpu = match run.machine.hypervisor {
        Some(_) => format!("virtual machine, reported as {}", run.machine.cpu),
        None => run.machine.cpu.clone(),
    };
    let machine = chain(&run.label, [&cpu]).join(": ");
    format!("{machine} · {}", date(run.started))
}

/// The UTC date, such as `2025-03-24`.
fn date(seconds: u64) -> String {
    // Counted in 400-year eras from 1 March of the year 0, so that a leap day ends its year.
    let days = seconds / 86_400 + 719_468;
    let (era, day) = (days / 146_097, days % 146_097);
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let day = day - (153 * month + 2) / 5 + 1;
    let (year, month) = (era * 400 + year + month / 10, (month + 2) % 12 + 1);
    format!("{year}-{month:02}-{day:02}")
}

fn sample_count(data: &Dataset) -> usize {
    Source::ALL.map(|source| data.samples(source)).iter().sum()
}

fn failed(solvers: &[&String], kind: FailureKind) -> String {
    let each = if solvers.len() > 1 { "Each of " } else { "" };
    format!("{each}{} {}.", list(solvers), kind.describe())
}

pub(crate) fn warnings(data: &Dataset) -> Vec<String> {
    let run = data.run();
    let mut warnings = Vec::new();
    if run.build.debug {
        warnings.push(
            "DEBUG BUILD: every figure and verdict here is void. Measure again with a release \
             build."
                .into(),
        );
    }
    if !run.complete {
        let (taken, planned) = (count(sample_count(data) as u64), count(run.planned_samples));
        warnings.push(format!(
            "This run is partial: it has {taken} of {planned} planned samples. Run it again with \
             --resume to finish it."
        ));
    }
    if let Some(Shard {
        index,
        count: count @ 2..,
    }) = run.shard
    {
        warnings.push(format!(
            "This is shard {index} of {count}, so it is partial. `maxsq merge` joins the \
             shards."
        ));
    }
    for (kind, solvers) in grouped(run.failures.iter().map(|each| (each.kind, &each.solver))) {
        let build = |name: &&String| Some(&run.solver(name).filter(|_| name.contains('@'))?.build);
        let builds: Option<Vec<_>> = solvers.iter().map(build).collect();
        warnings.push(match builds.filter(|_| kind == FailureKind::NoCompiler) {
            Some(builds) => format!(
                "Left out, because the compiler is missing: {}.",
                list(builds.iter().unique())
            ),
            None => failed(&solvers, kind),
        });
    }
    warnings
}

/// The warning that each figure carries, if any.
pub(crate) fn stamp(run: &Run) -> Option<&'static str> {
    let is_partial = !run.complete || run.shard.is_some_and(|shard| shard.count > 1);
    run.build
        .debug
        .then_some("DEBUG BUILD: these figures are void")
        .or(is_partial.then_some("From a partial run"))
}

pub(crate) fn failures(run: &Run) -> Section {
    let mut section = Section::open("Failures");
    let failures = run
        .failures
        .iter()
        .map(|each| ((each.kind, &each.detail), &each.solver));
    for ((kind, detail), solvers) in grouped(failures) {
        section.paragraph(failed(&solvers, kind));
        if !detail.trim().is_empty() {
            section.preformatted(detail);
        }
    }
    section
}

pub(crate) fn section(data: &Dataset) -> Section {
    let (mut section, run) = (Section::new("The run"), data.run());
    if let Some(whole) = &run.experiment.cut_of {
        section.aside(format!(
            "This is the short form of the experiment “{whole}”."
        ));
    }
    section.paragraphs(some([&run.experiment.description]));
    let sources = Source::ALL.map(|source| (data.samples(source) as u64, source.name()));
    let sources = sources.iter().filter(|(samples, _)| *samples > 0);
    let sources = list(sources.map(|(samples, source)| format!("{} {source}", count(*samples))));
    let time = (run.seconds > 0.0).then(|| format!(", taken in {}", duration(run.seconds * 1e9)));
    let samples = sample_count(data);
    let (total, time) = (counted(samples, "sample"), time.unwrap_or_default());
    section.paragraph(match samples {
        0 => "The record has no samples.".into(),
        _ => format!("The record has {total} ({sources}){time}."),
    });
    let events = run.counters.events.iter();
    let failed = events.filter(|event| event.status == EventStatus::FailedCheck);
    let failed = some(failed.map(|event| &event.name)).map(|names| {
        format!("These counters failed their check, and no figure uses them: {names}.")
    });
    section.list(run.notes.iter().chain(&failed));
    section.table(design::parts(data));
    design::add_files(&mut section, data);
    section
        .heading("Machine and build")
        .table(setup::machine(run))
        .folded(setup::external(run))
        .folded(setup::events(run))
        .folded(flags(data));
    section
}

fn flags(data: &Dataset) -> Section {
    let mut table = Table::new(["flag", "samples", "meaning"]);
    let mut flags: Vec<_> = data.flags().iter().collect();
    flags.sort_by_key(|flag| std::cmp::Reverse(flag.1));
    for &(name, &samples) in flags.iter().take(MOST_FLAGS) {
        let meaning = match &**name {
            flag::SWITCHED => "The thread was switched out during the call. The sample is kept.",
            flag::MIGRATED => {
                "The thread moved to another CPU during the call. The sample is kept."
            }
            flag::RETAKEN => {
                "An attempt spent most of its time off the CPU, so the call was made again."
            }
            flag::DESCHEDULED => {
                "Every attempt spent most of its time off the CPU. The last one is kept."
            }
            flag::NO_HUGE_PAGES => {
                "The table did not get huge pages. The sample is left out of every figure."
            }
            _ => "The sample's other values are kept.",
        };
        table.row([&**name, &count(samples), meaning]);
    }
    let commonest = flags.iter().take(3);
    let mut commonest = commonest.map(|(name, samples)| format!("{} {name}", count(**samples)));
    table.under(format!("Flagged samples: {}", commonest.join(", ")))
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_cross_leap_days_and_years() {
        let dates = [0, 951_782_400, 951_868_800, 1_798_761_599, 1_798_761_600].map(super::date);
        assert_eq!(
            dates,
            [
                "1970-01-01",
                "2000-02-29",
                "2000-03-01",
                "2026-12-31",
                "2027-01-01"
            ]
        );
    }
}
